//! The groups of arguments that commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use talplan::{Loader, Options, Search};

use crate::session::Session;

// Clap would take a doc comment on a group as the description of each command that has it.
#[derive(Args, Clone)]
pub struct TaskArguments {
    /// The PDDL domain, or a whole task in TAL
    pub domain: PathBuf,
    /// The PDDL problem
    pub problem: Option<PathBuf>,
    #[command(flatten)]
    pub rules: RuleArguments,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Task")]
pub struct RuleArguments {
    /// An overlay of control rules, or a bundled pack; repeatable; replaces the automatic choice
    #[arg(long, value_name = "FILE|NAME", value_hint = clap::ValueHint::FilePath)]
    rules: Vec<PathBuf>,
    /// Choose no bundled pack
    #[arg(long)]
    no_rules: bool,
    /// The tick: the least time between dependent happenings; 0.01 suits VAL's default tolerance
    #[arg(long, value_name = "E", default_value_t = Loader::DEFAULT_EPSILON)]
    #[arg(allow_negative_numbers = true)]
    pub epsilon: f64,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Search")]
pub struct SearchArguments {
    /// Keep improving the plan until this long after the start
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub optimize: Option<Duration>,
    /// The kind of search
    #[arg(long, value_enum, default_value_t = SearchKind::Auto)]
    search: SearchKind,
    /// One action at a time
    #[arg(long)]
    sequential: bool,
    /// Without --optimize, the same input and seed give the same plan
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The most threads to search on [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<u16>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SearchKind {
    /// Depth-first where there are rules, with a heuristic where they are absent or weak
    Auto,
    /// TALplanner's search, with no clean-up of the plan
    Dfs,
    /// Heuristic search alone
    BestFirst,
}

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Output and limits")]
pub struct RunArguments {
    /// Write the result here, atomically and only on success
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The form of the result [default: ipc]
    #[arg(long, value_enum)]
    pub format: Option<Format>,
    /// For the whole run; the best plan so far is the result
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// Likewise, on resident memory
    #[arg(long, value_name = "MB", value_parser = megabytes, allow_negative_numbers = true)]
    pub memory_limit: Option<usize>,
    /// Print the time of each phase and the size of the search, on standard error
    #[arg(long)]
    pub stats: bool,
    /// Print no warnings and no progress line
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Plain text: plans as the competitions and VAL have them
    Ipc,
    /// Plans as PlanSys2, ROSPlan and VS Code read them from POPF
    Popf,
    /// One object, for failures too
    Json,
}

impl TaskArguments {
    pub fn loader(&self) -> Loader {
        let RuleArguments { rules, no_rules, epsilon } = &self.rules;
        let loader = Loader::new(&self.domain).epsilon(*epsilon);
        let loader = self.problem.iter().fold(loader, Loader::problem);
        let loader = rules.iter().fold(loader, Loader::rules);
        if *no_rules { loader.no_rules() } else { loader }
    }
}

impl SearchArguments {
    /// For a search that starts now.
    pub fn options(&self, session: &Session) -> Options {
        let options = Options::new()
            .search(match self.search {
                SearchKind::Auto => Search::Auto,
                SearchKind::Dfs => Search::DepthFirst,
                SearchKind::BestFirst => Search::BestFirst,
            })
            .sequential(self.sequential)
            .seed(self.seed)
            .threads(self.threads.map_or(0, usize::from))
            .cancel(&session.cancel);
        match self.optimize {
            Some(until) => options.optimize(until.saturating_sub(session.started.elapsed())),
            None => options,
        }
    }
}

impl RunArguments {
    /// A link named `popf` stands in for POPF where a program allows no arguments to be added.
    pub fn format(&self) -> Format {
        let program = std::env::args_os().next().map(PathBuf::from);
        let is_popf = program.is_some_and(|path| path.file_stem().is_some_and(|it| it == "popf"));
        self.format.unwrap_or(if is_popf { Format::Popf } else { Format::Ipc })
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// In bytes.
fn megabytes(text: &str) -> Result<usize, &'static str> {
    let megabytes = text.parse::<f64>().ok().filter(|&megabytes| megabytes > 0.0);
    let megabytes = megabytes.ok_or("expected a positive number of megabytes, such as 2000")?;
    Ok((megabytes * f64::from(1 << 20)) as usize)
}
