//! Errors and warnings as plain data.

use crate::{Location, Sources, Span, did_you_mean, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Severity {
    Warning,
    /// The input is valid, but uses something that cannot be planned for.
    Unsupported,
    /// The input is wrong.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// The first is the place of the fault; the others explain it.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// A diagnostic with its spans resolved, for output that programs read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub severity: Severity,
    pub message: String,
    pub location: Option<Location>,
    /// The labels that say something, with their places.
    pub labels: Vec<(Option<Location>, String)>,
    pub notes: Vec<String>,
}

/// The diagnostics of one run, in the order found, without repeats and at most
/// [`limits::DIAGNOSTICS`] of each severity.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    /// How many were pushed, by severity.
    pushed: [usize; 3],
    omitted: usize,
}

impl Severity {
    pub fn as_str(self) -> &'static str {
        match self {
            Severity::Warning => "warning",
            Severity::Unsupported => "unsupported",
            Severity::Error => "error",
        }
    }
}

impl Diagnostic {
    pub fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity, message: message.into(), labels: Vec::new(), notes: Vec::new() }
    }

    pub fn error(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, message)
    }

    pub fn warning(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, message)
    }

    pub fn unsupported(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Unsupported, message)
    }

    /// Points at a place, with nothing to say about it.
    pub fn at(self, span: Span) -> Diagnostic {
        self.label(span, "")
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    /// Points at an unknown `name`, and suggests a candidate if one is near.
    pub fn suggest<'a>(
        self,
        span: Span,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Diagnostic {
        match did_you_mean(name, candidates) {
            Some(meant) => self.label(span, format!("did you mean `{meant}`?")),
            None => self.at(span),
        }
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    /// The place of the fault, or [`Span::NONE`].
    pub fn span(&self) -> Span {
        self.labels.first().map_or(Span::NONE, |label| label.span)
    }

    pub fn report(&self, sources: &Sources) -> Report {
        let labels = self.labels.iter().filter(|label| !label.text.is_empty());
        Report {
            severity: self.severity,
            message: self.message.clone(),
            location: sources.location(self.span()),
            labels: labels.map(|it| (sources.location(it.span), it.text.clone())).collect(),
            notes: self.notes.clone(),
        }
    }
}

impl Diagnostics {
    pub fn new() -> Diagnostics {
        Diagnostics::default()
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.pushed[diagnostic.severity as usize] += 1;
        if self.kept.contains(&diagnostic) {
            return;
        }
        if self.has_room_for(diagnostic.severity) {
            self.kept.push(diagnostic);
        } else {
            self.omitted += 1;
        }
    }

    fn has_room_for(&self, severity: Severity) -> bool {
        self.iter().filter(|kept| kept.severity == severity).count() < limits::DIAGNOSTICS
    }

    /// Whether further errors would only be counted, so that a reader may as well stop.
    pub fn is_full(&self) -> bool {
        !self.has_room_for(Severity::Error)
    }

    /// How many errors and unsupported constructs were pushed, repeats included. A pass has failed
    /// if this has grown.
    pub fn error_count(&self) -> usize {
        self.pushed[Severity::Error as usize] + self.pushed[Severity::Unsupported as usize]
    }

    /// Whether there is anything worse than a warning.
    pub fn has_errors(&self) -> bool {
        self.error_count() > 0
    }

    /// The severity that decides the outcome: wrong input outranks unsupported input.
    pub fn worst(&self) -> Option<Severity> {
        self.iter().map(|diagnostic| diagnostic.severity).max()
    }

    /// How many were left out for being past the limit.
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.kept.iter()
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Diagnostics {
        let mut diagnostics = Diagnostics::new();
        diagnostics.push(diagnostic);
        diagnostics
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.kept.into_iter()
    }
}
