//! Where a domain, a problem, rules or a plan come from.

use std::path::{Path, PathBuf};

use talplan_source::{Diagnostic, FileId, Sources};

use crate::packs::PACKS;

/// A file, or text in memory. Paths and strings convert into it, as the name of a file.
#[derive(Clone, Debug)]
pub struct Input(Origin);

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    Text { name: String, text: String },
}

impl Input {
    /// Text, with the name that messages will call it by.
    pub fn text(name: impl Into<String>, text: impl Into<String>) -> Input {
        Input(Origin::Text { name: name.into(), text: text.into() })
    }

    pub(crate) fn open(&self, sources: &mut Sources) -> Result<FileId, Diagnostic> {
        match &self.0 {
            Origin::File(path) => sources.load(path),
            Origin::Text { name, text } => Ok(sources.add(name, text)),
        }
    }

    /// As rules, a path may also be the name of a bundled pack.
    pub(crate) fn open_rules(&self, sources: &mut Sources) -> Result<FileId, Diagnostic> {
        match &self.0 {
            Origin::File(path) => talplan_overlay::open(sources, PACKS, path),
            Origin::Text { .. } => self.open(sources),
        }
    }

    pub(crate) fn name(&self) -> String {
        match &self.0 {
            Origin::File(path) => path.display().to_string(),
            Origin::Text { name, .. } => name.clone(),
        }
    }
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Input {
        Input(Origin::File(path.as_ref().to_owned()))
    }
}
