//! The example in `pddl/warehouse`, under each way of searching.

use crate::support::*;

fn plan(problem: &str, options: &[&str]) -> String {
    talplan([&[DOMAIN, problem], options].concat()).quiet_success()
}

#[test]
fn the_example_has_no_warnings() {
    for problem in [SMALL, MEDIUM, LARGE] {
        assert_eq!(talplan(["check", DOMAIN, problem, "--rules", RULES]).quiet_success(), "");
    }
}

#[test]
fn every_problem_gets_a_valid_plan_that_obeys_the_rules() {
    let scratch = Scratch::new();
    for problem in [SMALL, MEDIUM, LARGE] {
        let found = plan(problem, &["--rules", RULES]);
        assert!(found.starts_with(&format!("; rules: {RULES}\n")), "{found}");
        assert_valid(DOMAIN, problem, &found);
        let file = scratch.write("plan", &found);
        talplan(["validate", DOMAIN, problem, &file, "--rules", RULES]).quiet_success();
    }
}

#[test]
fn an_optimized_plan_states_the_metric_that_val_finds() {
    for rules in [&["--rules", RULES][..], &[]] {
        let found = plan(MEDIUM, &[rules, &["--optimize", "0.3"]].concat());
        assert!(found.contains(", metric: "), "{found}");
        assert_valid(DOMAIN, MEDIUM, &found);
    }
}

#[test]
fn every_search_gives_a_valid_plan() {
    for search in ["auto", "dfs", "best-first"] {
        assert_valid(DOMAIN, SMALL, &plan(SMALL, &["--search", search, "--rules", RULES]));
    }
    for problem in [SMALL, MEDIUM] {
        assert_valid(DOMAIN, problem, &plan(problem, &[]));
    }
}

#[test]
fn a_sequential_plan_has_no_overlap() {
    for rules in [&["--rules", RULES][..], &[]] {
        let found = plan(SMALL, &[rules, &["--sequential"]].concat());
        assert_valid(DOMAIN, SMALL, &found);
        let mut free_from = 0.0;
        for step in steps(&found) {
            let parts: Vec<_> = step.split([':', '[', ']']).collect();
            let [start, duration] = [parts[0], parts[2]].map(|text| text.parse::<f64>().unwrap());
            assert!(start >= free_from - 1e-9, "{found}");
            free_from = start + duration;
        }
    }
}

#[test]
fn a_coarser_tick_suits_the_default_tolerance_of_val() {
    let Some(val) = testkit::val() else { return };
    let found = plan(MEDIUM, &["--rules", RULES, "--epsilon", "0.01"]);
    let verdict = val.with_tolerance(0.01).check(DOMAIN.as_ref(), MEDIUM.as_ref(), &found);
    assert!(verdict.valid, "{}", verdict.output);
}

#[test]
fn two_runs_agree_whatever_the_threads() {
    for rules in [&["--rules", RULES][..], &[]] {
        let with =
            |threads| plan(MEDIUM, &[rules, &["--seed", "7", "--threads", threads]].concat());
        let first = with("2");
        for threads in ["2", "1", "5"] {
            assert_eq!(with(threads), first);
        }
    }
}

#[test]
fn planning_from_the_translation_gives_the_same_steps() {
    let scratch = Scratch::new();
    let task = scratch.path("task.tal");
    for rules in [&["--rules", RULES][..], &[]] {
        talplan([&["translate", DOMAIN, MEDIUM, "-o", &task], rules].concat()).quiet_success();
        assert_eq!(steps(&talplan([&task]).quiet_success()), steps(&plan(MEDIUM, rules)));
    }
}
