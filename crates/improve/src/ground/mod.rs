//! A PDDL-shaped narrative as ground actions that run whole, one after another.
//!
//! Nothing is ground until it is asked for, so the cost follows the plans that are looked at and
//! not the size of the task. Rules and helper fluents are left out. Any sequence that runs here is
//! a valid plan once [`crate::schedule`] has given it times.

mod action;
mod formula;
mod grounder;
mod join;
mod schema;
mod variables;

use rustc_hash::FxHashMap;
use talplan_engine::Tuple;
use talplan_tal::{Clock, Narrative, ObjectId, OperatorId, Semantics, Step, Tick};

pub use action::*;
pub use formula::{Amount, Test};
pub use grounder::Grounder;
pub use join::{Binding, instantiate, is_free_choice, objects_of};
pub use schema::Schema;
pub use variables::{Instance, Literal, Var, Variables};

use crate::score::{Score, counts_actions};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ActionId(u32);

impl ActionId {
    pub fn new(index: usize) -> ActionId {
        ActionId(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An action in a sequence. Where the duration is a matter of choice, this one is kept if it can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    pub action: ActionId,
    pub duration: Tick,
}

impl From<ActionId> for Item {
    fn from(action: ActionId) -> Item {
        Item { action, duration: 0 }
    }
}

pub struct Model<'n> {
    pub narrative: &'n Narrative,
    /// By operator. `None` for one that may not be used, or that PDDL could not have written.
    pub schemas: Vec<Option<Schema<'n>>>,
    pub variables: Variables<'n>,
    pub goal: Vec<Literal>,
    /// The goal's conjuncts that are not literals.
    pub goal_tests: Vec<Test>,
    /// What the metric and `goal_tests` mention.
    pub final_reads: Vec<Var>,
    /// The metric, as something to minimise.
    cost: Option<Amount>,
    actions: Vec<Action>,
    known: FxHashMap<(OperatorId, Tuple), Option<ActionId>>,
}

impl<'n> Model<'n> {
    /// `None` if the narrative's semantics, timed changes, goal or metric are beyond the model.
    pub fn new(narrative: &'n Narrative) -> Option<Model<'n>> {
        if narrative.semantics != Semantics::Pddl {
            return None;
        }
        let mut variables = Variables::new(narrative)?;
        let mut grounder = Grounder::new(&mut variables, &narrative.goal.vars, &[]);
        let (mut goal, mut goal_tests, mut final_reads) = (Vec::new(), Vec::new(), Vec::new());
        for conjunct in &narrative.goal.conjuncts {
            grounder.requirement(&conjunct.formula)?.for_each_conjunct(&mut |test| match test {
                Test::Literal(literal) => goal.push(literal),
                test => goal_tests.push(test),
            });
        }
        goal_tests.iter().for_each(|test| test.for_each_var(&mut |var| final_reads.push(var)));
        let mut cost = None;
        if let Some(metric) = &narrative.metric {
            let value = Grounder::new(&mut variables, &metric.vars, &[]).amount(&metric.expr)?;
            value.for_each_var(&mut |var| final_reads.push(var));
            cost = Some(if metric.maximize { value.negated() } else { value });
        }
        Some(Model {
            narrative,
            schemas: narrative.operators.iter().map(Schema::of).collect(),
            variables,
            goal,
            goal_tests,
            final_reads,
            cost,
            actions: Vec::new(),
            known: FxHashMap::default(),
        })
    }

    /// `None` if it can never run, or is beyond the model. The objects must be of the right sorts.
    pub fn action(&mut self, operator: OperatorId, args: &[ObjectId]) -> Option<ActionId> {
        *self.known.entry((operator, args.into())).or_insert_with(|| {
            let schema = self.schemas[operator.index()].as_ref()?;
            self.actions.push(Action::new(&mut self.variables, operator, schema, args)?);
            Some(ActionId::new(self.actions.len() - 1))
        })
    }

    pub fn action_count(&self) -> usize {
        self.actions.len()
    }

    pub fn items(&mut self, steps: &[Step]) -> Option<Vec<Item>> {
        self.known.reserve(steps.len());
        self.actions.reserve(steps.len());
        let item = |step: &Step| {
            Some(Item { action: self.action(step.operator, &step.args)?, duration: step.duration })
        };
        steps.iter().map(item).collect()
    }

    /// The plan in order of start.
    pub fn steps(&self, items: &[Item], starts: &[Tick]) -> Vec<Step> {
        let mut order: Vec<usize> = (0..items.len()).collect();
        order.sort_by_key(|&index| starts[index]);
        let step = |index: usize| {
            let (Item { action, duration }, start) = (items[index], starts[index]);
            Step {
                operator: self[action].operator,
                args: self[action].args.to_vec(),
                start,
                duration,
            }
        };
        order.into_iter().map(step).collect()
    }

    pub fn goal_holds(&self, values: &[f64]) -> bool {
        self.goal.iter().all(|literal| literal.holds(values))
            && self.goal_tests.iter().all(|test| test.holds(values, 0.0))
    }

    /// Of a plan that ends with these values.
    pub fn score(&self, values: &[f64], makespan: Tick, actions: usize) -> Score {
        let total_time = match self.narrative.clock {
            Clock::Steps => actions as f64,
            clock => makespan as f64 * clock.tick(),
        };
        let cost = match &self.cost {
            Some(cost) => cost.value(values, total_time),
            None if counts_actions(self.narrative) => actions as f64,
            None => total_time,
        };
        Score::new(cost, makespan, actions)
    }
}

impl std::ops::Index<ActionId> for Model<'_> {
    type Output = Action;

    #[inline]
    fn index(&self, action: ActionId) -> &Action {
        &self.actions[action.index()]
    }
}
