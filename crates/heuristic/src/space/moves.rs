//! The moves of a search: whole actions, or their starts and ends, indexed by what they need.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::durations::duration_tests;
use crate::lists::Lists;
use crate::task::*;

/// Which actions are split into a start and an end that other moves can come between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grain {
    Whole,
    /// Those that offer something only while they run, or that need something only by their end.
    Envelopes,
    /// All of them. No plan is lost.
    Happenings,
}

ids!(MoveId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// For an instantaneous action too.
    Whole,
    /// The move after it is the end.
    Start,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub action: ActionId,
    pub part: Part,
}

#[derive(Debug)]
pub(crate) struct Moves {
    pub list: Vec<Move>,
    /// By move, facts that must hold before it. It may be inapplicable even so.
    pub needs: Lists<Fact>,
    /// By move, the literals that it leaves true whatever the state.
    pub results: Lists<Fact>,
    pub has_parts: bool,
    /// Each move but an end, under one atom that it needs; in a last list, those that need none.
    by_atom: Lists<MoveId>,
    /// For an action that chooses its duration and reads it, the inequalities to aim at.
    pub(super) duration_tests: FxHashMap<ActionId, Vec<Fact>>,
}

impl std::ops::Index<MoveId> for Moves {
    type Output = Move;

    #[inline]
    fn index(&self, id: MoveId) -> &Move {
        &self.list[id.index()]
    }
}

impl Moves {
    pub fn new(task: &Task, grain: Grain) -> Moves {
        let split = match grain {
            Grain::Whole => FixedBitSet::new(),
            Grain::Envelopes => envelopes(task),
            Grain::Happenings => {
                (0..task.actions.len()).filter(|&index| !task.actions[index].is_instant()).collect()
            }
        };
        let mut moves = Moves {
            list: Vec::new(),
            needs: Lists::default(),
            results: Lists::default(),
            has_parts: !split.is_clear(),
            by_atom: Lists::default(),
            duration_tests: duration_tests(task),
        };
        let derived: FixedBitSet =
            task.logic.axioms.iter().map(|axiom| axiom.head.index()).collect();
        for id in task.action_ids() {
            let action = &task[id];
            // What the start leaves alone must hold before it already.
            let prior = |fact: &&Fact| !may_affect(task, &derived, &action.start, **fact);
            let early = action.start.condition.iter();
            let late = action.invariant.iter().chain(&action.end.condition);
            let (start, end) = (&action.start.effects.literals, &action.end.effects.literals);
            let first = start.iter().filter(|&&fact| !overridden(fact, start));
            let last = end.iter().filter(|&&fact| !overridden(fact, end));
            if grain == Grain::Happenings && split.contains(id.index()) {
                moves.push(id, Part::Start, early, first);
                moves.push(id, Part::End, action.end.condition.iter(), last);
            } else if action.momentary
                || action.invariant.iter().any(|&fact| action.start.falsifies(fact))
            {
                continue;
            } else if split.contains(id.index()) {
                moves.push(
                    id,
                    Part::Start,
                    early.chain(action.invariant.iter().filter(prior)),
                    first,
                );
                moves.push(id, Part::End, action.end.condition.iter(), last);
            } else if !action.end.condition.iter().any(|&fact| action.start.falsifies(fact)) {
                let lasting = first.filter(|&&fact| !action.end.falsifies(fact));
                moves.push(id, Part::Whole, early.chain(late.filter(prior)), lasting.chain(last));
            }
        }
        moves.index_by_atom(task);
        moves
    }

    fn push<'a>(
        &mut self,
        action: ActionId,
        part: Part,
        needs: impl Iterator<Item = &'a Fact>,
        results: impl Iterator<Item = &'a Fact>,
    ) {
        let mut needs: smallvec::SmallVec<[Fact; 16]> = needs.copied().collect();
        needs.sort_unstable_by_key(|&fact| (matches!(fact.kind(), FactKind::Compound(_)), fact));
        needs.dedup();
        self.list.push(Move { action, part });
        self.needs.push(needs);
        self.results.push(results.copied());
    }

    /// Files each move under the atom that it needs which is least likely to hold.
    fn index_by_atom(&mut self, task: &Task) {
        let fluent =
            |atom: usize| Some(task.instances[task.atom_variables[atom]?.index()].as_ref()?.0);
        let mut counts: FxHashMap<_, (f32, f32)> = FxHashMap::default();
        for atom in 0..task.atom_count() {
            let (holding, all) = counts.entry(fluent(atom)).or_insert((0.5, 0.0));
            *holding += f32::from(u8::from(task.initial.atoms.contains(atom)));
            *all += 1.0;
        }
        let odds = |atom| counts.get(&fluent(atom)).map_or(1.0, |(holding, all)| holding / all);
        let odds: Vec<f32> = (0..task.atom_count()).map(odds).collect();
        let filed = self.ids().filter(|&id| self[id].part != Part::End).map(|id| {
            let atoms = self.needs[id.index()].iter().filter_map(|fact| Some(fact.atom()?.index()));
            (atoms.min_by(|&a, &b| odds[a].total_cmp(&odds[b])).unwrap_or(task.atom_count()), id)
        });
        let filed: Vec<_> = filed.collect();
        self.by_atom = Lists::grouped(task.atom_count() + 1, filed.into_iter());
    }

    pub fn ids(&self) -> impl Iterator<Item = MoveId> + use<> {
        (0..self.list.len()).map(MoveId::new)
    }

    /// Every move but an end that may be applicable, among others.
    pub fn candidates<'a>(&'a self, values: &'a Values) -> impl Iterator<Item = MoveId> + 'a {
        let lists = values.atoms.ones().chain([self.by_atom.len() - 1]);
        lists.flat_map(|list| &self.by_atom[list]).copied()
    }
}

/// Whether this is a delete that an add of the same happening beats.
fn overridden(fact: Fact, literals: &[Fact]) -> bool {
    matches!(fact.kind(), FactKind::Literal(atom, false) if literals.contains(&Fact::literal(atom, true)))
}

/// Whether a happening can turn a fact true.
fn may_affect(task: &Task, derived: &FixedBitSet, happening: &Happening, fact: Fact) -> bool {
    let updates = || happening.possible_effects().flat_map(|effects| &effects.updates);
    task.logic.any_leaf(fact, &mut |leaf| match (leaf.kind(), task.logic.inequality(leaf)) {
        (FactKind::Literal(atom, _), _) if derived.contains(atom.index()) => {
            updates().next().is_some() || happening.possible_literals().next().is_some()
        }
        (_, Some(inequality)) => {
            let mut changed = false;
            inequality.for_each_number(|number| {
                changed |= updates().any(|update| update.number == number)
            });
            changed
        }
        _ => happening.possible_literals().any(|literal| literal == leaf),
    })
}

/// The actions that others may have to overlap.
pub(crate) fn envelopes(task: &Task) -> FixedBitSet {
    if !task.traits.durative {
        return FixedBitSet::new();
    }
    let mut wanted_by: FxHashMap<Fact, Option<ActionId>> = FxHashMap::default();
    let mut want = |fact, user| {
        task.logic.for_each_leaf(fact, |leaf| {
            let only_user = wanted_by.entry(leaf).or_insert(user);
            *only_user = only_user.filter(|_| *only_user == user);
        });
    };
    for id in task.action_ids() {
        task[id].requirements().chain(task[id].tests()).for_each(|fact| want(fact, Some(id)));
    }
    task.logic.axioms.iter().for_each(|axiom| want(axiom.body, None));
    let roles = task.roles(false);
    let is_envelope = |&id: &ActionId| {
        let action = &task[id];
        let is_on_loan = |fact: Fact| {
            action.end.falsifies(fact)
                && !action.start.falsifies(fact)
                && wanted_by.get(&fact).is_some_and(|&user| user != Some(id))
        };
        let is_lent = |early: &Update| {
            let helps = match (roles[early.number.index()], early.amount.constant()) {
                (Role::Tally, _) => false,
                (Role::MoreIsBetter, Some(amount)) => early.assigns || amount > 0.0,
                (Role::LessIsBetter, Some(amount)) => early.assigns || amount < 0.0,
                _ => true,
            };
            helps && action.end.effects.updates.iter().any(|late| late.number == early.number)
        };
        let is_awaited = |fact: &Fact| {
            !action.start.condition.contains(fact) && !action.invariant.contains(fact)
        };
        !action.is_instant()
            && (action.start.possible_literals().any(is_on_loan)
                || action.start.effects.updates.iter().any(is_lent)
                || action.end.condition.iter().any(is_awaited))
    };
    task.action_ids().filter(is_envelope).map(ActionId::index).collect()
}
