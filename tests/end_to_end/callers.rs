//! `--format popf`, read by the rules that each program written around POPF goes by.

use regex_lite::Regex;

use crate::support::{DOMAIN, RULES, SMALL, Scratch, assert_valid, case, talplan};

/// A start time, an action with its brackets, and a duration.
type Item = (f64, String, f64);

/// PlanSys2: after "Solution Found", every line is a comment or a step. It finds a step's parts by
/// position, and a blank line or a missing bracket makes it throw.
fn as_plansys2(output: &str) -> Option<Vec<Item>> {
    let mut lines = output.lines();
    lines.find(|line| line.contains("Solution Found"))?;
    Some(lines.filter(|line| !line.starts_with(';')).map(by_position).collect())
}

fn by_position(line: &str) -> Item {
    let [colon, close, bracket] = [':', ')', '['].map(|mark| line.find(mark).unwrap());
    let duration = line[bracket + 1..line.len() - 1].parse().unwrap();
    (line[..colon].parse().unwrap(), line[colon + 2..=close].to_owned(), duration)
}

/// ROSPlan: a plan is announced, and is all the lines from "; Time" to the first blank one.
fn as_rosplan(output: &str) -> Option<Vec<Item>> {
    let plan = output.lines().skip_while(|line| !line.contains("; Time")).skip(1);
    let items = plan.take_while(|line| line.len() >= 2).map(by_position);
    output.contains(";;;; Solution Found").then(|| items.collect())
}

/// VS Code: steps are matched line by line, with plain decimals, and any other line ends a plan.
/// Gives the plans, the cost and the states evaluated.
fn as_vs_code(output: &str) -> (Vec<Vec<Item>>, f64, u64) {
    let step = Regex::new(r"^\s*(\d+(?:\.\d+)?)\s*:\s*(\(.*\))\s*\[(\d+(?:\.\d+)?)\]\s*$").unwrap();
    let item = |line| {
        let (_, [time, action, duration]) = step.captures(line)?.extract();
        Some((time.parse().unwrap(), action.to_owned(), duration.parse().unwrap()))
    };
    let lines: Vec<_> = output.lines().map(item).collect();
    let plans = lines.split(Option::is_none).filter(|plan| !plan.is_empty());
    let last = |pattern| {
        let found = Regex::new(pattern).unwrap().captures_iter(output).last();
        found.unwrap()[1].to_owned()
    };
    (
        plans.map(|plan| plan.iter().flatten().cloned().collect()).collect(),
        last(r"(?im)(?:cost|metric)\W*?(-?\d+(?:\.\d+)?)$").parse().unwrap(),
        last(r"(?im)^;?\s*States evaluated: *(\d+)$").parse().unwrap(),
    )
}

/// All three must read the same plan, which VAL must accept. Returns it with its cost.
fn read_by_all(domain: &str, problem: &str, more: &[&str]) -> (Vec<Item>, f64) {
    // They put their own arguments before the files.
    let output =
        talplan([&["--format", "popf"], more, &[domain, problem]].concat()).quiet_success();
    let items = as_plansys2(&output).unwrap();
    assert_eq!(as_rosplan(&output).unwrap(), items);
    let (plans, cost, states) = as_vs_code(&output);
    assert_eq!(plans, std::slice::from_ref(&items));
    assert!(states > 0);
    let line = |(time, action, duration): &Item| format!("{time}: {action} [{duration}]\n");
    assert_valid(domain, problem, &items.iter().map(line).collect::<String>());
    (items, cost)
}

#[test]
fn a_timed_plan_is_read_with_its_cost() {
    let (items, cost) = read_by_all(DOMAIN, SMALL, &["--rules", RULES]);
    let makespan = items.iter().map(|(time, _, duration)| time + duration).fold(0.0, f64::max);
    assert!((cost - makespan).abs() < 1e-9);
}

#[test]
fn only_one_plan_is_printed_when_optimizing() {
    read_by_all(DOMAIN, SMALL, &["--optimize", "0.2"]);
}

#[test]
fn instantaneous_steps_have_brackets() {
    let scratch = Scratch::new();
    let domain = "(define (domain lamp) (:requirements :strips) (:predicates (lit))
        (:action light :parameters () :precondition (and) :effect (lit)))";
    let problem = "(define (problem dark) (:domain lamp) (:init) (:goal (lit)))";
    let (items, _) = read_by_all(&scratch.write("d", domain), &scratch.write("p", problem), &[]);
    assert_eq!(items, [(0.0, "(light)".to_owned(), 0.0)]);
}

#[test]
fn a_failure_announces_no_plan() {
    let [domain, problem] = case("undefined-distance");
    let run = talplan(["--format", "popf", &domain, &problem]);
    assert_eq!(run.code, Some(10));
    assert_eq!((as_plansys2(&run.stdout), as_rosplan(&run.stdout)), (None, None));
}

/// PlanSys2 tests a domain so at start-up, and passes no arguments of the user's when it does.
#[cfg(unix)]
#[test]
fn a_link_named_popf_passes_the_plansys2_probe() {
    let scratch = Scratch::new();
    std::os::unix::fs::symlink(crate::support::PROGRAM, scratch.path("popf")).unwrap();
    let void = scratch.write("check_problem.pddl", "(define (problem void) (:domain plansys2))");
    let mut popf = std::process::Command::new(scratch.path("popf"));
    popf.args([DOMAIN, &void]);
    let run = crate::support::run(popf);
    assert_eq!((run.code, as_plansys2(&run.stdout)), (Some(0), Some(Vec::new())), "{run:#?}");
}
