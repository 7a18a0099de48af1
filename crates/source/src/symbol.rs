//! Names that compare without case and keep their spelling.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A name as it was declared. Equality and hashing ignore letter case.
#[derive(Clone)]
pub struct Symbol(Arc<str>);

impl Symbol {
    pub fn new(spelling: &str) -> Symbol {
        Symbol(spelling.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether `name` is this name in any letter case.
    pub fn is(&self, name: &str) -> bool {
        if self.0.is_ascii() && name.is_ascii() {
            return self.0.eq_ignore_ascii_case(name);
        }
        folded(&self.0).eq(folded(name))
    }
}

fn folded(name: &str) -> impl Iterator<Item = char> + '_ {
    name.chars().flat_map(char::to_lowercase)
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        self.is(&other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        folded(&self.0).for_each(|letter| state.write_u32(letter.into()));
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
