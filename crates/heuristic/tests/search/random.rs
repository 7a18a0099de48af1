//! Seeded random tasks, against brute force. `TINY_TASKS=100000` makes a longer run of it.

use talplan_heuristic::{Config, Outcome};

use crate::interface::improvements;
use crate::tiny::Tiny;
use crate::{Problem, brute};

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("TINY_TASKS").map_or(1500, |count| count.parse().expect("a number"))
}

fn problem(task: &Tiny) -> Problem {
    Problem::with_tick(&task.domain(), &task.problem(), 1.0)
}

#[test]
fn finds_a_plan_or_a_proof_as_brute_force_does() {
    let (mut plans, mut overlapping, mut searched_proofs) = (0, 0, 0);
    for seed in seeds() {
        let task = Tiny::random(seed, false);
        let problem = problem(&task);
        match (brute::has_plan(&task), problem.solve(Config::default())) {
            (true, Outcome::Plan(_)) => {
                plans += 1;
                let one_at_a_time = problem.solve(Config { sequential: true, ..Config::default() });
                assert!(!matches!(one_at_a_time, Outcome::Unsolvable { .. }), "seed {seed}");
                overlapping += usize::from(one_at_a_time == Outcome::Exhausted);
            }
            (false, Outcome::Unsolvable { goal }) => searched_proofs += usize::from(goal.is_none()),
            (expected, outcome) => panic!(
                "seed {seed}: {outcome:?}, but brute force says {expected}\n{}",
                problem.text
            ),
        }
    }
    assert!(
        plans > 200 && overlapping > 5 && searched_proofs > 100,
        "{plans} {overlapping} {searched_proofs}"
    );
}

#[test]
fn agrees_with_brute_force_on_instantaneous_actions() {
    let mut plans = 0;
    for seed in seeds() {
        let task = Tiny::random(seed, false).without_time();
        match (brute::has_plan(&task), problem(&task).solve(Config::default())) {
            (true, Outcome::Plan(_)) => plans += 1,
            (false, Outcome::Unsolvable { .. }) => {}
            (_, outcome) => panic!("seed {seed}: {outcome:?} for\n{}", problem(&task).text),
        }
    }
    assert!(plans > 200);
}

#[test]
fn plans_with_conditional_effects_are_valid() {
    let has_plan = |&seed: &u64| {
        matches!(problem(&Tiny::random(seed, true)).solve(Config::default()), Outcome::Plan(_))
    };
    assert!(seeds().filter(has_plan).count() > 200);
}

#[test]
fn the_makespan_called_best_is_the_least() {
    let mut compared = 0;
    for seed in seeds() {
        let task = Tiny { timed: Vec::new(), ..Tiny::random(seed, false) };
        let is_durative = task.actions.iter().any(|action| action.duration.is_some());
        let Some(least) = brute::last_happening(&task).filter(|_| is_durative) else { continue };
        let (makespans, ending) = improvements(&problem(&task), f64::INFINITY);
        assert_eq!(
            (makespans.last(), ending),
            (Some(&(least as f64)), Outcome::Optimal),
            "seed {seed}"
        );
        compared += 1;
    }
    assert!(compared > 150, "{compared}");
}
