//! At-most-one-of invariants, and the atoms that they rule out of every goal state.
//!
//! An invariant sorts the atoms of some fluents into groups by a key, a choice of their arguments.
//! It holds when every action, taken as a whole, adds at most one atom to a group, and for it
//! deletes one that it requires. A candidate that an action unbalances is tried again with each
//! fluent that the action deletes. Groups with two atoms at the start are left out.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Args, Entailment};
use crate::model::*;

/// Effects examined before the search for invariants stops with those that it has.
const EFFECT_LIMIT: usize = 200_000;

/// Beyond this arity a first candidate leaves at most one argument out of its key.
const SMALL_ARITY: usize = 3;

/// A fluent of an invariant, and the positions of its arguments that make the key.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Part {
    pub fluent: FluentId,
    pub key: SmallVec<[usize; 4]>,
}

/// For each invariant, the groups in which the goal wants an atom.
#[derive(Debug)]
pub(super) struct Exclusions {
    taken: Vec<FxHashSet<Args>>,
    /// For each fluent, its parts and the invariants that they belong to.
    parts: Vec<Vec<(Part, usize)>>,
}

/// An operator from before its start to after its end.
struct WholeAction<'n> {
    operator: &'n Operator,
    required: Vec<&'n Atom>,
    distinct: Vec<(&'n Term, &'n Term)>,
    adds: Vec<&'n Effect>,
    deletes: Vec<&'n Effect>,
}

impl Exclusions {
    pub fn new(goal: &Entailment) -> Self {
        let narrative = goal.narrative;
        let mut exclusions =
            Exclusions { taken: Vec::new(), parts: vec![Vec::new(); narrative.fluents.len()] };
        for invariant in invariants(goal) {
            let mut taken: FxHashSet<Args> =
                invariant.iter().flat_map(|part| part.true_keys(goal.facts(part.fluent))).collect();
            if taken.is_empty() {
                continue;
            }
            let mut held = FxHashSet::default();
            for key in
                invariant.iter().flat_map(|part| part.true_keys(&narrative[part.fluent].initial))
            {
                if let Some(crowded) = held.replace(key) {
                    taken.remove(&crowded);
                }
            }
            for part in invariant {
                exclusions.parts[part.fluent.index()].push((part, exclusions.taken.len()));
            }
            exclusions.taken.push(taken);
        }
        exclusions
    }

    /// Whether an atom that the goal does not state shares a group with one that it does.
    pub fn rule_out(&self, fluent: FluentId, args: &[ObjectId]) -> bool {
        let mut parts = self.parts[fluent.index()].iter();
        parts.any(|(part, invariant)| self.taken[*invariant].contains(&part.key_of(args)))
    }
}

impl Entailment<'_> {
    /// The invariants that the initial state obeys in every group.
    pub fn invariants(&self) -> Vec<Vec<Part>> {
        let mut found = invariants(self);
        found.retain(|invariant| {
            let mut held = FxHashSet::default();
            let initial = |part: &Part| &self.narrative[part.fluent].initial;
            invariant
                .iter()
                .flat_map(|part| part.true_keys(initial(part)))
                .all(|key| held.insert(key))
        });
        found
    }
}

impl Part {
    fn key_of(&self, args: &[ObjectId]) -> Args {
        self.key.iter().map(|&position| args[position]).collect()
    }

    fn true_keys(&self, facts: &Facts) -> impl Iterator<Item = Args> {
        let holding = facts.iter().filter(|(_, value)| *value == Value::Bool(true));
        holding.map(|(args, _)| self.key_of(args))
    }
}

/// The key of an atom, if its fluent is part of the candidate.
fn key_terms<'n>(candidate: &[Part], atom: &'n Atom) -> Option<SmallVec<[&'n Term; 4]>> {
    let part = candidate.iter().find(|part| part.fluent == atom.fluent)?;
    Some(part.key.iter().map(|&position| &atom.args[position]).collect())
}

fn invariants(goal: &Entailment) -> Vec<Vec<Part>> {
    let narrative = goal.narrative;
    let actions: Vec<_> = narrative.operators.iter().map(WholeAction::new).collect();
    let mut adders: FxHashMap<FluentId, Vec<_>> = FxHashMap::default();
    for action in &actions {
        for &add in &action.adds {
            adders.entry(add.target.fluent).or_default().push((action, add));
        }
    }
    let timed_adds = narrative.timed.iter().filter(|change| change.value == Value::Bool(true));
    let uncontrolled: FxHashSet<_> = timed_adds.map(|change| change.fluent).collect();

    let mut queue = first_candidates(goal);
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    let mut examined = 0;
    while let Some(candidate) = queue.pop_front().filter(|_| examined < EFFECT_LIMIT) {
        if candidate.iter().any(|part| uncontrolled.contains(&part.fluent))
            || !seen.insert(candidate.clone())
        {
            continue;
        }
        let adds = || candidate.iter().filter_map(|part| adders.get(&part.fluent)).flatten();
        examined += candidate.len() + adds().count();
        if let Some((action, add)) = adds().find(|(action, add)| !action.balances(add, &candidate))
        {
            queue.extend(action.extensions(add, &candidate));
        } else if !adds().any(|(action, add)| action.adds_another(add, &candidate, narrative)) {
            found.push(candidate);
        }
    }
    found
}

/// One-fluent candidates, those of the goal's fluents first.
fn first_candidates(goal: &Entailment) -> VecDeque<Vec<Part>> {
    let narrative = goal.narrative;
    let mut fluents: Vec<_> = (0..narrative.fluents.len()).map(FluentId::new).collect();
    fluents.retain(|&fluent| narrative[fluent].range == Range::Boolean && !goal.is_static(fluent));
    fluents.sort_by_key(|&fluent| goal.facts(fluent).is_empty());
    let mut candidates = VecDeque::new();
    for fluent in fluents {
        let arity = narrative[fluent].params.len();
        let mut offer = |keeps: &dyn Fn(&usize) -> bool| {
            candidates.push_back(vec![Part { fluent, key: (0..arity).filter(keeps).collect() }]);
        };
        if arity <= SMALL_ARITY {
            (0..1 << arity).for_each(|subset| offer(&|position| subset >> position & 1 == 1));
        } else {
            (0..=arity).for_each(|counted| offer(&|&position| position != counted));
        }
    }
    candidates
}

fn visit_conjuncts<'n>(formula: &'n Formula, visit: &mut impl FnMut(&'n Formula)) {
    match formula {
        Formula::And(parts) => parts.iter().for_each(|part| visit_conjuncts(part, visit)),
        Formula::At(_, inner) | Formula::During(_, _, inner) => visit_conjuncts(inner, visit),
        _ => visit(formula),
    }
}

/// Whether `first` certainly lands before `second`.
fn precedes(operator: &Operator, first: &Effect, second: &Effect) -> bool {
    match (first.from.as_offset(), second.from.as_offset()) {
        (Some((a, i)), Some((b, j))) if a == b => i < j,
        (Some((a, i)), Some((b, j))) => a == operator.start && b == operator.end && i <= j,
        _ => false,
    }
}

impl<'n> WholeAction<'n> {
    fn new(operator: &'n Operator) -> Self {
        let (mut required, mut distinct) = (Vec::new(), Vec::new());
        for condition in operator.precond.iter().chain(&operator.prevail) {
            visit_conjuncts(&condition.formula, &mut |conjunct| match conjunct {
                Formula::Atom(atom) => required.push(atom),
                Formula::Not(inner) => {
                    if let Formula::Same(left, right) = &**inner {
                        distinct.push((left, right));
                    }
                }
                _ => {}
            });
        }
        let making =
            |truth| operator.effects.iter().filter(move |e| e.change == Change::Make(truth));
        let undone = |add: &Effect| {
            making(false).any(|delete| {
                delete.when.is_none()
                    && delete.target == add.target
                    && precedes(operator, add, delete)
            })
        };
        // What the action itself makes true in time for its later conditions need not hold before.
        let (passing, adds): (Vec<_>, Vec<_>) = making(true).partition(|add| undone(add));
        let own = |atom: &Atom| {
            let early = |add: &&Effect| add.from == Expr::after(operator.start, 1);
            let mut supplied = passing.iter().chain(&adds).copied().filter(early);
            supplied.any(|add| add.target == *atom)
                && !operator.precond.iter().any(|condition| states(&condition.formula, atom))
        };
        required.retain(|atom| !own(atom));
        WholeAction { operator, required, distinct, adds, deletes: making(false).collect() }
    }

    fn requires(&self, atom: &Atom, effect: &Effect) -> bool {
        self.required.contains(&atom) || effect.when.as_ref().is_some_and(|when| states(when, atom))
    }

    /// The required atoms that are deleted whenever `add` fires.
    fn consumed_with(&self, add: &Effect) -> impl Iterator<Item = &'n Atom> {
        let fires = |delete: &Effect| delete.when.is_none() || delete.when == add.when;
        let deletes = self.deletes.iter().filter(move |delete| fires(delete));
        deletes.map(|delete| &delete.target).filter(|atom| self.requires(atom, add))
    }

    fn balances(&self, add: &Effect, candidate: &[Part]) -> bool {
        let key = key_terms(candidate, &add.target);
        self.requires(&add.target, add)
            || self.consumed_with(add).any(|atom| key_terms(candidate, atom) == key)
    }

    /// The candidates with one more fluent in which `add` is balanced.
    fn extensions(&self, add: &Effect, candidate: &[Part]) -> Vec<Vec<Part>> {
        let wanted = key_terms(candidate, &add.target).unwrap_or_default();
        let extend = |atom: &Atom| {
            let position = |term: &&Term| atom.args.iter().position(|arg| arg == *term);
            let key = wanted.iter().map(position).collect::<Option<_>>()?;
            let mut extended = candidate.to_vec();
            extended.push(Part { fluent: atom.fluent, key });
            extended.sort();
            Some(extended)
        };
        let outside = self.consumed_with(add).filter(|atom| key_terms(candidate, atom).is_none());
        outside.filter_map(extend).collect()
    }

    /// Whether the action can put a second atom into the group of `add`.
    fn adds_another(&self, add: &Effect, candidate: &[Part], narrative: &Narrative) -> bool {
        let key = key_terms(candidate, &add.target).unwrap_or_default();
        let varies = |term: &Term| match term {
            Term::Var(var) => add.forall.contains(var) && !key.contains(&term),
            Term::Object(_) => false,
            Term::Value(_) => !add.forall.is_empty(),
        };
        let collides = |other: &Effect| {
            let Some(other_key) = key_terms(candidate, &other.target) else { return false };
            let equated: Vec<_> = key.iter().copied().zip(other_key).collect();
            let quantified = !add.forall.is_empty() || !other.forall.is_empty();
            equated.iter().all(|(left, right)| self.may_coincide(left, right, narrative))
                && (quantified || !self.is_inapplicable(&equated, &key, candidate))
        };
        add.target.args.iter().any(varies)
            || self.adds.iter().any(|other| other.target != add.target && collides(other))
    }

    fn may_coincide(&self, left: &Term, right: &Term, narrative: &Narrative) -> bool {
        let sort = |var: &VarId| match self.operator.vars[var.index()].sort {
            VarSort::Object(sort) => Some(&narrative[sort]),
            VarSort::Time => None,
        };
        match (left, right) {
            (Term::Object(left), Term::Object(right)) => left == right,
            (Term::Var(var), Term::Object(object)) | (Term::Object(object), Term::Var(var)) => {
                sort(var).is_none_or(|sort| sort.contains(*object))
            }
            (Term::Var(left), Term::Var(right)) => (sort(left).zip(sort(right)))
                .is_none_or(|(left, right)| left.members.iter().any(|&one| right.contains(one))),
            _ => true,
        }
    }

    /// Whether equating these terms breaks an inequality, or has the action require two atoms of
    /// the group with this key.
    fn is_inapplicable(
        &self,
        equated: &[(&Term, &Term)],
        key: &[&Term],
        candidate: &[Part],
    ) -> bool {
        let same = |left: &Term, right: &Term| {
            left == right || equated.contains(&(left, right)) || equated.contains(&(right, left))
        };
        let in_group = |atom: &&&Atom| {
            key_terms(candidate, atom)
                .is_some_and(|terms| terms.iter().zip(key).all(|(left, right)| same(left, right)))
        };
        let mut members = self.required.iter().filter(in_group);
        self.distinct.iter().any(|(left, right)| same(left, right))
            || members.next().is_some_and(|first| members.any(|atom| atom.fluent != first.fluent))
    }
}

fn states(formula: &Formula, atom: &Atom) -> bool {
    let mut found = false;
    visit_conjuncts(formula, &mut |conjunct| {
        found |= matches!(conjunct, Formula::Atom(stated) if stated == atom);
    });
    found
}
