//! One large problem under more and more rules, from none to the bundled pack.

use std::fs;

use anyhow::{Context, Result};

use super::article::rule_sets;
use super::runner::{Record, Runner, Setup};
use super::table::{Table, figure};

const VARIANT: &str = "zenotravel-strips-hand-coded";
const PROBLEM: u32 = 13;
/// What the article's rule sets for this variant share, and how their names start.
const SHARED_RULES: &str = "parts/paper-zenotravel";
const SET_PREFIX: &str = "zenotravel-strips-";

struct Rung {
    description: String,
    setup: Setup,
}

pub fn climb(runner: &Runner) -> Result<Table> {
    let mut table = Table::new(["Rules", "Seconds", "Peak MB", "Search", "Actions", "Steps"]);
    if runner.options.selects(VARIANT) {
        let problem = runner.ipc.problem(VARIANT, PROBLEM);
        for rung in rungs()? {
            table.row(row(rung.description, &runner.run(&rung.setup, &problem)?));
        }
    }
    Ok(table)
}

fn rungs() -> Result<Vec<Rung>> {
    let none = Setup::talplan("none", &["--no-rules"]);
    let mut rungs = vec![Rung { description: "None".into(), setup: none }];
    rungs.push(rung_from_file("Passenger rules", SHARED_RULES)?);
    for set in rule_sets()? {
        if let Some(number) = set.strip_prefix(SET_PREFIX) {
            rungs.push(rung_from_file(&format!("Set {number}"), &format!("paper/{set}"))?);
        }
    }
    let description = "The bundled pack: hints and preferences in place of these".into();
    rungs.push(Rung { description, setup: Setup::talplan("bundled", &[]) });
    Ok(rungs)
}

/// The rung of a file in `tal-rules`, whose first line says, after a colon, what it adds.
fn rung_from_file(title: &str, name: &str) -> Result<Rung> {
    let path = testkit::root().join(format!("tal-rules/{name}.tal"));
    let text = fs::read_to_string(&path)?;
    let (_, addition) = (text.lines().next().and_then(|line| line.split_once(": ")))
        .with_context(|| format!("the first line of {name}.tal does not say what it adds"))?;
    Ok(Rung {
        description: format!("{title}: {}", addition.trim_end_matches('.')),
        setup: Setup::talplan(&name.replace('/', "-"), &["--rules", &path.to_string_lossy()]),
    })
}

fn row(description: String, record: &Record) -> [String; 6] {
    let plan = record.valid();
    let strategy = record.usage.output.lines().find_map(|line| line.strip_prefix("strategy:"));
    [
        description,
        figure(record.usage.seconds, 3),
        figure(record.usage.megabytes, 0),
        plan.and(strategy).map_or_else(|| record.status(), |strategy| strategy.trim().into()),
        figure(plan.map(|plan| plan.actions as f64), 0),
        figure(plan.map(|plan| plan.steps as f64), 0),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rung_says_what_it_adds() {
        let rungs = rungs().unwrap();
        assert_eq!(rungs.len(), 8);
        assert_eq!(rungs[6].description, "Set 5: a plane refuels only when its tank is empty");
    }
}
