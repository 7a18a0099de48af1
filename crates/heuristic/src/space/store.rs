//! The states that a search has kept, how it reached them, and which new ones they make needless.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::{Choice, Grain, Policy, State, Timing};
use crate::task::{Role, Task, ids};

/// Unless a proof is wanted, a state is compared with this many rivals at most.
const RIVALS: usize = 64;

ids!(NodeId);

struct Node {
    parent: Option<NodeId>,
    /// Where its choices end in [`Store::choices`]. They begin where the node before it left off.
    choices_end: usize,
    steps: u32,
    timing: Option<Box<Timing>>,
    /// A rough measure of the timing: lateness, then makespan.
    summary: [f64; 2],
    /// An earlier node that differs from it only by what can be better or worse.
    rival: Option<NodeId>,
}

pub(super) struct Store<'t> {
    task: &'t Task,
    nodes: Vec<Node>,
    words: Vec<usize>,
    numbers: Vec<f64>,
    choices: Vec<Choice>,
    latest_by_hash: FxHashMap<u64, NodeId>,
    exact: Vec<usize>,
    /// The numbers that are better one way, with 1 if that is up and -1 if down.
    graded: Vec<(usize, f64)>,
    counts_steps: bool,
    /// Timings are compared in full, not by their summaries.
    thorough: bool,
    /// The timing can decide what is possible, or what it costs.
    timing_matters: bool,
    pub work: u64,
}

impl<'t> Store<'t> {
    pub fn new(task: &'t Task, policy: Policy) -> Self {
        let (mut exact, mut graded) = (Vec::new(), Vec::new());
        for (number, role) in task.roles(policy.costed).into_iter().enumerate() {
            match role {
                Role::Tally => {}
                Role::MoreIsBetter => graded.push((number, 1.0)),
                Role::LessIsBetter => graded.push((number, -1.0)),
                Role::Exact => exact.push(number),
            }
        }
        Store {
            task,
            nodes: Vec::new(),
            words: Vec::new(),
            numbers: Vec::new(),
            choices: Vec::new(),
            latest_by_hash: FxHashMap::default(),
            exact,
            graded,
            counts_steps: policy.costed
                && task.cost.uses_elapsed()
                && !policy.tracks_makespan(task),
            thorough: policy.grain == Grain::Happenings,
            timing_matters: task.traits.timed
                || policy.grain != Grain::Whole
                || policy.tracks_makespan(task),
            work: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn words(&self, node: NodeId) -> &[usize] {
        let width = self.task.initial.atoms.as_slice().len();
        &self.words[node.index() * width..][..width]
    }

    fn numbers(&self, node: NodeId) -> &[f64] {
        let width = self.task.initial.numbers.len();
        &self.numbers[node.index() * width..][..width]
    }

    pub fn load(&self, node: NodeId, state: &mut State) {
        state.values.atoms.as_mut_slice().copy_from_slice(self.words(node));
        state.values.numbers.copy_from_slice(self.numbers(node));
        state
            .timing
            .copy_from(self.nodes[node.index()].timing.as_deref().unwrap_or(&Timing::default()));
        state.steps = self.nodes[node.index()].steps;
    }

    /// The choices that lead from the initial state to a node.
    pub fn path(&self, node: Option<NodeId>) -> Vec<Choice> {
        let lineage: Vec<_> =
            std::iter::successors(node, |node| self.nodes[node.index()].parent).collect();
        let own_choices = |node: &NodeId| {
            let first =
                node.index().checked_sub(1).map_or(0, |before| self.nodes[before].choices_end);
            &self.choices[first..self.nodes[node.index()].choices_end]
        };
        lineage.iter().rev().flat_map(own_choices).copied().collect()
    }

    /// Keeps a state that `choices` lead to from `parent`, unless one as good has been kept.
    pub fn insert(
        &mut self,
        state: &State,
        parent: Option<NodeId>,
        choices: &[Choice],
    ) -> Option<NodeId> {
        let (hash, summary) = (self.hash(state), self.summary(state));
        let comparison = 2 * state.size() + self.graded.len() as u64 / 8;
        self.work += 15 + 3 * state.size() + self.exact.len() as u64 / 4;
        let rival = self.latest_by_hash.get(&hash).copied();
        let rivals = std::iter::successors(rival, |rival| self.nodes[rival.index()].rival);
        for rival in rivals.take(if self.thorough { usize::MAX } else { RIVALS }) {
            self.work += comparison;
            if self.dominates(rival, state, summary) {
                return None;
            }
        }
        let node = NodeId::new(self.nodes.len());
        self.words.extend_from_slice(state.values.atoms.as_slice());
        self.numbers.extend_from_slice(&state.values.numbers);
        self.choices.extend_from_slice(choices);
        let timing = (!state.timing.is_blank()).then(|| Box::new(state.timing.clone()));
        self.nodes.push(Node {
            parent,
            choices_end: self.choices.len(),
            steps: state.steps,
            timing,
            summary,
            rival,
        });
        self.latest_by_hash.insert(hash, node);
        self.work += 4 * state.size();
        Some(node)
    }

    fn hash(&self, state: &State) -> u64 {
        let mut hasher = FxHasher::default();
        state.values.atoms.as_slice().iter().for_each(|word| word.hash(&mut hasher));
        // A round number has only high bits, which this hash would mostly lose.
        let bits = |&number: &usize| (state.values.numbers[number] + 0.0).to_bits().swap_bytes();
        self.exact.iter().map(bits).for_each(|bits| bits.hash(&mut hasher));
        state.timing.running.hash(&mut hasher);
        hasher.finish()
    }

    fn summary(&mut self, state: &State) -> [f64; 2] {
        let frontier = &state.timing.frontier;
        if self.thorough || !self.timing_matters || frontier.len() == 0 {
            return [0.0; 2];
        }
        self.work += 3 * state.values.atoms.count_ones(..) as u64;
        let holding = state.values.atoms.ones().filter_map(|atom| self.task.atom_variables[atom]);
        let variables = holding.chain(self.task.number_variables.iter().copied());
        [frontier.lateness(variables), frontier.last_write(self.task.makespan_variable()) as f64]
    }

    fn dominates(&self, rival: NodeId, state: &State, summary: [f64; 2]) -> bool {
        let (node, blank) = (&self.nodes[rival.index()], Timing::default());
        let timing = node.timing.as_deref().unwrap_or(&blank);
        let (theirs, ours) = (self.numbers(rival), &state.values.numbers);
        let equal = |number: usize| {
            theirs[number] == ours[number] || theirs[number].is_nan() && ours[number].is_nan()
        };
        node.summary[0] <= summary[0]
            && node.summary[1] <= summary[1]
            && (!self.counts_steps || node.steps <= state.steps)
            && self.graded.iter().all(|&(number, sign)| {
                sign * theirs[number] >= sign * ours[number] || equal(number)
            })
            && self.words(rival) == state.values.atoms.as_slice()
            && self.exact.iter().copied().all(equal)
            && timing.running == state.timing.running
            && (!self.thorough || timing.frontier.dominates(&state.timing.frontier))
    }
}
