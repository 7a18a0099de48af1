//! The `ipc` and `popf` formats.

use std::fmt::Write;

use crate::decimal::places;
use crate::{Plan, PlanStep, Timing, decimal, rounded};

/// The tolerance that VAL is given for a plan that has no tick of its own.
const USUAL_TOLERANCE: f64 = 0.001;
const USUAL_PLACES: usize = 3;

/// What the comment lines say of a plan.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// The rules that were used, such as `zenotravel (bundled)`.
    pub rules: Option<String>,
    /// The value of the problem's metric, if it has one.
    pub metric: Option<f64>,
    pub states_evaluated: u64,
    pub seconds: f64,
}

impl Plan {
    /// The competitions' format: comment lines, then one step a line.
    pub fn to_ipc(&self, summary: &Summary) -> String {
        let places = self.places();
        let mut text = String::new();
        if let Some(rules) = &summary.rules {
            // A line break in a file's name must not end the comment.
            text += &format!("; rules: {}\n", rules.replace(char::is_control, " "));
        }
        let makespan = decimal(self.makespan(), places);
        text += &format!("; actions: {}, makespan: {makespan}", self.steps.len());
        if let Some(metric) = summary.metric {
            text += &format!(", metric: {}", rounded(metric, places));
        }
        text.push('\n');
        if let Some(tolerance) = self.tolerance() {
            text += &format!("; check with: Validate -t {tolerance} DOMAIN PROBLEM PLAN\n");
        }
        for step in &self.steps {
            write_step(&mut text, step, places, step.duration, " ");
        }
        text
    }

    /// What programs written around POPF parse: every step has a bracket, and nothing follows.
    pub fn to_popf(&self, summary: &Summary) -> String {
        let places = self.places().max(USUAL_PLACES);
        let cost = summary.metric.unwrap_or_else(|| self.makespan());
        let mut text = format!(
            "; States evaluated: {}\n;;;; Solution Found\n; Cost: {}\n; Time {:.2}\n",
            summary.states_evaluated,
            rounded(cost, places),
            summary.seconds
        );
        for step in &self.steps {
            write_step(&mut text, step, places, step.duration.or(Some(0.0)), "  ");
        }
        text
    }

    /// The fewest decimals that a time is written with.
    pub fn places(&self) -> usize {
        match self.timing {
            Timing::Sequence | Timing::Steps | Timing::Ticks => 0,
            Timing::Grid(tick) => places(tick).max(USUAL_PLACES),
            Timing::AsWritten => USUAL_PLACES,
        }
    }

    /// The `-t` under which VAL can check the plan, unless it is for a task that VAL cannot read.
    pub fn tolerance(&self) -> Option<f64> {
        match self.timing {
            Timing::Ticks => None,
            Timing::Grid(tick) => Some(tick),
            Timing::Sequence | Timing::Steps | Timing::AsWritten => Some(USUAL_TOLERANCE),
        }
    }
}

fn write_step(text: &mut String, step: &PlanStep, places: usize, bracket: Option<f64>, gap: &str) {
    // Writing to a string cannot fail.
    let _ = write!(text, "{}: {step}", decimal(step.time, places));
    if let Some(duration) = bracket {
        let _ = write!(text, "{gap}[{}]", decimal(duration, places));
    }
    text.push('\n');
}
