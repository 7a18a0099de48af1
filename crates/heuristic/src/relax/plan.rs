//! Draws a relaxed plan from an exploration, and estimates from it how far the goal is.
//!
//! The plan takes each needed node's best support. Then it balances its books: where its moves
//! together drain a gauge further than their own conditions allow, it adds the cheapest move that
//! refills it, with what that move needs, or a penalty if there is none.

use super::explore::{Exploration, MOST_REPETITIONS, Support, UNREACHED, Weighting};
use super::gauge::{Gain, Level};
use super::graph::{Graph, NodeIndex, Op, OpIndex};
use crate::space::{Grain, MoveId, Part, Space, State};
use crate::task::{Fact, Task};

/// How often one gauge is refilled in a plan. Refills can drain each other in a circle.
const REFILLS: u8 = 4;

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

/// What the plan does to one gauge.
#[derive(Clone, Copy, Default)]
struct Account {
    net: f64,
    drained: f64,
    drains: u32,
    /// The least that the last drain can leave, and the least that the goal accepts.
    floor: Option<Level>,
    target: Option<Level>,
    refills: u8,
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
    is_needed: fixedbitset::FixedBitSet,
    pending: Vec<NodeIndex>,
    accounts: Vec<Account>,
    unchecked: Vec<u32>,
    guesses: u32,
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
            is_needed: fixedbitset::FixedBitSet::with_capacity(graph.nodes),
            pending: Vec::new(),
            accounts: vec![Account::default(); graph.gauges.list.len()],
            unchecked: Vec::new(),
            guesses: 0,
        }
    }

    /// Without the moves that a space knows to lead nowhere.
    pub fn within(space: &Space<'t>, weighting: Weighting, rng: &mut fastrand::Rng) -> Self {
        let mut relaxation = Relaxation::new(space.task, space.policy.grain, weighting, rng);
        if let Some(pairs) = space.pairs {
            relaxation.exploration.keep_only(|id| pairs.is_useful(id));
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
        for (gauge, level) in
            self.exploration.task.goal_facts().filter_map(|fact| graph.gauges.place(fact))
        {
            self.accounts[gauge as usize].target = Some(level);
        }
        self.support_pending();
        while let Some(gauge) = self.unchecked.pop() {
            self.refill(gauge as usize);
        }
        self.plan.iter().for_each(|planned| self.places[planned.id.index()] = None);
        self.plan.sort_by_key(|planned| planned.rank);
        self.exploration.work += 12 * self.used_ops.len() as u64;
        let moves =
            self.plan.iter().map(|planned| planned.repetitions).fold(0, u32::saturating_add);
        let price = self
            .plan
            .iter()
            .map(|planned| graph.price(planned.id) * f64::from(planned.repetitions))
            .sum();
        let extras = [self.guesses, self.shortage(), self.unmeasured_way()];
        Some(Estimate { distance: extras.into_iter().fold(moves, u32::saturating_add), price })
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

    fn clear(&mut self) {
        self.used_ops.drain(..).for_each(|op| self.repetitions[op as usize] = 0);
        self.plan.clear();
        self.is_needed.clear();
        self.pending.clear();
        self.accounts.fill(Account::default());
        self.guesses = 0;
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
                self.book(op, repetitions - before);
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

    fn book(&mut self, op: OpIndex, times: u32) {
        for &push in &self.graph().pushes[op as usize] {
            let mut supply = self.exploration.supply_of(op, push) * f64::from(times);
            if supply > 0.0
                && !matches!(push.gain, Gain::By(_))
                && self.runs_dry_before(op, push.gauge)
            {
                supply = 0.0;
                self.accounts[push.gauge as usize].refills = REFILLS;
            }
            let account = &mut self.accounts[push.gauge as usize];
            account.net += supply;
            if supply < 0.0 {
                account.drained -= supply;
                account.drains += times;
                account.floor = [account.floor, push.floor]
                    .into_iter()
                    .flatten()
                    .min_by(|a, b| a.value.total_cmp(&b.value));
                self.unchecked.push(push.gauge);
            }
        }
    }

    /// Whether the chain of costliest supports behind a refill drains more than the gauge holds.
    fn runs_dry_before(&self, refill: OpIndex, gauge: u32) -> bool {
        let Exploration { graph, costs, supports, reservoirs, .. } = &self.exploration;
        let supporter = |&op: &OpIndex| {
            let costliest =
                graph.inputs[op as usize].iter().max_by_key(|&&node| costs[node as usize])?;
            Some(supports[*costliest as usize]?.op)
        };
        let chain = std::iter::successors(Some(refill), supporter).take(graph.nodes);
        let mut left = reservoirs[gauge as usize].value;
        chain.flat_map(|op| &graph.pushes[op as usize]).any(|push| match (push.gain, push.floor) {
            (Gain::By(by), Some(floor)) if push.gauge == gauge => {
                left += by;
                !floor.is_met_by(left)
            }
            _ => false,
        })
    }

    /// Whether the last relaxed plan drains the gauge of an inequality by more than it holds now.
    pub fn is_short_of(&self, fact: Fact) -> bool {
        self.graph().gauges.place(fact).is_some_and(|(gauge, _)| {
            let account = &self.accounts[gauge as usize];
            let left = self.exploration.reservoirs[gauge as usize].value - account.drained;
            account.floor.is_some_and(|floor| !floor.is_met_by(left))
        })
    }

    /// The level that the plan leaves a gauge short of, and the value that it leaves it at.
    fn shortfall(&self, gauge: usize) -> Option<(Level, f64)> {
        let account = &self.accounts[gauge];
        let left = self.exploration.reservoirs[gauge].value + account.net;
        let level = account.target.or(account.floor).filter(|_| account.drains > 0)?;
        (!level.is_met_by(left)).then_some((level, left))
    }

    fn refill(&mut self, gauge: usize) {
        let Some((level, left)) = self.shortfall(gauge) else { return };
        let Some((op, supply)) = self.exploration.reservoirs[gauge].source else { return };
        if self.accounts[gauge].refills < REFILLS {
            self.accounts[gauge].refills += 1;
            let more = level.repetitions(left, supply).clamp(1, MOST_REPETITIONS);
            self.include(Support { op, repetitions: self.repetitions[op as usize] + more }, None);
            self.support_pending();
        }
    }

    /// A penalty for each drain that nothing makes up for.
    fn shortage(&self) -> u32 {
        let unpaid = |(gauge, account): (usize, &Account)| {
            let (level, left) = self.shortfall(gauge)?;
            Some(
                2 * level
                    .repetitions(left, account.drained / f64::from(account.drains))
                    .clamp(1, MOST_REPETITIONS),
            )
        };
        self.accounts.iter().enumerate().filter_map(unpaid).fold(0, u32::saturating_add)
    }
}
