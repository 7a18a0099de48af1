//! What the clean-up makes of wasteful plans.

use expect_test::{Expect, expect};
use talplan_improve::clean_up;
use talplan_source::Interrupt;

use crate::task::{Task, courier};

fn check_with(task: &Task, plan: &str, sequential: bool, expected: Expect) {
    let given = task.read(plan);
    let cleaned = clean_up(&task.narrative, given.clone(), sequential, &Interrupt::default());
    expected.assert_eq(&task.text(&cleaned));
    let Some(val) = testkit::val() else { return };
    task.check(&val, &given);
    task.check(&val, &cleaned);
}

fn check(task: &Task, plan: &str, expected: Expect) {
    check_with(task, plan, false, expected);
}

fn in_domain(declarations: &str, init: &str, goal: &str) -> Task {
    let requirements = ":adl :durative-actions :fluents :timed-initial-literals";
    let domain = format!("(define (domain d) (:requirements {requirements}) {declarations})");
    Task::new(&domain, &format!("(define (problem p) (:domain d) (:init {init}) {goal})"), "")
}

const QUICKLY: &str = "minimize (total-time)";

const DAWDLING: &str = "
    0: (drive red a c) [10]
    11: (drive red c a) [10]
    22: (load bag red a) [1]
    24: (load box red a) [1]
    26: (unload bag red a) [1]
    28: (fill red a) [3]
    32: (drive red a b) [10]
    43: (unload box red b) [1]
    45: (drive blue a b) [10]";

#[test]
fn round_trips_undone_steps_refills_and_dead_ends_go() {
    check(
        &courier("(waits box b)", QUICKLY, ""),
        DAWDLING,
        expect![[r#"
        0.000: (load box red a) [1.000]
        1.000: (drive red a b) [10.000]
        11.000: (unload box red b) [1.000]
    "#]],
    );
}

#[test]
fn a_refill_that_is_needed_stays_and_its_duration_follows_the_state() {
    let plan = "0: (fill red a) [1]\n2: (hurry red a b) [5]\n8: (fill red b) [3]
        12: (hurry red b c) [5]\n18: (load box blue a) [1]";
    let task = courier("(parked red c) (in box blue)", QUICKLY, "");
    check(
        &task,
        plan,
        expect![[r#"
        0.000: (hurry red a b) [5.000]
        0.000: (load box blue a) [1.000]
        5.001: (fill red b) [4.000]
        9.002: (hurry red b c) [5.000]
    "#]],
    );
}

#[test]
fn increases_of_one_number_may_share_a_tick() {
    let plan = "0: (drive red a b) [10]\n20: (drive blue a c) [10]";
    check(
        &courier("(parked red b) (parked blue c)", QUICKLY, ""),
        plan,
        expect![[r#"
        0.000: (drive red a b) [10.000]
        0.000: (drive blue a c) [10.000]
    "#]],
    );
}

#[test]
fn a_sequential_plan_stays_sequential() {
    let plan = "0: (drive red a b) [10]\n20: (drive blue a c) [10]";
    check_with(
        &courier("(parked red b) (parked blue c)", QUICKLY, ""),
        plan,
        true,
        expect![[r#"
        0.000: (drive red a b) [10.000]
        10.000: (drive blue a c) [10.000]
    "#]],
    );
}

#[test]
fn what_a_maximised_metric_rewards_stays() {
    check(
        &courier("(waits box b)", "maximize (burnt)", ""),
        DAWDLING,
        expect![[r#"
        0.000: (drive red a c) [10.000]
        0.000: (drive blue a b) [10.000]
        10.001: (drive red c a) [10.000]
        20.001: (load box red a) [1.000]
        21.001: (drive red a b) [10.000]
        31.001: (unload box red b) [1.000]
    "#]],
    );
}

#[test]
fn a_control_holds_where_a_hint_gives_way() {
    let rule = "load(parcel, van, town) :STRENGTH [start] fuel(van) <= 10";
    for (strength, expected) in [
        (
            "control",
            expect![[r#"
        0.000: (drive red a c) [10.000]
        10.001: (drive red c a) [10.000]
        20.002: (load box red a) [1.000]
        21.002: (drive red a b) [10.000]
        31.002: (unload box red b) [1.000]
    "#]],
        ),
        (
            "hint",
            expect![[r#"
        0.000: (load box red a) [1.000]
        1.000: (drive red a b) [10.000]
        11.000: (unload box red b) [1.000]
    "#]],
        ),
    ] {
        let rules = format!("#extend {}", rule.replace("STRENGTH", strength));
        check(&courier("(waits box b)", QUICKLY, &rules), DAWDLING, expected);
    }
}

#[test]
fn a_fact_that_is_only_mentioned_keeps_happenings_apart() {
    let actions = "(:predicates (p) (q) (done))
        (:action mark :parameters () :precondition (and) :effect (q))
        (:action finish :parameters () :precondition (or (p) (q)) :effect (done))";
    let task = in_domain(actions, "(p)", "(:goal (and (q) (done)))");
    check(
        &task,
        "3: (mark)\n7: (finish)",
        expect![[r#"
        0: (mark)
        1: (finish)
    "#]],
    );
}

#[test]
fn an_action_moves_to_the_first_window_that_holds_it() {
    let actions = "(:predicates (open) (done))
        (:durative-action work :parameters () :duration (= ?duration 5)
          :condition (over all (open)) :effect (at end (done)))";
    let init =
        "(at 1 (open)) (at 3 (not (open))) (at 10 (open)) (at 15 (not (open))) (at 30 (open))";
    check(
        &in_domain(actions, init, "(:goal (done))"),
        "40: (work) [5]",
        expect![[r#"
        10.000: (work) [5.000]
    "#]],
    );
}

#[test]
fn actions_that_must_overlap_still_do() {
    let actions = "(:predicates (lit) (mended) (idle))
        (:durative-action strike :parameters () :duration (= ?duration 5)
          :condition (and) :effect (and (at start (lit)) (at end (not (lit)))))
        (:durative-action mend :parameters () :duration (= ?duration 4)
          :condition (over all (lit)) :effect (at end (mended)))
        (:durative-action rest :parameters () :duration (= ?duration 1)
          :condition (and) :effect (at end (idle)))";
    let plan = "0: (strike) [5]\n0.5: (mend) [4]\n7: (rest) [1]";
    check(
        &in_domain(actions, "", "(:goal (mended))"),
        plan,
        expect![[r#"
        0.000: (strike) [5.000]
        0.000: (mend) [4.000]
    "#]],
    );
}

#[test]
fn a_step_that_a_conditional_effect_depends_on_stays() {
    let actions = "(:predicates (armed) (noise) (done))
        (:action arm :parameters () :precondition (and) :effect (armed))
        (:action shout :parameters () :precondition (and) :effect (noise))
        (:action fire :parameters () :precondition (and) :effect (when (armed) (done)))";
    let plan = "0: (fire)\n1: (arm)\n2: (shout)\n3: (fire)";
    check(
        &in_domain(actions, "", "(:goal (done))"),
        plan,
        expect![[r#"
        0: (arm)
        1: (fire)
    "#]],
    );
}
