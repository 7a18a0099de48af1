//! Errors and warnings with their places resolved, so that they outlive the files' text.

use std::fmt;

use serde::Serialize;
use talplan_source::{self as source, Sources};

/// One error or warning. It displays as the command line shows it, with the source line.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it stops the work.
    pub severity: Severity,
    /// What is wrong, in one sentence.
    pub message: String,
    /// Where, unless it is about no place.
    pub location: Option<Location>,
    /// Remarks on particular places, such as a suggested name.
    pub labels: Vec<Label>,
    /// Further advice.
    pub notes: Vec<String>,
    #[serde(skip)]
    plain: String,
    #[serde(skip)]
    coloured: String,
}

/// How grave a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The work goes on.
    Warning,
    /// The input is valid, but uses something that cannot be planned for.
    Unsupported,
    /// The work cannot go on.
    Error,
}

/// A place as an editor shows it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The path, or the name that a text was given.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in characters.
    pub column: usize,
}

/// A remark on one place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub location: Option<Location>,
    /// The remark.
    pub text: String,
}

impl Diagnostic {
    /// As it displays, with a terminal's colour codes.
    pub fn coloured(&self) -> &str {
        &self.coloured
    }

    pub(crate) fn resolve(diagnostic: &source::Diagnostic, sources: &Sources) -> Diagnostic {
        let report = diagnostic.report(sources);
        let locate = |place: Option<source::Location>| {
            place.map(|source::Location { file, line, column }| Location { file, line, column })
        };
        let label = |(place, text)| Label { location: locate(place), text };
        let render = |colour| diagnostic.render(sources, colour).trim_end().to_owned();
        Diagnostic {
            severity: match report.severity {
                source::Severity::Warning => Severity::Warning,
                source::Severity::Unsupported => Severity::Unsupported,
                source::Severity::Error => Severity::Error,
            },
            message: report.message,
            location: locate(report.location),
            labels: report.labels.into_iter().map(label).collect(),
            notes: report.notes,
            plain: render(false),
            coloured: render(true),
        }
    }

    pub(crate) fn resolve_all(all: &source::Diagnostics, sources: &Sources) -> Vec<Diagnostic> {
        let omitted = (all.omitted() > 0).then(|| {
            source::Diagnostic::warning(format!("{} more messages are not shown", all.omitted()))
        });
        all.iter().chain(&omitted).map(|one| Diagnostic::resolve(one, sources)).collect()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.plain)
    }
}
