//! From text to syntax trees, one section at a time.
//!
//! [`outline`] cuts a file into sections whose brackets balance and nest within the limit. Each is
//! then parsed alone, so that one mistake hides no other, and `:init` need not become a tree.

pub mod ast;
mod brackets;
pub mod heading;
pub mod lexer;
pub mod outline;
pub mod parse;
mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/syntax/grammar.rs"
);
