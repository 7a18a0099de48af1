//! The narrative: a checked TAL task, as plain data.
//!
//! The comments in this module define what a narrative means. The engine and the plain evaluator
//! each implement them on their own, and are tested against each other.

mod formula;
mod ids;
mod narrative;
mod operator;
mod rule;
mod step;

pub use formula::*;
pub use ids::*;
pub use narrative::*;
pub use operator::*;
pub use rule::*;
pub use step::*;
