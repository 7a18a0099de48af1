//! Running the program, and the small tasks that several tests use.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::Duration;

use tempfile::TempDir;

pub const DOMAIN: &str = "pddl/warehouse/domain.pddl";
pub const SMALL: &str = "pddl/warehouse/small.pddl";
pub const MEDIUM: &str = "pddl/warehouse/medium.pddl";
pub const LARGE: &str = "pddl/warehouse/large.pddl";
pub const RULES: &str = "pddl/warehouse/rules.tal";

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_talplan");

/// Only so that a hang fails, instead of stopping the suite.
pub const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs the program from the top of the checkout.
pub fn talplan<S: AsRef<OsStr>>(arguments: impl IntoIterator<Item = S>) -> Run {
    let mut command = Command::new(PROGRAM);
    command.args(arguments);
    run(command)
}

pub fn run(command: Command) -> Run {
    assert_cmd::Command::from_std(command).timeout(PATIENCE).output().unwrap().into()
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    /// The output of a run that must have succeeded without a word on standard error.
    #[track_caller]
    pub fn quiet_success(self) -> String {
        assert!(self.code == Some(0) && self.stderr.is_empty(), "{self:#?}");
        self.stdout
    }

    /// Checks that it ended with this code and said these things.
    #[track_caller]
    pub fn assert_ends(&self, code: i32, phrases: &[&str]) {
        assert_eq!(self.code, Some(code), "{self:#?}");
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no {phrase:?} in {self:#?}");
        }
    }
}

/// The lines of a plan that are not comments.
pub fn steps(plan: &str) -> Vec<&str> {
    plan.lines().filter(|line| !line.starts_with(';') && !line.trim().is_empty()).collect()
}

/// Has VAL judge a plan, and compares the metric that the plan states with VAL's.
#[track_caller]
pub fn assert_valid(domain: impl AsRef<Path>, problem: impl AsRef<Path>, plan: &str) {
    let Some(val) = testkit::val() else { return };
    let verdict = val.check(domain.as_ref(), problem.as_ref(), plan);
    assert!(verdict.valid, "{}\n{plan}\n{}", problem.as_ref().display(), verdict.output);
    if let Some(stated) = plan.lines().find_map(|line| line.split_once(", metric: ")) {
        let (ours, theirs) = (stated.1.parse::<f64>().unwrap(), verdict.value.unwrap());
        // VAL prints six digits.
        assert!((ours - theirs).abs() <= 1e-5 * ours.abs(), "VAL says {theirs}:\n{plan}");
    }
}

/// A temporary folder for a test's own files.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    pub fn write(&self, name: &str, text: &str) -> String {
        std::fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    pub fn files(&self) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into()).collect()
    }

    /// A task that no search finishes: lamps switch in pairs, so never is just one of them on.
    pub fn endless_task(&self) -> [String; 2] {
        let domain = "(define (domain lamps) (:requirements :adl) (:predicates (on ?lamp))
            (:action switch :parameters (?a ?b) :precondition (not (= ?a ?b))
              :effect (and (when (on ?a) (not (on ?a))) (when (not (on ?a)) (on ?a))
                           (when (on ?b) (not (on ?b))) (when (not (on ?b)) (on ?b)))))";
        let lamps: String = (1..60).map(|number| format!(" l{number}")).collect();
        let others: String = (1..60).map(|number| format!(" (not (on l{number}))")).collect();
        let problem = format!(
            "(define (problem odd) (:domain lamps) (:objects l0{lamps}) (:init)
               (:goal (and (on l0){others})))"
        );
        [self.write("lamps.pddl", domain), self.write("odd.pddl", &problem)]
    }
}

/// The domain and the problem of one of `tests/cases`.
pub fn case(name: &str) -> [String; 2] {
    ["domain", "problem"].map(|file| format!("tests/cases/{name}/{file}.pddl"))
}
