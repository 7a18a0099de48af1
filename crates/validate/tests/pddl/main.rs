//! The PDDL validator, beside real VAL wherever that can judge.

mod differences;
mod numbers;
mod probe;
mod reports;
mod simultaneity;
mod time;

use talplan_pddl::{Task, read_task};
use talplan_plan::Plan;
use talplan_source::{Diagnostics, Sources};

fn load(domain: &str, problem: &str, plan: &str) -> (Sources, Task, Plan) {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let (domain, problem) = (sources.add("domain", domain), sources.add("problem", problem));
    let plan = sources.add("plan", plan);
    let task = read_task(&sources, domain, problem, &mut diagnostics);
    let plan = talplan_plan::read(&sources, plan, &mut diagnostics);
    let (task, plan) = task.zip(plan).unwrap_or_else(|| panic!("{diagnostics:#?}"));
    (sources, task, plan)
}
