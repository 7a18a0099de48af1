//! Internal to `talplan`, with no stable API: the searches and how they share the machine.

mod request;
mod solve;

pub use request::*;
pub use solve::solve;
pub use talplan_engine::{DeadEnd, DepthFirst, Move};
