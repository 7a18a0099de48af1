//! The choice of a bundled pack, on the competition's own files.

use crate::support::{Scratch, assert_valid, steps, talplan};

fn zenotravel(variant: &str) -> Option<[String; 2]> {
    let task = testkit::ipc()?.problem(&format!("zenotravel-{variant}-automatic"), 5);
    Some([task.domain, task.problem].map(|path| path.to_str().unwrap().to_owned()))
}

#[test]
fn a_pack_is_chosen_by_the_domains_name_and_survives_translation() {
    let scratch = Scratch::new();
    for variant in ["strips", "numeric", "time-simple", "time"] {
        let Some([domain, problem]) = zenotravel(variant) else { return };
        let plan = talplan([&domain, &problem]).quiet_success();
        assert!(plan.starts_with("; rules: zenotravel (bundled)\n"), "{plan}");
        assert_valid(&domain, &problem, &plan);

        let task = talplan(["translate", &domain, &problem]).quiet_success();
        let again = talplan([scratch.write("task.tal", &task)]).quiet_success();
        assert_eq!(steps(&again), steps(&plan));
    }
}

#[test]
fn rules_and_no_rules_replace_the_choice() {
    let Some([domain, problem]) = zenotravel("strips") else { return };
    let plan =
        |options: &[&str]| talplan([&[&*domain, &problem], options].concat()).quiet_success();
    assert!(plan(&["--no-rules"]).starts_with("; actions: "));
    let by_name = plan(&["--rules", "zenotravel"]);
    assert!(by_name.starts_with("; rules: zenotravel\n"));
    assert_eq!(steps(&by_name), steps(&plan(&["--rules", "tal-rules/zenotravel.tal"])));
    assert_eq!(steps(&by_name), steps(&plan(&[])));
}

#[test]
fn an_action_that_val_accepts_only_alone_gets_an_instant_of_its_own() {
    let scratch = Scratch::new();
    let domain = "(define (domain fragile) (:requirements :adl :fluents)
        (:predicates (p) (q)) (:functions (load))
        (:action move :parameters () :precondition (not (p))
          :effect (and (when (> (load) 0) (not (p))) (when (= (load) 0) (p))))
        (:action other :parameters () :precondition (and) :effect (q)))";
    let problem =
        "(define (problem both) (:domain fragile) (:init (= (load) 0)) (:goal (and (p) (q))))";
    let [domain, problem] =
        [("d.pddl", domain), ("p.pddl", problem)].map(|(n, text)| scratch.write(n, text));
    for search in ["auto", "dfs"] {
        let plan = talplan([&domain, &problem, "--search", search]).quiet_success();
        assert!(plan.contains("; actions: 2, makespan: 2"), "{plan}");
        assert_valid(&domain, &problem, &plan);
    }
}
