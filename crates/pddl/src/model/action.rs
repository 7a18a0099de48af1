//! Actions. Instantaneous and durative ones have one shape: in the former, all is `at start`.

use talplan_source::{Span, Symbol};

use super::*;

#[derive(Clone, Debug)]
pub struct Action {
    pub name: Symbol,
    /// The first `arity` are the parameters.
    pub vars: Vec<Variable>,
    pub arity: usize,
    /// `None` for an `:action`. A `:durative-action`'s duration meets all of these.
    pub duration: Option<Vec<DurationConstraint>>,
    /// The conjuncts, in the order written. None is an `and`.
    pub conditions: Vec<TimedCondition>,
    /// In the order written.
    pub effects: Vec<Effect>,
    /// The place of the name.
    pub span: Span,
}

/// One of an action's two happenings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Point {
    Start,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Time {
    At(Point),
    OverAll,
}

/// `(comparison ?duration value)`, with `value` read at `point`. `value` has no `?duration`.
#[derive(Clone, Debug)]
pub struct DurationConstraint {
    pub point: Point,
    pub comparison: Comparison,
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TimedCondition {
    pub time: Time,
    pub condition: Condition,
}

/// One change, with all the `forall`s and `when`s that stood around it.
#[derive(Clone, Debug)]
pub struct Effect {
    pub forall: Vec<VarId>,
    /// Conjuncts. Those of an effect at the start are all `at start`.
    pub when: Vec<TimedCondition>,
    pub point: Point,
    pub change: Change,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    Add(Atom),
    Delete(Atom),
    Update(Update, Fluent, Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Update {
    Assign,
    Increase,
    Decrease,
    ScaleUp,
    ScaleDown,
}

impl Action {
    pub fn params(&self) -> &[Variable] {
        &self.vars[..self.arity]
    }
}
