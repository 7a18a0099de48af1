//! Compiles an operator: the join that finds its candidates, and what happens once one starts.

use talplan_tal::*;

use super::Compiler;
use super::expr::{choose, subtract};
use super::rules::{Changes, Trigger};
use super::slots::Piece;
use super::unit::{Anchor, Unit, When};
use crate::code::{Cond, Layer, Lookup, Num, Query, Table, View};
use crate::program::{Mode, OperatorCode};
use crate::refusal::Cause;

/// An operator while it is being compiled.
pub struct Draft<'n> {
    pub operator: &'n Operator,
    /// For code that runs as the action starts: `start` is the current tick.
    pub starting: Unit<'n>,
    pub changes: Changes,
    pub code: OperatorCode,
}

impl<'n> Draft<'n> {
    /// A unit for code that runs while the evaluator looks at the tick `here`.
    pub fn running(&self, here: When) -> Unit<'n> {
        let operator = self.operator;
        let mut unit = Unit::new(&operator.vars, operator.arity, here.clone());
        unit.bind_time(operator.start, When::At(Anchor::Start, 0));
        let end = if operator.duration == Duration::Instant { Anchor::Start } else { Anchor::End };
        unit.bind_time(operator.end, When::At(end, 0));
        match here {
            When::At(anchor, offset) => unit.here = Some((anchor, offset)),
            _ => unit.when = When::Here,
        }
        unit
    }
}

impl<'n> Compiler<'n> {
    pub(super) fn operator(&mut self, id: OperatorId, triggers: &[Trigger]) -> OperatorCode {
        let mut draft = self.draft(&self.narrative[id]);
        self.effects(&mut draft);
        self.conditions(&mut draft, id);
        if self.program.mode == Mode::Greedy {
            let filters = self.rule_filters(&mut draft.starting, &draft.changes, triggers);
            draft.code.filters.extend(filters);
        }
        self.preferences(&mut draft);
        self.join(&mut draft);
        self.note_needs(&draft.starting);
        draft.code
    }

    fn draft(&mut self, operator: &'n Operator) -> Draft<'n> {
        let now = When::At(Anchor::Now, 0);
        let mut starting = Unit::new(&operator.vars, operator.arity, now.clone());
        starting.bind_time(operator.start, now.clone());
        let instant = operator.duration == Duration::Instant;
        starting.bind_time(operator.end, if instant { now } else { When::At(Anchor::End, 0) });
        let mut duration = match &operator.duration {
            Duration::Instant => vec![(Comparison::Equal, Num::Const(0.0))],
            Duration::Fixed(ticks) => {
                vec![(Comparison::Equal, self.num(&mut starting, ticks).rounded())]
            }
            Duration::Within(bounds) => {
                bounds.iter().map(|(op, e)| (*op, self.num(&mut starting, e))).collect()
            }
        };
        if !matches!(operator.duration, Duration::Within(_)) {
            starting.duration = Some(duration[0].1.clone());
        }
        duration.iter_mut().for_each(|(_, ticks)| self.plan_num(&mut starting, ticks));
        let code = OperatorCode {
            filters: Vec::new(),
            late_filters: Vec::new(),
            gate: Cond::Const(true),
            join: Query::default(),
            keys: Vec::new(),
            duration,
            happenings: Vec::new(),
            spans: Vec::new(),
            remembers: false,
            clauses: Vec::new(),
        };
        let changes = Changes { at_start: Vec::new(), later: Vec::new(), known: Vec::new() };
        Draft { operator, starting, changes, code }
    }

    /// Adds a precondition. Under PDDL's rule nothing may change what it reads at this tick, so a
    /// literal must hold in the next state too, and the join can use that.
    pub(super) fn add_filter(&mut self, draft: &mut Draft<'n>, cause: Cause, cond: Cond) {
        for cond in cond.conjuncts() {
            let literal = cond.as_literal().map(|(fact, truth)| (fact.clone(), truth));
            draft.code.filters.push((cause, cond));
            let Some((fact, truth)) = literal else { continue };
            if let Table::Live(table, View::Layer(Layer::Now)) = fact.table
                && self.program.live[table].strict
                && matches!(cause, Cause::Precond(..))
            {
                let next =
                    Lookup { table: Table::Live(table, View::Layer(Layer::Next)), ..fact.clone() };
                draft
                    .code
                    .filters
                    .push((Cause::Interference, Cond::Fact(next.clone()).signed(truth)));
                draft.changes.known.push((next, truth));
            }
            draft.changes.known.push((fact, truth));
        }
    }

    /// Preferences only order, so their use of the clock does not tell states apart.
    fn preferences(&mut self, draft: &mut Draft<'n>) {
        let unit = &mut draft.starting;
        let (clock, duration) = (unit.found.clock, unit.duration.clone());
        unit.duration.get_or_insert(Num::Const(0.0));
        for preference in &draft.operator.preferences {
            let mut key = match &preference.ranking {
                Ranking::Holds(wish) => {
                    choose(self.cond(unit, wish), Num::Const(0.0), Num::Const(1.0))
                }
                Ranking::Minimize(expr) => self.num(unit, expr),
                Ranking::Maximize(expr) => subtract(Num::Const(0.0), self.num(unit, expr)),
            };
            self.plan_num(unit, &mut key);
            draft.code.keys.push(key);
        }
        (unit.found.clock, unit.duration) = (clock, duration);
    }

    fn join(&mut self, draft: &mut Draft<'n>) {
        let (arity, unit, code) = (draft.operator.arity, &mut draft.starting, &mut draft.code);
        // A true precondition is a better reason to give than its echo in the next state.
        code.filters.sort_by_key(|(cause, _)| *cause == Cause::Interference);
        let (mut gate, mut parts) = (Vec::new(), Vec::new());
        for (_, cond) in &mut code.filters {
            let mut slots = Vec::new();
            Piece::Cond(cond).collect_slots(&mut slots);
            let list = if slots.iter().any(|&slot| slot < arity) { &mut parts } else { &mut gate };
            if !list.contains(cond) {
                list.push(cond.clone());
            }
        }
        code.gate = Cond::all(gate);
        self.plan_cond(unit, &mut code.gate);
        code.join = Query { slots: (1..arity).collect(), parts, steps: Vec::new() };
        self.plan_query(unit, &mut code.join);
        for (_, cond) in code.filters.iter_mut().chain(&mut code.late_filters) {
            self.plan_cond(unit, cond);
        }
    }
}
