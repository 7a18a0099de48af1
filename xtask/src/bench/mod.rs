//! `cargo xtask bench`: whole-process measurements, with every plan judged by VAL.
//!
//! A suite chooses jobs, the [`runner`] measures them, and the suite makes a table of the records.
//! Each problem's figures are printed as they come and kept under `target/bench/`, with its plan.

mod article;
mod competition;
mod ladder;
mod manual;
mod peers;
mod plot;
mod process;
mod quality;
mod runner;
mod scaling;
mod table;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use runner::Runner;
use table::Table;

const RUNS: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Suite {
    /// The 2002 hand-coded track, with the bundled packs
    HandCoded,
    /// The 2002 automatic track and the problems of 2000, with the bundled packs
    Automatic,
    /// Every fourth automatic problem of 2002, with no rules, on one thread
    #[value(name = "no-rules-2002")]
    NoRules2002,
    /// Every fifth problem of 2004 to 2011, with no rules, on one thread
    NoRulesLater,
    /// Generated problems, each ten times the one before
    Scaling,
    /// The same problems with every duration multiplied by 1,000
    Durations,
    /// The speed of reading and checking PDDL
    Reading,
    /// The article's rule sets against the bundled packs
    Article,
    /// One large problem under more and more rules, starting from none
    Ladder,
    /// Plan values against other planners', on the hand-coded problems that they solve
    Quality,
    /// The same on the automatic problems
    QualityAutomatic,
}

#[derive(Debug, clap::Args)]
pub struct Options {
    /// [default: all of them]
    suites: Vec<Suite>,
    /// Only variants whose name holds this text; repeatable
    #[arg(long, value_name = "VARIANT")]
    only: Vec<String>,
    /// Only problems whose number is a multiple of N
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    every: u32,
    /// Problems to run at once; more than one disturbs the times
    #[arg(long, value_name = "N", default_value_t = 1)]
    jobs: usize,
    /// Measure this program, instead of making a release build
    #[arg(long, value_name = "PATH")]
    binary: Option<PathBuf>,
    /// For each problem [default: 10, and 60 for generated problems]
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
    /// Take the best of this many runs, where a run lasts under a second
    #[arg(long, value_name = "N", default_value_t = RUNS)]
    runs: u32,
    /// In the quality suites, also measure `--optimize SECONDS`
    #[arg(long, value_name = "SECONDS")]
    optimize: Option<f64>,
    /// Measure `--optimize` only on problems whose number is a multiple of N
    #[arg(long, value_name = "N", default_value_t = 1, requires = "optimize", value_parser = clap::value_parser!(u32).range(1..))]
    optimize_every: u32,
    /// Run LPG-td and Kairos too, installing them from PyPI
    #[arg(long)]
    peers: bool,
    /// Rewrite these suites' tables and plots in docs/benchmarks.md
    #[arg(long, conflicts_with_all = ["only", "planner_arguments"])]
    write: bool,
    /// More arguments for talplan, as in `-- --rules FILE`
    #[arg(last = true)]
    planner_arguments: Vec<String>,
}

/// What a suite found.
struct Report {
    table: Table,
    plot: Vec<plot::Series>,
}

impl From<Table> for Report {
    fn from(table: Table) -> Report {
        Report { table, plot: Vec::new() }
    }
}

pub fn run(options: &Options) -> Result<()> {
    let suites = if options.suites.is_empty() { Suite::value_variants() } else { &options.suites };
    let mut runner = Runner::new(options)?;
    for &suite in suites {
        runner.begin(suite)?;
        let report = measure(suite, &runner)?;
        println!("\n## {}\n\n{}", suite.name(), report.table);
        if options.write {
            manual::update(suite, options, &report)?;
        }
    }
    let faults = runner.faults();
    ensure!(faults.is_empty(), "invalid plans or crashes:\n{}", faults.join("\n"));
    Ok(())
}

fn measure(suite: Suite, runner: &Runner) -> Result<Report> {
    match suite {
        Suite::HandCoded | Suite::Automatic => competition::with_packs(suite, runner),
        Suite::NoRules2002 | Suite::NoRulesLater => competition::without_rules(suite, runner),
        Suite::Scaling => scaling::sizes(runner).map(Report::from),
        Suite::Durations => scaling::durations(runner).map(Report::from),
        Suite::Reading => scaling::reading(runner).map(Report::from),
        Suite::Article => article::compare(runner).map(Report::from),
        Suite::Ladder => ladder::climb(runner).map(Report::from),
        Suite::Quality | Suite::QualityAutomatic => {
            quality::compare(suite, runner).map(Report::from)
        }
    }
}

impl Suite {
    fn name(self) -> String {
        self.to_possible_value().expect("no suite is hidden").get_name().to_owned()
    }

    /// Whether the suite draws on a variant of the competitions.
    fn covers(self, variant: &testkit::Variant) -> bool {
        let automatic = variant.name.ends_with("-automatic");
        match self {
            Suite::Automatic => automatic || variant.year == 2000,
            Suite::Article if variant.year == 2000 => true,
            Suite::NoRules2002 | Suite::QualityAutomatic => automatic,
            Suite::NoRulesLater => {
                variant.year > 2002 && variant.name != "storage-time-constraints"
            }
            _ => variant.name.ends_with("-hand-coded"),
        }
    }
}

impl Options {
    fn selects(&self, variant: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|text| variant.contains(text))
    }
}
