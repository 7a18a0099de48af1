//! `cargo xtask`: the commands for working on talplan.

mod bench;
mod checks;
mod generate;
mod install;
mod shell;
mod tools;

use std::path::PathBuf;

use anyhow::{Error, Result, ensure};
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "The commands for working on talplan")]
enum Task {
    /// Set up what the tests need, and run them all
    Test,
    /// Check the formatting and lints of the Rust, Python and JavaScript sources
    Lint,
    /// Have VAL judge a plan, installing VAL if need be
    Val {
        domain: PathBuf,
        problem: PathBuf,
        plan: PathBuf,
        #[arg(short, long, default_value_t = 0.001)]
        tolerance: f64,
    },
    /// Print a random problem for one of the competition's domain files
    Generate(generate::Request),
    /// Measure time, memory and plan quality
    Bench(bench::Options),
    /// Feed mutated files to a reader: pddl, tal, overlay or plan
    #[command(disable_help_flag = true)]
    Fuzz {
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Install talplan outside the checkout, and plan with it
    InstallCheck {
        /// [default: all of them]
        ways: Vec<install::Way>,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Test => checks::test(),
        Task::Lint => checks::lint(),
        Task::Val { domain, problem, plan, tolerance } => {
            let val = testkit::Val::install().map_err(Error::msg)?.with_tolerance(tolerance);
            let verdict = val.check_file(&domain, &problem, &plan);
            print!("{}", verdict.output);
            ensure!(verdict.valid, "VAL does not accept the plan");
            Ok(())
        }
        Task::Generate(request) => request.write_to(std::io::stdout().lock()),
        Task::Bench(options) => bench::run(&options),
        Task::Fuzz { arguments } => {
            shell::run(shell::cargo("run --quiet --package fuzz --").args(arguments))
        }
        Task::InstallCheck { ways } => install::check(&ways),
    }
}
