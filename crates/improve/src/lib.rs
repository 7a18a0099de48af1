//! Internal to `talplan`, with no stable API: plan clean-up and optimisation.
//!
//! [`clean_up`] is for every first plan, and [`optimize`] goes on from there. Both may depart from
//! hints, and neither breaks a `#control`. `docs/optimizing.md` says how they work.

mod anneal;
mod bandit;
mod bounded;
mod clean;
mod context;
mod eliminate;
mod ground;
mod judge;
mod optimize;
mod polish;
mod rollout;
mod schedule;
mod score;
mod state;
mod window;

pub use clean::clean_up;
pub use optimize::{Limit, Optimized, Request, optimize};
