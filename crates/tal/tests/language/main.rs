//! The TAL reader and printer, tested from text.

mod article;

use talplan_source::{Diagnostic, Diagnostics, FileId, Sources};
use talplan_tal::{Includer, Narrative};

struct NoIncludes;

impl Includer for NoIncludes {
    fn include(&mut self, _: &mut Sources, _: FileId, name: &str) -> Result<FileId, Diagnostic> {
        Err(Diagnostic::error(format!("there is no `{name}`")))
    }
}

/// The task, or its errors as a user would see them.
fn try_read(text: &str) -> Result<Narrative, String> {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let file = sources.add("task.tal", text);
    let task = talplan_tal::read_task(&mut sources, file, &mut NoIncludes, &mut diagnostics);
    task.map(|(narrative, _)| narrative).ok_or_else(|| diagnostics.render(&sources, false))
}

#[track_caller]
fn read(text: &str) -> Narrative {
    try_read(text).unwrap_or_else(|errors| panic!("{errors}in\n{text}"))
}
