//! Branch and bound on the ground task, which alone can prove that a plan is best.

use talplan_heuristic::{Config, Outcome, Search, portfolio};
use talplan_tal::{Clock, Narrative};

use crate::context::{Context, Method, TURN, Turn};
use crate::ground::Model;
use crate::score::counts_actions;

/// A search that keeps this many states is dropped, since it would only fill the memory.
const MOST_NODES: u64 = 3_000_000;

pub struct Bounded<'s> {
    thread: usize,
    /// `None` until the task has been grounded.
    searches: Option<Vec<Box<dyn Search + Send + 's>>>,
    /// A plan that a search gave was not allowed, so that its bound is below any plan's cost.
    has_strayed: bool,
}

impl Bounded<'_> {
    pub fn new(thread: usize) -> Self {
        Bounded { thread, searches: None, has_strayed: false }
    }
}

impl<'s> Method<'s> for Bounded<'s> {
    fn take_turn(&mut self, context: &mut Context<'s>) -> Turn {
        let (shared, best) = (context.shared, context.best_score());
        let shares_cost = shares_cost(shared.narrative);
        let bound = if shares_cost { best.cost } else { f64::INFINITY };
        let Some(searches) = &mut self.searches else {
            let Some(task) = shared.task() else { return Turn::Idle };
            let Some(task) = task else { return Turn::Done };
            let (seed, sequential) = (context.rng.u64(..), shared.request.sequential);
            let mut searches = portfolio(task, &Config { seed, sequential, bound: Some(bound) });
            if shared.threads >= searches.len() {
                searches = vec![searches.swap_remove(self.thread % searches.len())];
            }
            self.searches = Some(searches);
            context.spend(TURN);
            return Turn::Worked;
        };
        let Some(mut search) = searches.pop() else { return Turn::Done };
        let work = search.work();
        search.tighten(bound);
        let outcome = search.run(TURN, &shared.stop);
        context.spend(search.work() - work + TURN / 100);
        match outcome {
            Outcome::Plan(steps) => self.has_strayed |= context.offer_cleaned(steps).is_none(),
            Outcome::Paused if search.nodes() < MOST_NODES => {}
            Outcome::Optimal
                if shares_cost && !self.has_strayed && has_plain_metric(shared.narrative) =>
            {
                shared.prove()
            }
            _ => return Turn::Worked,
        }
        searches.insert(0, search);
        Turn::Worked
    }
}

/// Whether the ground searches lower our cost. Without a metric they shorten the makespan.
pub fn shares_cost(narrative: &Narrative) -> bool {
    !counts_actions(narrative) || narrative.clock == Clock::Steps
}

/// The searches put the makespan in place of a metric that PDDL could not state.
fn has_plain_metric(narrative: &Narrative) -> bool {
    narrative.metric.is_none() || Model::new(narrative).is_some()
}
