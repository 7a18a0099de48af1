//! From a narrative to a ground task: reach, instantiate, add the timed changes, prune.
//!
//! Each step keeps every plan that there is, or one without its needless actions, so a goal that is
//! out of reach here is out of reach for good.

mod action;
mod formula;
mod join;
mod mentions;
mod prune;
mod reach;
mod shape;
mod tables;
mod timed;

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use talplan_source::{Interrupt, Interrupted, Span};
use talplan_tal::{Metric, Narrative};

use crate::task::*;
use action::Template;
use mentions::Mentions;
use shape::Schema;
use tables::{Scope, Tables};

/// Why there is no ground task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The narrative says something that PDDL cannot. `what` is a noun phrase.
    Shape {
        what: &'static str,
        span: Span,
    },
    /// It would take too long, or too much memory.
    TooLarge,
    Interrupted(Interrupted),
}

/// Grounds what is reachable and relevant, leaving out rules, helpers and disabled operators.
pub fn ground(narrative: &Narrative, interrupt: &Interrupt) -> Result<Task, Refusal> {
    let mut tables = Tables::new(narrative, interrupt);
    let schemas = shape::schemas(narrative, &tables.changing)?;
    let arguments = reach::reachable_actions(&mut tables, &schemas)?;
    let mut actions = instantiate(&mut tables, &schemas, arguments)?;

    let mut final_reads = FxHashSet::default();
    let mut goal = goal(&mut tables, &mut final_reads);
    let cost = cost(&mut tables, &mut final_reads);
    tables.define_derived_atoms();
    let identities = actions.len() as u32;
    let awaited = timed::add_timed_changes(&mut tables, &mut actions, &final_reads, identities);
    goal.extend(awaited.into_iter().map(|done| (Fact::literal(done, true), None)));
    tables.budget.check()?;

    let mut atoms = FixedBitSet::with_capacity(tables.atom_variables.len());
    atoms.extend(tables.true_atoms.iter().map(|atom| atom.index()));
    let mut task = Task {
        clock: narrative.clock,
        logic: tables.logic,
        actions,
        initial: Values { atoms, numbers: tables.numbers },
        goal,
        cost,
        instances: tables.instances,
        atom_variables: tables.atom_variables,
        number_variables: tables.number_variables,
        timers: FxHashMap::default(),
        traits: Traits::default(),
        views: Default::default(),
        pairs: Default::default(),
    };
    prune::prune(&mut task);
    interrupt.check().map_err(Refusal::Interrupted)?;
    task.logic.link_axioms(task.atom_variables.len());
    task.logic.derive(&mut task.initial);
    task.timers = timers(&task);
    task.traits = traits(narrative, &task);
    task.traits.complete &= !tables.lacks_long_action;
    Ok(task)
}

fn instantiate<'n>(
    tables: &mut Tables<'n>,
    schemas: &[Schema<'n>],
    arguments: Vec<Vec<Args>>,
) -> Result<Vec<Action>, Refusal> {
    let mut actions = Vec::with_capacity(arguments.iter().map(Vec::len).sum());
    let mut twins = FxHashMap::default();
    for (schema, arguments) in schemas.iter().zip(arguments) {
        let template = Template::new(tables, schema);
        let mut scope = Scope::new(&schema.operator.vars);
        for args in arguments {
            if !tables.budget.step() {
                break;
            }
            let key = schema.twinned.then(|| (schema.id, args.clone()));
            let twin = key.as_ref().and_then(|key| twins.get(key).copied());
            let identity = twin.unwrap_or(actions.len() as u32);
            let Some(action) = template.instantiate(tables, &mut scope, args, identity) else {
                continue;
            };
            twins.extend(key.filter(|_| schema.momentary).map(|key| (key, identity)));
            actions.push(action);
        }
    }
    tables.budget.check().map(|()| actions)
}

fn goal(tables: &mut Tables, reads: &mut FxHashSet<VariableId>) -> Vec<(Fact, Option<usize>)> {
    let narrative = tables.narrative;
    let mut scope = Scope::new(&narrative.goal.vars);
    let mut seen = FxHashSet::default();
    let mut facts = Vec::new();
    for (index, conjunct) in narrative.goal.conjuncts.iter().enumerate() {
        let formulas = [&conjunct.formula];
        let parts = tables
            .conjunction(&formulas, &mut scope)
            .into_parts()
            .unwrap_or(Box::new([Fact::FALSE]));
        facts.extend(
            parts.iter().filter(|&&fact| seen.insert(fact)).map(|&fact| (fact, Some(index))),
        );
        Mentions::of_formulas(tables, &formulas)
            .for_each(tables, &mut scope, |variable| _ = reads.insert(variable));
    }
    facts
}

fn plain_metric(narrative: &Narrative) -> Option<&Metric> {
    let metric = narrative.metric.as_ref();
    metric.filter(|metric| shape::is_plain(narrative, &metric.vars, metric.expr.node()))
}

/// The metric, as something to minimise. Total time stands in for one that PDDL cannot state.
fn cost(tables: &mut Tables, reads: &mut FxHashSet<VariableId>) -> Expr {
    let Some(metric) = plain_metric(tables.narrative) else { return Expr::Elapsed };
    let mut scope = Scope::new(&metric.vars);
    Mentions::new(tables, [metric.expr.node()])
        .for_each(tables, &mut scope, |variable| _ = reads.insert(variable));
    let value = tables.expr(&metric.expr, &scope);
    if metric.maximize { value.negated() } else { value }
}

fn timers(task: &Task) -> FxHashMap<VariableId, Vec<(ActionId, Access)>> {
    let mut timed: Vec<_> = task.action_ids().filter(|&action| task[action].is_timed()).collect();
    timed.sort_by_key(|&action| task[action].windows.as_ref().map(|windows| windows[0].min));
    let mut timers: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for action in timed {
        for touch in &task[action].start.touches {
            timers.entry(touch.variable).or_default().push((action, touch.access));
        }
    }
    timers
}

fn traits(narrative: &Narrative, task: &Task) -> Traits {
    let logic = &task.logic;
    let tests = || task.actions.iter().flat_map(Action::tests);
    let mut two_sided = tests().chain(logic.axioms.iter().map(|axiom| axiom.body));
    // `!$defined(e)` is stored as `!(e >= e)`, which no slack changes.
    let is_negated = |compound: &Compound| matches!(compound, Compound::Inequality(test) if test.negated && test.left != test.right);
    Traits {
        complete: narrative.operators.iter().all(|operator| operator.disabled.is_none()),
        knows_cost: narrative.metric.is_none() || plain_metric(narrative).is_some(),
        durative: task.actions.iter().any(|action| !action.is_instant()),
        timed: task.actions.iter().any(|action| action.windows.is_some()),
        conditional: tests().next().is_some(),
        fragile: logic.compounds.iter().any(is_negated)
            || two_sided.any(|fact| logic.any_inequality(fact, |_| true)),
    }
}
