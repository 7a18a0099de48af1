//! The suites that run through the competitions' problems, variant by variant.

use anyhow::Result;
use testkit::Problem;

use super::peers::{self, Recorded};
use super::plot::Series;
use super::runner::{Record, Runner, Setup};
use super::table::{Table, figure};
use super::{Report, Suite, quality};

/// The problems of a suite, with what each planner made of them. talplan comes first.
struct Results {
    problems: Vec<Problem>,
    planners: Vec<(String, Vec<Record>)>,
}

pub fn with_packs(suite: Suite, runner: &Runner) -> Result<Report> {
    let results = Results::measure(suite, runner, Setup::talplan("talplan", &[]), 1)?;
    let recorded = Recorded::read(&runner.ipc).ok();
    let mut headings = vec!["Variant", "Problems", "Solved", "Total s", "VAL s", "Ratio"];
    headings.extend(["Slowest s", "Peak MB", "Nodes", "Actions", "Quality"]);
    let mut table = Table::new(headings.into_iter().chain(results.peer_names()));
    for (name, rows) in results.groups() {
        let ours = &results.planners[0].1[rows.clone()];
        let mut cells = vec![name, ours.len().to_string(), solved(ours).count().to_string()];
        cells.extend(speed_cells(ours));
        let quality = recorded.as_ref().and_then(|peers| quality::against_best(ours, peers));
        cells.push(figure(quality, 2));
        table.row(cells.into_iter().chain(results.peers_solved(rows)));
    }
    let mut plot = results.series();
    let checks = solved(&results.planners[0].1).filter_map(|record| record.valid()?.val_seconds);
    plot.push(Series { label: "VAL, checking talplan's plan".into(), seconds: checks.collect() });
    Ok(Report { table, plot })
}

/// The figures from "Total s" to "Actions", over the solved problems.
fn speed_cells(records: &[Record]) -> [String; 7] {
    let sum = |of: fn(&Record) -> Option<f64>| solved(records).filter_map(of).sum::<f64>();
    let most = |of: fn(&Record) -> f64| solved(records).map(of).reduce(f64::max);
    let total = sum(|record| Some(record.usage.seconds));
    let val = sum(|record| record.valid()?.val_seconds);
    [
        figure(total, 3),
        figure(val, 3),
        figure(total / val, 2),
        figure(most(|record| record.usage.seconds), 3),
        figure(most(|record| record.usage.megabytes), 0),
        figure(sum(|record| record.nodes), 0),
        figure(sum(|record| Some(record.valid()?.actions as f64)), 0),
    ]
}

pub fn without_rules(suite: Suite, runner: &Runner) -> Result<Report> {
    let setup = Setup::talplan("talplan", &["--no-rules", "--threads", "1"]);
    let stride = if suite == Suite::NoRules2002 { 4 } else { 5 };
    let results = Results::measure(suite, runner, setup, stride)?;
    let recorded = if runner.options.peers { None } else { Recorded::read(&runner.ipc).ok() };
    let mut headings = vec!["Variant", "Problems", "talplan"];
    headings.extend(results.peer_names());
    if recorded.is_some() {
        headings.extend(["Kairos (on record)", "LPG-td (on record)"]);
    }
    let mut table = Table::new(headings);
    for (name, rows) in results.groups() {
        let ours = &results.planners[0].1[rows.clone()];
        let mut cells = vec![name, ours.len().to_string(), solved(ours).count().to_string()];
        cells.extend(results.peers_solved(rows));
        if let Some(recorded) = &recorded {
            cells.extend(["Kairos", "LPG-td"].map(|peer| {
                let values = ours.iter().filter_map(|record| recorded.value(&record.problem, peer));
                values.count().to_string()
            }));
        }
        table.row(cells);
    }
    Ok(Report { table, plot: results.series() })
}

pub fn solved(records: &[Record]) -> impl Iterator<Item = &Record> {
    records.iter().filter(|record| record.valid().is_some())
}

/// The rows of each variant, and then all of them.
pub fn groups(problems: &[Problem]) -> Vec<(String, std::ops::Range<usize>)> {
    let mut groups = Vec::new();
    let mut start = 0;
    for variant in problems.chunk_by(|one, next| one.variant == next.variant) {
        groups.push((variant[0].variant.clone(), start..start + variant.len()));
        start += variant.len();
    }
    groups.push(("All".into(), 0..start));
    groups
}

impl Results {
    fn measure(suite: Suite, runner: &Runner, talplan: Setup, stride: u32) -> Result<Results> {
        let variants = runner.variants(suite);
        let problems: Vec<_> =
            variants.iter().flat_map(|variant| runner.problems(variant, stride)).collect();
        let mut setups = vec![talplan];
        if runner.options.peers {
            setups.extend(peers::install()?);
        }
        let run = |setup: Setup| Ok((setup.label.clone(), runner.run_all(&setup, &problems)?));
        let planners = setups.into_iter().map(run).collect::<Result<_>>()?;
        Ok(Results { problems, planners })
    }

    fn groups(&self) -> Vec<(String, std::ops::Range<usize>)> {
        groups(&self.problems)
    }

    fn peer_names(&self) -> impl Iterator<Item = &str> {
        self.planners[1..].iter().map(|(name, _)| name.as_str())
    }

    fn peers_solved(&self, rows: std::ops::Range<usize>) -> impl Iterator<Item = String> {
        let peers = self.planners[1..].iter();
        peers.map(move |(_, records)| solved(&records[rows.clone()]).count().to_string())
    }

    fn series(&self) -> Vec<Series> {
        let series = |(label, records): &(String, Vec<Record>)| Series {
            label: label.clone(),
            seconds: solved(records).map(|record| record.usage.seconds).collect(),
        };
        self.planners.iter().map(series).collect()
    }
}
