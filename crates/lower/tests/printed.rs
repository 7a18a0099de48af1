//! The lowering as `translate` shows it.

use expect_test::expect;
use talplan_source::{Diagnostics, Sources};

fn translate(text: &str) -> String {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let file = sources.add("task.pddl", text);
    let task = talplan_pddl::read_task(&sources, file, file, &mut diagnostics);
    let narrative = task.and_then(|task| talplan_lower::lower(&task, 0.001, &mut diagnostics));
    diagnostics.render(&sources, false) + &talplan_tal::print(&narrative.unwrap())
}

/// The text of the first block of code in this language.
fn block<'a>(page: &'a str, language: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0
}

#[test]
fn the_manual_shows_what_is_printed() {
    let page = std::fs::read_to_string(testkit::root().join("docs/translation.md")).unwrap();
    let page = page.replace("\r\n", "\n");
    assert_eq!(translate(block(&page, "lisp")), block(&page, "text"));
}

#[test]
fn unions_narrow_rules_shared_names_and_clashes() {
    let task = "
        (define (domain d) (:requirements :adl :fluents :derived-predicates)
          (:types van bike)
          (:predicates (load ?v - (either van bike)) (busy ?v - (either van bike)))
          (:functions (load ?v - van))
          (:derived (busy ?v - van) (> (load ?v) 0))
          (:action swap :parameters (?a ?b - van) :precondition (not (busy ?a))
            :effect (and (assign (load ?a) (load ?b)) (assign (load ?b) 0)))
          (:action jam :parameters (?a - van)
            :effect (and (assign (load ?a) 0) (increase (load ?a) 1))))
        (define (problem p) (:domain d) (:objects v - van b - bike) (:goal (busy v)))";
    expect![[r#"
        warning: `jam` can never be used: it changes a number twice at once
           ┌─ task.pddl:10:47
           │
        10 │             :effect (and (assign (load ?a) 0) (increase (load ?a) 1))))
           │                          -------------------- ^^^^^^^^^^^^^^^^^^^^^^
           │                          │                     
           │                          the other change

        #task :domain d :problem p
        #clock :steps
        #semantics :pddl

        #domain object
        #domain van :parent object
        #domain bike :parent object
        #domain van-or-bike :union { van, bike }

        #objects :domain van :elements { v }
        #objects :domain bike :elements { b }

        #feature load(van-or-bike) :domain boolean
        #resource load-value(van) :domain real

        #define [t] busy(?v - van-or-bike):
          exists ?v2 - van [ ?v2 == ?v ] & load-value(?v) > 0

        #operator swap(?a - van, ?b - van) :at start, end :instant
          :precond   [start] !busy(?a) & ?a != ?b
          :effects   [start+1] load-value(?a) := load-value(?b),
                     [start+1] load-value(?b) := 0

        #operator jam(?a - van) :at start, end :instant
          :precond   [start] !true
          :effects   [start+1] load-value(?a) := 0
          :resources [start+1] :produce load-value(?a) :amount 1

        #goal busy(v)
    "#]]
    .assert_eq(&translate(task));
}
