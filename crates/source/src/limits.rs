//! The stated limits on input, set well above real use. `docs/limits.md` lists them.

/// The size of one file, in bytes.
pub const FILE_SIZE: usize = 256 << 20;

/// How deeply brackets, formulas and expressions may nest. Passes over them may recurse.
pub const NESTING: usize = 200;

/// How deeply `#include`s may nest.
pub const INCLUDE_DEPTH: usize = 32;

/// How many errors are kept in one run, and how many warnings. The rest are only counted.
pub const DIAGNOSTICS: usize = 25;
