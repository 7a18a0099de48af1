//! Which searches a task gets, and how they share the two lanes.

use super::Config;
use super::greedy::Tuning;
use crate::relax::Weighting;
use crate::space::{Grain, envelopes};
use crate::task::Task;

/// The greed of the search for cheaper plans, at first and after each plan that it finds.
const GREEDS: [f64; 5] = [5.0, 3.0, 2.0, 1.5, 1.0];

#[derive(Clone, Copy, Debug)]
pub(super) enum Method {
    Greedy(Tuning),
    Width(Weighting),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Recipe {
    pub name: &'static str,
    pub method: Method,
    pub grain: Grain,
    pub forgetful: bool,
    /// Its part of the lane's work, relative to the others'.
    pub share: u64,
    /// It waits until the others have had this much work for each share, or have ended.
    pub delay: u64,
    /// The work after which it first starts afresh, with other random choices.
    patience: Option<u64>,
}

impl Recipe {
    fn new(name: &'static str, method: Method, grain: Grain, share: u64) -> Recipe {
        Recipe { name, method, grain, forgetful: false, share, delay: 0, patience: None }
    }

    pub fn after_restarts(mut self, restarts: u32) -> Recipe {
        if let Method::Greedy(tuning) = &mut self.method {
            tuning.greed = tuning.greed.map(|_| GREEDS[(restarts as usize).min(GREEDS.len() - 1)]);
            if restarts > 0 && self.patience.is_some() {
                tuning.weighting.noise = 0.5;
            }
        }
        self
    }

    pub fn is_due_to_restart(&self, restarts: u32, work: u64, has_plan: bool) -> bool {
        let grows_careful = matches!(self.method, Method::Greedy(Tuning { greed: Some(_), .. }));
        has_plan && grows_careful && (restarts as usize) < GREEDS.len() - 1
            || self.patience.is_some_and(|patience| {
                work as f64 > patience as f64 * 1.3_f64.powf(restarts.into())
            })
    }
}

pub(super) fn lanes(task: &Task, config: &Config) -> [Vec<Recipe>; 2] {
    let greed = config.bound.map(|_| GREEDS[0]);
    let priced = Weighting { price: if greed.is_some() { 10.0 } else { 1.0 }, noise: 0.0 };
    let plain = Weighting { price: 0.0, noise: 0.0 };
    let leaping = Method::Greedy(Tuning { weighting: priced, leaps: true, greed });
    let stepping = Method::Greedy(Tuning {
        weighting: if greed.is_some() { priced } else { plain },
        leaps: false,
        greed,
    });

    let mut first = Vec::new();
    let mut second = Vec::new();
    let overlaps = !envelopes(task).is_clear();
    for grain in [Grain::Whole].into_iter().chain(overlaps.then_some(Grain::Envelopes)) {
        let delay = if grain == Grain::Whole { 0 } else { 500_000 };
        first.push(Recipe {
            delay,
            patience: Some(30_000_000),
            ..Recipe::new("lookahead", leaping, grain, 8)
        });
        second.push(Recipe { delay, ..Recipe::new("greedy", stepping, grain, 4) });
        if greed.is_none() {
            second.push(Recipe { delay, ..Recipe::new("width", Method::Width(plain), grain, 4) });
        }
    }
    let traits = task.traits;
    if traits.durative || traits.timed || traits.fragile {
        let last_resort = Recipe {
            delay: 2_000_000,
            ..Recipe::new("happenings", stepping, Grain::Happenings, 1)
        };
        if greed.is_none() && (traits.durative || traits.timed) {
            first.push(Recipe { forgetful: true, ..last_resort });
        }
        second.push(last_resort);
    }
    [first, second]
}
