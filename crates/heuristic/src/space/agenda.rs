//! Which goals must be undone before another can be met, as a tower must come down before a block
//! can go under it. A goal that holds too early is no progress.

use fixedbitset::FixedBitSet;
use smallvec::{SmallVec, smallvec};

use super::Moves;
use crate::lists::Lists;
use crate::task::{Fact, Reading, Task, Values};

#[derive(Debug, Default)]
pub(crate) struct Agenda {
    /// By position in the goal, the conjuncts that no move which meets this one leaves true.
    /// It has no lists at all if they would all be empty.
    undone_by: Lists<usize>,
}

impl Agenda {
    /// `companions` has, for each atom, the atoms that can hold together with it.
    pub fn new(task: &Task, moves: &Moves, companions: &[FixedBitSet]) -> Agenda {
        let goal_atoms: Vec<_> = task.goal_facts().map(|fact| Some(fact.atom()?.index())).collect();
        let mut survivors = vec![None::<FixedBitSet>; task.atom_count()];
        goal_atoms.iter().flatten().for_each(|&atom| survivors[atom] = Some(FixedBitSet::new()));
        for id in moves.ids() {
            let adds =
                || moves.results[id.index()].iter().filter_map(|fact| Some(fact.atom()?.index()));
            if adds().all(|atom| survivors[atom].is_none()) {
                continue;
            }
            let mut after = FixedBitSet::with_capacity(task.atom_count());
            after.insert_range(..);
            let needs = moves.needs[id.index()].iter().filter_map(|fact| fact.atom());
            needs.for_each(|atom| after.intersect_with(&companions[atom.index()]));
            moves.results[id.index()]
                .iter()
                .filter_map(|fact| fact.negation()?.atom())
                .for_each(|atom| after.remove(atom.index()));
            after.extend(adds());
            for atom in adds() {
                survivors[atom].iter_mut().for_each(|survivors| survivors.union_with(&after));
            }
        }
        let mut undone_by = Lists::default();
        for own in &goal_atoms {
            let survivors = own
                .and_then(|atom| survivors[atom].as_ref())
                .filter(|survivors| !survivors.is_empty());
            let is_undone = |&other: &usize| {
                goal_atoms[other]
                    .zip(survivors)
                    .is_some_and(|(atom, survivors)| !survivors.contains(atom))
            };
            undone_by.push((0..goal_atoms.len()).filter(is_undone));
        }
        if undone_by.entries().next().is_none() { Agenda::default() } else { Agenda { undone_by } }
    }

    pub fn is_empty(&self) -> bool {
        self.undone_by.len() == 0
    }

    /// Visits each conjunct that meeting some unmet one will undo: its position, and whether it holds.
    pub fn for_each_deferred(
        &self,
        task: &Task,
        values: &Values,
        mut visit: impl FnMut(usize, bool),
    ) {
        if self.is_empty() {
            return;
        }
        let holds = |fact: Fact| task.logic.holds(fact, values, Reading::default());
        let holding: SmallVec<[bool; 256]> = task.goal_facts().map(holds).collect();
        let mut is_deferred: SmallVec<[bool; 256]> = smallvec![false; holding.len()];
        let mut open: SmallVec<[usize; 128]> =
            (0..holding.len()).filter(|&goal| !holding[goal]).collect();
        while let Some(goal) = open.pop() {
            for &undone in &self.undone_by[goal] {
                if !std::mem::replace(&mut is_deferred[undone], true) {
                    open.extend(holding[undone].then_some(undone));
                    visit(undone, holding[undone]);
                }
            }
        }
    }

    /// How many of the goal's conjuncts hold too early.
    pub fn premature(&self, task: &Task, values: &Values) -> u32 {
        let mut count = 0;
        self.for_each_deferred(task, values, |_, holds| count += u32::from(holds));
        count
    }
}
