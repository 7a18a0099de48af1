//! `talplan plan`.

use talplan::{Error, Event};

use super::Command;
use crate::answer::Answer;
use crate::arguments::{RunArguments, SearchArguments, TaskArguments};
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  talplan plan domain.pddl problem.pddl --time-limit 10
  talplan plan domain.pddl problem.pddl --rules my.tal --optimize 5 -o best.plan
  talplan plan task.tal --format json";

/// Find a plan (the command when none is named)
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Plan {
    #[command(flatten)]
    task: TaskArguments,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    run: RunArguments,
}

impl Command for Plan {
    fn run_arguments(&self) -> RunArguments {
        self.run.clone()
    }

    fn run(&self, session: &Session) -> Result<Answer, Error> {
        let task = session.load(&self.task.loader())?;
        let plan = task.plan_with(&self.search.options(session), |event| {
            session.observe(event);
            if let (Event::Plan(plan), Some(_)) = (event, self.search.optimize) {
                session.save(&plan.clone().into());
            }
        })?;
        Ok(plan.into())
    }
}
