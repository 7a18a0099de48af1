//! A task from texts, and the independent judges of its plans.

use talplan_plan::Plan;
use talplan_source::{Diagnostics, Sources};
use talplan_tal::{Narrative, Step, Strength};
use testkit::Val;

pub struct Task {
    pub narrative: Narrative,
    domain: String,
    problem: String,
}

impl Task {
    pub fn new(domain: &str, problem: &str, rules: &str) -> Task {
        let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
        let [d, p, r] = [domain, problem, rules].map(|text| sources.add("test", text));
        let narrative = talplan_pddl::read_task(&sources, d, p, &mut diagnostics)
            .and_then(|task| talplan_lower::lower(&task, 0.001, &mut diagnostics))
            .and_then(|mut narrative| {
                talplan_overlay::merge(&mut narrative, &mut sources, &[r], &[], &mut diagnostics)?;
                Some(narrative)
            });
        let narrative = narrative.unwrap_or_else(|| panic!("{diagnostics:?}"));
        Task { narrative, domain: domain.into(), problem: problem.into() }
    }

    pub fn read(&self, plan: &str) -> Vec<Step> {
        let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
        let file = sources.add("plan", plan);
        let plan = talplan_plan::read(&sources, file, &mut diagnostics).unwrap();
        plan.to_steps(&self.narrative, &mut diagnostics).unwrap()
    }

    pub fn text(&self, steps: &[Step]) -> String {
        let text = Plan::from_steps(&self.narrative, steps).to_ipc(&Default::default());
        text.lines().filter(|line| !line.starts_with(';')).flat_map(|line| [line, "\n"]).collect()
    }

    /// Panics unless the plan is valid and obeys every `#control`. Gives VAL's value.
    pub fn check(&self, val: &Val, steps: &[Step]) -> f64 {
        let text = self.text(steps);
        let verdict = val.check_texts(&self.domain, &self.problem, &text);
        assert!(verdict.valid, "{}\n{text}\n{}", self.problem, verdict.output);
        talplan_validate::execute(&self.narrative, steps).unwrap();
        let broken = talplan_validate::broken_rules(&self.narrative, steps, Strength::Control, 1);
        assert!(broken.is_empty(), "{}\n{text}\n{broken:?}", self.problem);
        verdict.value.unwrap()
    }
}

/// Vans that burn fuel and carry parcels. Hurrying takes half the time and three times the fuel.
pub const COURIER: &str = "
(define (domain courier) (:requirements :typing :durative-actions :fluents)
  (:types van parcel town)
  (:predicates (parked ?v - van ?t - town) (waits ?p - parcel ?t - town) (in ?p - parcel ?v - van))
  (:functions (fuel ?v - van) (way ?a ?b - town) (burnt))
  (:durative-action load :parameters (?p - parcel ?v - van ?t - town) :duration (= ?duration 1)
    :condition (and (at start (waits ?p ?t)) (over all (parked ?v ?t)))
    :effect (and (at start (not (waits ?p ?t))) (at end (in ?p ?v))))
  (:durative-action unload :parameters (?p - parcel ?v - van ?t - town) :duration (= ?duration 1)
    :condition (and (at start (in ?p ?v)) (over all (parked ?v ?t)))
    :effect (and (at start (not (in ?p ?v))) (at end (waits ?p ?t))))
  (:durative-action drive :parameters (?v - van ?a ?b - town) :duration (= ?duration (way ?a ?b))
    :condition (and (at start (parked ?v ?a)) (at start (>= (fuel ?v) (way ?a ?b))))
    :effect (and (at start (not (parked ?v ?a))) (at end (parked ?v ?b))
      (at end (decrease (fuel ?v) (way ?a ?b))) (at end (increase (burnt) (way ?a ?b)))))
  (:durative-action hurry :parameters (?v - van ?a ?b - town)
    :duration (= ?duration (/ (way ?a ?b) 2))
    :condition (and (at start (parked ?v ?a)) (at start (>= (fuel ?v) (* 3 (way ?a ?b)))))
    :effect (and (at start (not (parked ?v ?a))) (at end (parked ?v ?b))
      (at end (decrease (fuel ?v) (* 3 (way ?a ?b))))
      (at end (increase (burnt) (* 3 (way ?a ?b))))))
  (:durative-action fill :parameters (?v - van ?t - town)
    :duration (= ?duration (/ (- 40 (fuel ?v)) 10))
    :condition (and (at start (<= (fuel ?v) 39)) (over all (parked ?v ?t)))
    :effect (at end (assign (fuel ?v) 40))))";

/// Three towns ten apart, with two vans and two parcels in the first.
pub fn courier(goal: &str, metric: &str, rules: &str) -> Task {
    let problem = format!(
        "(define (problem p) (:domain courier)
           (:objects red blue - van box bag - parcel a b c - town)
           (:init (parked red a) (parked blue a) (waits box a) (waits bag a)
             (= (fuel red) 30) (= (fuel blue) 30) (= (burnt) 0)
             (= (way a b) 10) (= (way b a) 10) (= (way a c) 10) (= (way c a) 10)
             (= (way b c) 10) (= (way c b) 10))
           (:goal (and {goal})) (:metric {metric}))"
    );
    Task::new(COURIER, &problem, rules)
}
