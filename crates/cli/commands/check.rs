//! `talplan check`.

use talplan::Error;

use super::Command;
use crate::answer::{Answer, Body};
use crate::arguments::{RunArguments, TaskArguments};
use crate::exit::Status;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  talplan check domain.pddl
  talplan check domain.pddl problem.pddl --rules my.tal";

/// Report errors and warnings, and plan nothing
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    #[command(flatten)]
    task: TaskArguments,
    #[command(flatten)]
    run: RunArguments,
}

impl Command for Check {
    fn run_arguments(&self) -> RunArguments {
        self.run.clone()
    }

    fn run(&self, _: &Session) -> Result<Answer, Error> {
        let checked = self.task.loader().check()?;
        let (diagnostics, statistics) = (checked.warnings, checked.statistics);
        Ok(Answer { status: Status::Ok, body: Body::Nothing, diagnostics, statistics })
    }
}
