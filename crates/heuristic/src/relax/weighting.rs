//! What makes one relaxed plan preferable to another. None of it affects what can be reached.

use super::graph::{Graph, Op};
use crate::task::Task;

/// The weight of a move that the metric does not charge for.
const STEP: u32 = 10;

/// No move counts as more than this many times as dear as the average.
const DEAREST: f64 = 100.0;

/// What the relaxed plan pays heed to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weighting {
    /// The steps that a move of average price counts for, on top of its own.
    pub price: f64,
    /// Each weight grows by a random share, up to this one.
    pub noise: f64,
    /// The steps that a move counts for if it uses up all that is left of a resource.
    pub scarcity: f64,
    /// The steps that an atom counts for if it comes about one average move later than another.
    pub lateness: f64,
    /// Plan only for the goals that need wait for no other.
    pub goals_in_order: bool,
}

impl Weighting {
    pub const PLAIN: Weighting =
        Weighting { price: 0.0, noise: 0.0, scarcity: 0.0, lateness: 0.0, goals_in_order: false };

    /// By operator, what one use of it costs.
    pub(super) fn weights(self, graph: &Graph, rng: &mut fastrand::Rng) -> Vec<u32> {
        let mean_price = graph.prices.iter().sum::<f64>() / graph.prices.len().max(1) as f64;
        let weight = |op: &Op| match *op {
            Op::Logic => 0,
            Op::Guess => STEP,
            Op::Move(id) => {
                let relative = if mean_price > 0.0 { graph.price(id) / mean_price } else { 0.0 };
                let steps = 1.0 + self.price * relative.min(DEAREST);
                (f64::from(STEP) * steps * (1.0 + self.noise * rng.f64())).round() as u32
            }
        };
        graph.ops.iter().map(weight).collect()
    }

    /// What it costs to use up all that is left of a resource.
    pub(super) fn cost_per_share(self) -> f64 {
        f64::from(STEP) * self.scarcity
    }

    /// What it costs to wait one tick for an atom.
    pub(super) fn cost_per_tick(self, task: &Task) -> f64 {
        if self.lateness > 0.0 { f64::from(STEP) * self.lateness / mean_ticks(task) } else { 0.0 }
    }
}

/// The average least duration of an action at the start, and at least one tick.
fn mean_ticks(task: &Task) -> f64 {
    let spans = task.actions.iter().filter_map(|action| action.length.span(&task.initial.numbers));
    (spans.map(|span| span.min as f64).sum::<f64>() / task.actions.len().max(1) as f64).max(1.0)
}
