//! A plan's steps resolved against the task, and all happenings in order of time.

use std::ops::Range;

use rustc_hash::FxHashMap;
use talplan_pddl::{Action, ObjectId, Point, Task, Variable};
use talplan_plan::{Name, Plan, PlanStep};
use talplan_source::{Diagnostic, Symbol};

use super::frame::Frame;

/// An index into [`Schedule::happenings`].
pub(super) type HappeningId = usize;

pub(super) struct Schedule<'a> {
    pub task: &'a Task,
    pub plan: &'a Plan,
    pub tolerance: f64,
    /// One for each step of the plan, or why that step is no action of the task.
    pub occurrences: Vec<Result<Occurrence<'a>, Box<Diagnostic>>>,
    pub happenings: Vec<Happening>,
}

#[derive(Clone)]
pub(super) struct Occurrence<'a> {
    pub action: &'a Action,
    pub frame: Frame<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Happening {
    pub time: f64,
    pub source: Source,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Step(usize, Point),
    /// An index into the problem's timed initial literals.
    Timed(usize),
}

impl<'a> Schedule<'a> {
    pub fn new(task: &'a Task, plan: &'a Plan, tolerance: f64) -> Schedule<'a> {
        let mut names = Names::new(task);
        let resolve = |step| names.resolve(step).map_err(Box::new);
        let occurrences: Vec<_> = plan.steps.iter().map(resolve).collect();
        let timed = task.problem.timed.iter().enumerate();
        let mut happenings: Vec<_> =
            timed.map(|(at, it)| Happening { time: it.time, source: Source::Timed(at) }).collect();
        for (index, (step, occurrence)) in plan.steps.iter().zip(&occurrences).enumerate() {
            let Ok(Occurrence { action, frame }) = occurrence else { continue };
            let mut add = |time, point| {
                happenings.push(Happening { time, source: Source::Step(index, point) })
            };
            add(step.time, Point::Start);
            if action.duration.is_some() {
                add(step.time + frame.duration, Point::End);
            }
        }
        // The sort is stable, so a step that takes no time still starts before it ends.
        happenings.sort_by(|a, b| a.time.total_cmp(&b.time));
        Schedule { task, plan, tolerance, occurrences, happenings }
    }

    /// The groups of simultaneous happenings. As in VAL, each is measured from its first.
    pub fn instants(&self) -> impl Iterator<Item = Range<HappeningId>> {
        let mut next = 0;
        std::iter::from_fn(move || {
            let (first, time) = (next, self.happenings.get(next)?.time);
            let together = |other: &&Happening| other.time - time <= self.tolerance / 10.0;
            next += 1 + self.happenings[first + 1..].iter().take_while(together).count();
            Some(first..next)
        })
    }

    /// The action of a step that has happenings.
    pub fn occurrence(&self, step: usize) -> &Occurrence<'a> {
        self.occurrences[step].as_ref().expect("only resolved steps have happenings")
    }

    pub fn step_of(&self, happening: HappeningId) -> Option<usize> {
        match self.happenings[happening].source {
            Source::Step(step, _) => Some(step),
            Source::Timed(_) => None,
        }
    }

    /// The time of the last instant at which a step starts or ends.
    pub fn makespan(&self) -> f64 {
        let has_step = |ids: &Range<HappeningId>| ids.clone().any(|id| self.step_of(id).is_some());
        self.instants().filter(has_step).last().map_or(0.0, |ids| self.happenings[ids.start].time)
    }

    /// `(total-time)` as VAL has it. In a task without time it counts the actions. Timed literals
    /// do not lengthen a plan, unless that is empty.
    pub fn total_time(&self, makespan: f64) -> f64 {
        let timed = &self.task.problem.timed;
        if timed.is_empty() && self.task.domain.actions.iter().all(|it| it.duration.is_none()) {
            self.plan.steps.len() as f64
        } else if self.plan.steps.is_empty() {
            timed.first().map_or(0.0, |first| first.time)
        } else {
            makespan
        }
    }
}

struct Names<'a> {
    task: &'a Task,
    actions: FxHashMap<&'a Symbol, &'a Action>,
    objects: FxHashMap<&'a Symbol, ObjectId>,
    /// Only the first unknown name is reported, and a suggestion for each would be slow.
    may_suggest: bool,
}

impl<'a> Names<'a> {
    fn new(task: &'a Task) -> Names<'a> {
        let objects = task.problem.objects.iter().enumerate();
        Names {
            task,
            actions: task.domain.actions.iter().map(|action| (&action.name, action)).collect(),
            objects: objects.map(|(index, object)| (&object.name, ObjectId::new(index))).collect(),
            may_suggest: true,
        }
    }

    fn resolve(&mut self, step: &PlanStep) -> Result<Occurrence<'a>, Diagnostic> {
        let Some(&action) = self.actions.get(&step.action.symbol) else {
            let known = self.task.domain.actions.iter().map(|action| action.name.as_str());
            return Err(self.unknown(&step.action, "action", known));
        };
        step.check_arity(action.arity)?;
        let mut frame = Frame::new(&action.vars);
        for (index, (name, param)) in step.args.iter().zip(action.params()).enumerate() {
            frame.objects[index] = Some(self.argument(name, param)?);
        }
        if action.duration.is_some() {
            frame.duration = step.required_duration()?;
        }
        for (what, time) in [("start time", step.time), ("duration", frame.duration)] {
            if time < 0.0 {
                return Err(Diagnostic::error(format!("the {what} is negative")).at(step.span));
            }
        }
        Ok(Occurrence { action, frame })
    }

    fn argument(&mut self, name: &Name, param: &Variable) -> Result<ObjectId, Diagnostic> {
        let Task { domain, problem } = self.task;
        let Some(&id) = self.objects.get(&name.symbol) else {
            let known = problem.objects.iter().map(|object| object.name.as_str());
            return Err(self.unknown(name, "object", known));
        };
        let object = &problem.objects[id.index()];
        if domain.admits(&param.types, object) {
            return Ok(id);
        }
        let (has, wanted) = (domain.type_name(&object.types), domain.type_name(&param.types));
        let message =
            format!("`{name}` is of type `{has}`, but `?{}` takes a `{wanted}`", param.name);
        Err(Diagnostic::error(message).at(name.span).label(param.span, "the parameter"))
    }

    fn unknown(
        &mut self,
        name: &Name,
        kind: &str,
        known: impl Iterator<Item = &'a str>,
    ) -> Diagnostic {
        let may_suggest = std::mem::take(&mut self.may_suggest);
        name.unknown(kind, known.take_while(|_| may_suggest))
    }
}
