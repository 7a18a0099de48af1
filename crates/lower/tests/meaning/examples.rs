//! Plans on which the narrative and real VAL must both give a stated verdict.

use std::sync::LazyLock;

use crate::*;

static VAL: LazyLock<Option<testkit::Val>> = LazyLock::new(testkit::val);

#[track_caller]
fn check(example: Example, plan: &[Occurrence], is_valid: bool) {
    let (_, narrative) = example.lower().unwrap();
    let Example { domain, problem } = example;
    assert_eq!(narrative_accepts(&narrative, plan), is_valid, "{domain}{problem}{plan:?}");
    if let Some(val) = &*VAL {
        let verdict = val.check_texts(&domain, &problem, &plan_text(&narrative, plan));
        assert_eq!(verdict.valid, is_valid, "{domain}{problem}{}", verdict.output);
    }
}

fn instant(name: &str, precondition: &str, effect: &str) -> String {
    format!("(:action {name} :parameters () :precondition {precondition} :effect {effect})")
}

fn durative(duration: &str, condition: &str, effect: &str) -> String {
    format!(
        "(:durative-action long :parameters () :duration {duration} :condition {condition} :effect {effect})"
    )
}

const SECOND: &str = "(= ?duration 1)";

#[test]
fn an_undefined_number_may_be_mentioned_but_not_reached() {
    for (condition, is_valid) in [
        ("(or (yes) (> (unset) 0))", true),
        ("(or (> (unset) 0) (yes))", false),
        ("(not (> (unset) 0))", false),
        ("(not (not (not (> (unset) 0))))", false),
        ("(imply (no) (> (unset) 0))", true),
        ("(imply (> (unset) 0) (yes))", false),
        ("(not (and (no) (> (unset) 0)))", true),
        ("(not (and (yes) (> (unset) 0)))", false),
        ("(forall (?x - thing) (imply (big ?x) (> (size ?x) 0)))", true),
        ("(exists (?x - thing) (and (big ?x) (> (size ?x) 0)))", true),
        ("(not (exists (?x - thing) (> (size ?x) 5)))", false),
    ] {
        let plan = [(0, 0, 0)];
        check(Example::new(&instant("x", condition, "(done)"), "", "(done)"), &plan, is_valid);
        check(Example::new(&instant("x", "(and)", "(done)"), "", condition), &plan, is_valid);
        let effect = format!("(and (done) (when {condition} (no)))");
        check(Example::new(&instant("x", "(and)", &effect), "", "(done)"), &plan, is_valid);
    }
}

#[test]
fn one_happening_changes_a_number_in_one_way() {
    for (effect, goal, is_valid) in [
        ("(and (increase (one) 2) (decrease (one) 1))", "(= (one) 2)", true),
        ("(and (scale-up (one) 4) (scale-down (size a) 4))", "(= (* (one) (size a)) 1)", true),
        ("(and (assign (one) 2) (increase (one) 1))", "(yes)", false),
        ("(forall (?x - thing) (assign (one) 2))", "(yes)", false),
        ("(forall (?x - thing) (when (big ?x) (assign (one) 2)))", "(= (one) 2)", true),
        (
            "(and (when (yes) (assign (one) 2)) (when (not (yes)) (assign (one) 3)))",
            "(= (one) 2)",
            true,
        ),
    ] {
        check(Example::new(&instant("x", "(and)", effect), "", goal), &[(0, 0, 0)], is_valid);
    }
}

#[test]
fn an_end_effect_reads_its_start_condition_even_if_it_does_not_fire() {
    let long = durative(SECOND, "(and)", "(when (at start (no)) (at end (done)))");
    let actions = long + &instant("x", "(and)", "(no)");
    check(Example::new(&actions, "", "(yes)"), &[(0, 0, 1000), (1, 0, 0)], false);
    check(Example::new(&actions, "", "(not (done))"), &[(0, 0, 1000), (1, 1, 0)], true);
    check(Example::new(&actions, "", "(done)"), &[(1, 0, 0), (0, 1, 1000)], true);
}

#[test]
fn durations_keep_their_bounds() {
    let bounds = "(and (>= ?duration 1) (<= ?duration (* 2 (one))))";
    let long = durative(bounds, "(and)", "(at end (increase (size a) ?duration))");
    for (ticks, is_valid) in
        [(990, false), (1200, false), (1500, true), (2000, true), (2010, false)]
    {
        check(Example::new(&long, "", "(>= (size a) 2.5)"), &[(0, 0, ticks)], is_valid);
    }
}

#[test]
fn a_duration_bound_at_end_is_read_at_the_end() {
    let long = durative("(at end (<= ?duration (one)))", "(and)", "(at end (done))");
    let actions = long + &instant("x", "(and)", "(assign (one) 3)");
    // VAL cannot read such a domain.
    let (_, narrative) = Example::new(&actions, "", "(done)").lower().unwrap();
    assert!(!narrative_accepts(&narrative, &[(0, 0, 2000)]));
    assert!(narrative_accepts(&narrative, &[(0, 0, 2000), (1, 5, 0)]));
}

#[test]
fn timed_literals_on_and_between_ticks() {
    for (condition, literal, start, is_valid) in [
        ("(at start (no))", "(at 1 (no))", 1000, false),
        ("(at start (no))", "(at 1 (no))", 1001, true),
        ("(over all (no))", "(at 1 (no))", 1000, true),
        ("(over all (no))", "(at 1.0004 (no))", 1000, false),
        ("(over all (no))", "(at 1.0004 (no))", 1001, true),
        ("(at start (no))", "(at 0.9996 (no))", 1000, true),
        ("(at start (no))", "(at 0.99995 (no))", 1000, false),
        ("(over all (yes))", "(at 1.0004 (not (yes)))", 0, true),
        ("(over all (yes))", "(at 0.9996 (not (yes)))", 0, false),
        ("(over all (yes))", "(at 0.99995 (not (yes)))", 0, true),
        ("(at start (no))", "(at 0.9999 (no))", 1001, true),
        ("(over all (yes))", "(at 1.0004 (not (yes)))", 1, false),
    ] {
        let long = durative(SECOND, condition, "(at end (done))");
        check(Example::new(&long, literal, "(done)"), &[(0, start, 1000)], is_valid);
    }
}

#[test]
fn a_derived_predicate_is_the_disjunction_of_its_rules() {
    let rules = "(:derived (some) (no)) (:derived (some) (forall (?x - thing) (big ?x)))";
    for (effect, is_valid) in [("(no)", true), ("(big b)", true), ("(done)", false)] {
        let actions = rules.to_owned() + &instant("x", "(not (some))", effect);
        check(Example::new(&actions, "", "(some)"), &[(0, 0, 0)], is_valid);
    }
}

#[test]
fn what_ticks_cannot_express_is_refused() {
    let refusal = |init| Example::new("", init, "(yes)").lower().unwrap_err();
    assert!(
        refusal("(at 1e300 (no))")
            .starts_with("error: this time is too late to count in ticks of 0.001")
    );
    let blink = refusal("(at 1.0002 (no)) (at 1.0006 (not (no)))");
    assert!(blink.starts_with("error: two timed changes fall within one tick of 0.001"));
    let clashes = instant("x", "(and)", &format!("(and {})", "(assign (one) 1)".repeat(200)));
    assert!(
        Example::new(&clashes, "", "(yes)").lower().unwrap_err().contains("more than 10000 pairs")
    );
}
