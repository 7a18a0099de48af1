//! Works out how costly each node of the relaxed task is to reach, and by which operator.
//!
//! An operator costs its own weight plus the costs of its inputs. A threshold costs as many
//! repetitions of an operator as its gain takes to get there. An operator whose gain depends on the
//! state may reach any threshold, at a penalty if it would not do so now.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::deadline::Deadlines;
use super::gauge::{Gain, Push};
use super::graph::{Graph, NodeIndex, Op, OpIndex};
use super::weighting::Weighting;
use crate::space::{MoveId, Moves, State};
use crate::task::{Reading, Task, Update};

pub(super) const UNREACHED: u32 = u32::MAX;

/// Costs stop growing here, so that sums of them cannot overflow.
const CEILING: u32 = 1 << 30;

/// Repetitions beyond this many are not counted.
pub(super) const MOST_REPETITIONS: u32 = 10_000;

#[derive(Clone, Copy)]
pub(super) struct Counter {
    /// How many inputs have not been reached.
    pub waiting: u32,
    /// Its weight, plus the costs of the inputs that have.
    pub cost: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Support {
    pub op: OpIndex,
    pub repetitions: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Reservoir {
    /// The gauge's value now; 0 if it has none.
    pub value: f64,
    /// The position of the first threshold that does not hold now.
    first_unmet: usize,
    /// The largest steady gain offered so far, and the cost of its operator.
    best: (f64, u32),
    /// The first operator found that raises it, and by how much.
    pub source: Option<(OpIndex, f64)>,
}

pub(super) struct Exploration<'t> {
    pub task: &'t Task,
    pub moves: &'t Moves,
    pub graph: &'t Graph,
    /// By node; 0 for one that holds now.
    pub costs: Vec<u32>,
    /// By node; `None` for one that holds now or is unreached.
    pub supports: Vec<Option<Support>>,
    pub counters: Vec<Counter>,
    pub reservoirs: Vec<Reservoir>,
    fresh_counters: Vec<Counter>,
    unconditional: Vec<OpIndex>,
    negative_nodes: Vec<NodeIndex>,
    pub is_goal: FixedBitSet,
    /// The relaxed plan may ask for more than the goal's own supports.
    runs_to_the_end: bool,
    scarcity: f64,
    cost_per_tick: f64,
    deadlines: Option<Deadlines>,
    holding: Vec<NodeIndex>,
    queue: BinaryHeap<Reverse<u64>>,
    numbers: Vec<f64>,
    pub work: u64,
}

impl<'t> Exploration<'t> {
    pub fn new(
        task: &'t Task,
        moves: &'t Moves,
        graph: &'t Graph,
        weighting: Weighting,
        rng: &mut fastrand::Rng,
    ) -> Self {
        let weights = weighting.weights(graph, rng).into_iter().enumerate();
        let counter = |(op, cost)| Counter { waiting: graph.inputs[op].len() as u32, cost };
        let counters: Vec<_> = weights.map(counter).collect();
        let atoms = task.atom_count();
        Exploration {
            task,
            moves,
            graph,
            costs: vec![UNREACHED; graph.nodes],
            supports: vec![None; graph.nodes],
            reservoirs: vec![Reservoir::default(); graph.gauges.list.len()],
            unconditional: (0..counters.len() as OpIndex)
                .filter(|&op| counters[op as usize].waiting == 0)
                .collect(),
            fresh_counters: counters.clone(),
            counters,
            negative_nodes: (atoms..2 * atoms)
                .filter(|&node| graph.is_read.contains(node))
                .map(|node| node as NodeIndex)
                .collect(),
            is_goal: graph.goal.iter().map(|&node| node as usize).collect(),
            runs_to_the_end: moves.has_parts
                || graph.pushes.entries().any(|(_, push)| push.floor.is_some()),
            scarcity: weighting.cost_per_share(),
            cost_per_tick: weighting.cost_per_tick(task),
            deadlines: Deadlines::new(task, moves, graph),
            holding: Vec::new(),
            queue: BinaryHeap::new(),
            numbers: Vec::new(),
            work: 0,
        }
    }

    pub fn keep_only(&mut self, is_kept: impl Fn(MoveId) -> bool) {
        for (op, counter) in self.graph.ops.iter().zip(&mut self.fresh_counters) {
            counter.waiting += u32::from(matches!(*op, Op::Move(id) if !is_kept(id)));
        }
    }

    pub fn explore(&mut self, state: &State) {
        self.reset(state);
        if let Some(deadlines) = &mut self.deadlines {
            self.work += deadlines.block_late_ops(
                self.task,
                self.graph,
                state,
                &self.holding,
                &mut self.counters,
            );
        }
        let mut goals_left = self.is_goal.count_ones(..);
        for position in 0..self.unconditional.len() {
            let op = self.unconditional[position];
            if self.counters[op as usize].waiting == 0 {
                self.fire(op);
            }
        }
        for position in 0..self.holding.len() {
            let node = self.holding[position];
            goals_left -= usize::from(self.is_goal.contains(node as usize));
            self.settle(node, self.wait_for(node, state));
        }
        while let Some(Reverse(entry)) =
            self.queue.pop().filter(|_| goals_left > 0 || self.runs_to_the_end)
        {
            let (cost, node) = ((entry >> 32) as u32, entry as NodeIndex);
            self.work += 5;
            if cost == self.costs[node as usize] {
                goals_left -= usize::from(self.is_goal.contains(node as usize));
                self.settle(node, cost);
            }
        }
    }

    /// What it costs to use a node that holds in the sequence, but only late in the schedule.
    fn wait_for(&self, node: NodeIndex, state: &State) -> u32 {
        match self.task.atom_variables.get(node as usize) {
            Some(&Some(variable)) if self.cost_per_tick > 0.0 => {
                ((state.timing.frontier.last_write(variable) as f64 * self.cost_per_tick) as u32)
                    .min(CEILING)
            }
            _ => 0,
        }
    }

    fn reset(&mut self, state: &State) {
        let (graph, values) = (self.graph, &state.values);
        self.costs.fill(UNREACHED);
        self.supports.fill(None);
        self.counters.copy_from_slice(&self.fresh_counters);
        self.queue.clear();
        self.numbers.clone_from(&values.numbers);
        self.holding.clear();
        self.holding.extend(values.atoms.ones().map(|atom| atom as NodeIndex));
        let atoms = self.task.atom_count();
        self.holding.extend(
            self.negative_nodes
                .iter()
                .filter(|&&node| !values.atoms.contains(node as usize - atoms)),
        );
        for running in &state.timing.running {
            self.holding.push(graph.happened(running.start));
        }
        for (gauge, reservoir) in graph.gauges.list.iter().zip(&mut self.reservoirs) {
            let value = gauge.expr.value(&values.numbers, 0.0);
            let mut first_unmet = gauge.thresholds.len();
            for (position, &(fact, _)) in gauge.thresholds.iter().enumerate() {
                if self.task.logic.holds(fact, values, Reading::default()) {
                    self.holding.push(graph.node(fact));
                } else {
                    first_unmet = first_unmet.min(position);
                }
            }
            let value = if value.is_nan() { 0.0 } else { value };
            *reservoir = Reservoir { value, first_unmet, best: (0.0, 0), source: None };
            self.work += 1 + gauge.thresholds.len() as u64;
        }
        self.holding.iter().for_each(|&node| self.costs[node as usize] = 0);
        self.work += (20 + graph.nodes / 16 + graph.ops.len() / 16 + self.holding.len()) as u64;
    }

    #[inline]
    fn settle(&mut self, node: NodeIndex, cost: u32) {
        let consumers = &self.graph.consumers[node as usize];
        self.work += consumers.len() as u64 / 4;
        for &op in consumers {
            let counter = &mut self.counters[op as usize];
            counter.cost = (counter.cost + cost).min(CEILING);
            counter.waiting -= 1;
            if counter.waiting == 0 {
                self.fire(op);
            }
        }
    }

    #[inline]
    fn fire(&mut self, op: OpIndex) {
        let (graph, mut cost) = (self.graph, self.counters[op as usize].cost);
        self.work += 1;
        if self.scarcity > 0.0 {
            cost = (cost + (self.scarcity * self.share_used(op)) as u32).min(CEILING);
        }
        for &node in &graph.outputs[op as usize] {
            self.offer(node, cost, Support { op, repetitions: 1 });
        }
        if !self.reservoirs.is_empty() {
            graph.pushes[op as usize].iter().for_each(|&push| self.push(op, cost, push));
        }
    }

    /// How much of what is left an operator drains, summed over gauges.
    fn share_used(&self, op: OpIndex) -> f64 {
        let share = |push: &Push| match (push.gain, push.floor) {
            (Gain::By(by), Some(floor)) => {
                -by / (self.reservoirs[push.gauge as usize].value - floor.value).max(-by)
            }
            _ => 0.0,
        };
        self.graph.pushes[op as usize].iter().map(share).sum()
    }

    #[inline]
    fn offer(&mut self, node: NodeIndex, cost: u32, support: Support) {
        if cost < self.costs[node as usize] {
            self.costs[node as usize] = cost;
            self.supports[node as usize] = Some(support);
            self.queue.push(Reverse(u64::from(cost) << 32 | u64::from(node)));
        }
    }

    fn push(&mut self, op: OpIndex, cost: u32, push: Push) {
        let graph = self.graph;
        let reservoir = self.reservoirs[push.gauge as usize];
        let unmet = &graph.gauges.list[push.gauge as usize].thresholds[reservoir.first_unmet..];
        if matches!(push.gain, Gain::By(by) if by <= 0.0)
            || unmet.is_empty() && reservoir.source.is_some()
        {
            return;
        }
        let after = match push.gain {
            Gain::By(by) if by <= reservoir.best.0 && cost >= reservoir.best.1 => return,
            Gain::By(by) => {
                self.reservoirs[push.gauge as usize].best = (by, cost);
                reservoir.value + by
            }
            Gain::To(value) => value,
            Gain::Varying => self.simulate(op, push.gauge),
        };
        if reservoir.source.is_none() {
            let supply = self.supply(push, after);
            self.reservoirs[push.gauge as usize].source = (supply > 0.0).then_some((op, supply));
        }
        let weight = self.fresh_counters[op as usize].cost;
        self.work += 1 + unmet.len() as u64;
        for &(fact, level) in unmet {
            let (repetitions, penalty) = match push.gain {
                Gain::By(by) => {
                    (level.repetitions(reservoir.value, by).clamp(1, MOST_REPETITIONS), 0)
                }
                Gain::To(_) if !level.may_be_met_by(after) => break,
                _ if level.is_met_by(after) => (1, 0),
                _ if after > reservoir.value => (1, weight),
                _ => (1, 4 * weight),
            };
            let total =
                cost.saturating_add(weight.saturating_mul(repetitions - 1)).saturating_add(penalty);
            self.offer(graph.node(fact), total.min(CEILING), Support { op, repetitions });
        }
    }

    /// How much one use of an operator adds to what a plan can draw from a gauge.
    fn supply(&self, push: Push, after: f64) -> f64 {
        match push.gain {
            Gain::By(by) => by,
            Gain::To(value) => {
                (value - self.graph.gauges.list[push.gauge as usize].thresholds[0].1.value).max(0.0)
            }
            Gain::Varying if after >= self.reservoirs[push.gauge as usize].value => f64::INFINITY,
            Gain::Varying => 0.0,
        }
    }

    pub fn supply_of(&mut self, op: OpIndex, push: Push) -> f64 {
        let after =
            if matches!(push.gain, Gain::Varying) { self.simulate(op, push.gauge) } else { 0.0 };
        self.supply(push, after)
    }

    /// A gauge's value, were the operator's updates made now, in the longest time that it can take.
    fn simulate(&mut self, op: OpIndex, gauge: u32) -> f64 {
        let updates = &self.graph.updates[op as usize];
        let elapsed = match self.graph.ops[op as usize] {
            Op::Move(id) if self.task[self.moves[id].action].reads_duration => {
                let span = self.task[self.moves[id].action].length.span(&self.numbers);
                span.map_or(0.0, |span| span.max as f64 * self.task.clock.tick())
            }
            _ => 0.0,
        };
        let read = |update: &Update| {
            (self.numbers[update.number.index()], update.amount.value(&self.numbers, elapsed))
        };
        let before: SmallVec<[_; 8]> = updates.iter().map(read).collect();
        for (update, &(_, amount)) in updates.iter().zip(&before) {
            let number = &mut self.numbers[update.number.index()];
            *number = if update.assigns { amount } else { *number + amount };
        }
        let after = self.graph.gauges.list[gauge as usize].expr.value(&self.numbers, 0.0);
        updates
            .iter()
            .zip(&before)
            .for_each(|(update, &(old, _))| self.numbers[update.number.index()] = old);
        self.work += 2 + 2 * updates.len() as u64;
        after
    }
}
