//! The clean-up that every first plan gets.
//!
//! Most plans are a sequence of whole actions that have been given times. Those are cleaned in
//! linear time, and are right by construction. The engine judges the rest, and any plan that is
//! subject to a `#control`.

use talplan_engine::{Mode, Program};
use talplan_source::Interrupt;
use talplan_tal::{Narrative, Step, Strength, Tick};

use crate::eliminate::eliminate;
use crate::ground::{Item, Model};
use crate::judge::{Judge, makespan};
use crate::polish::polish;
use crate::schedule::Scheduler;
use crate::score::Score;
use crate::state::State;

/// The engine's work that clean-up by trial may take: for any plan, and for each step.
const TRIAL_WORK: (u64, u64) = (200_000, 100);

/// Drops what nothing needs from a valid plan, and starts each action as early as it can.
///
/// The result obeys every `#control` and costs no more. It may depart from hints.
pub fn clean_up(
    narrative: &Narrative,
    steps: Vec<Step>,
    sequential: bool,
    interrupt: &Interrupt,
) -> Vec<Step> {
    if steps.is_empty() || interrupt.check().is_err() {
        return steps;
    }
    let mut sequence = Sequence::new(narrative, &steps, sequential);
    let cleaned = sequence.as_mut().and_then(Sequence::cleaned);
    if !narrative.has_rules_of(Strength::Control)
        && let Some(given) = sequence.as_ref().and_then(|sequence| sequence.given)
        && cleaned.as_ref().is_some_and(|(_, score)| !given.beats(*score))
    {
        return cleaned.map_or(steps, |(cleaned, _)| cleaned);
    }

    let strict = narrative.without_advice();
    let program = Program::compile(&strict, Mode::Exact);
    let Some(mut judge) = Judge::new(&program, sequential, interrupt) else { return steps };
    let Some(given) = judge.score(&steps) else { return steps };
    let mut accept = |(steps, _): (Vec<Step>, Score)| {
        judge.score(&steps).filter(|&score| !given.beats(score)).map(|score| (steps, score))
    };
    if let Some((cleaned, _)) = cleaned.and_then(&mut accept) {
        return cleaned;
    }
    let gentler = sequence.as_mut().and_then(Sequence::rescheduled).and_then(&mut accept);
    let work = TRIAL_WORK.0 + TRIAL_WORK.1 * steps.len() as u64;
    polish(&strict, &mut judge, gentler.unwrap_or((steps, given)), work).0
}

/// A plan whose actions also reach the goal if they run whole, in order of start.
struct Sequence<'n> {
    model: Model<'n>,
    items: Vec<Item>,
    scheduler: Scheduler,
    /// The score of the plan as it was given, if it means the same as the sequence.
    given: Option<Score>,
    makespan: Tick,
}

impl<'n> Sequence<'n> {
    fn new(narrative: &'n Narrative, steps: &[Step], sequential: bool) -> Option<Self> {
        let mut model = Model::new(narrative)?;
        let mut items = model.items(steps)?;
        let (mut state, mut scheduler) = (State::initial(&model), Scheduler::new(sequential));
        state.run(&model, &mut items).then_some(())?;
        let is_same = items.iter().zip(steps).all(|(item, step)| item.duration == step.duration)
            && scheduler.admits(&model, &items, |index| steps[index].start);
        let makespan = makespan(steps);
        let given = is_same.then(|| model.score(&state.values, makespan, steps.len()));
        Some(Sequence { model, items, scheduler, given, makespan })
    }

    fn cleaned(&mut self) -> Option<(Vec<Step>, Score)> {
        self.timed(eliminate(&self.model, &self.items, self.makespan))
    }

    fn rescheduled(&mut self) -> Option<(Vec<Step>, Score)> {
        self.timed(self.items.clone())
    }

    fn timed(&mut self, mut items: Vec<Item>) -> Option<(Vec<Step>, Score)> {
        let mut state = State::initial(&self.model);
        state.run(&self.model, &mut items).then_some(())?;
        let makespan = self.scheduler.schedule(&self.model, &items)?;
        let score = self.model.score(&state.values, makespan, items.len());
        Some((self.model.steps(&items, &self.scheduler.starts), score))
    }
}
