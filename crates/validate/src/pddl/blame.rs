//! Narrowing a false condition down to the part that a reader should look at.

use talplan_pddl::{Comparison, Condition, ConditionKind, DurationConstraint, Expr, Point, Time};
use talplan_plan::rounded;
use talplan_source::Span;

use super::evaluate::{Evaluator, Undefined, is_derived};
use super::failure::{Evidence, Failure, FailureKind, happening_name, time_text};
use super::frame::Frame;
use super::schedule::Schedule;
use super::state::{Ground, Value};
use super::text::{Printer, symbol};

/// How many facts and numbers a failure lists.
const MOST_EVIDENCE: usize = 8;

/// Who wants a condition to hold.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    Step(usize, Time),
    Goal { unmet: usize },
}

pub(super) struct Blame<'b, 'a> {
    schedule: &'a Schedule<'a>,
    evaluator: &'b mut Evaluator<'a>,
    now: f64,
}

/// A part of a condition that should have had the truth `wanted`.
struct Culprit<'c> {
    condition: &'c Condition,
    frame: Frame<'c>,
    wanted: bool,
}

impl<'b, 'a> Blame<'b, 'a> {
    pub fn new(schedule: &'a Schedule<'a>, evaluator: &'b mut Evaluator<'a>, now: f64) -> Self {
        Blame { schedule, evaluator, now }
    }

    pub fn condition(mut self, demand: Demand, condition: &Condition, frame: &Frame) -> Failure {
        let (step, kind, role) = self.describe(demand);
        if let Err(why) = self.evaluator.holds(condition, &mut frame.clone()) {
            return self.undefined(step, &why, condition.span);
        }
        let mut culprit = Culprit { condition, frame: frame.clone(), wanted: true };
        while let Some(part) = self.narrow(&culprit) {
            culprit = part;
        }
        let Culprit { condition, frame, wanted } = culprit;
        let text = Printer { task: self.schedule.task, frame: &frame }.condition(condition);
        let text = if wanted { text } else { format!("(not {text})") };
        let reason = format!("{role}{text} does not hold");
        let label = if wanted { "this is false" } else { "this is true" };
        let mut failure = Failure::new(self.schedule, kind, step, self.now, &reason);
        failure = failure.on(Some(text), condition.span, label);
        failure = self.add_evidence(failure, grounds_in(condition, &frame));
        match demand {
            Demand::Goal { unmet } if unmet > 1 => {
                let all = self.schedule.task.problem.goal.conjuncts.len();
                failure.note(format!("{unmet} of the goal's {all} conditions do not hold"))
            }
            _ => failure,
        }
    }

    fn describe(&self, demand: Demand) -> (Option<usize>, FailureKind, &'static str) {
        let Demand::Step(step, time) = demand else { return (None, FailureKind::Goal, "") };
        let is_instant = self.schedule.occurrence(step).action.duration.is_none();
        let (kind, role) = match time {
            _ if is_instant => (FailureKind::StartCondition, "its precondition "),
            Time::At(Point::Start) => (FailureKind::StartCondition, "its `at start` condition "),
            Time::OverAll => (FailureKind::OverAllCondition, "its `over all` condition "),
            Time::At(Point::End) => (FailureKind::EndCondition, "its `at end` condition "),
        };
        (Some(step), kind, role)
    }

    /// A part that is to blame by itself, if there is one.
    fn narrow<'c>(&mut self, culprit: &Culprit<'c>) -> Option<Culprit<'c>> {
        use ConditionKind::*;
        let task = self.schedule.task;
        let Culprit { condition, ref frame, wanted } = *culprit;
        let mut fault_in = |condition, frame: &Frame<'c>, wanted| {
            let mut frame = frame.clone();
            let truth = self.evaluator.holds(condition, &mut frame).ok()?;
            (truth != wanted).then_some(Culprit { condition, frame, wanted })
        };
        match (&condition.kind, wanted) {
            (Not(inner), _) => fault_in(inner, frame, !wanted),
            (Imply(_, then), true) => fault_in(then, frame, true),
            (And(parts), true) | (Or(parts), false) => {
                parts.iter().find_map(|part| fault_in(part, frame, wanted))
            }
            (Forall(vars, body), true) | (Exists(vars, body), false) => {
                let mut stop = |frame: &mut _| {
                    fault_in(body, frame, wanted).map_or(Ok(()), |found| Err(Box::new(found)))
                };
                frame.clone().try_each(task, vars, &mut stop).err().map(|found| *found)
            }
            _ => None,
        }
    }

    pub fn duration(
        mut self,
        step: usize,
        constraint: &DurationConstraint,
        bound: f64,
        frame: &Frame,
    ) -> Failure {
        let (how, bound) = (symbol(constraint.comparison), rounded(bound, 0));
        let relation = match constraint.comparison {
            Comparison::Less => "less than ",
            Comparison::AtMost => "at most ",
            Comparison::Equal => "",
            Comparison::AtLeast => "at least ",
            Comparison::Greater => "more than ",
        };
        let reason = format!("its duration is {}, but must be {relation}{bound}", frame.duration);
        let value = Printer { task: self.schedule.task, frame }.expr(&constraint.value);
        let failure =
            Failure::new(self.schedule, FailureKind::Duration, Some(step), self.now, &reason).on(
                Some(format!("({how} ?duration {value})")),
                constraint.span,
                "this is false",
            );
        self.add_evidence(failure, numbers_in(&constraint.value, frame))
    }

    pub fn undefined(self, step: Option<usize>, why: &Undefined, span: Span) -> Failure {
        let name = match why {
            Undefined::Unset(ground) => Some(ground.text(self.schedule.task)),
            Undefined::DivisionByZero => None,
        };
        let reason = match &name {
            Some(name) => format!("it reads {name}, which has no value"),
            None => "it divides by zero".to_owned(),
        };
        let mut failure =
            Failure::new(self.schedule, FailureKind::Undefined, step, self.now, &reason);
        failure
            .evidence
            .extend(name.clone().map(|name| Evidence { name, value: Value::Undefined }));
        failure.on(name, span, "here")
    }

    fn add_evidence(&mut self, mut failure: Failure, grounds: Vec<Ground>) -> Failure {
        let task = self.schedule.task;
        for ground in grounds {
            let name = ground.text(task);
            let is_listed = failure.evidence.iter().any(|listed| listed.name == name);
            if is_listed || failure.evidence.len() == MOST_EVIDENCE {
                continue;
            }
            let (value, history) = if is_derived(task, ground.subject) {
                let truth = self.evaluator.is_true(ground);
                (truth.map_or(Value::Undefined, Value::Truth), "by its `:derived` rules".to_owned())
            } else {
                (self.evaluator.state.get(&ground), self.history(&ground))
            };
            failure = failure.note(format!("{name} is {value}, {history}"));
            failure.evidence.push(Evidence { name, value });
        }
        failure
    }

    fn history(&self, ground: &Ground) -> String {
        let Some(happening) = self.evaluator.state.last_change(ground) else {
            return "as in the initial state".to_owned();
        };
        let time = time_text(self.schedule, self.schedule.happenings[happening].time);
        format!("since {} at {time}", happening_name(self.schedule, happening))
    }
}

/// The facts and numbers in `condition` that have no unbound variable.
fn grounds_in(condition: &Condition, frame: &Frame) -> Vec<Ground> {
    let mut grounds = Vec::new();
    condition.for_each_leaf(true, &mut |leaf, _| match &leaf.kind {
        ConditionKind::Atom(atom) if frame.binds(&atom.args) => grounds.push(frame.fact(atom)),
        ConditionKind::Compare(_, left, right) => {
            grounds.extend([left, right].into_iter().flat_map(|side| numbers_in(side, frame)));
        }
        _ => {}
    });
    grounds
}

fn numbers_in(expr: &Expr, frame: &Frame) -> Vec<Ground> {
    let mut grounds = Vec::new();
    expr.for_each_fluent(&mut |fluent| {
        grounds.extend(frame.binds(&fluent.args).then(|| frame.number(fluent)));
    });
    grounds
}
