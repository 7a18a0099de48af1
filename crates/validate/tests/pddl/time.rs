//! Separation, durations, `over all` and timed initial literals.

use talplan_validate::FailureKind::*;

use crate::probe::{action, constrained, durative, probe};

#[test]
fn happenings_within_a_tenth_of_the_tolerance_are_simultaneous() {
    let task = probe(&[&action("a", "", "(p)"), &action("b", "(p)", ""), &action("c", "", "")]);
    task.accepts("0: (a) | 0.001: (b)");
    task.accepts("1: (a) | 1.00011: (b)");
    task.rejects("1: (a) | 1.00009: (b)", StartCondition);
    // Each group is measured from its first happening.
    task.accepts("1: (a) | 1.00008: (c) | 1.00016: (b)");
    task.accepts("2: (b) | 1: (a)");
    let task = task.tolerance(0.01);
    task.rejects("1: (a) | 1.001: (b)", StartCondition);
    task.accepts("1: (a) | 1.01: (b)");
}

#[test]
fn steps_without_times_are_a_sequence() {
    let task = probe(&[&action("a", "", "(p)"), &action("b", "(p)", "")]);
    task.accepts("(a) | (b)");
    task.rejects("(b) | (a)", StartCondition);
}

#[test]
fn a_duration_must_be_within_the_tolerance() {
    let task = probe(&[&constrained("d", "(= ?duration (/ 2 3))", "", "")]);
    task.accepts("0: (d) [0.666]");
    task.accepts("0: (d) [0.667]");
    task.rejects("0: (d) [0.668]", Duration);
    probe(&[&constrained("d", "(= ?duration 0.0009364)", "", "")]).accepts("0: (d) [0.001]");
}

#[test]
fn duration_inequalities_have_the_same_tolerance() {
    let task = probe(&[&constrained("d", "(and (>= ?duration 2) (<= ?duration (x)))", "", "")]);
    for length in ["1.9995", "3", "5.0005"] {
        task.accepts(&format!("0: (d) [{length}]"));
    }
    task.rejects("0: (d) [1.998]", Duration);
    task.rejects("0: (d) [5.002]", Duration);
}

#[test]
fn a_constraint_at_the_end_reads_the_state_there() {
    let task =
        probe(&[&constrained("d", "(at end (= ?duration (x)))", "", "(at start (assign (x) 3))")]);
    task.accepts("0: (d) [3]");
    task.rejects("0: (d) [5]", Duration);
}

#[test]
fn effects_see_the_duration_as_written() {
    let task = probe(&[&durative("d", "", "(at end (increase (y) ?duration))")]);
    task.minimize("(y)").scores("0: (d) [2.0005]", 2.0005);
}

#[test]
fn a_zero_duration_is_two_happenings_at_one_instant() {
    let zero =
        |condition, effect| probe(&[&constrained("d", "(= ?duration 0)", condition, effect)]);
    zero("", "(at end (p))").accepts("0.000: (d) [0.000]");
    zero("", "(at end (p))").rejects("0.000: (d) [0.001]", Duration);
    zero("(over all (q))", "").accepts("1: (d) [0]");
    zero("", "(at start (p)) (at end (not (p)))").rejects("1: (d) [0]", Interference);
    zero("(at end (p))", "(at start (p))").rejects("1: (d) [0]", EndCondition);
}

#[test]
fn only_a_durative_step_needs_a_bracket() {
    let task = probe(&[&action("a", "", ""), &durative("d", "", "")]);
    task.accepts("0: (a) [7]");
    task.rejects("0: (d)", Malformed);
}

#[test]
fn over_all_is_an_open_interval() {
    let task = probe(&[
        &durative("d", "(over all (p))", ""),
        &action("add", "", "(p)"),
        &action("delete", "", "(not (p))"),
        &action("renew", "", "(not (p)) (p)"),
    ]);
    task.accepts("1: (d) [2] | 1: (add) | 3: (delete)");
    task.accepts("0: (add) | 1: (d) [2] | 2: (renew)");
    task.rejects("0: (add) | 1: (d) [2] | 1: (delete)", OverAllCondition);
    task.rejects("1: (d) [2] | 1.001: (add)", OverAllCondition);
    task.rejects("0: (add) | 1: (d) [2] | 2.999: (delete)", OverAllCondition);
}

#[test]
fn over_all_follows_whichever_facts_it_comes_to_depend_on() {
    let task = probe(&[
        &durative("d", "(over all (or (p) (> (x) 4)))", ""),
        &action("delete", "", "(not (p))"),
        &action("spend", "", "(decrease (x) 2)"),
    ])
    .init("(p)");
    task.accepts("0: (d) [2] | 1: (delete)");
    task.accepts("0: (d) [2] | 1: (spend)");
    task.rejects("0: (d) [2] | 1: (delete) | 1.5: (spend)", OverAllCondition);
}

#[test]
fn an_end_condition_may_be_supplied_meanwhile() {
    let task = probe(&[&durative("d", "(at end (p))", ""), &action("a", "", "(p)")]);
    task.accepts("0: (d) [2] | 1.999: (a)");
    task.rejects("0: (d) [2] | 2: (a)", EndCondition);
}

#[test]
fn an_action_may_overlap_itself() {
    let task = probe(&[&durative("d", "", "(at end (increase (y) 1))")]).minimize("(y)");
    task.scores("0: (d) [2] | 1: (d) [2] | 1: (d) [2]", 3.0);
}

#[test]
fn a_timed_literal_is_a_happening() {
    let actions = [durative("s", "(at start (p))", ""), durative("o", "(over all (p))", "")];
    let task = probe(&[&actions[0], &actions[1]]).init("(at 1 (p)) (at 3 (not (p)))");
    task.rejects("1: (s) [2]", StartCondition);
    task.accepts("1.001: (s) [2]");
    task.rejects("3: (s) [2]", Interference);
    task.accepts("1: (o) [2]");
    task.rejects("1.001: (o) [2]", OverAllCondition);
}

#[test]
fn the_goal_is_checked_after_all_timed_literals() {
    let task = probe(&[&durative("d", "", "(at end (p))")]);
    task.clone().init("(at 10 (not (p)))").goal("(p)").rejects("0: (d) [2]", Goal);
    task.init("(at 10 (q))").goal("(q)").accepts("0: (d) [2]");
}

#[test]
fn a_condition_of_an_effect_may_span_the_action() {
    let with = |when: &str| {
        let action_d = durative("d", "", &format!("(when {when} (at end (increase (y) 1)))"));
        probe(&[&action_d, &action("delete", "", "(not (p))")]).init("(p)").minimize("(y)")
    };
    with("(at start (p))").scores("0: (d) [2] | 1: (delete)", 1.0);
    with("(at start (p))").scores("0: (delete) | 1: (d) [2]", 0.0);
    with("(over all (p))").scores("0: (d) [2] | 1: (delete)", 0.0);
    with("(over all (p))").scores("0: (d) [2] | 2: (delete)", 1.0);
    with("(at end (p))").scores("0: (d) [2] | 1: (delete)", 0.0);
}
