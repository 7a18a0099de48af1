//! Messages about conditions, effects and expressions.

use expect_test::expect;

use crate::*;

#[test]
fn names_and_arguments() {
    check(
        &[
            ("(locked ?to)", "(lokced ?to)"),
            ("(locked ?to)", "(locked ?ti)"),
            ("(locked ?to)", "(locked ?dock)"),
            ("(locked ?to)", "(locked to)"),
            ("(locked ?to)", "(locked lab)"),
            ("(locked ?to)", "(locked)"),
            ("(locked ?to)", "(locked (trips))"),
            ("(locked ?to)", "(trips)"),
            ("(at ?r ?from)", "(at ?from ?r)"),
            ("(?x - room)", "(?x)"),
        ],
        expect![[r#"
            error: `lokced` is not a declared predicate
              domain:18:23 «lokced» did you mean `locked`?
            error: `?ti` is not a declared variable
              domain:18:30 «?ti» the variables here are `?r`, `?from`, `?to`
            error: `?dock` is not a declared variable
              domain:18:30 «?dock» did you mean `dock`?
            error: `to` is not a declared constant
              domain:18:30 «to» did you mean `?to`?
            error: `lab` is not a declared constant
              domain:18:30 «lab»
              = an object that the domain names must be under `:constants`
            error: `locked` takes 1 argument, not 0
              domain:18:23 «locked»
              domain:7:6 «locked» declared here
            error: expected an object or a variable, found `(trips …)`
              domain:18:30 «(trips)» a number cannot be an argument
            error: `trips` is a function, not a predicate
              domain:18:23 «trips» it has a number for a value: compare it, or give it one
            error: argument 1 of `at` must be of type `robot`, but `?from` is of type `room`
              domain:17:21 «?from» are the arguments swapped?
              domain:6:9 «?r» declared here
            warning: argument 1 of `locked` must be of type `room`, but `?x` is of type `object`
              domain:11:27 «?x» this type is wider
            warning: argument 1 of `locked` must be of type `room`, but `?x` is of type `object`
              domain:12:26 «?x» this type is wider
        "#]],
    );
}

#[test]
fn time_specifiers() {
    check(
        &[
            ("(at start (at ?r ?from))", "(at ?r ?from)"),
            ("(over all", "(overall"),
            ("(over all (not (locked ?to)))", "(not (over all (locked ?to)))"),
            ("(at end (at ?r ?to))", "(at ?r ?to)"),
            ("(at end (at ?r ?to))", "(over all (at ?r ?to))"),
            ("(at end (at ?r ?to))", "(when (at end (locked ?to)) (at start (at ?r ?to)))"),
            (":precondition (locked ?x)", ":precondition (at start (locked ?x))"),
        ],
        expect![[r#"
            error: this condition does not say when it must hold
              domain:17:7 «(at ?r ?from)» put it in `(at start …)`, `(over all …)` or `(at end …)`
            error: this condition does not say when it must hold
              domain:18:7 «(overall (not (locked ?to)))» put it in `(at start …)`, `(over all …)` or `(at end …)`
            error: a time specifier cannot stand here
              domain:18:12 «(over all (locked ?to))» it goes around a whole condition or effect, as in `(at start (not …))`
            error: this effect does not say when it happens
              domain:22:7 «(at ?r ?to)» put it in `(at start …)` or `(at end …)`
            error: an effect cannot be `over all`
              domain:22:7 «(over all (at ?r ?to))» it happens `at start` or `at end`
            error: an effect `at start` cannot depend on a later condition
              domain:22:45 «(at ?r ?to)»
              domain:22:21 «(locked ?to)» this is not known at the start
            error: a time specifier cannot stand here
              domain:11:19 «(at start (locked ?x))» only a `:durative-action` has `at start`, `over all` and `at end`
        "#]],
    );
}

#[test]
fn forms_out_of_place() {
    check(
        &[
            ("(not (locked ?x))", "(or (locked ?x) (locked dock))"),
            ("(not (locked ?x))", "(not (and (locked ?x)))"),
            ("(not (locked ?x))", "(not locked ?x)"),
            ("(increase (trips) 1)", "(= (trips) 1)"),
            ("(increase (trips) 1)", "(increse (trips) 1)"),
            (":precondition (locked ?x)", ":precondition (when (locked ?x) (locked dock))"),
        ],
        expect![[r#"
            error: expected an effect, found `or`
              domain:12:13 «(or (locked ?x) (locked dock))» an effect must say exactly what changes
            error: expected a predicate, found `and`
              domain:12:18 «(and (locked ?x))» in an effect, `not` deletes one fact
            error: expected `(` after `not`
              domain:12:18 «locked»
            error: expected an effect, found a comparison
              domain:21:15 «(= (trips) 1)» did you mean `assign`?
            error: `increse` is not a declared predicate
              domain:21:16 «increse» did you mean `increase`?
            error: expected a condition, found `when`
              domain:11:19 «(when (locked ?x) (locked dock))» did you mean `imply`?
        "#]],
    );
}

#[test]
fn numbers() {
    check(
        &[
            ("(trips) 1", "(trips) ?r"),
            ("(trips) 1", "(trips) (locked ?to)"),
            ("(trips) 1", "(trips) duration"),
            ("(trips) 1", "(trips) (total-time)"),
            ("(trips) 1", "(trips) (/ 1 2 3)"),
            ("(trips) 1", "(trips) 1e999"),
            (":precondition (locked ?x)", ":precondition (> ?duration 1)"),
        ],
        expect![[r#"
            error: expected a number, found `?r`
              domain:21:33 «?r» a variable stands for an object
            error: `locked` is not a declared function
              domain:21:34 «locked» it is a predicate; numbers are declared under `:functions`
            error: `duration` is not a declared function
              domain:21:33 «duration» did you mean `?duration`?
            error: `total-time` is not a declared function
              domain:21:34 «total-time» only the metric can read it
            error: `/` takes 2 values, not 3
              domain:21:33 «(/ 1 2 3)»
            error: this number is too large
              domain:21:33 «1e999»
            error: `?duration` has no value here
              domain:11:22 «?duration» only a durative action's conditions and effects can read it
        "#]],
    );
}
