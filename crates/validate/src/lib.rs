//! Internal to `talplan`, with no stable API: plan validation and the plain evaluator of rules.
//!
//! Nothing here shares evaluation code with the lowering or the engine, so that it can catch
//! their mistakes.

mod pddl;
mod recursion;
mod tal;

pub use pddl::*;
pub use tal::*;
