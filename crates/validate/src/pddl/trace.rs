//! What a plan does to the world, for drawing it.

use talplan_pddl::Task;
use talplan_plan::Plan;

use super::evaluate::Precision;
use super::run::Run;
use super::schedule::Schedule;
use super::state::initial_values;
use super::{Failure, Ground, Numbers, Valid, Value, validate};

#[derive(Clone, Debug)]
pub struct Trace {
    /// The facts that are true at first, and the numbers that have a value.
    pub initial: Vec<(Ground, Value)>,
    /// For each conjunct of the goal, whether it holds at first.
    pub initial_goals: Vec<bool>,
    /// One for each group of simultaneous happenings, in order of time.
    pub moments: Vec<Moment>,
    pub verdict: Result<Valid, Box<Failure>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Moment {
    pub time: f64,
    /// What gets a new value. Derived facts are not listed.
    pub changes: Vec<TracedChange>,
    /// The conjuncts of the goal that become true or false.
    pub goals: Vec<(usize, bool)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TracedChange {
    pub target: Ground,
    pub value: Value,
    /// An index into the plan's steps; `None` for a timed initial literal.
    pub step: Option<usize>,
}

/// Follows a plan to its end. Past a failure, every effect that can be worked out is applied.
pub fn trace(task: &Task, plan: &Plan, tolerance: f64) -> Trace {
    let verdict = validate(task, plan, tolerance);
    let precision = match verdict {
        Ok(Valid { numbers: Numbers::OnlyVal, .. }) => Precision::Val,
        _ => Precision::Exact,
    };
    let schedule = Schedule::new(task, plan, tolerance);
    let mut moments = Run::new(&schedule, precision).recording().finish().moments;
    let mut initial_goals = vec![false; task.problem.goal.conjuncts.len()];
    for (goal, is_met) in moments.remove(0).goals {
        initial_goals[goal] = is_met;
    }
    Trace { initial: initial_values(task, |_| true).collect(), initial_goals, moments, verdict }
}
