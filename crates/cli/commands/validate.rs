//! `talplan validate`.

use std::path::PathBuf;

use talplan::Error;
use talplan_source::Diagnostic;

use super::{Command, bad_input};
use crate::answer::{Answer, Body};
use crate::arguments::{RuleArguments, RunArguments, TaskArguments};
use crate::exit::Status;
use crate::session::Session;

const USAGE: &str = "\
talplan validate [OPTIONS] <DOMAIN> <PROBLEM> <PLAN>
       talplan validate [OPTIONS] <TASK.tal> <PLAN>";

const EXAMPLES: &str = "\
Examples:
  talplan validate domain.pddl problem.pddl found.plan
  talplan validate domain.pddl problem.pddl found.plan --rules my.tal --epsilon 0.01";

/// Check any planner's plan; with --rules, against each #control too
#[derive(clap::Args)]
#[command(override_usage = USAGE, after_help = EXAMPLES)]
pub struct Validate {
    /// The task's files, and then the plan
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    rules: RuleArguments,
    #[command(flatten)]
    run: RunArguments,
}

impl Command for Validate {
    fn run_arguments(&self) -> RunArguments {
        self.run.clone()
    }

    fn run(&self, _: &Session) -> Result<Answer, Error> {
        let is_pddl = |file: &PathBuf| file.extension().is_some_and(|it| it == "pddl");
        let (domain, problem, plan) = match self.files.as_slice() {
            [domain, problem, plan] => (domain.clone(), Some(problem.clone()), plan.clone()),
            [task, plan] if !is_pddl(task) => (task.clone(), None, plan.clone()),
            _ => {
                let message =
                    "`validate` takes a domain, a problem and a plan, or a TAL task and a plan";
                return Err(bad_input(Diagnostic::error(message)));
            }
        };
        let task = TaskArguments { domain, problem, rules: self.rules.clone() };
        let verdict = task.loader().validate(plan)?;
        Ok(Answer {
            status: if verdict.valid { Status::Valid } else { Status::Invalid },
            diagnostics: verdict.diagnostics.clone(),
            statistics: verdict.statistics.clone(),
            body: Body::Verdict(verdict.into()),
        })
    }
}
