//! Internal to `talplan`, with no stable API: the searches and how they share the machine.

mod frontier;
mod guided;
mod optimizing;
mod race;
mod reasons;
mod request;
mod rulebook;
mod runners;
mod sketch;
mod solve;
mod tidying;
mod timing;

pub use request::*;
pub use solve::solve;
pub use talplan_engine::{DeadEnd, DepthFirst, Move};
