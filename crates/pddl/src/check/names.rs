//! Tables of declared names, and what to say of a name that is in none.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use talplan_source::{Diagnostic, Diagnostics, Span};

use crate::syntax::ast::Word;

/// Finds a name in any letter case, without allocating.
pub struct Names<Id> {
    /// Each name is here folded and also as declared, which is how most uses spell it.
    ids: FxHashMap<Box<[u8]>, Id>,
}

impl<Id> Default for Names<Id> {
    fn default() -> Self {
        Names { ids: FxHashMap::default() }
    }
}

impl<Id: Copy> Names<Id> {
    #[inline]
    pub fn get(&self, name: &str) -> Option<Id> {
        self.ids.get(name.as_bytes()).or_else(|| self.ids.get(&folded(name)[..])).copied()
    }

    pub fn insert(&mut self, name: &str, id: Id) {
        let folded = folded(name);
        if &folded[..] != name.as_bytes() {
            self.ids.insert(folded[..].into(), id);
        }
        self.ids.insert(name.as_bytes().into(), id);
    }
}

fn folded(name: &str) -> SmallVec<[u8; 64]> {
    if name.is_ascii() {
        return name.bytes().map(|byte| byte.to_ascii_lowercase()).collect();
    }
    let mut bytes = SmallVec::new();
    for letter in name.chars().flat_map(char::to_lowercase) {
        bytes.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
    }
    bytes
}

/// Reports that `name` is not a declared `kind`, once however often it is used. `explain` adds the
/// labels; it searches for a suggestion, so it is called only for a message that will be shown.
pub fn undeclared(
    name: Word,
    kind: &str,
    diagnostics: &mut Diagnostics,
    explain: impl FnOnce(Diagnostic) -> Diagnostic,
) {
    let error = Diagnostic::error(format!("`{}` is not a declared {kind}", name.text));
    let earlier = diagnostics.iter().find(|earlier| earlier.message == error.message).cloned();
    let error = match earlier {
        Some(earlier) => earlier,
        None if diagnostics.is_full() => error.at(name.span),
        None => explain(error),
    };
    diagnostics.push(error);
}

pub fn declared_twice(name: Word, kind: &str, first: Span) -> Diagnostic {
    Diagnostic::error(format!("the {kind} `{}` is declared twice", name.text))
        .at(name.span)
        .label(first, "first declared here")
}
