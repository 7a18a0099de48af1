//! Ground actions: two happenings and what must hold between them.

use smallvec::SmallVec;
use talplan_tal::{Comparison, MAX_TICK, ObjectId, OperatorId, TOLERANCE, Tick};

use super::{AtomId, Expr, Fact, Update, VariableId};

pub(crate) type Args = SmallVec<[ObjectId; 4]>;

#[derive(Clone, Debug)]
pub(crate) struct Action {
    pub origin: Origin,
    /// Shared by the actions that stand for one operator with the same objects.
    pub identity: u32,
    pub length: Length,
    pub start: Happening,
    pub invariant: Box<[Fact]>,
    /// Empty if the action is instantaneous.
    pub end: Happening,
    /// Each atom is made false as soon as its fact is, while the action runs.
    pub watches: Box<[(AtomId, Fact)]>,
    /// The variables whose changes must keep their order while the action runs.
    pub ordered: Box<[VariableId]>,
    /// The ticks at which it may start, in order. `None` allows all.
    pub windows: Option<Box<[Span]>>,
    /// A condition or an effect depends on a duration that is not fixed beforehand.
    pub reads_duration: bool,
    /// The start and the end cannot share a tick.
    pub needs_time: bool,
    /// It takes no time, and so gets round its `over all` condition. Used only as a last resort.
    pub momentary: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Origin {
    Operator(OperatorId, Args),
    /// A timed change, which makes `done` true.
    Timed {
        done: AtomId,
    },
}

/// An action's duration, in ticks.
#[derive(Clone, Debug)]
pub(crate) enum Length {
    Instant,
    Known(Span),
    Fixed(Expr),
    Within(Box<[(Comparison, Expr)]>),
}

/// The ticks from `min` to `max`, both included. A `max` of [`MAX_TICK`] is no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub min: Tick,
    pub max: Tick,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Happening {
    pub condition: Box<[Fact]>,
    pub effects: Effects,
    pub conditionals: Box<[Conditional]>,
    /// What it does to variables whichever conditional effects fire. It reads all their conditions.
    pub touches: Box<[Touch]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Effects {
    /// The literals made true. Negative ones come first, so that an add beats a delete.
    pub literals: Box<[Fact]>,
    pub updates: Box<[Update]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Conditional {
    pub when: Fact,
    pub effects: Effects,
    pub touches: Box<[Touch]>,
    /// It computes with something undefined, so the action is inapplicable where it fires.
    pub fails: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Touch {
    pub variable: VariableId,
    pub access: Access,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Access {
    Read,
    Add,
    Delete,
    /// An increase or a decrease.
    Shift,
    /// An assignment, or two different accesses by one happening.
    Exclusive,
    /// One end of an interval over which the variable is relied on.
    Hold,
    /// Keeps its order with others of its kind, but may share their tick.
    Queue,
}

impl Access {
    pub const ALL: [Access; 7] = {
        use Access::*;
        [Read, Add, Delete, Shift, Exclusive, Hold, Queue]
    };

    pub fn writes(self) -> bool {
        matches!(self, Access::Add | Access::Delete | Access::Shift | Access::Exclusive)
    }

    /// The ticks that must lie between two accesses to a variable, if their order matters at all.
    #[inline]
    pub fn gap(self, other: Access) -> Option<Tick> {
        match (self, other) {
            (Access::Hold, other) | (other, Access::Hold) => other.writes().then_some(0),
            (Access::Queue, Access::Queue) => Some(0),
            _ => (self != other || self == Access::Exclusive).then_some(1),
        }
    }
}

impl Span {
    pub const ALWAYS: Span = Span { min: 0, max: MAX_TICK };

    pub fn point(tick: Tick) -> Span {
        Span { min: tick, max: tick }
    }

    /// `None` if there is no tick from `min` to `max`.
    pub fn new(min: Tick, max: Tick) -> Option<Span> {
        (min <= max).then_some(Span { min, max })
    }

    pub fn only_tick(self) -> Option<Tick> {
        (self.min == self.max).then_some(self.min)
    }

    pub fn bound(self) -> Option<Tick> {
        (self.max < MAX_TICK).then_some(self.max)
    }
}

impl Length {
    /// The durations allowed where the action starts with these numbers.
    pub fn span(&self, numbers: &[f64]) -> Option<Span> {
        let (mut min, mut max) = (0.0, MAX_TICK as f64);
        let mut restrict = |relation, bound: f64| {
            let (below, above) = ((bound + TOLERANCE).floor(), (bound - TOLERANCE).ceil());
            let (least, most) = match relation {
                Comparison::Less => (min, above - 1.0),
                Comparison::AtMost => (min, below),
                Comparison::Equal => (above, below),
                Comparison::AtLeast => (above, max),
                Comparison::Greater => (below + 1.0, max),
                Comparison::Unequal => (min, max),
            };
            (min, max) = (least.max(min), most.min(max));
            (!bound.is_nan()).then_some(())
        };
        match self {
            Length::Instant => return Some(Span::point(0)),
            Length::Known(span) => return Some(*span),
            Length::Fixed(ticks) => restrict(Comparison::Equal, ticks.value(numbers, 0.0).round())?,
            Length::Within(bounds) => {
                for (relation, bound) in bounds {
                    restrict(*relation, bound.value(numbers, 0.0))?;
                }
            }
        }
        Span::new(min as Tick, max as Tick)
    }

    /// The durations allowed, if they are the same in every state.
    pub fn known(&self) -> Option<Span> {
        matches!(self, Length::Instant | Length::Known(_)).then(|| self.span(&[]))?
    }

    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let (fixed, bounds) = match self {
            Length::Fixed(ticks) => (Some(ticks), &[][..]),
            Length::Within(bounds) => (None, &bounds[..]),
            Length::Instant | Length::Known(_) => (None, &[][..]),
        };
        fixed.into_iter().chain(bounds.iter().map(|(_, bound)| bound))
    }
}

impl Happening {
    /// The unconditional effects, then each conditional one.
    pub fn possible_effects(&self) -> impl Iterator<Item = &Effects> + Clone {
        std::iter::once(&self.effects).chain(self.conditionals.iter().map(|part| &part.effects))
    }

    pub fn possible_literals(&self) -> impl Iterator<Item = Fact> + Clone {
        self.possible_effects().flat_map(|effects| &effects.literals).copied()
    }

    pub fn possible_touches(&self) -> impl Iterator<Item = &Touch> + Clone {
        self.touches.iter().chain(self.conditionals.iter().flat_map(|part| &part.touches))
    }

    /// Whether a literal is false afterwards, whatever the state before.
    pub fn falsifies(&self, fact: Fact) -> bool {
        fact.negation().is_some_and(|negation| self.effects.literals.contains(&negation))
            && !(fact.atom().is_some() && self.possible_literals().any(|literal| literal == fact))
    }
}

impl Action {
    pub fn new(origin: Origin, identity: u32, length: Length) -> Action {
        Action {
            origin,
            identity,
            length,
            start: Happening::default(),
            invariant: Box::default(),
            end: Happening::default(),
            watches: Box::default(),
            ordered: Box::default(),
            windows: None,
            reads_duration: false,
            needs_time: false,
            momentary: false,
        }
    }

    pub fn is_instant(&self) -> bool {
        matches!(self.length, Length::Instant)
    }

    pub fn is_timed(&self) -> bool {
        matches!(self.origin, Origin::Timed { .. })
    }

    pub fn happenings(&self) -> [&Happening; 2] {
        [&self.start, &self.end]
    }

    /// The conjuncts that must hold: at the start, throughout, and at the end.
    pub fn requirements(&self) -> impl Iterator<Item = Fact> {
        self.start.condition.iter().chain(&self.invariant).chain(&self.end.condition).copied()
    }

    /// The facts on which its effects depend, true or false.
    pub fn tests(&self) -> impl Iterator<Item = Fact> {
        let conditionals = self.happenings().into_iter().flat_map(|part| &part.conditionals);
        conditionals.map(|part| part.when).chain(self.watches.iter().map(|&(_, fact)| fact))
    }

    pub fn possible_effects(&self) -> impl Iterator<Item = &Effects> {
        self.start.possible_effects().chain(self.end.possible_effects())
    }

    pub fn possible_updates(&self) -> impl Iterator<Item = &Update> {
        self.possible_effects().flat_map(|effects| &effects.updates)
    }

    pub fn possible_touches(&self) -> impl Iterator<Item = &Touch> {
        self.start.possible_touches().chain(self.end.possible_touches())
    }
}
