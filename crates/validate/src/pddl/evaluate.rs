//! Conditions and expressions in the current state.
//!
//! As in VAL, parts are read from left to right until the answer is known, and reaching a number
//! that has no value is an error under any polarity.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use talplan_pddl::{
    Arithmetic, Atom, Axiom, Comparison, Condition, ConditionKind, Expr, Fluent, ObjectId, Task,
    Term, VarId, Variable,
};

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

/// What the variables of an action, an axiom or the goal stand for.
#[derive(Clone)]
pub(super) struct Frame<'a> {
    pub vars: &'a [Variable],
    pub objects: SmallVec<[Option<ObjectId>; 8]>,
    /// `?duration` in an action, and `(total-time)` in the metric.
    pub duration: f64,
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

impl<'a> Frame<'a> {
    pub fn new(vars: &'a [Variable]) -> Frame<'a> {
        Frame { vars, objects: smallvec![None; vars.len()], duration: 0.0 }
    }

    /// The frame in which `axiom` speaks of `fact`, if it does.
    pub fn of_axiom(task: &Task, axiom: &'a Axiom, fact: &Ground) -> Option<Frame<'a>> {
        if fact.subject != Subject::Predicate(axiom.predicate) {
            return None;
        }
        let mut frame = Frame::new(&axiom.vars);
        for ((slot, param), &object) in frame.objects.iter_mut().zip(&axiom.vars).zip(&fact.args) {
            let fits = task.domain.admits(&param.types, &task.problem.objects[object.index()]);
            *slot = Some(fits.then_some(object)?);
        }
        Some(frame)
    }

    pub fn object(&self, term: Term) -> Option<ObjectId> {
        match term {
            Term::Object(object) => Some(object),
            Term::Var(var) => self.objects[var.index()],
        }
    }

    pub fn binds(&self, terms: &[Term]) -> bool {
        terms.iter().all(|&term| self.object(term).is_some())
    }

    pub fn fact(&self, atom: &Atom) -> Ground {
        self.ground(Subject::Predicate(atom.predicate), &atom.args)
    }

    pub fn number(&self, fluent: &Fluent) -> Ground {
        self.ground(Subject::Function(fluent.function), &fluent.args)
    }

    fn ground(&self, subject: Subject, terms: &[Term]) -> Ground {
        let object = |&term| self.object(term).expect("the checker allows no free variable");
        Ground { subject, args: terms.iter().map(object).collect() }
    }

    /// Calls `visit` with every choice of objects for `vars`, and stops at the first error.
    pub fn try_each<E>(
        &mut self,
        task: &Task,
        vars: &[VarId],
        visit: &mut impl FnMut(&mut Frame<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some((&var, rest)) = vars.split_first() else { return visit(self) };
        let result = self.range(task, var).iter().try_for_each(|&object| {
            self.objects[var.index()] = Some(object);
            self.try_each(task, rest, visit)
        });
        self.objects[var.index()] = None;
        result
    }

    fn range<'t>(&self, task: &'t Task, var: VarId) -> Cow<'t, [ObjectId]> {
        match &self.vars[var.index()].types[..] {
            [only] => Cow::Borrowed(&task.problem.members[only.index()]),
            either => Cow::Owned(task.problem.objects_of(either)),
        }
    }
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
