//! Diagnostics as people read them, drawn by codespan.
//!
//! codespan is shown excerpts rather than files: the first line of each label, cut to a window if
//! it is long and without control characters. So the output is small whatever the input.

use std::ops::Range;

use codespan_reporting::diagnostic::{self as drawn, LabelStyle};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::{self, termcolor::Buffer};

use crate::sources::floor_boundary;
use crate::{Diagnostic, Diagnostics, FileId, Severity, Sources, Span};

/// Lines up to this many bytes are shown whole.
const LONGEST_LINE: usize = 200;
/// How much of a longer line is shown before a label.
const LEAD: usize = 50;
/// Messages quote names, which can be of any length.
const LONGEST_MESSAGE: usize = 2000;

impl Diagnostics {
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut text: String = self.iter().map(|it| it.render(sources, colour)).collect();
        if self.omitted() > 0 {
            text += &format!("... and {} more\n", self.omitted());
        }
        text
    }
}

impl Diagnostic {
    /// The message with its source lines, ending in a blank line.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let mut shown = drawn::Diagnostic::new(match self.severity {
            Severity::Warning => drawn::Severity::Warning,
            Severity::Unsupported | Severity::Error => drawn::Severity::Error,
        });
        shown.message = shortened(&self.message);
        let mut excerpts = Excerpts { sources, excerpts: Vec::new() };
        let mut labels: Vec<_> = self.labels.iter().enumerate().collect();
        labels.sort_by_key(|(_, it)| (it.span.file != self.span().file, it.span));
        for (index, label) in labels {
            let style = if index == 0 { LabelStyle::Primary } else { LabelStyle::Secondary };
            let text = shortened(&label.text);
            match excerpts.quote(label.span) {
                Some((id, at)) => {
                    shown.labels.push(drawn::Label::new(style, id, at).with_message(text))
                }
                None if text.is_empty() => {}
                None => shown.notes.push(text),
            }
        }
        shown.notes.extend(self.notes.iter().map(|note| shortened(note)));
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        match term::emit(&mut buffer, &term::Config::default(), &excerpts, &shown) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).trim_end().to_owned() + "\n\n",
            Err(_) => format!("{}: {}\n\n", self.severity.as_str(), shown.message),
        }
    }
}

/// Replaces control characters, which a terminal would obey, and keeps every byte offset.
fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '\n' | '\t' => shown.push(letter),
            '\u{80}'..='\u{9f}' => shown.push('¿'),
            _ if letter.is_control() => shown.push('?'),
            _ => shown.push(letter),
        }
    }
    shown
}

fn shortened(text: &str) -> String {
    let end = floor_boundary(text, LONGEST_MESSAGE);
    printable(&text[..end]) + if end < text.len() { "…" } else { "" }
}

struct Excerpts<'a> {
    sources: &'a Sources,
    excerpts: Vec<Excerpt>,
}

struct Excerpt {
    file: FileId,
    text: String,
    rows: Vec<Row>,
}

/// One line of an excerpt.
struct Row {
    /// Its bytes in the excerpt.
    bytes: Range<usize>,
    line_index: usize,
    /// The bytes of the file that it shows, and where in the excerpt they start.
    window: Range<usize>,
    window_start: usize,
}

impl Excerpts<'_> {
    /// Makes sure that the start of a span is shown. Spans come sorted within each file.
    fn quote(&mut self, span: Span) -> Option<(usize, Range<usize>)> {
        let (line_index, line) = self.sources.line_of(span)?;
        let text = self.sources.text(span.file);
        let start = floor_boundary(text, span.start as usize);
        if self.excerpts.last().is_none_or(|last| last.file != span.file) {
            self.excerpts.push(Excerpt { file: span.file, text: String::new(), rows: Vec::new() });
        }
        let id = self.excerpts.len() - 1;
        let excerpt = &mut self.excerpts[id];
        if excerpt.rows.last().is_none_or(|row| start > row.window.end) {
            excerpt.add_row(text, line_index, line, start);
        }
        let row = excerpt.rows.last()?;
        let end = floor_boundary(text, span.end as usize).clamp(start, row.window.end);
        let moved = |at: usize| at - row.window.start + row.window_start;
        Some((id, moved(start)..moved(end)))
    }
}

impl Excerpt {
    fn add_row(&mut self, text: &str, line_index: usize, line: Range<usize>, focus: usize) {
        if self.rows.last().is_some_and(|row| row.line_index + 1 != line_index) {
            // codespan draws a break where it skips two rows or more.
            self.push_row("", "", 0..0, "", line_index);
            self.push_row("", "", 0..0, "", line_index);
        }
        let mut window = line.clone();
        if line.len() > LONGEST_LINE {
            window.start = floor_boundary(text, focus.saturating_sub(LEAD).max(line.start));
            window.end = floor_boundary(text, (focus + 2 * LEAD).min(line.end));
        }
        let cut = |is_cut: bool| if is_cut { "…" } else { "" };
        let (before, after) = (cut(window.start > line.start), cut(window.end < line.end));
        self.push_row(text, before, window, after, line_index);
    }

    fn push_row(
        &mut self,
        text: &str,
        before: &str,
        window: Range<usize>,
        after: &str,
        line_index: usize,
    ) {
        let start = self.text.len();
        self.text.extend([before, &printable(&text[window.clone()]), after, "\n"]);
        let window_start = start + before.len();
        self.rows.push(Row { bytes: start..self.text.len(), line_index, window, window_start });
    }
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<String, Error> {
        Ok(printable(self.sources.name(self.excerpts[id].file)))
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.excerpts[id].text)
    }

    fn line_index(&'a self, id: usize, byte: usize) -> Result<usize, Error> {
        Ok(self.excerpts[id].rows.partition_point(|row| row.bytes.start <= byte) - 1)
    }

    fn line_range(&'a self, id: usize, row: usize) -> Result<Range<usize>, Error> {
        Ok(self.excerpts[id].rows[row].bytes.clone())
    }

    fn line_number(&'a self, id: usize, row: usize) -> Result<usize, Error> {
        Ok(self.excerpts[id].rows[row].line_index + 1)
    }

    fn column_number(&'a self, id: usize, row: usize, byte: usize) -> Result<usize, Error> {
        let excerpt = &self.excerpts[id];
        let row = &excerpt.rows[row];
        let at = byte - row.window_start + row.window.start;
        let location = self.sources.location(Span::new(excerpt.file, at, at));
        location.map(|location| location.column).ok_or(Error::FileMissing)
    }
}
