//! Temporally extended goals and whole TAL tasks, through the program.

use crate::support::{Scratch, steps, talplan};

const ERRANDS: &str = "
#domain room :elements { hall, lab }
#feature at(room)
#operator go(room, room2)
  :precond at(room) & room != room2
  :effects [+1] at(room) := false, [+10] at(room2) := true
#obs at(hall)
#goal at(hall)
";

#[test]
fn a_rule_is_planned_for_and_a_plan_that_breaks_it_is_told_why() {
    let scratch = Scratch::new();
    let task = scratch.write("task.tal", ERRANDS);
    let rule = |name, formula| scratch.write(name, &format!("#control :name \"rounds\" {formula}"));
    let visit = rule("visit.tal", "exists t [ [t] at(room) ]");
    let plan = talplan(["plan", &task, "--rules", &visit]).quiet_success();
    assert_eq!(steps(&plan).len(), 2, "{plan}");

    let stay = rule("stay.tal", "[t] at(room) -> [t + 3] at(room)");
    let run = talplan(["validate", &task, &scratch.write("plan", &plan), "--rules", &stay]);
    let said = run.stdout + &run.stderr;
    assert!(said.contains("`rounds` at tick 0, for room = hall") && run.code != Some(0), "{said}");
}

#[test]
fn a_rule_that_cannot_be_followed_is_refused_with_its_place() {
    let scratch = Scratch::new();
    let text = format!("{ERRANDS}#control exists t [ t * t > 5 & [t] at(lab) ]");
    let run = talplan(["plan", &scratch.write("task.tal", &text)]);
    assert!(run.code != Some(0) && run.stderr.contains("task.tal:9"), "{run:#?}");
}

#[test]
fn the_articles_logistics_task_is_planned_and_validated() {
    let (scratch, task) = (Scratch::new(), "tal-rules/paper/logistics-task.tal");
    let plan = talplan(["plan", task]).quiet_success();
    talplan(["validate", task, &scratch.write("plan", &plan)]).quiet_success();
}

#[test]
fn an_action_too_long_for_the_clock_proves_nothing() {
    let scratch = Scratch::new();
    let domain = "(define (domain ages) (:requirements :durative-actions) (:predicates (done))
      (:durative-action wait :parameters () :duration (= ?duration 1e17) :effect (at end (done))))";
    let problem = "(define (problem all) (:domain ages) (:goal (done)))";
    talplan([scratch.write("domain.pddl", domain), scratch.write("problem.pddl", problem)])
        .assert_ends(11, &["does not prove"]);
}
