//! Statements as they are written.

use talplan_source::Span;

use super::expr::{Binder, Name, Tree};
use crate::model::{Clock, Comparison, Strength, ViewRole};

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Include(Name),
    If(Tree),
    Else,
    EndIf,
    Pack(Vec<Name>),
    Overlay,

    Task { domain: Option<Name>, problem: Option<Name> },
    Clock(Clock),
    PddlSemantics,
    Sort(Name, SortShape),
    Objects { sorts: Vec<Name>, elements: Vec<Element> },
    ValueVar { names: Vec<Name>, sort: Name },
    Fluents { heads: Vec<Head>, range: Option<Name>, resource: bool },
    Define(Define),
    Distance(Distance),
    Nearest { name: Name, distance: Name, range: Option<Name> },
    Operator(Head, Vec<Clause>),
    Obs(Tree),
    Timed(Tree),
    Goal(Tree),
    Metric { maximize: bool, value: Tree },

    Rule(Demand),
    Extend(Vec<Head>, Vec<Clause>),
    Disable { hint: bool, operators: Vec<Name> },
    View { role: ViewRole, subjects: Vec<Binder>, formula: Option<Tree> },
}

#[derive(Debug)]
pub enum SortShape {
    Objects { parents: Vec<Name>, elements: Vec<Element> },
    Union(Vec<Name>),
    Bounded { fixed_point: bool, limits: Vec<(Limit, f64)> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Lower,
    Upper,
    Decimals,
}

/// `depot`, or `l<1..5>`.
#[derive(Debug)]
pub struct Element {
    pub name: Name,
    pub numbers: Option<(f64, f64)>,
}

/// A name, with its parameters if it has brackets.
#[derive(Debug)]
pub struct Head {
    pub name: Name,
    pub params: Option<Vec<Binder>>,
}

#[derive(Debug)]
pub struct Define {
    pub time: Option<Name>,
    pub head: Head,
    pub body: Tree,
}

#[derive(Debug)]
pub struct Distance {
    pub head: Head,
    pub parts: Vec<DistancePart>,
}

#[derive(Debug)]
pub enum DistancePart {
    Range(Name),
    Link(Tree),
    Cost(Tree),
}

/// A rule, or an operator's guard.
#[derive(Debug)]
pub struct Demand {
    pub strength: Strength,
    pub name: Option<String>,
    pub formula: Tree,
}

/// A part of an `#operator` or an `#extend`.
#[derive(Debug)]
pub struct Clause {
    pub kind: ClauseKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ClauseKind {
    At {
        start: Name,
        end: Option<Name>,
    },
    Precond(Tree),
    Prevail(Tree),
    Instant,
    Duration(Tree),
    DurationBounds(Vec<(Comparison, Tree)>),
    Effects {
        hint: bool,
        effects: Tree,
    },
    Guard(Demand),
    /// Without `maximize`, the tree is a formula.
    Prefer {
        name: Option<String>,
        maximize: Option<bool>,
        ranking: Tree,
    },
    Priority(f64),
}

impl Head {
    pub fn params(&self) -> &[Binder] {
        self.params.as_deref().unwrap_or_default()
    }
}
