//! Internal to `talplan`, with no stable API: the timeline, compiled formulas and successor
//! generation.
//!
//! A narrative is compiled once into a [`Program`]. An [`Engine`] runs it: it starts actions at the
//! current tick, advances to the next tick at which something can change, and undoes either. It
//! never grounds the task, and its work follows the number of changes.

mod candidates;
mod checks;
mod code;
mod compile;
mod depth_first;
mod engine;
mod eval;
mod monitor;
mod program;
mod refusal;
mod store;
mod timeline;
mod tuples;
mod watch;

pub use candidates::Action;
pub use depth_first::{DeadEnd, DepthFirst, Move};
pub use engine::{Engine, Halt, MAX_RECURSION, Mark};
pub use monitor::Visited;
pub use program::{Mode, Program};
pub use refusal::{Cause, Refusal};
pub use tuples::{Ranks, Tuple, TupleMap};
