//! A narrative's declarations, initial state and goal.

use talplan_source::{Span, Symbol};

use super::*;

#[derive(Clone, Debug, Default)]
pub struct Narrative {
    pub domain_name: Option<Symbol>,
    pub problem_name: Option<Symbol>,
    pub clock: Clock,
    pub semantics: Semantics,
    pub sorts: Vec<Sort>,
    pub objects: Vec<Object>,
    pub fluents: Vec<Fluent>,
    pub defines: Vec<Define>,
    pub distances: Vec<Distance>,
    pub operators: Vec<Operator>,
    /// Changes that happen whatever the plan, in order of time.
    pub timed: Vec<TimedChange>,
    /// Holds in the last state, after every action and timed change.
    pub goal: Goal,
    pub metric: Option<Metric>,
    pub rules: Vec<Rule>,
    pub views: Vec<View>,
}

/// How ticks relate to the times in a printed plan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Clock {
    /// PDDL without durative actions or timed literals: a tick is one parallel step.
    Steps,
    /// A tick is this much PDDL time.
    Tick(f64),
    /// A task written in TAL: times are printed as ticks.
    #[default]
    Native,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Semantics {
    /// Two actions conflict when they give a fluent different values at one tick, or when one
    /// assigns a resource that the other produces or consumes at that tick.
    #[default]
    Tal,
    /// Also PDDL's rule on simultaneous happenings, for every fluent that is not a helper.
    ///
    /// An action's start and its end are two happenings, even at one tick; the timed changes of a
    /// tick are one. The happening at `k` writes the effects that land at `k + 1`. It reads every
    /// ground fluent that is mentioned, needed or not, by its conditions at the point `[k]`
    /// (intervals and guards read nothing), its duration, and the conditions and right-hand sides
    /// of its effects that fire. To mention a `#define` or a distance is to read every instance of
    /// each fluent that it depends on. A `[τ]` makes a point only around a whole conjunct, and with
    /// `τ` a fixed number of ticks after `start` or `end`; what stands under any other is not read.
    /// The conjuncts `[start] φ` of a later effect's condition are read by the start if they all
    /// hold. Whatever else an action does at a tick after its start counts as its end does.
    ///
    /// Two happenings at one tick may share a fluent only if both read it, both
    /// only add it, both only delete it, or both only produce or consume it. A loan writes nothing.
    Pddl,
}

#[derive(Clone, Debug)]
pub struct Sort {
    pub name: Symbol,
    pub kind: SortKind,
    /// In ascending order, with those of every subsort. An integer sort has members only if a
    /// variable or a parameter ranges over it.
    pub members: Vec<ObjectId>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SortKind {
    Objects {
        parents: Vec<SortId>,
    },
    /// PDDL's `either`.
    Union(Vec<SortId>),
    /// An integer (no decimals) or fixed-point sort. A value is rounded to the nearest when it is
    /// stored, and an action that would store one outside the bounds is inapplicable.
    Bounded {
        lower: f64,
        upper: f64,
        decimals: u32,
    },
}

#[derive(Clone, Debug)]
pub struct Object {
    pub name: Symbol,
    /// The sorts that it was declared with.
    pub sorts: Vec<SortId>,
    /// What a member of an integer sort stands for.
    pub number: Option<f64>,
}

/// The values of a fluent or a `#define`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    Boolean,
    /// Any `f64`.
    Real,
    /// A [`SortKind::Bounded`] sort.
    Bounded(SortId),
    Object(SortId),
}

#[derive(Clone, Debug)]
pub struct Fluent {
    pub name: Symbol,
    pub params: Vec<SortId>,
    pub range: Range,
    /// Declared by `#resource`: it has aspects, and can be produced, consumed and borrowed.
    pub resource: bool,
    /// Declared by an overlay. Only guards, rules, preferences and helper effects read it.
    pub helper: bool,
    /// The values at tick 0. Other instances are false or undefined.
    pub initial: Facts,
    /// A resource's observed `$minimum` and `$maximum`.
    pub minimum: Facts,
    pub maximum: Facts,
    pub span: Span,
}

/// Instances of one fluent with their values, each instance at most once.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Facts {
    args: Vec<ObjectId>,
    values: Vec<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Bool(bool),
    Number(f64),
    Object(ObjectId),
}

/// A named formula or expression over one state. Recursion means the least fixed point for a
/// formula (no cycle passes through a negation), and a value that needs itself is undefined.
#[derive(Clone, Debug)]
pub struct Define {
    pub name: Symbol,
    /// The first `arity` are the parameters.
    pub vars: Vec<Variable>,
    pub arity: usize,
    /// The `t` of `#define [t] …`: the tick of the call, and the body's current tick.
    pub time: VarId,
    pub body: DefineBody,
    /// From an overlay, rather than a derived predicate or a task's own.
    pub helper: bool,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum DefineBody {
    Formula(Formula),
    Value(Range, Expr),
}

/// A `#distfeature`: one directed graph for each choice of the leading parameters.
#[derive(Clone, Debug)]
pub struct Distance {
    pub name: Symbol,
    /// The first `arity` are the leading parameters, then `from`, then `to`.
    pub vars: Vec<Variable>,
    pub arity: usize,
    /// Names no time: it is read at the tick of the call.
    pub link: Formula,
    /// An edge whose cost is undefined or negative is left out.
    pub cost: Expr,
    /// The names of its `#mindistfeature`s.
    pub nearest: Vec<Symbol>,
    pub span: Span,
}

/// A timed initial literal or value.
#[derive(Clone, Debug, PartialEq)]
pub struct TimedChange {
    /// The first tick with the new value; at least 1.
    pub tick: Tick,
    pub fluent: FluentId,
    pub args: Vec<ObjectId>,
    pub value: Value,
}

/// The conjunction of all `#goal` statements. It names no time.
#[derive(Clone, Debug, Default)]
pub struct Goal {
    pub vars: Vec<Variable>,
    pub conjuncts: Vec<Condition>,
}

/// Evaluated in the last state.
#[derive(Clone, Debug)]
pub struct Metric {
    pub maximize: bool,
    pub vars: Vec<Variable>,
    pub expr: Expr,
}

impl Clock {
    /// One tick in the plan's units of time.
    pub fn tick(self) -> f64 {
        match self {
            Clock::Tick(tick) => tick,
            Clock::Steps | Clock::Native => 1.0,
        }
    }

    /// `$time`: the nearest whole number of ticks, but at least one for a positive time.
    #[inline]
    pub fn ticks(self, time: f64) -> f64 {
        let ticks = (time / self.tick()).round();
        if ticks == 0.0 && time.abs() > TOLERANCE { time.signum() } else { ticks }
    }
}

impl Facts {
    pub fn push(&mut self, args: &[ObjectId], value: Value) {
        self.args.extend_from_slice(args);
        self.values.push(value);
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[ObjectId], Value)> {
        let arity = self.args.len().checked_div(self.len()).unwrap_or(0);
        let row = move |(row, value): (usize, &Value)| (&self.args[row * arity..][..arity], *value);
        self.values.iter().enumerate().map(row)
    }
}

impl Sort {
    pub fn contains(&self, object: ObjectId) -> bool {
        self.members.binary_search(&object).is_ok()
    }
}

macro_rules! tables {
    ($($id:ty => $field:ident: $item:ty),*) => {$(
        impl std::ops::Index<$id> for Narrative {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }
    )*};
}

tables!(
    SortId => sorts: Sort,
    ObjectId => objects: Object,
    FluentId => fluents: Fluent,
    DefineId => defines: Define,
    DistanceId => distances: Distance,
    OperatorId => operators: Operator
);
