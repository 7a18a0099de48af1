//! Sorts an operator's preconditions, prevail conditions and guards by when they can be judged:
//! as the action starts (filters), or over later ticks (spans).

use talplan_tal::*;

use super::Compiler;
use super::operator::Draft;
use super::regress::Supposition;
use super::unit::{Anchor, Unit, When};
use crate::code::{Cond, Num, Obj, Table, View};
use crate::program::{Mode, SpanCode};
use crate::refusal::Cause;

/// The ticks at which a conjunct is to hold; `None` is the action's start.
type Ticks<'n> = Option<(&'n Expr, &'n Expr)>;

impl<'n> Compiler<'n> {
    pub(super) fn conditions(&mut self, draft: &mut Draft<'n>, id: OperatorId) {
        let operator = draft.operator;
        for (index, precond) in operator.precond.iter().enumerate() {
            self.condition(draft, Cause::Precond(id, index), &precond.formula, None);
        }
        for (index, prevail) in operator.prevail.iter().enumerate() {
            self.condition(draft, Cause::Prevail(id, index), &prevail.formula, None);
        }
        for (index, guard) in operator.guards.iter().enumerate() {
            if self.needs_timeline(&guard.formula, &operator.vars) {
                self.program.general.push(Cause::Guard(id, index));
            } else {
                self.condition(draft, Cause::Guard(id, index), &guard.formula, None);
            }
        }
    }

    fn needs_timeline(&self, formula: &'n Formula, vars: &[Variable]) -> bool {
        let beyond = |root: Node, vars: &[Variable]| {
            root.any(|node| {
                matches!(node, Node::Expr(Expr::PlanEnd))
                    || node.binders().iter().any(|var| vars[var.index()].sort == VarSort::Time)
            })
        };
        let mut called = self.narrative.dependencies(formula).defines.into_iter();
        beyond(formula.node(), vars)
            || called.any(|id| beyond(self.narrative[id].body.node(), &self.narrative[id].vars))
    }

    fn condition(
        &mut self,
        draft: &mut Draft<'n>,
        cause: Cause,
        formula: &'n Formula,
        ticks: Ticks<'n>,
    ) {
        let is_point = ticks.is_none_or(|(from, to)| std::ptr::eq(from, to));
        match formula {
            Formula::And(parts) => {
                parts.iter().for_each(|part| self.condition(draft, cause, part, ticks))
            }
            Formula::At(time, inner) if is_point => {
                let at_start = *time == Expr::Time(draft.operator.start);
                self.condition(draft, cause, inner, (!at_start).then_some((time, time)));
            }
            Formula::During(from, to, inner) if is_point => {
                self.condition(draft, cause, inner, Some((from, to)))
            }
            _ => {
                if is_point && !matches!(cause, Cause::Guard(..)) {
                    self.condition_reads(draft, formula, ticks.map(|(time, _)| time));
                }
                let later = self.later_ticks(draft, formula);
                match ticks {
                    _ if !later.is_empty() => self.mixed(draft, cause, formula, ticks, later),
                    None => self.filter(draft, cause, formula),
                    Some(ticks) => self.span(draft, cause, formula, ticks),
                }
            }
        }
    }

    /// The ticks that a conjunct names itself and that may lie after the action's start.
    fn later_ticks(&mut self, draft: &Draft<'n>, formula: &'n Formula) -> Vec<When> {
        let mut unit = draft.running(When::Here);
        let mut later = Vec::new();
        let mut named = Vec::new();
        formula.node().walk(|node| match node {
            Node::Formula(Formula::At(time, _) | Formula::During(_, time, _)) => named.push(time),
            Node::Expr(Expr::At(time, _)) => named.push(time),
            Node::Formula(Formula::Call(id, _)) | Node::Expr(Expr::Call(id, _))
                if self.defines[id.index()].spans_time =>
            {
                later.push(When::At(Anchor::Start, 1));
            }
            _ => {}
        });
        later.extend(named.into_iter().map(|time| self.time(&mut unit, time)));
        later.retain(|when| !matches!(when, When::At(Anchor::Start | Anchor::Zero, ..=0)));
        later.dedup();
        self.note_needs(&unit);
        later
    }

    fn filter(&mut self, draft: &mut Draft<'n>, cause: Cause, formula: &'n Formula) {
        draft.starting.found.open_end = false;
        let cond = self.cond(&mut draft.starting, formula);
        if draft.starting.found.open_end {
            draft.code.late_filters.push((cause, cond));
        } else {
            self.add_filter(draft, cause, cond);
        }
    }

    fn span(
        &mut self,
        draft: &mut Draft<'n>,
        cause: Cause,
        formula: &'n Formula,
        (from, to): (&'n Expr, &'n Expr),
    ) {
        let mut unit = draft.running(When::Here);
        let (from, to) = (self.time(&mut unit, from), self.time(&mut unit, to));
        let cond = self.cond(&mut unit, formula);
        let lasts = match (&from, &to) {
            (When::At(a, first), When::At(b, last)) if a == b => first <= last,
            (When::At(Anchor::Start, first), When::At(Anchor::End, last)) => *first <= last + 1,
            _ => false,
        };
        let constant = self.is_constant(&self.narrative.dependencies(formula));
        let begins_at_once = matches!(from, When::At(Anchor::Start, 0 | 1));
        if self.program.mode == Mode::Greedy && lasts && (constant || begins_at_once) {
            self.next_state_filter(draft, cause, formula, When::At(Anchor::Now, 1));
        }
        unit.found.other_ticks |= !matches!(from, When::At(Anchor::Start | Anchor::End, 0..));
        let (from, to) = (unit.tick(from), unit.tick(to));
        self.add_span(
            draft,
            &mut unit,
            SpanCode { cause, from, to, cond, constant, literal: None },
        );
    }

    /// A conjunct that compares several ticks is judged at the last of them.
    fn mixed(
        &mut self,
        draft: &mut Draft<'n>,
        cause: Cause,
        formula: &'n Formula,
        ticks: Ticks<'n>,
        later: Vec<When>,
    ) {
        if self.program.mode == Mode::Greedy
            && ticks.is_none()
            && later == [When::At(Anchor::Start, 1)]
        {
            self.next_state_filter(draft, cause, formula, When::At(Anchor::Now, 0));
        }
        let mut unit = draft.running(When::Here);
        let mut last = Num::Start;
        let cond = match ticks {
            None => unit.at(When::At(Anchor::Start, 0), |unit| self.cond(unit, formula)),
            Some((from, to)) => {
                let (from, to) = (self.tick(&mut unit, from), self.tick(&mut unit, to));
                last = to.clone();
                Cond::During(Box::new((from, to, unit.elsewhere(|unit| self.cond(unit, formula)))))
            }
        };
        for when in later {
            last = Num::binary(Arithmetic::Max, last, unit.tick(when));
        }
        self.add_span(
            draft,
            &mut unit,
            SpanCode { cause, from: last.clone(), to: last, cond, constant: false, literal: None },
        );
    }

    /// Requires of the state just after the start what a span will require of it.
    fn next_state_filter(
        &mut self,
        draft: &mut Draft<'n>,
        cause: Cause,
        formula: &'n Formula,
        when: When,
    ) {
        let unit = &mut draft.starting;
        let found = std::mem::take(&mut unit.found);
        unit.supposed = draft.changes.just_started();
        let cond = unit.at(when, |unit| self.cond(unit, formula));
        let usable = !(unit.found.inexact || unit.found.open_end || unit.found.other_ticks);
        (unit.found, unit.supposed) = (found, Supposition::default());
        if usable {
            self.add_filter(draft, cause, cond);
        }
    }

    fn add_span(&mut self, draft: &mut Draft<'n>, unit: &mut Unit<'n>, mut span: SpanCode) {
        if let Some((fact, truth)) = span.cond.as_literal()
            && matches!(fact.table, Table::Live(_, View::Here))
            && !fact.args.iter().any(|arg| matches!(arg, Obj::Value(_)))
        {
            span.literal = Some((fact.clone(), truth));
        }
        self.plan_num(unit, &mut span.from);
        self.plan_num(unit, &mut span.to);
        self.plan_cond(unit, &mut span.cond);
        self.note_needs(unit);
        draft.code.spans.push(span);
    }
}
