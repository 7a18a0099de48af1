//! Internal to `talplan`, with no stable API: merging rule files into a narrative.
//!
//! The bundled packs are passed in as a slice, so this crate knows no domain. Whatever fails leaves
//! the narrative as it was.

mod library;
mod lint;

use std::path::Path;

use talplan_source::{Diagnostic, Diagnostics, FileId, Sources};
use talplan_tal::Narrative;
pub use talplan_tal::{Reading, pack_domains};

use library::Library;
pub use lint::lint;

/// A bundled file's name, such as `parts/moving`, and its text.
pub type Pack<'a> = (&'a str, &'a str);

/// Loads what `--rules` names: a file or, if there is no such file, a bundled pack.
pub fn open(sources: &mut Sources, packs: &[Pack], name: &Path) -> Result<FileId, Diagnostic> {
    Library::new(packs, sources, &[]).open(sources, name)
}

/// Adds rule files, which may refer to each other. `None` means that errors have been reported.
pub fn merge(
    narrative: &mut Narrative,
    sources: &mut Sources,
    files: &[FileId],
    packs: &[Pack],
    diagnostics: &mut Diagnostics,
) -> Option<Reading> {
    let mut library = Library::new(packs, sources, files);
    let files: Vec<FileId> = files.iter().map(|&file| library.first_copy(sources, file)).collect();
    talplan_tal::read_overlay(narrative, sources, &files, &mut library, diagnostics)
}

/// Reads a whole TAL task. `None` means that errors have been reported.
pub fn read_task(
    sources: &mut Sources,
    file: FileId,
    packs: &[Pack],
    diagnostics: &mut Diagnostics,
) -> Option<(Narrative, Reading)> {
    let mut library = Library::new(packs, sources, &[file]);
    talplan_tal::read_task(sources, file, &mut library, diagnostics)
}

/// Merges the first pack that names the narrative's domain and checks against it, and returns the
/// pack's name. A pack that does not fit is no fault of the user's, so nothing is reported.
pub fn choose_pack<'a>(
    narrative: &mut Narrative,
    sources: &mut Sources,
    packs: &[Pack<'a>],
) -> Option<&'a str> {
    let domain = narrative.domain_name.clone()?;
    let mut candidates = packs.iter().filter(|(_, text)| pack_domains(text).contains(&domain));
    let chosen = candidates.find(|&&pack| {
        let file = library::add_pack(sources, pack);
        merge(narrative, sources, &[file], packs, &mut Diagnostics::new()).is_some()
    });
    chosen.map(|&(name, _)| name)
}
