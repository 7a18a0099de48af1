//! Finds the instances of an operator that have a given effect, without grounding the others.

use talplan_engine::Tuple;
use talplan_tal::*;

use super::{Model, Schema};

/// How many objects one join may try before it gives up on the rest.
const EFFORT: usize = 2_000_000;

/// Objects for some of an operator's parameters.
pub type Binding = Vec<Option<ObjectId>>;

/// A parameter to bind, and the conditions that can be judged once it is.
struct Level<'n> {
    parameter: Option<usize>,
    checks: Vec<(&'n Atom, bool)>,
}

impl<'n> Model<'n> {
    /// The binding under which each term names its object, if there is one.
    pub fn unify<'t>(
        &self,
        operator: &Operator,
        pairs: impl IntoIterator<Item = (&'t Term, ObjectId)>,
    ) -> Option<Binding> {
        let mut binding = vec![None; operator.arity];
        for (term, object) in pairs {
            members(self.narrative, operator, term).binary_search(&object).ok()?;
            if let Term::Var(var) = term
                && let Some(slot) = binding.get_mut(var.index())
                && *slot.get_or_insert(object) != object
            {
                return None;
            }
        }
        Some(binding)
    }

    /// Up to `most` completions of a binding that pass the conditions that nothing can change.
    pub fn instances(
        &mut self,
        operator: OperatorId,
        binding: &Binding,
        most: usize,
    ) -> Vec<Tuple> {
        let Some(schema) = &self.schemas[operator.index()] else { return Vec::new() };
        let levels = levels(self.narrative, schema, binding);
        let args = binding.iter().map(|object| object.unwrap_or(ObjectId(0))).collect();
        let mut join = Join { operator: schema.operator, args, found: Vec::new(), most, tried: 0 };
        join.run(self, &levels);
        join.found
    }
}

struct Join<'n> {
    operator: &'n Operator,
    args: Tuple,
    found: Vec<Tuple>,
    most: usize,
    tried: usize,
}

impl Join<'_> {
    fn run(&mut self, model: &mut Model, levels: &[Level]) {
        let Some((level, rest)) = levels.split_first() else {
            return self.found.push(self.args.clone());
        };
        let Some(parameter) = level.parameter else {
            if self.passes(model, level) {
                self.run(model, rest);
            }
            return;
        };
        for &object in objects_of(model.narrative, self.operator, parameter) {
            self.tried += 1;
            if self.tried > EFFORT || self.found.len() >= self.most {
                return;
            }
            self.args[parameter] = object;
            if self.passes(model, level) {
                self.run(model, rest);
            }
        }
    }

    fn passes(&self, model: &mut Model, level: &Level) -> bool {
        level.checks.iter().all(|&(atom, truth)| {
            let args = instantiate(atom, &self.args);
            let value = args.and_then(|args| model.variables.initial_value(atom.fluent, &args));
            (value == Some(1.0)) == truth
        })
    }
}

/// The objects of an atom whose terms are all parameters or objects.
pub fn instantiate(atom: &Atom, args: &[ObjectId]) -> Option<Tuple> {
    let object = |term: &Term| match term {
        Term::Var(var) => args.get(var.index()).copied(),
        Term::Object(object) => Some(*object),
        Term::Value(_) => None,
    };
    atom.args.iter().map(object).collect()
}

/// Binds first the parameters that let the most conditions be judged.
fn levels<'n>(narrative: &Narrative, schema: &Schema<'n>, binding: &Binding) -> Vec<Level<'n>> {
    let is_rigid = |literal: &(&Atom, bool)| !may_change(narrative, schema.operator, literal.0);
    let mut checks: Vec<_> = schema.literals().filter(is_rigid).collect();
    let mut unbound: Vec<usize> = (0..binding.len()).filter(|&at| binding[at].is_none()).collect();
    let (mut levels, mut parameter) = (Vec::new(), None);
    loop {
        let missing = |atom: &Atom| unbound.iter().filter(|&&at| mentions(atom, at)).count();
        levels.push(Level {
            parameter,
            checks: checks.extract_if(.., |it| missing(it.0) == 0).collect(),
        });
        let nearest_check = |at: usize| {
            let own = checks.iter().filter(|check| mentions(check.0, at));
            own.map(|check| missing(check.0)).min().unwrap_or(usize::MAX)
        };
        parameter = unbound.iter().copied().min_by_key(|&at| nearest_check(at));
        let Some(next) = parameter else { return levels };
        unbound.retain(|&at| at != next);
    }
}

/// Whether neither a fixed fact, nor the duration, nor an amount depends on a parameter.
pub fn is_free_choice(narrative: &Narrative, schema: &Schema, parameter: usize) -> bool {
    let duration = match &schema.operator.duration {
        Duration::Instant => Vec::new(),
        Duration::Fixed(ticks) => vec![ticks],
        Duration::Within(bounds) => bounds.iter().map(|(_, ticks)| ticks).collect(),
    };
    let mut amounts =
        schema.effects.iter().filter_map(|(_, effect)| effect.change.value()).chain(duration);
    let mut atoms =
        schema.literals().map(|(atom, _)| atom).filter(|atom| mentions(atom, parameter));
    amounts.all(|amount| !amount.node().free_variables().contains(&VarId::new(parameter)))
        && atoms.all(|atom| may_change(narrative, schema.operator, atom))
}

fn mentions(atom: &Atom, parameter: usize) -> bool {
    atom.args.contains(&Term::Var(VarId::new(parameter)))
}

/// Sorts tell apart a hoist's place, which is fixed, and a truck's, though one fluent holds both.
fn may_change(narrative: &Narrative, operator: &Operator, atom: &Atom) -> bool {
    let meets = |other: &Operator, target: &Atom| {
        atom.args.iter().zip(&target.args).all(|(own, theirs)| {
            let theirs = members(narrative, other, theirs);
            members(narrative, operator, own).iter().any(|it| theirs.binary_search(it).is_ok())
        })
    };
    narrative.timed.iter().any(|change| change.fluent == atom.fluent)
        || narrative.operators.iter().any(|other| {
            let mut targets = other.effects.iter().map(|effect| &effect.target);
            targets.any(|target| target.fluent == atom.fluent && meets(other, target))
        })
}

fn members<'a>(narrative: &'a Narrative, operator: &Operator, term: &'a Term) -> &'a [ObjectId] {
    match term {
        Term::Var(var) => objects_of(narrative, operator, var.index()),
        Term::Object(object) => std::slice::from_ref(object),
        Term::Value(_) => &[],
    }
}

/// What one of an operator's variables ranges over, in ascending order.
pub fn objects_of<'n>(narrative: &'n Narrative, operator: &Operator, var: usize) -> &'n [ObjectId] {
    match operator.vars[var].sort {
        VarSort::Object(sort) => &narrative[sort].members,
        VarSort::Time => &[],
    }
}
