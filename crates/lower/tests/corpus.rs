//! Every competition file, case and user's file gets its expected outcome from the front end.

use std::path::Path;

use talplan_source::{Diagnostics, Severity, Sources};

/// The worst severity, and all messages.
fn front_end(domain: &Path, problem: &Path) -> (Option<Severity>, String) {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let (domain, problem) = (sources.load(domain).unwrap(), sources.load(problem).unwrap());
    let task = talplan_pddl::read_task(&sources, domain, problem, &mut diagnostics);
    let narrative = task.and_then(|task| talplan_lower::lower(&task, 0.001, &mut diagnostics));
    assert_eq!(narrative.is_none(), diagnostics.has_errors());
    (diagnostics.worst(), diagnostics.render(&sources, false))
}

#[test]
fn competition_files_are_read_without_needless_messages() {
    let Some(ipc) = testkit::ipc() else { return };
    let mut surprises = String::new();
    for variant in ipc.variants() {
        let expected = match variant.name.as_str() {
            "storage-time-constraints" => Some(Severity::Unsupported),
            // It has durative actions without requiring them.
            "umts-temporal-time-windows-strips" => Some(Severity::Warning),
            _ => None,
        };
        let outcomes = variant.problems().into_iter().map(|it| front_end(&it.domain, &it.problem));
        surprises.extend(outcomes.filter(|it| it.0 != expected).map(|it| it.1).take(1));
    }
    assert!(surprises.is_empty(), "{surprises}");
}

#[test]
fn cases_and_users_files_get_their_outcomes() {
    for case in testkit::cases().into_iter().chain(testkit::users().into_iter().flatten()) {
        let (worst, messages) = front_end(&case.domain, &case.problem);
        let expect = case.expect.unwrap_or_default();
        let (refusal, words) = match &expect.split_whitespace().collect::<Vec<_>>()[..] {
            [_, "2", words @ ..] => (Some(Severity::Error), words.to_vec()),
            [_, "14", words @ ..] => (Some(Severity::Unsupported), words.to_vec()),
            _ => (None, Vec::new()),
        };

        assert_eq!(
            worst.filter(|&it| it > Severity::Warning),
            refusal,
            "{}: {messages}",
            case.name
        );
        assert!(words.iter().all(|word| messages.contains(word)), "{}: {messages}", case.name);
    }
}
