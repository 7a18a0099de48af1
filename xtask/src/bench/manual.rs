//! Writing a suite's results into `docs/benchmarks.md`, between the suite's two markers.

use std::fmt::Write;
use std::fs;

use anyhow::{Context, Result};

use super::{Options, Report, Suite, plot};

pub fn update(suite: Suite, options: &Options, report: &Report) -> Result<()> {
    let docs = testkit::root().join("docs");
    let name = suite.name();
    let mut section = format!("{}\n", report.table);
    if !report.plot.is_empty() {
        let file = format!("plots/{name}.svg");
        fs::create_dir_all(docs.join("plots"))?;
        fs::write(docs.join(&file), plot::svg(&report.plot))?;
        writeln!(section, "![Problems solved against time]({file})\n")?;
    }
    writeln!(section, "Measured by `{}` on {}.", command_line(&name, options), machine())?;
    let page = docs.join("benchmarks.md");
    let text = replace_section(&fs::read_to_string(&page)?, &name, &section)?;
    Ok(fs::write(page, text)?)
}

fn replace_section(page: &str, name: &str, section: &str) -> Result<String> {
    let (begin, end) = (format!("<!-- begin {name} -->\n"), format!("<!-- end {name} -->"));
    let missing = || format!("docs/benchmarks.md has no markers for {name}");
    let (before, rest) = page.split_once(&begin).with_context(missing)?;
    let (_, after) = rest.split_once(&end).with_context(missing)?;
    Ok([before, &begin, section, &end, after].concat())
}

/// The command that repeats the measurement.
fn command_line(suite: &str, options: &Options) -> String {
    let words = [
        Some(format!("cargo xtask bench {suite}")),
        (options.every != 1).then(|| format!("--every {}", options.every)),
        (options.jobs != 1).then(|| format!("--jobs {}", options.jobs)),
        (options.runs != super::RUNS).then(|| format!("--runs {}", options.runs)),
        options.time_limit.map(|seconds| format!("--time-limit {seconds}")),
        options.optimize.map(|seconds| format!("--optimize {seconds}")),
        (options.optimize_every != 1)
            .then(|| format!("--optimize-every {}", options.optimize_every)),
        options.peers.then(|| "--peers".into()),
    ];
    words.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn machine() -> String {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    format!("{cores} cores ({})", model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()))
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;

    use super::*;

    #[test]
    fn only_the_marked_section_changes() {
        let page = "a\n<!-- begin x -->\nold\n<!-- end x -->\nb\n";
        assert_eq!(replace_section(page, "x", "new\n").unwrap(), page.replace("old", "new"));
        assert!(replace_section(page, "y", "new\n").is_err());
    }

    #[test]
    fn the_page_has_a_place_for_every_suite() {
        let page = fs::read_to_string(testkit::root().join("docs/benchmarks.md")).unwrap();
        for suite in Suite::value_variants() {
            replace_section(&page, &suite.name(), "").unwrap();
        }
    }
}
