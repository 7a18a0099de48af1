//! Walks over the leaves of a pattern.

use super::pattern::{Amount, Pattern};
use super::prop::{Point, Var};
use crate::code::Slot;
use crate::compile::Piece;

/// A question about a state, with room for its slots, or a tick that is named.
pub enum Leaf<'p> {
    Code(Piece<'p>, &'p mut Vec<Slot>),
    Point(Point),
}

impl Pattern {
    pub fn for_each_leaf(&mut self, visit: &mut dyn FnMut(Leaf)) {
        match self {
            Pattern::State(reading) => {
                reading.at.into_iter().for_each(|at| visit(Leaf::Point(at)));
                visit(Leaf::Code(Piece::Cond(&mut reading.code), &mut reading.slots));
            }
            Pattern::Order(a, b) => [*a, *b].into_iter().for_each(|at| visit(Leaf::Point(at))),
            Pattern::Test(_, _, sides) => sides.iter_mut().for_each(|it| it.for_each_leaf(visit)),
            Pattern::Junction(_, parts) => parts.iter_mut().for_each(|it| it.for_each_leaf(visit)),
            Pattern::Each(.., body) => body.for_each_leaf(visit),
            Pattern::Over(ticks, body) => {
                ticks.range.iter_mut().for_each(|part| part.for_each_leaf(visit));
                body.for_each_leaf(visit);
            }
        }
    }

    /// Whether the code, which must be unplanned, uses a slot.
    pub fn uses(&self, slot: Slot) -> bool {
        let mut slots = Vec::new();
        self.clone().for_each_leaf(&mut |leaf| {
            if let Leaf::Code(code, _) = leaf {
                code.collect_slots(&mut slots);
            }
        });
        slots.contains(&slot)
    }

    pub fn names(&mut self, var: Var) -> bool {
        let mut found = false;
        self.for_each_leaf(&mut |leaf| found |= matches!(leaf, Leaf::Point(at) if at.var == var));
        found
    }
}

impl Amount {
    fn for_each_leaf(&mut self, visit: &mut dyn FnMut(Leaf)) {
        match self {
            Amount::Number(_) => {}
            Amount::Time(at) => visit(Leaf::Point(*at)),
            Amount::State(reading) => {
                reading.at.into_iter().for_each(|at| visit(Leaf::Point(at)));
                visit(Leaf::Code(Piece::Num(&mut reading.code), &mut reading.slots));
            }
            Amount::Rounded(_, inner) | Amount::Fold(.., inner) => inner.for_each_leaf(visit),
            Amount::Binary(_, both) => both.iter_mut().for_each(|it| it.for_each_leaf(visit)),
            Amount::If(when, both) => {
                when.for_each_leaf(visit);
                both.iter_mut().for_each(|it| it.for_each_leaf(visit));
            }
        }
    }
}
