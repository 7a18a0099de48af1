//! What the happenings of one instant write and mention, all worked out in the state before it.

use talplan_pddl::{
    Change, Condition, Effect, Expr, Point, Time, TimedChange, TimedInitial, Update,
};
use talplan_source::Span;

use super::evaluate::{Evaluator, Undefined};
use super::frame::Frame;
use super::schedule::HappeningId;
use super::state::{Ground, Subject, Value};

pub(super) struct Write {
    pub target: Ground,
    pub operation: Operation,
    pub by: HappeningId,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Add,
    Delete,
    Update(Update, f64),
}

/// Something that a happening reads every part of.
pub(super) struct Mention<'a> {
    pub what: Mentioned<'a>,
    pub frame: Frame<'a>,
    pub by: HappeningId,
}

#[derive(Clone, Copy)]
pub(super) enum Mentioned<'a> {
    Condition(&'a Condition),
    Expr(&'a Expr, Span),
}

/// An effect at the end whose `when` began at the start, and has held so far.
pub(super) struct Promise<'a> {
    pub effect: &'a Effect,
    pub frame: Frame<'a>,
}

#[derive(Default)]
pub(super) struct Instant<'a> {
    pub writes: Vec<Write>,
    pub mentions: Vec<Mention<'a>>,
    /// Whether it has several happenings. What a lone one mentions is of no interest.
    pub is_crowded: bool,
}

/// The conjuncts of an effect's `when` at one time.
pub(super) fn when(effect: &Effect, time: Time) -> impl Iterator<Item = &Condition> {
    effect.when.iter().filter(move |part| part.time == time).map(|part| &part.condition)
}

/// Whether an effect at the end depends on anything earlier.
pub(super) fn is_promised(effect: &Effect) -> bool {
    effect.when.iter().any(|part| part.time != Time::At(effect.point))
}

pub(super) fn when_holds(
    evaluator: &mut Evaluator,
    effect: &Effect,
    time: Time,
    frame: &mut Frame,
) -> Result<bool, Undefined> {
    for condition in when(effect, time) {
        if !evaluator.holds(condition, frame)? {
            return Ok(false);
        }
    }
    Ok(true)
}

impl<'a> Instant<'a> {
    pub fn begin(&mut self, happenings: usize) {
        self.writes.clear();
        self.mentions.clear();
        self.is_crowded = happenings > 1;
    }

    pub fn mention(&mut self, what: Mentioned<'a>, frame: &Frame<'a>, by: HappeningId) {
        if self.is_crowded {
            self.mentions.push(Mention { what, frame: frame.clone(), by });
        }
    }

    pub fn add_timed(&mut self, timed: &TimedInitial, by: HappeningId) {
        let operation = match timed.change {
            TimedChange::Literal(_, true) => Operation::Add,
            TimedChange::Literal(_, false) => Operation::Delete,
            TimedChange::Value(_, value) => Operation::Update(Update::Assign, value),
        };
        let target = Ground { subject: Subject::timed(timed.change), args: timed.args[..].into() };
        self.writes.push(Write { target, operation, by, span: timed.span });
    }

    /// Adds one instance of an effect if its `when` holds now. If not, it mentions nothing.
    pub fn add_effect(
        &mut self,
        evaluator: &mut Evaluator,
        effect: &'a Effect,
        frame: &mut Frame<'a>,
        by: HappeningId,
    ) -> Result<(), Undefined> {
        let now = Time::At(effect.point);
        if !when_holds(evaluator, effect, now, frame)? {
            return Ok(());
        }
        when(effect, now).for_each(|it| self.mention(Mentioned::Condition(it), frame, by));
        let (target, operation) = match &effect.change {
            Change::Add(atom) => (frame.fact(atom), Operation::Add),
            Change::Delete(atom) => (frame.fact(atom), Operation::Delete),
            Change::Update(update, fluent, amount) => {
                self.mention(Mentioned::Expr(amount, effect.span), frame, by);
                let amount = evaluator.value(amount, frame)?;
                if *update == Update::ScaleDown {
                    evaluator.check_divisor(amount)?;
                }
                (frame.number(fluent), Operation::Update(*update, amount))
            }
        };
        self.writes.push(Write { target, operation, by, span: effect.span });
        Ok(())
    }

    /// Looks at the `at start` part of a promised effect's `when`, which is read even if false.
    pub fn promise(
        &mut self,
        evaluator: &mut Evaluator,
        effect: &'a Effect,
        frame: &mut Frame<'a>,
        by: HappeningId,
    ) -> Result<Option<Promise<'a>>, Undefined> {
        let start = Time::At(Point::Start);
        when(effect, start).for_each(|it| self.mention(Mentioned::Condition(it), frame, by));
        let holds = when_holds(evaluator, effect, start, frame)?;
        Ok(holds.then(|| Promise { effect, frame: frame.clone() }))
    }
}

/// The value that the writes to one fact or number leave. An add beats a delete, and as in VAL a
/// number without a value is updated from 0.
pub(super) fn value_after(writes: &[Write], before: Value) -> Value {
    let apply = |value, write: &Write| {
        let Operation::Update(update, amount) = write.operation else { return value };
        match update {
            Update::Assign => amount,
            Update::Increase => value + amount,
            Update::Decrease => value - amount,
            Update::ScaleUp => value * amount,
            Update::ScaleDown => value / amount,
        }
    };
    match before {
        Value::Truth(_) => Value::Truth(writes.iter().any(|it| it.operation == Operation::Add)),
        Value::Number(number) => Value::Number(writes.iter().fold(number, apply)),
        Value::Undefined => Value::Number(writes.iter().fold(0.0, apply)),
    }
}
