//! What the optimiser finds in tasks whose best plans are known.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use talplan_improve::{Limit, Optimized, Request, optimize};
use talplan_source::{Interrupt, Interrupted};
use talplan_tal::Step;

use crate::task::{Task, courier};

/// One van takes both parcels, one after the other.
const ONE_VAN: &str = "
    0: (load box red a) [1]
    1: (drive red a b) [10]
    11: (unload box red b) [1]
    12: (drive red b a) [10]
    22: (load bag red a) [1]
    23: (drive red a c) [10]
    33: (unload bag red c) [1]";

const BOTH: &str = "(waits box b) (waits bag c)";

pub fn request(work: u64) -> Request {
    Request {
        limit: Limit::Work(work),
        sequential: false,
        seed: 0,
        threads: 1,
        stack_bytes: 16 << 20,
        interrupt: Interrupt::default(),
    }
}

fn run(task: &Task, first: &str, request: &Request) -> Optimized {
    optimize(&task.narrative, task.read(first), request, &|_| true)
}

fn check_value(task: &Task, first: &str, request: &Request, expected: f64) {
    let best = run(task, first, request).steps;
    let Some(val) = testkit::val() else { return };
    let value = task.check(&val, &best);
    assert!((value - expected).abs() < 1e-6, "{value}, not {expected}:\n{}", task.text(&best));
}

#[test]
fn the_metric_decides_between_two_quick_vans_and_one_thrifty_one() {
    check_value(&courier(BOTH, "minimize (total-time)", ""), ONE_VAN, &request(5_000_000), 7.0);
    check_value(&courier(BOTH, "minimize (burnt)", ""), ONE_VAN, &request(5_000_000), 20.0);
}

#[test]
fn a_control_holds_where_a_hint_gives_way() {
    for (strength, makespan) in [("control", 12.0), ("hint", 7.0)] {
        let rules = format!("#extend hurry(van) :{strength} [start] fuel(van) > 100");
        let task = courier(BOTH, "minimize (total-time)", &rules);
        check_value(&task, ONE_VAN, &request(10_000_000), makespan);
    }
}

#[test]
fn a_sequential_plan_stays_sequential() {
    let request = Request { sequential: true, ..request(5_000_000) };
    check_value(&courier(BOTH, "minimize (total-time)", ""), ONE_VAN, &request, 14.0);
}

fn knapsack() -> Task {
    let domain = "(define (domain sack) (:requirements :typing :fluents) (:types thing)
        (:predicates (left ?t - thing))
        (:functions (room) (size ?t - thing) (worth ?t - thing) (loot))
        (:action take :parameters (?t - thing)
          :precondition (and (left ?t) (>= (room) (size ?t)))
          :effect (and (not (left ?t)) (decrease (room) (size ?t)) (increase (loot) (worth ?t)))))";
    let problem = "(define (problem p) (:domain sack) (:objects a b c - thing)
        (:init (left a) (left b) (left c) (= (room) 10) (= (loot) 0)
          (= (size a) 6) (= (size b) 5) (= (size c) 5)
          (= (worth a) 9) (= (worth b) 6) (= (worth c) 6))
        (:goal (>= (room) 0)) (:metric maximize (loot)))";
    Task::new(domain, problem, "")
}

#[test]
fn optional_actions_are_added_where_the_metric_rewards_them() {
    check_value(&knapsack(), "", &request(3_000_000), 12.0);
}

fn corridor() -> Task {
    let domain = "(define (domain rooms) (:predicates (in ?a) (door ?a ?b))
        (:action go :parameters (?a ?b) :precondition (and (in ?a) (door ?a ?b))
          :effect (and (not (in ?a)) (in ?b))))";
    let problem = "(define (problem p) (:domain rooms) (:objects a b c d)
        (:init (in a) (door a b) (door b c) (door c d) (door b d)) (:goal (in d)))";
    Task::new(domain, problem, "")
}

const LONG_WAY: &str = "0: (go a b)\n1: (go b c)\n2: (go c d)";

#[test]
fn a_proof_ends_the_run_long_before_its_limit() {
    let limit = Limit::Until(Instant::now() + Duration::from_secs(600));
    let task = corridor();
    let best = run(&task, LONG_WAY, &Request { limit, threads: 2, ..request(0) });
    assert!(best.is_optimal);
    assert_eq!(task.text(&best.steps), "0: (go a b)\n1: (go b d)\n");
}

#[test]
fn a_refused_plan_is_not_returned_and_proves_nothing() {
    let (task, refused) = (corridor(), RefCell::new(Vec::new()));
    let refuse = |steps: &[Step]| {
        refused.borrow_mut().push(steps.len());
        false
    };
    let best = optimize(&task.narrative, task.read(LONG_WAY), &request(5_000_000), &refuse);
    assert_eq!((best.steps, best.is_optimal), (task.read(LONG_WAY), false));
    assert_eq!(refused.borrow().first(), Some(&2));
}

#[test]
fn an_interrupt_gives_the_best_plan_so_far() {
    // There is always more fuel to burn, so nothing else ends this run.
    let (task, request) = (courier(BOTH, "maximize (burnt)", ""), request(u64::MAX));
    let heard = RefCell::new(Vec::new());
    let stop = |steps: &[Step]| {
        request.interrupt.raise(Interrupted::Cancelled);
        heard.replace(steps.to_vec());
        true
    };
    let best = optimize(&task.narrative, task.read(ONE_VAN), &request, &stop);
    assert_eq!(best.steps, heard.take());
    let Some(val) = testkit::val() else { return };
    assert!(task.check(&val, &best.steps) > 30.0);
}

#[test]
fn a_plan_whose_actions_must_overlap_is_improved_too() {
    let domain = "(define (domain cellar) (:requirements :durative-actions)
        (:predicates (lit) (mended) (match) (candle))
        (:durative-action strike :parameters () :duration (= ?duration 5)
          :condition (at start (match))
          :effect (and (at start (not (match))) (at start (lit)) (at end (not (lit)))))
        (:durative-action burn :parameters () :duration (= ?duration 50)
          :condition (at start (candle))
          :effect (and (at start (not (candle))) (at start (lit)) (at end (not (lit)))))
        (:durative-action mend :parameters () :duration (= ?duration 4)
          :condition (over all (lit)) :effect (at end (mended))))";
    let problem = "(define (problem p) (:domain cellar) (:init (match) (candle))
        (:goal (mended)) (:metric minimize (total-time)))";
    let first = "0: (burn) [50]\n0: (mend) [4]";
    check_value(&Task::new(domain, problem, ""), first, &request(10_000_000), 5.0);
}
