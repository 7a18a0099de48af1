//! The searches, and the lanes in which they take turns.
//!
//! Everything is counted in work, never in time, and a lane chooses whose turn it is after each
//! small step. So what a lane finds does not depend on how its caller slices the budget.

mod attempt;
mod greedy;
mod lane;
mod lookahead;
mod novelty;
mod queue;
mod recipes;
mod width;

use talplan_source::Interrupt;
use talplan_tal::Step;

use crate::space::Space;
use crate::task::Task;
use lane::Lane;

#[derive(Clone, Copy, Debug, Default)]
pub struct Config {
    pub seed: u64,
    /// No two actions overlap.
    pub sequential: bool,
    /// Look only for plans that cost less than this, each less than the last. The cost is the
    /// metric, negated if it is maximised, and the total time if there is none. May be infinite.
    pub bound: Option<f64>,
}

/// How a call of [`Search::run`] ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// In order of start, and unlike any that this search has given before.
    Plan(Vec<Step>),
    /// The budget ran out, or the interrupt was raised.
    Paused,
    /// Proved, whatever the rules. `goal` is the index of a conjunct that is out of reach, if any is.
    Unsolvable { goal: Option<usize> },
    /// Proved: no plan costs less than the bound, or than the last plan given.
    Optimal,
    /// This search has nothing left to try, which proves nothing.
    Exhausted,
}

/// A search that can be stopped and taken up again.
pub trait Search {
    /// Searches on for about this much work, at some 10 ns to the unit.
    fn run(&mut self, work: u64, interrupt: &Interrupt) -> Outcome;

    /// The search that took the last turn.
    fn name(&self) -> &'static str;

    /// The work done so far.
    fn work(&self) -> u64;

    /// The states kept so far.
    fn nodes(&self) -> u64;

    /// Lowers the bound of a search that has one, when a cheaper plan has been found elsewhere.
    fn tighten(&mut self, bound: f64);
}

/// Two searches that complement each other, the one more likely to succeed first. Making them costs
/// nothing. One may end `Exhausted` while the other goes on to a plan or a proof.
pub fn portfolio<'t>(task: &'t Task, config: &Config) -> Vec<Box<dyn Search + Send + 't>> {
    let lane = |recipes| Box::new(Lane::new(task, *config, recipes)) as Box<dyn Search + Send>;
    recipes::lanes(task, config).into_iter().map(lane).collect()
}

enum Progress {
    Working,
    /// The goal seems nearer than ever before.
    Nearer,
    /// Every state that is no dead end has been visited.
    Finished,
}

/// An order in which to visit a space.
trait Strategy {
    /// Does a little work. Each state that it comes to is shown to `admits`, which tells whether to
    /// search on from there.
    fn advance(
        &mut self,
        space: &mut Space,
        admits: &mut dyn FnMut(&mut Space) -> bool,
    ) -> Progress;
}
