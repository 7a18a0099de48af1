//! Formulas and expressions.
//!
//! Each is evaluated at a current tick, which `At` and `During` set for what they enclose. Before
//! tick 0 the state is the initial one, and the last state lasts for ever.
//!
//! Logic is two-valued. An expression may be undefined (a fluent without a value, a division by
//! zero, arithmetic on either). A comparison, atom or call with an undefined part is false, so
//! `!(x < 1)` and `x >= 1` differ when `x` is undefined.

use talplan_source::Symbol;

use super::{DefineId, DistanceId, FluentId, ObjectId, SortId, Tick, VarId};

/// Numbers this close count as equal.
pub const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Without a leading `?`.
    pub name: Symbol,
    pub sort: VarSort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VarSort {
    /// Ranges over the sort's members.
    Object(SortId),
    /// Ranges over all ticks from 0 on.
    Time,
}

/// Something that stands for an object.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Var(VarId),
    Object(ObjectId),
    /// An object-valued expression, such as `city_of(loc)`.
    Value(Box<Expr>),
}

/// A fluent with its arguments. With an argument outside the parameter's sort it is false or
/// undefined.
#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    pub fluent: FluentId,
    pub args: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Bool(bool),
    /// A boolean fluent.
    Atom(Atom),
    /// A boolean `#define`, at the current tick. False for an argument outside its sort.
    Call(DefineId, Vec<Term>),
    /// Both terms are defined and name one object.
    Same(Term, Term),
    /// A comparison of numbers or of ticks.
    Compare(Comparison, Expr, Expr),
    /// `$defined(e)`.
    Defined(Expr),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Imply(Box<Formula>, Box<Formula>),
    Iff(Box<Formula>, Box<Formula>),
    Forall(Vec<VarId>, Box<Formula>),
    Exists(Vec<VarId>, Box<Formula>),
    /// `[τ] φ`, with `τ` rounded to a tick; false if `τ` is undefined.
    At(Expr, Box<Formula>),
    /// `[τ1, τ2] φ`, both ends included; true if the interval is empty. Open ends are stored as
    /// `τ1 + 1` and `τ2 - 1`.
    During(Expr, Expr, Box<Formula>),
    /// `goal(φ)`. `φ` names no time.
    Goal(Box<Formula>),
    /// `$committed(φ)`: `φ` once the actions chosen so far have ended. `φ` names no time.
    Committed(Box<Formula>),
}

/// A number, a tick or an object.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Number(f64),
    /// A time variable, as a number of ticks.
    Time(VarId),
    /// An object where a value is wanted. Never `Term::Value`.
    Object(Term),
    /// The number that a member of an integer sort stands for.
    NumberOf(Term),
    /// A numeric or object-valued fluent. Of a resource, its `$available`.
    Fluent(Atom),
    Aspect(Aspect, Atom),
    /// A numeric or object-valued `#define`, at the current tick.
    Call(DefineId, Vec<Term>),
    Negate(Box<Expr>),
    Abs(Box<Expr>),
    Floor(Box<Expr>),
    Binary(Arithmetic, Box<Expr>, Box<Expr>),
    /// `$if(φ, a, b)`.
    If(Box<Formula>, Box<Expr>, Box<Expr>),
    /// `$sum(<x, y>, φ, e)` and its kin: `e` over the objects that satisfy `φ`.
    Aggregate(Aggregate, Vec<VarId>, Box<Formula>, Box<Expr>),
    /// A shortest path's cost: the leading arguments, then `from` and `to`. It is 0 from a node to
    /// itself, and infinite where there is no path.
    Distance(DistanceId, Vec<Term>),
    /// A `#mindistfeature` call: `args` are the leading arguments and `from`. The cost of the way
    /// to the nearest `to` that satisfies `wanted`, and infinite if none can be reached.
    Nearest {
        distance: DistanceId,
        args: Vec<Term>,
        to: VarId,
        wanted: Box<Formula>,
    },
    /// `value(τ, e)`.
    At(Box<Expr>, Box<Expr>),
    /// `$committed(e)`.
    Committed(Box<Expr>),
    /// `$time(e)`: PDDL time in ticks, by [`super::Clock::ticks`].
    Ticks(Box<Expr>),
    /// `$duration`, in an operator: `end - start` in PDDL time.
    Duration,
    /// `$end`: the last tick at which a fluent gets a new value, or 0. A resource's value is what is
    /// available.
    PlanEnd,
    /// `$total-time`, in the metric: the makespan in PDDL time or, where the clock counts steps,
    /// the number of actions.
    TotalTime,
    /// `$weight(e)`: what one more unit of `e` (a fluent, or `$total-time`) adds to the cost. The
    /// cost is the metric, negated if it is maximised, and `$total-time` if there is none.
    Weight(Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `$min(a, b)`.
    Min,
    /// `$max(a, b)`.
    Max,
}

/// Instances whose value is undefined are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    /// 0 over nothing.
    Sum,
    /// Infinity over nothing.
    Min,
    /// Minus infinity over nothing.
    Max,
    /// `$argmin(<x>, φ, e)`: the object of the one variable with the least value, the first
    /// declared among equals; undefined over nothing.
    ArgMin,
    ArgMax,
}

/// What can be asked of a resource at a tick. `available = init + produced - consumed - borrowed -
/// borrowed_nonex`, and it must lie between `minimum` and `maximum` at every tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aspect {
    /// The value assigned at this tick, or else `init + produced - consumed` of the tick before.
    Init,
    Consumed,
    Produced,
    /// The sum of the exclusive loans that cover this tick.
    Borrowed,
    /// The largest of the shared loans that cover this tick.
    BorrowedNonex,
    Available,
    /// As observed, or else the sort's lower bound.
    Minimum,
    /// As observed, or else the sort's upper bound.
    Maximum,
}

impl Arithmetic {
    /// NaN stands for undefined.
    #[inline]
    pub fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left * right,
            Arithmetic::Divide if right == 0.0 => f64::NAN,
            Arithmetic::Divide => left / right,
            Arithmetic::Min | Arithmetic::Max if left.is_nan() || right.is_nan() => f64::NAN,
            Arithmetic::Min => left.min(right),
            Arithmetic::Max => left.max(right),
        }
    }
}

impl Comparison {
    /// Compares within [`TOLERANCE`]. False if either side is NaN, which stands for undefined.
    #[inline]
    pub fn holds(self, left: f64, right: f64) -> bool {
        match self {
            Comparison::Less => left < right && right - left > TOLERANCE,
            Comparison::AtMost => left <= right + TOLERANCE,
            Comparison::Equal => left == right || (left - right).abs() <= TOLERANCE,
            Comparison::Unequal => (left - right).abs() > TOLERANCE,
            Comparison::AtLeast => left + TOLERANCE >= right,
            Comparison::Greater => left > right && left - right > TOLERANCE,
        }
    }

    /// The comparison that holds of two defined numbers exactly when this one does not.
    pub fn opposite(self) -> Comparison {
        match self {
            Comparison::Less => Comparison::AtLeast,
            Comparison::AtMost => Comparison::Greater,
            Comparison::Equal => Comparison::Unequal,
            Comparison::Unequal => Comparison::Equal,
            Comparison::AtLeast => Comparison::Less,
            Comparison::Greater => Comparison::AtMost,
        }
    }
}

impl Expr {
    /// `var + ticks`, in the form that the checker gives it.
    pub fn after(var: VarId, ticks: Tick) -> Expr {
        let shifted = |op, by: Tick| {
            Expr::Binary(op, Box::new(Expr::Time(var)), Box::new(Expr::Number(by as f64)))
        };
        match ticks {
            0 => Expr::Time(var),
            1.. => shifted(Arithmetic::Add, ticks),
            _ => shifted(Arithmetic::Subtract, -ticks),
        }
    }

    /// The time variable and the offset, if this is a variable plus or minus whole constants.
    pub fn as_offset(&self) -> Option<(VarId, Tick)> {
        let constant = |expr: &Expr| match *expr {
            Expr::Number(by) if by.fract() == 0.0 && by.abs() < 1e15 => Some(by as Tick),
            _ => None,
        };
        match self {
            Expr::Time(var) => Some((*var, 0)),
            Expr::Binary(op @ (Arithmetic::Add | Arithmetic::Subtract), left, right) => {
                let (var, offset) = left.as_offset()?;
                let by = constant(right)?;
                Some((var, if *op == Arithmetic::Add { offset + by } else { offset - by }))
            }
            _ => None,
        }
    }
}
