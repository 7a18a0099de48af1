//! Why the engine refused an action, or would not let time pass.

use talplan_tal::{FluentId, ObjectId, OperatorId, Tick, VarId};

#[derive(Clone, Debug)]
pub struct Refusal {
    pub cause: Cause,
    /// The tick at which the fault shows.
    pub tick: Tick,
    /// The objects of a rule's free variables.
    pub bound: Vec<(VarId, ObjectId)>,
    /// The ground fluent that was contested.
    pub fluent: Option<(FluentId, Vec<ObjectId>)>,
    /// The earlier step that has a part in the fault.
    pub step: Option<usize>,
}

/// Indices count within the operator's own lists, or within the narrative's rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Cause {
    Precond(OperatorId, usize),
    Prevail(OperatorId, usize),
    Guard(OperatorId, usize),
    Rule(usize),
    Disabled(OperatorId),
    /// An argument is not of its parameter's sort.
    Sort,
    /// Undefined, negative, outside its bounds, or past the last tick.
    Duration,
    /// The same action is still running, or in a sequential plan any action is.
    Overlap,
    /// Two happenings at one tick contest a fluent.
    Interference,
    /// An effect falls within an interval over which another value must hold.
    Protected,
    /// An effect's target, time or value is undefined.
    Undefined,
    /// A value would leave its bounds.
    Bounds(FluentId),
    Goal(usize),
}

impl Refusal {
    pub(crate) fn new(cause: Cause, tick: Tick) -> Box<Refusal> {
        Box::new(Refusal { cause, tick, bound: Vec::new(), fluent: None, step: None })
    }
}

pub(crate) type Verdict<T = ()> = Result<T, Box<Refusal>>;
