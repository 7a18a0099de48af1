//! What a caller asks of the planner, and what it hears back.

use std::time::{Duration, Instant};

use talplan_source::{Interrupt, Interrupted, Span};
use talplan_tal::Step;

/// The stack that any thread needs to evaluate recursive `#define`s to their stated depth.
pub const STACK_BYTES: usize = 512 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Search {
    #[default]
    Auto,
    /// The article's search, with no clean-up of the plan.
    DepthFirst,
    BestFirst,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub search: Search,
    /// One action at a time.
    pub sequential: bool,
    pub seed: u64,
    /// 0 means all cores.
    pub threads: usize,
    /// Keep improving the plan until then.
    pub optimize_until: Option<Instant>,
    pub interrupt: Interrupt,
}

/// Hears of a run as it goes, from any of its threads.
pub trait Observer: Sync {
    /// The first plan, and then each better one. Returning false refuses the plan.
    fn plan(&self, _steps: &[Step]) -> bool {
        true
    }

    /// Something that the user should know, such as that the hints were dropped.
    fn notice(&self, _text: &str) {}

    fn progress(&self, _search: &str, _nodes: u64) {}
}

/// An observer that listens to nothing.
impl Observer for () {}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub ending: Ending,
    /// The plan was found without the `#hint`s.
    pub hints_dropped: bool,
    pub statistics: Statistics,
}

#[derive(Clone, Debug)]
pub enum Ending {
    /// The best plan found, even if the run was then interrupted.
    Plan(Vec<Step>),
    /// Proved, whatever the rules.
    Unsolvable(Reason),
    /// None under these rules, or by an incomplete search.
    NoPlan(Reason),
    /// The task or its rules go past a stated limit, such as the depth of recursion.
    Refused(Reason),
    Interrupted(Interrupted),
}

/// A sentence for the user, and the place that it is about.
#[derive(Clone, Debug)]
pub struct Reason {
    pub text: String,
    pub span: Option<Span>,
}

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// The search that ended the run.
    pub search: &'static str,
    pub nodes: u64,
    pub backtracks: u64,
    pub compile: Duration,
    pub searching: Duration,
    pub clean_up: Duration,
}
