//! Internal to `talplan`, with no stable API: the PDDL reader and checker.
//!
//! Text goes in and a checked [`Domain`] or [`Task`] comes out. Whatever the text, reading ends
//! with a result or with located errors, and as many of those as can be told apart.

mod check;
mod model;
mod syntax;

pub use model::*;
use syntax::outline::{Definition, outline};
use talplan_source::{Diagnostic, Diagnostics, FileId, Sources};

/// Reads and checks a domain. `None` means that an error has been reported.
pub fn read_domain(
    sources: &Sources,
    file: FileId,
    diagnostics: &mut Diagnostics,
) -> Option<Domain> {
    let errors_before = diagnostics.error_count();
    let definitions = outline(sources.text(file), file, diagnostics);
    let vocabulary = check::domain(select(&definitions, true, diagnostics)?, diagnostics)?;
    (diagnostics.error_count() == errors_before).then_some(vocabulary.domain)
}

/// Reads and checks a domain and a problem. They may be in one file, or given in the wrong order.
/// `None` means that an error has been reported.
pub fn read_task(
    sources: &Sources,
    domain: FileId,
    problem: FileId,
    diagnostics: &mut Diagnostics,
) -> Option<Task> {
    let errors_before = diagnostics.error_count();
    let mut domains = outline(sources.text(domain), domain, diagnostics);
    let mut problems = outline(sources.text(problem), problem, diagnostics);
    if let ([first], [second]) = (&domains[..], &problems[..])
        && !first.is_domain
        && second.is_domain
    {
        let swapped = Diagnostic::warning("the problem was given before the domain");
        diagnostics.push(swapped.at(first.name.span).note("the usual order is DOMAIN PROBLEM"));
        std::mem::swap(&mut domains, &mut problems);
    }
    let vocabulary =
        select(&domains, true, diagnostics).and_then(|it| check::domain(it, diagnostics));
    let task = check::problem(select(&problems, false, diagnostics)?, vocabulary, diagnostics)?;
    (diagnostics.error_count() == errors_before).then_some(task)
}

/// The one domain, or the one problem, among a file's definitions.
fn select<'d, 'a>(
    definitions: &'d [Definition<'a>],
    is_domain: bool,
    diagnostics: &mut Diagnostics,
) -> Option<&'d Definition<'a>> {
    let (wanted, other) = if is_domain { ("domain", "problem") } else { ("problem", "domain") };
    let mut fitting = definitions.iter().filter(|it| it.is_domain == is_domain);
    let error = match (fitting.next(), fitting.next()) {
        (Some(only), None) => return Some(only),
        (Some(first), Some(second)) => Diagnostic::error(format!("a second {wanted} in one file"))
            .at(second.name.span)
            .label(first.name.span, "the first"),
        (None, _) => {
            Diagnostic::error(format!("expected a {wanted}, but this file holds a {other}"))
                .at(definitions.first()?.name.span)
                .note("the files are given as DOMAIN PROBLEM")
        }
    };
    diagnostics.push(error);
    None
}
