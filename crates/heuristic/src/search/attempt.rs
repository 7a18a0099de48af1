//! One strategy at work in one space, and what may be concluded from how it ends.

use talplan_tal::{Step, TOLERANCE};

use super::greedy::Greedy;
use super::recipes::{Method, Recipe};
use super::width::Width;
use super::{Config, Outcome, Progress, Strategy};
use crate::relax::{Relaxation, Weighting};
use crate::space::{Grain, Pairs, Policy, Space, State};
use crate::task::Task;

/// Below this much work for a round, the pairs are worked out for the very first attempt.
const QUICK_PAIRS: u64 = 1000;

pub(super) struct Attempt<'t> {
    space: Space<'t>,
    strategy: Box<dyn Strategy + Send + 't>,
    /// No move lowers the cost, so a state that has reached the bound can be dropped.
    cost_only_grows: bool,
    /// The work at which it last came nearer to the goal than ever.
    last_progress: u64,
    met_goal: bool,
    /// A goal state was met that no schedule fits.
    met_mirage: bool,
}

impl<'t> Attempt<'t> {
    pub fn new(task: &'t Task, recipe: &Recipe, config: &Config, seed: u64) -> Self {
        let method = recipe.method(task, config);
        let policy = Policy {
            grain: recipe.grain,
            sequential: config.sequential,
            forgetful: recipe.forgetful,
            costed: config.bound.is_some(),
            clocked: matches!(method, Method::Greedy(tuning) if tuning.weighting.lateness > 0.0),
        };
        let mut space = Space::new(task, policy);
        space.spend(10 * task.actions.len() as u64);
        if recipe.grain == Grain::Whole
            && (recipe.is_late() || Pairs::work_per_round(task, space.moves) < QUICK_PAIRS)
        {
            space.pairs = task.pairs();
        }
        let strategy: Box<dyn Strategy + Send> = match method {
            Method::Greedy(tuning) => Box::new(Greedy::new(&space, tuning, seed)),
            Method::Width { weighting, follows_subgoals } => {
                Box::new(Width::new(&space, weighting, follows_subgoals, seed))
            }
        };
        let cost_only_grows = policy.costed && cost_only_grows(task);
        Attempt {
            space,
            strategy,
            cost_only_grows,
            last_progress: 0,
            met_goal: false,
            met_mirage: false,
        }
    }

    pub fn work(&self) -> u64 {
        self.space.work()
    }

    pub fn stalled(&self) -> u64 {
        self.work() - self.last_progress
    }

    pub fn nodes(&self) -> u64 {
        self.space.node_count() as u64
    }

    /// Does a little work. A plan lowers the bound to its cost.
    pub fn advance(&mut self, bound: &mut Option<f64>) -> Outcome {
        let mut found: Option<Vec<Step>> = None;
        let beats = |cost: f64, bound: &Option<f64>| {
            bound.is_none_or(|bound| cost + TOLERANCE * cost.abs().max(1e3) < bound)
        };
        let progress = self.strategy.advance(&mut self.space, &mut |space| {
            let is_cheap = bound.is_none() || beats(space.cost_so_far(), bound);
            if is_cheap && space.is_goal() {
                self.met_goal = true;
                let plan = space.plan();
                self.met_mirage |= plan.is_none();
                found = plan.filter(|plan| beats(space.cost_of(plan), bound));
                *bound =
                    bound.map(|bound| found.as_ref().map_or(bound, |plan| space.cost_of(plan)));
            }
            is_cheap || !self.cost_only_grows || space.node_count() == 0
        });
        match (found, progress) {
            (Some(plan), _) => Outcome::Plan(plan),
            // A forgetful space can no longer prove anything.
            _ if self.met_mirage && self.space.policy.forgetful => Outcome::Exhausted,
            (None, Progress::Working) => Outcome::Paused,
            (None, Progress::Nearer) => {
                self.last_progress = self.work();
                Outcome::Paused
            }
            (None, Progress::Finished) => self.conclude(),
        }
    }

    fn conclude(&self) -> Outcome {
        let (task, policy) = (self.space.task, self.space.policy);
        let is_complete = self.space.is_complete() && !self.met_mirage;
        if policy.costed {
            return if is_complete && task.traits.knows_cost {
                Outcome::Optimal
            } else {
                Outcome::Exhausted
            };
        }
        if self.met_goal
            || !task.traits.complete
            || !is_complete && policy.grain != Grain::Happenings
        {
            return Outcome::Exhausted;
        }
        let weighting = Weighting::PLAIN;
        let mut relaxation =
            Relaxation::new(task, policy.grain, weighting, &mut fastrand::Rng::with_seed(0));
        match relaxation.estimate(&State::initial(task)) {
            None => Outcome::Unsolvable {
                goal: relaxation.unreached_goal().and_then(|goal| task.goal[goal].1),
            },
            Some(_) if is_complete => Outcome::Unsolvable { goal: None },
            Some(_) => Outcome::Exhausted,
        }
    }
}

fn cost_only_grows(task: &Task) -> bool {
    let Some(cost) = task.cost.linear() else { return false };
    let mut updates = task.actions.iter().flat_map(|action| action.possible_updates());
    cost.elapsed >= 0.0
        && cost.terms.iter().all(|(number, _)| !task.initial.numbers[number.index()].is_nan())
        && updates.all(|update| {
            let weight = cost.weight(update.number);
            weight == 0.0
                || !update.assigns
                    && update.amount.constant().is_some_and(|amount| weight * amount >= 0.0)
        })
}
