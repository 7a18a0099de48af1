//! `talplan explain`.

use std::path::{Path, PathBuf};

use talplan::internals::{self, Parts};
use talplan::{Error, Task};
use talplan_explain::{Explanation, Failure, Inquiry, Question, Settings};
use talplan_source::{Diagnostics, Sources};

use super::{Command, bad_input};
use crate::answer::{Answer, Body};
use crate::arguments::{RunArguments, TaskArguments};
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  talplan explain domain.pddl problem.pddl --rules my.tal
      What each rule refuses and costs, and what is in the way if there is no plan
  talplan explain domain.pddl problem.pddl --rules my.tal --why-not \"(fly plane1 city0)\" --at 20
      Why that action does not start at that time
  talplan explain domain.pddl problem.pddl --rules my.tal --plan good.plan
      Which rules a good plan breaks, and where";

/// Say what the rules did, and why there is no plan
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Explain {
    #[command(flatten)]
    task: TaskArguments,
    #[command(flatten)]
    asked: Asked,
    #[command(flatten)]
    run: RunArguments,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Questions")]
struct Asked {
    /// Why this action does not start; its leading arguments suffice
    #[arg(long, value_name = "ACTION")]
    why_not: Option<String>,
    /// The time for --why-not, as in a plan [default: 0, or the furthest point if there is no plan]
    #[arg(long, value_name = "TIME", requires = "why_not", allow_negative_numbers = true)]
    at: Option<f64>,
    /// Which rules this plan breaks, hints too; nothing is searched
    #[arg(long, value_name = "FILE", conflicts_with_all = ["why_not", "trace", "effort", "sequential"])]
    plan: Option<PathBuf>,
    /// List the first N moves of the search [default: 200]
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "200")]
    trace: Option<usize>,
    /// Search and count N times as long
    #[arg(long, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    effort: u16,
    /// One action at a time
    #[arg(long)]
    sequential: bool,
}

impl Command for Explain {
    fn run_arguments(&self) -> RunArguments {
        self.run.clone()
    }

    fn run(&self, session: &Session) -> Result<Answer, Error> {
        let (task, explanation) = match &self.asked.plan {
            Some(path) => self.audit(path, session)?,
            None => self.search(session)?,
        };
        let (body, statistics) = (Body::Explanation(explanation.into()), task.statistics().clone());
        Ok(Answer { body, statistics, ..Answer::text("") })
    }
}

impl Explain {
    fn search(&self, session: &Session) -> Result<(&'static Task, Explanation), Error> {
        let task = session.load(&self.task.loader())?;
        let Parts { narrative, sources, .. } = internals::parts(task);
        let question = match &self.asked.why_not {
            Some(action) => {
                Some(Question::read(narrative, action, self.asked.at).map_err(bad_input)?)
            }
            None => None,
        };
        match self.inquiry(task, session).explain(question.as_ref()) {
            Ok(explanation) => Ok((task, explanation)),
            Err(Failure::Interrupted(reason)) => Err(internals::interrupted(reason)),
            Err(Failure::Input(error)) => {
                let mut diagnostics = Diagnostics::new();
                diagnostics.push(error);
                Err(internals::input_error(&diagnostics, sources))
            }
        }
    }

    fn audit(&self, path: &Path, session: &Session) -> Result<(&'static Task, Explanation), Error> {
        let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
        let file = sources.load(path).map_err(bad_input)?;
        let plan = talplan_plan::read(&sources, file, &mut diagnostics);
        let plan = plan.ok_or_else(|| internals::input_error(&diagnostics, &sources))?;
        // Another planner's times need not fall on our ticks.
        let tick = plan.tick_needed(self.task.rules.epsilon);
        let task = session.load(&self.task.loader().epsilon(tick))?;
        let steps = plan.to_steps(internals::parts(task).narrative, &mut diagnostics);
        let steps = steps.ok_or_else(|| internals::input_error(&diagnostics, &sources))?;
        Ok((task, self.inquiry(task, session).audit(&steps)))
    }

    fn inquiry<'t>(&self, task: &'t Task, session: &Session) -> Inquiry<'t> {
        let Parts { narrative, sources, .. } = internals::parts(task);
        let settings = Settings {
            sequential: self.asked.sequential,
            effort: self.asked.effort.into(),
            deadline: self.run.time_limit.map(|limit| internals::after(session.started, limit / 8)),
            trace: self.asked.trace,
            interrupt: internals::interrupt(&session.cancel).clone(),
        };
        Inquiry::new(narrative, sources, settings)
    }
}
