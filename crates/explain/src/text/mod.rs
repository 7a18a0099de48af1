//! An explanation as text for a terminal. What matters most comes first, and long lists are cut.

mod obstacle;
mod search;

use std::fmt::{Display, Formatter, Result};
use std::path::Path;

use crate::report::*;

const MOST_LISTED: usize = 4;

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter) -> Result {
        fn text(part: &Option<impl Display>) -> Option<String> {
            part.as_ref().map(ToString::to_string)
        }
        let Explanation { search, furthest, census, why_not, plan, trace } = self;
        let parts =
            [text(search), text(why_not), text(furthest), text(census), text(plan), text(trace)];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join("\n"))
    }
}

impl Display for Census {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if self.rules.is_empty() {
            return writeln!(f, "There are no rules. `--rules FILE` gives some.");
        }
        let points = match counted(self.points, "point") {
            all if self.sampled == self.points => format!("the search's {all}"),
            all => format!("{} of the search's {all}", self.sampled),
        };
        let (possible, allowed) = (counted(self.possible, "action"), self.allowed);
        writeln!(f, "Over {points}, the task allows {possible} and the rules leave {allowed}.")?;
        let width = self.rules.iter().map(|rule| rule.name.chars().count()).fold(4, usize::max);
        let mut row = |name: &str, cells: [&dyn Display; 5]| {
            let [checked, refused, alone, time, place] = cells.map(ToString::to_string);
            let line = format!(
                "  {name:width$} {checked:>8} {refused:>8} {alone:>12} {time:>10}  {place}"
            );
            writeln!(f, "{}", line.trim_end())
        };
        row("rule", [&"checked", &"refused", &"by it alone", &"time", &""])?;
        for rule in &self.rules {
            let place = rule.place.as_ref().map(Place::brief).unwrap_or_default();
            let time = milliseconds(rule.seconds);
            row(&rule.name, [&rule.checked, &rule.refused, &rule.alone, &time, &place])?;
        }
        for rule in self.rules.iter().filter(|rule| rule.dead_ends > 0) {
            writeln!(
                f,
                "{:?} caused {} as time passed.",
                rule.name,
                counted(rule.dead_ends, "dead end")
            )?;
        }
        let idle = self.rules.iter().filter(|rule| rule.refused + rule.dead_ends == 0);
        let idle: Vec<_> = idle.map(|rule| format!("{:?}", rule.name)).collect();
        let scope = if self.sampled == self.points { "" } else { " at these points" };
        if idle.is_empty() {
            Ok(())
        } else {
            writeln!(f, "Never fired{scope}: {}", idle.join(", "))
        }
    }
}

impl Display for WhyNot {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if self.answers.is_empty() {
            return writeln!(f, "There is no such action: one of its parameters has no objects.");
        }
        for (index, Answer { action, verdict, obstacles }) in self.answers.iter().enumerate() {
            let verdict = match verdict {
                Verdict::Started => "does start",
                Verdict::Allowed => "is allowed, but the search has no need of it or took it back,",
                Verdict::Refused => "cannot start",
                Verdict::Displaced => {
                    "is allowed, but not with the actions that the search preferred"
                }
            };
            let gap = if index > 0 { "\n" } else { "" };
            writeln!(f, "{gap}{action} {verdict} at {}.", self.time)?;
            for obstacle in obstacles {
                write!(f, "  It is refused by {}:\n{obstacle}", obstacle.title())?;
            }
        }
        if self.more {
            writeln!(
                f,
                "\nOther actions begin like that too. Give more arguments to ask about them."
            )?;
        }
        Ok(())
    }
}

impl Display for Audit {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let rules = counted(self.obeyed.len() + self.broken.len(), "rule");
        let (actions, broken) = (counted(self.actions, "action"), self.broken.len());
        let broken = if broken == 0 { "none".to_owned() } else { broken.to_string() };
        writeln!(f, "The plan has {actions}, and breaks {broken} of {rules}.")?;
        if let Some(fault) = &self.fault {
            writeln!(
                f,
                "It is invalid whatever the rules: {fault}. `talplan validate` says more."
            )?;
        }
        for Broken { obstacle, breaches, more } in &self.broken {
            let mut places = breaches.iter().map(Breach::to_string);
            let first = places.next().unwrap_or_default();
            write!(f, "\nIt breaks {} {first}:\n{obstacle}", obstacle.title())?;
            places
                .by_ref()
                .take(MOST_LISTED)
                .try_for_each(|place| writeln!(f, "  Also {place}"))?;
            if places.len() > 0 {
                writeln!(f, "  … and {}{} more", if *more { "over " } else { "" }, places.len())?;
            }
        }
        Ok(())
    }
}

impl Display for Breach {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self.time {
            Some(time) => write!(f, "at {time}")?,
            None => write!(f, "as a whole")?,
        }
        match self.step.zip(self.action.as_ref()) {
            Some((step, action)) => write!(f, ", with step {}, {action}", step + 1),
            None => Ok(()),
        }
    }
}

impl Display for Trace {
    fn fmt(&self, f: &mut Formatter) -> Result {
        writeln!(f, "{:>5} {:>10}  move", "depth", "time")?;
        for TracedMove { kind, time, depth, action, reason } in &self.moves {
            let verb = match kind {
                MoveKind::Start => "start",
                MoveKind::Refuse => "refuse",
                MoveKind::TakeBack => "take back",
                MoveKind::Solved => "the plan is complete",
                MoveKind::Exhausted => "nothing is left to take back",
            };
            write!(f, "{depth:>5} {time:>10}  {verb}")?;
            action.iter().try_for_each(|action| write!(f, " {action}"))?;
            reason.iter().try_for_each(|reason| write!(f, ": {reason}"))?;
            writeln!(f)?;
        }
        match self.omitted {
            0 => Ok(()),
            omitted => writeln!(f, "… and {omitted} more. `--trace=N` lists N moves."),
        }
    }
}

impl Place {
    /// The file's own name, and the line.
    fn brief(&self) -> String {
        let name = Path::new(&self.file).file_name().and_then(|name| name.to_str());
        format!("{}:{}", name.unwrap_or(&self.file), self.line)
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1000.0)
}

fn listed(items: &[String]) -> String {
    match items.split_at_checked(MOST_LISTED) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => items.join(", "),
    }
}
