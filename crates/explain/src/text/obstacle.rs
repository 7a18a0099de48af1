//! An obstacle as text: the statement as it was written, its objects, and an outline of the reasons.

use std::fmt::{Display, Formatter, Result};

use crate::report::{Kind, Obstacle, Reason};
use crate::words::bound_text;

const MOST_SOURCE_LINES: usize = 8;
const MOST_REASON_LINES: usize = 16;

impl Obstacle {
    pub(super) fn title(&self) -> String {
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
            let lines =
                self.source.lines().map(|line| unindented(line, place.column - 1)).collect();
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

/// A statement's later lines are moved as far left as its first has been.
fn unindented(line: &str, by: usize) -> String {
    let indent = line.len() - line.trim_start_matches([' ', '\t']).len();
    line[indent.min(by)..].trim_end().to_owned()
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

fn cut(mut lines: Vec<String>, most: usize) -> Vec<String> {
    if lines.len() > most {
        lines.truncate(most - 1);
        lines.push("…".into());
    }
    lines
}
