//! Where the result goes.
//!
//! A regular file is only ever replaced whole, by renaming a finished file over it. A symbolic link
//! stays a link, and a device or a pipe is written to as it is.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// As many links as Linux follows.
const LINK_LIMIT: usize = 40;

pub enum Destination {
    Stdout,
    /// Something that cannot be replaced, and so is written once.
    Stream(PathBuf),
    /// The place of a regular file, with links followed.
    File(PathBuf),
}

impl Destination {
    /// Finds out now, rather than after a long search, whether the path can be written.
    pub fn open(path: Option<&Path>) -> io::Result<Destination> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return Ok(Destination::Stdout);
        };
        let existing = fs::metadata(path).ok();
        let ends_like_a_folder = path.to_string_lossy().ends_with(std::path::is_separator);
        if ends_like_a_folder || existing.as_ref().is_some_and(fs::Metadata::is_dir) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let is_special = existing.as_ref().is_some_and(|existing| !existing.is_file());
        let Some(target) = follow_links(path)?.filter(|_| !is_special) else {
            return Ok(Destination::Stream(path.to_owned()));
        };
        // Renaming would replace even a file that is write-protected.
        if let Err(error) = File::options().write(true).open(&target)
            && error.kind() != io::ErrorKind::NotFound
        {
            return Err(error);
        }
        draft(&target, "\n")?;
        Ok(Destination::File(target))
    }

    /// Whether it can be written more than once.
    pub fn is_replaceable(&self) -> bool {
        matches!(self, Destination::File(_))
    }

    pub fn write(&self, text: &str) -> io::Result<()> {
        let written = match self {
            Destination::File(target) => Ok(draft(target, text)?.persist(target).map(drop)?),
            Destination::Stream(path) => {
                File::options().append(true).open(path)?.write_all(text.as_bytes())
            }
            Destination::Stdout => {
                let mut stdout = io::stdout().lock();
                stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush())
            }
        };
        // A reader such as `head` has had all that it wants.
        written.or_else(
            |error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) },
        )
    }
}

/// Where a path leads, whether or not a file is there yet. `None` if it leads to an open
/// descriptor, as `/dev/stdout` does: the file behind that is the caller's to keep.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..LINK_LIMIT {
        let folder = folder_of(&path).canonicalize()?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(next) => path = folder.join(next),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A finished file beside `target`, which is removed unless it is kept.
fn draft(target: &Path, text: &str) -> io::Result<NamedTempFile> {
    // Unlike tempfile's own, this file gets the permissions that any new file would.
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let mut draft =
        tempfile::Builder::new().prefix(".talplan-").make_in(folder_of(target), create)?;
    if let Some(permissions) = permissions_of(target) {
        // Some file systems have none to set.
        let _ = draft.as_file().set_permissions(permissions);
    }
    draft.as_file_mut().write_all(text.as_bytes())?;
    Ok(draft)
}

fn permissions_of(path: &Path) -> Option<Permissions> {
    fs::metadata(path).ok().map(|metadata| metadata.permissions())
}
