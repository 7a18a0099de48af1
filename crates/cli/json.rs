//! The `json` format. `docs/cli.md` describes its fields.

use serde::Serialize;
use talplan::{Diagnostic, Statistics, Step};
use talplan_explain::Explanation;

use crate::answer::{Answer, Body};

/// Every command gives every field, with `null` or `[]` for what it does not have.
#[derive(Serialize)]
struct Output<'a> {
    status: &'static str,
    exit_code: i32,
    #[serde(flatten)]
    result: Findings<'a>,
    diagnostics: Vec<&'a Diagnostic>,
    statistics: &'a Statistics,
}

#[derive(Default, Serialize)]
struct Findings<'a> {
    rules: Option<&'a str>,
    hints_dropped: bool,
    actions: Option<usize>,
    makespan: Option<f64>,
    metric: Option<f64>,
    failed_step: Option<usize>,
    text: Option<&'a str>,
    explanation: Option<&'a Explanation>,
    steps: Vec<Step<'a>>,
}

/// One line. `warnings` were shown earlier in the run, and come before the answer's own.
pub fn render(answer: &Answer, rules: Option<&str>, warnings: &[Diagnostic]) -> String {
    let output = Output {
        status: answer.status.name(),
        exit_code: answer.status.code(),
        result: Findings { rules, ..findings(&answer.body) },
        diagnostics: warnings.iter().chain(&answer.diagnostics).collect(),
        statistics: &answer.statistics,
    };
    serde_json::to_string(&output).expect("every key is a string") + "\n"
}

fn findings(body: &Body) -> Findings<'_> {
    match body {
        Body::Nothing => Findings::default(),
        Body::Text(text) => Findings { text: Some(text), ..Findings::default() },
        Body::Explanation(it) => Findings { explanation: Some(it), ..Findings::default() },
        Body::Plan(plan) => Findings {
            hints_dropped: plan.hints_dropped(),
            actions: Some(plan.steps().len()),
            makespan: Some(plan.makespan()),
            metric: plan.metric().map(as_printed),
            steps: plan.steps().collect(),
            ..Findings::default()
        },
        Body::Verdict(verdict) => Findings {
            actions: Some(verdict.actions),
            makespan: Some(verdict.makespan),
            metric: verdict.metric.map(as_printed),
            failed_step: verdict.failed_step,
            ..Findings::default()
        },
    }
}

/// Without the noise of floating point, as the other formats show it.
fn as_printed(value: f64) -> f64 {
    talplan_plan::rounded(value, 0).parse().unwrap_or(value)
}
