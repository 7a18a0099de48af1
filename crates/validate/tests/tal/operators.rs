//! Conditions, effects and resources.

use talplan_validate::FaultKind::*;

use crate::task::{assert_holds, task};

const OK: Result<Option<f64>, (talplan_validate::FaultKind, i64)> = Ok(None);

/// An operator of one tick.
fn op(name: &str, effects: &str) -> String {
    format!("#operator {name} :at s :duration 1 :effects {effects}\n")
}

#[test]
fn an_effect_can_be_used_at_the_tick_at_which_it_lands() {
    let task = task(
        "#operator make :at s :duration 3 :effects [s+3] p := true
         #operator use :at s :precond [s] p :duration 1 :effects [s+1] q := true
         #goal q",
    );
    assert_eq!(task.run("0: (make) [3] | 3: (use) [1]"), OK);
    assert_eq!(task.run("0: (make) [3] | 2: (use) [1]"), Err((Precondition, 2)));
    assert_eq!(task.run("0: (make) [3]"), Err((Goal, 3)));
    assert_eq!(task.run("0: (make) [4]"), Err((Duration, 0)));
}

#[test]
fn a_prevail_condition_fails_at_its_first_bad_tick() {
    let hold = "#operator hold :at s :prevail [s+1, s+1000000] !p :duration 1000000 :effects [s+1] q := true\n";
    let task = task(&(hold.to_owned() + &op("make", "[s+1] p := true")));
    assert_eq!(task.run("0: (hold) [1000000] | 1000000: (make) [1]"), OK);
    assert_eq!(task.run("0: (hold) [1000000] | 700000: (make) [1]"), Err((Prevail, 700_001)));
}

#[test]
fn a_duration_may_be_chosen_and_an_action_never_overlaps_itself() {
    let task = task("#operator wait :at s, e :duration >= 2, <= n :effects [e] p := true");
    assert_eq!(task.run("0: (wait) [2] | 2: (wait) [5]"), OK);
    assert_eq!(task.run("0: (wait) [6]"), Err((Duration, 0)));
    assert_eq!(task.run("0: (wait) [3] | 2: (wait) [3]"), Err((Malformed, 2)));
}

#[test]
fn different_values_conflict_between_actions_and_not_within_one() {
    let text = op("yes", "[s+1] p := true, [s+1] p := false, [s+1] n := 1, [s+1] n := 2")
        + &op("also", "[s+1] p := true, [s+1] n := 2")
        + &op("no", "[s+1] p := false");
    assert_holds(&text, "0: (yes) [1]", "[1] p & n == 2");
    assert_eq!(task(&text).run("0: (yes) [1] | 0: (also) [1]"), OK);
    assert_eq!(task(&text).run("0: (yes) [1] | 0: (no) [1]"), Err((Conflict, 1)));
}

#[test]
fn effects_written_with_the_end_come_last() {
    let text = "#operator blink :at s, e :duration 1 :effects [e] p := false, [s+1] p := true";
    assert_holds(text, "0: (blink) [1]", "[1] !p");
}

#[test]
fn a_value_set_over_an_interval_is_protected() {
    let text = "#operator hold :at s :duration 5 :effects [s+1, s+5] p := true\n".to_owned()
        + &op("no", "[s+1] p := false")
        + &op("yes", "[s+1] p := true");
    let task = task(&text);
    assert_eq!(task.run("0: (hold) [5] | 2: (yes) [1] | 5: (no) [1]"), OK);
    assert_eq!(task.run("0: (hold) [5] | 4: (no) [1]"), Err((Conflict, 5)));
}

#[test]
fn effects_read_the_tick_before_they_land() {
    let text = "#obs [0] road(a, b) & road(a, c)
        #operator spread :at s :duration 4
          :effects forall node [ [s+3] p & road(a, node) -> [s+4] at(node) := true ], [s+4] level := n\n"
        .to_owned()
        + &op("make", "[s+1] p := true, [s+1] n := 7");
    assert_holds(
        &text,
        "0: (spread) [4] | 2: (make) [1]",
        "[4] at(b) & at(c) & !at(d) & level == 7",
    );
    assert_holds(&text, "0: (spread) [4] | 3: (make) [1]", "[4] !at(b) & level == 5");
}

#[test]
fn stored_values_are_rounded_and_bounded() {
    let text = op("third", "[s+1] level := level / 3") + &op("grow", "[s+1] n := n + 3");
    assert_holds(&text, "0: (third) [1]", "[1] level == 0.3");
    assert_eq!(task(&text).run("0: (grow) [1] | 1: (grow) [1]"), Err((OutOfBounds, 2)));
}

#[test]
fn an_effect_on_or_with_something_undefined_is_inapplicable() {
    for (effect, tick) in [
        ("[s+1] n := unset", 0),
        ("[s+1] n := 1 / (n - 5)", 0),
        ("[s+1] at(home) := true", 0),
        ("[s+1] :consume nothing :amount 1", 1),
    ] {
        assert_eq!(
            task(&op("act", effect)).run("0: (act) [1]"),
            Err((Undefined, tick)),
            "{effect}"
        );
    }
}

fn resource_operators() -> String {
    let loan = |name, how, amount| {
        format!(
            "#operator {name}(node) :at s :duration 3 :resources [s+1, s+3] {how} stock :amount {amount}\n"
        )
    };
    op("eat", "[s+1] :consume stock :amount 2")
        + &op("grow", "[s+1] :produce stock :amount 3")
        + &op("reset", "[s+1] :consume stock :amount 1, [s+1] :assign stock :amount 9")
        + &loan("take", ":borrow", 2)
        + &loan("share", ":borrow-nonex", 3)
}

#[test]
fn a_resource_has_its_aspects() {
    let (text, plan) = (resource_operators(), "0: (eat) [1] | 0: (grow) [1] | 0: (take a) [3]");
    for formula in [
        "[1] $init(stock) == 5 & $consumed(stock) == 2 & $produced(stock) == 3 & stock == 4",
        "[2] $init(stock) == 6 & $consumed(stock) == 0 & $borrowed(stock) == 2",
        "[3] $available(stock) == 4 & [4] stock == 6",
        "[0] $minimum(stock) == 0 & $maximum(stock) == 10",
    ] {
        assert_holds(&text, plan, formula);
    }
    assert_holds(&text, "0: (share a) [3] | 1: (share b) [3]", "[2] $borrowed-nonex(stock) == 3");
    assert_holds(&text, "0: (reset) [1]", "[1] $init(stock) == 9 & [2] stock == 8");
}

#[test]
fn a_resource_stays_within_its_bounds_at_every_tick() {
    let text = resource_operators();
    let takers = "0: (take a) [3] | 0: (take b) [3]";
    assert_eq!(task(&text).run(&format!("{takers} | 3: (take c) [3]")), OK);
    assert_eq!(task(&text).run(&format!("{takers} | 2: (take c) [3]")), Err((OutOfBounds, 3)));
    assert_eq!(task(&text).run("0: (reset) [1] | 0: (eat) [1]"), Err((Conflict, 1)));
    // The overflow comes only when the loan is given back.
    let narrow = task(&(text + "#obs [0] $maximum(stock) == 7"));
    assert_eq!(narrow.run("0: (take a) [3] | 1: (grow) [1]"), Err((OutOfBounds, 4)));
}

#[test]
fn pddl_semantics_adds_the_rule_on_happenings() {
    let operators = "#obs [0] p
        #define [t] anywhere: exists node [ at(node) ]
        #operator read :at s :precond [s] p | at(a) :duration 1 :effects [s+1] q := true
        #operator call :at s :precond [s] !anywhere :duration 1 :effects [s+1] q := true
        #operator hold :at s :prevail [s, s+1] p :duration 1 :effects [s+1] q := true
        #operator visit(node) :at s :duration 1 :effects [s+1] at(node) := true
        #operator blink :at s, e :duration 0 :effects [s+1] q := true, [e+1] q := false\n"
        .to_owned()
        + &op("add", "[s+1] p := true")
        + &op("idle", "[s] at(d) -> [s+1] p := false")
        + &resource_operators();
    let (tal, pddl) = (task(&operators), task(&format!("#semantics :pddl\n{operators}")));
    for (plan, interferes) in [
        ("0: (read) [1] | 0: (add) [1]", true),
        ("0: (read) [1] | 0: (visit a) [1]", true),
        ("0: (read) [1] | 0: (visit b) [1]", false),
        ("0: (call) [1] | 0: (visit b) [1]", true),
        ("0: (read) [1] | 0: (call) [1]", false),
        ("0: (hold) [1] | 0: (add) [1]", false),
        ("0: (idle) [1] | 0: (visit d) [1] | 0: (read) [1]", false),
        ("0: (eat) [1] | 0: (grow) [1]", false),
        ("0: (blink) [0]", true),
    ] {
        assert_eq!(tal.run(plan), OK, "{plan}");
        assert_eq!(pddl.run(plan), if interferes { Err((Interference, 0)) } else { OK }, "{plan}");
    }
}

#[test]
fn the_goal_and_the_metric_are_read_after_everything() {
    let text = op("grow", "[s+1] n := n + 1")
        + "#timed [9] p := true\n#goal p\n#metric :minimize 10 * n + 2 * $total-time";
    assert_eq!(task(&text).run("3: (grow) [1]"), Ok(Some(68.0)));
    assert_holds(
        &text,
        "",
        "[0] $weight(n) == 10 & $weight($total-time) == 2 & $weight(level) == 0 & $end == 9",
    );
}
