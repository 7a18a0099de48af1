//! Sorts, objects and fluents with their initial values.
//!
//! Each type is the sort of the same index, and each distinct `either` is a union after them.

use rustc_hash::{FxHashMap, FxHashSet};
use talplan_pddl::{self as pddl, Table, Task, TypeId};
use talplan_source::{Span, Symbol};
use talplan_tal::*;

pub struct Declarations<'t> {
    pub task: &'t Task,
    pub sorts: Vec<Sort>,
    pub fluents: Vec<Fluent>,
    /// What each predicate has become.
    predicates: Vec<Relation>,
    /// The fluents of the functions come after those of the predicates.
    first_function: usize,
    /// For each fluent, whether an effect or a timed literal changes it.
    changing: Vec<bool>,
    unions: FxHashMap<Vec<TypeId>, SortId>,
}

#[derive(Clone, Copy)]
pub enum Relation {
    Fluent(FluentId),
    Define(DefineId),
}

pub fn object(id: pddl::ObjectId) -> ObjectId {
    ObjectId(id.0)
}

fn sorts(types: &[TypeId]) -> Vec<SortId> {
    types.iter().map(|id| SortId(id.0)).collect()
}

impl<'t> Declarations<'t> {
    pub fn new(task: &'t Task) -> Self {
        let sort = |(own, members): (&pddl::Type, &Vec<pddl::ObjectId>)| Sort {
            name: own.name.clone(),
            kind: SortKind::Objects { parents: sorts(&own.parents) },
            members: members.iter().copied().map(object).collect(),
            span: own.span,
        };
        let mut declarations = Declarations {
            task,
            sorts: task.domain.types.iter().zip(&task.problem.members).map(sort).collect(),
            fluents: Vec::new(),
            predicates: Vec::new(),
            first_function: 0,
            changing: Vec::new(),
            unions: FxHashMap::default(),
        };
        declarations.add_predicates();
        declarations.add_functions();
        declarations.note_changes();
        declarations
    }

    pub fn objects(&self) -> Vec<Object> {
        let objects = self.task.problem.objects.iter();
        objects
            .map(|it| Object { name: it.name.clone(), sorts: sorts(&it.types), number: None })
            .collect()
    }

    pub fn sort(&mut self, types: &[TypeId]) -> SortId {
        if let [only] = types {
            return SortId(only.0);
        }
        if let Some(&union) = self.unions.get(types) {
            return union;
        }
        let names: Vec<_> = types.iter().map(|id| self.sorts[id.index()].name.as_str()).collect();
        let name = unused(names.join("-or-"), "-union", |name| {
            self.sorts.iter().any(|it| it.name == *name)
        });
        let members = self.task.problem.objects_of(types).into_iter().map(object).collect();
        let union = SortId::new(self.sorts.len());
        self.sorts.push(Sort {
            name,
            kind: SortKind::Union(sorts(types)),
            members,
            span: Span::NONE,
        });
        self.unions.insert(types.to_vec(), union);
        union
    }

    pub fn predicate(&self, id: pddl::PredicateId) -> Relation {
        self.predicates[id.index()]
    }

    /// The fluent of a predicate that an effect or a timed literal sets.
    pub fn settable(&self, id: pddl::PredicateId) -> FluentId {
        match self.predicate(id) {
            Relation::Fluent(fluent) => fluent,
            Relation::Define(_) => unreachable!("the checker lets nothing set a derived predicate"),
        }
    }

    pub fn function(&self, id: pddl::FunctionId) -> FluentId {
        FluentId::new(self.first_function + id.index())
    }

    pub fn is_changing(&self, fluent: FluentId) -> bool {
        self.changing[fluent.index()]
    }

    /// Whether a condition mentions a derived predicate, or a fluent that passes the test.
    pub fn mentions(&self, condition: &pddl::Condition, test: impl Fn(FluentId) -> bool) -> bool {
        let mut found = false;
        condition.for_each_leaf(true, &mut |leaf, _| match &leaf.kind {
            pddl::ConditionKind::Atom(atom) => match self.predicate(atom.predicate) {
                Relation::Fluent(fluent) => found |= test(fluent),
                Relation::Define(_) => found = true,
            },
            pddl::ConditionKind::Compare(_, left, right) => {
                found |= self.reads(left, &test) || self.reads(right, &test);
            }
            _ => {}
        });
        found
    }

    /// Whether an expression reads a fluent that passes the test.
    pub fn reads(&self, expr: &pddl::Expr, test: impl Fn(FluentId) -> bool) -> bool {
        let mut found = false;
        expr.for_each_fluent(&mut |fluent| found |= test(self.function(fluent.function)));
        found
    }

    /// Whether every object that a term can stand for is of one of `types`.
    pub fn always_fits(&self, term: pddl::Term, vars: &[pddl::Variable], types: &[TypeId]) -> bool {
        let pddl::Term::Var(var) = term else { return true };
        let fits = |&own| types.iter().any(|&wanted| self.task.domain.is_subtype(own, wanted));
        vars[var.index()].types.iter().all(fits)
    }

    fn add_predicates(&mut self) {
        let Task { domain, problem } = self.task;
        let mut defines = 0;
        for (predicate, facts) in domain.predicates.iter().zip(&problem.facts) {
            if predicate.derived {
                self.predicates.push(Relation::Define(DefineId(defines)));
                defines += 1;
            } else {
                self.predicates.push(Relation::Fluent(FluentId::new(self.fluents.len())));
                let initial = initial(facts, |()| Value::Bool(true));
                self.add_fluent(
                    predicate.name.clone(),
                    &predicate.params,
                    Range::Boolean,
                    initial,
                    predicate.span,
                );
            }
        }
    }

    /// PDDL keeps predicates and functions apart, and TAL does not: a function gives way.
    fn add_functions(&mut self) {
        let Task { domain, problem } = self.task;
        self.first_function = self.fluents.len();
        let mut taken: FxHashSet<Symbol> =
            domain.predicates.iter().map(|it| it.name.clone()).collect();
        for (function, values) in domain.functions.iter().zip(&problem.values) {
            let name = unused(function.name.to_string(), "-value", |name| taken.contains(name));
            taken.insert(name.clone());
            self.add_fluent(
                name,
                &function.params,
                Range::Real,
                initial(values, Value::Number),
                function.span,
            );
        }
    }

    fn add_fluent(
        &mut self,
        name: Symbol,
        params: &[pddl::Variable],
        range: Range,
        initial: Facts,
        span: Span,
    ) {
        let params = params.iter().map(|param| self.sort(&param.types)).collect();
        let (minimum, maximum) = Default::default();
        self.fluents.push(Fluent {
            name,
            params,
            range,
            resource: false,
            helper: false,
            initial,
            minimum,
            maximum,
            span,
        });
    }

    fn note_changes(&mut self) {
        let Task { domain, problem } = self.task;
        self.changing = vec![false; self.fluents.len()];
        for timed in &problem.timed {
            let fluent = self.timed_target(timed);
            self.changing[fluent.index()] = true;
        }
        for action in &domain.actions {
            action.effects.iter().for_each(|effect| self.note_effect(effect, &action.vars));
        }
    }

    pub fn timed_target(&self, timed: &pddl::TimedInitial) -> FluentId {
        match timed.change {
            pddl::TimedChange::Literal(predicate, _) => self.settable(predicate),
            pddl::TimedChange::Value(function, _) => self.function(function),
        }
    }

    fn note_effect(&mut self, effect: &pddl::Effect, vars: &[pddl::Variable]) {
        let domain = &self.task.domain;
        let (fluent, args, params) = match &effect.change {
            pddl::Change::Add(atom) | pddl::Change::Delete(atom) => (
                self.settable(atom.predicate),
                &atom.args,
                &domain.predicates[atom.predicate.index()].params,
            ),
            pddl::Change::Update(update, target, _) => {
                let fluent = self.function(target.function);
                self.fluents[fluent.index()].resource |= is_additive(*update);
                (fluent, &target.args, &domain.functions[target.function.index()].params)
            }
        };
        self.changing[fluent.index()] = true;
        // A fluent must have room for whatever an effect can store in it.
        for (index, (&arg, param)) in args.iter().zip(params).enumerate() {
            if !self.always_fits(arg, vars, &param.types) {
                self.fluents[fluent.index()].params[index] = SortId(TypeId::OBJECT.0);
            }
        }
    }
}

pub fn is_additive(update: pddl::Update) -> bool {
    matches!(update, pddl::Update::Increase | pddl::Update::Decrease)
}

fn initial<V: Copy>(table: &Table<V>, value: impl Fn(V) -> Value) -> Facts {
    let mut facts = Facts::default();
    let mut row = Vec::new();
    for (args, own) in table.iter() {
        row.clear();
        row.extend(args.iter().copied().map(object));
        facts.push(&row, value(own));
    }
    facts
}

fn unused(mut name: String, suffix: &str, is_taken: impl Fn(&Symbol) -> bool) -> Symbol {
    while is_taken(&Symbol::new(&name)) {
        name += suffix;
    }
    Symbol::new(&name)
}
