//! Comparisons, undefined numbers and metrics.

use talplan_validate::FailureKind::*;
use talplan_validate::{Numbers, validate};

use crate::probe::{Probe, action, durative, probe};

fn needing(condition: &str) -> Probe {
    probe(&[&action("a", condition, "")])
}

#[test]
fn comparisons_have_the_slack_of_val() {
    for condition in ["(> (x) 5)", "(< (x) 5)", "(= (x) 5.00005)", "(<= (x) 4.99995)"] {
        needing(condition).accepts("0: (a)");
        needing("").goal(condition).accepts("");
    }
    for condition in ["(> (x) 5.0005)", "(= (x) 5.0005)", "(<= (x) 4.9995)"] {
        needing(condition).rejects("0: (a)", StartCondition);
        needing(condition).tolerance(0.01).rejects("0: (a)", StartCondition);
    }
}

#[test]
fn over_all_has_no_slack() {
    let holding = |condition| probe(&[&durative("d", &format!("(over all {condition})"), "")]);
    holding("(> (x) 5)").rejects("0: (d) [2]", OverAllCondition);
    holding("(>= (x) 5.00005)").rejects("0: (d) [2]", OverAllCondition);
    holding("(not (> (x) 5))").accepts("0: (d) [2]");
}

#[test]
fn the_verdict_says_which_arithmetic_it_rests_on() {
    let numbers = |condition| {
        let (domain, problem) = needing(condition).texts();
        let (_, task, plan) = crate::load(&domain, &problem, "(a)");
        validate(&task, &plan, 0.001).map(|valid| valid.numbers).ok()
    };
    assert_eq!(numbers("(>= (x) 5)"), Some(Numbers::Both));
    assert_eq!(numbers("(= (+ 0.1 0.2) 0.3)"), Some(Numbers::Both));
    assert_eq!(numbers("(or (> (x) 5) (= (x) 5))"), Some(Numbers::Both));
    assert_eq!(numbers("(> (x) 5)"), Some(Numbers::OnlyVal));
    assert_eq!(numbers("(> (/ (x) (y)) 0)"), Some(Numbers::OnlyVal));
    assert_eq!(numbers("(not (> (x) 5))"), Some(Numbers::OnlyExact));
    assert_eq!(numbers("(> (x) 5) (not (> (x) 5))"), None);
}

#[test]
fn reaching_an_undefined_number_is_an_error() {
    for condition in ["(> (u) 0)", "(not (> (u) 0))", "(or (> (u) 0) (not (q)))"] {
        needing(condition).rejects("0: (a)", Undefined);
    }
    needing("(or (not (q)) (> (u) 0))").accepts("0: (a)");
    needing("(imply (q) (> (u) 0))").accepts("0: (a)");
    probe(&[&action("a", "", "(assign (x) (u))")]).rejects("0: (a)", Undefined);
    probe(&[&action("a", "", "(when (> (u) 0) (p))")]).rejects("0: (a)", Undefined);
}

#[test]
fn an_undefined_number_is_increased_from_zero() {
    probe(&[&action("a", "", "(increase (u) 2)")]).minimize("(u)").scores("0: (a)", 2.0);
}

#[test]
fn the_empty_plan_is_valid_when_the_goal_holds() {
    needing("").init("(p)").goal("(p)").accepts("");
    needing("").goal("(p)").rejects("", Goal);
}

#[test]
fn without_a_metric_val_counts_actions_and_we_give_none() {
    let plan = "0: (a) | 5: (a)";
    assert_eq!(needing("").ours(plan), Ok(None));
    assert!(needing("").val_says(plan, true).is_none_or(|value| value == 2.0));
}

#[test]
fn in_a_task_without_time_total_time_counts_actions() {
    needing("").minimize("(total-time)").scores("3: (a) | 5: (a) | 5: (a)", 3.0);
}

#[test]
fn otherwise_total_time_is_when_the_last_action_ends() {
    let task = probe(&[&action("a", "", ""), &durative("d", "", "")]).minimize("(total-time)");
    task.scores("1: (d) [2]", 3.0);
    task.scores("1: (d) [2] | 5: (a) [9]", 5.0);
    task.scores("1: (d) [2] | 3.00005: (a)", 3.0);
    task.scores("", 0.0);
    task.clone().minimize("(- (* 2 (total-time)) (/ (x) 2))").scores("1: (d) [2]", 3.5);
    let task = task.init("(at 15 (r)) (at 10 (q))").goal("(q)");
    task.scores("1: (d) [2]", 3.0);
    task.scores("", 10.0);
}
