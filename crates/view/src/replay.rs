//! A plan played out: its actions, the states that it passes through, and where it fails.
//!
//! A PDDL plan is played by the PDDL validator, which takes any times and any mistakes. Other plans
//! are played by the plain evaluator. Either way the result is in the narrative's terms.

use rustc_hash::FxHashMap;
use talplan_pddl::Task;
use talplan_plan::{Plan, PlanStep, rounded};
use talplan_source::Symbol;
use talplan_tal::{
    Clock, FluentId, Narrative, ObjectId, Range, Step, Strength, Tick, TimedChange, Value,
};
use talplan_validate::{self as validate, Evaluation, Subject, TracedChange};

use crate::scene::{Action, Failure};

/// What happens at time 0 is shown from this time on, so that time 0 shows the initial state.
const JUST_AFTER_START: f64 = 1e-9;

pub struct Replay {
    pub(crate) actions: Vec<Action>,
    /// When each frame begins, in order.
    pub(crate) times: Vec<f64>,
    /// Each has its frame for a tick.
    pub(crate) changes: Vec<TimedChange>,
    pub(crate) metric: Option<f64>,
    pub(crate) failure: Option<Failure>,
}

impl Replay {
    /// Any plan for a PDDL task, valid or not. `narrative` is the task, lowered.
    pub fn of_pddl_plan(task: &Task, narrative: &Narrative, plan: &Plan, tolerance: f64) -> Replay {
        let trace = validate::trace(task, plan, tolerance);
        let names = Names::new(narrative);
        let discrete = narrative.clock == Clock::Steps;
        let start_of = start_times(plan, discrete);
        let is_durative = |step: &PlanStep| {
            let mut actions = task.domain.actions.iter();
            actions.any(|action| action.name == step.action.symbol && action.duration.is_some())
        };
        let length = |step: &PlanStep| match discrete {
            true => 1.0,
            false => step.duration.filter(|_| is_durative(step)).unwrap_or(0.0),
        };
        let actions = plan.steps.iter().map(|it| names.action(it, start_of(it.time), length(it)));
        let mut replay = Replay::new(actions.collect());
        for moment in &trace.moments {
            let time = start_of(moment.time) + f64::from(u8::from(discrete));
            for change in moment.changes.iter().filter_map(|change| names.change(task, change)) {
                replay.record(time, change);
            }
        }
        match trace.verdict {
            Ok(valid) => replay.metric = valid.metric,
            Err(failure) => {
                let at_end = failure.kind == validate::FailureKind::Goal;
                let time = if at_end { replay.end() } else { start_of(failure.time) };
                replay.fail(time, failure.step, failure.to_string());
            }
        }
        replay
    }

    /// A finished plan, valid or not, in order of start.
    pub fn of_steps(narrative: &Narrative, steps: &[Step]) -> Replay {
        let mut replay = Replay::of_partial_plan(narrative, steps);
        match validate::execute(narrative, steps) {
            Ok(executed) => replay.metric = executed.metric,
            Err(fault) => {
                let plan = Plan::from_steps(narrative, steps);
                let time = fault.tick as f64 * narrative.clock.tick();
                replay.fail(time, fault.step, fault.diagnostic(narrative, &plan).message);
            }
        }
        replay
    }

    /// The beginning of a plan, which is not judged.
    pub fn of_partial_plan(narrative: &Narrative, steps: &[Step]) -> Replay {
        let names = Names::new(narrative);
        let least = f64::from(u8::from(narrative.clock == Clock::Steps));
        let action = |it: &PlanStep| names.action(it, it.time, it.duration.unwrap_or(least));
        let plan = Plan::from_steps(narrative, steps);
        let mut replay = Replay::new(plan.steps.iter().map(action).collect());
        for (tick, instance, value) in
            Evaluation::new(narrative, steps, Strength::Control).changes()
        {
            let time = match narrative.clock {
                // An effect lands one tick after its happening.
                Clock::Tick(length) => (tick - 1) as f64 * length,
                Clock::Steps | Clock::Native => tick as f64,
            };
            replay.record(time, (instance.fluent, instance.args.to_vec(), value));
        }
        replay
    }

    /// Why the plan is invalid, if it is.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_ref().map(|failure| failure.message.as_str())
    }

    pub(crate) fn end(&self) -> f64 {
        let ends = self.actions.iter().map(|action| action.end);
        ends.chain(self.times.last().copied()).fold(0.0, f64::max)
    }

    pub(crate) fn summary(&self) -> String {
        let count = self.actions.len();
        let makespan = self.actions.iter().map(|action| action.end).fold(0.0, f64::max);
        let mut summary = format!("{count} action{}", if count == 1 { "" } else { "s" });
        summary += &format!(" · makespan {}", rounded(makespan, 0));
        summary.extend(self.metric.map(|metric| format!(" · metric {}", rounded(metric, 0))));
        summary
    }

    fn new(actions: Vec<Action>) -> Replay {
        Replay { actions, times: vec![0.0], changes: Vec::new(), metric: None, failure: None }
    }

    /// Changes are recorded in order of time.
    fn record(&mut self, time: f64, (fluent, args, value): (FluentId, Vec<ObjectId>, Value)) {
        let time = denoised(time).max(JUST_AFTER_START);
        if self.times.last().is_none_or(|&last| last < time) {
            self.times.push(time);
        }
        self.changes.push(TimedChange { tick: self.times.len() as Tick - 1, fluent, args, value });
    }

    fn fail(&mut self, time: f64, step: Option<usize>, message: String) {
        let time = denoised(time).clamp(0.0, self.end());
        self.failure = Some(Failure { time, step, message });
    }
}

/// Rounded, so that a start plus a duration is the very time of the happening that it ends at.
fn denoised(time: f64) -> f64 {
    let rounded = (time * 1e7).round() / 1e7;
    if rounded.is_finite() { rounded } else { 0.0 }
}

/// From a time in the plan to one on the page. Parallel steps that are not whole numbers are counted.
fn start_times(plan: &Plan, discrete: bool) -> impl Fn(f64) -> f64 {
    let mut instants: Vec<f64> = plan.steps.iter().map(|step| step.time).collect();
    instants.dedup();
    let counted = discrete && instants.iter().any(|time| time.fract() != 0.0);
    move |time| if counted { instants.partition_point(|&it| it < time) as f64 } else { time }
}

struct Names<'a> {
    objects: FxHashMap<&'a Symbol, ObjectId>,
    /// A predicate and a function may share a name, so each goes with whether it is boolean.
    fluents: FxHashMap<(&'a Symbol, bool), FluentId>,
    narrative: &'a Narrative,
}

impl<'a> Names<'a> {
    fn new(narrative: &'a Narrative) -> Names<'a> {
        let objects = narrative.objects.iter().enumerate();
        let fluents = narrative.fluents.iter().enumerate();
        Names {
            objects: objects.map(|(at, it)| (&it.name, ObjectId::new(at))).collect(),
            fluents: fluents
                .map(|(at, it)| ((&it.name, it.range == Range::Boolean), FluentId::new(at)))
                .collect(),
            narrative,
        }
    }

    fn action(&self, step: &PlanStep, start: f64, length: f64) -> Action {
        let declared = self.narrative.operators.iter().map(|operator| &operator.name);
        let operator = declared.chain([&step.action.symbol]).find(|&it| *it == step.action.symbol);
        let objects = step.args.iter().filter_map(|arg| self.objects.get(&arg.symbol));
        let start = start.max(0.0);
        Action {
            operator: operator.map(Symbol::to_string).unwrap_or_default(),
            text: step.to_string(),
            objects: objects.map(|object| object.index()).collect(),
            start: denoised(start),
            end: denoised(start + length.max(0.0)),
        }
    }

    fn change(
        &self,
        task: &Task,
        change: &TracedChange,
    ) -> Option<(FluentId, Vec<ObjectId>, Value)> {
        let key = match change.target.subject {
            Subject::Predicate(id) => (&task.domain.predicates[id.index()].name, true),
            Subject::Function(id) => (&task.domain.functions[id.index()].name, false),
        };
        let names = change.target.args.iter().map(|arg| &task.problem.objects[arg.index()].name);
        let args = names.map(|name| self.objects.get(name).copied()).collect::<Option<_>>()?;
        let value = match change.value {
            validate::Value::Truth(truth) => Value::Bool(truth),
            validate::Value::Number(number) if number.is_finite() => Value::Number(number),
            validate::Value::Number(_) | validate::Value::Undefined => return None,
        };
        Some((*self.fluents.get(&key)?, args, value))
    }
}
