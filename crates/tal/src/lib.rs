//! Internal to `talplan`, with no stable API: TAL narratives, with their reader and printer.

mod advice;
mod entailment;
mod model;
mod visit;

pub use entailment::{Entailment, GroundLiteral};
pub use model::*;
pub use visit::{Dependencies, Node};
