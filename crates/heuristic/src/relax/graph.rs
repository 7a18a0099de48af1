//! The relaxed task as a graph of nodes, which stay true once reached, and operators between them.
//!
//! There is a node for each literal and each compound, and two for each split action: it is running,
//! and it has ended. There is an operator for each move, each conditional effect, each axiom, and
//! each way to satisfy a conjunction or a disjunction.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use talplan_tal::Clock;

use super::gauge::{Gain, Gauges, Push};
use crate::lists::Lists;
use crate::space::{Move, MoveId, Moves, Part};
use crate::task::*;

pub(crate) type NodeIndex = u32;
pub(super) type OpIndex = u32;

#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    /// A move, or one of its conditional effects.
    Move(MoveId),
    /// It follows at no cost.
    Logic,
    /// A derived atom turns false somehow. How is not worked out.
    Guess,
}

#[derive(Debug, Default)]
pub(crate) struct Graph {
    atoms: u32,
    compounds: u32,
    pub(super) nodes: usize,
    pub(super) ops: Vec<Op>,
    pub(super) inputs: Lists<NodeIndex>,
    pub(super) outputs: Lists<NodeIndex>,
    pub(super) pushes: Lists<Push>,
    /// Only for an operator with a varying gain.
    pub(super) updates: Lists<Update>,
    /// By node.
    pub(super) consumers: Lists<OpIndex>,
    achievers: Lists<MoveId>,
    pub(super) gauges: Gauges,
    /// By gauge, the moves that may raise it and that change no atom.
    refills: Lists<MoveId>,
    pub(super) goal: Vec<NodeIndex>,
    /// The nodes that some operator or the goal reads.
    pub(super) is_read: FixedBitSet,
    /// By move, what it adds to the metric, as far as that is known beforehand, and at least 0.
    pub(super) prices: Vec<f64>,
}

impl Graph {
    pub fn new(task: &Task, moves: &Moves) -> Graph {
        let (atoms, compounds) = (task.atom_count(), task.logic.compounds.len());
        let mut graph = Graph {
            atoms: atoms as u32,
            compounds: compounds as u32,
            nodes: 2 * atoms + compounds + if moves.has_parts { moves.list.len() } else { 0 },
            gauges: Gauges::new(task),
            prices: prices(task, moves),
            ..Graph::default()
        };
        graph.goal = task.goal_facts().map(|fact| graph.node(fact)).collect();
        graph.is_read = FixedBitSet::with_capacity(graph.nodes);
        graph.is_read.insert_range(2 * atoms..);
        let in_compounds = task.logic.compounds.iter().flat_map(|compound| match compound {
            Compound::All(parts) | Compound::Any(parts) => &parts[..],
            Compound::Inequality(_) => &[],
        });
        let in_actions =
            task.actions.iter().flat_map(|action| action.requirements().chain(action.tests()));
        let bodies = task.logic.axioms.iter().map(|axiom| axiom.body);
        for fact in in_compounds.copied().chain(in_actions).chain(bodies).chain(task.goal_facts()) {
            graph.is_read.insert(graph.node(fact) as usize);
        }
        moves.ids().for_each(|id| graph.add_move(task, moves, id));
        graph.add_logic(&task.logic);
        graph.link(moves);
        graph
    }

    #[inline]
    pub fn node(&self, fact: Fact) -> NodeIndex {
        match fact.kind() {
            FactKind::Literal(atom, true) => atom.0,
            FactKind::Literal(atom, false) => self.atoms + atom.0,
            FactKind::Compound(compound) => 2 * self.atoms + compound.0,
        }
    }

    /// The literal that a node stands for, if it is one.
    pub fn literal(&self, node: NodeIndex) -> Option<Fact> {
        (node < 2 * self.atoms).then(|| Fact::literal(AtomId(node % self.atoms), node < self.atoms))
    }

    /// The node that a start or an end has happened.
    pub(super) fn happened(&self, part: MoveId) -> NodeIndex {
        2 * self.atoms + self.compounds + part.0
    }

    pub fn achievers(&self, node: NodeIndex) -> &[MoveId] {
        &self.achievers[node as usize]
    }

    /// The moves that may help an inequality to hold, and that change no atom.
    pub fn refills(&self, fact: Fact) -> &[MoveId] {
        self.gauges.place(fact).map_or(&[], |(gauge, _)| &self.refills[gauge as usize])
    }

    /// The value of an inequality's gauge.
    pub fn reading(&self, fact: Fact, values: &Values) -> Option<f64> {
        let (gauge, _) = self.gauges.place(fact)?;
        Some(self.gauges.list[gauge as usize].expr.value(&values.numbers, 0.0))
    }

    pub fn price(&self, id: MoveId) -> f64 {
        self.prices[id.index()]
    }

    fn add_op(
        &mut self,
        op: Op,
        inputs: &[NodeIndex],
        outputs: &[NodeIndex],
        updates: &[&Update],
        needs: &[Fact],
    ) {
        self.ops.push(op);
        self.inputs.push(inputs.iter().copied());
        self.outputs
            .push(outputs.iter().copied().filter(|&node| self.is_read.contains(node as usize)));
        self.pushes.push(self.gauges.pushes(updates, needs));
        let varies =
            self.pushes[self.ops.len() - 1].iter().any(|push| matches!(push.gain, Gain::Varying));
        self.updates.push(updates.iter().filter(|_| varies).map(|&update| update.clone()));
    }

    fn add_move(&mut self, task: &Task, moves: &Moves, id: MoveId) {
        let Move { action, part } = moves[id];
        let action = &task[action];
        let happenings = match part {
            Part::Whole => &action.happenings()[..],
            Part::Start => &[&action.start],
            Part::End => &[&action.end],
        };
        let needs = &moves.needs[id.index()];
        let mut inputs: SmallVec<[_; 16]> = needs.iter().map(|&fact| self.node(fact)).collect();
        let mut outputs: SmallVec<[_; 16]> =
            moves.results[id.index()].iter().map(|&fact| self.node(fact)).collect();
        if part == Part::End {
            let invariant = action.invariant.iter().filter(|fact| !needs.contains(fact));
            inputs.extend(
                invariant.map(|&fact| self.node(fact)).chain([self.happened(MoveId(id.0 - 1))]),
            );
        }
        if part != Part::Whole {
            outputs.push(self.happened(id));
        }
        let updates: SmallVec<[_; 8]> =
            happenings.iter().flat_map(|part| &part.effects.updates).collect();
        self.add_op(Op::Move(id), &inputs, &outputs, &updates, needs);

        for (position, happening) in happenings.iter().enumerate() {
            // The start's own effects may satisfy the end's conditions, and be gone afterwards.
            let is_self_made = |fact| {
                let mut is_made = |leaf| {
                    !action.start.effects.updates.is_empty()
                        || action.start.possible_literals().any(|made| made == leaf)
                };
                position == 1 && task.logic.any_leaf(fact, &mut is_made)
            };
            for conditional in happening.conditionals.iter().filter(|part| part.when != Fact::FALSE)
            {
                let when = Some(self.node(conditional.when))
                    .filter(|node| !inputs.contains(node) && !is_self_made(conditional.when));
                let inputs: SmallVec<[_; 16]> = inputs.iter().copied().chain(when).collect();
                let outputs: SmallVec<[_; 8]> =
                    conditional.effects.literals.iter().map(|&fact| self.node(fact)).collect();
                let updates: SmallVec<[_; 8]> = conditional.effects.updates.iter().collect();
                self.add_op(Op::Move(id), &inputs, &outputs, &updates, needs);
            }
        }
    }

    fn add_logic(&mut self, logic: &Logic) {
        for (index, compound) in logic.compounds.iter().enumerate() {
            let node = [self.node(Fact::compound(CompoundId::new(index)))];
            match compound {
                Compound::All(parts) => {
                    let inputs: Vec<_> = parts.iter().map(|&part| self.node(part)).collect();
                    self.add_op(Op::Logic, &inputs, &node, &[], &[]);
                }
                Compound::Any(parts) => {
                    parts.iter().for_each(|&part| {
                        self.add_op(Op::Logic, &[self.node(part)], &node, &[], &[])
                    });
                }
                Compound::Inequality(test) if test.uses_elapsed() => {
                    self.add_op(Op::Logic, &[], &node, &[], &[])
                }
                Compound::Inequality(_) => {}
            }
        }
        for axiom in &logic.axioms {
            let [holds, fails] =
                [true, false].map(|truth| self.node(Fact::literal(axiom.head, truth)));
            self.add_op(Op::Logic, &[self.node(axiom.body)], &[holds], &[], &[]);
            if self.is_read.contains(fails as usize) {
                self.add_op(Op::Guess, &[], &[fails], &[], &[]);
            }
        }
    }

    fn link(&mut self, moves: &Moves) {
        let reads = self.inputs.entries().map(|(op, &node)| (node as usize, op as OpIndex));
        self.consumers = Lists::grouped(self.nodes, reads);
        let results =
            moves.results.entries().map(|(id, &fact)| (self.node(fact) as usize, MoveId::new(id)));
        self.achievers = Lists::grouped(self.nodes, results);
        let refills = self.pushes.entries().filter_map(|(op, push)| {
            let Op::Move(id) = self.ops[op] else { return None };
            let is_quiet =
                moves.results[id.index()].iter().all(|fact| moves.needs[id.index()].contains(fact));
            (is_quiet && !matches!(push.gain, Gain::By(by) if by < 0.0))
                .then_some((push.gauge as usize, id))
        });
        self.refills = Lists::grouped(self.gauges.list.len(), refills);
    }
}

fn prices(task: &Task, moves: &Moves) -> Vec<f64> {
    let cost = task.cost.linear().unwrap_or(Linear { elapsed: 1.0, ..Linear::default() });
    let numbers = &task.initial.numbers;
    let price = |&Move { action, part }: &Move| {
        let action = &task[action];
        if part == Part::End || action.is_timed() {
            return 0.0;
        }
        let duration =
            action.length.span(numbers).map_or(0.0, |span| span.min as f64 * task.clock.tick());
        let shifts = action.possible_updates().filter(|update| !update.assigns);
        let paid = shifts
            .map(|update| cost.weight(update.number) * update.amount.value(numbers, duration));
        let time = if task.clock == Clock::Steps { 1.0 } else { duration };
        (cost.elapsed * time + paid.filter(|paid| paid.is_finite()).sum::<f64>()).max(0.0)
    };
    moves.list.iter().map(price).collect()
}
