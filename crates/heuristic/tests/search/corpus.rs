//! The cases, users' files and some competition problems, with VAL as the judge.

use std::path::Path;

use talplan_heuristic::{Config, Outcome};

use crate::Problem;

fn load(domain: &Path, problem: &Path) -> Problem {
    let text = |path| String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    Problem::new(&text(domain), &text(problem))
}

#[test]
fn cases_and_users_files_end_as_expected() {
    let mut checked = 0;
    for case in testkit::cases().into_iter().chain(testkit::users().unwrap_or_default()) {
        let solve = || load(&case.domain, &case.problem).solve(Config::default());
        let is_right = match case.expect.as_deref().map(str::trim) {
            Some("plan") => matches!(solve(), Outcome::Plan(steps) if !steps.is_empty()),
            Some("empty-plan") => solve() == Outcome::Plan(Vec::new()),
            Some("exit 10") => matches!(solve(), Outcome::Unsolvable { .. }),
            _ => continue,
        };
        assert!(is_right, "{}: {:?}", case.name, solve());
        checked += 1;
    }
    assert!(checked >= 10);
}

#[test]
fn val_accepts_plans_for_competition_problems() {
    let (Some(ipc), Some(val)) = (testkit::ipc(), testkit::val()) else { return };
    for (variant, number) in [
        ("blocks-strips-typed", 61),
        ("schedule-adl-typed", 60),
        ("depots-time-automatic", 12),
        ("rovers-time-automatic", 8),
        ("satellite-complex-automatic", 8),
        ("settlers-numeric-automatic", 4),
        ("zenotravel-numeric-automatic", 12),
        ("pipesworld-no-tankage-temporal-deadlines-strips", 5),
        ("psr-middle-derived-predicates-adl", 10),
        ("umts-temporal-time-windows-strips", 10),
        ("tpp-metric-time", 20),
        ("trucks-time", 5),
        ("transport-temporal-satisficing-numeric-fluents", 5),
        ("floor-tile-temporal-satisficing", 20),
        ("match-cellar-temporal-satisficing", 5),
        ("temporal-machine-shop-temporal-satisficing", 1),
        ("turn-and-open-temporal-satisficing", 5),
    ] {
        let files = ipc.problem(variant, number);
        let verdict =
            val.check(&files.domain, &files.problem, &load(&files.domain, &files.problem).plan());
        assert!(verdict.valid, "{variant} {number}: {}", verdict.output);
    }
}
