//! Judging plans: other planners' on request, and our own always.

use talplan_plan::Plan;
use talplan_source as source;
use talplan_tal::{Narrative, Step, Strength};

use crate::loader::{Context, Written};
use crate::statistics::timed;
use crate::{Diagnostic, Error, Input, Loader, Statistics, Task, worker};

/// The verdict on a plan that could be read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Validation {
    /// Whether it can be executed, reaches the goal and obeys every `#control`.
    pub valid: bool,
    /// How many steps it has.
    pub actions: usize,
    /// When its last action ends.
    pub makespan: f64,
    /// The value of the task's metric, if it has one and the plan reaches the goal.
    pub metric: Option<f64>,
    /// The first step that cannot be executed, counted from 0 in order of start.
    pub failed_step: Option<usize>,
    /// Warnings, and then what makes the plan invalid.
    pub diagnostics: Vec<Diagnostic>,
    /// The time that it took.
    pub statistics: Statistics,
}

/// What is known of a plan that can be executed and reaches the goal.
pub(crate) struct Accepted {
    pub metric: Option<f64>,
    pub warning: Option<source::Diagnostic>,
}

struct Rejected {
    step: Option<usize>,
    reason: source::Diagnostic,
}

/// A plan, whether it works, and the `#control`s that it breaks.
type Judged = (Plan, Result<Accepted, Rejected>, Vec<source::Diagnostic>);

impl Loader {
    /// Checks any planner's plan against the task, and against each `#control` of the rules that
    /// were given. [`epsilon`](Loader::epsilon) is the tolerance, as VAL's `-t` is.
    ///
    /// An invalid plan is a verdict, not an [`Error`].
    ///
    /// ```
    /// use talplan::{Input, Loader};
    ///
    /// let loader = Loader::new("pddl/warehouse/domain.pddl").problem("pddl/warehouse/small.pddl");
    /// let verdict = loader.validate(Input::text("plan", "0: (recharge ada shelf-a) [1]"))?;
    /// assert!(!verdict.valid);
    /// assert_eq!(verdict.failed_step, Some(0));
    /// # Ok::<(), talplan::Error>(())
    /// ```
    pub fn validate(&self, plan: impl Into<Input>) -> Result<Validation, Error> {
        let plan = plan.into();
        worker::run(|| {
            let mut context = Context::default();
            let judged = self.judge(&plan, &mut context);
            let ((plan, verdict, broken), mut diagnostics) = context.settle(judged)?;
            let valid = verdict.is_ok() && broken.is_empty();
            let (metric, failed_step, remark) = match verdict {
                Ok(Accepted { metric, warning }) => (metric, None, warning),
                Err(Rejected { step, reason }) => (None, step, Some(reason)),
            };
            let remarks = remark.iter().chain(&broken);
            diagnostics.extend(remarks.map(|remark| Diagnostic::resolve(remark, &context.sources)));
            let (actions, makespan) = (plan.steps.len(), plan.makespan());
            let statistics = context.statistics;
            Ok(Validation {
                valid,
                actions,
                makespan,
                metric,
                failed_step,
                diagnostics,
                statistics,
            })
        })
    }

    fn judge(&self, input: &Input, context: &mut Context) -> Option<Judged> {
        let task = self.read(context);
        let file = context.open(input)?;
        let plan = talplan_plan::read(&context.sources, file, &mut context.diagnostics);
        let (task, plan) = (task?, plan?);

        let mut verdict = None;
        if let Written::Pddl(task) = &task {
            let phase = &mut context.statistics.validate;
            let of_pddl = timed(phase, || against_pddl(task, &plan, self.epsilon));
            if of_pddl.is_err() || self.rules.is_empty() {
                return Some((plan, of_pddl, Vec::new()));
            }
            verdict = Some(of_pddl);
        }
        // Another planner's times need not fall on our ticks.
        let loader = self.clone().no_rules().epsilon(plan.tick_needed(self.epsilon));
        let narrative = loader.merge(task, context)?.narrative;
        let steps = plan.to_steps(&narrative, &mut context.diagnostics)?;
        timed(&mut context.statistics.validate, || {
            let verdict = verdict.unwrap_or_else(|| against_tal(&narrative, &steps, &plan));
            let broken = match verdict {
                Ok(_) => broken_controls(&narrative, &steps, &plan),
                Err(_) => Vec::new(),
            };
            Some((plan, verdict, broken))
        })
    }
}

/// The check that each of our own plans must pass. For PDDL it goes by the plan as it is printed.
pub(crate) fn of_found_plan(
    task: &Task,
    steps: &[Step],
    plan: &Plan,
) -> Result<Accepted, source::Diagnostic> {
    let verdict = match &task.pddl {
        Some(pddl) => against_pddl(pddl, plan, plan.tolerance().unwrap_or(Loader::DEFAULT_EPSILON)),
        None => against_tal(&task.narrative, steps, plan),
    };
    verdict.map_err(|rejected| rejected.reason)
}

fn against_pddl(
    task: &talplan_pddl::Task,
    plan: &Plan,
    tolerance: f64,
) -> Result<Accepted, Rejected> {
    match talplan_validate::validate(task, plan, tolerance) {
        Ok(valid) => {
            let warning = valid.numbers.warning().map(source::Diagnostic::warning);
            Ok(Accepted { metric: valid.metric, warning })
        }
        Err(failure) => Err(Rejected { step: failure.step, reason: failure.diagnostic() }),
    }
}

fn against_tal(narrative: &Narrative, steps: &[Step], plan: &Plan) -> Result<Accepted, Rejected> {
    match talplan_validate::execute(narrative, steps) {
        Ok(executed) => Ok(Accepted { metric: executed.metric, warning: None }),
        Err(fault) => Err(Rejected { step: fault.step, reason: fault.diagnostic(narrative, plan) }),
    }
}

fn broken_controls(narrative: &Narrative, steps: &[Step], plan: &Plan) -> Vec<source::Diagnostic> {
    let violations = talplan_validate::broken_rules(narrative, steps, Strength::Control, 1);
    violations.iter().map(|violation| violation.diagnostic(narrative, plan)).collect()
}
