//! The files of one run, and the way from a span back to its text and place.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::{Diagnostic, FileId, Span, decode, limits};

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
}

#[derive(Clone, Debug)]
struct SourceFile {
    name: String,
    path: Option<PathBuf>,
    text: String,
    /// Found when first needed, which in a run without messages is never.
    line_starts: OnceLock<Vec<usize>>,
}

/// A place as an editor shows it. Lines and columns count from 1, columns in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl Sources {
    pub fn new() -> Sources {
        Sources::default()
    }

    /// Reads and decodes a file.
    pub fn load(&mut self, path: &Path) -> Result<FileId, Diagnostic> {
        let name = path.display().to_string();
        let bytes = read_limited(path).map_err(|error| unreadable(path, &error))?;
        let file = self.add_bytes(name, bytes);
        self.files[file.0 as usize].path = Some(path.to_owned());
        Ok(file)
    }

    /// Adds text that no file holds, under the name that messages will use.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        self.push(name.into(), decode::clean(text.into()))
    }

    /// Adds text in any of the encodings that [`Sources::load`] reads.
    pub fn add_bytes(&mut self, name: impl Into<String>, bytes: Vec<u8>) -> FileId {
        self.push(name.into(), decode::decode(bytes))
    }

    fn push(&mut self, name: String, text: String) -> FileId {
        self.files.push(SourceFile { name, path: None, text, line_starts: OnceLock::new() });
        FileId(self.files.len() as u32 - 1)
    }

    /// The decoded text, in which every line ends with `\n` alone.
    pub fn text(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].text
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file.0 as usize].name
    }

    /// Where the file was read from, unless it was added as text.
    pub fn path(&self, file: FileId) -> Option<&Path> {
        self.files[file.0 as usize].path.as_deref()
    }

    /// The text under a span; empty for [`Span::NONE`].
    pub fn snippet(&self, span: Span) -> &str {
        let file = self.files.get(span.file.0 as usize);
        file.and_then(|file| file.text.get(span.range())).unwrap_or_default()
    }

    /// Where a span starts; nowhere for [`Span::NONE`].
    pub fn location(&self, span: Span) -> Option<Location> {
        let (index, line) = self.line_of(span)?;
        let text = self.text(span.file);
        let column = text[line.start..floor_boundary(text, span.start as usize)].chars().count();
        Some(Location {
            file: self.name(span.file).to_owned(),
            line: index + 1,
            column: column + 1,
        })
    }

    /// The index and the bytes, less the line end, of the line on which a span starts.
    pub(crate) fn line_of(&self, span: Span) -> Option<(usize, Range<usize>)> {
        let file = self.files.get(span.file.0 as usize)?;
        let starts = file.line_starts.get_or_init(|| {
            std::iter::once(0).chain(file.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let index = starts.partition_point(|&start| start <= span.start as usize) - 1;
        let end = starts.get(index + 1).map_or(file.text.len(), |next| next - 1);
        Some((index, starts[index]..end))
    }
}

/// The last character boundary at or before `at`.
pub(crate) fn floor_boundary(text: &str, at: usize) -> usize {
    (0..=at.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

fn read_limited(path: &Path) -> io::Result<Vec<u8>> {
    let limit = limits::FILE_SIZE as u64;
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size <= limit {
        // A pipe or a device gives no size, so the reading is limited too.
        let mut bytes = Vec::with_capacity(size as usize);
        if file.take(limit + 1).read_to_end(&mut bytes)? <= limits::FILE_SIZE {
            return Ok(bytes);
        }
    }
    Err(io::ErrorKind::FileTooLarge.into())
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    let reason = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        io::ErrorKind::IsADirectory => "it is a directory".to_owned(),
        io::ErrorKind::FileTooLarge => {
            format!("it is larger than the limit of {} MB", limits::FILE_SIZE >> 20)
        }
        _ => error.to_string(),
    };
    Diagnostic::error(format!("cannot read `{}`: {reason}", path.display()))
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
