//! Everything that an evaluation looks at, and the one place where fluents are read.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use talplan_tal::{
    Comparison, Entailment, Facts, FluentId, Narrative, Range, SortKind, Step, Strength, Tick,
    Value,
};

use super::calls::Calls;
use super::fault::Fault;
use super::linear::Linear;
use super::simulate::{Firing, Simulation};
use super::sweep::Sweep;
use super::timeline::{Instance, Spell, Standing, Timeline};

/// Where fluents get their values from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum View {
    Actual,
    /// What would happen if the plan had only this many of its steps.
    Projected(usize),
    /// What the goal fixes.
    Goal,
    /// For `$weight`: the initial state, with 0 for what is undefined, and one quantity raised.
    Weighing,
}

/// The actions that `$committed` counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Chosen {
    First(usize),
    StartedEarlier,
}

/// What `$weight` adds one to.
#[derive(Clone, PartialEq)]
pub(super) enum Raised {
    Nothing,
    TotalTime,
    Fluent(Instance),
}

/// A timeline that parts from the actual one after `cut`, the last of its steps' starts.
struct Projection {
    cut: Tick,
    timeline: Timeline,
    /// When all its steps are over.
    settled: Tick,
}

pub(super) struct World<'n> {
    pub narrative: &'n Narrative,
    pub steps: &'n [Step],
    pub weakest: Strength,
    pub actual: Timeline,
    /// The effects that fired on the actual timeline.
    pub firings: Vec<Firing<'n>>,
    /// For each step that has started, the first tick that its effects leave alone.
    pub reach: Vec<Tick>,
    pub plan_end: Tick,
    pub view: View,
    pub chosen: Chosen,
    pub raised: Raised,
    /// While the timeline in view is being written, the last tick that is final.
    pub frontier: Option<Tick>,
    pub sweep: Sweep,
    pub calls: Calls,
    changing: Vec<bool>,
    projections: FxHashMap<usize, Projection>,
    entailment: OnceCell<Entailment<'n>>,
    minimum: FxHashMap<Instance, f64>,
    maximum: FxHashMap<Instance, f64>,
}

impl<'n> World<'n> {
    pub fn new(narrative: &'n Narrative, steps: &'n [Step], weakest: Strength) -> World<'n> {
        let fluents = narrative.fluents.iter();
        World {
            narrative,
            steps,
            weakest,
            actual: Timeline::initial(narrative),
            firings: Vec::new(),
            reach: vec![0; steps.len()],
            plan_end: 0,
            view: View::Actual,
            chosen: Chosen::StartedEarlier,
            raised: Raised::Nothing,
            frontier: None,
            sweep: Sweep::default(),
            calls: Calls::new(narrative),
            changing: narrative.changing_fluents(),
            projections: FxHashMap::default(),
            entailment: OnceCell::new(),
            minimum: by_instance(fluents.clone().map(|fluent| &fluent.minimum)),
            maximum: by_instance(fluents.map(|fluent| &fluent.maximum)),
        }
    }

    /// Writes the actual timeline.
    pub fn play(&mut self) -> Vec<Fault> {
        let faults = Simulation::run(self, 0..self.steps.len(), 0);
        self.plan_end = self.actual.changes().map(|(tick, ..)| tick).max().unwrap_or(0);
        faults
    }

    pub fn entailment(&self) -> &Entailment<'n> {
        self.entailment.get_or_init(|| Entailment::new(self.narrative))
    }

    /// A tick by which everything is over.
    pub fn last_tick(&self) -> Tick {
        self.reach.iter().fold(self.plan_end + 1, |last, &reach| last.max(reach))
    }

    pub fn read(&mut self, instance: &Instance, now: &Linear) -> Standing {
        let tick = self.sweep.current(now) as Tick;
        let Spell { standing, from, mut until } = self.spell(instance, tick);
        if let Some(frontier) = self.frontier.filter(|_| self.changing[instance.fluent.index()]) {
            until = until.min(frontier.max(tick).saturating_add(1));
        }
        self.sweep.confine(now, from, until);
        standing
    }

    /// The standing of an instance that is known to have the same one at all times.
    pub fn read_constant(&self, instance: &Instance) -> Option<Standing> {
        let is_complete = self.view == View::Actual && self.frontier.is_none();
        let spell = self.actual.spell(instance, 0);
        (is_complete && spell.until == Tick::MAX).then_some(spell.standing)
    }

    pub fn spell(&self, instance: &Instance, tick: Tick) -> Spell {
        let always = |standing| Spell { standing, from: Tick::MIN, until: Tick::MAX };
        match self.view {
            View::Actual => self.actual.spell(instance, tick),
            View::Projected(count) => self.projections[&count].spell(&self.actual, instance, tick),
            View::Goal => {
                let value = self.entailment().value(instance.fluent, &instance.args);
                always(value.map(Standing::of).unwrap_or_default())
            }
            View::Weighing => {
                let mut standing = self.actual.spell(instance, 0).standing;
                if let Range::Real | Range::Bounded(_) = self.narrative[instance.fluent].range {
                    let is_raised = matches!(&self.raised, Raised::Fluent(it) if it == instance);
                    standing.init.get_or_insert(Value::Number(0.0));
                    standing.produced += f64::from(u8::from(is_raised));
                }
                always(standing)
            }
        }
    }

    /// The timeline in view, which is being written.
    pub fn timeline_mut(&mut self) -> &mut Timeline {
        match self.view {
            View::Projected(count) => {
                &mut self.projections.get_mut(&count).expect("made before it is viewed").timeline
            }
            _ => &mut self.actual,
        }
    }

    pub fn viewing<T>(&mut self, view: View, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.view, view);
        let result = body(self);
        self.view = outer;
        result
    }

    /// Evaluates `body` at the tick by which the actions chosen so far have ended.
    pub fn committed<T>(&mut self, now: &Linear, body: impl FnOnce(&mut Self, &Linear) -> T) -> T {
        let count = self.count_chosen(now);
        let outer = (self.chosen, self.frontier.take());
        let result = self.viewing(View::Projected(count), |world| {
            let settled = Linear::from(world.project(count));
            let is_over = world.sweep.compare(Comparison::AtLeast, now, &settled);
            world.chosen = Chosen::First(count);
            body(world, if is_over { now } else { &settled })
        });
        (self.chosen, self.frontier) = outer;
        result
    }

    fn count_chosen(&mut self, now: &Linear) -> usize {
        if let Chosen::First(count) = self.chosen {
            return count;
        }
        let tick = self.sweep.current(now) as Tick;
        let (earlier, later) =
            self.steps.split_at(self.steps.partition_point(|it| it.start < tick));
        let from = earlier.last().map_or(Tick::MIN, |step| step.start + 1);
        self.sweep.confine(now, from, later.first().map_or(Tick::MAX, |step| step.start + 1));
        earlier.len()
    }

    /// Plays out the first `count` steps alone, if that is not done yet, and returns when they are
    /// over. Up to the last of their starts no later step has had any effect, so only those that
    /// reach past it are played again.
    fn project(&mut self, count: usize) -> Tick {
        if let Some(projection) = self.projections.get(&count) {
            return projection.settled;
        }
        let cut = self.steps[..count].last().map_or(0, |step| step.start);
        let under_way: Vec<_> = (0..count).filter(|&step| self.reach[step] > cut).collect();
        let over = |&step: &usize| self.reach[step].max(self.steps[step].end());
        let settled = under_way.iter().map(over).fold(cut, Tick::max);
        self.projections.insert(count, Projection { cut, timeline: Timeline::default(), settled });
        Simulation::run(self, under_way, cut);
        settled
    }

    /// A resource's `$minimum` and `$maximum`.
    pub fn limits(&self, instance: &Instance) -> (f64, f64) {
        let (lower, upper) = sort_bounds(self.narrative, instance.fluent);
        let observed = |table: &FxHashMap<Instance, f64>| table.get(instance).copied();
        (observed(&self.minimum).unwrap_or(lower), observed(&self.maximum).unwrap_or(upper))
    }
}

impl Projection {
    fn spell(&self, actual: &Timeline, instance: &Instance, tick: Tick) -> Spell {
        if tick <= self.cut {
            let shared = actual.spell(instance, tick);
            return Spell { until: shared.until.min(self.cut + 1), ..shared };
        }
        let own = self.timeline.spell(instance, tick);
        if own.from > Tick::MIN {
            return own;
        }
        let init = actual.spell(instance, self.cut).standing.carried_over();
        Spell { standing: Standing { init, ..Standing::default() }, from: self.cut + 1, ..own }
    }
}

pub(super) fn sort_bounds(narrative: &Narrative, fluent: FluentId) -> (f64, f64) {
    if let Range::Bounded(sort) = narrative[fluent].range
        && let SortKind::Bounded { lower, upper, .. } = narrative[sort].kind
    {
        return (lower, upper);
    }
    (f64::NEG_INFINITY, f64::INFINITY)
}

/// The numbers in one table for each fluent.
fn by_instance<'f>(tables: impl Iterator<Item = &'f Facts>) -> FxHashMap<Instance, f64> {
    let mut numbers = FxHashMap::default();
    for (index, table) in tables.enumerate() {
        for (args, value) in table.iter() {
            if let Value::Number(number) = value {
                numbers
                    .insert(Instance { fluent: FluentId::new(index), args: args.into() }, number);
            }
        }
    }
    numbers
}
