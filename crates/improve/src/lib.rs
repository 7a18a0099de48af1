//! Internal to `talplan`, with no stable API: plan clean-up and optimisation.

mod clean;
mod eliminate;
mod ground;
mod judge;
mod polish;
mod schedule;
mod score;
mod state;

pub use clean::clean_up;
