//! A problem: objects, initial state, goal and metric.

use talplan_source::{Span, Symbol};

use super::*;

/// A domain with one of its problems.
#[derive(Clone, Debug)]
pub struct Task {
    pub domain: Domain,
    pub problem: Problem,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub name: Symbol,
    /// The domain's constants, then the problem's own objects, in the order of declaration.
    pub objects: Vec<Object>,
    /// For each type, its objects and those of its subtypes, in ascending order.
    pub members: Vec<Vec<ObjectId>>,
    /// For each predicate, the instances that are true at first.
    pub facts: Vec<Table<()>>,
    /// For each function, the instances that have a value at first. Accumulators such as
    /// `total-cost` that the file gives none are here with 0.
    pub values: Vec<Table<f64>>,
    /// In order of time. No two at one time concern the same instance.
    pub timed: Vec<TimedInitial>,
    pub goal: Goal,
    pub metric: Option<Metric>,
}

/// Instances of one predicate or function, stored flat, each at most once.
#[derive(Clone, Debug, PartialEq)]
pub struct Table<V> {
    arity: usize,
    args: Vec<ObjectId>,
    values: Vec<V>,
}

/// `(at time …)` in `:init`.
#[derive(Clone, Debug)]
pub struct TimedInitial {
    /// Finite and not negative.
    pub time: f64,
    pub args: Vec<ObjectId>,
    pub change: TimedChange,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TimedChange {
    Literal(PredicateId, bool),
    Value(FunctionId, f64),
}

#[derive(Clone, Debug, Default)]
pub struct Goal {
    pub vars: Vec<Variable>,
    /// None is an `and`.
    pub conjuncts: Vec<Condition>,
}

#[derive(Clone, Debug)]
pub struct Metric {
    pub maximize: bool,
    /// Has no variables.
    pub expr: Expr,
    pub span: Span,
}

impl Problem {
    /// The objects of any of `types`, in ascending order.
    pub fn objects_of(&self, types: &[TypeId]) -> Vec<ObjectId> {
        let mut objects: Vec<_> =
            types.iter().flat_map(|id| &self.members[id.index()]).copied().collect();
        objects.sort();
        objects.dedup();
        objects
    }
}

impl<V: Copy> Table<V> {
    pub fn new(arity: usize) -> Self {
        Table { arity, args: Vec::new(), values: Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, args: &[ObjectId], value: V) {
        debug_assert_eq!(args.len(), self.arity);
        self.args.extend_from_slice(args);
        self.values.push(value);
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    #[inline]
    pub fn row(&self, row: usize) -> (&[ObjectId], V) {
        (&self.args[row * self.arity..][..self.arity], self.values[row])
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&[ObjectId], V)> {
        (0..self.len()).map(|row| self.row(row))
    }
}
