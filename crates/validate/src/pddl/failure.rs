//! Why a plan is invalid, as data and in words.

use std::fmt;

use talplan_pddl::{Point, Update};
use talplan_plan::rounded;
use talplan_source::{Diagnostic, Span};

use super::Value;
use super::effects::Operation;
use super::interference::Clash;
use super::schedule::{HappeningId, Schedule, Source};

/// The first thing that goes wrong in a plan.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub kind: FailureKind,
    /// An index into the plan's steps. The goal has none.
    pub step: Option<usize>,
    /// The step that this one interferes with, unless that is a timed initial literal.
    pub other_step: Option<usize>,
    pub time: f64,
    /// The condition, fact or number at fault, as ground PDDL.
    pub condition: Option<String>,
    /// Where the domain or the problem states it.
    pub span: Span,
    /// The facts and numbers in the condition.
    pub evidence: Vec<Evidence>,
    pub(super) diagnostic: Diagnostic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// The step is no action of the task: a name, a type, the duration or a sign is wrong.
    Malformed,
    /// A precondition, or an `at start` condition.
    StartCondition,
    OverAllCondition,
    EndCondition,
    Duration,
    /// A number without a value is read, or something is divided by zero.
    Undefined,
    Interference,
    Goal,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Evidence {
    /// A fact or a number, as ground PDDL.
    pub name: String,
    pub value: Value,
}

impl FailureKind {
    pub fn as_str(self) -> &'static str {
        match self {
            FailureKind::Malformed => "malformed-step",
            FailureKind::StartCondition => "start-condition",
            FailureKind::OverAllCondition => "over-all-condition",
            FailureKind::EndCondition => "end-condition",
            FailureKind::Duration => "duration",
            FailureKind::Undefined => "undefined-number",
            FailureKind::Interference => "interference",
            FailureKind::Goal => "goal",
        }
    }
}

impl Failure {
    /// The sentence, with the places in the plan and the task, and the values involved.
    pub fn diagnostic(&self) -> Diagnostic {
        self.diagnostic.clone()
    }

    /// A failure of `step`, or of the goal, for this reason.
    pub(super) fn new(
        schedule: &Schedule,
        kind: FailureKind,
        step: Option<usize>,
        time: f64,
        reason: &str,
    ) -> Failure {
        let diagnostic = match step {
            Some(step) => {
                let (name, time) = (step_name(schedule, step), time_text(schedule, time));
                Diagnostic::error(format!("{name}, fails at {time}: {reason}"))
                    .at(schedule.plan.steps[step].span)
            }
            None => Diagnostic::error(format!("the plan does not reach the goal: {reason}")),
        };
        let (span, evidence) = (Span::NONE, Vec::new());
        Failure { kind, step, other_step: None, time, condition: None, span, evidence, diagnostic }
    }

    pub(super) fn on(mut self, condition: Option<String>, span: Span, label: &str) -> Failure {
        self.diagnostic = self.diagnostic.label(span, label);
        Failure { condition, span, ..self }
    }

    pub(super) fn note(self, note: String) -> Failure {
        Failure { diagnostic: self.diagnostic.note(note), ..self }
    }

    pub(super) fn first_malformed(schedule: &Schedule) -> Option<Failure> {
        let mut steps = schedule.occurrences.iter().enumerate();
        let (step, error) = steps.find_map(|(step, it)| Some((step, it.as_ref().err()?)))?;
        let time = schedule.plan.steps[step].time;
        let mut failure =
            Failure::new(schedule, FailureKind::Malformed, Some(step), time, &error.message);
        failure.diagnostic.labels.clone_from(&error.labels);
        Some(failure)
    }

    pub(super) fn clash(schedule: &Schedule, time: f64, clash: &Clash) -> Failure {
        let write = (clash.write.by, verb(Some(clash.write.operation)), clash.write.span);
        let other = (clash.other, verb(clash.other_operation), clash.other_span);
        let mut sides = [other, write];
        // The one to blame is a step: the one that reads, or else the later.
        let blame_writer = clash.other_operation.is_some()
            && schedule.step_of(clash.write.by) > schedule.step_of(clash.other);
        if blame_writer {
            sides.reverse();
        }
        let [(own, does, span), (rival, rival_does, rival_span)] = sides;
        let target = clash.write.target.text(schedule.task);
        let reason = if own == rival {
            format!("it {does} {target} and also {rival_does} it")
        } else {
            let rival = happening_name(schedule, rival);
            format!("it {does} {target}, and at the same instant {rival} {rival_does} it")
        };
        let step = schedule.step_of(own);
        let mut failure = Failure::new(schedule, FailureKind::Interference, step, time, &reason)
            .on(Some(target), span, &format!("this {does} it"));
        failure.diagnostic = failure.diagnostic.label(rival_span, format!("this {rival_does} it"));
        if own == rival {
            return failure;
        }
        failure.other_step = schedule.step_of(rival);
        failure.note(format!("move them at least {} apart", schedule.tolerance))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostic.message)
    }
}

impl std::error::Error for Failure {}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Truth(truth) => truth.fmt(f),
            Value::Number(number) => f.write_str(&rounded(*number, 0)),
            Value::Undefined => f.write_str("undefined"),
        }
    }
}

fn verb(operation: Option<Operation>) -> &'static str {
    match operation {
        None => "reads",
        Some(Operation::Add) => "adds",
        Some(Operation::Delete) => "deletes",
        Some(Operation::Update(Update::Assign, _)) => "assigns",
        Some(Operation::Update(Update::Increase, _)) => "increases",
        Some(Operation::Update(Update::Decrease, _)) => "decreases",
        Some(Operation::Update(Update::ScaleUp | Update::ScaleDown, _)) => "scales",
    }
}

pub(super) fn time_text(schedule: &Schedule, time: f64) -> String {
    rounded(time, schedule.plan.places())
}

fn step_name(schedule: &Schedule, step: usize) -> String {
    format!("step {}, {}", step + 1, schedule.plan.steps[step])
}

pub(super) fn happening_name(schedule: &Schedule, happening: HappeningId) -> String {
    let Source::Step(step, point) = schedule.happenings[happening].source else {
        return "a timed initial literal".to_owned();
    };
    let part = match (&schedule.occurrence(step).action.duration, point) {
        (None, _) => "",
        (Some(_), Point::Start) => "the start of ",
        (Some(_), Point::End) => "the end of ",
    };
    format!("{part}step {} {}", step + 1, schedule.plan.steps[step])
}
