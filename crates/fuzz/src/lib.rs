//! A mutation fuzzer for the readers of PDDL, TAL and plans.
//!
//! Whatever the bytes, a reader must end soon with either a result or an error that can be shown.
//! An input depends only on the corpus and a number, so a run can be repeated.

mod corpus;
mod mutate;
mod targets;

pub use corpus::Corpus;
pub use targets::Target;
