//! What the validator says of a failure, and what it records for the viewer.

use expect_test::{Expect, expect};
use talplan_validate::{Evidence, FailureKind, Value, trace, validate};

const DOMAIN: &str = "(define (domain lifts) (:requirements :adl :fluents :durative-actions)
(:types lift floor)
(:predicates (at ?l - lift ?f - floor) (open ?l - lift) (alarm ?f - floor))
(:functions (power ?l - lift) (height ?f - floor))
(:durative-action move :parameters (?l - lift ?from ?to - floor)
  :duration (= ?duration (height ?to))
  :condition (and (at start (at ?l ?from))
                  (at start (>= (power ?l) (* 2 (height ?to))))
                  (over all (not (open ?l))))
  :effect (and (at start (not (at ?l ?from))) (at end (at ?l ?to))
               (at end (decrease (power ?l) ?duration))))
(:action open :parameters (?l - lift)
  :precondition (forall (?f - floor) (imply (at ?l ?f) (not (alarm ?f))))
  :effect (open ?l)))";

const PROBLEM: &str = "(define (problem up) (:domain lifts)
(:objects cage - lift ground first roof cellar - floor)
(:init (at cage ground) (alarm ground) (= (power cage) 7)
       (= (height ground) 0) (= (height first) 2) (= (height roof) 3))
(:goal (and (at cage first) (open cage) (alarm ground))))";

fn check(plan: &str, expected: Expect) {
    let (sources, task, plan) = crate::load(DOMAIN, PROBLEM, plan);
    let report = validate(&task, &plan, 0.001).unwrap_err().diagnostic().report(&sources);
    let mut lines = vec![format!("{}: {}", report.location.unwrap(), report.message)];
    lines.extend(report.labels.into_iter().map(|(at, text)| format!("  {}: {text}", at.unwrap())));
    lines.extend(report.notes.iter().map(|note| format!("  = {note}")));
    expected.assert_eq(&(lines.join("\n") + "\n"));
}

#[test]
fn a_failure_names_the_step_the_time_the_condition_and_the_values() {
    let text = "0: (move cage ground first) [2]\n2.001: (move cage first roof) [3]";
    check(
        text,
        expect![[r#"
        plan:2:1: step 2, (move cage first roof), fails at 2.001: its `at start` condition (>= (power cage) (* 2 (height roof))) does not hold
          domain:8:29: this is false
          = (power cage) is 5, since the end of step 1 (move cage ground first) at 2.000
          = (height roof) is 3, as in the initial state
    "#]],
    );
    let (sources, task, plan) = crate::load(DOMAIN, PROBLEM, text);
    let failure = validate(&task, &plan, 0.001).unwrap_err();
    assert_eq!(
        (failure.kind, failure.step, failure.time),
        (FailureKind::StartCondition, Some(1), 2.001)
    );
    assert_eq!(sources.snippet(failure.span), "(>= (power ?l) (* 2 (height ?to)))");
    let power = Evidence { name: "(power cage)".to_owned(), value: Value::Number(5.0) };
    assert_eq!(failure.evidence[0], power);
}

#[test]
fn a_quantified_condition_is_narrowed_to_the_instance_that_fails() {
    check(
        "0: (open cage)",
        expect![[r#"
            plan:1:1: step 1, (open cage), fails at 0: its precondition (not (alarm ground)) does not hold
              domain:13:61: this is true
              = (alarm ground) is true, as in the initial state
        "#]],
    );
}

#[test]
fn a_broken_invariant_names_the_step_that_broke_it() {
    check(
        "0: (move cage ground first) [2]\n1: (open cage)",
        expect![[r#"
        plan:1:1: step 1, (move cage ground first), fails at 1.000: its `over all` condition (not (open cage)) does not hold
          domain:9:34: this is true
          = (open cage) is true, since step 2 (open cage) at 1.000
    "#]],
    );
}

#[test]
fn interference_names_both_sides() {
    check(
        "0: (move cage ground first) [2]\n2: (open cage)",
        expect![[r#"
        plan:2:1: step 2, (open cage), fails at 2.000: it reads (at cage first), and at the same instant the end of step 1 (move cage ground first) adds it
          domain:13:45: this reads it
          domain:10:55: this adds it
          = move them at least 0.001 apart
    "#]],
    );
}

#[test]
fn durations_and_undefined_numbers_are_explained() {
    check(
        "0: (move cage ground first) [2.5]",
        expect![[r#"
        plan:1:1: step 1, (move cage ground first), fails at 0.000: its duration is 2.5, but must be 2
          domain:6:13: this is false
          = (height first) is 2, as in the initial state
    "#]],
    );
    check(
        "0: (move cage ground cellar) [1]",
        expect![[r#"
        plan:1:1: step 1, (move cage ground cellar), fails at 0.000: it reads (height cellar), which has no value
          domain:8:29: here
    "#]],
    );
}

#[test]
fn an_unmet_goal_is_counted() {
    check(
        "",
        expect![[r#"
        problem:5:13: the plan does not reach the goal: (at cage first) does not hold
          problem:5:13: this is false
          = (at cage first) is false, as in the initial state
          = 2 of the goal's 3 conditions do not hold
    "#]],
    );
}

#[test]
fn steps_that_are_no_action_are_located() {
    check(
        "0: (opne cage)",
        expect![[r#"
            plan:1:5: step 1, (opne cage), fails at 0: `opne` is not a declared action
              plan:1:5: did you mean `open`?
        "#]],
    );
    check(
        "0: (open cgae)",
        expect![[r#"
            plan:1:10: step 1, (open cgae), fails at 0: `cgae` is not a declared object
              plan:1:10: did you mean `cage`?
        "#]],
    );
    check(
        "0: (open roof)",
        expect![[r#"
            plan:1:10: step 1, (open roof), fails at 0: `roof` is of type `floor`, but `?l` takes a `lift`
              domain:12:28: the parameter
        "#]],
    );
    check(
        "0: (open)",
        expect![[r#"
            plan:1:1: step 1, (open), fails at 0: `open` takes 1 argument, but is given 0
        "#]],
    );
}

#[test]
fn a_trace_goes_on_past_a_failure() {
    let text = "0: (move cage ground first) [2]\n1: (open cage)\n1.5: (jump)\n3: (move cage first roof) [3]";
    let (_, task, plan) = crate::load(DOMAIN, PROBLEM, text);
    let trace = trace(&task, &plan, 0.001);
    assert_eq!(trace.verdict.unwrap_err().step, Some(2));
    assert_eq!((trace.initial.len(), trace.initial_goals), (6, vec![false, false, true]));
    let mut story = String::new();
    for moment in trace.moments {
        story += &format!("{}: goals {:?}\n", moment.time, moment.goals);
        for change in moment.changes {
            story += &format!(
                "  {} := {} by {:?}\n",
                change.target.text(&task),
                change.value,
                change.step
            );
        }
    }
    expect![[r#"
        0: goals []
          (at cage ground) := false by Some(0)
        1: goals [(1, true)]
          (open cage) := true by Some(1)
        2: goals [(0, true)]
          (at cage first) := true by Some(0)
          (power cage) := 5 by Some(0)
        3: goals [(0, false)]
          (at cage first) := false by Some(3)
        6: goals []
          (at cage roof) := true by Some(3)
          (power cage) := 2 by Some(3)
    "#]]
    .assert_eq(&story);
}

#[test]
fn a_long_chain_of_derived_facts_does_not_overflow_the_stack() {
    const LENGTH: usize = 3000;
    let domain = "(define (domain d) (:requirements :adl :derived-predicates)
        (:predicates (last ?a) (next ?a ?b) (ends ?a))
        (:derived (ends ?a) (or (last ?a) (exists (?b) (and (next ?a ?b) (ends ?b))))))";
    let objects: String = (0..=LENGTH).map(|n| format!("n{n} ")).collect();
    let links: String = (0..LENGTH).map(|n| format!("(next n{n} n{})", n + 1)).collect();
    let problem = format!(
        "(define (problem p) (:domain d) (:objects {objects})
           (:init {links} (last n{LENGTH})) (:goal (ends n0)))"
    );
    let (_, task, plan) = crate::load(domain, &problem, "");
    assert_eq!(validate(&task, &plan, 0.001).err(), None);
}
