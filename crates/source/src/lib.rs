//! Internal to `talplan`, with no stable API: files, spans, symbols and diagnostics.

mod decode;
mod diagnostic;
mod ids;
mod interrupt;
pub mod limits;
mod render;
mod sources;
mod span;
mod suggest;
mod symbol;

pub use diagnostic::{Diagnostic, Diagnostics, Label, Report, Severity};
pub use interrupt::{Interrupt, Interrupted};
pub use sources::{Location, Sources};
pub use span::{FileId, Span};
pub use suggest::did_you_mean;
pub use symbol::Symbol;
