//! Which searches a task gets, how they share the two lanes, and how they vary when they restart.
//!
//! The time that one of these searches needs swings widely with its random choices and its weights.
//! So most start afresh, somewhat changed, when they have long made no progress.

use talplan_tal::Clock;

use super::Config;
use super::greedy::Tuning;
use crate::relax::Weighting;
use crate::space::{Grain, envelopes};
use crate::task::Task;

/// The work without progress after which a search first restarts, on a small task.
const PATIENCE: u64 = 1_500_000;

/// The same on a large task, for each of its actions.
const PATIENCE_PER_ACTION: u64 = 150;

/// The leap, the weight of the metric and that of scarce resources, for successive lookaheads.
/// Short leaps give better plans, and long ones cross plateaus.
const LOOKAHEADS: [(usize, f64, f64); 5] =
    [(4, 2.0, 0.0), (usize::MAX, 0.0, 5.0), (25, 1.0, 10.0), (8, 1.0, 5.0), (usize::MAX, 0.0, 0.0)];

/// The same, in the search for cheaper plans.
const IMPROVERS: [(usize, f64, f64); 6] =
    [(4, 3.0, 0.0), (3, 10.0, 0.0), (20, 1.0, 0.0), (5, 3.0, 2.0), (8, 10.0, 0.0), (2, 1.0, 0.0)];

/// Where the makespan counts, the weight of waiting relative to that of the metric.
const LATENESS: f64 = 1.5;

const NOISE: f64 = 0.5;

/// The greed of the weighted search, at first and after each plan that it finds.
const GREEDS: [f64; 5] = [5.0, 3.0, 2.0, 1.5, 1.0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Lookahead,
    Width,
    /// It keeps going, so that it comes to the end of a finite space.
    Greedy,
    /// Like `Greedy`, but by cost.
    Weighted,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Method {
    Greedy(Tuning),
    Width { weighting: Weighting, follows_subgoals: bool },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Recipe {
    kind: Kind,
    pub grain: Grain,
    pub forgetful: bool,
    /// Its part of the lane's work, relative to the others'.
    pub share: u64,
    /// It waits until the others have had this much work for each share, or have ended.
    pub delay: u64,
    pub restarts: usize,
}

impl Recipe {
    fn new(kind: Kind, grain: Grain, share: u64) -> Recipe {
        let delay = match grain {
            Grain::Whole if kind == Kind::Greedy => 500_000,
            Grain::Whole => 0,
            Grain::Envelopes => 200_000,
            Grain::Happenings => 2_000_000,
        };
        Recipe { kind, grain, forgetful: false, share, delay, restarts: 0 }
    }

    pub fn name(&self) -> &'static str {
        match self.kind {
            _ if self.grain == Grain::Happenings => "happenings",
            Kind::Lookahead => "lookahead",
            Kind::Width => "width",
            Kind::Greedy => "greedy",
            Kind::Weighted => "weighted",
        }
    }

    /// Whether it comes into play only on a task that has proved hard.
    pub fn is_late(&self) -> bool {
        self.restarts > 0 || matches!(self.kind, Kind::Greedy | Kind::Weighted)
    }

    pub fn method(&self, task: &Task, config: &Config) -> Method {
        let plain = Weighting {
            noise: if self.restarts > 1 { NOISE } else { 0.0 },
            goals_in_order: self.restarts % 2 == 1,
            ..Weighting::PLAIN
        };
        let hurries = task.traits.durative && task.cost.uses_elapsed() && !config.sequential;
        let priced = |price| Weighting {
            price,
            lateness: if hurries { LATENESS * price } else { 0.0 },
            ..plain
        };
        match self.kind {
            Kind::Lookahead => {
                let variations = if config.bound.is_some() { &IMPROVERS[..] } else { &LOOKAHEADS };
                let (leap, price, scarcity) = variations[self.restarts % variations.len()];
                Method::Greedy(Tuning {
                    weighting: Weighting { scarcity, ..priced(price) },
                    leap,
                    greed: None,
                })
            }
            Kind::Width => {
                let weighting = Weighting { scarcity: 5.0, ..plain };
                Method::Width { weighting, follows_subgoals: self.restarts % 2 == 1 }
            }
            Kind::Greedy => Method::Greedy(Tuning { weighting: plain, leap: 0, greed: None }),
            Kind::Weighted => {
                let weighting = Weighting { noise: 0.0, goals_in_order: false, ..priced(10.0) };
                Method::Greedy(Tuning { weighting, leap: 0, greed: Some(GREEDS[self.restarts]) })
            }
        }
    }

    /// `stalled` is the work since its last progress, and `improved` that it has just beaten a bound.
    pub fn is_due_to_restart(&self, task: &Task, stalled: u64, improved: bool) -> bool {
        let is_tired = |growth: f64| {
            let patience = PATIENCE.max(PATIENCE_PER_ACTION * task.actions.len() as u64);
            stalled > patience
                && stalled as f64
                    > patience as f64 * (0..self.restarts).fold(1.0, |grown, _| grown * growth)
        };
        match self.kind {
            Kind::Lookahead => improved || is_tired(1.1),
            Kind::Width => is_tired(1.5),
            Kind::Greedy => false,
            Kind::Weighted => improved && self.restarts + 1 < GREEDS.len(),
        }
    }
}

pub(super) fn lanes(task: &Task, config: &Config) -> [Vec<Recipe>; 2] {
    let (mut first, mut second) = (Vec::new(), Vec::new());
    let overlaps = !envelopes(task).is_clear();
    for grain in [Grain::Whole].into_iter().chain(overlaps.then_some(Grain::Envelopes)) {
        first.push(Recipe::new(Kind::Lookahead, grain, 6));
        if config.bound.is_some() {
            second.push(Recipe::new(Kind::Weighted, grain, 8));
        } else {
            first.push(Recipe::new(Kind::Greedy, grain, 4));
            second.push(Recipe::new(Kind::Width, grain, 12));
        }
    }
    let traits = task.traits;
    if config.bound.is_none() && (traits.durative || traits.timed) {
        first.push(Recipe { forgetful: true, ..Recipe::new(Kind::Greedy, Grain::Happenings, 1) });
    }
    let weighs_ticks = config.bound.is_some() && task.clock != Clock::Steps;
    if traits.durative || traits.timed || traits.fragile || weighs_ticks {
        let kind = if config.bound.is_some() { Kind::Weighted } else { Kind::Greedy };
        second.push(Recipe::new(kind, Grain::Happenings, 1));
    }
    [first, second]
}
