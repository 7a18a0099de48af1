//! Chooses, backwards from what is wished for, the few actions that an insertion will price.

use super::mend::Mender;
use crate::ground::{ActionId, Literal};

/// A set of candidates.
pub type Mask = u128;

/// How many candidates there may be for the wish itself, and for each fact that they lack.
const BREADTH: [usize; 2] = [40, 6];

/// How many actions may have to come before the one that grants the wish.
const REACH: u8 = 5;

#[derive(Clone, Copy)]
pub enum Wish<'a> {
    /// To hold after all that has run.
    Literal(Literal),
    OneOf(&'a [ActionId]),
    /// One of these, the later the better.
    Late(&'a [ActionId]),
}

pub struct Candidate {
    pub action: ActionId,
    /// `None` if it grants the wish.
    pub supplies: Option<Literal>,
    /// How many actions must come before it.
    depth: u8,
    /// Where the current stretch began.
    pub since: usize,
}

impl Mender<'_> {
    /// Leaves them in order of dependence, those that grant the wish last.
    pub(super) fn choose_candidates(&mut self, wish: Wish) {
        self.inserter.candidates.clear();
        self.inserter.best.clear();
        self.reach.begin(self.state.trail.iter().map(|change| change.0));
        let (actions, wanted) = match wish {
            Wish::Literal(literal) => (&self.catalog.achievers(literal)[..], Some(literal)),
            Wish::OneOf(actions) | Wish::Late(actions) => (actions, None),
        };
        let actions: Vec<_> = actions
            .iter()
            .copied()
            .filter(|&action| {
                wanted.is_none_or(|literal| !self.catalog.model[action].needs.contains(&literal))
            })
            .collect();
        let fits = |this: &mut Self, limit| {
            actions.iter().any(|&it| {
                this.reach.before(&mut this.catalog, &this.state.values, it, limit).is_some()
            })
        };
        let Some(least) = (0..=REACH).find(|&limit| fits(self, limit)) else { return };
        let slack = [0, 0, 0, 1, 2, 2, 3][self.rng.usize(..7)];
        self.add_candidates(&actions, None, (least + slack).min(REACH), BREADTH[0]);
        let mut next = 0;
        while let Some(candidate) = self.inserter.candidates.get(next) {
            for need in self.catalog.model[candidate.action].needs.clone() {
                let values = &self.state.values;
                if !self.reach.is_free(&self.catalog, values, need)
                    && self.inserter.best.iter().all(|known| known.0 != Some(need))
                    && let Some(steps) = self.reach.steps_to(&mut self.catalog, values, need, REACH)
                {
                    let achievers = self.catalog.achievers(need);
                    self.add_candidates(&achievers, Some(need), steps - 1, BREADTH[1]);
                }
            }
            next += 1;
        }
        self.inserter.candidates.sort_by_key(|it| (it.supplies.is_none(), it.depth));
        self.work += self.reach.effort as u64 + self.done.len() as u64 / 4;
    }

    /// Adds a random few, those first whose places the plan visits anyway.
    fn add_candidates(
        &mut self,
        actions: &[ActionId],
        supplies: Option<Literal>,
        limit: u8,
        most: usize,
    ) {
        let mut found = Vec::new();
        for &action in actions {
            if let Some(depth) =
                self.reach.before(&mut self.catalog, &self.state.values, action, limit)
            {
                self.state.extend_to(&self.catalog.model);
                let is_new = |need: &&Literal| {
                    self.catalog.place(**need).is_some()
                        && !need.holds(&self.state.values)
                        && !self.reach.has_changed(**need)
                };
                let detours = self.catalog.model[action].needs.iter().filter(is_new).count();
                found.push((self.rng.u32(..1000) + 700 * detours as u32, action, depth));
            }
        }
        let most = most.min(Mask::BITS as usize - self.inserter.candidates.len());
        if found.len() > most {
            found.select_nth_unstable_by_key(most, |it| it.0);
            found.truncate(most);
        }
        let candidate = |(_, action, depth)| Candidate { action, supplies, depth, since: 0 };
        self.inserter.candidates.extend(found.into_iter().map(candidate));
        self.inserter.best.push((supplies, None));
    }
}
