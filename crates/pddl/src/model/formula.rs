//! Conditions and numeric expressions.

use talplan_source::Span;

use super::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Var(VarId),
    Object(ObjectId),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    pub predicate: PredicateId,
    pub args: Vec<Term>,
}

/// A function with its arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Fluent {
    pub function: FunctionId,
    pub args: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub kind: ConditionKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ConditionKind {
    Atom(Atom),
    /// `(= a b)` of objects.
    Same(Term, Term),
    Compare(Comparison, Expr, Expr),
    Not(Box<Condition>),
    /// True if empty.
    And(Vec<Condition>),
    /// False if empty.
    Or(Vec<Condition>),
    Imply(Box<Condition>, Box<Condition>),
    Forall(Vec<VarId>, Box<Condition>),
    Exists(Vec<VarId>, Box<Condition>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// Always finite.
    Number(f64),
    Fluent(Fluent),
    /// `?duration`, in a durative action's conditions and effects.
    Duration,
    /// `(total-time)`, in the metric.
    TotalTime,
    Negate(Box<Expr>),
    Binary(Arithmetic, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Condition {
    /// Calls `visit` on each atom, equality and comparison, and tells it whether that stands
    /// positively: under an even number of `not`s and premises of `imply`.
    pub fn for_each_leaf<'a>(&'a self, positive: bool, visit: &mut impl FnMut(&'a Self, bool)) {
        use ConditionKind::*;
        match &self.kind {
            Atom(_) | Same(..) | Compare(..) => visit(self, positive),
            Not(inner) => inner.for_each_leaf(!positive, visit),
            And(parts) | Or(parts) => parts.iter().for_each(|it| it.for_each_leaf(positive, visit)),
            Imply(premise, conclusion) => {
                premise.for_each_leaf(!positive, visit);
                conclusion.for_each_leaf(positive, visit);
            }
            Forall(_, body) | Exists(_, body) => body.for_each_leaf(positive, visit),
        }
    }
}

impl Expr {
    pub fn for_each_fluent<'a>(&'a self, visit: &mut impl FnMut(&'a Fluent)) {
        match self {
            Expr::Number(_) | Expr::Duration | Expr::TotalTime => {}
            Expr::Fluent(fluent) => visit(fluent),
            Expr::Negate(inner) => inner.for_each_fluent(visit),
            Expr::Binary(_, left, right) => {
                left.for_each_fluent(visit);
                right.for_each_fluent(visit);
            }
        }
    }
}
