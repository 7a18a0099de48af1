//! The engine's state, and what a search can ask of it.

use talplan_source::{Interrupt, Interrupted, Span};
use talplan_tal::{Clock, DefineId, FluentId, ObjectId, Range, Step, Tick, Value};

use crate::candidates::Candidates;
use crate::checks::Checks;
use crate::code::Layer;
use crate::eval::Evaluator;
use crate::monitor::Monitor;
use crate::program::Program;
use crate::refusal::{Cause, Refusal, Verdict};
use crate::timeline::Timeline;

/// How deep calls of `#define`s may nest.
pub const MAX_RECURSION: usize = 100_000;

/// Why an engine has stopped working. Nothing that it says afterwards means anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Interrupted(Interrupted),
    TooDeep(DefineId),
    /// The narrative uses time in a way that the engine cannot follow.
    Unsupported(Span, &'static str),
}

/// A point to undo to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(pub(crate) usize);

/// A plan prefix and its timeline. The states up to the current tick are final; the next one
/// grows with each action that starts.
pub struct Engine<'p> {
    pub(crate) program: &'p Program<'p>,
    pub(crate) eval: Evaluator<'p>,
    pub(crate) timeline: Timeline,
    pub(crate) checks: Checks,
    pub(crate) monitor: Monitor<'p>,
    pub(crate) candidates: Candidates,
    /// No action starts while another runs.
    pub(crate) sequential: bool,
}

impl<'p> Engine<'p> {
    /// An engine at tick 0, unless the initial state itself breaks a rule.
    pub fn new(program: &'p Program<'p>, sequential: bool, interrupt: Interrupt) -> Verdict<Self> {
        let mut eval = Evaluator::new(program, interrupt);
        let mut engine = Engine {
            checks: Checks::new(program, &mut eval.store.watches),
            candidates: Candidates::default(),
            monitor: Monitor::default(),
            timeline: Timeline::default(),
            program,
            eval,
            sequential,
        };
        let begun = (engine.check_initial_state())
            .and_then(|()| engine.begin_monitoring())
            .and_then(|()| engine.begin_time());
        match begun {
            Err(refusal) if engine.halted().is_none() => Err(refusal),
            _ => Ok(engine),
        }
    }

    /// Runs a whole plan, whose steps are in order of start, and checks the goal.
    pub fn replay(&mut self, steps: &[Step]) -> Verdict {
        for step in steps {
            self.advance_to(step.start)?;
            self.start(step.operator, &step.args, Some(step.duration))?;
        }
        self.finish()
    }

    /// Lets everything that is under way come to its end, and checks the goal and what the rules
    /// still ask, given that the last state lasts for ever.
    pub fn finish(&mut self) -> Verdict {
        self.run_out()?;
        self.eval.begin(&[], Layer::Now);
        match self.program.goal.iter().position(|conjunct| !self.eval.holds(conjunct)) {
            Some(conjunct) => Err(Refusal::new(Cause::Goal(conjunct), self.now())),
            None => self.finish_monitoring(),
        }
    }

    pub fn program(&self) -> &'p Program<'p> {
        self.program
    }

    pub fn now(&self) -> Tick {
        self.eval.now
    }

    pub fn halted(&self) -> Option<Halt> {
        self.eval.halt.or_else(|| self.eval.interrupt.check().err().map(Halt::Interrupted))
    }

    /// A repeatable count of the effort spent so far, at some tens of nanoseconds to the unit.
    pub fn work(&self) -> u64 {
        self.eval.work
    }

    /// Whether every action has ended.
    pub fn is_idle(&self) -> bool {
        self.timeline.makespan() < self.now() || self.timeline.steps.is_empty()
    }

    pub fn step_count(&self) -> usize {
        self.timeline.steps.len()
    }

    pub fn step(&self, index: usize) -> Step {
        let started = &self.timeline.steps[index];
        let (operator, args) = (started.operator, started.args.to_vec());
        Step { operator, args, start: started.start, duration: started.end - started.start }
    }

    pub fn plan(&self) -> Vec<Step> {
        (0..self.step_count()).map(|index| self.step(index)).collect()
    }

    /// What the plan so far will cost once its actions have ended: the metric, negated if it is
    /// maximised.
    pub fn cost(&mut self) -> f64 {
        let narrative = self.program.narrative;
        let total_time = match narrative.clock {
            Clock::Steps => self.step_count() as Tick,
            _ => self.timeline.makespan(),
        };
        self.eval.begin(&[], Layer::Committed);
        self.eval.action = (0, total_time);
        let value = self.eval.number(&self.program.metric);
        if narrative.metric.as_ref().is_some_and(|metric| metric.maximize) { -value } else { value }
    }

    /// A changing fluent's value once the actions chosen so far have ended. `None` if it is
    /// undefined, or never changes.
    pub fn committed_value(&mut self, fluent: FluentId, args: &[ObjectId]) -> Option<Value> {
        let cell = self.eval.store.cell(self.program.table_of[fluent.index()]?, args)?;
        match (self.program.narrative[fluent].range, self.eval.store.value(cell, Layer::Committed))
        {
            (_, value) if value.is_nan() => None,
            (Range::Boolean, value) => Some(Value::Bool(value == 1.0)),
            (Range::Object(_), value) => Some(Value::Object(ObjectId(value as u32))),
            (Range::Real | Range::Bounded(_), value) => Some(Value::Number(value)),
        }
    }
}
