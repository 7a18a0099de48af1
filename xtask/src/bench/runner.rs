//! Runs a planner on each job, has the plan judged, and keeps the figures.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use anyhow::{Error, Result};
use testkit::{Ipc, Problem, Val, Variant, Verdict};

use super::peers::Peer;
use super::process::{self, Usage, number_after};
use super::{Options, Suite};
use crate::shell;

/// How long a planner may overstay its limit before it is killed.
const GRACE_SECONDS: f64 = 2.0;
const JUDGE_SECONDS: f64 = 120.0;

pub struct Runner<'a> {
    pub options: &'a Options,
    pub ipc: Ipc,
    pub binary: PathBuf,
    val: Val,
    /// The current suite's folder under `target/bench`.
    pub folder: PathBuf,
    faults: Mutex<Vec<String>>,
}

/// One way of planning, to be tried on many problems.
#[derive(Clone)]
pub struct Setup {
    /// Names it in the printed lines and in the folder of plans.
    pub label: String,
    pub planner: Planner,
    pub seconds: f64,
}

#[derive(Clone)]
pub enum Planner {
    /// With these arguments.
    Talplan(Vec<String>),
    Peer(Peer),
}

#[derive(Clone, Debug)]
pub struct Record {
    pub problem: Problem,
    pub usage: Usage,
    pub nodes: Option<f64>,
    /// Present if there was a plan, valid or not.
    pub plan: Option<Judged>,
}

#[derive(Clone, Debug)]
pub struct Judged {
    pub valid: bool,
    pub actions: usize,
    /// How many different start times there are: the parallel steps of a STRIPS plan.
    pub steps: usize,
    pub value: Option<f64>,
    /// `None` if the plan is beyond VAL, and `talplan validate` judged it.
    pub val_seconds: Option<f64>,
}

impl Setup {
    pub fn talplan(label: &str, arguments: &[&str]) -> Setup {
        let arguments = arguments.iter().map(|&argument| argument.into()).collect();
        Setup { label: label.into(), planner: Planner::Talplan(arguments), seconds: 10.0 }
    }
}

impl Record {
    pub fn valid(&self) -> Option<&Judged> {
        self.plan.as_ref().filter(|plan| plan.valid)
    }

    pub fn status(&self) -> String {
        match (&self.plan, self.usage.exit) {
            (Some(plan), _) => if plan.valid { "valid" } else { "INVALID" }.into(),
            (None, Some(code)) => format!("exit-{code}"),
            (None, None) => "killed".into(),
        }
    }

    /// The figures of `COLUMNS`, after the setup's label.
    fn cells(&self) -> [String; 11] {
        let plan = self.plan.as_ref();
        let optional = |number: Option<f64>| number.map_or("-".into(), |number| number.to_string());
        [
            self.problem.variant.clone(),
            self.problem.number.to_string(),
            self.status(),
            format!("{:.4}", self.usage.seconds),
            format!("{:.4}", self.usage.cpu_seconds),
            format!("{:.1}", self.usage.megabytes),
            optional(self.nodes),
            optional(plan.map(|plan| plan.actions as f64)),
            optional(plan.map(|plan| plan.steps as f64)),
            optional(plan.and_then(|plan| plan.value)),
            plan.and_then(|plan| plan.val_seconds).map_or("-".into(), |time| format!("{time:.4}")),
        ]
    }
}

const COLUMNS: &str =
    "setup\tvariant\tproblem\tstatus\tseconds\tcpu\tMB\tnodes\tactions\tsteps\tvalue\tVAL-seconds";

impl<'a> Runner<'a> {
    pub fn new(options: &'a Options) -> Result<Runner<'a>> {
        Ok(Runner {
            options,
            ipc: Ipc::find().map_err(Error::msg)?,
            val: Val::install().map_err(Error::msg)?,
            binary: options.binary.clone().map_or_else(shell::release_build, Ok)?,
            folder: PathBuf::new(),
            faults: Mutex::default(),
        })
    }

    pub fn begin(&mut self, suite: Suite) -> Result<()> {
        self.folder = testkit::root().join("target/bench").join(suite.name());
        fs::create_dir_all(&self.folder)?;
        println!("{COLUMNS}");
        Ok(fs::write(self.folder.join("results.tsv"), format!("{COLUMNS}\n"))?)
    }

    /// The runs in which talplan crashed or printed an invalid plan.
    pub fn faults(self) -> Vec<String> {
        self.faults.into_inner().expect("no thread panicked")
    }

    /// The suite's variants that the options select.
    pub fn variants(&self, suite: Suite) -> Vec<Variant> {
        let mut variants = self.ipc.variants();
        variants.retain(|variant| suite.covers(variant) && self.options.selects(&variant.name));
        variants
    }

    /// The problems that the options select, among every `stride`th.
    pub fn problems(&self, variant: &Variant, stride: u32) -> Vec<Problem> {
        let mut problems = variant.problems();
        problems.retain(|problem| {
            problem.number.is_multiple_of(stride)
                && problem.number.is_multiple_of(self.options.every)
        });
        problems
    }

    /// One record for each problem, in their order.
    pub fn run_all(&self, setup: &Setup, problems: &[Problem]) -> Result<Vec<Record>> {
        let queue = Mutex::new(problems.iter().enumerate());
        let next = || queue.lock().expect("no thread panicked").next();
        let work = || {
            let numbered = |(index, problem)| (index, self.run(setup, problem));
            std::iter::from_fn(next).map(numbered).collect::<Vec<_>>()
        };
        let mut records: Vec<_> = std::thread::scope(|scope| {
            let workers: Vec<_> =
                (0..self.options.jobs.max(1)).map(|_| scope.spawn(work)).collect();
            workers.into_iter().flat_map(|worker| worker.join().expect("no panic")).collect()
        });
        records.sort_by_key(|&(index, _)| index);
        records.into_iter().map(|(_, record)| record).collect()
    }

    pub fn run(&self, setup: &Setup, problem: &Problem) -> Result<Record> {
        let folder = self.folder.join(&setup.label).join(&problem.variant);
        fs::create_dir_all(&folder)?;
        let plan_file = folder.join(format!("{}.plan", problem.number));
        let _ = fs::remove_file(&plan_file);
        let usage = self.plan(setup, problem, &plan_file)?;
        let plan = plan_file.is_file().then(|| self.judge(problem, &plan_file)).transpose()?;
        let nodes = number_after(&usage.output, "\nnodes:");
        let record = Record { problem: problem.clone(), usage, nodes, plan };
        self.log(setup, &record)?;
        Ok(record)
    }

    fn plan(&self, setup: &Setup, problem: &Problem, plan_file: &Path) -> Result<Usage> {
        let seconds = self.options.time_limit.unwrap_or(setup.seconds);
        let log = plan_file.with_extension("log");
        let arguments = match &setup.planner {
            Planner::Peer(peer) => return peer.plan(problem, plan_file, &log, seconds),
            Planner::Talplan(arguments) => arguments,
        };
        let mut talplan = Command::new(&self.binary);
        talplan.arg("plan").args([&problem.domain, &problem.problem]).arg("-o").arg(plan_file);
        talplan.args(["--stats", "--time-limit", &seconds.to_string()]);
        talplan.args(arguments).args(&self.options.planner_arguments);
        process::best_of(self.options.runs, &mut talplan, &log, seconds + GRACE_SECONDS)
    }

    fn judge(&self, problem: &Problem, plan_file: &Path) -> Result<Judged> {
        let text = fs::read_to_string(plan_file)?;
        let lines = text.lines().map(str::trim).filter(|line| !line.starts_with(';'));
        let mut starts: Vec<_> = lines.filter_map(|line| Some(line.split_once('(')?.0)).collect();
        let actions = starts.len();
        starts.dedup();
        let steps = starts.len();

        let files = [&problem.domain, &problem.problem, plan_file];
        let log = plan_file.with_extension("verdict");
        if actions < Val::STEP_LIMIT {
            let mut val = self.val.command();
            let usage = process::best_of(self.options.runs, val.args(files), &log, JUDGE_SECONDS)?;
            if usage.seconds < JUDGE_SECONDS {
                let Verdict { valid, value, .. } = Verdict::read(usage.output);
                return Ok(Judged {
                    valid,
                    actions,
                    steps,
                    value,
                    val_seconds: Some(usage.seconds),
                });
            }
        }
        let mut validate = Command::new(&self.binary);
        let usage = process::best_of(1, validate.arg("validate").args(files), &log, JUDGE_SECONDS)?;
        let value = number_after(&usage.output, "metric:");
        Ok(Judged { valid: usage.exit == Some(0), actions, steps, value, val_seconds: None })
    }

    fn log(&self, setup: &Setup, record: &Record) -> Result<()> {
        let line = format!("{}\t{}\n", setup.label, record.cells().join("\t"));
        print!("{line}");
        let mut results = File::options().append(true).open(self.folder.join("results.tsv"))?;
        results.write_all(line.as_bytes())?;
        let invalid = record.plan.as_ref().is_some_and(|plan| !plan.valid);
        let crashed = matches!(record.usage.exit, None | Some(70 | 101));
        if matches!(setup.planner, Planner::Talplan(_)) && (invalid || crashed) {
            self.faults.lock().expect("no thread panicked").push(line.trim_end().into());
        }
        Ok(())
    }
}
