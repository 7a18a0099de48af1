//! Problems: their messages, and what is made of them.

use expect_test::expect;
use talplan_pddl::{ObjectId, TimedChange};

use crate::*;

#[test]
fn initial_state() {
    check(
        &[
            ("(at bot hall)", "(at bot hal)"),
            ("(at bot hall)", "(at hall bot)"),
            ("(at bot hall)", "(at ?r hall)"),
            ("(locked lab)", "(locked lab) (not (locked lab))"),
            ("(locked lab)", "(at 2 (locked lab)) (at 2.0 (not (locked lab)))"),
            ("(locked lab)", "(at -2 (locked lab))"),
            ("(= (trips) 0)", "(= (trips) 0) (= (trips) 1)"),
            ("(= (trips) 0)", "(= (trips) (/ 1 0))"),
            ("(= (trips) 0)", "(> (trips) 0)"),
            ("(= (trips) 0)", ""),
        ],
        expect![[r#"
            error: `hal` is not a declared object
              problem:5:13 «hal» did you mean `hall`?
            error: argument 1 of `at` must be of type `robot`, but `hall` is of type `room`
              problem:5:9 «hall» are the arguments swapped?
              domain:6:9 «?r» declared here
            error: `?r` is not a declared variable
              problem:5:9 «?r» no `forall` or `exists` declares it
            error: this fact is both true and false
              problem:6:18 «(not (locked lab))»
              problem:6:5 «(locked lab)» it contradicts this
            error: two different changes at one time
              problem:6:33 «(not (locked lab))»
              problem:6:11 «(locked lab)» it contradicts this
            error: a time cannot be negative
              problem:6:9 «-2»
            error: this function has two initial values
              problem:8:19 «(= (trips) 1)»
              problem:8:5 «(= (trips) 0)» it contradicts this
            error: an initial value must be a number
              problem:8:16 «(/ 1 0)»
            error: expected a fact or `(= (FUNCTION …) NUMBER)`, found a comparison
              problem:8:5 «(> (trips) 0)»
            warning: `trips` has no initial value, so it starts at 0
              domain:8:35 «trips»
        "#]],
    );
}

#[test]
fn other_sections() {
    check(
        &[
            ("(:domain door)", "(:domain gate)"),
            ("(:metric", "(:goal (locked lab)) (:metric"),
            ("(:goal (and\n    (at bot lab)\n    (locked dock)))", ""),
            ("minimize", "least"),
            ("total-time", "total_time"),
        ],
        expect![[r#"
            warning: the problem is for the domain `gate`, not `door`
              problem:2:12 «gate»
              domain:1:17 «door» the domain given
            error: the problem has a second `:goal`
              problem:12:4 «:goal»
              problem:9:4 «:goal» the first
            warning: the problem has no `:goal`, so the empty plan solves it
              problem:1:18 «visit»
            error: expected `minimize` or `maximize`, found `least`
              problem:12:12 «least»
            error: `total_time` is not a declared function
              problem:12:22 «total_time» did you mean `total-time`?
        "#]],
    );
}

fn task(edits: &[(&str, &str)]) -> Task {
    let [domain, problem] = edited(edits);
    read(&domain, &problem).0.unwrap_or_else(|| panic!("{}", messages(&domain, &problem)))
}

#[test]
fn an_accumulator_starts_at_zero_unless_a_condition_reads_it() {
    let unset = ("(= (trips) 0)", "");
    assert_eq!(task(&[unset]).problem.values[1].row(0), (&[][..], 0.0));
    assert!(task(&[unset, ("(locked dock)", "(> (trips) 1)")]).problem.values[1].is_empty());
}

#[test]
fn an_object_belongs_to_all_its_types_and_their_parents() {
    let Task { domain, problem } = task(&[
        ("robot room - object", "lift - robot lift - room robot room - object"),
        ("bot - robot", "bot lab - robot cab - lift"),
    ]);
    let members = |name| {
        let index = domain.types.iter().position(|it| it.name.is(name)).unwrap();
        let name = |id: &ObjectId| problem.objects[id.index()].name.as_str();
        problem.members[index].iter().map(name).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(members("object"), "dock bot lab cab hall");
    assert_eq!(members("robot"), "bot lab cab");
    assert_eq!(members("room"), "dock lab cab hall");
}

#[test]
fn timed_entries_are_sorted_and_repeats_dropped() {
    let entries =
        "(at 9 (assign (trips) 1e-05)) (at 2 (and (not (locked lab)) (not (locked lab))))";
    let timed = task(&[("(locked lab)", entries)]).problem.timed;
    let [first, second] = &timed[..] else { panic!("{timed:?}") };
    assert!(matches!((first.time, first.change), (2.0, TimedChange::Literal(_, false))));
    assert!(matches!((second.time, second.change), (9.0, TimedChange::Value(_, 1e-5))));
}
