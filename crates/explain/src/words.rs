//! Actions, times, places and formulas as an explanation spells them.

use talplan_engine::{Cause, DeadEnd};
use talplan_plan::rounded;
use talplan_source::Span;
use talplan_tal::{Narrative, Node, ObjectId, OperatorId, Step, Tick, Value, VarSort};
use talplan_validate::Scope;

use crate::Inquiry;
use crate::report::{Bound, Place, TimedAction};
use crate::rules::rule_behind;

/// Longer formulas are cut short. Their source is at hand.
const LONGEST_FORMULA: usize = 160;

/// `(fly plane1 city0 city1)`, as in a plan.
pub fn action_text(narrative: &Narrative, operator: OperatorId, args: &[ObjectId]) -> String {
    let args: String = args.iter().map(|&arg| format!(" {}", narrative[arg].name)).collect();
    format!("({}{args})", narrative[operator].name)
}

/// Why the search took an action back.
pub fn dead_end_text(narrative: &Narrative, dead_end: &DeadEnd) -> String {
    match dead_end {
        DeadEnd::Stuck => "it came to a state in which no action can start".to_owned(),
        DeadEnd::Repeated => "it came to a state that was met before".to_owned(),
        DeadEnd::Rejected => "you rejected it".to_owned(),
        DeadEnd::Broken(refusal) => match rule_behind(narrative, refusal) {
            Some((rule, _)) => format!("it came to break \"{rule}\""),
            None => "a running action could not go on".to_owned(),
        },
    }
}

/// A refusal for which no rule is to blame, in a few words.
pub fn cause_text(cause: Cause, sequential: bool) -> &'static str {
    match cause {
        Cause::Precond(..) => "a precondition is false",
        Cause::Prevail(..) => "a condition would not hold while an action runs",
        Cause::Guard(..) | Cause::Rule(_) | Cause::Disabled(_) => "a rule refuses it",
        Cause::Sort => "an argument is not of its parameter's type",
        Cause::Duration => "its duration is undefined, negative or outside its bounds",
        Cause::Overlap if sequential => "the plan is sequential, and an action is under way",
        Cause::Overlap => "it is already under way",
        Cause::Interference => "two happenings at the same time would interfere",
        Cause::Protected => "it would change something that must stay as it is",
        Cause::Undefined => "one of its effects needs a value that is undefined",
        Cause::Bounds(_) => "a value would leave its bounds",
        Cause::Goal(_) => "the goal does not hold",
    }
}

impl Inquiry<'_> {
    /// In the plan's units, without the noise of floating point.
    pub(crate) fn time(&self, tick: Tick) -> f64 {
        let time = tick as f64 * self.narrative.clock.tick();
        rounded(time, 0).parse().unwrap_or(time)
    }

    pub(crate) fn action(&self, step: &Step) -> String {
        action_text(self.narrative, step.operator, &step.args)
    }

    pub(crate) fn timed_action(&self, step: &Step) -> TimedAction {
        TimedAction { time: self.time(step.start), action: self.action(step) }
    }

    pub(crate) fn place(&self, span: Span) -> Option<Place> {
        let location = self.sources.location(span)?;
        Some(Place { file: location.file, line: location.line, column: location.column })
    }

    /// With objects in place of their variables. Time variables keep their names.
    pub(crate) fn show<'a>(&self, part: impl Into<Node<'a>>, scope: &Scope) -> String {
        let objects = scope.bound.iter().filter(|(_, value)| matches!(value, Value::Object(_)));
        let text = self.printer.show(part, scope.vars, &objects.copied().collect::<Vec<_>>());
        match text.char_indices().nth(LONGEST_FORMULA) {
            Some((end, _)) => format!("{} …", &text[..end]),
            None => text,
        }
    }

    pub(crate) fn show_value(&self, value: Option<Value>) -> String {
        match value {
            None => "undefined".to_owned(),
            Some(Value::Number(number)) if number.is_finite() => rounded(number, 0),
            Some(value) => self.printer.value(value),
        }
    }

    /// The variables that `scope` binds, from its `first` on.
    pub(crate) fn bound(&self, scope: &Scope, first: usize) -> Vec<Bound> {
        let named = scope.bound[first..].iter().map(|&(var, value)| {
            let variable = &scope.vars[var.index()];
            let value = match (variable.sort, value) {
                (VarSort::Time, Value::Number(tick)) => self.time(tick as Tick).to_string(),
                _ => self.printer.value(value),
            };
            Bound { variable: variable.name.to_string(), value }
        });
        named.collect()
    }
}

/// `truck = van, t = 20`.
pub fn bound_text(bound: &[Bound]) -> String {
    let pairs: Vec<_> = bound.iter().map(|it| format!("{} = {}", it.variable, it.value)).collect();
    pairs.join(", ")
}
