//! Which pairs of atoms can hold together on the way from the initial state to the goal.
//!
//! The pairs that can be reached are found forwards, and those of them from which the goal can be
//! reached are found backwards, by fixed points that look at two atoms at a time (h²). A state with
//! any other pair is a dead end, which the relaxation may not see until many moves later.

use fixedbitset::FixedBitSet;

use super::agenda::Agenda;
use super::{MoveId, Moves};
use crate::task::{Fact, FactKind, Task, Values};

/// Beyond this many atoms the tables would be too large.
const MOST_ATOMS: usize = 8000;

/// The work after which a fixed point is given up.
const MOST_WORK: u64 = 15_000_000;

#[derive(Debug)]
pub(crate) struct Pairs {
    viable: Table,
    /// The moves that can be part of a plan.
    useful: FixedBitSet,
    pub agenda: Agenda,
}

/// A symmetric relation. An atom is paired with itself if it can hold at all.
#[derive(Debug)]
struct Table {
    rows: Vec<FixedBitSet>,
    atoms: FixedBitSet,
}

/// The atoms of one move.
struct Outline {
    needs: Vec<usize>,
    adds: Vec<usize>,
    deletes: Vec<usize>,
}

impl Table {
    /// Pairs each of the atoms with those of them that `partners` allows it.
    fn new<'a>(atoms: FixedBitSet, partners: impl Fn(usize) -> &'a FixedBitSet) -> Table {
        let row = |atom| {
            if atoms.contains(atom) {
                &atoms & partners(atom)
            } else {
                FixedBitSet::with_capacity(atoms.len())
            }
        };
        Table { rows: (0..atoms.len()).map(row).collect(), atoms }
    }

    /// Finds the atoms that are paired with all of a group, and tells whether the group's own are.
    fn partners(
        &self,
        group: impl Iterator<Item = usize> + Clone,
        partners: &mut FixedBitSet,
    ) -> bool {
        if !group.clone().all(|atom| self.atoms.contains(atom)) {
            return false;
        }
        partners.clone_from(&self.atoms);
        group.clone().for_each(|atom| partners.intersect_with(&self.rows[atom]));
        group.into_iter().all(|atom| partners.contains(atom))
    }

    /// Tells whether any pair is new.
    fn pair(&mut self, atom: usize, partners: &FixedBitSet) -> bool {
        if partners.is_subset(&self.rows[atom]) {
            return false;
        }
        let new: Vec<_> = partners.difference(&self.rows[atom]).collect();
        self.rows[atom].union_with(partners);
        new.into_iter().for_each(|partner| self.rows[partner].insert(atom));
        self.atoms.insert(atom);
        true
    }
}

impl Outline {
    fn new(moves: &Moves, id: MoveId) -> Outline {
        let atoms = |facts: &[Fact], wanted| {
            let atom = |fact: &Fact| match fact.kind() {
                FactKind::Literal(atom, truth) if truth == wanted => Some(atom.index()),
                _ => None,
            };
            facts.iter().filter_map(atom).collect()
        };
        let (needs, results) = (&moves.needs[id.index()], &moves.results[id.index()]);
        Outline {
            needs: atoms(needs, true),
            adds: atoms(results, true),
            deletes: atoms(results, false),
        }
    }
}

/// Visits all the moves over and over until that changes nothing.
fn settle(
    outlines: &[Outline],
    work_per_round: u64,
    mut visit: impl FnMut(usize, &Outline) -> bool,
) -> Option<()> {
    let mut round =
        || outlines.iter().enumerate().filter(|&(index, outline)| visit(index, outline)).count();
    (0..MOST_WORK / work_per_round).any(|_| round() == 0).then_some(())
}

/// The pairs that can be reached.
fn forwards(task: &Task, outlines: &[Outline], work_per_round: u64) -> Option<Table> {
    let mut reachable = Table::new(task.initial.atoms.clone(), |_| &task.initial.atoms);
    let mut after = FixedBitSet::new();
    settle(outlines, work_per_round, |_, Outline { needs, adds, deletes }| {
        if !reachable.partners(needs.iter().copied(), &mut after) {
            return false;
        }
        deletes.iter().for_each(|&atom| after.remove(atom));
        after.extend(adds.iter().copied());
        adds.iter().filter(|&&atom| reachable.pair(atom, &after)).count() > 0
    })?;
    Some(reachable)
}

/// The reachable pairs from which the goal can be reached, and the moves that lead to them.
fn backwards(
    task: &Task,
    outlines: &[Outline],
    work_per_round: u64,
    reachable: &Table,
) -> Option<(Table, FixedBitSet)> {
    let [mut before, mut after, mut partners] =
        [(); 3].map(|()| FixedBitSet::with_capacity(task.atom_count()));
    let goal: Vec<_> = task.goal_facts().filter_map(|fact| Some(fact.atom()?.index())).collect();
    if !reachable.partners(goal.iter().copied(), &mut after) {
        after.clear();
    }
    let mut viable = Table::new(after.clone(), |atom| &reachable.rows[atom]);
    let mut useful = FixedBitSet::with_capacity(outlines.len());
    settle(outlines, work_per_round, |index, Outline { needs, adds, deletes }| {
        let left_true = needs.iter().filter(|atom| !deletes.contains(atom)).chain(adds).copied();
        if !(viable.partners(left_true, &mut after)
            && reachable.partners(needs.iter().copied(), &mut before))
        {
            return false;
        }
        useful.insert(index);
        // An atom that the move leaves alone was true before it only if it is true after it.
        let involved = needs.iter().chain(adds).chain(deletes).copied();
        after.extend(involved.clone());
        before.intersect_with(&after);
        let mut pair = |&atom: &usize| {
            partners.clone_from(&before);
            partners.intersect_with(&reachable.rows[atom]);
            viable.pair(atom, &partners)
        };
        involved.filter(|&atom| before.contains(atom)).filter(&mut pair).count() > 0
    })?;
    Some((viable, useful))
}

impl Pairs {
    /// The work of visiting each move once.
    pub fn work_per_round(task: &Task, moves: &Moves) -> u64 {
        (1 + moves.list.len() * (8 + task.atom_count() / 128)) as u64
    }

    /// For whole moves. `None` if the task is too large, or has effects that are not certain.
    pub fn new(task: &Task, moves: &Moves) -> Option<Pairs> {
        if task.traits.conditional
            || !task.logic.axioms.is_empty()
            || task.atom_count() > MOST_ATOMS
        {
            return None;
        }
        let outlines: Vec<_> = moves.ids().map(|id| Outline::new(moves, id)).collect();
        let work = Pairs::work_per_round(task, moves);
        let reachable = forwards(task, &outlines, work)?;
        let (viable, useful) = backwards(task, &outlines, work, &reachable)?;
        Some(Pairs { viable, useful, agenda: Agenda::new(task, moves, &reachable.rows) })
    }

    pub fn is_useful(&self, id: MoveId) -> bool {
        self.useful.contains(id.index())
    }

    /// Whether a move, and the values that it has led to, may be on the way to the goal.
    pub fn allow(&self, moves: &Moves, id: MoveId, values: &Values) -> bool {
        let mut added = moves.results[id.index()].iter().filter_map(|fact| fact.atom());
        self.is_useful(id)
            && added.all(|atom| values.atoms.is_subset(&self.viable.rows[atom.index()]))
    }
}
