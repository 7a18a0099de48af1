//! How the search ended, and what is in the way of a plan, as text.

use std::fmt::{Display, Formatter, Result};

use super::{counted, listed, milliseconds};
use crate::report::{Furthest, Lead, Link, Outcome, SearchSummary};

const MOST_STEPS: usize = 3;
/// Of a long chain, so many links are shown at each end.
const CHAIN_ENDS: usize = 2;

impl Display for SearchSummary {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let headline = match (self.outcome, self.actions.zip(self.makespan)) {
            (_, Some((actions, makespan))) => {
                format!("Found a plan of {}, with makespan {makespan}.", counted(actions, "action"))
            }
            (Outcome::BrokenAtFirst, _) => return writeln!(f, "No plan: the search cannot begin."),
            (Outcome::Wandering, _) => {
                "No plan: the search wanders, since the rules allow actions that lead nowhere."
                    .into()
            }
            (Outcome::Backtracking, _) => {
                "No plan: the search kept coming to dead ends, and no goal came closer.".into()
            }
            (Outcome::Unfinished, _) => {
                "No plan yet: the search was still going when its budget ran out.".into()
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
            (Outcome::Solved, _) => Ok(()),
            (Outcome::Unfinished, _) => writeln!(f, "`--effort N` searches N times as long."),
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
                writeln!(f, "  {} would help, but {}", link.action, link.lack())?;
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
        if let Some(link) = &self.instead {
            writeln!(f, "  {} would be allowed, but {}", link.action, link.lack())?;
        }
        if others.is_empty() { Ok(()) } else { writeln!(f, "  Likewise for {}", listed(others)) }
    }
}

impl Link {
    fn lack(&self) -> String {
        let place = self.place.as_ref().map(|place| format!("  [{}]", place.brief()));
        format!("needs {}{}", self.needs, place.unwrap_or_default())
    }
}
