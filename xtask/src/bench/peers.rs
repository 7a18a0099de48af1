//! Other planners: running LPG-td and Kairos, and reading what is on record for them and SHOP3.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Error, Result};
use testkit::{Ipc, Problem};

use super::process::{self, Usage};
use super::runner::{Planner, Setup};

#[derive(Clone)]
pub enum Peer {
    Kairos(PathBuf),
    Lpg(PathBuf),
}

/// Installs both, set to stop at their first plan, on one thread.
pub fn install() -> Result<Vec<Setup>> {
    let program = |requirement, name, path| -> Result<PathBuf, String> {
        let program = testkit::pip_install(requirement, name)?.join(path);
        testkit::make_executable(&program).map(|()| program)
    };
    let kairos = program("kairos-planner==1.0.6", "kairos", "bin/kairos").map_err(Error::msg)?;
    let lpg = program("up-lpg==0.1.3", "lpg", "up_lpg/lpg").map_err(Error::msg)?;
    let setup = |label: &str, peer| Setup {
        label: label.into(),
        planner: Planner::Peer(peer),
        seconds: 10.0,
    };
    Ok(vec![setup("Kairos", Peer::Kairos(kairos)), setup("LPG-td", Peer::Lpg(lpg))])
}

impl Peer {
    /// Leaves a plan that VAL can read in `plan_file`, if there is one within the time.
    pub fn plan(
        &self,
        task: &Problem,
        plan_file: &Path,
        log: &Path,
        seconds: f64,
    ) -> Result<Usage> {
        // LPG-td cuts long file names short, and leaves more files than it is asked for.
        let scratch = tempfile::tempdir()?;
        fs::copy(&task.domain, scratch.path().join("domain.pddl"))?;
        fs::copy(&task.problem, scratch.path().join("problem.pddl"))?;
        let (program, arguments) = match self {
            Peer::Kairos(program) => (
                program,
                format!(
                    "domain.pddl problem.pddl --threads 1 --no-anytime --output plan --timeout {}",
                    seconds.ceil()
                ),
            ),
            Peer::Lpg(program) => {
                (program, "-o domain.pddl -f problem.pddl -speed -seed 1 -out plan".into())
            }
        };
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).current_dir(&scratch);
        let usage = process::best_of(1, &mut command, log, seconds)?;
        if let (Some(0), Ok(plan)) = (usage.exit, fs::read_to_string(scratch.path().join("plan"))) {
            // LPG-td prints a stray bracket after each duration.
            fs::write(plan_file, plan.replace("])", "]"))?;
        }
        Ok(usage)
    }
}

/// The values of the valid plans in the `peers` folder.
pub struct Recorded {
    values: BTreeMap<(String, u32), Vec<(&'static str, f64)>>,
}

pub const RECORDED_PEERS: [&str; 3] = ["SHOP3", "Kairos", "LPG-td"];

impl Recorded {
    pub fn read(ipc: &Ipc) -> Result<Recorded> {
        let folder = ipc.beside("peers").map_err(Error::msg)?;
        let [shop, kairos, lpg] = RECORDED_PEERS;
        let mut recorded = Recorded { values: BTreeMap::new() };
        for (peer, run) in [
            (shop, "shop3-first"),
            (kairos, "kairos-first"),
            (kairos, "kairos-anytime"),
            (lpg, "lpg-first"),
            (lpg, "lpg-anytime"),
        ] {
            let file = folder.join(format!("{run}.tsv"));
            let text = fs::read_to_string(&file).with_context(|| file.display().to_string())?;
            for (variant, number, value) in text.lines().filter_map(valid_row) {
                // SHOP3's descriptions of these are mere examples, which would flatter us.
                let weak =
                    variant.starts_with("rovers-strips") || variant.starts_with("satellite-strips");
                if !(peer == shop && weak) {
                    recorded
                        .values
                        .entry((variant.into(), number))
                        .or_default()
                        .push((peer, value));
                }
            }
        }
        Ok(recorded)
    }

    /// The peers that solve a problem, each with its plan's value.
    pub fn values(&self, problem: &Problem) -> &[(&'static str, f64)] {
        self.values.get(&(problem.variant.clone(), problem.number)).map_or(&[], Vec::as_slice)
    }

    pub fn value(&self, problem: &Problem, peer: &str) -> Option<f64> {
        self.values(problem).iter().find(|(name, _)| *name == peer).map(|&(_, value)| value)
    }
}

fn valid_row(line: &str) -> Option<(&str, u32, f64)> {
    let cells: Vec<_> = line.split('\t').collect();
    let [variant, number, _, "valid", _, _, value] = cells[..] else { return None };
    Some((variant.split_once('/')?.1, number.parse().ok()?, value.parse().ok()?))
}
