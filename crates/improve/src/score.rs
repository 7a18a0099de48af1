//! What makes one plan better than another.

use talplan_tal::{Clock, Narrative, Tick};

/// Costs that differ by no more than this fraction are equal: the rest is rounding.
const PRECISION: f64 = 1e-12;

/// Plans are ordered by cost, then by makespan, then by the number of actions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    /// The metric, negated if it is maximised, and infinite if it is undefined.
    pub cost: f64,
    pub makespan: Tick,
    pub actions: usize,
}

impl Score {
    pub(crate) fn new(cost: f64, makespan: Tick, actions: usize) -> Score {
        Score { cost: if cost.is_nan() { f64::INFINITY } else { cost }, makespan, actions }
    }

    pub fn costs_less_than(self, other: Score) -> bool {
        self.cost + PRECISION * self.cost.abs().max(1.0) < other.cost
    }

    pub fn beats(self, other: Score) -> bool {
        self.costs_less_than(other)
            || (!other.costs_less_than(self)
                && (self.makespan, self.actions) < (other.makespan, other.actions))
    }
}

/// Without a metric, VAL values a PDDL plan by its number of actions. A TAL plan's is its makespan.
pub(crate) fn counts_actions(narrative: &Narrative) -> bool {
    narrative.metric.is_none() && narrative.clock != Clock::Native
}
