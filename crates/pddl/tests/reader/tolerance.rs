//! Files as people and programs write them give the task of a clean file, and no message.

use crate::*;

/// The task without its places and its letter case.
fn meaning(domain: &str, problem: &str) -> String {
    assert_eq!(messages(domain, problem), "");
    let text = format!("{:?}", read(domain, problem).0.unwrap()).to_lowercase();
    text.split("span {").map(|piece| piece.split_once('}').map_or(piece, |it| it.1)).collect()
}

fn same(first: &[(&str, &str)], second: &[(&str, &str)]) {
    let [first, second] = [first, second].map(edited);
    assert_eq!(meaning(&first[0], &first[1]), meaning(&second[0], &second[1]), "{first:?}");
}

#[test]
fn small_liberties() {
    for edit in [
        ("(define", "(in-package \"PDDL\") (define"),
        ("(?r - robot ?from ?to - room)", "(?r -robot?from?to -room)"),
        ("?r - robot ?from", "?r- robot ?from"),
        ("?r - robot ?from", "?r – robot ?from"),
        ("?r - robot ?from", "?r - (either robot) ?from"),
        ("robot room - object", "robot room object"),
        ("(locked ?x - room)", "(locked ?x - room) (locked ?y - room)"),
        ("(trips))", "trips - number)"),
        ("(= ?duration (gap ?from ?to))", "(and(=(gap ?from ?to)?duration))"),
        ("(increase (trips) 1)", "(increase trips 1.)"),
        ("(at start (at ?r ?from))", "() (and ) (at start (and (and) (at ?r ?from)))"),
        (
            "(at bot hall)",
            "(and (at bot ; :goal (\n hall) (and)) (at bot hall) (not (locked hall))",
        ),
        ("lab) 4)", "lab) (/ 1.2e+1 (- 4 (- -1))))"),
        ("hall lab - room", "hall lab dock hall - room - robot"),
        ("minimize (total-time)", "minimise total-time"),
        ("(:metric", "(:length (:serial 9)) (:constraints (and)) (:metric"),
    ] {
        same(&[edit], &[]);
    }
}

#[test]
fn sections_and_parts_in_any_order() {
    for (piece, place) in [
        ("(:types robot room - object)", "(:durative-action go"),
        (":parameters (?x - room)", ":effect (not"),
        ("(:objects bot - robot hall lab - room)", "(:metric"),
    ] {
        same(&[(piece, ""), (place, &format!("{piece} {place}"))], &[]);
    }
}

#[test]
fn parts_may_be_empty_or_left_out() {
    for empty in [":precondition", ":precondition ()", ":precondition (and)"] {
        same(&[(":precondition (locked ?x)", empty)], &[(":precondition (locked ?x)", "")]);
    }
}

#[test]
fn any_case_any_line_ending_and_one_file_for_both() {
    let clean = meaning(DOMAIN, PROBLEM);
    assert_eq!(meaning(&DOMAIN.to_uppercase(), PROBLEM), clean);
    assert_eq!(meaning(&DOMAIN.replace('\n', "\r"), &PROBLEM.replace(' ', "\u{a0}")), clean);
    let both = format!("{DOMAIN}{PROBLEM}");
    assert_eq!(meaning(&both, &both), clean);
}

#[test]
fn any_word_can_name_an_object_or_a_predicate() {
    let clean = meaning(DOMAIN, PROBLEM);
    for name in ["start", "end", "all", "and", "inf", "2nd", "7", "1e", "küche", "_a.b"] {
        let problem = PROBLEM.replace("hall", name).replacen(
            &format!("bot {name}"),
            &format!("bot {}", name.to_uppercase()),
            1,
        );
        assert_eq!(meaning(DOMAIN, &problem), clean.replace("hall", name));
    }
    for name in
        ["assign", "increase", "over", "when", "either", "exists", "always", "goal", "größe"]
    {
        let [domain, problem] = [DOMAIN, PROBLEM].map(|text| text.replace("locked", name));
        assert_eq!(meaning(&domain, &problem), clean.replace("locked", name));
    }
}
