//! Input at a stated limit is read, and past it refused.

use talplan_source::limits;

use crate::*;

fn first_message(edit: (&str, &str)) -> String {
    let [domain, problem] = edited(&[edit]);
    messages(&domain, &problem).lines().next().unwrap_or_default().to_owned()
}

#[test]
fn nesting() {
    let nested = |depth| format!("{}(locked lab){}", "(and ".repeat(depth), ")".repeat(depth));
    assert_eq!(first_message(("(locked dock)", &nested(limits::NESTING - 3))), "");
    for place in ["(locked dock)", "(locked lab)", "(not (locked ?x))"] {
        assert_eq!(
            first_message((place, &nested(1_000_000))),
            "error: brackets nest more than 200 deep"
        );
    }
}

#[test]
fn a_long_sum_is_not_a_deep_one() {
    assert_eq!(first_message(("(total-time)", &format!("(+ {})", "1 ".repeat(200_000)))), "");
}

#[test]
fn variables_and_supertypes() {
    let variables: String = (0..=limits::VARIABLES).map(|n| format!("?v{n} ")).collect();
    assert_eq!(
        first_message(("?from ?to - room", &variables)),
        "error: more than 200 variables at once"
    );
    let chain: String = (0..1000).map(|n| format!("t{} - t{n} ", n + 1)).collect();
    assert_eq!(
        first_message(("robot room", &(chain + "robot room"))),
        "error: `t200` has more than 200 supertypes"
    );
}

#[test]
fn copies_of_a_condition() {
    let many = format!("(and {})", "(locked ?x)".repeat(1000));
    assert!(
        first_message(("(not (locked ?x))", &format!("(when {many} {many})")))
            .ends_with("exceed 4 MB")
    );
}

#[test]
fn a_run_of_closing_brackets_is_one_fault() {
    let run = ")".repeat(1_000_000) + "(:metric";
    assert_eq!(first_message(("(:metric", &run)), "error: `:metric` stands outside the problem");
}

#[test]
fn errors() {
    let facts: String = (0..100_000).map(|n| format!("(locked room{n})")).collect();
    let [domain, problem] = edited(&[("(locked lab)", &facts)]);
    assert_eq!(read(&domain, &problem).1.iter().count(), limits::DIAGNOSTICS);
}
