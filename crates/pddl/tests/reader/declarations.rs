//! Messages about what a domain declares.

use expect_test::expect;

use crate::*;

#[test]
fn requirements() {
    check(
        &[(":durative-actions", ":durative-action"), (":typing :durative-actions", "")],
        expect![[r#"
            warning: `:durative-action` is not a requirement of PDDL
              domain:2:26 «:durative-action» did you mean `:durative-actions`?
            warning: `:requirements` lacks `:typing :durative-actions`
              domain:3:4 «:types» needed from here on
              = other tools may insist on it
              = without it, VAL takes `(total-time)` for the number of actions
        "#]],
    );
}

#[test]
fn types_predicates_and_functions() {
    check(
        &[
            ("dock - room", "dock - rom"),
            ("robot room - object", "robot - room room - robot"),
            ("room - object", "room object - thing"),
            ("(locked ?x - room)", "(locked ?x - room) (locked ?r - robot)"),
            ("(trips))", "(trips) - float)"),
            ("(:constants", "(:objects"),
        ],
        expect![[r#"
            error: `rom` is not a declared type
              domain:4:22 «rom» did you mean `room`?
            error: the type `room` is its own supertype
              domain:3:19 «room»
            error: `object` cannot have a supertype
              domain:3:22 «object» every type is a kind of `object`; try another name
            error: the predicate `locked` is declared twice
              domain:7:25 «locked»
              domain:7:6 «locked» first declared here
              = to allow several types, write `?x - (either TYPE TYPE)`
            error: `float` is not a type of function
              domain:8:44 «float» write `number`
            error: `:objects` belongs in the problem
              domain:4:4 «:objects» a domain declares its objects under `:constants`
        "#]],
    );
}

#[test]
fn parts_of_actions() {
    check(
        &[
            (":parameters (?x", ":paramters (?x"),
            (":condition", ":precondition"),
            (":precondition", ":duration (= ?duration 1) :precondition"),
            (":precondition (locked ?x)", ":precondition (?x)"),
            (":precondition", ":effect"),
            (":duration (= ?duration (gap ?from ?to))", ""),
            ("(= ?duration (gap ?from ?to))", "5"),
            ("?from ?to - room", "?from ?to ?TO - room"),
            ("unlock", "go"),
        ],
        expect![[r#"
            error: an `:action` has no `:paramters`
              domain:10:5 «:paramters» did you mean `:parameters`?
              = its parts are `:parameters`, `:precondition`, `:effect`
            error: a `:durative-action` has no `:precondition`
              domain:16:5 «:precondition» did you mean `:condition`?
            error: an `:action` has no `:duration`
              domain:11:5 «:duration» an action that takes time is a `:durative-action`
            error: expected a formula after `:precondition`, found variables
              domain:11:5 «:precondition»
            error: `unlock` has a second `:effect`
              domain:12:5 «:effect»
            error: `go` has no `:duration`
              domain:13:21 «go» add `:duration (= ?duration VALUE)`
            error: this does not constrain `?duration`
              domain:15:15 «5» write `(= ?duration VALUE)`, or bounds with `<=` and `>=`
            error: the variable `?TO` is declared twice
              domain:14:39 «?TO»
              domain:14:35 «?to» first declared here
            error: the action `go` is declared twice
              domain:13:21 «go»
              domain:9:12 «go» first declared here
        "#]],
    );
}

#[test]
fn derived_predicates() {
    let [domain, problem] = edited(&[
        (":fluents", ":fluents :derived-predicates"),
        ("(:action", "(:derived (open) (not (shut))) (:derived (shut) (open))\n(:action"),
        ("(not (locked ?x))", "(open)"),
    ]);
    expect![[r#"
        error: `open` depends on its own negation
          domain:9:25 «(shut)» a recursive use may not be negated
        error: `open` is a derived predicate
          domain:13:14 «open» only its `:derived` rules can make it true or false
    "#]]
    .assert_eq(&messages(&domain, &problem));
}

#[test]
fn what_is_valid_but_unsupported() {
    check(
        &[
            ("(at end (increase (trips) 1))", "(increase (trips) (* #t 2))"),
            ("(:action", "(:process rust :parameters () :effect (increase (trips) #t))\n(:action"),
            ("(:action", "(:event fall :parameters ())\n(:action"),
            ("(trips))", "(trips) - number (home ?r - robot) - room)"),
            (":precondition", ":vars (?y - room) :precondition"),
            ("(not (locked ?x))", "(oneof (locked ?x) (and))"),
            ("(trips) 1", "(trips) (sqrt 2)"),
            ("(:metric", "(:constraints (always (locked lab))) (:metric"),
            ("(locked dock)", "(preference safe (locked dock))"),
            ("(total-time)", "(is-violated safe)"),
            ("(locked lab)", "(at 5 (increase (trips) 1))"),
        ],
        expect![[r#"
            unsupported: continuous effects (`#t`) are not supported
              domain:21:28 «#t»
              = an effect `at end` can make the whole change at once, with `?duration` for `#t`
            unsupported: PDDL+ processes (`:process`) are not supported
              domain:9:4 «:process»
            unsupported: PDDL+ events (`:event`) are not supported
              domain:9:4 «:event»
            unsupported: object fluents (`room`) are not supported
              domain:8:71 «room»
            unsupported: PDDL 1.2 local variables (`:vars`) are not supported
              domain:11:5 «:vars»
            unsupported: uncertain facts and effects (`oneof`) are not supported
              domain:12:14 «oneof»
            unsupported: mathematical functions (`sqrt`) are not supported
              domain:21:34 «sqrt»
            unsupported: PDDL3 constraints (`:constraints`) are not supported
              problem:12:4 «:constraints»
              = a `#control` rule in an overlay can state conditions on the whole plan
            unsupported: PDDL3 preferences (`preference`) are not supported
              problem:11:6 «preference»
            unsupported: PDDL3 preferences (`is-violated`) are not supported
              problem:12:22 «is-violated»
            unsupported: timed initial effects that change a number by an amount are not supported
              problem:6:11 «(increase (trips) 1)»
        "#]],
    );
}
