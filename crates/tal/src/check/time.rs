//! `[τ]` and intervals.
//!
//! A `[τ]` that restates the current tick is dropped, so the article's `#define [t] f: [t] φ` and
//! `:precond [s] φ` reach the engine as plain `φ`.

use talplan_source::Span;

use super::{Checked, Checker};
use crate::model::*;
use crate::syntax::expr::{Bound, Connective, Kind, Time, Tree};

/// A checked `[τ]`, or an interval with both ends included.
pub struct Ticks {
    pub from: Expr,
    pub to: Option<Expr>,
}

impl Ticks {
    pub fn enclose(self, body: Formula) -> Formula {
        match self.to {
            None => Formula::At(self.from, Box::new(body)),
            Some(to) => Formula::During(self.from, to, Box::new(body)),
        }
    }

    /// The current tick for what this encloses.
    pub fn point(&self) -> Option<(VarId, Tick)> {
        self.from.as_offset().filter(|_| self.to.is_none())
    }
}

/// A conjunct, with the nearest `[τ]` around it.
pub type Conjunct<'t> = (Option<&'t Time>, &'t Tree);

pub fn conjuncts(tree: &Tree) -> Vec<Conjunct<'_>> {
    let (mut found, mut pending) = (Vec::new(), vec![(None, tree)]);
    while let Some((time, tree)) = pending.pop() {
        match &tree.kind {
            Kind::Join(Connective::And | Connective::Comma, parts) => {
                pending.extend(parts.iter().rev().map(|part| (time, part)))
            }
            Kind::Timed(inner, body) => pending.push((Some(&**inner), body)),
            _ => found.push((time, tree)),
        }
    }
    found
}

impl Checker<'_> {
    pub(super) fn timed_formula(&mut self, time: &Time, body: &Tree) -> Checked<Formula> {
        let ticks = self.ticks(time)?;
        let body = self.at(ticks.point(), |checker| checker.formula(body))?;
        match ticks.point() {
            Some(point) if Some(point) == self.scope.now => Ok(body),
            _ => Ok(ticks.enclose(body)),
        }
    }

    pub(super) fn conjunct(&mut self, (time, tree): Conjunct) -> Checked<Formula> {
        match time {
            Some(time) => self.timed_formula(time, tree),
            None => self.formula(tree),
        }
    }

    /// `value(τ, e)`.
    pub(super) fn timed_value(
        &mut self,
        tick: Expr,
        check: impl FnOnce(&mut Self) -> Checked<Expr>,
    ) -> Checked<Expr> {
        let point = tick.as_offset();
        let value = self.at(point, check)?;
        let is_now = point.is_some() && point == self.scope.now;
        Ok(if is_now { value } else { Expr::At(Box::new(tick), Box::new(value)) })
    }

    /// Runs `check` with the current tick known to be `now`, or unknown.
    pub(super) fn at<T>(
        &mut self,
        now: Option<(VarId, Tick)>,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.nested(|checker| {
            checker.scope.now = now;
            check(checker)
        })
    }

    /// Runs `check` within a construct that names no time.
    pub(super) fn timeless<T>(
        &mut self,
        construct: &'static str,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.nested(|checker| {
            checker.scope.timeless = Some(construct);
            check(checker)
        })
    }

    pub(super) fn allow_time(&mut self, span: Span) -> Checked<()> {
        match self.scope.timeless {
            Some(construct) => {
                self.fail_at(span, format!("no time can be named inside {construct}"))
            }
            None => Ok(()),
        }
    }

    pub(super) fn ticks(&mut self, time: &Time) -> Checked<Ticks> {
        self.allow_time(time.span)?;
        if self.scope.in_time {
            return self
                .fail_at(time.span, "a `[τ]` cannot stand inside another; use `value(τ, e)`");
        }
        let from = self.bound(&time.from, 1)?;
        Ok(Ticks { from, to: time.to.as_ref().map(|to| self.bound(to, -1)).transpose()? })
    }

    /// The nearest tick that an end includes; `inwards` is the way to the interval's inside.
    fn bound(&mut self, bound: &Bound, inwards: Tick) -> Checked<Expr> {
        let tick = self.nested(|checker| {
            checker.scope.in_time = true;
            checker.number(&bound.tick)
        })?;
        let shift = if bound.open { inwards } else { 0 };
        Ok(match tick.as_offset() {
            Some((var, offset)) => Expr::after(var, offset + shift),
            None if shift == 0 => tick,
            None => {
                let step = if shift > 0 { Arithmetic::Add } else { Arithmetic::Subtract };
                Expr::Binary(step, Box::new(tick), Box::new(Expr::Number(1.0)))
            }
        })
    }
}
