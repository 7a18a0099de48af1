//! Best-first width search: novel states first, then those with fewer goals to go.
//!
//! States are classed by their unmet goals and by how many subgoals of the last relaxed plan the
//! path to them has yet to pass through. A relaxed plan is drawn only where a goal has just been
//! met, so a state costs far less than in the greedy search, and plateaus are crossed by sheer pace.

use super::novelty::Novelty;
use super::queue::Queue;
use super::{Progress, Strategy};
use crate::relax::{Relaxation, Weighting};
use crate::space::{Choice, NodeId, Space};

/// Novelty, unmet goals, subgoals yet to be passed, and depth.
type Key = (u8, u32, u32, u32);

pub(super) struct Width<'t> {
    relaxation: Relaxation<'t>,
    queue: Queue<Key, (NodeId, Choice)>,
    novelty: Novelty,
    /// Ties go to the state with fewer subgoals to pass, and not only to the shallower.
    follows_subgoals: bool,
    fewest_unmet: u32,
    /// By node, its unmet goals.
    unmet_goals: Vec<u32>,
    /// By node, the words of its subgoals yet to be passed.
    subgoals: Vec<usize>,
    before: Vec<usize>,
    choices: Vec<Choice>,
    rng: fastrand::Rng,
}

impl<'t> Width<'t> {
    pub fn new(space: &Space<'t>, weighting: Weighting, follows_subgoals: bool, seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        Width {
            relaxation: Relaxation::within(space, weighting, &mut rng),
            queue: Queue::default(),
            novelty: Novelty::default(),
            follows_subgoals,
            fewest_unmet: u32::MAX,
            unmet_goals: Vec::new(),
            subgoals: Vec::new(),
            before: Vec::new(),
            choices: Vec::new(),
            rng,
        }
    }

    /// Notes the subgoals of the node just kept. False for a dead end.
    fn describe(&mut self, space: &mut Space, parent: Option<NodeId>) -> bool {
        let state = space.state();
        let atoms = state.values.atoms.as_slice();
        let (first, unmet) = (self.subgoals.len(), space.goal_counter().unmet(&state.values));
        self.unmet_goals.push(unmet);
        if let Some(parent) = parent.filter(|parent| unmet >= self.unmet_goals[parent.index()]) {
            self.subgoals.extend_from_within(
                parent.index() * atoms.len()..(parent.index() + 1) * atoms.len(),
            );
            self.subgoals[first..]
                .iter_mut()
                .zip(atoms)
                .for_each(|(subgoals, word)| *subgoals &= !word);
            return true;
        }
        self.subgoals.resize(first + atoms.len(), 0);
        let is_alive = self.relaxation.estimate(state).is_some();
        let bits = usize::BITS as usize;
        self.relaxation
            .subgoals()
            .for_each(|atom| self.subgoals[first + atom / bits] |= 1 << (atom % bits));
        space.spend(self.relaxation.take_work());
        is_alive
    }

    fn expand(&mut self, space: &mut Space, node: NodeId) {
        let (task, goals) = (space.task, space.goal_counter());
        self.before.clear();
        self.before.extend(space.atoms_of(node));
        let subgoals = &self.subgoals[node.index() * self.before.len()..];
        space.list_choices(&mut self.choices);
        self.rng.shuffle(&mut self.choices);
        for &choice in &self.choices {
            let Some(state) = space.peek(choice) else { continue };
            let atoms = state.values.atoms.as_slice();
            let unmet = goals.unmet(&state.values);
            let to_pass: u32 = subgoals
                .iter()
                .zip(atoms)
                .map(|(subgoals, word)| (subgoals & !word).count_ones())
                .sum();
            // A state that meets a goal will get new subgoals, so it is in a class of its own.
            let to_pass = if unmet < self.unmet_goals[node.index()] { 0 } else { to_pass + 1 };
            let novelty = self.novelty.observe((unmet, to_pass), &self.before, atoms);
            let novelty = if unmet == 0 { novelty.min(1) } else { novelty };
            let ahead = if self.follows_subgoals { to_pass } else { 0 };
            self.queue.push((novelty, unmet, ahead, state.steps), (node, choice));
        }
        let each = 8 + task.goal.len() / 4 + self.before.len() / 4;
        space.spend((each * self.choices.len()) as u64 + std::mem::take(&mut self.novelty.work));
    }
}

impl Strategy for Width<'_> {
    fn advance(
        &mut self,
        space: &mut Space,
        admits: &mut dyn FnMut(&mut Space) -> bool,
    ) -> Progress {
        let mut parent = None;
        if !self.unmet_goals.is_empty() {
            let Some((_, (node, choice))) = self.queue.pop() else { return Progress::Finished };
            space.go_to(node);
            parent = Some(node);
            if !space.step(choice) {
                return Progress::Working;
            }
        }
        if admits(space)
            && let Some(node) = space.keep()
            && self.describe(space, parent)
        {
            self.expand(space, node);
            if self.unmet_goals[node.index()] < self.fewest_unmet {
                self.fewest_unmet = self.unmet_goals[node.index()];
                return Progress::Nearer;
            }
        }
        Progress::Working
    }
}
