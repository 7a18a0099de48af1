//! The PDDL2.1 validator, after Fox and Long (JAIR 20, 2003) and the behaviour of VAL.
//!
//! It goes once through the happenings in order of time, over a single state. Work follows what
//! the plan reads and changes: nothing is grounded ahead, and a condition that must go on holding
//! is looked at again only when something that it read has changed.
//!
//! Exact arithmetic and VAL's can disagree on a plan, which is valid if it is so under either.
//! The second run is made only if the first met a number on which they differ.

mod blame;
mod effects;
mod evaluate;
mod failure;
mod frame;
mod interference;
mod run;
mod schedule;
mod state;
mod text;
mod trace;
mod watch;

use talplan_pddl::Task;
use talplan_plan::Plan;

use evaluate::Precision;
pub use failure::{Evidence, Failure, FailureKind};
use run::Run;
use schedule::Schedule;
pub use state::{Ground, Subject, Value};
pub use trace::{Moment, Trace, TracedChange, trace};

/// What is known of a valid plan.
#[derive(Clone, Debug, PartialEq)]
pub struct Valid {
    /// When the last action ends.
    pub makespan: f64,
    /// The value of the problem's `:metric`, if it has one and that is defined.
    pub metric: Option<f64>,
    pub numbers: Numbers,
}

/// Under which arithmetic a plan is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    Both,
    OnlyExact,
    OnlyVal,
}

impl Numbers {
    pub fn warning(self) -> Option<&'static str> {
        match self {
            Numbers::Both => None,
            Numbers::OnlyExact => Some(
                "the plan is valid, but VAL will reject it: VAL lets every comparison pass that \
                 is within 0.0001 of true",
            ),
            Numbers::OnlyVal => Some(
                "the plan is valid only as VAL counts, which lets a comparison pass that is \
                 within 0.0001 of true and allows division by zero",
            ),
        }
    }
}

/// Checks a plan. `tolerance` is VAL's `-t`: a duration may be off by less than that, and
/// happenings within a tenth of it are simultaneous.
pub fn validate(task: &Task, plan: &Plan, tolerance: f64) -> Result<Valid, Box<Failure>> {
    let schedule = Schedule::new(task, plan, tolerance);
    let exact = Run::new(&schedule, Precision::Exact).finish();
    if !exact.precision_matters {
        return exact.verdict;
    }
    match (exact.verdict, Run::new(&schedule, Precision::Val).finish().verdict) {
        (Ok(_), Ok(valid)) => Ok(valid),
        (Ok(valid), Err(_)) => Ok(Valid { numbers: Numbers::OnlyExact, ..valid }),
        (Err(_), Ok(valid)) => Ok(Valid { numbers: Numbers::OnlyVal, ..valid }),
        (Err(failure), Err(_)) => Err(failure),
    }
}
