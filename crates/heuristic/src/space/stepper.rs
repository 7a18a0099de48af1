//! Which moves a state allows, and the state that each leads to.
//!
//! With [`Grain::Happenings`], an `over all` condition may fail between two happenings, which then
//! have to share a tick: that is how two starts support each other. While one fails, only happenings
//! that could mend it are offered. Every valid plan can be put in such an order.

use talplan_tal::Tick;

use super::durations::{Durations, durations, is_tried_in_full};
use super::state::Judge;
use super::{Grain, Move, MoveId, Moves, Part, Policy, Running, State};
use crate::task::*;
use crate::time::{Event, EventRole, Tie};

/// A move, and which of its durations and windows to use. Variant 0 is the most promising.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Choice {
    pub of: MoveId,
    pub variant: u32,
}

impl From<MoveId> for Choice {
    fn from(of: MoveId) -> Self {
        Choice { of, variant: 0 }
    }
}

pub(super) struct Stepper<'t> {
    pub task: &'t Task,
    pub moves: &'t Moves,
    pub judge: Judge<'t>,
    pub policy: Policy,
    /// Times are kept relative to the clock, and not only to running actions.
    clocked: bool,
    /// The events of every move made, while this is `Some`.
    pub log: Option<Vec<Event>>,
    /// Those of the happening being made.
    pub touches: Vec<Touch>,
    /// Some duration was left untried.
    pub skipped_durations: bool,
    pub work: u64,
}

impl<'t> Stepper<'t> {
    pub fn new(task: &'t Task, policy: Policy) -> Self {
        Stepper {
            task,
            moves: task.view(policy.grain).0,
            judge: Judge {
                logic: &task.logic,
                careful: task.traits.fragile && policy.grain != Grain::Happenings,
            },
            policy,
            clocked: policy.clocked || task.traits.timed || policy.tracks_makespan(task),
            log: None,
            touches: Vec::new(),
            skipped_durations: false,
            work: 0,
        }
    }

    fn elapsed(&self, ticks: Tick) -> f64 {
        ticks as f64 * self.task.clock.tick()
    }

    /// Whether what the move is known to need holds. Conditions on its duration are left for later.
    #[inline]
    pub fn is_ready(&self, id: MoveId, state: &State) -> bool {
        let logic = &self.task.logic;
        self.moves.needs[id.index()].iter().all(|&fact| {
            logic.holds(fact, &state.values, Reading::default())
                || matches!(fact.kind(), FactKind::Compound(_))
                    && self.task[self.moves[id].action].reads_duration
                    && logic.any_inequality(fact, Inequality::uses_elapsed)
        })
    }

    /// Lists every choice that may be applicable.
    pub fn choices(&mut self, state: &State, choices: &mut Vec<Choice>) {
        choices.clear();
        let (task, moves) = (self.task, self.moves);
        let broken = self.broken_invariant(state).map(|running| &task[running.action]);
        let ends = state.timing.running.iter().map(|running| running.end());
        for id in moves.candidates(&state.values).chain(ends) {
            self.work += 1;
            if self.is_ready(id, state)
                && broken.is_none_or(|broken| may_mend(&task[moves[id].action], broken))
            {
                choices.extend(
                    (0..self.variants(id, state)).map(|variant| Choice { of: id, variant }),
                );
            }
        }
    }

    fn variants(&mut self, id: MoveId, state: &State) -> u32 {
        let Move { action, part } = self.moves[id];
        if part == Part::End || !(self.task.traits.timed || self.task[action].reads_duration) {
            return 1;
        }
        let Some(span) = self.duration_span(action, state) else { return 0 };
        let durations = self.durations(action, state, span).len().max(1);
        let windows = self.open_windows(action, state, span).len();
        // With nothing to wait for, an earlier window is as good as any later one.
        let may_wait = part == Part::Start || !state.timing.running.is_empty();
        (durations * if may_wait { windows } else { windows.min(1) }) as u32
    }

    fn duration_span(&self, id: ActionId, state: &State) -> Option<Span> {
        let action = &self.task[id];
        let span = action.length.span(&state.values.numbers)?;
        let prefers_time = self.policy.grain != Grain::Happenings && span.max > 0;
        let min = span.min.max(Tick::from(action.needs_time || prefers_time));
        Span::new(min, if action.momentary { 0 } else { span.max })
    }

    /// The durations to choose from at the start. None if the choice can be left to the network.
    fn durations(&mut self, id: ActionId, state: &State, span: Span) -> Durations {
        let Some(tests) = self.moves.duration_tests.get(&id) else { return Durations::new() };
        self.skipped_durations |= !is_tried_in_full(span);
        self.work += 20 * (1 + tests.len() as u64);
        durations(self.task, &self.task[id], tests, &state.values.numbers, span)
    }

    /// The windows that have not closed by the time that the action could start.
    fn open_windows(&self, id: ActionId, state: &State, duration: Span) -> &'t [Span] {
        let action = &self.task[id];
        let Some(windows) = &action.windows else { return &[Span::ALWAYS] };
        let frontier = &state.timing.frontier;
        let own =
            self.exclusions(action, Access::Exclusive).map(|touch| frontier.earliest(&[touch]));
        let by_end = frontier.earliest(&action.end.touches) - duration.max;
        let earliest = own.fold(frontier.earliest(&action.start.touches).max(by_end), Tick::max);
        &windows[windows.partition_point(|window| window.max < earliest)..]
    }

    fn broken_invariant(&self, state: &State) -> Option<Running> {
        let holds = |running: &Running| {
            self.judge.accepts(
                &self.task[running.action].invariant,
                &state.values,
                self.elapsed(running.ticks),
            )
        };
        state.timing.running.iter().copied().find(|running| !holds(running))
    }

    /// Makes a move. `None`, with the state spoilt, if it is inapplicable.
    pub fn apply(&mut self, choice: Choice, state: &mut State) -> Option<()> {
        let Move { action, part } = self.moves[choice.of];
        if part != Part::End {
            self.start(choice, state)?;
        }
        if part != Part::Start && !self.task[action].is_instant() {
            self.end(action, state)?;
        }
        if !self.is_tracking() {
            return Some(());
        }
        let timing = &mut state.timing;
        for running in &timing.running {
            timing.frontier.expect_end(running.action, &self.task[running.action].end.touches);
        }
        self.work += (timing.frontier.len() / 2 + 10 * timing.running.len()) as u64;
        timing.frontier.is_consistent().then_some(())?;
        if self.policy.forgetful && self.broken_invariant(state).is_none() {
            state.timing.frontier.clear();
        }
        Some(())
    }

    fn is_tracking(&self) -> bool {
        self.clocked || self.moves.has_parts
    }

    fn start(&mut self, choice: Choice, state: &mut State) -> Option<()> {
        let Move { action: id, part } = self.moves[choice.of];
        let (task, action) = (self.task, &self.task[id]);
        let excludes = |other: &Running| {
            self.policy.sequential || task[other.action].identity == action.identity
        };
        if !action.is_timed() && state.timing.running.iter().any(excludes) {
            return None;
        }
        let mut duration = self.duration_span(id, state)?;
        let mut variant = choice.variant as usize;
        let mut window = Span::ALWAYS;
        if task.traits.timed || action.reads_duration {
            let (windows, durations) =
                (self.open_windows(id, state, duration), self.durations(id, state, duration));
            if !durations.is_empty() {
                duration = Span::point(durations[variant % durations.len()]);
                variant /= durations.len();
            }
            window = *windows.get(variant)?;
        }
        let ticks = if action.reads_duration { duration.min } else { 0 };
        let role =
            if action.is_instant() { EventRole::Instant } else { EventRole::Start(duration) };
        state.steps += u32::from(!action.is_timed());
        self.happen(Running { action: id, start: choice.of, ticks }, role, window, state)?;
        if part == Part::Start {
            self.order_ends(id, state);
        }
        Some(())
    }

    fn end(&mut self, id: ActionId, state: &mut State) -> Option<()> {
        let running = *state.timing.running.iter().find(|running| running.action == id)?;
        self.happen(running, EventRole::End, Span::ALWAYS, state)
    }

    fn happen(
        &mut self,
        subject: Running,
        role: EventRole,
        window: Span,
        state: &mut State,
    ) -> Option<()> {
        let action = &self.task[subject.action];
        let happening = if role == EventRole::End { &action.end } else { &action.start };
        let may_tie = self.policy.grain == Grain::Happenings;
        let was_broken = may_tie && self.broken_invariant(state).is_some();
        self.touches.clear();
        self.work += (5
            + happening.conditionals.len()
            + 2 * self.task.logic.axioms.len()
            + state.timing.running.len()) as u64;
        self.judge.happen(
            happening,
            &mut state.values,
            self.elapsed(subject.ticks),
            &mut self.touches,
        )?;

        let running = &mut state.timing.running;
        let position = running.partition_point(|other| other.action < subject.action);
        match role {
            EventRole::Instant => {}
            EventRole::Start(_) => running.insert(position, subject),
            EventRole::End => _ = running.remove(position),
        }
        let tie = match (self.broken_invariant(state).is_some(), was_broken) {
            (true, _) => may_tie.then_some(Tie::Open)?,
            (false, true) => Tie::Closing,
            (false, false) => Tie::Free,
        };
        if tie != Tie::Open {
            self.update_watches(state)?;
        }
        if !self.is_tracking() && self.log.is_none() {
            return Some(());
        }
        self.touches.extend(&happening.touches);
        self.add_ordering_touches(subject.action, role, state);
        let window = self.before_timed_changes(subject.action, window, &state.values)?;
        let event = Event {
            action: subject.action,
            role,
            window,
            tie,
            touches: std::mem::take(&mut self.touches),
        };
        self.work += (12 * event.touches.len() + state.timing.frontier.len() / 4) as u64;
        let consistent = !self.is_tracking() || state.timing.frontier.add(&event, self.clocked);
        match &mut self.log {
            Some(log) => log.push(event),
            None => self.touches = event.touches,
        }
        consistent.then_some(())
    }

    fn update_watches(&self, state: &mut State) -> Option<()> {
        for running in &state.timing.running {
            for &(memory, fact) in &self.task[running.action].watches {
                if !self.judge.decides(fact, &state.values, self.elapsed(running.ticks))? {
                    state.values.atoms.remove(memory.index());
                }
            }
        }
        Some(())
    }
}

/// Whether a happening of `action` could end `broken`, or change what its `over all` reads.
fn may_mend(action: &Action, broken: &Action) -> bool {
    let is_held = |variable| broken.start.touches.iter().any(|touch| touch.variable == variable);
    action.identity == broken.identity
        || action.possible_touches().any(|touch| touch.access.writes() && is_held(touch.variable))
}
