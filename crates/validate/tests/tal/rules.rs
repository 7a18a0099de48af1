//! Rules, guards and helpers over a finished plan.

use talplan_tal::Strength;
use talplan_validate::broken_rules;

use crate::task::{Task, with_overlay};

/// A visit takes a million ticks, so nothing here can afford to look at each.
fn visits(overlay: &str) -> Task {
    let operators = "
        #operator visit(node) :at s :duration 1000000 :effects [s+1000000] at(node) := true
        #operator leave(node) :at s :duration 1 :effects [s+1] at(node) := false";
    with_overlay(operators, overlay)
}

const NONE: [&str; 0] = [];
const TOUR: &str = "0: (visit b) [1000000] | 5: (visit a) [1000000] | 3000000: (leave b) [1]";

#[test]
fn a_violation_names_the_rule_the_tick_and_the_objects() {
    let task = visits(r#"#control :name "stay" [t] at(node) -> [t+1] at(node)"#);
    assert_eq!(
        task.broken(TOUR),
        ["the plan breaks the control `stay` at tick 3000000, for node = b"]
    );
    let task = visits(r#"#hint :name "early" [0, 2000000] forall node [ !at(node) ]"#);
    let at =
        |tick, node| format!("the plan breaks the hint `early` at tick {tick}, for node = {node}");
    assert_eq!(task.broken(TOUR), [at(1_000_000, "b"), at(1_000_005, "a")]);
}

#[test]
fn only_the_earliest_few_and_the_strong_enough_are_reported() {
    let task = visits(r#"#hint :name "empty" [t] !at(node)"#);
    let steps = task.plan(TOUR).1;
    let ticks = |weakest, most| -> Vec<_> {
        broken_rules(&task.narrative, &steps, weakest, most).iter().map(|it| it.tick).collect()
    };
    assert_eq!(ticks(Strength::Hint, 1), [Some(1_000_000)]);
    assert_eq!(ticks(Strength::Control, 9), []);
}

#[test]
fn eventually_and_deadlines_look_along_the_whole_timeline() {
    let within = |limit| {
        let rule = "[t] at(b) -> exists t2 [ t2 > t & t2 - t <= LIMIT & [t2] !at(b) ]";
        visits(&format!("#control :name \"go\" {}", rule.replace("LIMIT", limit))).broken(TOUR)
    };
    assert_eq!(within("2000001"), NONE);
    assert_eq!(
        within("value(t, n) * 400000"),
        ["the plan breaks the control `go` at tick 1000000"]
    );
    let never = visits(r#"#control :name "see-c" exists t [ [t] at(c) ]"#);
    assert_eq!(never.broken(TOUR), ["the plan breaks the control `see-c`"]);
}

#[test]
fn guards_and_disabled_operators_name_the_step() {
    let task = visits("#extend visit(node) :control :name \"not-a\" node != a\n#disable leave");
    let expected = [
        "step 2, (visit a), breaks the control `not-a` at tick 5",
        "step 3, (leave b), breaks the control `#disable leave` at tick 3000000",
    ];
    assert_eq!(task.broken(TOUR), expected);
}

#[test]
fn committed_counts_the_steps_listed_earlier() {
    let task = visits(r#"#extend visit(node) :hint :name "b-first" node == b | $committed(at(b))"#);
    assert_eq!(task.broken("0: (visit b) [1000000] | 0: (visit a) [1000000]"), NONE);
    assert_eq!(task.broken("0: (visit a) [1000000] | 0: (visit b) [1000000]").len(), 1);
    // A step listed later does not count, though its effect lands sooner.
    let task = visits(r#"#extend visit(node) :hint :name "keep-b" node == b | $committed(at(b))"#);
    let plan = "0: (visit b) [1000000] | 1000000: (visit a) [1000000] | 1000000: (leave b) [1]";
    assert_eq!(task.broken(plan), NONE);
    let task = visits(r#"#hint :name "not-both" [t] !$committed(at(a) & at(b))"#);
    assert_eq!(task.broken(TOUR), ["the plan breaks the hint `not-both` at tick 6"]);
}

#[test]
fn a_helper_can_break_a_rule_but_never_the_plan() {
    let task = visits(
        "#resource guide :domain amount
         #obs [0] $init(guide) == 1
         #extend visit :resources [start+1, end] :borrow guide :amount 1",
    );
    assert_eq!(task.run(TOUR), Ok(None));
    let expected = "step 2, (visit a), breaks the control `guide` at tick 6: \
                    `guide` would be -1, below its minimum of 0";
    assert_eq!(task.broken(TOUR), [expected]);
    assert_eq!(task.broken("0: (visit b) [1000000] | 1000000: (visit a) [1000000]"), NONE);
}
