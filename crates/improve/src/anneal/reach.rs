//! How many actions it takes to make a literal true, if nothing is ever undone and travel is free.
//!
//! Iterative deepening from the literal backwards finds that without looking at the rest of the task.

use super::catalog::Catalog;
use crate::ground::{ActionId, Literal, Var};

/// How many actions one round of questions may look at.
const EFFORT: usize = 30_000;

#[derive(Clone, Copy, Default)]
struct Known {
    round: u32,
    at_least: u8,
    exact: bool,
}

#[derive(Default)]
pub struct Reach {
    /// By literal.
    known: Vec<Known>,
    round: u32,
    /// The actions looked at in this round.
    pub effort: usize,
}

impl Reach {
    /// Forgets all. Then what holds in the state is free, as is either value of `changed`.
    pub fn begin(&mut self, changed: impl Iterator<Item = Var>) {
        (self.round, self.effort) = (self.round.wrapping_add(1), 0);
        for var in changed {
            let free = Known { round: self.round, at_least: 0, exact: true };
            *self.entry(var.is(true)) = free;
            *self.entry(var.is(false)) = free;
        }
    }

    /// The actions needed before this one, if they are at most `limit`.
    pub fn before(
        &mut self,
        catalog: &mut Catalog,
        values: &[f64],
        action: ActionId,
        limit: u8,
    ) -> Option<u8> {
        self.effort += 1;
        let mut missing = smallvec::SmallVec::<[Literal; 8]>::new();
        for &need in &catalog.model[action].needs {
            missing.extend((!self.is_free(catalog, values, need)).then_some(need));
        }
        let mut spare = limit.checked_sub(missing.len().try_into().ok()?)?;
        for need in missing {
            spare -= self.steps_to(catalog, values, need, spare + 1)? - 1;
        }
        Some(limit - spare)
    }

    #[inline]
    pub fn is_free(&self, catalog: &Catalog, values: &[f64], literal: Literal) -> bool {
        // A variable that was met after the state was made still has its initial value.
        let values = if literal.var().index() < values.len() {
            values
        } else {
            &catalog.model.variables.initial
        };
        literal.holds(values) || catalog.place(literal).is_some() || self.has_changed(literal)
    }

    #[inline]
    pub fn has_changed(&self, literal: Literal) -> bool {
        self.known.get(literal.index()).is_some_and(|it| it.round == self.round && it.at_least == 0)
    }

    /// For a literal that is not free.
    pub fn steps_to(
        &mut self,
        catalog: &mut Catalog,
        values: &[f64],
        literal: Literal,
        limit: u8,
    ) -> Option<u8> {
        loop {
            let Known { at_least, exact, .. } = *self.entry(literal);
            if at_least > limit || (!exact && self.effort > EFFORT) {
                return None;
            }
            if exact {
                return Some(at_least);
            }
            let achievers = catalog.achievers(literal);
            let found = achievers
                .iter()
                .any(|&it| self.before(catalog, values, it, at_least - 1).is_some());
            let at_least = if achievers.is_empty() { u8::MAX } else { at_least + u8::from(!found) };
            *self.entry(literal) = Known { round: self.round, at_least, exact: found };
        }
    }

    #[inline]
    fn entry(&mut self, literal: Literal) -> &mut Known {
        if self.known.len() <= literal.index() {
            self.known.resize(2 * literal.index() + 2, Known::default());
        }
        let known = &mut self.known[literal.index()];
        if known.round != self.round {
            *known = Known { round: self.round, at_least: 1, exact: false };
        }
        known
    }
}
