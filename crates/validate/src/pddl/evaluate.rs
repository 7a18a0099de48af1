//! Conditions and expressions in the current state.
//!
//! As in VAL, parts are read from left to right until the answer is known, and reaching a number
//! that has no value is an error under any polarity.

use rustc_hash::FxHashMap;
use talplan_pddl::{Arithmetic, Comparison, Condition, ConditionKind, Expr, Task, VarId};

use super::frame::Frame;
use super::state::{Ground, State, Subject, Subjects, Value};
use crate::recursion::{OpenCalls, deeper};

/// Numbers this close are equal: the difference is the noise of floating point.
const NOISE: f64 = 1e-9;
/// VAL lets a comparison pass that is this close to true, whatever its `-t`.
const VAL_SLACK: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Precision {
    Exact,
    Val,
}

/// Why an expression has no value.
pub(super) enum Undefined {
    Unset(Ground),
    DivisionByZero,
}

/// What an evaluation has read that may change.
#[derive(Default)]
pub(super) struct Reads {
    pub grounds: Vec<Ground>,
    pub derived: bool,
}

pub(super) struct Evaluator<'a> {
    pub task: &'a Task,
    pub state: State,
    precision: Precision,
    /// Whether the other precision would have given another answer somewhere.
    pub precision_matters: bool,
    /// VAL gives no slack to `over all` conditions.
    pub over_all: bool,
    /// Filled in while it is `Some`.
    pub reads: Option<Reads>,
    /// What the axioms mention.
    pub axiom_basis: Subjects,
    /// The derived facts found since any of `axiom_basis` last changed.
    pub derived: FxHashMap<Ground, bool>,
    open: OpenCalls<Ground>,
}

/// Calls `visit` on each predicate and function that `condition` names.
pub(super) fn for_each_subject(condition: &Condition, visit: &mut impl FnMut(Subject)) {
    condition.for_each_leaf(true, &mut |leaf, _| match &leaf.kind {
        ConditionKind::Atom(atom) => visit(Subject::Predicate(atom.predicate)),
        ConditionKind::Compare(_, left, right) => {
            for side in [left, right] {
                side.for_each_fluent(&mut |fluent| visit(Subject::Function(fluent.function)));
            }
        }
        _ => {}
    });
}

pub(super) fn is_derived(task: &Task, subject: Subject) -> bool {
    matches!(subject, Subject::Predicate(id) if task.domain.predicates[id.index()].derived)
}

impl<'a> Evaluator<'a> {
    pub fn new(task: &'a Task, precision: Precision) -> Evaluator<'a> {
        let mut axiom_basis = Subjects::default();
        for axiom in &task.domain.axioms {
            for_each_subject(&axiom.body, &mut |subject| axiom_basis.insert(subject));
        }
        Evaluator {
            task,
            state: State::new(task),
            precision,
            precision_matters: false,
            over_all: false,
            reads: None,
            axiom_basis,
            derived: FxHashMap::default(),
            open: OpenCalls::default(),
        }
    }

    pub fn holds(&mut self, condition: &Condition, frame: &mut Frame) -> Result<bool, Undefined> {
        use ConditionKind::*;
        Ok(match &condition.kind {
            Atom(atom) => self.is_true(frame.fact(atom))?,
            Same(left, right) => frame.object(*left) == frame.object(*right),
            Compare(comparison, left, right) => {
                let (left, right) = (self.value(left, frame)?, self.value(right, frame)?);
                self.compare(*comparison, left, right)
            }
            Not(inner) => !self.holds(inner, frame)?,
            And(parts) => !self.any_part_is(false, parts, frame)?,
            Or(parts) => self.any_part_is(true, parts, frame)?,
            Imply(premise, then) => !self.holds(premise, frame)? || self.holds(then, frame)?,
            Forall(vars, body) => !self.any_instance_is(false, vars, body, frame)?,
            Exists(vars, body) => self.any_instance_is(true, vars, body, frame)?,
        })
    }

    fn any_part_is(
        &mut self,
        truth: bool,
        parts: &[Condition],
        frame: &mut Frame,
    ) -> Result<bool, Undefined> {
        for part in parts {
            if self.holds(part, frame)? == truth {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn any_instance_is(
        &mut self,
        truth: bool,
        vars: &[VarId],
        body: &Condition,
        frame: &mut Frame,
    ) -> Result<bool, Undefined> {
        let Some((&var, rest)) = vars.split_first() else {
            return Ok(self.holds(body, frame)? == truth);
        };
        // What the variables bound so far decide spares the loops over all the others.
        if self.decided(body, frame) == Some(!truth) {
            return Ok(false);
        }
        let mut found = Ok(false);
        for &object in frame.range(self.task, var).iter() {
            frame.objects[var.index()] = Some(object);
            found = self.any_instance_is(truth, rest, body, frame);
            if !matches!(found, Ok(false)) {
                break;
            }
        }
        frame.objects[var.index()] = None;
        found
    }

    /// The truth of `condition` whatever its unbound variables are, if plain facts decide it.
    fn decided(&mut self, condition: &Condition, frame: &Frame) -> Option<bool> {
        use ConditionKind::*;
        let mut by_part = |parts: &[Condition], truth| {
            parts.iter().any(|part| self.decided(part, frame) == Some(truth)).then_some(truth)
        };
        match &condition.kind {
            And(parts) => by_part(parts, false),
            Or(parts) => by_part(parts, true),
            Atom(atom) if frame.binds(&atom.args) => Some(frame.fact(atom))
                .filter(|fact| !is_derived(self.task, fact.subject))
                .map(|fact| self.read(fact) == Value::Truth(true)),
            Atom(_) | Compare(..) => None,
            Same(left, right) => Some(frame.object(*left)? == frame.object(*right)?),
            Not(inner) => self.decided(inner, frame).map(|truth| !truth),
            Imply(premise, _) => (!self.decided(premise, frame)?).then_some(true),
            Forall(_, body) => self.decided(body, frame).filter(|&truth| truth),
            Exists(_, body) => self.decided(body, frame).filter(|&truth| !truth),
        }
    }

    pub fn is_true(&mut self, fact: Ground) -> Result<bool, Undefined> {
        if !is_derived(self.task, fact.subject) {
            return Ok(self.read(fact) == Value::Truth(true));
        }
        let reads = self.reads.take();
        let over_all = std::mem::take(&mut self.over_all);
        let truth = self.derive(fact);
        self.over_all = over_all;
        self.reads = reads.map(|reads| Reads { derived: true, ..reads });
        truth
    }

    fn derive(&mut self, fact: Ground) -> Result<bool, Undefined> {
        if let Some(&truth) = self.derived.get(&fact) {
            return Ok(truth);
        }
        let Some(call) = self.open.enter(&fact) else { return Ok(false) };
        let truth = deeper(|| self.any_axiom_gives(&fact));
        match truth {
            Ok(false) => {
                self.derived.extend(self.open.fail(call).into_iter().map(|it| (it, false)))
            }
            Ok(true) => {
                self.open.succeed(call);
                self.derived.insert(fact, true);
            }
            Err(_) => self.open.succeed(call),
        }
        truth
    }

    fn any_axiom_gives(&mut self, fact: &Ground) -> Result<bool, Undefined> {
        let task = self.task;
        for axiom in &task.domain.axioms {
            if let Some(mut frame) = Frame::of_axiom(task, axiom, fact)
                && self.holds(&axiom.body, &mut frame)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn read(&mut self, ground: Ground) -> Value {
        let value = self.state.get(&ground);
        if let Some(reads) = &mut self.reads
            && self.state.changing.contains(ground.subject)
        {
            reads.grounds.push(ground);
        }
        value
    }

    pub fn value(&mut self, expr: &Expr, frame: &Frame) -> Result<f64, Undefined> {
        match expr {
            Expr::Number(number) => Ok(*number),
            Expr::Fluent(fluent) => match self.read(frame.number(fluent)) {
                Value::Number(number) => Ok(number),
                _ => Err(Undefined::Unset(frame.number(fluent))),
            },
            Expr::Duration | Expr::TotalTime => Ok(frame.duration),
            Expr::Negate(inner) => Ok(-self.value(inner, frame)?),
            Expr::Binary(operation, left, right) => {
                let (left, right) = (self.value(left, frame)?, self.value(right, frame)?);
                match operation {
                    Arithmetic::Add => Ok(left + right),
                    Arithmetic::Subtract => Ok(left - right),
                    Arithmetic::Multiply => Ok(left * right),
                    Arithmetic::Divide => self.check_divisor(right).map(|()| left / right),
                }
            }
        }
    }

    /// VAL divides by zero and goes on with an infinity.
    pub fn check_divisor(&mut self, divisor: f64) -> Result<(), Undefined> {
        self.precision_matters |= divisor == 0.0;
        if divisor == 0.0 && self.precision == Precision::Exact {
            return Err(Undefined::DivisionByZero);
        }
        Ok(())
    }

    fn compare(&mut self, comparison: Comparison, left: f64, right: f64) -> bool {
        let exact = compare(comparison, left, right, NOISE);
        if self.over_all {
            return exact;
        }
        let with_slack = match comparison {
            Comparison::Less => compare(Comparison::AtMost, left, right, VAL_SLACK),
            Comparison::Greater => compare(Comparison::AtLeast, left, right, VAL_SLACK),
            _ => compare(comparison, left, right, VAL_SLACK),
        };
        self.precision_matters |= exact != with_slack;
        if self.precision == Precision::Exact { exact } else { with_slack }
    }
}

/// Numbers less than `slack` apart count as equal. A strict comparison is only spared noise.
pub(super) fn compare(comparison: Comparison, left: f64, right: f64, slack: f64) -> bool {
    match comparison {
        Comparison::Less => right - left > NOISE,
        Comparison::AtMost => left <= right || left - right < slack,
        Comparison::Equal => left == right || (left - right).abs() < slack,
        Comparison::AtLeast => left >= right || right - left < slack,
        Comparison::Greater => left - right > NOISE,
    }
}
