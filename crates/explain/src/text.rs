//! An explanation as text for a terminal. What matters most comes first, and long lists are cut.

use std::fmt::{Display, Formatter, Result};
use std::path::Path;

use crate::report::*;
use crate::words::bound_text;

const MOST_STEPS: usize = 5;
const MOST_LISTED: usize = 4;
/// Of a long chain, so many links are shown at each end.
const CHAIN_ENDS: usize = 2;
const MOST_SOURCE_LINES: usize = 8;
const MOST_REASON_LINES: usize = 16;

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

impl Display for SearchSummary {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let headline = match (self.outcome, self.actions.zip(self.makespan)) {
            (_, Some((actions, makespan))) => {
                format!("Found a plan of {}, with makespan {makespan}.", counted(actions, "action"))
            }
            (Outcome::BrokenAtFirst, _) => return writeln!(f, "No plan: the search cannot begin."),
            (Outcome::Wandering, _) => {
                "No plan: the search wanders. It went on starting actions, and no goal came closer."
                    .into()
            }
            (Outcome::Backtracking, _) => {
                "No plan: the search kept coming to dead ends, and no goal came closer.".into()
            }
            _ => "No plan: every branch of the search came to a dead end.".into(),
        };
        let (started, time) =
            (counted(self.started as usize, "action"), milliseconds(self.seconds));
        writeln!(f, "{headline}")?;
        writeln!(
            f,
            "Depth-first search started {started} and took back {}, in {time}.",
            self.taken_back
        )?;
        for (action, count) in &self.repeated {
            writeln!(f, "  {action} was started {count} times")?;
        }
        match (self.outcome, self.has_hints) {
            (Outcome::Solved, _) | (Outcome::Exhausted, false) => Ok(()),
            (_, true) => {
                writeln!(f, "`talplan plan` goes on with a heuristic, and may drop the hints.")
            }
            (_, false) => writeln!(f, "`talplan plan` goes on with a heuristic."),
        }
    }
}

impl Display for Furthest {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let (steps, open) = (counted(self.steps.len(), "action"), self.open_goals.len());
        let goals = counted(self.goals, "goal");
        writeln!(
            f,
            "Furthest point: time {}, after {steps}, with {open} of {goals} open.",
            self.time
        )?;
        let skipped = self.steps.len().saturating_sub(MOST_STEPS);
        if skipped > 0 {
            writeln!(f, "  …")?;
        }
        for step in &self.steps[skipped..] {
            writeln!(f, "  {}: {}", step.time, step.action)?;
        }
        if open > 0 {
            writeln!(f, "Open: {}", listed(&self.open_goals))?;
        }
        if let Some(obstacle) = &self.dead_end {
            write!(f, "\nIf nothing more is done, {} is broken:\n{obstacle}", obstacle.title())?;
        }
        self.leads.iter().try_for_each(|lead| write!(f, "\n{lead}"))?;
        if (1..open).contains(&self.followed) {
            writeln!(
                f,
                "\nOnly the first {} of the open goals were followed back.",
                self.followed
            )?;
        }
        Ok(())
    }
}

impl Display for Lead {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let Some((goal, others)) = self.goals.split_first() else { return Ok(()) };
        writeln!(f, "To reach {goal}:")?;
        let hidden = CHAIN_ENDS..self.chain.len().saturating_sub(CHAIN_ENDS);
        for (index, link) in self.chain.iter().enumerate() {
            if hidden.len() < 2 || !hidden.contains(&index) {
                let place = link.place.as_ref().map(|it| format!("  [{}]", it.brief()));
                let (action, place) = (&link.action, place.unwrap_or_default());
                writeln!(f, "  {action} would help, but needs {}{place}", link.needs)?;
            } else if index == hidden.start {
                writeln!(f, "  … and so on, through {} more actions …", hidden.len())?;
            }
        }
        match (&self.action, &self.obstacle) {
            (None, _) => writeln!(f, "  no action can bring that about")?,
            (Some(action), None) => writeln!(f, "  {action} would help, and nothing refuses it")?,
            (Some(action), Some(obstacle)) => {
                write!(
                    f,
                    "  {action} would help, but {} refuses it:\n{obstacle}",
                    obstacle.title()
                )?;
            }
        }
        if others.is_empty() { Ok(()) } else { writeln!(f, "  Likewise for {}", listed(others)) }
    }
}

impl Obstacle {
    fn title(&self) -> String {
        match (self.kind, &self.name) {
            (Kind::Hint, Some(name)) => format!("the hint {name:?}"),
            (_, Some(name)) => format!("the control {name:?}"),
            (Kind::Condition, None) => "an action's condition".into(),
            (_, None) => "the task itself".into(),
        }
    }
}

/// The statement, its objects and the reasons, as an indented block.
impl Display for Obstacle {
    fn fmt(&self, f: &mut Formatter) -> Result {
        if let Some(place) = &self.place {
            writeln!(f, "    ┌─ {}:{}:{}", place.file, place.line, place.column)?;
            let lines = self.source.lines().map(|line| line.trim_end().to_owned()).collect();
            cut(lines, MOST_SOURCE_LINES)
                .iter()
                .try_for_each(|line| writeln!(f, "    │ {line}"))?;
        }
        if !self.bound.is_empty() {
            writeln!(f, "    with {}", bound_text(&self.bound))?;
        }
        // The deepest reasons go first, so that every top one is still seen.
        let outlines = (1..=8).rev().map(|depth| outline(&self.because, depth));
        let lines = outlines.clone().find(|lines| lines.len() <= MOST_REASON_LINES);
        let lines = lines.unwrap_or_else(|| cut(outline(&self.because, 1), MOST_REASON_LINES));
        lines.iter().try_for_each(|line| writeln!(f, "    {line}"))
    }
}

fn outline(reasons: &[Reason], depth: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for reason in reasons.iter().filter(|_| depth > 0) {
        let ellipsis = if depth == 1 && reason.text.ends_with(':') { " …" } else { "" };
        lines.push(format!("- {}{ellipsis}", reason.text));
        lines.extend(outline(&reason.because, depth - 1).iter().map(|line| format!("  {line}")));
    }
    lines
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
        writeln!(f, "At {points} the task allows {possible}, and the rules {allowed}.")?;
        let width = self.rules.iter().map(|rule| rule.name.chars().count()).fold(4, usize::max);
        let mut row = |name: &str, cells: [&dyn Display; 5]| {
            let [checked, refused, alone, time, place] = cells.map(ToString::to_string);
            let line =
                format!("  {name:width$} {checked:>8} {refused:>8} {alone:>7} {time:>10}  {place}");
            writeln!(f, "{}", line.trim_end())
        };
        row("rule", [&"checked", &"refused", &"alone", &"time", &""])?;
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
        writeln!(f, "{:>6} {:>10}  move", "depth", "time")?;
        for TracedMove { kind, time, depth, action, reason } in &self.moves {
            let verb = match kind {
                MoveKind::Start => "start",
                MoveKind::Refuse => "refuse",
                MoveKind::TakeBack => "take back",
                MoveKind::Solved => "the plan is complete",
                MoveKind::Exhausted => "nothing is left to take back",
            };
            write!(f, "{depth:>6} {time:>10}  {verb}")?;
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

fn cut(mut lines: Vec<String>, most: usize) -> Vec<String> {
    if lines.len() > most {
        lines.truncate(most - 1);
        lines.push("…".into());
    }
    lines
}
