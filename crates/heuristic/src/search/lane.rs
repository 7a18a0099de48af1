//! Several attempts that share one thread, each by its share of the work.

use rustc_hash::FxHashSet;
use talplan_source::Interrupt;
use talplan_tal::Step;

use super::attempt::Attempt;
use super::recipes::Recipe;
use super::{Config, Outcome, Search};
use crate::task::Task;

/// An attempt keeps the turn for this much work, so that its tables stay in the cache.
const TURN: u64 = 200_000;

struct Member<'t> {
    recipe: Recipe,
    /// `None` before its first turn and after a restart.
    attempt: Option<Attempt<'t>>,
    /// The work of all its attempts.
    work: u64,
}

pub(super) struct Lane<'t> {
    task: &'t Task,
    config: Config,
    members: Vec<Member<'t>>,
    /// Whose turn it is, and the lane's work at which that ends.
    turn: (usize, u64),
    name: &'static str,
    work: u64,
    nodes: u64,
    given: FxHashSet<Vec<Step>>,
    /// What the lane answers once no member is left.
    verdict: Outcome,
}

impl<'t> Lane<'t> {
    pub fn new(task: &'t Task, config: Config, recipes: Vec<Recipe>) -> Self {
        let name = recipes.first().map_or("", Recipe::name);
        let members =
            recipes.into_iter().map(|recipe| Member { recipe, attempt: None, work: 0 }).collect();
        Lane {
            task,
            config,
            members,
            turn: (0, 0),
            name,
            work: 0,
            nodes: 0,
            given: FxHashSet::default(),
            verdict: Outcome::Exhausted,
        }
    }

    fn advance(&mut self) -> Option<Vec<Step>> {
        if self.work >= self.turn.1 {
            let due = |&index: &usize| {
                self.members[index].recipe.delay
                    + self.members[index].work / self.members[index].recipe.share
            };
            self.turn = ((0..self.members.len()).min_by_key(due)?, self.work + TURN);
        }
        let member = &mut self.members[self.turn.0];
        let (work, nodes) =
            member.attempt.as_ref().map_or((0, 0), |attempt| (attempt.work(), attempt.nodes()));
        let attempt = member.attempt.get_or_insert_with(|| {
            let seed = self.config.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(self.work);
            Attempt::new(self.task, &member.recipe, &self.config, seed)
        });
        let outcome = attempt.advance(&mut self.config.bound);
        let spent = (attempt.work() - work).max(1);
        self.name = member.recipe.name();
        self.nodes += attempt.nodes() - nodes;
        self.work += spent;
        member.work += spent;
        let improved = self.config.bound.is_some() && matches!(outcome, Outcome::Plan(_));
        if member.recipe.is_due_to_restart(self.task, attempt.stalled(), improved) {
            member.attempt = None;
            member.recipe.restarts += 1;
        }
        match outcome {
            Outcome::Paused => {}
            Outcome::Plan(plan) => return self.given.insert(plan.clone()).then_some(plan),
            Outcome::Exhausted => {
                self.members.remove(self.turn.0);
                self.turn = (0, 0);
            }
            Outcome::Unsolvable { .. } | Outcome::Optimal => {
                self.members.clear();
                self.verdict = outcome;
            }
        }
        None
    }
}

impl Search for Lane<'_> {
    fn run(&mut self, work: u64, interrupt: &Interrupt) -> Outcome {
        let limit = self.work.saturating_add(work);
        while !self.members.is_empty() {
            if self.work >= limit || interrupt.check().is_err() {
                return Outcome::Paused;
            }
            if let Some(plan) = self.advance() {
                return Outcome::Plan(plan);
            }
        }
        self.verdict.clone()
    }

    fn name(&self) -> &'static str {
        self.name
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn nodes(&self) -> u64 {
        self.nodes
    }

    fn tighten(&mut self, bound: f64) {
        self.config.bound = self.config.bound.map(|known| known.min(bound));
    }
}
