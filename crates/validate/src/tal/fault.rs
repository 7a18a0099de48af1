//! What is wrong with a plan in a narrative's terms, as data and in words.

use talplan_plan::{Plan, rounded};
use talplan_source::{Diagnostic, Severity, Span, Symbol};
use talplan_tal::{Clock, Effect, FluentId, Narrative, ObjectId, Strength, Tick};

/// Why a plan cannot be carried out, or does not reach the goal.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub kind: FaultKind,
    /// An index into the steps.
    pub step: Option<usize>,
    pub tick: Tick,
    /// The condition or the effect at fault.
    pub span: Span,
    pub reason: String,
    /// The fluent being written, and the strength of an overlay's effect on it.
    pub(super) fluent: Option<(FluentId, Option<Strength>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// The step is out of order, has an argument of the wrong sort, or overlaps itself.
    Malformed,
    Precondition,
    Prevail,
    Duration,
    /// An effect needs something that has no value.
    Undefined,
    /// Effects contradict each other.
    Conflict,
    /// PDDL's rule on simultaneous happenings is broken.
    Interference,
    OutOfBounds,
    Goal,
}

/// One way in which a plan breaks a rule, a guard, a `#disable` or the bounds of a helper.
#[derive(Clone, Debug, PartialEq)]
pub struct Violation {
    pub name: String,
    pub strength: Strength,
    pub span: Span,
    /// The value of the rule's first time variable, or the tick that it names, or a step's start.
    /// A rule such as "eventually" is broken at no particular tick.
    pub tick: Option<Tick>,
    /// An index into the steps, for all but a rule.
    pub step: Option<usize>,
    /// The rule's universally quantified variables, or the operator's parameters.
    pub objects: Vec<(Symbol, ObjectId)>,
    /// What is wrong with a helper.
    pub detail: Option<String>,
}

impl Fault {
    pub(super) fn new(
        kind: FaultKind,
        step: Option<usize>,
        tick: Tick,
        span: Span,
        reason: String,
    ) -> Fault {
        Fault { kind, step, tick, span, reason, fluent: None }
    }

    pub(super) fn of_effect(step: usize, effect: &Effect, tick: Tick, reason: String) -> Fault {
        let fault = Fault::new(FaultKind::Undefined, Some(step), tick, effect.span, reason);
        Fault { fluent: Some((effect.target.fluent, effect.overlay)), ..fault }
    }

    /// A fault in a helper leaves the plan executable, and breaks a rule of that helper's name.
    pub(super) fn as_rule<'n>(&self, narrative: &'n Narrative) -> Option<(&'n Symbol, Strength)> {
        let (fluent, strength) = self.fluent?;
        let fluent = &narrative[fluent];
        fluent.helper.then(|| (&fluent.name, strength.unwrap_or(Strength::Control)))
    }

    /// `plan` holds the steps that were evaluated, in the same order.
    pub fn diagnostic(&self, narrative: &Narrative, plan: &Plan) -> Diagnostic {
        let (time, reason) = (time_text(narrative, plan, self.tick), &self.reason);
        let diagnostic = match (self.kind, self.step) {
            (FaultKind::Goal, _) => {
                Diagnostic::error(format!("the plan does not reach the goal: {reason}"))
            }
            (_, Some(index)) => {
                let (number, step) = (index + 1, &plan.steps[index]);
                Diagnostic::error(format!("step {number}, {step}, fails at {time}: {reason}"))
                    .at(step.span)
            }
            (_, None) => Diagnostic::error(format!("the plan fails at {time}: {reason}")),
        };
        diagnostic.label(self.span, "here")
    }
}

impl Violation {
    pub(super) fn new(name: &str, strength: Strength, span: Span) -> Violation {
        let (name, objects) = (name.to_owned(), Vec::new());
        Violation { name, strength, span, tick: None, step: None, objects, detail: None }
    }

    /// An error for a control, and a warning for a hint. `plan` holds the steps that were
    /// evaluated, in the same order.
    pub fn diagnostic(&self, narrative: &Narrative, plan: &Plan) -> Diagnostic {
        let (severity, kind) = match self.strength {
            Strength::Control => (Severity::Error, "control"),
            Strength::Hint => (Severity::Warning, "hint"),
        };
        let who = match self.step {
            Some(index) => format!("step {}, {},", index + 1, plan.steps[index]),
            None => "the plan".to_owned(),
        };
        let mut message = format!("{who} breaks the {kind} `{}`", self.name);
        if let Some(tick) = self.tick {
            message += &format!(" at {}", time_text(narrative, plan, tick));
        }
        if self.step.is_none() && !self.objects.is_empty() {
            let pair =
                |(var, object): &(Symbol, _)| format!("{var} = {}", name(narrative, *object));
            message +=
                &format!(", for {}", self.objects.iter().map(pair).collect::<Vec<_>>().join(", "));
        }
        if let Some(detail) = &self.detail {
            message += &format!(": {detail}");
        }
        let diagnostic = Diagnostic::new(severity, message).at(self.span);
        match self.step {
            Some(index) => diagnostic.label(plan.steps[index].span, "the step"),
            None => diagnostic,
        }
    }
}

fn name(narrative: &Narrative, object: ObjectId) -> &Symbol {
    &narrative[object].name
}

fn time_text(narrative: &Narrative, plan: &Plan, tick: Tick) -> String {
    match narrative.clock {
        Clock::Tick(length) => rounded(tick as f64 * length, plan.places()),
        Clock::Steps | Clock::Native => format!("tick {tick}"),
    }
}
