//! Overlays on lowered PDDL.

mod competition;
mod files;
mod lints;
mod packs;

use talplan_source::{Diagnostics, FileId, Sources};
use talplan_tal::Narrative;

const DOMAIN: &str = "(define (domain ferry) (:requirements :typing :durative-actions)
  (:types boat car - thing port)
  (:predicates (at ?x - thing ?p - port) (in ?c - car ?b - boat) (route ?a ?b - port))
  (:durative-action sail :parameters (?b - boat ?from ?to - port) :duration (= ?duration 10)
    :condition (and (at start (at ?b ?from)) (at start (route ?from ?to)))
    :effect (and (at start (not (at ?b ?from)))
                 (at end (at ?b ?to))))
  (:action board :parameters (?c - car ?b - boat ?p - port)
    :precondition (and (at ?c ?p) (at ?b ?p))
    :effect (and (not (at ?c ?p))
                 (in ?c ?b)))
  (:action leave :parameters (?c - car ?b - boat ?p - port)
    :precondition (and (in ?c ?b) (at ?b ?p))
    :effect (and (not (in ?c ?b)) (at ?c ?p))))";

const PROBLEM: &str = "(define (problem crossing) (:domain ferry)
  (:objects swan - boat mini - car port1 east - port)
  (:init (at swan port1) (at mini port1) (route port1 east))
  (:goal (at mini east)))";

fn lowered(sources: &Sources, domain: FileId, problem: FileId) -> Option<Narrative> {
    let mut diagnostics = Diagnostics::new();
    let task = talplan_pddl::read_task(sources, domain, problem, &mut diagnostics)?;
    talplan_lower::lower(&task, 0.001, &mut diagnostics)
}

fn ferry() -> (Narrative, Sources) {
    let mut sources = Sources::new();
    let (domain, problem) =
        (sources.add("domain.pddl", DOMAIN), sources.add("problem.pddl", PROBLEM));
    (lowered(&sources, domain, problem).unwrap(), sources)
}

fn rule_names(narrative: &Narrative) -> Vec<&str> {
    narrative.rules.iter().map(|rule| rule.name.as_str()).collect()
}
