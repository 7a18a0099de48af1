//! Internal to `talplan`, with no stable API: TAL narratives, with their reader and printer.

mod advice;
mod check;
mod entailment;
mod gather;
mod model;
mod print;
mod read;
mod spelling;
mod syntax;
mod visit;

pub use entailment::{Entailment, GroundLiteral, InvariantPart};
pub use model::*;
pub use print::{Printer, print};
pub use read::{Includer, Reading, read_overlay, read_task};
pub use syntax::pack_domains;
pub use visit::{Dependencies, Node};
