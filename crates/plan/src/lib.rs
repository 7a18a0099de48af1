//! Internal to `talplan`, with no stable API: plans as text.
//!
//! A [`Plan`] holds names and decimal times, so it means something without the task that it is
//! for. Writing one and reading it back gives the same steps, to the last bit of each time.

mod decimal;
mod decoration;
mod json;
mod plan;
mod read;
mod ticks;
mod write;

pub use decimal::{decimal, rounded};
pub use json::JsonStep;
pub use plan::{Name, Plan, PlanStep, Timing};
pub use read::read;
pub use write::Summary;
