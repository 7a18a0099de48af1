//! Finds the atoms that can become true and the actions that can be carried out, if nothing is
//! ever deleted and every condition but atoms and static formulas holds.
//!
//! An action's start can bring about its own later conditions, directly or through other actions.
//! So what it adds at the start is reached by a rule of its own that asks for less.

use std::collections::VecDeque;

use talplan_tal::{FluentId, Formula, Range, Value, VarId};

use super::Refusal;
use super::action::length;
use super::join::{Body, Join, Relations};
use super::shape::{Schema, duration_bounds};
use super::tables::{Scope, Tables};
use crate::task::{Args, Fact};

/// What one action adds to the size of a task, before its conditions and effects.
const ACTION_SIZE: usize = 16;

struct Rule<'s, 'n> {
    schema: &'s Schema<'n>,
    /// The schema's index, unless the rule only reaches what the start adds.
    instantiates: Option<usize>,
    body: Body<'n>,
    /// The schema's adds that the rule reaches, each with the static parts of its condition.
    adds: Vec<(&'n talplan_tal::Effect, Vec<&'n Formula>)>,
    has_static_duration: bool,
}

struct Findings {
    arrivals: VecDeque<(FluentId, Args)>,
    /// By schema, the objects of each action.
    actions: Vec<Vec<Args>>,
}

/// By schema, the arguments of the reachable actions. The reachable atoms go into the tables.
pub(super) fn reachable_actions<'n>(
    tables: &mut Tables<'n>,
    schemas: &[Schema<'n>],
) -> Result<Vec<Vec<Args>>, Refusal> {
    let fluents = tables.narrative.fluents.len();
    let mut relations = Relations::new(fluents);
    let mut findings =
        Findings { arrivals: VecDeque::new(), actions: vec![Vec::new(); schemas.len()] };
    load_given_atoms(tables, &mut relations, &mut findings);

    let rules = rules(tables, schemas);
    let mut scopes: Vec<_> =
        rules.iter().map(|rule| Scope::new(&rule.schema.operator.vars)).collect();
    let mut waiting: Vec<Vec<(usize, Join)>> = (0..fluents).map(|_| Vec::new()).collect();
    for (index, rule) in rules.iter().enumerate() {
        let mut is_static = true;
        for (position, atom) in rule.body.atoms.iter().enumerate() {
            if tables.changing[atom.fluent.index()] && tables.budget.step() {
                is_static = false;
                waiting[atom.fluent.index()]
                    .push((index, Join::new(&rule.body, Some(position), &mut relations)));
            }
        }
        tables.budget.check()?;
        if is_static {
            let found = &mut |tables: &mut Tables, scope: &mut Scope| {
                rule.fire(tables, scope, &mut findings)
            };
            Join::new(&rule.body, None, &mut relations).run(
                &[],
                &relations,
                tables,
                &mut scopes[index],
                found,
            );
        }
    }
    while let Some((fluent, args)) = findings.arrivals.pop_front().filter(|_| tables.budget.step())
    {
        relations.insert(fluent, args.clone());
        for (index, join) in &waiting[fluent.index()] {
            let found = &mut |tables: &mut Tables, scope: &mut Scope| {
                rules[*index].fire(tables, scope, &mut findings)
            };
            join.run(&args, &relations, tables, &mut scopes[*index], found);
        }
    }
    tables.budget.check().map(|()| findings.actions)
}

fn load_given_atoms(tables: &mut Tables, relations: &mut Relations, findings: &mut Findings) {
    let narrative = tables.narrative;
    let own = narrative
        .fluents
        .iter()
        .enumerate()
        .filter(|(_, fluent)| !fluent.helper && fluent.range == Range::Boolean);
    let initial = own.flat_map(|(index, fluent)| {
        fluent.initial.iter().map(move |(args, value)| (FluentId::new(index), args, value))
    });
    let timed =
        narrative.timed.iter().map(|change| (change.fluent, &change.args[..], change.value));
    for (fluent, args, _) in initial.chain(timed).filter(|&(.., value)| value == Value::Bool(true))
    {
        if !tables.changing[fluent.index()] {
            relations.insert(fluent, args.into());
        } else if tables.reach(fluent, args) {
            findings.arrivals.push_back((fluent, args.into()));
        }
    }
}

fn rules<'s, 'n>(tables: &Tables, schemas: &'s [Schema<'n>]) -> Vec<Rule<'s, 'n>> {
    let mut added_at_start = vec![false; tables.changing.len()];
    for schema in schemas.iter().filter(|schema| !schema.is_instant()) {
        for add in schema.adds().filter(|add| !add.at_end) {
            added_at_start[add.effect.target.fluent.index()] = true;
        }
    }
    let mut rules = Vec::new();
    for (index, schema) in schemas.iter().enumerate() {
        let conditions = &schema.conditions;
        let whole = Rule::new(tables, schema, Some(index), conditions.all().collect());
        // Only a start can supply an `over all` atom that is not there already.
        let prior = |formula: &&Formula| !matches!(formula, Formula::Atom(atom) if added_at_start[atom.fluent.index()]);
        let throughout = conditions.throughout.iter().copied().filter(prior);
        let at_end =
            conditions.end.iter().copied().filter(|formula| tables.is_static(formula.node()));
        let start = Rule::new(
            tables,
            schema,
            None,
            conditions.start.iter().copied().chain(throughout).chain(at_end).collect(),
        );
        if !start.adds.is_empty() && start.body.atoms.len() < whole.body.atoms.len() {
            rules.push(start);
        }
        rules.push(whole);
    }
    rules
}

impl<'s, 'n> Rule<'s, 'n> {
    fn new(
        tables: &Tables,
        schema: &'s Schema<'n>,
        instantiates: Option<usize>,
        conjuncts: Vec<&'n Formula>,
    ) -> Self {
        let mut body = Body { atoms: Vec::new(), filters: Vec::new(), wanted: Vec::new() };
        for conjunct in conjuncts {
            match conjunct {
                Formula::Atom(atom) if body.atoms.contains(&atom) => {}
                Formula::Atom(atom) => body.atoms.push(atom),
                _ if tables.is_static(conjunct.node()) => {
                    body.filters.push((conjunct, conjunct.node().free_variables()))
                }
                _ => {}
            }
        }
        let whole = instantiates.is_some();
        let adds = schema.adds().filter(|add| whole || !add.at_end).map(|add| {
            // An `over all` part of a condition is true of an action that takes no time.
            let parts = add.when.start.iter().chain(&add.when.end).copied();
            (add.effect, parts.filter(|part| tables.is_static(part.node())).collect())
        });
        let adds: Vec<_> = adds.collect();
        let is_used = |var: &VarId| {
            let mut inputs = adds.iter().flat_map(|(add, _)| add.inputs());
            whole || inputs.any(|input| input.free_variables().contains(var))
        };
        body.wanted = (0..schema.operator.arity).map(VarId::new).filter(is_used).collect();
        let has_static_duration = duration_bounds(schema.operator)
            .iter()
            .all(|(_, bound)| tables.is_static(bound.node()));
        Rule { schema, instantiates, body, adds, has_static_duration }
    }

    fn fire(&self, tables: &mut Tables, scope: &mut Scope, findings: &mut Findings) {
        if let Some(schema) = self.instantiates {
            if self.has_static_duration && length(tables, self.schema, scope).is_none() {
                return;
            }
            tables.budget.keep(ACTION_SIZE);
            findings.actions[schema]
                .push(Args::from_slice(&scope.binding[..self.schema.operator.arity]));
        }
        for (add, when) in &self.adds {
            tables.for_each_binding(&add.forall, scope, &mut |tables, scope| {
                let (fluent, args) = (add.target.fluent, scope.objects(&add.target.args));
                if when.iter().all(|part| tables.fact(part, true, scope) != Fact::FALSE)
                    && tables.reach(fluent, &args)
                {
                    findings.arrivals.push_back((fluent, args));
                }
                true
            });
        }
    }
}
