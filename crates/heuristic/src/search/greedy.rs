//! Lazy best-first search on the relaxed plan's estimate.
//!
//! A successor is queued under its parent's estimate, and is built and estimated only when it comes
//! up. Four sources take turns: the relaxed plan's own moves, which get extra turns after progress;
//! all moves; the moves from novel states; and a random move from a random kind of state.

use rustc_hash::FxHashMap;

use super::lookahead::Lookahead;
use super::novelty::Novelty;
use super::queue::Queue;
use super::{Progress, Strategy};
use crate::relax::{Estimate, Relaxation, Weighting};
use crate::space::{Choice, NodeId, Space};

/// The extra turns that the relaxed plan's moves get when the estimate reaches a new low.
const BOOST: i64 = 1000;

/// The moves that it is taken to cost to undo a goal and meet it again.
const REDOING: u32 = 4;

/// Leaps grow so long that the estimates on a straight way to the goal look at about this many moves.
const DESCENT: u64 = 500_000;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    pub weighting: Weighting,
    /// How many moves of a relaxed plan to make at once, where estimates are cheap. May be 0.
    pub leap: usize,
    /// Order by the cost so far plus this many times the relaxed plan's price, before distance.
    pub greed: Option<f64>,
}

/// Novelty, cost and distance. A queue leaves at 0 what it does not order by.
type Key = (u8, i64, u32);

/// One choice at a node or, until they have been listed, all of them.
type Edge = (NodeId, Option<Choice>);

const PREFERRED: usize = 0;
const ALL: usize = 1;
const NOVEL: usize = 2;
const RANDOM: usize = 3;

/// The turns that each source gives up by taking one.
const TURN_COST: [i64; 4] = [1, 1, 1, 3];

pub(super) struct Greedy<'t> {
    relaxation: Relaxation<'t>,
    lookahead: Option<Lookahead<'t>>,
    leap: usize,
    greed: Option<f64>,
    queues: [Queue<Key, Edge>; 3],
    turns_taken: [i64; 4],
    novelty: Novelty,
    /// The nodes, by distance and depth.
    kinds: Vec<Vec<NodeId>>,
    kind_of: FxHashMap<(u32, u32), usize>,
    least_distance: u32,
    /// The node just estimated, while it is to be leapt from.
    springboard: Option<(NodeId, u32)>,
    is_started: bool,
    choices: Vec<Choice>,
    rng: fastrand::Rng,
}

impl<'t> Greedy<'t> {
    pub fn new(space: &Space<'t>, tuning: Tuning, seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let relaxation = Relaxation::within(space, tuning.weighting, &mut rng);
        Greedy {
            lookahead: (tuning.leap > 0).then(|| Lookahead::new(space, relaxation.graph())),
            leap: tuning.leap,
            relaxation,
            greed: tuning.greed,
            queues: Default::default(),
            turns_taken: [0; 4],
            novelty: Novelty::default(),
            kinds: Vec::new(),
            kind_of: FxHashMap::default(),
            least_distance: u32::MAX,
            springboard: None,
            is_started: false,
            choices: Vec::new(),
            rng,
        }
    }

    /// Takes the space to the next state to look at, if the choice that comes up is applicable.
    fn follow_next_edge(&mut self, space: &mut Space) -> Option<NodeId> {
        let has_work = |&source: &usize| source == RANDOM || !self.queues[source].is_empty();
        let source =
            (0..=RANDOM).filter(has_work).min_by_key(|&source| self.turns_taken[source])?;
        space.spend(10);
        let (node, choice) = if source == RANDOM {
            self.turns_taken[source] += TURN_COST[source];
            let kind = &self.kinds[self.rng.usize(..self.kinds.len())];
            let node = kind[self.rng.usize(..kind.len())];
            self.list_choices(space, node);
            (node, self.choices.pop()?)
        } else {
            let (key, (node, choice)) = self.queues[source].pop()?;
            let Some(choice) = choice else {
                self.list_choices(space, node);
                self.choices
                    .iter()
                    .for_each(|&choice| self.queues[source].push_front(key, (node, Some(choice))));
                return None;
            };
            self.turns_taken[source] += TURN_COST[source];
            (node, choice)
        };
        space.go_to(node);
        space.step(choice).then_some(node)
    }

    fn list_choices(&mut self, space: &mut Space, node: NodeId) {
        space.go_to(node);
        space.list_choices(&mut self.choices);
        self.rng.shuffle(&mut self.choices);
        space.spend(2 * self.choices.len() as u64);
    }

    /// Keeps and estimates the space's state, and queues what follows from it.
    fn open(&mut self, space: &mut Space, parent: Option<NodeId>) -> Option<(NodeId, u32)> {
        let node = space.keep()?;
        let estimate = self.relaxation.estimate(space.state());
        space.spend(self.relaxation.take_work() + 30);
        let Estimate { distance, price } = estimate?;
        let distance = distance
            .saturating_add(REDOING * space.goal_counter().premature(&space.state().values));
        if distance < self.least_distance {
            self.least_distance = distance;
            self.turns_taken[PREFERRED] -= BOOST;
        }
        let cost = self.greed.map_or(0, |greed| ordered(space.cost_so_far() + greed * price));
        for planned in self.relaxation.plan().iter().filter(|planned| space.is_ready(planned.id)) {
            self.queues[PREFERRED].push((0, cost, distance), (node, Some(planned.id.into())));
        }
        self.queues[ALL].push((0, cost, distance), (node, None));
        let novelty = parent.map_or(1, |parent| {
            self.novelty.observe((distance, 0), space.atoms_of(parent), space.atoms_of(node))
        });
        space.spend(std::mem::take(&mut self.novelty.work));
        if novelty < 3 {
            self.queues[NOVEL].push((novelty, cost, distance), (node, None));
        }
        let kind = *self.kind_of.entry((distance, space.state().steps)).or_insert(self.kinds.len());
        self.kinds.resize_with(self.kinds.len().max(kind + 1), Vec::new);
        self.kinds[kind].push(node);
        Some((node, distance))
    }
}

/// An integer that sorts as the number does, with rounding noise dropped.
fn ordered(number: f64) -> i64 {
    let bits = (number as f32).to_bits() as i32;
    i64::from(if bits < 0 { bits ^ i32::MAX } else { bits })
}

impl Strategy for Greedy<'_> {
    fn advance(
        &mut self,
        space: &mut Space,
        admits: &mut dyn FnMut(&mut Space) -> bool,
    ) -> Progress {
        let (parent, to_beat) = match (self.springboard.take(), &mut self.lookahead) {
            (Some((node, distance)), Some(lookahead)) => {
                let affordable = u64::from(distance) * space.moves.list.len() as u64 / DESCENT;
                if lookahead.leap(space, &self.relaxation, self.leap.max(affordable as usize)) < 2 {
                    return Progress::Working;
                }
                (Some(node), distance)
            }
            _ if !std::mem::replace(&mut self.is_started, true) => (None, u32::MAX),
            _ if self.queues[ALL].is_empty() => return Progress::Finished,
            _ => match self.follow_next_edge(space) {
                None => return Progress::Working,
                parent => (parent, u32::MAX),
            },
        };
        let least_distance = self.least_distance;
        if admits(space) {
            self.springboard = self.open(space, parent).filter(|&(_, distance)| distance < to_beat);
        }
        if self.least_distance < least_distance { Progress::Nearer } else { Progress::Working }
    }
}
