//! A plan that has passed the validator.

use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use talplan_plan::Summary;

use crate::{Diagnostic, Statistics};

/// A valid plan. Clones share the steps.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) steps: Arc<Steps>,
    pub(crate) metric: Option<f64>,
    pub(crate) rules: Option<String>,
    pub(crate) hints_dropped: bool,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) statistics: Statistics,
}

/// The same steps by index and by name.
#[derive(Debug)]
pub(crate) struct Steps {
    pub indexed: Vec<talplan_tal::Step>,
    pub named: talplan_plan::Plan,
}

/// One action of a [`Plan`], with names spelt as they were declared.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Step<'plan> {
    /// When it starts. In a domain without durative actions, the number of its parallel step.
    pub time: f64,
    /// The action's name.
    pub action: &'plan str,
    /// The objects that it is applied to.
    pub args: Vec<&'plan str>,
    /// `None` for an instantaneous action.
    pub duration: Option<f64>,
}

impl Plan {
    /// The steps, in order of start. There are none if the goal holds from the beginning.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'_>> {
        self.steps.named.steps.iter().map(|step| Step {
            time: step.time,
            action: step.action.symbol.as_str(),
            args: step.args.iter().map(|arg| arg.symbol.as_str()).collect(),
            duration: step.duration,
        })
    }

    /// When the last action ends, or how many parallel steps there are.
    pub fn makespan(&self) -> f64 {
        self.steps.named.makespan()
    }

    /// The value of the task's metric, if it has one, as the validator worked it out.
    pub fn metric(&self) -> Option<f64> {
        self.metric
    }

    /// Whether the plan was found without the `#hint`s.
    pub fn hints_dropped(&self) -> bool {
        self.hints_dropped
    }

    /// What the search had to say, such as that it gave up on the hints.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The work that went into it.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// The competitions' format, which VAL reads.
    pub fn to_ipc(&self) -> String {
        self.steps.named.to_ipc(&self.summary())
    }

    /// The format that programs written around POPF parse.
    pub fn to_popf(&self) -> String {
        self.steps.named.to_popf(&self.summary())
    }

    fn summary(&self) -> Summary {
        let Statistics { read, lower, rules, compile, search, clean_up, validate, .. } =
            self.statistics;
        let total: Duration =
            [read, lower, rules, compile, search, clean_up, validate].iter().sum();
        let remark = if self.hints_dropped { "; hints dropped" } else { "" };
        Summary {
            rules: self.rules.as_ref().map(|rules| format!("{rules}{remark}")),
            metric: self.metric,
            states_evaluated: self.statistics.nodes,
            seconds: total.as_secs_f64(),
        }
    }
}
