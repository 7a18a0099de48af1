//! Why there is no result. A typo, an unsupported feature, a fault of ours and a task that has no
//! plan are different kinds, and are never confused.

use std::fmt;

use talplan_source::{self as source, Interrupted, Sources};

use crate::{Diagnostic, Statistics};

/// A failure, with everything that was found wrong.
///
/// ```
/// use talplan::{ErrorKind, Input, Loader};
///
/// let domain = "(define (domain lamp) (:predicates (lit)) (:action light :effect (litt)))";
/// let error = Loader::new(Input::text("lamp.pddl", domain)).check().unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::BadInput);
/// assert!(error.to_string().contains("did you mean `lit`?"));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
    statistics: Box<Statistics>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read, or is wrong.
    BadInput,
    /// The PDDL is valid, but uses something that cannot be planned for.
    Unsupported,
    /// It is proved that there is no plan, whatever the rules.
    Unsolvable,
    /// There is no plan under these rules, or an incomplete search found none.
    NoPlan,
    /// The time limit came before any plan.
    OutOfTime,
    /// The memory limit came before any plan.
    OutOfMemory,
    /// The search was cancelled before any plan.
    Cancelled,
    /// A fault in talplan.
    Internal,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The errors, with the warnings that came before them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The work that had been done.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    pub(crate) fn new(kind: ErrorKind, diagnostics: Vec<Diagnostic>) -> Error {
        Error { kind, diagnostics, statistics: Box::default() }
    }

    /// An error that is about no place.
    pub(crate) fn plain(kind: ErrorKind, diagnostic: source::Diagnostic) -> Error {
        Error::new(kind, vec![Diagnostic::resolve(&diagnostic, &Sources::new())])
    }

    pub(crate) fn of_input(diagnostics: &source::Diagnostics, sources: &Sources) -> Error {
        let kind = match diagnostics.worst() {
            Some(source::Severity::Unsupported) => ErrorKind::Unsupported,
            _ => ErrorKind::BadInput,
        };
        Error::new(kind, Diagnostic::resolve_all(diagnostics, sources))
    }

    pub(crate) fn interrupted(reason: Interrupted) -> Error {
        let (kind, message) = match reason {
            Interrupted::Time => (ErrorKind::OutOfTime, "out of time: the time limit was reached"),
            Interrupted::Memory => {
                (ErrorKind::OutOfMemory, "out of memory: the memory limit was reached")
            }
            Interrupted::Cancelled => (ErrorKind::Cancelled, "interrupted before any result"),
        };
        Error::plain(kind, source::Diagnostic::error(message))
    }

    pub(crate) fn with_statistics(self, statistics: Statistics) -> Error {
        Error { statistics: Box::new(statistics), ..self }
    }

    /// Puts earlier messages in front.
    pub(crate) fn after(mut self, warnings: Vec<Diagnostic>) -> Error {
        self.diagnostics.splice(..0, warnings);
        self
    }
}

/// Rewords a diagnostic as a fault of ours.
pub(crate) fn internal(mut diagnostic: source::Diagnostic) -> source::Diagnostic {
    diagnostic.message.insert_str(0, "internal error: ");
    diagnostic.note("this is a fault in talplan, not in your files: please report it with them")
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let texts: Vec<_> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        f.write_str(&texts.join("\n\n"))
    }
}

impl std::error::Error for Error {}
