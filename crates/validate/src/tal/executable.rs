//! Whether a plan can be carried out, and reaches the goal.

use rustc_hash::FxHashMap;
use talplan_source::Span;
use talplan_tal::{Condition, Duration, FluentId, Formula, MAX_TICK, Semantics, Step, Tick, Value};

use super::Evaluation;
use super::fault::{Fault, FaultKind};
use super::frame::Frame;
use super::happenings::interference;
use super::landing::outside;
use super::linear::Linear;
use super::timeline::Instance;
use super::world::World;

/// What is known of a plan that is executable and reaches the goal.
#[derive(Clone, Debug, PartialEq)]
pub struct Executed {
    /// The value of the narrative's metric, if it has one and that is defined.
    pub metric: Option<f64>,
}

impl Evaluation<'_> {
    /// The earliest fault, or else the goal's.
    pub fn execute(&mut self) -> Result<Executed, Box<Fault>> {
        self.check_executable()?;
        let (narrative, last) = (self.world.narrative, self.world.last_tick());
        // One more tick lets what was produced and consumed settle.
        let now = Linear::from(last + 1);
        for conjunct in &narrative.goal.conjuncts {
            if !self.world.holds(&conjunct.formula, &mut Frame::new(&narrative.goal.vars), &now) {
                let (tick, reason) = (self.world.plan_end, "this part of it does not hold".into());
                return Err(Box::new(Fault::new(
                    FaultKind::Goal,
                    None,
                    tick,
                    conjunct.span,
                    reason,
                )));
            }
        }
        let metric = narrative.metric.as_ref();
        let metric =
            metric.map(|it| self.world.plain_number(&it.expr, &mut Frame::new(&it.vars), &now));
        Ok(Executed { metric: metric.filter(|value| !value.is_nan()) })
    }

    /// The earliest fault, whether or not the goal is reached.
    pub fn check_executable(&mut self) -> Result<(), Box<Fault>> {
        let narrative = self.world.narrative;
        if let Some(fault) = self.world.malformed_step() {
            return Err(Box::new(fault));
        }
        let mut faults = self.world.initial_breaches();
        (0..self.world.steps.len()).for_each(|step| self.world.check_step(step, &mut faults));
        if narrative.semantics == Semantics::Pddl {
            faults.extend(interference(&mut self.world));
        }
        faults.extend(self.faults.iter().cloned());
        let own = faults.into_iter().filter(|fault| fault.as_rule(narrative).is_none());
        own.min_by_key(|fault| fault.tick).map_or(Ok(()), |fault| Err(Box::new(fault)))
    }
}

impl World<'_> {
    fn malformed_step(&self) -> Option<Fault> {
        let mut previous = FxHashMap::<_, &Step>::default();
        self.steps.iter().enumerate().find_map(|(index, step)| {
            let operator = &self.narrative[step.operator];
            let earlier = previous.insert((step.operator, &step.args), step);
            let reason = if step.start < 0 || step.duration < 0 || step.end() > MAX_TICK {
                "its start or its duration is out of range"
            } else if index > 0 && step.start < self.steps[index - 1].start {
                "it starts before the step listed before it"
            } else if !self.are_of_sorts(&step.args, &operator.vars) {
                "an argument is not of its parameter's sort"
            } else if earlier.is_some_and(|it| step.start == it.start || step.start < it.end()) {
                "the same action is already under way"
            } else {
                return None;
            };
            Some(Fault::new(
                FaultKind::Malformed,
                Some(index),
                step.start,
                operator.span,
                reason.into(),
            ))
        })
    }

    /// The resources that are out of bounds before anything happens.
    pub fn initial_breaches(&self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for (index, fluent) in self.narrative.fluents.iter().enumerate().filter(|it| it.1.resource)
        {
            for (args, value) in fluent.initial.iter() {
                let instance = Instance { fluent: FluentId::new(index), args: args.into() };
                if let Value::Number(number) = value
                    && let Some(breach) = outside(number, self.limits(&instance))
                {
                    let reason = format!("`{}` is {breach}", instance.text(self.narrative));
                    let fault = Fault::new(FaultKind::OutOfBounds, None, 0, fluent.span, reason);
                    faults.push(Fault { fluent: Some((instance.fluent, None)), ..fault });
                }
            }
        }
        faults
    }

    fn check_step(&mut self, index: usize, faults: &mut Vec<Fault>) {
        let (narrative, step) = (self.narrative, &self.steps[index]);
        let (operator, frame) = (&narrative[step.operator], &mut Frame::of_step(narrative, step));
        let now = Linear::from(step.start);
        let mut fail = |kind, tick, span: Span, reason: &str| {
            faults.push(Fault::new(kind, Some(index), tick, span, reason.to_owned()));
        };
        for (kind, conditions, reason) in [
            (FaultKind::Precondition, &operator.precond, "a precondition does not hold"),
            (FaultKind::Prevail, &operator.prevail, "a prevail condition does not hold"),
        ] {
            for Condition { formula, span } in conditions {
                if !self.holds(formula, frame, &now) {
                    let tick = self.failing_tick(formula, frame, &now).unwrap_or(step.start);
                    fail(kind, tick, *span, reason);
                }
            }
        }
        if !self.allows(&operator.duration, step.duration, frame, &now) {
            let reason = format!("it cannot take {} ticks", step.duration);
            fail(FaultKind::Duration, step.start, operator.span, &reason);
        }
    }

    fn allows(
        &mut self,
        duration: &Duration,
        ticks: Tick,
        frame: &mut Frame,
        now: &Linear,
    ) -> bool {
        let ticks = ticks as f64;
        match duration {
            Duration::Instant => ticks == 0.0,
            Duration::Fixed(length) => ticks == self.plain_number(length, frame, now).round(),
            Duration::Within(bounds) => bounds
                .iter()
                .all(|(how, bound)| how.holds(ticks, self.plain_number(bound, frame, now))),
        }
    }

    /// The tick at which a false formula is so, if it names one.
    pub fn failing_tick(
        &mut self,
        formula: &Formula,
        frame: &mut Frame,
        now: &Linear,
    ) -> Option<Tick> {
        match formula {
            Formula::At(time, body) => {
                let then = self.tick(time, frame, now)?;
                self.failing_tick(body, frame, &then).or(Some(self.sweep.current(&then) as Tick))
            }
            Formula::During(from, to, body) => {
                let (from, to) = (self.tick(from, frame, now)?, self.tick(to, frame, now)?);
                self.first_lapse(from, &to, body, frame)
            }
            Formula::And(parts) => {
                let part = parts.iter().find(|part| !self.holds(part, frame, now))?;
                self.failing_tick(part, frame, now)
            }
            Formula::Imply(_, body) => self.failing_tick(body, frame, now),
            Formula::Forall(vars, body) => {
                let mut tick = None;
                self.any(vars, None, frame, &mut |world, frame| {
                    let fails = !world.holds(body, frame, now);
                    tick = fails.then(|| world.failing_tick(body, frame, now)).flatten();
                    fails
                });
                tick
            }
            _ => None,
        }
    }
}
