//! Tasks that the heuristic sees only through a sketch: those written in TAL, and those whose
//! `#control`s ask for more than the goal does.

use crate::support::{Scratch, assert_valid, talplan};

/// Far more than these tasks take, and far less than blind search would.
const LIMIT: [&str; 2] = ["--time-limit", "60"];

/// `facts` for each of `1..=count`, and for the next number round the ring.
fn ring(count: usize, facts: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|here| facts(here, here % count + 1)).collect()
}

#[test]
fn a_tal_task_without_rules_is_planned_with_a_heuristic() {
    let operators = "
        #domain stop :elements { p<1..24> }
        #domain parcel :elements { x<1..8> }
        #domain count :integer :lb 0 :ub 3
        #feature road(stop, stop), lies(parcel, stop), aboard(parcel), horn
        #feature van :domain stop
        #resource room :domain count
        #obs van == p1 & $init(room) == 3 & $minimum(room) == 1
        #operator drive(stop) :precond road(van, stop)
          :effects [+1] van := stop, [+1, +2] horn := true, [+3] horn := false
        #operator load(parcel) :precond lies(parcel, van) & !horn
          :effects [+1] lies(parcel, van) := false, [+4] aboard(parcel) := true
          :resources [+1] :consume room :amount 1
        #operator unload(parcel) :precond aboard(parcel)
          :effects [+1] aboard(parcel) := false, [+1] lies(parcel, van) := true
          :resources [+1] :produce room :amount 1\n";
    let roads = ring(24, |a, b| format!("#obs road(p{a}, p{b}) & road(p{b}, p{a})\n"));
    let parcels = ring(8, |x, _| {
        format!("#obs lies(x{x}, p{}) #goal lies(x{x}, p{})\n", 3 * x, (3 * x + 10) % 24 + 1)
    });
    let scratch = Scratch::new();
    let task = scratch.write("task.tal", &format!("{operators}{roads}{parcels}"));
    let plan = talplan(["plan", &task, LIMIT[0], LIMIT[1]]).quiet_success();
    talplan(["validate", &task, &scratch.write("plan", &plan)]).quiet_success();
}

#[track_caller]
fn assert_planned(domain: &str, problem: &str, rules: &str) {
    let scratch = Scratch::new();
    let files = [("domain.pddl", domain), ("problem.pddl", problem), ("rules.tal", rules)];
    let [domain, problem, rules] = files.map(|(name, text)| scratch.write(name, text));
    let plan = talplan([&domain, &problem, "--rules", &rules, LIMIT[0], LIMIT[1]]).quiet_success();
    assert_valid(&domain, &problem, &plan);
    let plan = scratch.write("plan", &plan);
    talplan(["validate", &domain, &problem, &plan, "--rules", &rules]).quiet_success();
}

#[test]
fn the_heuristic_heads_for_what_a_control_asks() {
    let domain = "(define (domain rounds) (:requirements :typing :durative-actions)
      (:types guard post)
      (:predicates (at ?g - guard ?p - post) (path ?a ?b - post) (gate ?p - post))
      (:durative-action walk :parameters (?g - guard ?a ?b - post) :duration (= ?duration 1)
        :condition (and (at start (at ?g ?a)) (at start (path ?a ?b)))
        :effect (and (at start (not (at ?g ?a))) (at end (at ?g ?b)))))";
    let problem = format!(
        "(define (problem night) (:domain rounds) (:objects ann bob cy - guard {} - post)
           (:init (at ann p1) (at bob p1) (at cy p1) (gate p9) (gate p24) {}) (:goal (at ann p2)))",
        ring(30, |post, _| format!("p{post} ")),
        ring(30, |a, b| format!("(path p{a} p{b}) (path p{b} p{a})"))
    );
    for rule in [
        "[0] gate(post) -> exists t [ [t] at(guard, post) ]",
        "goal(at(guard, post)) -> exists t [ [t] at(guard, p16) ] & [$end] at(bob, p16) & at(cy, p15)",
        "exists t [ t <= $time(12.5) & [t] at(ann, p19) ] & [$end] at(bob, p15)",
    ] {
        assert_planned(domain, &problem, &format!("#control {rule}"));
    }
}

#[test]
fn a_plan_is_put_off_until_after_a_curfew() {
    let domain =
        "(define (domain cellar) (:requirements :typing :durative-actions :duration-inequalities)
      (:types match fuse)
      (:predicates (unused ?m - match) (lit ?m - match) (mended ?f - fuse) (idle))
      (:durative-action light :parameters (?m - match)
        :duration (and (>= ?duration 1) (<= ?duration 5))
        :condition (at start (unused ?m))
        :effect (and (at start (not (unused ?m))) (at start (lit ?m)) (at end (not (lit ?m)))))
      (:durative-action mend :parameters (?f - fuse ?m - match) :duration (= ?duration 4)
        :condition (and (at start (idle)) (over all (lit ?m)))
        :effect (and (at start (not (idle))) (at end (idle)) (at end (mended ?f)))))";
    let problem = "(define (problem dark) (:domain cellar) (:objects m1 m2 - match f1 f2 - fuse)
      (:init (idle) (unused m1) (unused m2)) (:goal (and (mended f1) (mended f2))))";
    assert_planned(domain, problem, "#control [$time(2), $time(20)] !lit(match)");
}
