//! How time and memory grow with the problem's size, with its durations and with its text.

use std::fs::{self, File};
use std::io::BufWriter;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use testkit::Problem;

use super::process::{self, number_after};
use super::runner::{Record, Runner, Setup};
use super::table::{Table, figure};
use crate::generate::Request;

/// A generator, the variant whose domain file it serves, and the sizes to run.
const LADDERS: [(&str, &str, &[u32]); 5] = [
    ("blocks", "blocks-strips-typed", &[200, 2_000, 20_000]),
    ("zenotravel-strips", "zenotravel-strips-hand-coded", &[70, 700]),
    ("zenotravel-time", "zenotravel-time-hand-coded", &[70, 700]),
    ("depots-time", "depots-time-hand-coded", &[200, 2_000]),
    ("driverlog-time", "driverlog-time-hand-coded", &[300, 3_000]),
];

pub fn sizes(runner: &Runner) -> Result<Table> {
    let headings = ["Problem", "Actions", "Seconds", "Growth", "Peak MB", "Growth", "VAL s"];
    let mut table = Table::new(headings);
    let setup = Setup { seconds: 60.0, ..Setup::talplan("talplan", &[]) };
    for (generator, variant, sizes) in LADDERS {
        if !runner.options.selects(generator) {
            continue;
        }
        let mut smaller: Option<Record> = None;
        for &size in sizes {
            let record = runner.run(&setup, &generated(runner, generator, variant, size)?)?;
            let before = smaller.as_ref().filter(|_| record.valid().is_some());
            let usage = &record.usage;
            table.row([
                format!("{generator} {size}"),
                actions(&record),
                figure(usage.seconds, 3),
                figure(before.map(|before| usage.seconds / before.usage.seconds), 1),
                figure(usage.megabytes, 0),
                figure(before.map(|before| usage.megabytes / before.usage.megabytes), 1),
                figure(record.valid().and_then(|plan| plan.val_seconds), 3),
            ]);
            smaller = record.valid().is_some().then_some(record);
        }
    }
    Ok(table)
}

fn generated(runner: &Runner, generator: &str, variant: &str, size: u32) -> Result<Problem> {
    let problem = runner.folder.join(format!("{generator}-{size}.pddl"));
    Request::new(generator, size as usize).write_to(BufWriter::new(File::create(&problem)?))?;
    let domain = runner.ipc.problem(variant, 1).domain;
    Ok(Problem { variant: generator.into(), number: size, domain, problem })
}

fn actions(record: &Record) -> String {
    record.valid().map_or_else(|| record.status(), |plan| plan.actions.to_string())
}

pub fn durations(runner: &Runner) -> Result<Table> {
    let mut table =
        Table::new(["Problem", "Actions", "Seconds", "Actions, ×1000", "Seconds, ×1000"]);
    for (variant, number) in [
        ("zenotravel-time-simple-hand-coded", 20),
        ("zenotravel-time-hand-coded", 20),
        ("depots-time-simple-hand-coded", 22),
        ("driverlog-time-hand-coded", 20),
    ] {
        if !runner.options.selects(variant) {
            continue;
        }
        let problem = runner.ipc.problem(variant, number);
        let domain = runner.folder.join(format!("{variant}.pddl"));
        fs::write(&domain, stretched(&fs::read_to_string(&problem.domain)?)?)?;
        let mut cells = vec![format!("{variant} {number}")];
        for (label, problem) in
            [("plain", problem.clone()), ("x1000", Problem { domain, ..problem })]
        {
            let record = runner.run(&Setup::talplan(label, &[]), &problem)?;
            cells.extend([actions(&record), figure(record.usage.seconds, 3)]);
        }
        table.row(cells);
    }
    Ok(table)
}

/// A domain with each `(= ?duration X)` turned into `(= ?duration (* 1000 X))`.
fn stretched(domain: &str) -> Result<String> {
    const OPENING: &str = "(= ?duration";
    let mut pieces = domain.split(OPENING);
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let mut depth = 1;
        let close = piece.find(|letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            depth == 0
        });
        let (duration, rest) = piece.split_at(close.context("an unclosed duration")?);
        text += &format!("{OPENING} (* 1000{duration}){rest}");
    }
    ensure!(text != domain, "the domain has no durations");
    Ok(text)
}

pub fn reading(runner: &Runner) -> Result<Table> {
    let mut table = Table::new(["Problem", "MB", "Reading ms", "MB/s", "Whole `check` ms"]);
    let mut problems = vec![
        runner.ipc.problem("satellite-complex-hand-coded", 16),
        generated(runner, "zenotravel-time", "zenotravel-time-hand-coded", 700)?,
        generated(runner, "blocks", "blocks-strips-typed", 20_000)?,
    ];
    problems.retain(|problem| runner.options.selects(&problem.variant));
    for Problem { variant, number, domain, problem } in problems {
        let megabytes = (domain.metadata()?.len() + problem.metadata()?.len()) as f64 / 1e6;
        let mut check = Command::new(&runner.binary);
        check.args(["check", "--no-rules", "--stats"]).args([domain, problem]);
        let log = runner.folder.join("check.log");
        let usage = process::best_of(runner.options.runs, &mut check, &log, 60.0)?;
        ensure!(usage.exit == Some(0), "cannot check {variant} {number}: {}", usage.output);
        let milliseconds = number_after(&usage.output, "read:").context("no time for reading")?;
        table.row([
            format!("{variant} {number}"),
            figure(megabytes, 2),
            figure(milliseconds, 1),
            figure(megabytes / milliseconds * 1000.0, 0),
            figure(usage.seconds * 1000.0, 1),
        ]);
    }
    Ok(table)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_duration_is_stretched() {
        let stretched = super::stretched("(= ?duration 2) :effect (= ?duration (/ (a) (b))) x");
        let expected = "(= ?duration (* 1000 2)) :effect (= ?duration (* 1000 (/ (a) (b)))) x";
        assert_eq!(stretched.unwrap(), expected);
    }
}
