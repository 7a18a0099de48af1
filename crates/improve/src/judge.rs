//! The engine as the judge of whole plans, whatever the narrative and its rules.

use talplan_engine::{Engine, Mark, Program};
use talplan_source::Interrupt;
use talplan_tal::{Step, Tick};

use crate::score::{Score, counts_actions};

/// Keeps the steps that it last ran, so that a plan costs only what follows its first change.
pub struct Judge<'p> {
    engine: Engine<'p>,
    /// The steps that the engine holds.
    held: Vec<Step>,
    /// Before the first step, and after each.
    marks: Vec<Mark>,
    /// The steps looked at, which is work that the engine does not count.
    looked_at: u64,
}

impl<'p> Judge<'p> {
    pub fn new(program: &'p Program<'p>, sequential: bool, interrupt: &Interrupt) -> Option<Self> {
        let engine = Engine::new(program, sequential, interrupt.clone()).ok()?;
        Some(Judge { marks: vec![engine.mark()], engine, held: Vec::new(), looked_at: 0 })
    }

    /// `None` unless the plan is valid and obeys the program's rules.
    pub fn score(&mut self, steps: &[Step]) -> Option<Score> {
        let rest = self.rewind(steps);
        let runs = rest.iter().all(|step| self.start(step) == Some(true));
        if runs { self.finish() } else { None }
    }

    /// Like [`Judge::score`], but passes over the steps that cannot start.
    pub fn salvage(&mut self, steps: &[Step]) -> Option<(Vec<Step>, Score)> {
        let rest = self.rewind(steps);
        rest.iter().try_for_each(|step| self.start(step).map(drop))?;
        self.finish().map(|score| (self.held.clone(), score))
    }

    pub fn work(&self) -> u64 {
        self.engine.work() + self.looked_at
    }

    pub fn has_halted(&self) -> bool {
        self.engine.halted().is_some()
    }

    /// Goes back to the last step that is shared with `steps`, and returns the others.
    fn rewind<'s>(&mut self, steps: &'s [Step]) -> &'s [Step] {
        let shared = self.held.iter().zip(steps).take_while(|(held, step)| held == step).count();
        self.looked_at += steps.len() as u64;
        self.held.truncate(shared);
        self.marks.truncate(shared + 1);
        self.engine.undo_to(self.marks[shared]);
        &steps[shared..]
    }

    /// Whether the step started, or `None` if the plan fails before its tick.
    fn start(&mut self, step: &Step) -> Option<bool> {
        self.engine.advance_to(step.start).ok()?;
        let started = self.engine.start(step.operator, &step.args, Some(step.duration)).is_ok();
        if started {
            self.held.push(step.clone());
            self.marks.push(self.engine.mark());
        }
        Some(started)
    }

    fn finish(&mut self) -> Option<Score> {
        self.engine.finish().ok()?;
        let counted = counts_actions(self.engine.program().narrative);
        let cost = if counted { self.held.len() as f64 } else { self.engine.cost() };
        (!self.has_halted()).then(|| Score::new(cost, makespan(&self.held), self.held.len()))
    }
}

pub fn makespan(steps: &[Step]) -> Tick {
    steps.iter().map(Step::end).max().unwrap_or(0)
}
