//! `talplan view`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use talplan::internals::{self, Parts};
use talplan::{Error, Event, Task};
use talplan_source::{Diagnostic, Diagnostics, Sources};
use talplan_view::{Replay, Scene, Server};

use super::{Command, bad_input};
use crate::answer::Answer;
use crate::arguments::{RuleArguments, RunArguments, SearchArguments, TaskArguments};
use crate::session::Session;

const USAGE: &str = "\
talplan view [OPTIONS] <DOMAIN> <PROBLEM> [PLAN] -o <FILE.html>
       talplan view [OPTIONS] <TASK.tal> [PLAN] -o <FILE.html>
       talplan view [OPTIONS] <DOMAIN> <PROBLEM> --live";

const EXAMPLES: &str = "\
Examples:
  talplan view domain.pddl problem.pddl -o plan.html
      Find a plan, and draw it
  talplan view domain.pddl problem.pddl found.plan -o plan.html
      Draw any planner's plan, and mark where it fails if it does
  talplan view domain.pddl problem.pddl --rules my.tal --live
      Step through the search in a browser, and see what each rule refuses";

/// Write a plan as an animated picture, in one HTML file
#[derive(clap::Args)]
#[command(override_usage = USAGE, after_help = EXAMPLES)]
pub struct View {
    /// The task's files, and then the plan if there is one already
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Serve the depth-first search to a browser on this machine, until interrupted
    #[arg(long, conflicts_with_all = ["output", "format", "optimize", "search"])]
    live: bool,
    /// The port for --live [default: any that is free]
    #[arg(long, value_name = "N", requires = "live")]
    port: Option<u16>,
    #[command(flatten)]
    rules: RuleArguments,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    run: RunArguments,
}

impl Command for View {
    fn run_arguments(&self) -> RunArguments {
        self.run.clone()
    }

    fn run(&self, session: &Session) -> Result<Answer, Error> {
        let (task, plan) = self.task_and_plan()?;
        if self.live {
            if plan.is_some() {
                return Err(bad_input(Diagnostic::error(
                    "`--live` follows a search, and takes no plan",
                )));
            }
            return self.follow(session.load(&task.loader())?, session);
        }
        if self.run.output.is_none() && std::io::stdout().is_terminal() {
            let error = Diagnostic::error("the picture is a web page, and needs a file to go in");
            return Err(bad_input(error.note("add `-o plan.html`, and open that in a browser")));
        }
        let task = session.load(&task.loader())?;
        let parts = internals::parts(task);
        let (replay, answer) = match plan {
            Some(path) => self.replay_file(parts, path)?,
            None => self.plan(task, session)?,
        };
        let scene = Scene::new(parts.narrative, parts.sources, &replay);
        let scene = scene.map_err(|error| internals::input_error(&only(error), parts.sources))?;
        Ok(Answer { body: Answer::text(scene.to_html()).body, ..answer })
    }
}

impl View {
    fn task_and_plan(&self) -> Result<(TaskArguments, Option<&Path>), Error> {
        let is_tal = |file: &PathBuf| file.extension().is_some_and(|it| it == "tal");
        let (domain, problem, plan) = match self.files.as_slice() {
            [task] => (task, None, None),
            [task, plan] if is_tal(task) => (task, None, Some(plan)),
            [domain, problem] => (domain, Some(problem), None),
            [domain, problem, plan] => (domain, Some(problem), Some(plan)),
            _ => {
                let message = "`view` takes a domain and a problem, or a TAL task, and one plan";
                return Err(bad_input(Diagnostic::error(message)));
            }
        };
        let (domain, problem, rules) = (domain.clone(), problem.cloned(), self.rules.clone());
        Ok((TaskArguments { domain, problem, rules }, plan.map(PathBuf::as_path)))
    }

    fn plan(&self, task: &Task, session: &Session) -> Result<(Replay, Answer), Error> {
        // The session is told of no plan, which it would write in place of the page at a limit.
        let plan = task.plan_with(&self.search.options(session), |event| {
            if !matches!(event, Event::Plan(_)) {
                session.observe(event);
            }
        })?;
        let Parts { pddl, narrative, .. } = internals::parts(task);
        let (steps, named) = internals::steps(&plan);
        let replay = match pddl {
            Some(pddl) => Replay::of_pddl_plan(pddl, narrative, named, self.rules.epsilon),
            None => Replay::of_steps(narrative, steps),
        };
        Ok((replay, plan.into()))
    }

    /// Never succeeds: it goes on until a signal or a limit ends the run.
    fn follow(&self, task: &Task, session: &Session) -> Result<Answer, Error> {
        let port = self.port.unwrap_or(0);
        let unavailable =
            |error| Diagnostic::error(format!("cannot listen on port {port}: {error}"));
        let server = Server::bind(port).map_err(unavailable).map_err(bad_input)?;
        let Parts { narrative, sources, .. } = internals::parts(task);
        let options = internals::planner_options(&self.search.options(session));
        let announce = || _ = writeln!(std::io::stdout(), "{}", server.url());
        let error = server.follow(narrative, sources, &options, announce);
        Err(internals::input_error(&only(error), sources))
    }

    /// An invalid plan is drawn too, with a warning.
    fn replay_file(&self, parts: Parts, path: &Path) -> Result<(Replay, Answer), Error> {
        let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
        let file = sources.load(path).map_err(bad_input)?;
        let plan = talplan_plan::read(&sources, file, &mut diagnostics);
        let replay = plan.and_then(|plan| match parts.pddl {
            Some(pddl) => {
                Some(Replay::of_pddl_plan(pddl, parts.narrative, &plan, self.rules.epsilon))
            }
            None => Some(Replay::of_steps(
                parts.narrative,
                &plan.to_steps(parts.narrative, &mut diagnostics)?,
            )),
        });
        let replay = replay.ok_or_else(|| internals::input_error(&diagnostics, &sources))?;
        if let Some(failure) = replay.failure() {
            diagnostics.push(Diagnostic::warning("the plan is invalid").note(failure));
        }
        let diagnostics = internals::resolve(&diagnostics, &sources);
        Ok((replay, Answer { diagnostics, ..Answer::text("") }))
    }
}

fn only(diagnostic: Diagnostic) -> Diagnostics {
    let mut diagnostics = Diagnostics::new();
    diagnostics.push(diagnostic);
    diagnostics
}
