//! Sorts an operator's preconditions, prevail conditions and guards by when they can be judged:
//! as the action starts (filters), over later ticks (spans), or only by the monitor (clauses).

use talplan_tal::*;

use super::Compiler;
use super::operator::Draft;
use super::regress::Supposition;
use super::unit::{Anchor, Found, Unit, When};
use crate::code::{Num, Obj, Table, View};
use crate::program::{Mode, SpanCode};
use crate::refusal::Cause;

/// The ticks at which a conjunct is to hold; `None` is the action's start.
type Ticks<'n> = Option<(&'n Expr, &'n Expr)>;

/// What a conjunct needs to be judged.
enum Reach {
    OneState,
    /// The state at the start, and the next.
    NextState,
    Timeline,
}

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
            self.condition(draft, Cause::Guard(id, index), &guard.formula, None);
        }
    }

    fn condition(
        &mut self,
        draft: &mut Draft<'n>,
        cause: Cause,
        formula: &'n Formula,
        ticks: Ticks<'n>,
    ) {
        let is_point = ticks.is_none_or(|(from, to)| std::ptr::eq(from, to));
        // Ticks that are computed are so in the state of the enclosing one.
        let is_movable = |time: &Expr| ticks.is_none() || is_point && time.as_offset().is_some();
        let can_turn = ticks.is_none_or(|(from, _)| from.as_offset().is_some());
        match formula {
            Formula::And(parts) => {
                parts.iter().for_each(|part| self.condition(draft, cause, part, ticks))
            }
            Formula::At(time, inner) if can_turn && is_movable(time) => {
                let at_start = *time == Expr::Time(draft.operator.start);
                self.condition(draft, cause, inner, (!at_start).then_some((time, time)));
            }
            Formula::During(from, to, inner) if can_turn && is_movable(from) && is_movable(to) => {
                self.condition(draft, cause, inner, Some((from, to)))
            }
            _ => {
                let is_own =
                    ticks.is_none_or(|(time, _)| time.as_offset().is_some_and(|it| it.1 >= 0));
                if is_point && is_own && !matches!(cause, Cause::Guard(..)) {
                    self.condition_reads(draft, formula, ticks.map(|(time, _)| time));
                }
                match (self.reach(draft, formula, ticks), ticks) {
                    (Reach::Timeline, _) => self.monitor(draft, cause, formula, ticks),
                    (Reach::NextState, _) => self.two_states(draft, cause, formula),
                    (Reach::OneState, None) => self.filter(draft, cause, formula),
                    (Reach::OneState, Some(ticks)) => self.span(draft, cause, formula, ticks),
                }
            }
        }
    }

    /// Found by a trial translation.
    fn reach(&mut self, draft: &Draft<'n>, formula: &'n Formula, ticks: Ticks<'n>) -> Reach {
        let mut unit = match ticks {
            None => Unit { found: Found::default(), ..draft.starting.clone() },
            Some(_) => draft.running(When::Here),
        };
        self.cond(&mut unit, formula);
        let Found { next, other_ticks, clock, timeline, .. } = unit.found;
        // A span's ends are offsets from the action's, and it does not begin before them.
        let is_span = ticks.is_none_or(|(from, to)| {
            let mut unit = draft.running(When::At(Anchor::Start, 0));
            let begins =
                matches!(self.time(&mut unit, from), When::At(Anchor::Start | Anchor::End, 0..));
            let ends = matches!(self.time(&mut unit, to), When::At(Anchor::Start | Anchor::End, _));
            begins && ends
        });
        if other_ticks
            || clock
            || timeline
            || !is_span
            || self.ranges_over_time(formula.node(), &draft.operator.vars)
        {
            Reach::Timeline
        } else if next {
            Reach::NextState
        } else {
            Reach::OneState
        }
    }

    fn monitor(
        &mut self,
        draft: &mut Draft<'n>,
        cause: Cause,
        formula: &'n Formula,
        ticks: Ticks<'n>,
    ) {
        let span = match cause {
            Cause::Precond(_, index) => draft.operator.precond[index].span,
            Cause::Prevail(_, index) => draft.operator.prevail[index].span,
            Cause::Guard(_, index) => draft.operator.guards[index].span,
            _ => draft.operator.span,
        };
        draft.code.clauses.push(self.monitor_condition(
            draft.operator,
            (cause, span),
            formula,
            ticks,
        ));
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
        let (from, to) = (unit.tick(from), unit.tick(to));
        self.add_span(
            draft,
            &mut unit,
            SpanCode { cause, from, to, cond, constant, literal: None },
        );
    }

    /// A conjunct over the state at the start and the next one is judged when that is final.
    fn two_states(&mut self, draft: &mut Draft<'n>, cause: Cause, formula: &'n Formula) {
        if self.program.mode == Mode::Greedy {
            self.next_state_filter(draft, cause, formula, When::At(Anchor::Now, 0));
        }
        let mut unit = draft.running(When::At(Anchor::Now, 0));
        unit.here = None;
        unit.bind_time(draft.operator.start, When::At(Anchor::Now, 0));
        if draft.operator.duration == Duration::Instant {
            unit.bind_time(draft.operator.end, When::At(Anchor::Now, 0));
        }
        let (cond, next) = (self.cond(&mut unit, formula), Num::Start.plus(1));
        let span =
            SpanCode { cause, from: next.clone(), to: next, cond, constant: false, literal: None };
        self.add_span(draft, &mut unit, span);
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
