//! Calling the planner, with the validator between it and the caller.
//!
//! No plan leaves here unless the validator has accepted it, and its metric is the validator's.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use talplan_planner::{Ending, Observer, Outcome, Reason};
use talplan_source as source;
use talplan_tal::Step;

use crate::error::internal;
use crate::plan::Steps;
use crate::statistics::timed;
use crate::{Diagnostic, Error, ErrorKind, Options, Plan, Statistics, Task, validation, worker};

/// What [`Task::plan_with`] tells its listener.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The first plan, and then each better one.
    Plan(&'a Plan),
    /// Something to know before the search ends, such as that it has given up on the hints. The
    /// result has it too.
    Warning(&'a Diagnostic),
    /// The search goes on.
    #[non_exhaustive]
    Progress {
        /// The search that is running.
        strategy: &'a str,
        /// The states evaluated so far.
        nodes: u64,
    },
}

struct Gate<'a> {
    task: &'a Task,
    listener: &'a (dyn Fn(Event<'_>) + Sync),
    start: Instant,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    best: Option<Plan>,
    /// Why the validator first refused a plan.
    refusal: Option<source::Diagnostic>,
    notices: Vec<Diagnostic>,
    statistics: Statistics,
}

pub(crate) fn run(
    task: &Task,
    options: &Options,
    listener: &(dyn Fn(Event<'_>) + Sync),
) -> Result<Plan, Error> {
    let start = Instant::now();
    let request = options.for_planner(start);
    let gate = Gate::new(task, listener, start);
    let outcome = options.limits(start).watch(&request.interrupt, || {
        request.interrupt.check().map_err(Error::interrupted)?;
        worker::guarded(|| Ok(talplan_planner::solve(&task.narrative, &request, &gate)))
    });
    gate.conclude(outcome)
}

impl<'a> Gate<'a> {
    fn new(task: &'a Task, listener: &'a (dyn Fn(Event<'_>) + Sync), start: Instant) -> Gate<'a> {
        let seen = Seen { statistics: task.statistics.clone(), ..Seen::default() };
        Gate { task, listener, start, seen: Mutex::new(seen) }
    }

    /// Each change to it is whole, so it is still good after a panic elsewhere.
    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn resolve(&self, diagnostic: &source::Diagnostic) -> Diagnostic {
        Diagnostic::resolve(diagnostic, &self.task.sources)
    }

    fn conclude(&self, outcome: Result<Outcome, Error>) -> Result<Plan, Error> {
        let mut hints_dropped = false;
        let ending = outcome.and_then(|outcome| {
            hints_dropped = outcome.hints_dropped;
            let ending = self.admit(outcome.ending);
            self.seen().statistics.add_search(&outcome.statistics);
            ending
        });
        let Seen { best, refusal, notices: mut warnings, statistics } =
            std::mem::take(&mut *self.seen());
        let refusal = refusal.map(|mut refusal| {
            refusal.message.insert_str(0, "the validator refused a plan that was found: ");
            internal(refusal)
        });
        let Some(best) = best else {
            let error = match (refusal, ending) {
                (None, Err(error)) => error,
                (refusal, _) => {
                    let refusal = refusal.iter().map(|refusal| self.resolve(refusal));
                    Error::new(ErrorKind::Internal, refusal.collect())
                }
            };
            return Err(error.after(warnings).with_statistics(statistics));
        };
        // A fault of ours is worth a warning, but not the loss of a valid plan.
        let crash = ending.err().filter(|error| error.kind() == ErrorKind::Internal);
        let crash = crash.iter().flat_map(Error::diagnostics).map(|fault| fault.message.clone());
        let faults = refusal.map(|refusal| refusal.message).into_iter().chain(crash);
        warnings.extend(faults.map(|fault| self.resolve(&source::Diagnostic::warning(fault))));
        warnings.extend(best.warnings);
        Ok(Plan { hints_dropped, warnings, statistics, ..best })
    }

    /// Takes in the final plan, or says why there is none.
    fn admit(&self, ending: Ending) -> Result<(), Error> {
        let (kind, opening, Reason { text, span }) = match ending {
            Ending::Plan(steps) => {
                self.plan(&steps);
                return Ok(());
            }
            Ending::Interrupted(reason) => return Err(Error::interrupted(reason)),
            Ending::Unsolvable(reason) => (ErrorKind::Unsolvable, "unsolvable: ", reason),
            Ending::NoPlan(reason) => (ErrorKind::NoPlan, "no plan found: ", reason),
            Ending::Refused(reason) => (ErrorKind::BadInput, "", reason),
        };
        let diagnostic = source::Diagnostic::error(format!("{opening}{text}"));
        Err(Error::new(kind, vec![self.resolve(&diagnostic.at(span.unwrap_or_default()))]))
    }
}

impl Observer for Gate<'_> {
    fn plan(&self, steps: &[Step]) -> bool {
        // Held to the end, so that the listener hears of plans in the order that they are kept.
        let mut seen = self.seen();
        if seen.best.as_ref().is_some_and(|best| best.steps.indexed == steps) {
            return true;
        }
        let (named, verdict) = timed(&mut seen.statistics.validate, || {
            let named = talplan_plan::Plan::from_steps(&self.task.narrative, steps);
            let verdict = validation::of_found_plan(self.task, steps, &named);
            (named, verdict)
        });
        let accepted = match verdict {
            Ok(accepted) => accepted,
            Err(refusal) => {
                seen.refusal.get_or_insert(refusal);
                return false;
            }
        };
        let search = self.start.elapsed().saturating_sub(seen.statistics.validate);
        let plan = Plan {
            steps: Arc::new(Steps { indexed: steps.to_vec(), named }),
            metric: accepted.metric,
            rules: self.task.rules.clone(),
            hints_dropped: false,
            warnings: accepted.warning.iter().map(|warning| self.resolve(warning)).collect(),
            statistics: Statistics { search, ..seen.statistics.clone() },
        };
        (self.listener)(Event::Plan(seen.best.insert(plan)));
        true
    }

    fn notice(&self, text: &str) {
        let warning = self.resolve(&source::Diagnostic::warning(text));
        (self.listener)(Event::Warning(&warning));
        self.seen().notices.push(warning);
    }

    fn progress(&self, strategy: &str, nodes: u64) {
        // One search must not wait while another's plan is validated.
        if let Ok(mut seen) = self.seen.try_lock() {
            seen.statistics.nodes = nodes;
        }
        (self.listener)(Event::Progress { strategy, nodes });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Input, Loader};

    fn lamp() -> Task {
        let domain = "(define (domain lamp) (:predicates (lit)) (:action light :effect (lit)))";
        let problem = "(define (problem dark) (:domain lamp) (:goal (lit)))";
        Loader::new(Input::text("d", domain)).problem(Input::text("p", problem)).load().unwrap()
    }

    fn ending_with(steps: Vec<Step>) -> Result<Outcome, Error> {
        let statistics = talplan_planner::Statistics::default();
        Ok(Outcome { ending: Ending::Plan(steps), hints_dropped: false, statistics })
    }

    #[test]
    fn an_invalid_plan_is_an_internal_error_and_nobody_hears_of_it() {
        let task = lamp();
        let gate = Gate::new(&task, &|_| panic!("the plan got out"), Instant::now());
        let error = gate.conclude(ending_with(Vec::new())).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Internal);
        assert!(error.to_string().contains("does not reach the goal"), "{error}");
    }

    #[test]
    fn a_valid_plan_outlives_a_later_invalid_one_and_a_panic() {
        let task = lamp();
        let light =
            Step { operator: talplan_tal::OperatorId::new(0), args: vec![], start: 0, duration: 0 };
        for outcome in [ending_with(Vec::new()), worker::guarded(|| panic!("oops"))] {
            let gate = Gate::new(&task, &|_| {}, Instant::now());
            assert!(gate.plan(std::slice::from_ref(&light)));
            let plan = gate.conclude(outcome).unwrap();
            assert_eq!(plan.steps().len(), 1);
            assert!(plan.warnings()[0].message.starts_with("internal error"));
        }
    }
}
