//! Finds rule files by name, on disk or among the bundled packs.
//!
//! A file gets one id however it is named, which is how the reader knows that it has seen it. A
//! pack includes only packs, so what lies on disk never changes what a pack says.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use talplan_source::{Diagnostic, FileId, Sources, did_you_mean};
use talplan_tal::Includer;

use crate::Pack;

/// Messages show a pack as a file in this directory.
const BUNDLED: &str = "<bundled>/";
const EXTENSION: &str = ".tal";

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    File(PathBuf),
    /// By its name in the sources.
    Pack(String),
}

pub struct Library<'a> {
    packs: &'a [Pack<'a>],
    loaded: HashMap<Identity, FileId>,
}

impl<'a> Library<'a> {
    pub fn new(packs: &'a [Pack<'a>], sources: &Sources, loaded: &[FileId]) -> Self {
        let loaded = loaded.iter().rev().filter_map(|&file| Some((identity(sources, file)?, file)));
        Library { packs, loaded: loaded.collect() }
    }

    /// The id under which the file was first loaded.
    pub fn first_copy(&mut self, sources: &Sources, file: FileId) -> FileId {
        identity(sources, file).map_or(file, |it| *self.loaded.entry(it).or_insert(file))
    }

    pub fn open(&mut self, sources: &mut Sources, path: &Path) -> Result<FileId, Diagnostic> {
        self.file_or_pack(sources, path, &path.to_string_lossy())
    }

    fn file_or_pack(
        &mut self,
        sources: &mut Sources,
        path: &Path,
        name: &str,
    ) -> Result<FileId, Diagnostic> {
        if (!path.exists() || path.is_dir())
            && let Some(pack) = self.pack(sources, name)
        {
            return Ok(pack);
        }
        if let Some(&file) = self.loaded.get(&file_identity(path)) {
            return Ok(file);
        }
        let file = sources.load(path).map_err(|error| match path.exists() {
            true => error,
            false => error.note(self.no_such_pack(name)),
        })?;
        Ok(self.first_copy(sources, file))
    }

    fn pack(&mut self, sources: &mut Sources, name: &str) -> Option<FileId> {
        let name = name.strip_suffix(EXTENSION).unwrap_or(name);
        let pack = *self.packs.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        let entry = self.loaded.entry(Identity::Pack(source_name(pack.0)));
        Some(*entry.or_insert_with(|| add_pack(sources, pack)))
    }

    fn no_such_pack(&self, name: &str) -> String {
        let name = name.strip_suffix(EXTENSION).unwrap_or(name);
        match did_you_mean(name, self.packs.iter().map(|pack| pack.0)) {
            Some(meant) => format!("did you mean the bundled pack `{meant}`?"),
            None => "no bundled pack has that name; `talplan rules list` shows them".to_owned(),
        }
    }
}

impl Includer for Library<'_> {
    fn include(
        &mut self,
        sources: &mut Sources,
        from: FileId,
        name: &str,
    ) -> Result<FileId, Diagnostic> {
        // Rule files travel between systems, so either slash separates directories.
        let name = name.replace('\\', "/");
        if let Some(Identity::Pack(including)) = identity(sources, from) {
            let beside = relative_to(&including[BUNDLED.len()..], &name);
            return self.pack(sources, &beside).or_else(|| self.pack(sources, &name)).ok_or_else(
                || {
                    Diagnostic::error(format!("cannot find `{name}`"))
                        .note(self.no_such_pack(&name))
                },
            );
        }
        let directory = sources.path(from).and_then(Path::parent).unwrap_or(Path::new(""));
        let mut path = directory.join(&name);
        // A copy of a pack keeps working beside copies of its parts. But a user's `depots.tal`
        // that includes `depots` means the pack.
        let completed = directory.join(format!("{name}{EXTENSION}"));
        if !path.is_file()
            && completed.is_file()
            && Some(file_identity(&completed)) != identity(sources, from)
        {
            path = completed;
        }
        self.file_or_pack(sources, &path, &name)
    }
}

pub fn add_pack(sources: &mut Sources, (name, text): Pack) -> FileId {
    sources.add(source_name(name), text)
}

fn is_bundled(sources: &Sources, file: FileId) -> bool {
    sources.path(file).is_none() && sources.name(file).starts_with(BUNDLED)
}

fn source_name(pack: &str) -> String {
    format!("{BUNDLED}{pack}{EXTENSION}")
}

/// `None` for text that a program passed in, which nothing can include.
fn identity(sources: &Sources, file: FileId) -> Option<Identity> {
    let pack = || is_bundled(sources, file).then(|| Identity::Pack(sources.name(file).to_owned()));
    sources.path(file).map(file_identity).or_else(pack)
}

fn file_identity(path: &Path) -> Identity {
    Identity::File(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
}

/// The name that `name` has when it is read from within the pack `including`.
fn relative_to(including: &str, name: &str) -> String {
    let mut parts: Vec<&str> = including.split('/').collect();
    parts.pop();
    for part in name.split('/') {
        match part {
            "." => {}
            ".." => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}
