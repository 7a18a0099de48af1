//! Internal to `talplan`, with no stable API: the searches and how they share the machine.

mod depth_first;
mod request;
mod solve;

pub use depth_first::{DeadEnd, DepthFirst, Move};
pub use request::*;
pub use solve::solve;
