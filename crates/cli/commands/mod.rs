//! The commands, one to a file, and the choice among them.

mod check;
mod explain;
mod manual;
mod plan;
mod rules;
mod translate;
mod validate;
mod view;

use std::ffi::OsString;
use std::path::Path;

use clap::{CommandFactory, Parser};
use talplan::{Error, ErrorKind, internals};
use talplan_source::Diagnostic;

use crate::answer::Answer;
use crate::arguments::{Format, RunArguments};
use crate::exit;
use crate::session::Session;

pub trait Command: Send + Sync {
    /// Where the result goes, and the limits.
    fn run_arguments(&self) -> RunArguments {
        RunArguments::default()
    }

    /// Does the work, on a deep stack. The supervisor may end the process meanwhile.
    fn run(&self, session: &Session) -> Result<Answer, Error>;
}

const EXAMPLES: &str = "\
Examples:
  talplan domain.pddl problem.pddl
      Plan, with the bundled rules for that domain if there are any
  talplan plan domain.pddl problem.pddl --rules my.tal --optimize 5 -o best.plan
      Plan under your own rules, and keep improving for five seconds
  talplan check domain.pddl problem.pddl --rules my.tal
      Look for mistakes, and plan nothing
  talplan explain domain.pddl problem.pddl --rules my.tal
      See what each rule does, and why there is no plan
  talplan validate domain.pddl problem.pddl best.plan
      Check any planner's plan";

/// A temporal planner for PDDL2.1 that takes control rules in Temporal Action Logic
#[derive(Parser)]
#[command(name = "talplan", version, after_help = format!("{EXAMPLES}\n\n{}", exit::CODES))]
#[command(override_usage = "talplan [OPTIONS] <DOMAIN> <PROBLEM>\n       talplan <COMMAND> ...")]
#[command(args_override_self = true, max_term_width = 100)]
enum Talplan {
    Plan(plan::Plan),
    Check(check::Check),
    Translate(translate::Translate),
    Validate(validate::Validate),
    Explain(explain::Explain),
    View(view::View),
    #[command(subcommand)]
    Rules(rules::Rules),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// Exits if the arguments are wrong, or ask for help.
pub fn parse() -> Box<dyn Command> {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if implies_plan(words.get(1..).unwrap_or_default()) {
        words.insert(1, "plan".into());
    }
    match Talplan::try_parse_from(&words) {
        Ok(Talplan::Plan(command)) => Box::new(command),
        Ok(Talplan::Check(command)) => Box::new(command),
        Ok(Talplan::Translate(command)) => Box::new(command),
        Ok(Talplan::Validate(command)) => Box::new(command),
        Ok(Talplan::Explain(command)) => Box::new(command),
        Ok(Talplan::View(command)) => Box::new(command),
        Ok(Talplan::Rules(command)) => Box::new(command),
        Ok(Talplan::Completions(command)) => Box::new(command),
        Ok(Talplan::Man(command)) => Box::new(command),
        Err(error) if error.use_stderr() && asks_for_json(&words) => {
            Box::new(Misuse(error.to_string()))
        }
        Err(error) => error.exit(),
    }
}

/// Whether the arguments start with a file or an option of `plan`, as other programs call a planner.
/// A bare word that names no file is left for clap to take as a command, or as a misspelt one.
fn implies_plan(arguments: &[OsString]) -> bool {
    let Some(first) = arguments.first() else { return false };
    let word = first.to_string_lossy();
    if ["help", "-h", "--help", "-V", "--version"].contains(&&*word) {
        return false;
    }
    let is_bare = !word.starts_with('-') && !word.contains(['.', '/', '\\']);
    !is_bare || Path::new(first).exists() && Talplan::command().find_subcommand(first).is_none()
}

fn asks_for_json(words: &[OsString]) -> bool {
    words.iter().any(|word| word == "--format=json")
        || words.windows(2).any(|pair| pair == ["--format", "json"])
}

/// Wrong arguments, to be reported as JSON like any other failure.
struct Misuse(String);

impl Command for Misuse {
    fn run_arguments(&self) -> RunArguments {
        RunArguments { format: Some(Format::Json), ..RunArguments::default() }
    }

    fn run(&self, _: &Session) -> Result<Answer, Error> {
        let message = self.0.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        Err(bad_input(Diagnostic::error(message).note("for more information, try `--help`")))
    }
}

fn bad_input(diagnostic: Diagnostic) -> Error {
    internals::error(ErrorKind::BadInput, diagnostic)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arguments_are_consistent() {
        Talplan::command().debug_assert();
    }
}
