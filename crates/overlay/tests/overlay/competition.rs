//! What `translate` prints of real problems reads back as the same task.

use talplan_source::{Diagnostics, Sources};
use talplan_tal::{Narrative, print};

use crate::lowered;

#[track_caller]
fn assert_round_trip(narrative: &Narrative, name: &str) {
    let (text, mut sources, mut diagnostics) =
        (print(narrative), Sources::new(), Diagnostics::new());
    let file = sources.add(name, &text);
    let task = talplan_overlay::read_task(&mut sources, file, &[], &mut diagnostics);
    assert_eq!(diagnostics.render(&sources, false), "");
    let (again, _) = task.unwrap();
    for (line, reprinted) in text.lines().zip(print(&again).lines()) {
        assert_eq!(line, reprinted, "{name}");
    }
    let members =
        |it: &Narrative| it.sorts.iter().map(|sort| sort.members.clone()).collect::<Vec<_>>();
    let facts =
        |it: &Narrative| it.fluents.iter().map(|fluent| fluent.initial.clone()).collect::<Vec<_>>();
    assert!(members(narrative) == members(&again), "{name}: the sorts differ");
    assert!(facts(narrative) == facts(&again), "{name}: the facts differ");
    assert!(narrative.timed == again.timed, "{name}: the timed changes differ");
}

#[test]
fn one_problem_of_each_variant_survives_printing() {
    let Some(ipc) = testkit::ipc() else { return };
    let mut read = 0;
    for variant in ipc.variants() {
        let (problem, mut sources) = (variant.problems().remove(0), Sources::new());
        let files = [&problem.domain, &problem.problem].map(|path| sources.load(path).unwrap());
        // The variants in PDDL3 are not lowered.
        if let Some(narrative) = lowered(&sources, files[0], files[1]) {
            assert_round_trip(&narrative, &variant.name);
            read += 1;
        }
    }
    assert!(read * 2 > ipc.variants().len());
}

#[test]
fn files_that_trip_other_planners_survive_printing() {
    let mut read = 0;
    for case in testkit::cases().into_iter().chain(testkit::users().unwrap_or_default()) {
        let mut sources = Sources::new();
        let files = [&case.domain, &case.problem].map(|path| sources.load(path).unwrap());
        if let Some(narrative) = lowered(&sources, files[0], files[1]) {
            assert_round_trip(&narrative, &case.name);
            read += 1;
        }
    }
    assert!(read > 0);
}
