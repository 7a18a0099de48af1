//! Hands a first plan to the optimiser, where the request asks for that.

use talplan_improve::{Limit, Request, optimize};
use talplan_tal::{Narrative, Step};

use crate::{Observer, Options, STACK_BYTES};

/// The best plan that the observer has accepted by `Options::optimize_until`.
pub fn improved(
    narrative: &Narrative,
    first: Vec<Step>,
    options: &Options,
    observer: &dyn Observer,
) -> Vec<Step> {
    let Some(deadline) = options.optimize_until else { return first };
    let request = Request {
        limit: Limit::Until(deadline),
        sequential: options.sequential,
        seed: options.seed,
        threads: options.threads,
        stack_bytes: STACK_BYTES,
        interrupt: options.interrupt.clone(),
    };
    optimize(narrative, first, &request, &|steps| observer.plan(steps)).steps
}
