//! Where the time went.

use std::time::{Duration, Instant};

use serde::{Serialize, Serializer};

/// The time of each phase, and the size of the search. Phases that did not run are zero.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Statistics {
    /// Reading, parsing and checking the task.
    #[serde(serialize_with = "seconds")]
    pub read: Duration,
    /// Translating PDDL to TAL.
    #[serde(serialize_with = "seconds")]
    pub lower: Duration,
    /// Choosing, reading and merging the rules.
    #[serde(serialize_with = "seconds")]
    pub rules: Duration,
    /// Preparing the search: compiling the rules, or grounding.
    #[serde(serialize_with = "seconds")]
    pub compile: Duration,
    /// Searching, and improving the plan.
    #[serde(serialize_with = "seconds")]
    pub search: Duration,
    /// Dropping needless actions from the first plan, and starting the others earlier.
    #[serde(serialize_with = "seconds")]
    pub clean_up: Duration,
    /// Validating each plan found.
    #[serde(serialize_with = "seconds")]
    pub validate: Duration,
    /// The states that the search evaluated.
    pub nodes: u64,
    /// How often it took back a choice.
    pub backtracks: u64,
    /// The search that ended the run; empty if there was none.
    pub strategy: String,
}

impl Statistics {
    pub(crate) fn add_search(&mut self, search: &talplan_planner::Statistics) {
        self.compile = search.compile;
        self.search = search.searching;
        self.clean_up = search.clean_up;
        self.nodes = search.nodes;
        self.backtracks = search.backtracks;
        self.strategy = search.search.to_owned();
    }
}

fn seconds<S: Serializer>(duration: &Duration, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64(duration.as_micros() as f64 / 1e6)
}

/// Does `work`, and adds its time to `phase`.
pub(crate) fn timed<T>(phase: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *phase += start.elapsed();
    result
}
