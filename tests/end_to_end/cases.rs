//! Our cases and users' files, each against its `expect`. `tests/cases/README.md` has the notation.

use std::ffi::OsStr;

use testkit::Case;

use crate::support::{Run, assert_valid, steps, talplan};

#[test]
fn each_of_our_cases_has_its_expected_outcome() {
    check_all(&testkit::cases());
}

#[test]
fn each_users_file_has_its_expected_outcome() {
    if let Some(cases) = testkit::users() {
        check_all(&cases);
    }
}

/// Goes on after a failure, to name every case that fails.
fn check_all(cases: &[Case]) {
    assert!(cases.len() >= 8);
    let failed = cases.iter().filter(|case| std::panic::catch_unwind(|| check(case)).is_err());
    let failed: Vec<_> = failed.map(|case| &case.name).collect();
    assert!(failed.is_empty(), "{failed:?}");
}

fn check(case: &Case) {
    let run =
        |command: &str| talplan([OsStr::new(command), case.domain.as_ref(), case.problem.as_ref()]);
    let Some(expect) = &case.expect else {
        let checked = run("check");
        return assert_eq!(checked.code, Some(0), "{checked:#?}");
    };
    let planned = run("plan");
    match expect.split_whitespace().collect::<Vec<_>>().as_slice() {
        ["empty-plan"] => assert!(planned.code == Some(0) && steps(&planned.stdout).is_empty()),
        ["plan"] => check_plan(case, &planned),
        ["plan-or-exit", ..] if planned.code == Some(0) => check_plan(case, &planned),
        ["exit" | "plan-or-exit", code, words @ ..] => {
            planned.assert_ends(code.parse().unwrap(), words);
            assert_eq!(planned.stdout, "");
        }
        _ => panic!("cannot read the expectation {expect:?}"),
    }
}

fn check_plan(case: &Case, planned: &Run) {
    assert_eq!(planned.code, Some(0), "{planned:#?}");
    if case.name != "typed-in-a-hurry" {
        return assert_valid(&case.domain, &case.problem, &planned.stdout);
    }
    // VAL cannot read these files.
    let actions = |plan: &str| -> Vec<String> {
        let action = |step: &str| step.split(['(', ')']).nth(1).unwrap().to_lowercase();
        steps(plan).into_iter().map(action).collect()
    };
    let witness = std::fs::read_to_string(case.witness.as_ref().unwrap()).unwrap();
    assert_eq!(actions(&planned.stdout), actions(&witness));
}
