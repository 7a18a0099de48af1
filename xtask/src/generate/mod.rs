//! Seeded random problems of any size, for the competition's own domain files.
//!
//! The same request always gives the same text, and the variants of one domain share the layout
//! that a seed gives: numbers come from a stream of their own.

mod blocks;
mod depots;
mod driverlog;
mod zenotravel;

use std::fmt::Write as _;
use std::io::Write;
use std::ops::RangeInclusive;

use anyhow::{Result, bail, ensure};
use fastrand::Rng;

#[derive(Clone, Debug, clap::Args)]
pub struct Request {
    /// `blocks`, or `zenotravel`, `depots` or `driverlog` with `-strips`, `-numeric`,
    /// `-time-simple` or `-time`; also `driverlog-numeric-hard`
    pub variant: String,
    /// The number of blocks, persons, crates or packages
    pub size: usize,
    /// Aircraft or trucks [default: in the proportion of the competition's largest problem]
    #[arg(long)]
    pub vehicles: Option<usize>,
    /// Cities, depots and distributors, or road junctions [default: likewise]
    #[arg(long)]
    pub places: Option<usize>,
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    Strips,
    Numeric,
    NumericHard,
    SimpleTime,
    Time,
}

/// A problem as it is being made up.
struct Draft {
    level: Level,
    /// Decides where things are and where they must go.
    layout: Rng,
    numbers: Rng,
    objects: String,
    init: String,
    goal: String,
    metric: Option<&'static str>,
}

impl Request {
    pub fn new(variant: &str, size: usize) -> Request {
        Request { variant: variant.into(), size, vehicles: None, places: None, seed: 1 }
    }

    pub fn write_to(&self, mut output: impl Write) -> Result<()> {
        let counts = [Some(self.size), self.vehicles, self.places];
        ensure!(!counts.contains(&Some(0)), "a problem needs at least one of everything");
        let (family, level) = self.variant.split_once('-').unwrap_or((&self.variant, "strips"));
        let mut draft = Draft::new(Level::named(level)?, self.seed);
        let (domain, fill): (_, fn(&mut Draft, &Request)) = match (family, draft.level) {
            ("blocks", Level::Strips) => ("blocks", blocks::fill),
            ("driverlog", _) => ("driverlog", driverlog::fill),
            (_, Level::NumericHard) => bail!("only driverlog has a numeric-hard variant"),
            ("zenotravel", _) => ("zeno-travel", zenotravel::fill),
            ("depots", _) => ("depot", depots::fill),
            _ => bail!("no generator for `{}`", self.variant),
        };
        fill(&mut draft, self);
        let Draft { objects, init, goal, metric, .. } = draft;
        writeln!(output, "(define (problem {}-{}-{})", self.variant, self.size, self.seed)?;
        writeln!(output, "(:domain {domain})\n(:objects\n{objects})\n(:init\n{init})")?;
        writeln!(output, "(:goal (and\n{goal}))")?;
        if let Some(metric) = metric {
            writeln!(output, "(:metric minimize {metric})")?;
        }
        Ok(writeln!(output, ")")?)
    }
}

impl Level {
    fn named(name: &str) -> Result<Level> {
        Ok(match name {
            "strips" => Level::Strips,
            "numeric" => Level::Numeric,
            "numeric-hard" => Level::NumericHard,
            "time-simple" => Level::SimpleTime,
            "time" => Level::Time,
            _ => bail!("`{name}` is not strips, numeric, numeric-hard, time-simple or time"),
        })
    }
}

impl Draft {
    fn new(level: Level, seed: u64) -> Draft {
        let mut layout = Rng::with_seed(seed);
        Draft {
            level,
            numbers: layout.fork(),
            layout,
            objects: String::new(),
            init: String::new(),
            goal: String::new(),
            metric: matches!(level, Level::SimpleTime | Level::Time).then_some("(total-time)"),
        }
    }

    /// Declares `stem0`, `stem1` … and returns their names.
    fn objects(&mut self, stem: &str, count: usize, kind: &str) -> Vec<String> {
        (0..count).map(|number| self.object(format!("{stem}{number}"), kind)).collect()
    }

    fn object(&mut self, name: String, kind: &str) -> String {
        let _ = writeln!(self.objects, "  {name} - {kind}");
        name
    }

    fn fact(&mut self, words: &[&str]) {
        let _ = writeln!(self.init, "  ({})", words.join(" "));
    }

    fn value(&mut self, words: &[&str], value: impl std::fmt::Display) {
        let _ = writeln!(self.init, "  (= ({}) {value})", words.join(" "));
    }

    /// Gives a function a random value, and returns it.
    fn random_value(&mut self, words: &[&str], range: RangeInclusive<u32>) -> u32 {
        let value = self.numbers.u32(range);
        self.value(words, value);
        value
    }

    fn random_values(&mut self, function: &str, things: &[String], range: RangeInclusive<u32>) {
        for thing in things {
            self.random_value(&[function, thing], range.clone());
        }
    }

    /// A symmetric `distance` between every two places.
    fn distances(&mut self, places: &[String], range: RangeInclusive<u32>) {
        for (index, from) in places.iter().enumerate() {
            self.value(&["distance", from, from], 0);
            for to in &places[..index] {
                let distance = self.random_value(&["distance", from, to], range.clone());
                self.value(&["distance", to, from], distance);
            }
        }
    }

    fn wish(&mut self, words: &[&str]) {
        let _ = writeln!(self.goal, "  ({})", words.join(" "));
    }

    /// Puts a thing `at` a random place and, that many times in a hundred, asks for it at one.
    fn scatter(&mut self, thing: &str, places: &[String], goal_percent: u32) {
        let place = self.pick(places);
        self.fact(&["at", thing, place]);
        if self.layout.u32(0..100) < goal_percent {
            let place = self.pick(places);
            self.wish(&["at", thing, place]);
        }
    }

    fn pick<'a>(&mut self, names: &'a [String]) -> &'a str {
        &names[self.layout.usize(..names.len())]
    }
}

#[cfg(test)]
mod tests {
    use super::Request;

    fn text(variant: &str, seed: u64) -> String {
        let mut bytes = Vec::new();
        Request { seed, ..Request::new(variant, 12) }.write_to(&mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn the_seed_alone_decides_the_problem() {
        for variant in ["blocks", "zenotravel-time", "depots-numeric", "driverlog-numeric-hard"] {
            assert_eq!(text(variant, 3), text(variant, 3));
            let body = |seed| text(variant, seed).split_once('\n').unwrap().1.to_owned();
            assert_ne!(body(3), body(4));
        }
    }

    #[test]
    fn val_reads_every_variant_with_the_competitions_domain() {
        let (Some(ipc), Some(val)) = (testkit::ipc(), testkit::val()) else { return };
        let mut tested = 0;
        for variant in ipc.variants() {
            let name = variant.name.trim_end_matches("-hand-coded").trim_end_matches("-typed");
            if Request::new(name, 1).write_to(std::io::sink()).is_ok() {
                let domain = std::fs::read_to_string(variant.problem(1).domain).unwrap();
                let output = val.check_texts(&domain, &text(name, 1), "").output;
                assert!(output.contains("Goal not satisfied"), "{name}: {output}");
                tested += 1;
            }
        }
        assert_eq!(tested, 14);
    }
}
