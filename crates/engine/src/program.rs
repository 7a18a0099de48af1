//! A compiled narrative. It never changes, so engines on several threads can share one.

use talplan_source::Span;
use talplan_tal::*;

use crate::code::{Cond, Lookup, Num, Obj, Query, Slot};
use crate::monitor::pattern::Clause;
use crate::refusal::Cause;
use crate::tuples::{Ranks, TupleMap};

/// When an engine judges an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// As it starts: it must break no rule or condition, now or foreseeably, without the help of
    /// actions chosen later. This is what lets rules become preconditions. It misses plans in
    /// which actions are allowed only together.
    Greedy,
    /// Once nothing can mend the fault. The engine then allows exactly the valid plans.
    Exact,
}

pub struct Program<'n> {
    pub narrative: &'n Narrative,
    pub mode: Mode,
    pub(crate) entailment: Entailment<'n>,
    pub(crate) ranks: Vec<Ranks>,
    pub(crate) fixed: Vec<FixedTable>,
    pub(crate) live: Vec<LiveTable>,
    /// By fluent, its live table.
    pub(crate) table_of: Vec<Option<usize>>,
    pub(crate) defines: Vec<DefineCode>,
    pub(crate) distances: Vec<DistanceCode>,
    pub(crate) operators: Vec<OperatorCode>,
    /// The operators in the order in which they are tried.
    pub(crate) order: Vec<OperatorId>,
    pub(crate) checks: Vec<Check>,
    /// The goal's conjuncts, and the metric with `Num::End` for the total time.
    pub(crate) goal: Vec<Cond>,
    pub(crate) metric: Num,
    /// The largest frame that anything but a `#define` or a `#distfeature` needs.
    pub(crate) frame: usize,
    /// Something reads a state before the current one.
    pub(crate) needs_history: bool,
    /// Something reads the time itself.
    pub(crate) reads_clock: bool,
    /// The rules and conditions that need the monitor.
    pub(crate) clauses: Vec<Clause>,
    /// The first thing that the engine cannot follow, and why.
    pub(crate) unsupported: Option<(Span, &'static str)>,
}

pub struct FixedTable {
    pub params: Vec<SortId>,
    pub keys: TupleMap,
    pub values: Vec<f64>,
    pub indexes: Vec<FixedIndex>,
}

pub struct FixedIndex {
    pub positions: Vec<usize>,
    pub keys: TupleMap,
    pub buckets: Vec<Vec<u32>>,
}

pub struct LiveTable {
    pub fluent: FluentId,
    /// Set for a table that sums up a resource's use rather than holding its stock.
    pub tally: Option<Aspect>,
    /// The value of an instance that nothing has set.
    pub default: f64,
    /// PDDL's rule on simultaneous happenings applies.
    pub strict: bool,
    /// Only the metric reads it and nothing assigns it, so it can neither conflict nor tell two
    /// states apart.
    pub account: bool,
    /// Some happening reads every instance at once.
    pub read_whole: bool,
    /// For each index, the positions of its key.
    pub indexes: Vec<Vec<usize>>,
}

pub struct DefineCode {
    pub body: Body,
    pub frame: usize,
    pub recursive: bool,
    /// It has one value in all states.
    pub constant: bool,
}

pub enum Body {
    Cond(Cond),
    Num(Num),
}

pub struct DistanceCode {
    /// Binds `from` and `to`, given the leading parameters.
    pub edges: Query,
    pub cost: Num,
    pub frame: usize,
    pub constant: bool,
}

pub struct OperatorCode {
    /// What an action must pass as it starts, in the order in which faults are reported.
    pub filters: Vec<(Cause, Cond)>,
    /// The filters that need a duration that is yet to be chosen.
    pub late_filters: Vec<(Cause, Cond)>,
    /// The filters without parameters.
    pub gate: Cond,
    /// The other filters, as a join that is given the first parameter.
    pub join: Query,
    /// The preferences; less is better.
    pub keys: Vec<Num>,
    pub duration: Vec<(Comparison, Num)>,
    /// In the order in which they apply when they fall on one tick.
    pub happenings: Vec<Happening>,
    pub spans: Vec<SpanCode>,
    /// A later happening reads the state at the start.
    pub remembers: bool,
    /// Indices into `Program::clauses`.
    pub clauses: Vec<usize>,
}

/// What an action reads and writes at one tick.
pub struct Happening {
    pub tick: Num,
    /// Its tick is written in terms of `end`.
    pub by_end: bool,
    pub reads: Vec<Read>,
    pub effects: Vec<EffectCode>,
}

/// The instances of a live table that a happening reads, for PDDL's rule.
pub struct Read {
    pub instances: Query,
    pub table: usize,
    /// `None` reads every instance.
    pub args: Option<Vec<Obj>>,
}

pub struct EffectCode {
    /// The quantified variables and the condition.
    pub instances: Query,
    /// Which instances change is known when the action starts.
    pub certain: bool,
    pub reads: Vec<Read>,
    pub table: usize,
    pub args: Vec<Obj>,
    pub write: Write,
    pub value: Num,
    pub until: Option<Num>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Write {
    Delete,
    Add,
    Assign,
    Shift,
    /// An entry in a tally.
    Loan,
}

/// A condition on the ticks from `from` to `to`.
pub struct SpanCode {
    pub cause: Cause,
    pub from: Num,
    pub to: Num,
    pub cond: Cond,
    /// `cond` is the same in all states.
    pub constant: bool,
    /// Set if `cond` is a literal of a live table, which a claim can protect.
    pub literal: Option<(Lookup, bool)>,
}

/// A rule over one state or two consecutive ones, as a search for its violation.
pub struct Check {
    pub cause: Cause,
    /// Each object of this sort gets its own watch.
    pub split: Option<(Slot, SortId)>,
    pub violation: Query,
    /// The rule's free variables and their slots.
    pub witnesses: Vec<(VarId, Slot)>,
    pub role: CheckRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckRole {
    /// Over the current tick and the next.
    Step,
    /// Of each state, looked at as the next one.
    State,
    /// A state rule looked at in the committed state. It only keeps actions from starting.
    Foresight,
    /// A goal conjunct looked at in the committed state.
    Goal,
}

pub fn encode(value: Value) -> f64 {
    match value {
        Value::Bool(truth) => f64::from(u8::from(truth)),
        Value::Number(number) => number,
        Value::Object(object) => f64::from(object.0),
    }
}

impl Program<'_> {
    /// Whether an action that passes its filters is sure to obey its operator's guards.
    pub fn guards_are_filters(&self, operator: OperatorId) -> bool {
        let code = &self.operators[operator.index()];
        let late = code.late_filters.iter().map(|filter| filter.0);
        let mut causes = late.chain(code.spans.iter().map(|span| span.cause));
        code.clauses.is_empty() && !causes.any(|cause| matches!(cause, Cause::Guard(..)))
    }

    pub(crate) fn ranks_of(&self, sorts: impl IntoIterator<Item = SortId>) -> Vec<Ranks> {
        sorts.into_iter().map(|sort| self.ranks[sort.index()].clone()).collect()
    }
}

/// The sorts of the object variables among `vars`.
pub fn sorts_of(vars: &[Variable]) -> impl Iterator<Item = SortId> {
    vars.iter().filter_map(|var| match var.sort {
        VarSort::Object(sort) => Some(sort),
        VarSort::Time => None,
    })
}
