//! A plan of the narrative is a plan of the PDDL task.

mod examples;
mod random;

use talplan_pddl::Task;
use talplan_source::{Diagnostics, Sources};
use talplan_tal::{Narrative, OperatorId, Step, Tick};

/// Actions without parameters over a fixed vocabulary. `unset` and `(size b)` have no value.
struct Example {
    domain: String,
    problem: String,
}

/// An action's index, its start and its duration, in ticks.
type Occurrence = (usize, Tick, Tick);

impl Example {
    fn new(actions: &str, init: &str, goal: &str) -> Example {
        let domain = format!(
            "(define (domain d)
               (:requirements :adl :fluents :durative-actions :duration-inequalities
                              :timed-initial-literals :derived-predicates)
               (:types thing) (:constants a b - thing)
               (:predicates (yes) (no) (done) (big ?x - thing) (some))
               (:functions (one) (unset) (size ?x - thing))
               {actions})"
        );
        let problem = format!(
            "(define (problem p) (:domain d)
               (:init (yes) (big a) (= (one) 1) (= (size a) 1) {init}) (:goal {goal}))"
        );
        Example { domain, problem }
    }

    fn lower(&self) -> Result<(Task, Narrative), String> {
        let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
        let (domain, problem) = (sources.add("d", &self.domain), sources.add("p", &self.problem));
        let task = talplan_pddl::read_task(&sources, domain, problem, &mut diagnostics);
        let narrative =
            task.as_ref().and_then(|it| talplan_lower::lower(it, 0.001, &mut diagnostics));
        task.zip(narrative).ok_or_else(|| diagnostics.render(&sources, false))
    }
}

fn narrative_accepts(narrative: &Narrative, plan: &[Occurrence]) -> bool {
    let step = |&(index, start, duration): &Occurrence| Step {
        operator: OperatorId::new(index),
        args: Vec::new(),
        start,
        duration,
    };
    talplan_validate::execute(narrative, &plan.iter().map(step).collect::<Vec<_>>()).is_ok()
}

fn plan_text(narrative: &Narrative, plan: &[Occurrence]) -> String {
    let time = |ticks: Tick| ticks as f64 * narrative.clock.tick();
    let line = |&(index, start, duration): &Occurrence| {
        let bracket = if duration > 0 { format!("[{:.3}]", time(duration)) } else { String::new() };
        format!("{:.3}: ({}) {bracket}\n", time(start), narrative.operators[index].name)
    };
    plan.iter().map(line).collect()
}
