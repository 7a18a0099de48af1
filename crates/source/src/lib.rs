//! Internal to `talplan`, with no stable API: files, spans, symbols and diagnostics.

mod interrupt;
mod span;
mod symbol;

pub use interrupt::{Interrupt, Interrupted};
pub use span::{FileId, Span};
pub use symbol::Symbol;
