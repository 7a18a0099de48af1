//! `talplan translate`.

use talplan::Error;

use super::Command;
use crate::answer::Answer;
use crate::arguments::{RunArguments, TaskArguments};
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  talplan translate domain.pddl problem.pddl --no-rules
  talplan translate domain.pddl problem.pddl --rules my.tal -o task.tal";

/// Print the task as TAL, with its rules merged in
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Translate {
    #[command(flatten)]
    task: TaskArguments,
    #[command(flatten)]
    run: RunArguments,
}

impl Command for Translate {
    fn run_arguments(&self) -> RunArguments {
        self.run.clone()
    }

    fn run(&self, session: &Session) -> Result<Answer, Error> {
        let task = session.load(&self.task.loader())?;
        Ok(Answer { statistics: task.statistics().clone(), ..Answer::text(task.translate()?) })
    }
}
