//! What is certain about the states that one action passes through, whatever its arguments.
//!
//! The action is taken to run alone. Stage 0 is the state in which it starts, known from its
//! preconditions and the at-most-one-of invariants. Each later stage follows one landing of effects.

use talplan_tal::*;

/// Something that stands for an object. Two different symbols may be the same object.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Thing {
    Parameter(VarId),
    Object(ObjectId),
    /// Any object at all: what is said of it is said of each.
    Anything,
}

pub struct Sketch<'n> {
    pub narrative: &'n Narrative,
    pub operator: &'n Operator,
    invariants: &'n [Vec<InvariantPart>],
    /// The literals among the preconditions.
    required: Vec<(&'n Atom, bool)>,
    /// The effects of each landing, in order of time.
    landings: Vec<Vec<&'n Effect>>,
}

/// Leaves out an invariant if another splits its groups further. With one truck, or no problem at
/// all, "one vehicle is somewhere" holds too, but says nothing about the domain.
pub fn finest_invariants(narrative: &Narrative) -> Vec<Vec<InvariantPart>> {
    let all = Entailment::new(narrative).invariants();
    let refines = |fine: &InvariantPart, coarse: &InvariantPart| {
        fine.fluent == coarse.fluent && fine.key.len() > coarse.key.len()
    };
    let is_coarse = |invariant: &&Vec<InvariantPart>| {
        all.iter()
            .any(|other| invariant.iter().all(|part| other.iter().any(|it| refines(it, part))))
    };
    all.iter().filter(|it| !is_coarse(it)).cloned().collect()
}

impl<'n> Sketch<'n> {
    /// `None` if the effects cannot be put in order of time.
    pub fn new(
        narrative: &'n Narrative,
        operator: &'n Operator,
        invariants: &'n [Vec<InvariantPart>],
    ) -> Option<Self> {
        let time = |effect: &Effect| {
            let (var, offset) = effect.from.as_offset()?;
            Some((var == operator.end && operator.duration != Duration::Instant, offset))
        };
        let mut effects: Vec<_> =
            operator.effects.iter().map(|it| Some((time(it)?, it))).collect::<Option<_>>()?;
        effects.sort_by_key(|&(time, _)| time);
        let landings = effects.chunk_by(|one, next| one.0 == next.0);
        let landings =
            landings.map(|landing| landing.iter().map(|&(_, effect)| effect).collect()).collect();
        let mut required = Vec::new();
        operator.precond.iter().for_each(|part| note_literals(&part.formula, true, &mut required));
        Some(Sketch { narrative, operator, invariants, required, landings })
    }

    pub fn last_stage(&self) -> usize {
        self.landings.len()
    }

    /// An effect that leads from this stage to the next, for a message to point at.
    pub fn effect_after(&self, stage: usize, fluents: &Dependencies) -> Option<&'n Effect> {
        self.landings
            .get(stage)?
            .iter()
            .copied()
            .find(|it| fluents.fluents.contains(&it.target.fluent))
    }

    /// The atom's truth, if it is certain.
    pub fn truth(&self, stage: usize, fluent: FluentId, args: &[Thing]) -> Option<bool> {
        for landing in self.landings[..stage].iter().rev() {
            let making = |truth| {
                let effects = landing.iter().filter(move |it| it.change == Change::Make(truth));
                effects.filter(|it| it.target.fluent == fluent && self.may_be(&it.target, args))
            };
            let is_sure = |effect: &&Effect| effect.when.is_none() && self.is(&effect.target, args);
            if making(true).any(is_sure) {
                return Some(true);
            }
            if making(true).next().is_some() {
                return None;
            }
            if making(false).any(is_sure) {
                return Some(false);
            }
            if making(false).next().is_some() {
                let is_deleted = |held: &Atom| landing.iter().any(|it| deletes(it, held));
                let was_false = self.truth(0, fluent, args) == Some(false);
                let is_gone = was_false || self.rivals(fluent, args).any(is_deleted);
                return (is_gone && !self.is_added_before(stage, fluent, args)).then_some(false);
            }
        }
        let stated =
            self.required.iter().find(|(atom, _)| atom.fluent == fluent && self.is(atom, args));
        let is_excluded = || self.rivals(fluent, args).any(|held| held.fluent != fluent);
        stated.map(|&(_, truth)| truth).or_else(|| is_excluded().then_some(false))
    }

    fn is_added_before(&self, stage: usize, fluent: FluentId, args: &[Thing]) -> bool {
        let mut adds =
            self.landings[..stage].iter().flatten().filter(|it| it.change == Change::Make(true));
        adds.any(|it| it.target.fluent == fluent && self.may_be(&it.target, args))
    }

    /// The required atoms that share a group with this one, so that it is either one of them or
    /// false at the start.
    fn rivals(&self, fluent: FluentId, args: &[Thing]) -> impl Iterator<Item = &'n Atom> {
        let shares_group = move |held: &&Atom| {
            self.invariants.iter().any(|invariant| {
                let key = |fluent| {
                    invariant.iter().find(|part| part.fluent == fluent).map(|part| &part.key)
                };
                key(fluent).zip(key(held.fluent)).is_some_and(|(own, other)| {
                    own.iter().zip(other).all(|(&i, &j)| same(args[i], self.thing(&held.args[j])))
                })
            })
        };
        self.required.iter().filter(|(_, truth)| *truth).map(|&(atom, _)| atom).filter(shares_group)
    }

    fn thing(&self, term: &Term) -> Thing {
        match term {
            Term::Var(var) if var.index() < self.operator.arity => Thing::Parameter(*var),
            Term::Object(object) => Thing::Object(*object),
            _ => Thing::Anything,
        }
    }

    fn is(&self, atom: &Atom, args: &[Thing]) -> bool {
        atom.args.iter().zip(args).all(|(term, &arg)| same(self.thing(term), arg))
    }

    fn may_be(&self, atom: &Atom, args: &[Thing]) -> bool {
        atom.args.iter().zip(args).all(|(term, &arg)| match (self.thing(term), arg) {
            (Thing::Object(one), Thing::Object(other)) => one == other,
            _ => true,
        })
    }

    /// Whether the thing is sure to be of the sort.
    pub fn is_of(&self, thing: Thing, sort: SortId) -> bool {
        match thing {
            Thing::Parameter(var) => {
                matches!(self.operator.vars[var.index()].sort, VarSort::Object(own) if self.is_subsort(own, sort))
            }
            Thing::Object(object) => self.narrative[sort].contains(object),
            Thing::Anything => false,
        }
    }

    fn is_subsort(&self, inner: SortId, outer: SortId) -> bool {
        let (mut reached, mut next) = (vec![inner], 0);
        while let Some(&sort) = reached.get(next) {
            if let SortKind::Objects { parents } = &self.narrative[sort].kind {
                let new: Vec<SortId> =
                    parents.iter().copied().filter(|it| !reached.contains(it)).collect();
                reached.extend(new);
            }
            next += 1;
        }
        reached.contains(&outer)
            || matches!(&self.narrative[outer].kind, SortKind::Union(parts) if parts.iter().any(|it| reached.contains(it)))
    }
}

/// Whether the two are sure to be one object.
pub fn same(one: Thing, other: Thing) -> bool {
    one == other && one != Thing::Anything
}

fn deletes(effect: &Effect, atom: &Atom) -> bool {
    effect.change == Change::Make(false) && effect.when.is_none() && effect.target == *atom
}

fn note_literals<'n>(formula: &'n Formula, truth: bool, literals: &mut Vec<(&'n Atom, bool)>) {
    match formula {
        Formula::Atom(atom) => literals.push((atom, truth)),
        Formula::Not(inner) => note_literals(inner, !truth, literals),
        Formula::And(parts) if truth => {
            parts.iter().for_each(|it| note_literals(it, truth, literals))
        }
        _ => {}
    }
}
