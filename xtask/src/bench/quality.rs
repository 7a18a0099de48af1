//! Plan values against other planners', as geometric means of ratios. Below 1, ours are better.

use std::fs;
use std::iter::once;

use anyhow::Result;
use testkit::Problem;

use super::Suite;
use super::competition::groups;
use super::peers::{RECORDED_PEERS, Recorded};
use super::runner::{Record, Runner, Setup};
use super::table::{Table, figure};

/// No one problem counts for more than this factor, and a problem that we fail counts for all of it.
const CAP: f64 = 4.0;

pub fn compare(suite: Suite, runner: &Runner) -> Result<Table> {
    let recorded = Recorded::read(&runner.ipc)?;
    let variants = runner.variants(suite);
    let problems = variants.iter().flat_map(|variant| runner.problems(variant, 1));
    let problems: Vec<_> =
        problems.filter(|problem| !recorded.values(problem).is_empty()).collect();

    let first = runner.run_all(&Setup::talplan("first", &[]), &problems)?;
    let mut parts = vec![Part::new(Some("Problems".into()), "First plan", first.clone())];
    if let Some(seconds) = runner.options.optimize {
        let (mut sample, every) = (first, runner.options.optimize_every);
        sample.retain(|record| record.problem.number.is_multiple_of(every));
        let optimized = optimize(runner, seconds, &sample)?;
        if every > 1 {
            let heading = format!("Sample: multiples of {every}");
            parts.push(Part::new(Some(heading), "Sample's first plan", sample));
        }
        parts.push(Part::new(None, &format!("`--optimize {seconds}`"), optimized));
    }

    let headings = parts.iter().flat_map(|part| part.headings.iter().map(String::as_str));
    let mut table = Table::new(once("Variant").chain(headings));
    for (name, rows) in groups(&problems) {
        let cells = parts.iter().flat_map(|part| part.cells(&problems[rows.clone()], &recorded));
        table.row(once(name).chain(cells));
    }
    Ok(table)
}

/// Plans the problems of these records again, improving each plan for that long.
fn optimize(runner: &Runner, seconds: f64, first: &[Record]) -> Result<Vec<Record>> {
    let problems: Vec<_> = first.iter().map(|record| record.problem.clone()).collect();
    let setup = Setup::talplan("optimized", &["--optimize", &seconds.to_string()]);
    runner.run_all(&Setup { seconds: setup.seconds.max(seconds + 1.0), ..setup }, &problems)
}

/// The columns for one set of runs: both means, after the number of problems if that has a heading.
struct Part {
    headings: Vec<String>,
    counted: bool,
    records: Vec<Record>,
}

impl Part {
    fn new(count_heading: Option<String>, title: &str, records: Vec<Record>) -> Part {
        let counted = count_heading.is_some();
        let means = [format!("{title}: best value"), "strongest peer".into()];
        Part { headings: count_heading.into_iter().chain(means).collect(), counted, records }
    }

    fn cells(&self, row: &[Problem], recorded: &Recorded) -> Vec<String> {
        let in_row = |record: &&Record| row.iter().any(|it| it.problem == record.problem.problem);
        let records: Vec<_> = self.records.iter().filter(in_row).cloned().collect();
        let count = self.counted.then(|| records.len().to_string());
        let means = [against_best(&records, recorded), against_strongest(&records, recorded)];
        count.into_iter().chain(means.map(|mean| figure(mean, 2))).collect()
    }
}

/// Against the best value of any peer, problem by problem.
pub fn against_best(records: &[Record], recorded: &Recorded) -> Option<f64> {
    geometric_mean(records.iter().filter_map(|record| {
        let values = recorded.values(&record.problem).iter();
        values.map(|&(_, theirs)| ratio_of(record, theirs)).reduce(f64::max)
    }))
}

/// Against each peer on the problems that it solves: the mean that is least in our favour.
fn against_strongest(records: &[Record], recorded: &Recorded) -> Option<f64> {
    let against = |peer| {
        let ratio =
            |record: &Record| Some(ratio_of(record, recorded.value(&record.problem, peer)?));
        geometric_mean(records.iter().filter_map(ratio))
    };
    RECORDED_PEERS.into_iter().filter_map(against).reduce(f64::max)
}

fn ratio_of(record: &Record, theirs: f64) -> f64 {
    match record.valid().and_then(|plan| plan.value) {
        Some(ours) if maximizes(&record.problem) => ratio(theirs, ours),
        Some(ours) => ratio(ours, theirs),
        None => CAP,
    }
}

fn ratio(over: f64, under: f64) -> f64 {
    if over == under {
        1.0
    } else if over > 0.0 && under > 0.0 {
        (over / under).clamp(1.0 / CAP, CAP)
    } else if over > under {
        CAP
    } else {
        1.0 / CAP
    }
}

fn maximizes(problem: &Problem) -> bool {
    let text = fs::read_to_string(&problem.problem).unwrap_or_default().to_ascii_lowercase();
    text.rsplit_once(":metric").is_some_and(|(_, rest)| rest.trim_start().starts_with("maximize"))
}

fn geometric_mean(ratios: impl Iterator<Item = f64>) -> Option<f64> {
    let logs: Vec<_> = ratios.map(f64::ln).collect();
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratios_are_capped_and_survive_zero() {
        let pairs = [(3.0, 6.0), (100.0, 1.0), (1.0, 100.0), (0.0, 0.0), (5.0, 0.0), (0.0, 5.0)];
        let ratios = pairs.map(|(over, under)| ratio(over, under));
        assert_eq!(ratios, [0.5, 4.0, 0.25, 1.0, 4.0, 0.25]);
        assert!((geometric_mean([0.25, 1.0].into_iter()).unwrap() - 0.5).abs() < 1e-12);
    }
}
