//! Eliminates a time variable at which nothing is left to sample.
//!
//! Such a variable occurs only in comparisons of ticks. If they all pull one way, it takes the end
//! of its range. Otherwise the first tick that suits, if any does, is the first of its range or one
//! at which some comparison turns.

use talplan_tal::Tick;

use super::progress::{Binding, Rewriter};
use super::prop::*;

/// How a formula uses a variable.
#[derive(Default)]
struct Usage {
    sampled: bool,
    /// What it must be no earlier than, and no later than.
    floors: Vec<Point>,
    ceilings: Vec<Point>,
    /// The variables that are bound within the formula.
    inner: Vec<Var>,
}

impl Rewriter<'_> {
    /// Rewrites a body under a quantifier, and drops the quantifier if that can be done.
    pub(super) fn quantify(
        &mut self,
        all: bool,
        var: Var,
        past: Option<(Tick, Tick)>,
        body: &Prop,
    ) -> Prop {
        let (first, last) = past.unwrap_or((self.frontier, FOREVER));
        if first > last {
            return Prop::Const(all);
        }
        let body = self.rewrite_with(var, Binding::Within(first, last), body);
        if first == last || matches!(body, Prop::Const(_)) {
            return body;
        }
        let stretch = self.stretch.take();
        let result = self.eliminate(all, var, (first, last), &body).unwrap_or_else(|| {
            let Some(cut) = past.and_then(|_| turning_tick(var, &body)) else {
                return Prop::over(all, var, past, body);
            };
            let halves = [(first, cut), (cut + 1, last)].into_iter();
            Prop::junction(all, halves.map(|half| self.quantify(all, var, Some(half), &body)))
        });
        self.stretch = stretch;
        result
    }

    fn eliminate(&mut self, all: bool, var: Var, range: (Tick, Tick), body: &Prop) -> Option<Prop> {
        let Usage { sampled, floors, ceilings, inner } = Usage::of(var, body);
        if sampled {
            return None;
        }
        // The ticks at which a witness, or a counterexample, may begin or cease to be one.
        let (begins, ceases) = match all {
            true => (ceilings.iter().map(|it| it.plus(1)).collect(), floors),
            false => (floors, ceilings),
        };
        let (first, last) = (Point::date(range.0), Point::date(range.1));
        if ceases.is_empty() && range.1 < FOREVER {
            return Some(self.rewrite_with(var, Binding::Is(last), body));
        }
        if begins.iter().any(|point| inner.contains(&point.var)) {
            return None;
        }
        let instance = |point: Point| {
            let upper = if range.1 < FOREVER { self.order(point, last) } else { Prop::Const(true) };
            let within = Prop::junction(true, [self.order(first, point), upper]);
            let guard = if all { within.negated() } else { within };
            Prop::junction(!all, [guard, self.rewrite_with(var, Binding::Is(point), body)])
        };
        Some(Prop::junction(all, std::iter::once(first).chain(begins).map(instance)))
    }
}

/// A tick after which a comparison of the variable with a date turns. Those that its range decides
/// are gone already, so the tick splits the range.
fn turning_tick(var: Var, body: &Prop) -> Option<Tick> {
    let mut tick = None;
    body.any(&mut |part| {
        tick = match part {
            Prop::Order(a, b) if (a.var, b.var) == (ZERO, var) => Some(a.offset - 1),
            Prop::Order(a, b) if (a.var, b.var) == (var, ZERO) => Some(b.offset),
            _ => None,
        };
        tick.is_some()
    });
    tick
}

impl Usage {
    fn of(var: Var, body: &Prop) -> Usage {
        let mut usage = Usage::default();
        body.any(&mut |part| {
            match part {
                Prop::Order(a, b) if a.var == var => usage.ceilings.push(b.plus(-a.offset)),
                Prop::Order(a, b) if b.var == var => usage.floors.push(a.plus(-b.offset)),
                Prop::Holds(_, at, _) => usage.sampled = at.var == var,
                Prop::Over(over) => usage.inner.push(over.var),
                // Within a comparison, no use of the variable pulls one way.
                Prop::Test(test) => usage.sampled = test.has_term(|term| mentions(term, var)),
                _ => {}
            }
            usage.sampled
        });
        for points in [&mut usage.floors, &mut usage.ceilings] {
            points.sort_unstable();
            points.dedup();
        }
        usage
    }
}

fn mentions(term: &Term, var: Var) -> bool {
    match term {
        Term::Time(at) | Term::Sample(_, at) => at.var == var,
        Term::If(when, _) => {
            let usage = Usage::of(var, when);
            usage.sampled || !usage.floors.is_empty() || !usage.ceilings.is_empty()
        }
        _ => false,
    }
}
