//! Internal to `talplan`, with no stable API: TAL narratives, with their reader and printer.

mod model;

pub use model::*;
