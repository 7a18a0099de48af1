//! What a rule still asks of the future: a ground formula in which only ticks are quantified.
//!
//! Negation stands only at the leaves. The state is reached through samples, which are numbered
//! questions about one state, so nothing here knows of fluents or objects.

use talplan_tal::{Arithmetic, Comparison, Tick};

/// A time variable.
pub type Var = usize;

/// Stands for tick 0, so that a date is an offset from it.
pub const ZERO: Var = 0;
/// The ticks of the action that a condition belongs to.
pub const START: Var = 1;
pub const END: Var = 2;
/// `$end`, and a tick after it.
pub const PLAN_END: Var = 3;
pub const AFTER_PLAN_END: Var = 4;
pub const FIRST_FREE: Var = 5;

/// Later than every tick, and so much later that no offset makes up for it.
pub const FOREVER: Tick = 1 << 60;
/// No offset is longer, and no variable is earlier than minus this.
pub const FARTHEST: Tick = 1 << 54;

/// A variable plus an offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point {
    pub var: Var,
    pub offset: Tick,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Prop {
    Const(bool),
    /// The first is no later than the second. Made by [`Prop::order`].
    Order(Point, Point),
    /// A sample has this truth at a tick that has yet to come.
    Holds(usize, Point, bool),
    Test(Box<Test>),
    Over(Box<Over>),
    /// All of these, or else any. Made by [`Prop::junction`].
    Junction(bool, Vec<Prop>),
}

/// A comparison that waits for samples.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Test {
    pub comparison: Comparison,
    pub truth: bool,
    /// Putting off the whole plan could change the answer.
    pub absolute: bool,
    pub sides: [Term; 2],
}

/// For all ticks, or else for some.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Over {
    pub all: bool,
    pub var: Var,
    /// The first and the last of the ticks, if they have passed. Otherwise, all that are to come.
    pub past: Option<(Tick, Tick)>,
    pub body: Prop,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// The bits of an `f64`.
    Number(u64),
    Time(Point),
    Sample(usize, Point),
    Rounded(Rounding, Box<Term>),
    Binary(Operation, Box<[Term; 2]>),
    If(Box<Prop>, Box<[Term; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rounding {
    Down,
    /// To the nearest tick that can be named.
    Whole,
    /// `$time`.
    Ticks,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operation {
    Arithmetic(Arithmetic),
    /// The first if it is defined, or else the second.
    Else,
}

impl Point {
    pub fn of(var: Var) -> Point {
        Point { var, offset: 0 }
    }

    pub fn date(tick: Tick) -> Point {
        Point { var: ZERO, offset: tick }
    }

    pub fn plus(self, ticks: Tick) -> Point {
        Point { offset: self.offset + ticks, ..self }
    }
}

impl Term {
    pub fn number(number: f64) -> Term {
        Term::Number(if number.is_nan() { f64::NAN } else { number + 0.0 }.to_bits())
    }

    pub fn as_number(&self) -> Option<f64> {
        if let Term::Number(bits) = self { Some(f64::from_bits(*bits)) } else { None }
    }

    /// Whether this term, or one in it, passes a test. The conditions of `If` are not entered.
    pub fn any(&self, test: &mut dyn FnMut(&Term) -> bool) -> bool {
        test(self)
            || match self {
                Term::Number(_) | Term::Time(_) | Term::Sample(..) => false,
                Term::Rounded(_, inner) => inner.any(test),
                Term::Binary(_, both) | Term::If(_, both) => both.iter().any(|it| it.any(test)),
            }
    }
}

impl Prop {
    /// `early <= late`, with the offset on a date if there is one, and else on the right.
    pub fn order(early: Point, late: Point) -> Prop {
        let room = late.offset - early.offset;
        match (early.var, late.var) {
            (a, b) if a == b => Prop::Const(room >= 0),
            (ZERO, b) => Prop::Order(Point::date(-room), Point::of(b)),
            (a, b) => Prop::Order(Point::of(a), Point::of(b).plus(room)),
        }
    }

    pub fn over(all: bool, var: Var, past: Option<(Tick, Tick)>, body: Prop) -> Prop {
        match body {
            Prop::Const(_) => body,
            _ => Prop::Over(Box::new(Over { all, var, past, body })),
        }
    }

    pub fn negated(&self) -> Prop {
        match self {
            Prop::Const(truth) => Prop::Const(!truth),
            Prop::Order(early, late) => Prop::order(late.plus(1), *early),
            Prop::Holds(sample, at, truth) => Prop::Holds(*sample, *at, !truth),
            Prop::Test(test) => {
                Prop::Test(Box::new(Test { truth: !test.truth, ..(**test).clone() }))
            }
            Prop::Over(over) => Prop::over(!over.all, over.var, over.past, over.body.negated()),
            Prop::Junction(all, parts) => Prop::junction(!all, parts.iter().map(Prop::negated)),
        }
    }

    /// Whether this formula, or one anywhere in it, passes a test.
    pub fn any(&self, test: &mut dyn FnMut(&Prop) -> bool) -> bool {
        test(self)
            || match self {
                Prop::Const(_) | Prop::Order(..) | Prop::Holds(..) => false,
                Prop::Over(over) => over.body.any(test),
                Prop::Junction(_, parts) => parts.iter().any(|part| part.any(test)),
                Prop::Test(own) => {
                    own.has_term(|term| matches!(term, Term::If(when, _) if when.any(test)))
                }
            }
    }

    /// Whether a sample that passes the test is read anywhere in this formula.
    pub fn reads(&self, mut wanted: impl FnMut(usize) -> bool) -> bool {
        self.any(&mut |part| match part {
            Prop::Holds(sample, ..) => wanted(*sample),
            Prop::Test(test) => test.has_term(|it| matches!(it, Term::Sample(s, _) if wanted(*s))),
            _ => false,
        })
    }

    /// A weaker formula, in which whatever depends on an unknown sample turns out well.
    pub fn granting(&self, unknown: &dyn Fn(usize) -> bool) -> Prop {
        match self {
            Prop::Over(it) => Prop::over(it.all, it.var, it.past, it.body.granting(unknown)),
            Prop::Junction(all, parts) => {
                Prop::junction(*all, parts.iter().map(|part| part.granting(unknown)))
            }
            leaf if leaf.reads(unknown) => Prop::Const(true),
            leaf => leaf.clone(),
        }
    }
}

impl Test {
    pub fn has_term(&self, mut test: impl FnMut(&Term) -> bool) -> bool {
        self.sides.iter().any(|side| side.any(&mut test))
    }
}
