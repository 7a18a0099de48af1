//! The stated limits on input, set well above real use. `docs/limits.md` lists them.

/// The size of one file, in bytes.
pub const FILE_SIZE: usize = 256 << 20;

/// How deeply brackets, formulas and expressions may nest. Passes over them may recurse.
pub const NESTING: usize = 200;

/// How deeply `#include`s may nest.
pub const INCLUDE_DEPTH: usize = 32;

/// How many errors are kept in one run, and how many warnings. The rest are only counted.
pub const DIAGNOSTICS: usize = 25;

/// How many variables may be in scope at once in PDDL.
pub const VARIABLES: usize = 200;

/// How many supertypes, direct or not, one PDDL type may have.
pub const SUPERTYPES: usize = 200;

/// How many bytes of a PDDL action's `when` conditions may be copied, once for each effect.
pub const EXPANSION: usize = 4 << 20;

/// How many instances of PDDL functions such as `total-cost` may start at 0 by default.
pub const DEFAULT_VALUES: usize = 1_000_000;

/// How many pairs of one PDDL action's numeric effects may concern the same number.
pub const CLASHES: usize = 10_000;
