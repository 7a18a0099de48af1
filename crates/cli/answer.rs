//! What a command has to say at its end, before that is put in a format.

use talplan::{Diagnostic, Error, Plan, Statistics, Validation};
use talplan_explain::Explanation;

use crate::arguments::Format;
use crate::exit::Status;

pub struct Answer {
    pub status: Status,
    pub body: Body,
    pub diagnostics: Vec<Diagnostic>,
    pub statistics: Statistics,
}

pub enum Body {
    Nothing,
    Text(String),
    Plan(Box<Plan>),
    Verdict(Box<Validation>),
    Explanation(Box<Explanation>),
}

impl Answer {
    /// A success that is this text.
    pub fn text(text: impl Into<String>) -> Answer {
        let (diagnostics, statistics) = Default::default();
        Answer { status: Status::Ok, body: Body::Text(text.into()), diagnostics, statistics }
    }
}

impl From<Plan> for Answer {
    fn from(plan: Plan) -> Answer {
        let (diagnostics, statistics) = (plan.warnings().to_vec(), plan.statistics().clone());
        Answer { status: Status::Solved, body: Body::Plan(plan.into()), diagnostics, statistics }
    }
}

impl From<Error> for Answer {
    fn from(error: Error) -> Answer {
        let (diagnostics, statistics) = (error.diagnostics().to_vec(), error.statistics().clone());
        Answer {
            status: Status::Failed(error.kind()),
            body: Body::Nothing,
            diagnostics,
            statistics,
        }
    }
}

impl Body {
    /// As it is printed in a format other than JSON.
    pub fn text(&self, format: Format) -> String {
        match self {
            Body::Nothing => String::new(),
            Body::Text(text) => text.clone(),
            Body::Explanation(explanation) => explanation.to_string(),
            Body::Plan(plan) if format == Format::Popf => plan.to_popf(),
            Body::Plan(plan) => plan.to_ipc(),
            Body::Verdict(verdict) if !verdict.valid => "Plan invalid\n".to_owned(),
            Body::Verdict(verdict) => {
                let number = |value| talplan_plan::rounded(value, 0);
                let (actions, makespan) = (verdict.actions, number(verdict.makespan));
                let metric = verdict.metric.map(|metric| format!(", metric: {}", number(metric)));
                let metric = metric.unwrap_or_default();
                format!("Plan valid\nactions: {actions}, makespan: {makespan}{metric}\n")
            }
        }
    }
}
