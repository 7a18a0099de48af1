//! Finds the relaxed operators whose last window closes before they could be ready.
//!
//! Each node gets a lower bound on the tick at which it can come about, starting from when the atoms
//! that hold now were written. Numbers are taken to be no obstacle.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use talplan_tal::Tick;

use super::explore::Counter;
use super::graph::{Graph, NodeIndex, Op, OpIndex};
use crate::space::{Moves, Part, State};
use crate::task::{ActionId, Compound, CompoundId, Fact, Span, Task};

/// How an operator's outputs follow its inputs in time.
#[derive(Clone, Copy, Default)]
struct Pace {
    /// Whose windows it must start in.
    action: Option<ActionId>,
    /// How long before its last input it may start.
    lead: Tick,
    /// How long after its start an output comes, unless the start makes it.
    delay: Tick,
}

pub(super) struct Deadlines {
    paces: Vec<Pace>,
    /// The operators that have a last window.
    mortal: Vec<OpIndex>,
    inequalities: Vec<NodeIndex>,
    waiting: Vec<u32>,
    is_timely: Vec<bool>,
    ticks: Vec<Tick>,
    queue: BinaryHeap<Reverse<(Tick, NodeIndex)>>,
}

impl Deadlines {
    /// `None` if no action has a deadline.
    pub fn new(task: &Task, moves: &Moves, graph: &Graph) -> Option<Deadlines> {
        if !task.traits.timed {
            return None;
        }
        let pace = |(index, op): (usize, &Op)| {
            let Op::Move(id) = *op else { return Pace::default() };
            let action = &task[moves[id].action];
            if moves[id].part == Part::End {
                return Pace::default();
            }
            let span = action.length.known().unwrap_or(Span::ALWAYS);
            let is_conditional = graph.inputs[index].len() > moves.needs[id.index()].len();
            let waits = moves[id].part == Part::Whole
                && (is_conditional || !action.end.condition.is_empty());
            let is_prompt = !action.start.conditionals.is_empty();
            Pace {
                action: Some(moves[id].action),
                lead: if waits { span.max } else { 0 },
                delay: if is_prompt { 0 } else { span.min },
            }
        };
        let paces: Vec<_> = graph.ops.iter().enumerate().map(pace).collect();
        let is_mortal = |&op: &OpIndex| {
            let windows =
                paces[op as usize].action.and_then(|action| task[action].windows.as_deref());
            windows.is_some_and(|windows| windows.iter().all(|window| window.bound().is_some()))
        };
        let mortal: Vec<_> = (0..paces.len() as OpIndex).filter(is_mortal).collect();
        let compounds = task.logic.compounds.iter().enumerate();
        let inequalities =
            compounds.filter(|(_, compound)| matches!(compound, Compound::Inequality(_)));
        (!mortal.is_empty()).then(|| Deadlines {
            mortal,
            inequalities: inequalities
                .map(|(index, _)| graph.node(Fact::compound(CompoundId::new(index))))
                .collect(),
            waiting: vec![0; paces.len()],
            is_timely: vec![false; paces.len()],
            ticks: vec![0; graph.nodes],
            queue: BinaryHeap::new(),
            paces,
        })
    }

    /// Keeps the late operators from ever firing, and returns the work done.
    pub fn block_late_ops(
        &mut self,
        task: &Task,
        graph: &Graph,
        state: &State,
        holding: &[NodeIndex],
        counters: &mut [Counter],
    ) -> u64 {
        self.ticks.fill(Tick::MAX);
        self.is_timely.fill(false);
        self.waiting
            .iter_mut()
            .zip(&*counters)
            .for_each(|(waiting, counter)| *waiting = counter.waiting);
        for &node in holding {
            let variable = task.atom_variables.get(node as usize).copied().flatten();
            self.offer(
                node,
                variable.map_or(0, |variable| state.timing.frontier.last_write(variable)),
            );
        }
        for position in 0..self.inequalities.len() {
            self.offer(self.inequalities[position], 0);
        }
        for op in (0..counters.len()).filter(|&op| counters[op].waiting == 0) {
            self.fire(task, graph, op, 0);
        }
        let mut work = (counters.len() / 2 + 4 * holding.len()) as u64;
        while let Some(Reverse((tick, node))) = self.queue.pop() {
            if tick > self.ticks[node as usize] {
                continue;
            }
            // Settled: an operator with a lead must not bring it back.
            self.ticks[node as usize] = Tick::MIN;
            work += 6 + graph.consumers[node as usize].len() as u64;
            for &op in &graph.consumers[node as usize] {
                self.waiting[op as usize] -= 1;
                if self.waiting[op as usize] == 0 {
                    self.fire(task, graph, op as usize, tick);
                }
            }
        }
        for &op in self.mortal.iter().filter(|&&op| !self.is_timely[op as usize]) {
            counters[op as usize].waiting += 1;
        }
        work
    }

    fn fire(&mut self, task: &Task, graph: &Graph, op: usize, ready: Tick) {
        let pace = self.paces[op];
        let action = pace.action.map(|action| &task[action]);
        let windows =
            action.and_then(|action| action.windows.as_deref()).unwrap_or(&[Span::ALWAYS]);
        let earliest = (ready - pace.lead).max(0);
        let Some(window) = windows.get(windows.partition_point(|window| window.max < earliest))
        else {
            return;
        };
        self.is_timely[op] = true;
        let start = earliest.max(window.min);
        let early = action.map_or(&[][..], |action| &action.start.effects.literals);
        for &node in &graph.outputs[op] {
            let is_early = graph.literal(node).is_some_and(|literal| early.contains(&literal));
            self.offer(node, if is_early { start } else { start + pace.delay });
        }
    }

    fn offer(&mut self, node: NodeIndex, tick: Tick) {
        if tick < self.ticks[node as usize] {
            self.ticks[node as usize] = tick;
            self.queue.push(Reverse((tick, node)));
        }
    }
}
