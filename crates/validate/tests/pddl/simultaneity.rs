//! Two happenings at one instant, and derived predicates.

use talplan_validate::FailureKind::*;

use crate::probe::{action, constrained, durative, probe};

/// A precondition and an effect.
type Half = (&'static str, &'static str);

const READ: Half = ("(p)", "");
const ADD: Half = ("", "(p)");
const DELETE: Half = ("", "(not (p))");
const RENEW: Half = ("", "(not (p)) (p)");
const COMPARE: Half = ("(> (x) 0)", "");
const COPY: Half = ("", "(assign (y) (x))");
const INCREASE: Half = ("", "(increase (x) 1)");
const DECREASE: Half = ("", "(decrease (x) 1)");
const ASSIGN: Half = ("", "(assign (x) 7)");
const SCALE: Half = ("", "(scale-up (x) 2)");

#[track_caller]
fn together(a: Half, b: Half, is_valid: bool) {
    let task = probe(&[&action("a", a.0, a.1), &action("b", b.0, b.1)]).init("(p) (h o1)");
    for plan in ["0: (a) | 0: (b)", "0: (b) | 0: (a)"] {
        if is_valid { task.accepts(plan) } else { task.rejects(plan, Interference) }
    }
}

#[test]
fn like_uses_go_together() {
    for half in [READ, ADD, DELETE, COMPARE, INCREASE, DECREASE] {
        together(half, half, true);
    }
    together(INCREASE, DECREASE, true);
    together(COMPARE, COPY, true);
}

#[test]
fn nothing_may_change_what_another_reads() {
    together(READ, ADD, false);
    together(READ, DELETE, false);
    for change in [INCREASE, ASSIGN, SCALE] {
        together(COMPARE, change, false);
        together(COPY, change, false);
    }
}

#[test]
fn unlike_changes_interfere() {
    together(ADD, DELETE, false);
    together(RENEW, RENEW, false);
    together(RENEW, DELETE, false);
    together(ASSIGN, ASSIGN, false);
    together(ASSIGN, INCREASE, false);
    together(SCALE, SCALE, false);
}

#[test]
fn a_duration_is_read_at_the_start() {
    let task =
        probe(&[&constrained("d", "(= ?duration (x))", "", ""), &action("a", "", INCREASE.1)]);
    task.rejects("0: (d) [5] | 0: (a)", Interference);
    task.accepts("0: (d) [5] | 5: (a)");
}

#[test]
fn a_condition_reads_all_that_it_mentions() {
    let other = ("", "(h o2)");
    together(("(or (p) (h o2))", ""), other, false);
    together(("(exists (?o - o) (h ?o))", ""), other, false);
    together(("(forall (?o - o) (imply (next ?o ?o) (h ?o)))", ""), other, false);
    together(("(or (p) (h o3))", ""), other, true);
}

#[test]
fn only_an_effect_that_fires_reads_and_writes() {
    together(("", "(when (q) (not (p)))"), ("(p)", "(q)"), true);
    together(("", "(when (p) (q))"), ADD, false);
    together(("", "(when (h o1) (not (p)))"), READ, false);
}

#[test]
fn a_start_reads_the_conditions_of_its_end_effects_even_if_false() {
    let waits = durative("d", "", "(when (at start (p)) (at end (q)))");
    probe(&[&waits, &action("a", "", "(p)")]).rejects("0: (d) [2] | 0: (a)", Interference);
}

#[test]
fn within_one_action_an_add_beats_a_delete() {
    for effect in ["(p) (not (p))", "(not (p)) (p)"] {
        probe(&[&action("a", "", effect)]).goal("(p)").accepts("0: (a)");
    }
}

#[test]
fn within_one_action_only_increases_and_decreases_go_together() {
    let task = |effect| probe(&[&action("a", "", effect)]).minimize("(x)");
    task("(increase (x) 2) (increase (x) (x)) (decrease (x) 1)").scores("0: (a)", 11.0);
    task("(assign (x) (y)) (assign (y) (x))").goal("(= (y) 5)").scores("0: (a)", 0.0);
    task("(forall (?o - o) (and (h ?o) (increase (x) 1)))").scores("0: (a)", 8.0);
    task("(assign (x) 1) (assign (x) 1)").rejects("0: (a)", Interference);
    task("(increase (x) 1) (assign (x) 1)").rejects("0: (a)", Interference);
}

const CLOSURE: &str = "(:derived (far ?a ?b - o)
    (or (next ?a ?b) (exists (?c - o) (and (next ?a ?c) (far ?c ?b)))))";

#[test]
fn derived_facts_are_a_least_fixed_point() {
    let task = probe(&[CLOSURE, &action("join", "", "(next o2 o3)")])
        .init("(next o1 o2) (next o2 o1)")
        .goal("(far o1 o3) (far o2 o2) (not (far o3 o1))");
    task.rejects("", Goal);
    task.accepts("0: (join)");
}

#[test]
fn a_derived_fact_is_read_and_watched_through_its_rules() {
    let task = probe(&[
        "(:derived (r) (or (p) (q)))",
        &action("read", "(r)", ""),
        &durative("hold", "(over all (r))", ""),
        &action("add", "", "(q)"),
        &action("delete", "", "(not (p))"),
        &action("unrelated", "", "(h o1)"),
    ])
    .init("(p)");
    task.rejects("0: (read) | 0: (add)", Interference);
    task.accepts("0: (read) | 0: (unrelated)");
    task.rejects("0: (hold) [2] | 1: (delete)", OverAllCondition);
    task.accepts("0: (hold) [2] | 0.5: (add) | 1: (delete)");
}

#[test]
fn derived_facts_match_the_closure_of_any_graph() {
    let pairs = || (1..=3).flat_map(|a| (1..=3).map(move |b| (a, b)));
    for graph in 0..1 << 9 {
        let edges: Vec<_> = pairs().filter(|(a, b)| graph >> (3 * a + b - 4) & 1 == 1).collect();
        let has = |a, b| edges.contains(&(a, b));
        let far = |a, b| {
            has(a, b) || pairs().any(|(c, d)| has(a, c) && (c == d || has(c, d)) && has(d, b))
        };
        let init: Vec<_> = edges.iter().map(|(a, b)| format!("(next o{a} o{b})")).collect();
        let literal = |(a, b)| match far(a, b) {
            true => format!("(far o{a} o{b})"),
            false => format!("(not (far o{a} o{b}))"),
        };
        let goal: String = pairs().map(literal).collect();
        assert_eq!(
            probe(&[CLOSURE]).init(&init.concat()).goal(&goal).ours(""),
            Ok(None),
            "{edges:?}"
        );
    }
}
