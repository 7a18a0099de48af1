//! The `steps` of the `json` format.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use talplan_source::{Diagnostic, FileId, Span, Symbol};

use crate::{Name, Plan, PlanStep};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JsonStep {
    pub time: f64,
    pub action: String,
    #[serde(default)]
    pub args: Vec<String>,
    /// `null` for an instantaneous action.
    pub duration: Option<f64>,
}

/// The part of the planner's output that is the plan. Steps stay text, for their places.
#[derive(Deserialize)]
struct Output<'text> {
    #[serde(borrow)]
    steps: Vec<&'text RawValue>,
}

impl Plan {
    pub fn to_json_steps(&self) -> Vec<JsonStep> {
        let convert = |step: &PlanStep| JsonStep {
            time: step.time,
            action: step.action.to_string(),
            args: step.args.iter().map(Name::to_string).collect(),
            duration: step.duration,
        };
        self.steps.iter().map(convert).collect()
    }
}

pub(crate) fn read_steps(text: &str, file: FileId) -> Result<Vec<PlanStep>, Diagnostic> {
    let span_of = |part: &str| {
        let start = part.as_ptr() as usize - text.as_ptr() as usize;
        Span { file, start: start as u32, end: (start + part.len()) as u32 }
    };
    let fault = |part, error| not_a_plan(&error, span_of(place_of(part, &error)));
    let output: Output = serde_json::from_str(text).map_err(|error| fault(text, error))?;
    let mut steps = Vec::new();
    for part in output.steps.into_iter().map(RawValue::get) {
        let step: JsonStep = serde_json::from_str(part).map_err(|error| fault(part, error))?;
        let span = span_of(part);
        let name = |name: &String| Name { symbol: Symbol::new(name), span };
        let (action, args) = (name(&step.action), step.args.iter().map(name).collect());
        steps.push(PlanStep { time: step.time, action, args, duration: step.duration, span });
    }
    Ok(steps)
}

/// The character of `text` at which `error` was met, or nothing at its end.
fn place_of<'text>(text: &'text str, error: &serde_json::Error) -> &'text str {
    let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let found = text.char_indices().find(|&(at, _)| at >= offset);
    found.map_or(&text[text.len()..], |(at, letter)| &text[at..at + letter.len_utf8()])
}

fn not_a_plan(error: &serde_json::Error, span: Span) -> Diagnostic {
    let message = error.to_string();
    let reason = message.rsplit_once(" at line ").map_or(&*message, |(reason, _)| reason);
    Diagnostic::error("this is not a plan in the `json` format")
        .label(span, reason)
        .note(r#"expected {"steps": [{"time": 0, "action": "a", "args": [], "duration": 1}]}"#)
}
