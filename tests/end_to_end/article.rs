//! The article's own rules give the article's results.

use testkit::Problem;

use crate::support::{Scratch, assert_valid, steps, talplan};

fn plan(problem: &Problem, rules: &str) -> String {
    let files = [&problem.domain, &problem.problem].map(|file| file.to_str().unwrap());
    talplan(["plan", files[0], files[1], "--search", "dfs", "--rules", rules]).quiet_success()
}

fn makespan(plan: &str) -> f64 {
    let rest = plan.split_once("makespan: ").unwrap().1;
    rest.split([',', '\n']).next().unwrap().parse().unwrap()
}

#[test]
fn the_five_zenotravel_rule_sets_give_the_published_totals() {
    let Some(ipc) = testkit::ipc() else { return };
    let published =
        [(7164.0, 618.0), (7006.0, 575.0), (6918.0, 564.0), (5075.0, 434.0), (4234.0, 434.0)];
    let problems = ipc.variant("zenotravel-strips-hand-coded").problems();
    for (set, (actions, ticks)) in (1..).zip(published) {
        let rules = format!("tal-rules/paper/zenotravel-strips-{set}.tal");
        let plans: Vec<_> = problems.iter().map(|problem| plan(problem, &rules)).collect();
        assert_valid(&problems[19].domain, &problems[19].problem, &plans[19]);
        let our_actions: f64 = plans.iter().map(|plan| steps(plan).len() as f64).sum();
        let our_ticks: f64 = plans.iter().map(|plan| makespan(plan)).sum();
        assert!((our_actions / actions - 1.0).abs() <= 0.03, "set {set}: {our_actions} actions");
        assert!((our_ticks / ticks - 1.0).abs() <= 0.08, "set {set}: {our_ticks} steps");
    }
}

#[test]
fn simple_time_problem_3_takes_440_by_flying_and_280_by_zooming() {
    let Some(ipc) = testkit::ipc() else { return };
    let problem = ipc.problem("zenotravel-time-simple-automatic", 3);
    let files = [&problem.domain, &problem.problem].map(|file| file.to_str().unwrap());
    let scratch = Scratch::new();
    for (left_out, expected) in [("zoom", 440.0), ("fly", 280.0)] {
        let without = scratch.write("without.tal", &format!("#disable {left_out}"));
        let arguments = ["plan", files[0], files[1], "--rules", "zenotravel", "--rules", &without];
        let found = talplan(arguments).quiet_success();
        assert_eq!(makespan(&found), expected, "{found}");
        assert_valid(files[0], files[1], &found);
    }
}

#[test]
fn the_logistics_and_satellite_rules_lead_to_plans_that_obey_them() {
    let Some(ipc) = testkit::ipc() else { return };
    let scratch = Scratch::new();
    for (variant, rules, numbers) in [
        ("logistics-strips-typed", "paper/logistics-strips", [1, 30, 84]),
        ("satellite-strips-hand-coded", "paper/satellite-strips", [1, 4, 8]),
    ] {
        for problem in numbers.map(|number| ipc.problem(variant, number)) {
            let found = plan(&problem, rules);
            assert_valid(&problem.domain, &problem.problem, &found);
            let files = [&problem.domain, &problem.problem].map(|file| file.to_str().unwrap());
            let saved = scratch.write("found.plan", &found);
            talplan(["validate", files[0], files[1], &saved, "--rules", rules]).quiet_success();
        }
    }
}
