//! On random tasks, metrics and controls, every plan that is given out is valid, obeys the
//! controls, and is no worse than the one before it. VAL and the plain evaluator are the judges.

use std::cell::RefCell;
use std::fmt::Write;

use fastrand::Rng;
use talplan_improve::{Request, clean_up, optimize};
use talplan_source::Interrupt;
use talplan_tal::Step;

use crate::optimize::request;
use crate::task::{COURIER, Task};

const TASKS: u64 = 40;

const METRICS: [&str; 5] = [
    "",
    "(:metric minimize (total-time))",
    "(:metric minimize (burnt))",
    "(:metric minimize (+ (* 4 (total-time)) (burnt)))",
    "(:metric maximize (- (fuel van_0) (total-time)))",
];

/// The first plan obeys them all: one van carries one parcel at a time, and never hurries.
const CONTROLS: [&str; 6] = [
    "",
    "#disable hurry",
    "#control [t] in(parcel, van) & in(parcel2, van) -> parcel == parcel2",
    "#control [t] !in(parcel, \"van_1\")",
    "#control [t] fuel(van) >= 10",
    "#extend load(parcel, van) :control [start] fuel(van) >= 20",
];

/// A task, and a plan that takes its parcels one by one and fills up after every drive.
fn random_task(rng: &mut Rng) -> (Task, String) {
    let (towns, vans, parcels) = (rng.usize(3..7), rng.usize(2..4), rng.usize(2..7));
    let ways: Vec<Vec<u32>> =
        (0..towns).map(|_| (0..towns).map(|_| rng.u32(1..13)).collect()).collect();
    let names = |kind: &str, count| {
        (0..count).map(|at| format!("{kind}_{at} ")).collect::<String>() + "- " + kind
    };
    let (mut init, mut goal, mut plan) = (String::new(), String::new(), String::new());
    for (a, b) in (0..towns).flat_map(|a| (0..towns).map(move |b| (a, b))) {
        let way = if a == b { 0 } else { ways[a][b] };
        write!(init, "(= (way town_{a} town_{b}) {way})").unwrap();
    }
    for van in 0..vans {
        write!(init, "(parked van_{van} town_{van}) (= (fuel van_{van}) 40)").unwrap();
    }
    let (mut time, mut here) = (0, 0);
    let mut step = |action: String, duration: f64| {
        writeln!(plan, "{time}: ({action}) [{duration}]").unwrap();
        time += 15;
    };
    for parcel in 0..parcels {
        let (from, to) = (rng.usize(..towns), rng.usize(..towns));
        write!(init, "(waits parcel_{parcel} town_{from})").unwrap();
        write!(goal, "(waits parcel_{parcel} town_{to})").unwrap();
        for (town, action) in [(from, "load"), (to, "unload")] {
            if town != here {
                let way = f64::from(ways[here][town]);
                step(format!("drive van_0 town_{here} town_{town}"), way);
                step(format!("fill van_0 town_{town}"), way / 10.0);
            }
            step(format!("{action} parcel_{parcel} van_0 town_{town}"), 1.0);
            here = town;
        }
    }
    let objects = [names("town", towns), names("van", vans), names("parcel", parcels)].join(" ");
    let (metric, rules) = (rng.choice(METRICS).unwrap(), rng.choice(CONTROLS).unwrap());
    let problem = format!(
        "(define (problem p) (:domain courier) (:objects {objects})
           (:init (= (burnt) 0) {init}) (:goal (and {goal})) {metric})"
    );
    (Task::new(COURIER, &problem, rules), plan)
}

#[test]
fn every_plan_is_valid_obeys_the_controls_and_is_no_worse() {
    let Some(val) = testkit::val() else { return };
    let mut improved = 0;
    for seed in 0..TASKS {
        let mut rng = Rng::with_seed(seed);
        let (task, first) = random_task(&mut rng);
        let (first, sequential) = (task.read(&first), rng.u8(..4) == 0);
        let cleaned = clean_up(&task.narrative, first.clone(), sequential, &Interrupt::default());
        let plans = RefCell::new(vec![first, cleaned.clone()]);
        let hear = |steps: &[Step]| {
            plans.borrow_mut().push(steps.to_vec());
            true
        };
        let request = Request { seed, sequential, ..request(6_000_000) };
        let best = optimize(&task.narrative, cleaned, &request, &hear).steps;
        let plans = plans.take();
        assert_eq!(plans.last(), Some(&best), "seed {seed}");

        let maximize = task.narrative.metric.as_ref().is_some_and(|metric| metric.maximize);
        let sign = if maximize { -1.0 } else { 1.0 };
        let costs: Vec<f64> = plans.iter().map(|plan| sign * task.check(&val, plan)).collect();
        assert!(costs.is_sorted_by(|a, b| *b <= a + 1e-6), "seed {seed}: {costs:?}");
        let is_sequential = |plan: &Vec<Step>| plan.is_sorted_by(|a, b| a.end() <= b.start);
        assert!(!sequential || plans.iter().all(is_sequential), "seed {seed}");
        improved += u64::from(costs[costs.len() - 1] < costs[1]);
    }
    assert!(improved > TASKS / 2, "only {improved} plans were improved");
}
