//! Draws a relaxed plan from an exploration, and estimates from it how far the goal is.
//!
//! The plan takes each needed node's best support. Then it balances its books: where its moves
//! together drain a gauge further than their own conditions allow, it adds the cheapest move that
//! refills it, with what that move needs, or a penalty if there is none.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::explore::{Exploration, Support, UNREACHED};
use super::gauge::Gain;
use super::graph::{Graph, NodeIndex, Op, OpIndex};
use super::ledger::Ledger;
use super::weighting::Weighting;
use crate::space::{Agenda, Grain, MoveId, Part, Space, State};
use crate::task::{Fact, Task};

/// The moves that a deferred goal counts for: more than meeting it is likely to take.
const DEFERRED: u32 = 100;

/// The moves that it is taken to cost to meet again a goal that the plan gives up.
const REGAINING: u32 = 3;

/// The moves that the way from a gauge's initial value to the goal counts for, if they are unknown.
const WHOLE_WAY: f64 = 20.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// About how many moves the goal is away.
    pub distance: u32,
    /// What the relaxed plan adds to the metric, were nothing done in parallel.
    pub price: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlannedMove {
    pub id: MoveId,
    pub repetitions: u32,
    /// The node that it was first chosen for.
    pub purpose: Option<NodeIndex>,
    /// The cost of its inputs.
    pub rank: u32,
}

pub(crate) struct Relaxation<'t> {
    exploration: Exploration<'t>,
    /// In an order in which the relaxed task could carry it out.
    plan: Vec<PlannedMove>,
    /// By move, its place in the plan while that is being drawn.
    places: Vec<Option<u32>>,
    /// By operator.
    repetitions: Vec<u32>,
    used_ops: Vec<OpIndex>,
    is_needed: FixedBitSet,
    pending: Vec<NodeIndex>,
    ledger: Ledger,
    guesses: u32,
    /// If set, the plan leaves out the goals that have to wait for others.
    agenda: Option<&'t Agenda>,
}

impl<'t> Relaxation<'t> {
    pub fn new(
        task: &'t Task,
        grain: Grain,
        weighting: Weighting,
        rng: &mut fastrand::Rng,
    ) -> Self {
        let (moves, graph) = task.view(grain);
        Relaxation {
            exploration: Exploration::new(task, moves, graph, weighting, rng),
            plan: Vec::new(),
            places: vec![None; moves.list.len()],
            repetitions: vec![0; graph.ops.len()],
            used_ops: Vec::new(),
            is_needed: FixedBitSet::with_capacity(graph.nodes),
            pending: Vec::new(),
            ledger: Ledger::default(),
            guesses: 0,
            agenda: None,
        }
    }

    /// Without the moves that a space knows to lead nowhere.
    pub fn within(space: &Space<'t>, weighting: Weighting, rng: &mut fastrand::Rng) -> Self {
        let mut relaxation = Relaxation::new(space.task, space.policy.grain, weighting, rng);
        if let Some(pairs) = space.pairs {
            relaxation.exploration.keep_only(|id| pairs.is_useful(id));
            relaxation.agenda =
                Some(&pairs.agenda).filter(|agenda| weighting.goals_in_order && !agenda.is_empty());
        }
        relaxation
    }

    pub fn graph(&self) -> &'t Graph {
        self.exploration.graph
    }

    /// The relaxed plan of the last estimate.
    pub fn plan(&self) -> &[PlannedMove] {
        &self.plan
    }

    /// The atoms that the last relaxed plan makes true because it needs them.
    pub fn subgoals(&self) -> impl Iterator<Item = usize> {
        let atoms =
            self.is_needed.ones().take_while(|&node| node < self.exploration.task.atom_count());
        atoms.filter(|&node| self.exploration.supports[node].is_some())
    }

    /// The work done since this was last asked.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.exploration.work)
    }

    /// After a dead end, the position of a goal conjunct that is out of reach.
    pub fn unreached_goal(&self) -> Option<usize> {
        self.graph().goal.iter().position(|&node| !self.is_reached(node))
    }

    fn is_reached(&self, node: NodeIndex) -> bool {
        self.exploration.costs[node as usize] != UNREACHED
    }

    /// `None` for a dead end.
    pub fn estimate(&mut self, state: &State) -> Option<Estimate> {
        let graph = self.graph();
        self.exploration.explore(state);
        self.clear();
        self.pending.extend(&graph.goal);
        self.pending
            .extend(state.timing.running.iter().map(|running| graph.happened(running.end())));
        if !self.pending.iter().all(|&node| self.is_reached(node)) {
            return None;
        }
        let deferred = self.defer_goals(state);
        self.support_pending();
        while let Some((op, more)) = self.ledger.next_refill(&self.exploration) {
            self.include(Support { op, repetitions: self.repetitions[op as usize] + more }, None);
            self.support_pending();
        }
        self.plan.iter().for_each(|planned| self.places[planned.id.index()] = None);
        self.plan.sort_by_key(|planned| planned.rank);
        self.exploration.work += 12 * self.used_ops.len() as u64;
        Some(self.measure(deferred))
    }

    fn measure(&self, deferred_goals: u32) -> Estimate {
        let price =
            |planned: &PlannedMove| self.graph().price(planned.id) * f64::from(planned.repetitions);
        let extras = [
            self.guesses,
            self.ledger.penalty(),
            self.unmeasured_way(),
            REGAINING * self.goals_given_up(),
            DEFERRED * deferred_goals,
        ];
        let moves = self.plan.iter().map(|planned| planned.repetitions);
        Estimate {
            distance: moves.chain(extras).fold(0, u32::saturating_add),
            price: self.plan.iter().map(price).sum(),
        }
    }

    /// An operator of varying gain counts once, however far the goal's threshold is. So that getting
    /// nearer shows, the share of the way that is left counts as well.
    fn unmeasured_way(&self) -> u32 {
        let Exploration { task, graph, supports, reservoirs, .. } = &self.exploration;
        let way_left = |fact| {
            let (gauge, level) = graph.gauges.place(fact)?;
            let pushes = &graph.pushes[supports[graph.node(fact) as usize]?.op as usize];
            pushes.iter().find(|push| push.gauge == gauge && matches!(push.gain, Gain::Varying))?;
            let at_first = graph.gauges.list[gauge as usize].expr.value(&task.initial.numbers, 0.0);
            let share =
                (level.value - reservoirs[gauge as usize].value) / (level.value - at_first).abs();
            Some((WHOLE_WAY * share.clamp(0.0, 4.0)).ceil() as u32)
        };
        task.goal_facts().filter_map(way_left).sum()
    }

    /// How many literals of the goal hold now, and are made false by the plan.
    fn goals_given_up(&self) -> u32 {
        let Exploration { moves, graph, costs, supports, is_goal, .. } = &self.exploration;
        let results = self.plan.iter().flat_map(|planned| &moves.results[planned.id.index()]);
        let lost = results.filter_map(|result| Some(graph.node(result.negation()?) as usize));
        let mut given_up: SmallVec<[_; 16]> = lost
            .filter(|&node| is_goal.contains(node) && costs[node] == 0 && supports[node].is_none())
            .collect();
        given_up.sort_unstable();
        given_up.dedup();
        given_up.len() as u32
    }

    fn clear(&mut self) {
        self.used_ops.drain(..).for_each(|op| self.repetitions[op as usize] = 0);
        self.plan.clear();
        self.is_needed.clear();
        self.pending.clear();
        self.ledger.open(&self.exploration);
        self.guesses = 0;
    }

    /// Takes the goals that have to wait off the pending nodes, and counts them.
    fn defer_goals(&mut self, state: &State) -> u32 {
        let Some(agenda) = self.agenda else { return 0 };
        let (met, mut count) = (self.graph().node(Fact::TRUE), 0);
        agenda.for_each_deferred(self.exploration.task, &state.values, |goal, _| {
            self.pending[goal] = met;
            count += 1;
        });
        count
    }

    fn support_pending(&mut self) {
        while let Some(node) = self.pending.pop() {
            if !self.is_needed.put(node as usize)
                && let Some(support) = self.exploration.supports[node as usize]
            {
                self.include(support, Some(node));
            }
        }
    }

    /// Sees to it that the plan has an operator at least so many times.
    fn include(&mut self, Support { op, repetitions }: Support, purpose: Option<NodeIndex>) {
        let graph = self.graph();
        let before = self.repetitions[op as usize];
        if repetitions <= before {
            return;
        }
        self.repetitions[op as usize] = repetitions;
        if before == 0 {
            self.used_ops.push(op);
            self.pending.extend(&graph.inputs[op as usize]);
        }
        match graph.ops[op as usize] {
            Op::Logic => {}
            Op::Guess => self.guesses += 1,
            Op::Move(id) => {
                self.list(id, op, purpose);
                self.ledger.book(&mut self.exploration, op, repetitions - before);
            }
        }
    }

    fn list(&mut self, id: MoveId, op: OpIndex, purpose: Option<NodeIndex>) {
        let graph = self.graph();
        let repetitions = self.repetitions[op as usize];
        if let Some(place) = self.places[id.index()] {
            let planned = &mut self.plan[place as usize];
            planned.repetitions = planned.repetitions.max(repetitions);
            return;
        }
        let costs =
            graph.inputs[op as usize].iter().map(|&node| self.exploration.costs[node as usize]);
        self.places[id.index()] = Some(self.plan.len() as u32);
        self.plan.push(PlannedMove {
            id,
            repetitions,
            purpose,
            rank: costs.fold(0, u32::saturating_add),
        });
        if self.exploration.moves[id].part == Part::Start {
            self.pending.push(graph.happened(MoveId(id.0 + 1)));
        }
    }

    /// Whether the last relaxed plan drains the gauge of an inequality by more than it holds now.
    pub fn is_short_of(&self, fact: Fact) -> bool {
        self.graph().gauges.place(fact).is_some_and(|(gauge, _)| self.ledger.needs_supply(gauge))
    }
}
