//! Where we part from VAL on purpose. `docs/validation.md` lists the same cases.

use talplan_validate::FailureKind::*;

use crate::probe::{action, constrained, durative, probe};

#[test]
fn what_is_exactly_true_is_accepted() {
    probe(&[&action("a", "(not (> (x) 5))", "")]).differs("0: (a)", None);
}

#[test]
fn negative_times_are_rejected() {
    let task = probe(&[&constrained("d", "(<= ?duration 2)", "", "")]);
    task.differs("-1: (d) [2]", Some(Malformed));
    task.differs("3: (d) [-1]", Some(Malformed));
}

#[test]
fn the_order_of_simultaneous_steps_does_not_matter() {
    let pairs = [
        (action("a", "(> (x) 0)", "(increase (x) 1)"), action("b", "", "(increase (x) 1)")),
        (action("a", "", "(p) (not (p))"), action("b", "", "(p)")),
    ];
    for (a, b) in pairs {
        probe(&[&a, &b]).rejects("0: (b) | 0: (a)", Interference);
        probe(&[&a, &b]).differs("0: (a) | 0: (b)", Some(Interference));
    }
}

#[test]
fn an_undefined_metric_leaves_the_plan_valid() {
    probe(&[&action("a", "", "")]).minimize("(u)").differs("0: (a)", None);
}

#[test]
fn total_time_does_not_depend_on_the_requirements() {
    let task = probe(&[&action("a", "", "")]).init("(at 10 (q))").minimize("(total-time)");
    assert_eq!(task.ours("7: (a)"), Ok(Some(7.0)));
    assert!(task.val_says("7: (a)", true).is_none_or(|value| value == 2.0));
}

#[test]
fn a_long_plan_is_read() {
    let plan: String = (0..10_000).map(|time| format!("{time}: (a)|")).collect();
    probe(&[&action("a", "", "(p)")]).differs(&plan, None);
}

#[test]
fn a_strict_bound_on_a_duration_has_no_tolerance() {
    let task = probe(&[&constrained("d", "(> ?duration 2)", "", "")]);
    assert_eq!(task.ours("0: (d) [2]"), Err(Duration));
    assert_eq!(task.ours("0: (d) [2.0001]"), Ok(None));
}

#[test]
fn quantified_conditional_effects_follow_fox_and_long() {
    let around =
        durative("d", "", "(forall (?o - o) (when (at start (h ?o)) (at end (next ?o ?o))))");
    let task = probe(&[&around, &action("swap", "", "(not (h o1)) (h o2)")])
        .init("(h o1)")
        .goal("(next o1 o1) (not (next o2 o2)) (not (next o3 o3))");
    assert_eq!(task.ours("0: (d) [2] | 1: (swap)"), Ok(None));
    assert_eq!(task.ours("0: (swap) | 1: (d) [2]"), Err(Goal));

    let inside = probe(&[&action("a", "", "(when (p) (forall (?o - o) (h ?o)))")]).goal("(h o3)");
    assert_eq!(inside.ours("(a)"), Err(Goal));
    assert_eq!(inside.init("(p)").ours("(a)"), Ok(None));
}
