//! One small task for each thing that the searches must get right.

use expect_test::{Expect, expect};
use talplan_heuristic::{Config, Outcome};

use crate::Problem;

/// A task over the atoms `p`, `q`, `r` and `done`, the numbers `x` and `y`, and three places.
pub fn task(actions: &str, init: &str, goal: &str) -> Problem {
    let domain = format!(
        "(define (domain d)
           (:requirements :adl :fluents :durative-actions :duration-inequalities
                          :timed-initial-literals :derived-predicates)
           (:constants a b c)
           (:predicates (p) (q) (r) (done) (link ?x ?y) (joined ?x ?y) (marked ?x))
           (:functions (x) (y))
           {actions})"
    );
    Problem::new(
        &domain,
        &format!("(define (problem p) (:domain d) (:init {init}) (:goal {goal}))"),
    )
}

pub fn instant(name: &str, precondition: &str, effect: &str) -> String {
    format!(
        "(:action {name} :parameters () :precondition (and {precondition}) :effect (and {effect}))"
    )
}

pub fn durative(name: &str, duration: &str, condition: &str, effect: &str) -> String {
    let duration = if duration.starts_with('(') {
        duration.to_owned()
    } else {
        format!("(= ?duration {duration})")
    };
    format!(
        "(:durative-action {name} :parameters () :duration {duration} :condition (and {condition}) :effect (and {effect}))"
    )
}

#[track_caller]
fn check(actions: &[String], init: &str, goal: &str, expected: Expect) {
    let problem = task(&actions.concat(), init, goal);
    expected.assert_eq(&match problem.solve(Config::default()) {
        Outcome::Plan(steps) => problem.print(&steps),
        outcome => format!("{outcome:?}"),
    });
}

#[test]
fn over_all_may_begin_as_its_supplier_ends_but_at_start_waits_a_tick() {
    let actions = [
        durative("supply", "2", "", "(at end (p))"),
        durative("rely", "1", "(over all (p))", "(at end (q))"),
        durative("read", "1", "(at start (p))", "(at end (r))"),
    ];
    check(
        &actions,
        "",
        "(and (q) (r))",
        expect![[r#"
        0.000: (supply) [2.000]
        2.000: (rely) [1.000]
        2.001: (read) [1.000]
    "#]],
    );
}

#[test]
fn two_starts_supply_each_other_at_one_tick() {
    let actions = [
        durative(
            "left",
            "3",
            "(over all (q))",
            "(at start (p)) (at end (not (p))) (at end (done))",
        ),
        durative(
            "right",
            "3",
            "(at start (r)) (over all (p))",
            "(at start (q)) (at end (not (q)))",
        ),
    ];
    check(
        &actions,
        "(at 4 (r))",
        "(done)",
        expect![[r#"
        4.001: (left) [3.000]
        4.001: (right) [3.000]
    "#]],
    );
}

#[test]
fn an_envelope_stretches_around_what_it_holds() {
    let actions = [
        durative("hold", "(<= ?duration 50)", "", "(at start (p)) (at end (not (p)))"),
        durative("first", "2", "(over all (p))", "(at end (q))"),
        durative("second", "3", "(at start (q)) (over all (p))", "(at end (done))"),
    ];
    check(
        &actions,
        "",
        "(done)",
        expect![[r#"
        0.000: (hold) [5.001]
        0.000: (first) [2.000]
        2.001: (second) [3.000]
    "#]],
    );
}

#[test]
fn an_envelope_that_is_too_short_is_a_proof() {
    let actions = [
        durative(
            "hold",
            "5",
            "(at start (r))",
            "(at start (not (r))) (at start (p)) (at end (not (p)))",
        ),
        durative("work", "5.001", "(over all (p))", "(at end (done))"),
    ];
    check(&actions, "(r)", "(done)", expect!["Unsolvable { goal: None }"]);
}

#[test]
fn a_number_on_loan_makes_actions_overlap() {
    let actions = [
        durative("generate", "4", "", "(at start (increase (x) 5)) (at end (decrease (x) 5))"),
        durative("weld", "3", "(over all (>= (x) 5))", "(at end (done))"),
    ];
    check(
        &actions,
        "(= (x) 0)",
        "(done)",
        expect![[r#"
        0.000: (generate) [4.000]
        0.000: (weld) [3.000]
    "#]],
    );
}

#[test]
fn changes_under_a_numeric_invariant_keep_their_order() {
    let actions = [
        durative("watch", "9", "(over all (>= (x) 0))", "(at start (p)) (at end (not (p)))"),
        durative("pay", "1", "(over all (p))", "(at end (decrease (x) 1)) (at end (q))"),
        durative("earn", "5", "(over all (p))", "(at end (increase (x) 1))"),
    ];
    check(
        &actions,
        "(= (x) 0)",
        "(and (q) (>= (x) 0))",
        expect![[r#"
        0.000: (watch) [9.000]
        0.000: (earn) [5.000]
        4.000: (pay) [1.000]
    "#]],
    );
}

#[test]
fn a_deadline_is_met_to_the_tick_or_proved_out_of_reach() {
    let actions = [
        durative("fetch", "5", "", "(at end (q))"),
        durative("hand-in", "1", "(at start (q)) (at end (p))", "(at end (done))"),
    ];
    check(
        &actions,
        "(p) (at 6.003 (not (p)))",
        "(and (q) (done))",
        expect![[r#"
        0.000: (fetch) [5.000]
        5.001: (hand-in) [1.000]
    "#]],
    );
    check(
        &actions,
        "(p) (at 6.001 (not (p)))",
        "(and (q) (done))",
        expect!["Unsolvable { goal: None }"],
    );
    check(
        &actions,
        "(p) (at 4 (not (p)))",
        "(and (q) (done))",
        expect!["Unsolvable { goal: Some(1) }"],
    );
}

#[test]
fn a_timed_value_opens_a_window() {
    let actions = [durative("sail", "2", "(over all (>= (x) 3))", "(at end (done))")];
    let tides = "(= (x) 0) (at 1 (= (x) 4)) (at 2 (= (x) 1)) (at 6 (= (x) 3)) (at 8 (= (x) 0))";
    check(
        &actions,
        tides,
        "(done)",
        expect![[r#"
        6.000: (sail) [2.000]
    "#]],
    );
}

#[test]
fn the_goal_must_outlast_the_timed_literals() {
    let actions = [durative("mend", "1", "", "(at end (done))")];
    check(
        &actions,
        "(at 7 (not (done)))",
        "(done)",
        expect![[r#"
        6.001: (mend) [1.000]
    "#]],
    );
}

#[test]
fn a_duration_is_chosen_for_what_a_later_action_needs() {
    let actions = [
        durative(
            "heat",
            "(<= ?duration 100)",
            "(at start (p))",
            "(at start (not (p))) (at end (increase (x) (* 3 ?duration)))",
        ),
        instant("pour", "(> (x) 60) (< (x) 61)", "(done)"),
    ];
    check(
        &actions,
        "(p) (= (x) 0)",
        "(done)",
        expect![[r#"
        0.000: (heat) [20.333]
        20.334: (pour)
    "#]],
    );
}

#[test]
fn untried_durations_are_no_proof() {
    let effect = "(at start (not (p))) (at end (increase (x) (* 3 ?duration)))";
    let actions = [durative("heat", "(<= ?duration 100)", "(at start (p))", effect)];
    check(&actions, "(p) (= (x) 0)", "(> (x) 400)", expect!["Exhausted"]);
}

#[test]
fn an_end_effect_remembers_the_start_and_the_whole_run() {
    let effect = "(at start (not (p))) (when (and (at start (p)) (over all (q))) (at end (done)))";
    let actions = [durative("bake", "2", "", effect), durative("close", "1", "", "(at end (q))")];
    check(
        &actions,
        "(p)",
        "(done)",
        expect![[r#"
        0.000: (close) [1.000]
        1.000: (bake) [2.000]
    "#]],
    );
}

#[test]
fn derived_predicates_recurse_and_are_negated() {
    let rule = "(:derived (joined ?x ?y) (or (link ?x ?y) (exists (?z) (and (link ?x ?z) (joined ?z ?y)))))";
    let actions = [
        rule.to_owned(),
        instant("lay", "", "(link b c)"),
        instant("cut", "(joined a c)", "(not (link b a))"),
    ];
    check(
        &actions,
        "(link a b) (link b a)",
        "(and (joined a c) (not (joined a a)))",
        expect![[r#"
        0: (lay)
        1: (cut)
    "#]],
    );
}

#[test]
fn quantified_conditions_and_effects_are_expanded() {
    let spread = "(forall (?x ?y) (when (and (marked ?x) (link ?x ?y)) (marked ?y)))";
    let actions = [instant("spread", "", spread)];
    check(
        &actions,
        "(marked a) (link a b) (link b c)",
        "(forall (?x) (marked ?x))",
        expect![[r#"
        0: (spread)
        1: (spread)
    "#]],
    );
}

#[test]
fn a_number_must_be_assigned_before_it_is_scaled() {
    let actions = [
        instant("set", "(not (p))", "(p) (assign (x) 3)"),
        instant("double", "", "(scale-up (x) 2)"),
    ];
    check(
        &actions,
        "",
        "(= (x) 12)",
        expect![[r#"
        0: (set)
        1: (double)
        2: (double)
    "#]],
    );
}

#[test]
fn a_plan_that_val_accepts_too_comes_first() {
    let actions = [instant("lower", "", "(decrease (x) 1)")];
    check(
        &actions,
        "(= (x) 6)",
        "(not (> (x) 5))",
        expect![[r#"
            0: (lower)
            1: (lower)
        "#]],
    );
    let actions = [instant("lower", "(p)", "(not (p)) (decrease (x) 1)")];
    check(
        &actions,
        "(p) (= (x) 6)",
        "(not (> (x) 5))",
        expect![[r#"
        0: (lower)
    "#]],
    );
}

#[test]
fn no_time_is_taken_only_as_a_last_resort() {
    let charge = durative("charge", "(<= ?duration 5)", "(over all (p))", "(at end (done))");
    check(
        &[charge.clone(), durative("dock", "2", "", "(at end (p))")],
        "",
        "(done)",
        expect![[r#"
        0.000: (dock) [2.000]
        2.000: (charge) [0.001]
    "#]],
    );
    check(
        &[charge],
        "",
        "(done)",
        expect![[r#"
        0.000: (charge) [0.000]
    "#]],
    );
}

#[test]
fn a_spent_resource_is_a_proof() {
    let buy = |name: &str| {
        instant(&format!("buy-{name}"), "(>= (x) 2)", &format!("(decrease (x) 2) ({name})"))
    };
    check(
        &["p", "q", "r"].map(buy),
        "(= (x) 5)",
        "(and (p) (q) (r))",
        expect!["Unsolvable { goal: None }"],
    );
}
