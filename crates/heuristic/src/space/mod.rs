//! The space that the searches walk: states, moves, and the plan behind a goal state.

mod agenda;
mod durations;
mod moves;
mod ordering;
mod pairs;
mod state;
mod stepper;
mod store;

use talplan_tal::{Clock, Step, TOLERANCE};

pub(crate) use agenda::Agenda;
pub(crate) use moves::{Grain, Move, MoveId, Moves, Part, envelopes};
pub(crate) use pairs::Pairs;
pub(crate) use state::{Running, State, Timing};
pub(crate) use stepper::Choice;
pub(crate) use store::NodeId;

use crate::task::{Reading, Task, Values};
use crate::time::schedule;
use stepper::Stepper;
use store::Store;

/// Which plans a space holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Policy {
    pub grain: Grain,
    /// No two actions overlap.
    pub sequential: bool,
    /// Times are forgotten from one tick to the next. The space is then far smaller, and still has
    /// a path for every plan, but not every path to the goal can be scheduled.
    pub forgetful: bool,
    /// A state stands in for another only if it can lead to plans as cheap.
    pub costed: bool,
    /// Times are kept even where nothing depends on them, for the heuristic to see.
    pub clocked: bool,
}

impl Policy {
    fn tracks_makespan(self, task: &Task) -> bool {
        self.costed && task.clock != Clock::Steps && task.cost.uses_elapsed()
    }
}

/// A walker with a memory: it stands in one state, some choices on from a node that it has kept.
pub(crate) struct Space<'t> {
    pub task: &'t Task,
    pub moves: &'t Moves,
    pub policy: Policy,
    /// Where this is known, moves into dead ends are refused.
    pub pairs: Option<&'t Pairs>,
    stepper: Stepper<'t>,
    store: Store<'t>,
    state: State,
    base: Option<NodeId>,
    choices: Vec<Choice>,
    next: State,
}

/// Measures how much of the goal a state has yet to meet.
#[derive(Clone, Copy)]
pub(crate) struct GoalCounter<'t> {
    task: &'t Task,
    pairs: Option<&'t Pairs>,
}

impl GoalCounter<'_> {
    /// The conjuncts that fail. One that holds too early counts double, as it must first be undone.
    pub fn unmet(self, values: &Values) -> u32 {
        let failing = self
            .task
            .goal_facts()
            .filter(|&fact| !self.task.logic.holds(fact, values, Reading::default()));
        failing.count() as u32 + 2 * self.premature(values)
    }

    pub fn premature(self, values: &Values) -> u32 {
        self.pairs.map_or(0, |pairs| pairs.agenda.premature(self.task, values))
    }
}

impl<'t> Space<'t> {
    /// Stands in the initial state, and has kept nothing.
    pub fn new(task: &'t Task, policy: Policy) -> Self {
        let stepper = Stepper::new(task, policy);
        Space {
            task,
            moves: stepper.moves,
            policy,
            pairs: None,
            stepper,
            store: Store::new(task, policy),
            state: State::initial(task),
            base: None,
            choices: Vec::new(),
            next: State::initial(task),
        }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn node_count(&self) -> usize {
        self.store.len()
    }

    /// The words of a node's atoms.
    pub fn atoms_of(&self, node: NodeId) -> &[usize] {
        self.store.words(node)
    }

    pub fn spend(&mut self, work: u64) {
        self.stepper.work += work;
    }

    pub fn work(&self) -> u64 {
        self.stepper.work + self.store.work
    }

    pub fn go_to(&mut self, node: NodeId) {
        if self.base != Some(node) || !self.choices.is_empty() {
            self.store.load(node, &mut self.state);
            self.base = Some(node);
            self.choices.clear();
            self.spend(5 + self.state.size());
        }
    }

    /// Lists every choice that may be applicable here.
    pub fn list_choices(&mut self, choices: &mut Vec<Choice>) {
        self.stepper.choices(&self.state, choices);
    }

    /// A quick test that every applicable move passes.
    #[inline]
    pub fn is_ready(&self, id: MoveId) -> bool {
        let is_running = || self.state.timing.running.iter().any(|running| running.end() == id);
        self.stepper.is_ready(id, &self.state) && (self.moves[id].part != Part::End || is_running())
    }

    /// The state that a choice would lead to.
    pub fn peek(&mut self, choice: Choice) -> Option<&State> {
        self.next.copy_from(&self.state);
        self.spend(self.state.size());
        self.stepper.apply(choice, &mut self.next)?;
        self.pairs
            .is_none_or(|pairs| pairs.allow(self.moves, choice.of, &self.next.values))
            .then_some(&self.next)
    }

    /// Makes a choice if it is applicable, and stays put if not.
    pub fn step(&mut self, choice: Choice) -> bool {
        self.step_if(choice, |_| true)
    }

    pub fn step_if(&mut self, choice: Choice, is_wanted: impl FnOnce(&State) -> bool) -> bool {
        let applicable = self.peek(choice).is_some_and(is_wanted);
        if applicable {
            std::mem::swap(&mut self.state, &mut self.next);
            self.choices.push(choice);
        }
        applicable
    }

    /// Keeps this state as a new node, unless one as good has been kept.
    pub fn keep(&mut self) -> Option<NodeId> {
        let node = self.store.insert(&self.state, self.base, &self.choices)?;
        self.base = Some(node);
        self.choices.clear();
        Some(node)
    }

    pub fn goal_counter(&self) -> GoalCounter<'t> {
        GoalCounter { task: self.task, pairs: self.pairs }
    }

    pub fn is_goal(&self) -> bool {
        let holds = |fact| self.stepper.judge.accepts(&[fact], &self.state.values, 0.0);
        self.state.timing.running.is_empty() && self.task.goal_facts().all(holds)
    }

    /// The plan that leads here, at its earliest ticks, unless it cannot be scheduled.
    pub fn plan(&mut self) -> Option<Vec<Step>> {
        let mut state = State::initial(self.task);
        let mut choices =
            self.store.path(self.base).into_iter().chain(self.choices.iter().copied());
        self.stepper.log = Some(Vec::new());
        let replayed = choices.try_for_each(|choice| self.stepper.apply(choice, &mut state));
        let events = self.stepper.log.take()?;
        self.spend(50 * events.len() as u64);
        replayed.and_then(|()| schedule(self.task, &events))
    }

    /// The cost of a plan that ends here.
    pub fn cost_of(&self, plan: &[Step]) -> f64 {
        let makespan = plan.iter().map(Step::end).max().unwrap_or(0);
        self.cost_with(makespan)
    }

    /// The cost were the plan to end here, with a lower bound for its makespan.
    pub fn cost_so_far(&self) -> f64 {
        self.cost_with(self.state.timing.frontier.last_write(self.task.makespan_variable()))
    }

    fn cost_with(&self, makespan: talplan_tal::Tick) -> f64 {
        let total_time = match self.task.clock {
            Clock::Steps => f64::from(self.state.steps),
            clock => makespan as f64 * clock.tick(),
        };
        self.task.cost.value(&self.state.values.numbers, total_time)
    }

    /// Whether every plan of the task has a counterpart among the choices that have been offered.
    pub fn is_complete(&self) -> bool {
        let traits = self.task.traits;
        let is_temporal = traits.durative || traits.timed;
        let has_every_order = match self.policy.grain {
            // The network orders even the effects that do not fire, which VAL does not ask for.
            Grain::Happenings => !(is_temporal && (traits.conditional || self.policy.sequential)),
            Grain::Whole | Grain::Envelopes => !is_temporal && !traits.fragile,
        };
        let sooner_is_cheaper =
            || self.task.cost.linear().is_some_and(|cost| cost.elapsed > TOLERANCE);
        let weighs_time = self.policy.costed && self.task.cost.uses_elapsed();
        let has_every_time = !self.policy.tracks_makespan(self.task)
            || self.policy.grain == Grain::Happenings && !traits.conditional;
        traits.complete
            && has_every_order
            && !self.stepper.skipped_durations
            && (!weighs_time || sooner_is_cheaper() && has_every_time)
    }
}
