//! Compiled formulas: variables are slots of a frame, and times are views of the state.
//!
//! Every value is an `f64`: 1 and 0 for truth, an object's number, NaN for undefined.

use talplan_tal::{
    Aggregate, Arithmetic, Comparison, DefineId, DistanceId, FluentId, ObjectId, SortId,
};

pub type Slot = usize;

/// The states that the engine keeps at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layer {
    /// At the current tick. Final.
    Now,
    /// One tick later, given the happenings so far at the current tick.
    Next,
    /// Once the actions chosen so far have ended.
    Committed,
}

pub const LAYERS: [Layer; 3] = [Layer::Now, Layer::Next, Layer::Committed];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// Whichever state the caller is looking at.
    Here,
    Layer(Layer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    /// An index into `Program::fixed`: static facts, goals or the initial state.
    Fixed(usize),
    /// An index into `Program::live`.
    Live(usize, View),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Obj {
    Slot(Slot),
    Const(ObjectId),
    Value(Box<Num>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lookup {
    pub table: Table,
    pub args: Vec<Obj>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub define: DefineId,
    pub view: View,
    pub args: Vec<Obj>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cond {
    Const(bool),
    Fact(Lookup),
    Call(Call),
    Same(Obj, Obj),
    InSort(Obj, SortId),
    Compare(Comparison, Box<Num>, Box<Num>),
    /// Never around `And`, `Or` or `Not`.
    Not(Box<Cond>),
    And(Vec<Cond>),
    Or(Vec<Cond>),
    Exists(Box<Query>),
    /// At every tick from the first to the second, none of them later than the next tick.
    During(Box<(Num, Num, Cond)>),
    Goal(Box<GoalTest>),
}

/// The questions about the goal that no table answers.
#[derive(Clone, Debug, PartialEq)]
pub enum GoalTest {
    Denies(FluentId, Vec<Obj>),
    States(DefineId, Vec<Obj>, bool),
    /// These literals, each for all solutions of its query, cover a clause of the goal.
    Covers(Vec<(Query, FluentId, Vec<Obj>, bool)>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Num {
    Const(f64),
    Object(Obj),
    NumberOf(Obj),
    Fluent(Lookup),
    Call(Call),
    Abs(Box<Num>),
    Floor(Box<Num>),
    Ticks(Box<Num>),
    Binary(Arithmetic, Box<Num>, Box<Num>),
    If(Box<(Cond, Num, Num)>),
    Aggregate(Aggregate, Box<(Query, Num)>),
    Distance(DistanceId, View, Vec<Obj>),
    Nearest(DistanceId, View, Vec<Obj>, Slot, Box<Cond>),
    /// The second at the tick that the first gives.
    At(Box<(Num, Num)>),
    /// The current tick.
    Now,
    /// The tick at which the `#define` in hand was called.
    CallTick,
    /// Of the action in hand.
    Start,
    End,
}

/// A conjunction and the slots that it binds. Planning turns `parts` into `steps`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Query {
    pub slots: Vec<Slot>,
    pub parts: Vec<Cond>,
    pub steps: Vec<JoinStep>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum JoinStep {
    Test(Cond),
    /// Every member of a sort.
    Each(Slot, SortId),
    /// One object, if it is of the sort.
    Bind(Slot, SortId, Obj),
    Scan(Scan),
    /// The solutions of each branch in turn, perhaps with repeats.
    Branch(Vec<Vec<JoinStep>>),
}

/// The true rows of a table that agree with `key`.
#[derive(Clone, Debug, PartialEq)]
pub struct Scan {
    pub table: Table,
    pub index: usize,
    pub key: Vec<Obj>,
    pub outputs: Vec<Output>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Output {
    pub position: usize,
    pub slot: Slot,
    /// Set where the table's parameter is wider than the slot's sort.
    pub narrow_to: Option<SortId>,
}

impl Cond {
    pub fn all(parts: impl IntoIterator<Item = Cond>) -> Cond {
        Cond::junction(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Cond>) -> Cond {
        Cond::junction(parts, false)
    }

    fn junction(parts: impl IntoIterator<Item = Cond>, conjunction: bool) -> Cond {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Cond::Const(truth) if truth == conjunction => {}
                Cond::Const(truth) => return Cond::Const(truth),
                Cond::And(inner) if conjunction => kept.extend(inner),
                Cond::Or(inner) if !conjunction => kept.extend(inner),
                other => kept.push(other),
            }
        }
        match kept.len() {
            0 => Cond::Const(conjunction),
            1 => kept.remove(0),
            _ if conjunction => Cond::And(kept),
            _ => Cond::Or(kept),
        }
    }

    pub fn negated(self) -> Cond {
        match self {
            Cond::Const(truth) => Cond::Const(!truth),
            Cond::Not(inner) => *inner,
            Cond::And(parts) => Cond::any(parts.into_iter().map(Cond::negated)),
            Cond::Or(parts) => Cond::all(parts.into_iter().map(Cond::negated)),
            other => Cond::Not(Box::new(other)),
        }
    }

    pub fn signed(self, truth: bool) -> Cond {
        if truth { self } else { self.negated() }
    }

    pub fn exists(slots: Vec<Slot>, body: Cond) -> Cond {
        match body {
            body if slots.is_empty() => body,
            Cond::Const(false) => Cond::Const(false),
            Cond::Exists(mut inner) => {
                inner.slots.splice(0..0, slots);
                Cond::Exists(inner)
            }
            body => Cond::Exists(Box::new(Query::new(slots, body))),
        }
    }

    pub fn compare(comparison: Comparison, left: Num, right: Num) -> Cond {
        match (&left, &right) {
            (Num::Const(left), Num::Const(right)) => Cond::Const(comparison.holds(*left, *right)),
            _ => Cond::Compare(comparison, Box::new(left), Box::new(right)),
        }
    }

    pub fn conjuncts(self) -> Vec<Cond> {
        match self {
            Cond::Const(true) => Vec::new(),
            Cond::And(parts) => parts,
            other => vec![other],
        }
    }

    pub fn disjuncts(self) -> Vec<Cond> {
        match self {
            Cond::Const(false) => Vec::new(),
            Cond::Or(parts) => parts,
            other => vec![other],
        }
    }

    /// The fact and its wanted truth, if this is a literal.
    pub fn as_literal(&self) -> Option<(&Lookup, bool)> {
        match self {
            Cond::Fact(fact) => Some((fact, true)),
            Cond::Not(inner) => inner.as_literal().map(|(fact, truth)| (fact, !truth)),
            _ => None,
        }
    }
}

impl Query {
    pub fn new(slots: Vec<Slot>, body: Cond) -> Query {
        Query { slots, parts: body.conjuncts(), steps: Vec::new() }
    }
}

impl Num {
    pub fn binary(op: Arithmetic, left: Num, right: Num) -> Num {
        match (&left, &right) {
            (Num::Const(left), Num::Const(right)) => Num::Const(op.apply(*left, *right)),
            _ => Num::Binary(op, Box::new(left), Box::new(right)),
        }
    }

    pub fn plus(self, ticks: i64) -> Num {
        if ticks == 0 { self } else { Num::binary(Arithmetic::Add, self, Num::Const(ticks as f64)) }
    }

    /// To the nearest whole number.
    pub fn rounded(self) -> Num {
        match self {
            whole @ Num::Ticks(_) => whole,
            Num::Const(number) => Num::Const(number.round()),
            other => Num::Floor(Box::new(Num::binary(Arithmetic::Add, other, Num::Const(0.5)))),
        }
    }
}
