//! How to search, and for how long.

use std::time::{Duration, Instant};

use crate::Cancel;
use crate::limits::Limits;

/// Settings for [`Task::plan`](crate::Task::plan). By default there are no limits, and the first
/// plan is returned.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    search: Search,
    sequential: bool,
    seed: u64,
    threads: usize,
    optimize: Option<Duration>,
    time_limit: Option<Duration>,
    memory_bytes: Option<usize>,
    cancel: Cancel,
}

/// The kinds of search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Depth-first where there are rules, with a heuristic where they are absent or weak.
    #[default]
    Auto,
    /// TALplanner's search, with no clean-up of the plan.
    DepthFirst,
    /// Heuristic search alone. Rules still prune it.
    BestFirst,
}

impl Options {
    /// The defaults.
    pub fn new() -> Options {
        Options::default()
    }

    /// The kind of search.
    pub fn search(self, search: Search) -> Options {
        Options { search, ..self }
    }

    /// Whether to do one action at a time.
    pub fn sequential(self, sequential: bool) -> Options {
        Options { sequential, ..self }
    }

    /// Without [`optimize`](Options::optimize), the same task and seed give the same plan.
    pub fn seed(self, seed: u64) -> Options {
        Options { seed, ..self }
    }

    /// The most threads to search on. 0, the default, means all cores.
    pub fn threads(self, threads: usize) -> Options {
        Options { threads, ..self }
    }

    /// Keeps improving the plan until this long after planning starts.
    pub fn optimize(self, duration: Duration) -> Options {
        Options { optimize: Some(duration), ..self }
    }

    /// Stops this long after planning starts, with the best plan so far.
    pub fn time_limit(self, limit: Duration) -> Options {
        Options { time_limit: Some(limit), ..self }
    }

    /// Stops when the whole process, the caller included, has this many bytes resident.
    pub fn memory_limit(self, bytes: usize) -> Options {
        Options { memory_bytes: Some(bytes), ..self }
    }

    /// Stops when this switch is thrown.
    pub fn cancel(self, cancel: &Cancel) -> Options {
        Options { cancel: cancel.clone(), ..self }
    }

    pub(crate) fn limits(&self, start: Instant) -> Limits {
        let deadline = self.time_limit.map(|limit| after(start, limit));
        Limits { deadline, memory_bytes: self.memory_bytes }
    }

    pub(crate) fn for_planner(&self, start: Instant) -> talplan_planner::Options {
        talplan_planner::Options {
            search: match self.search {
                Search::Auto => talplan_planner::Search::Auto,
                Search::DepthFirst => talplan_planner::Search::DepthFirst,
                Search::BestFirst => talplan_planner::Search::BestFirst,
            },
            sequential: self.sequential,
            seed: self.seed,
            threads: self.threads,
            optimize_until: self.optimize.map(|duration| after(start, duration)),
            // A limit that one search reaches must not throw the caller's switch.
            interrupt: self.cancel.0.child(),
        }
    }
}

/// `Duration::MAX` is a natural way to say "for ever", but no clock can add it.
pub fn after(start: Instant, duration: Duration) -> Instant {
    const CENTURY: Duration = Duration::from_secs(100 * 365 * 24 * 3600);
    start + duration.min(CENTURY)
}
