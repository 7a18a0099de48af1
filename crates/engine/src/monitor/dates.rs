//! The dates in a formula: the ticks that it names outright.

use talplan_tal::{MAX_TICK, Tick};

use super::prop::*;

/// What it does to a formula that a date draws near.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateKind {
    /// It only gets harder to satisfy.
    Deadline,
    /// It may get easier, so the date is worth waiting for.
    Release,
    /// The date has passed, but what is due some ticks after it has not.
    Past,
}

impl Prop {
    /// Visits the dates in a fixed order. Those that stand for infinity are left out.
    pub fn for_each_date(&mut self, visit: &mut dyn FnMut(&mut Tick, DateKind)) {
        match self {
            Prop::Const(_) => {}
            Prop::Order(early, late) => {
                early.visit_date(DateKind::Release, visit);
                late.visit_date(DateKind::Deadline, visit);
            }
            Prop::Holds(_, at, _) => at.visit_date(DateKind::Release, visit),
            Prop::Test(test) => test.sides.iter_mut().for_each(|side| side.for_each_date(visit)),
            Prop::Over(over) => {
                if let Some((first, last)) = &mut over.past {
                    [first, last].into_iter().for_each(|tick| visit(tick, DateKind::Past));
                }
                over.body.for_each_date(visit);
            }
            Prop::Junction(_, parts) => parts.iter_mut().for_each(|it| it.for_each_date(visit)),
        }
    }

    /// The dates, and the formula with all of them set to 0.
    pub fn without_dates(mut self) -> (Vec<(Tick, DateKind)>, Prop) {
        let mut dates = Vec::new();
        self.for_each_date(&mut |tick, kind| dates.push((std::mem::take(tick), kind)));
        (dates, self)
    }

    /// Dates further apart than this cannot bear on each other.
    pub fn reach(&self) -> Tick {
        let (mut longest, mut is_unbounded) = (0, false);
        let mut note = |at: &Point| {
            longest = longest.max(if at.var == ZERO { 0 } else { at.offset.abs() });
        };
        self.any(&mut |part| {
            match part {
                Prop::Order(early, late) => [early, late].into_iter().for_each(&mut note),
                Prop::Holds(_, at, _) => note(at),
                Prop::Test(test) => {
                    is_unbounded = test.has_term(|term| {
                        if let Term::Sample(_, at) = term {
                            note(at);
                        }
                        matches!(term, Term::Time(_) | Term::If(..))
                    });
                }
                _ => {}
            }
            is_unbounded
        });
        // Eliminating a variable can add two offsets up.
        let reach = (longest + 1).saturating_mul(2 << self.depth().min(32));
        if is_unbounded { FARTHEST } else { reach.min(FARTHEST) }
    }

    fn depth(&self) -> u32 {
        match self {
            Prop::Over(over) => 1 + over.body.depth(),
            Prop::Junction(_, parts) => parts.iter().map(Prop::depth).max().unwrap_or(0),
            _ => 0,
        }
    }
}

impl Term {
    fn for_each_date(&mut self, visit: &mut dyn FnMut(&mut Tick, DateKind)) {
        match self {
            Term::Number(_) => {}
            Term::Time(at) => at.visit_date(DateKind::Past, visit),
            Term::Sample(_, at) => at.visit_date(DateKind::Release, visit),
            Term::Rounded(_, inner) => inner.for_each_date(visit),
            Term::Binary(_, both) => both.iter_mut().for_each(|it| it.for_each_date(visit)),
            Term::If(when, both) => {
                // Either answer to the condition may be the better one.
                when.for_each_date(&mut |tick, kind| {
                    visit(tick, if kind == DateKind::Deadline { DateKind::Release } else { kind })
                });
                both.iter_mut().for_each(|it| it.for_each_date(visit));
            }
        }
    }
}

impl Point {
    fn visit_date(&mut self, kind: DateKind, visit: &mut dyn FnMut(&mut Tick, DateKind)) {
        if self.var == ZERO && self.offset < MAX_TICK {
            visit(&mut self.offset, kind);
        }
    }
}
