//! The article's rule sets under the article's search, beside the bundled pack.

use anyhow::Result;
use testkit::Variant;

use super::Suite;
use super::competition::solved;
use super::runner::{Record, Runner, Setup};
use super::table::{Table, figure};

pub fn compare(runner: &Runner) -> Result<Table> {
    let headings =
        ["Rules", "Problems", "Solved", "Actions", "Steps", "Total s", "Times the pack's"];
    let mut table = Table::new(headings);
    let all = runner.ipc.variants();
    let sets = rule_sets()?;
    for variant in runner.variants(Suite::Article) {
        let own: Vec<_> =
            sets.iter().filter(|set| variant_for(set, &all) == Some(&variant.name)).collect();
        if own.is_empty() {
            continue;
        }
        let problems = runner.problems(&variant, 1);
        let pack = runner.run_all(&Setup::talplan("bundled", &[]), &problems)?;
        table.row(row(format!("{}, bundled pack", variant.name), &pack, &pack));
        for set in own {
            let name = format!("paper/{set}");
            let setup = Setup::talplan(set, &["--rules", &name, "--search", "dfs"]);
            table.row(row(format!("`{name}`"), &runner.run_all(&setup, &problems)?, &pack));
        }
    }
    Ok(table)
}

/// The names of the files in `tal-rules/paper`, but for whole tasks.
pub fn rule_sets() -> Result<Vec<String>> {
    let mut sets = Vec::new();
    for entry in std::fs::read_dir(testkit::root().join("tal-rules/paper"))? {
        sets.extend(entry?.file_name().to_string_lossy().strip_suffix(".tal").map(String::from));
    }
    sets.retain(|set| !set.ends_with("-task"));
    sets.sort();
    Ok(sets)
}

/// The variant whose name, less its track, is the longest start of a rule set's name. A set that
/// names only its domain is for STRIPS.
fn variant_for<'a>(set: &str, variants: &'a [Variant]) -> Option<&'a str> {
    let stem = |name: &'a str| name.trim_end_matches("-hand-coded").trim_end_matches("-typed");
    let names = || variants.iter().filter(|it| Suite::Article.covers(it)).map(|it| &*it.name);
    let strips = format!("{}-strips", set.split('-').next().unwrap_or(set));
    let named = names().filter(|name| set.starts_with(stem(name)));
    named.max_by_key(|name| name.len()).or_else(|| names().find(|name| stem(name) == strips))
}

fn row(name: String, records: &[Record], pack: &[Record]) -> [String; 7] {
    let plans = || records.iter().filter_map(Record::valid);
    let seconds =
        |records: &[Record]| records.iter().map(|record| record.usage.seconds).sum::<f64>();
    [
        name,
        records.len().to_string(),
        solved(records).count().to_string(),
        plans().map(|plan| plan.actions).sum::<usize>().to_string(),
        plans().map(|plan| plan.steps).sum::<usize>().to_string(),
        figure(seconds(records), 3),
        figure(seconds(records) / seconds(pack), 2),
    ]
}
