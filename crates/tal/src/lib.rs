//! Internal to `talplan`, with no stable API: TAL narratives, with their reader and printer.

mod advice;
mod model;
mod visit;

pub use model::*;
pub use visit::{Dependencies, Node};
