//! What `check` says about rules that are legal.

use expect_test::{Expect, expect};
use talplan_source::Diagnostics;

use crate::ferry;

const PART: &str = "#define spare(boat): at(boat, port)";

fn check(rules: &str, expected: Expect) {
    let ((mut narrative, mut sources), mut diagnostics) = (ferry(), Diagnostics::new());
    let file = sources.add("rules.tal", rules);
    if let Some(reading) = talplan_overlay::merge(
        &mut narrative,
        &mut sources,
        &[file],
        &[("part", PART)],
        &mut diagnostics,
    ) {
        diagnostics.extend(talplan_overlay::lint(&narrative, &reading));
    }
    expected.assert_eq(&diagnostics.render(&sources, false));
}

#[test]
fn sound_rules_and_included_files_get_no_remark() {
    check(
        "#include \"part\"
         #control [t] !in(car, boat) & [t+1] in(car, boat) -> exists port [ [t] at(car, port) & goal(!at(car, port)) ]
         #control [t] in(car, boat) & [t+1] !in(car, boat) -> exists port [ at(car, port) & goal(at(car, port)) ]
         #hint [t] at(boat, port) & [t+1] !at(boat, port) -> exists port2 [ $committed(at(boat, port2)) ]
         #control forall boat [ [0] at(car, east) -> [t] !in(car, boat) ]
         #extend sail(boat, from, to) :control from != to & !at(boat, to)",
        expect![""],
    );
}

#[test]
fn variables_used_once_or_never() {
    check(
        "#control at(car, port) -> exists boat [ !at(car2, port) | in(car, swan) ]",
        expect![[r#"
        warning: the rule `rules.tal:1` rules out every `board`
           ┌─ rules.tal:1:1
           │
         1 │ #control at(car, port) -> exists boat [ !at(car2, port) | in(car, swan) ]
           │ ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
           │
           ┌─ domain.pddl:10:18
           │
        10 │     :effect (and (not (at ?c ?p))
           │                  ---------------- this effect always breaks it
           │
           = if that is meant, `#disable` says it plainly

        warning: the variable `boat` is never used
          ┌─ rules.tal:1:34
          │
        1 │ #control at(car, port) -> exists boat [ !at(car2, port) | in(car, swan) ]
          │                                  ^^^^

        warning: the variable `car2` is used only once
          ┌─ rules.tal:1:45
          │
        1 │ #control at(car, port) -> exists boat [ !at(car2, port) | in(car, swan) ]
          │                                             ^^^^ free, so it means "for all"
          │
          = if that is meant, say so with `forall car2 [ … ]`

    "#]],
    );
}

#[test]
fn a_free_variable_with_the_name_of_an_object() {
    check(
        "#control at(car, port1) -> route(port1, east) | in(car, swan)",
        expect![[r#"
        warning: `port1` is also the name of an object
          ┌─ rules.tal:1:18
          │
        1 │ #control at(car, port1) -> route(port1, east) | in(car, swan)
          │                  ^^^^^ here it is a variable, and means every `port`
          │
          = write `"port1"` for the object, or bind the variable with `forall`

    "#]],
    );
}

#[test]
fn unused_definitions_and_helpers_without_a_value() {
    check(
        "#define a: b\n#define b: a\n#resource berth(port) :domain real
#extend sail(boat, port) :resources [+1] :borrow berth(port) :amount 1",
        expect![[r#"
            warning: `a` is never used
              ┌─ rules.tal:1:9
              │
            1 │ #define a: b
              │         ^

            warning: `b` is never used
              ┌─ rules.tal:2:9
              │
            2 │ #define b: a
              │         ^

            warning: `berth` is never given a value
              ┌─ rules.tal:3:11
              │
            3 │ #resource berth(port) :domain real
              │           ^^^^^
              │
              = no action can use it until it has an amount: `#obs $init(berth(…)) == 1`

        "#]],
    );
}

#[test]
fn a_rule_that_no_operator_affects() {
    check(
        "#control :name \"two-way\" route(port, port2) -> route(port2, port)",
        expect![[r#"
        warning: no operator can affect the rule `two-way`
          ┌─ rules.tal:1:1
          │
        1 │ #control :name "two-way" route(port, port2) -> route(port2, port)
          │ ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ no action changes anything that this reads
          │
          = so it either holds of every plan, or of none

    "#]],
    );
}

#[test]
fn a_strips_rule_rules_out_a_durative_operator() {
    check(
        "#control :name \"sail-to-goal\" [t] at(boat, port) & [t+1] !at(boat, port) ->
  exists port2 [ [t+1] at(boat, port2) & goal(at(mini, port2)) ]",
        expect![[r#"
            warning: the rule `sail-to-goal` rules out every `sail`
              ┌─ rules.tal:1:1
              │
            1 │ #control :name "sail-to-goal" [t] at(boat, port) & [t+1] !at(boat, port) ->
              │ ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
              │
              ┌─ domain.pddl:6:28
              │
            6 │     :effect (and (at start (not (at ?b ?from)))
              │                            ------------------- this effect always breaks it
              │
              = the action's effects land at different ticks, and `[t]` and `[t+1]` see only one of them: state the rule in an `#extend`, or use `$committed` in a `#hint`

        "#]],
    );
}

#[test]
fn a_rule_or_a_guard_that_contradicts_a_precondition() {
    check(
        "#define ashore(car): exists port [ at(car, port) ]
#control :name \"swapped\" [t] !in(car, boat) & [t+1] in(car, boat) -> [t] !ashore(car)
#extend leave(car) :hint :name \"early\" ashore(car)",
        expect![[r#"
            warning: the rule `swapped` rules out every `board`
               ┌─ rules.tal:2:1
               │
             2 │ #control :name "swapped" [t] !in(car, boat) & [t+1] in(car, boat) -> [t] !ashore(car)
               │ ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
               │
               ┌─ domain.pddl:10:18
               │
            10 │     :effect (and (not (at ?c ?p))
               │                  ---------------- this effect always breaks it
               │
               = if that is meant, `#disable` says it plainly

            warning: the rule `early` rules out every `leave`
              ┌─ rules.tal:3:20
              │
            3 │ #extend leave(car) :hint :name "early" ashore(car)
              │                    ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
              │
              = it is false wherever the operator's precondition holds

        "#]],
    );
}

#[test]
fn rules_too_general_to_compile() {
    check(
        "#control :name \"visit\" exists t [ [t] at(swan, east) ]
#control :name \"stay\" [t - 1] at(car, east) -> [t] at(car, east)",
        expect![[r#"
            warning: the rule `visit` is too general to compile, so it is slow
              ┌─ rules.tal:1:1
              │
            1 │ #control :name "visit" exists t [ [t] at(swan, east) ]
              │ ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ it quantifies over time
              │
              = the fast form is `[t] φ & [t+1] ψ -> χ`, with no other times
              = to refer to the past, keep it in a helper fluent (`#feature`, and `#extend … :effects`), and test that at `[t]`

            warning: the rule `stay` is too general to compile, so it is slow
              ┌─ rules.tal:2:1
              │
            2 │ #control :name "stay" [t - 1] at(car, east) -> [t] at(car, east)
              │ ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ it looks back from `t`
              │
              = the fast form is `[t] φ & [t+1] ψ -> χ`, with no other times
              = shift it forward: write `[t]` for `[t - 1]`, and `[t+1]` for `[t]`

        "#]],
    );
}

#[test]
fn an_overlay_cannot_change_the_task() {
    check(
        "#extend sail(boat, port) :effects [+1] at(boat, port) := true\n#obs route(east, east)",
        expect![[r#"
            error: an overlay can only observe its own fluents, and not `route`
              ┌─ rules.tal:2:6
              │
            2 │ #obs route(east, east)
              │      ^^^^^^^^^^^^^^^^^

            error: an overlay cannot change `at`, a fluent of the task
              ┌─ rules.tal:1:40
              │
            1 │ #extend sail(boat, port) :effects [+1] at(boat, port) := true
              │                                        ^^^^^^^^^^^^^^^^^^^^^^
              │
              = declare a helper fluent with `#feature` in the overlay, and change that

        "#]],
    );
    check(
        "#objects :domain car :elements { van }\n#goal at(swan, east)",
        expect![[r#"
        error: `#goal` belongs to a task, and cannot stand in an overlay
          ┌─ rules.tal:2:1
          │
        2 │ #goal at(swan, east)
          │ ^^^^^^^^^^^^^^^^^^^^
          │
          = write `#control [$end] φ` for what must hold at the end

        error: an overlay cannot add to `car`, a sort of the task
          ┌─ rules.tal:1:18
          │
        1 │ #objects :domain car :elements { van }
          │                  ^^^

    "#]],
    );
}

#[test]
fn committed_cannot_reach_a_control() {
    check(
        "#define due(port): $committed(at(swan, port))
#feature late
#extend board(car, boat, port) :effects [+1] due(port) -> late := true
#control !due(east)
#extend leave :control !late",
        expect![[r#"
            error: a `#control` cannot depend on `$committed`
              ┌─ rules.tal:4:1
              │
            1 │ #define due(port): $committed(at(swan, port))
              │         --- it reads `due`, which uses `$committed`
              ·
            4 │ #control !due(east)
              │ ^^^^^^^^^^^^^^^^^^^
              │
              = `$committed` depends on the order of search, so only hints and preferences may use it

            error: a `:control` cannot depend on `$committed`
              ┌─ rules.tal:5:15
              │
            3 │ #extend board(car, boat, port) :effects [+1] due(port) -> late := true
              │                                                           ------------ it reads `late`, which uses `$committed`
              ·
            5 │ #extend leave :control !late
              │               ^^^^^^^^^^^^^^
              │
              = `$committed` depends on the order of search, so only hints and preferences may use it

        "#]],
    );
}
