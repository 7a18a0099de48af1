//! The tables that grounding fills: fluent instances, atoms, numbers and shared conditions.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use talplan_source::Interrupt;
use talplan_tal::{
    Change, DefineId, FluentId, Narrative, ObjectId, SortId, Term, Value, VarId, VarSort, Variable,
};

use super::Refusal;
use crate::task::*;

/// Bindings tried before a task counts as too large.
const STEP_LIMIT: u64 = 500_000_000;

/// Actions, their parts, instances and conditions kept before a task counts as too large.
const SIZE_LIMIT: usize = 40_000_000;

pub(super) struct Tables<'n> {
    pub narrative: &'n Narrative,
    /// By fluent, whether an effect or a timed change names it.
    pub changing: Vec<bool>,
    /// By fluent, whether an effect or a timed change assigns it.
    assigned: Vec<bool>,
    /// By define, the changing fluents that it depends on.
    pub define_reads: Vec<Vec<FluentId>>,
    /// By fluent, whether a define depends on it.
    pub feeds_define: Vec<bool>,
    initial: Vec<FxHashMap<Args, Value>>,
    members: Vec<FixedBitSet>,
    variables: Vec<FxHashMap<Args, VariableId>>,
    /// By variable. The first few stand for whole fluents.
    pub instances: Vec<Option<(FluentId, Args)>>,
    /// By variable, its atom or number, if it has been given one.
    slots: Vec<Option<u32>>,
    pub atom_variables: Vec<Option<VariableId>>,
    pub true_atoms: Vec<AtomId>,
    pub number_variables: Vec<VariableId>,
    pub numbers: Vec<f64>,
    pub logic: Logic,
    compounds: FxHashMap<Compound, CompoundId>,
    derived: FxHashMap<(DefineId, Args), AtomId>,
    /// Derived atoms that have no axiom yet.
    pub undefined: Vec<(DefineId, Args, AtomId)>,
    pub budget: Budget<'n>,
    /// An action has been left out because it would last beyond the last tick.
    pub lacks_long_action: bool,
}

/// Counts the work and the memory of grounding. Once it has run out it stays so.
pub(super) struct Budget<'n> {
    interrupt: &'n Interrupt,
    steps: u64,
    size: usize,
    refusal: Option<Refusal>,
}

/// The objects that a statement's variables stand for.
pub(super) struct Scope<'n> {
    pub vars: &'n [Variable],
    pub binding: Vec<ObjectId>,
    /// The action's duration, if it is known already.
    pub elapsed: Option<f64>,
}

impl Budget<'_> {
    /// Counts one binding, and tells whether to go on.
    #[inline]
    pub fn step(&mut self) -> bool {
        self.steps += 1;
        if self.steps.is_multiple_of(1024) && self.refusal.is_none() {
            let too_large = self.steps > STEP_LIMIT || self.size > SIZE_LIMIT;
            let interrupted = self.interrupt.check().err().map(Refusal::Interrupted);
            self.refusal = interrupted.or(too_large.then_some(Refusal::TooLarge));
        }
        self.refusal.is_none()
    }

    pub fn keep(&mut self, size: usize) {
        self.size += size;
    }

    pub fn check(&self) -> Result<(), Refusal> {
        self.refusal.map_or(Ok(()), Err)
    }
}

impl<'n> Scope<'n> {
    pub fn new(vars: &'n [Variable]) -> Self {
        Scope { vars, binding: vec![ObjectId(0); vars.len()], elapsed: None }
    }

    pub fn bind_parameters(&mut self, args: &[ObjectId]) {
        self.binding[..args.len()].copy_from_slice(args);
    }

    #[inline]
    pub fn object(&self, term: &Term) -> ObjectId {
        match term {
            Term::Var(var) => self.binding[var.index()],
            Term::Object(object) => *object,
            Term::Value(_) => unreachable!("object-valued expressions are refused beforehand"),
        }
    }

    pub fn objects(&self, terms: &[Term]) -> Args {
        terms.iter().map(|term| self.object(term)).collect()
    }

    pub fn sort(&self, var: VarId) -> SortId {
        match self.vars[var.index()].sort {
            VarSort::Object(sort) => sort,
            VarSort::Time => unreachable!("quantifiers over time are refused beforehand"),
        }
    }
}

impl<'n> Tables<'n> {
    pub fn new(narrative: &'n Narrative, interrupt: &'n Interrupt) -> Self {
        let fluents = narrative.fluents.len();
        let changing = narrative.changing_fluents();
        let mut assigned = vec![false; fluents];
        for effect in narrative.operators.iter().flat_map(|operator| &operator.effects) {
            assigned[effect.target.fluent.index()] |= matches!(effect.change, Change::Assign(_));
        }
        narrative.timed.iter().for_each(|change| assigned[change.fluent.index()] = true);
        let mut feeds_define = vec![false; fluents];
        let mut define_reads = vec![Vec::new(); narrative.defines.len()];
        for (define, reads) in
            narrative.defines.iter().zip(&mut define_reads).filter(|(define, _)| !define.helper)
        {
            reads.extend(narrative.dependencies(define.body.node()).fluents);
            reads.retain(|fluent: &FluentId| changing[fluent.index()]);
            reads.iter().for_each(|fluent| feeds_define[fluent.index()] = true);
        }
        let initial = narrative.fluents.iter().map(|fluent| {
            fluent.initial.iter().map(|(args, value)| (Args::from_slice(args), value)).collect()
        });
        let members =
            narrative.sorts.iter().map(|sort| sort.members.iter().map(|one| one.index()).collect());
        Tables {
            narrative,
            changing,
            assigned,
            lacks_long_action: false,
            define_reads,
            feeds_define,
            initial: initial.collect(),
            members: members.collect(),
            variables: vec![FxHashMap::default(); fluents],
            instances: vec![None; fluents],
            slots: vec![None; fluents],
            atom_variables: Vec::new(),
            true_atoms: Vec::new(),
            number_variables: Vec::new(),
            numbers: Vec::new(),
            logic: Logic::default(),
            compounds: FxHashMap::default(),
            derived: FxHashMap::default(),
            undefined: Vec::new(),
            budget: Budget { interrupt, steps: 0, size: 0, refusal: None },
        }
    }

    /// Calls `visit` with each choice of objects for `vars` for as long as it returns true.
    pub fn for_each_binding(
        &mut self,
        vars: &[VarId],
        scope: &mut Scope,
        visit: &mut dyn FnMut(&mut Self, &mut Scope) -> bool,
    ) -> bool {
        let Some((&var, rest)) = vars.split_first() else { return visit(self, scope) };
        let narrative = self.narrative;
        narrative[scope.sort(var)].members.iter().all(|&object| {
            scope.binding[var.index()] = object;
            self.budget.step() && self.for_each_binding(rest, scope, visit)
        })
    }

    #[inline]
    pub fn is_member(&self, sort: SortId, object: ObjectId) -> bool {
        self.members[sort.index()].contains(object.index())
    }

    pub fn initial_value(&self, fluent: FluentId, args: &[ObjectId]) -> Option<Value> {
        self.initial[fluent.index()].get(args).copied()
    }

    /// The variable that stands for all the instances of a fluent, as a define reads them.
    pub fn family(fluent: FluentId) -> VariableId {
        VariableId(fluent.0)
    }

    pub fn variable(&mut self, fluent: FluentId, args: &[ObjectId]) -> VariableId {
        if let Some(&variable) = self.variables[fluent.index()].get(args) {
            return variable;
        }
        let variable = VariableId::new(self.instances.len());
        self.variables[fluent.index()].insert(Args::from_slice(args), variable);
        self.instances.push(Some((fluent, Args::from_slice(args))));
        self.slots.push(None);
        self.budget.keep(4);
        variable
    }

    /// The atom of a changing boolean fluent's instance, if it can ever be true.
    pub fn atom(&self, fluent: FluentId, args: &[ObjectId]) -> Option<AtomId> {
        self.atom_of(*self.variables[fluent.index()].get(args)?)
    }

    pub fn atom_of(&self, variable: VariableId) -> Option<AtomId> {
        self.slots[variable.index()].map(AtomId)
    }

    /// Notes that an instance can be true, and tells whether that is news.
    pub fn reach(&mut self, fluent: FluentId, args: &[ObjectId]) -> bool {
        let variable = self.variable(fluent, args);
        let mut sorted = self.narrative[fluent].params.iter().zip(args);
        if self.slots[variable.index()].is_some()
            || !sorted.all(|(&sort, &arg)| self.is_member(sort, arg))
        {
            return false;
        }
        let atom = AtomId::new(self.atom_variables.len());
        self.slots[variable.index()] = Some(atom.0);
        self.atom_variables.push(Some(variable));
        if self.initial_value(fluent, args) == Some(Value::Bool(true)) {
            self.true_atoms.push(atom);
        }
        true
    }

    /// An atom that stands for no fluent, and is false at first.
    pub fn auxiliary_atom(&mut self) -> AtomId {
        self.atom_variables.push(None);
        AtomId::new(self.atom_variables.len() - 1)
    }

    pub fn derived_atom(&mut self, define: DefineId, args: Args) -> AtomId {
        let key = (define, args);
        if let Some(&atom) = self.derived.get(&key) {
            return atom;
        }
        let atom = self.auxiliary_atom();
        self.undefined.push((define, key.1.clone(), atom));
        self.derived.insert(key, atom);
        self.budget.keep(8);
        atom
    }

    pub fn initial_number(&self, fluent: FluentId, args: &[ObjectId]) -> f64 {
        match self.initial_value(fluent, args) {
            Some(Value::Number(value)) => value,
            _ => f64::NAN,
        }
    }

    /// The number of a changing numeric fluent's instance, unless it can never be defined.
    pub fn number(&mut self, fluent: FluentId, args: &[ObjectId]) -> Option<NumberId> {
        let variable = self.variable(fluent, args);
        if self.slots[variable.index()].is_none() {
            let value = self.initial_number(fluent, args);
            if value.is_nan() && !self.assigned[fluent.index()] {
                return None;
            }
            self.slots[variable.index()] = Some(NumberId::new(self.numbers.len()).0);
            self.numbers.push(value);
            self.number_variables.push(variable);
        }
        self.slots[variable.index()].map(NumberId)
    }

    pub fn share(&mut self, compound: Compound) -> Fact {
        let id = self.compounds.entry(compound).or_insert_with_key(|compound| {
            self.budget.keep(match compound {
                Compound::All(parts) | Compound::Any(parts) => 4 + parts.len() / 2,
                Compound::Inequality(_) => 8,
            });
            self.logic.compounds.push(compound.clone());
            CompoundId::new(self.logic.compounds.len() - 1)
        });
        Fact::compound(*id)
    }
}
