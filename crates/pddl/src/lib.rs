//! Internal to `talplan`, with no stable API: the PDDL reader and checker.

mod model;

pub use model::*;
use talplan_source::{Diagnostic, Diagnostics, FileId, Sources};

/// Reads and checks a domain. `None` means that an error has been reported.
pub fn read_domain(_: &Sources, _: FileId, diagnostics: &mut Diagnostics) -> Option<Domain> {
    diagnostics.push(Diagnostic::unsupported("the PDDL reader is not written yet"));
    None
}

/// Reads and checks a domain and a problem. `None` means that an error has been reported.
pub fn read_task(
    sources: &Sources,
    domain: FileId,
    _problem: FileId,
    diagnostics: &mut Diagnostics,
) -> Option<Task> {
    read_domain(sources, domain, diagnostics).and(None)
}
