//! One pass over a plan's happenings.

use std::ops::Range;

use talplan_pddl::{Point, Time};

use super::blame::{Blame, Demand};
use super::effects::{Instant, Mentioned, Promise, is_promised, value_after, when_holds};
use super::evaluate::{Evaluator, Precision, Reads, compare};
use super::frame::Frame;
use super::schedule::{HappeningId, Occurrence, Schedule, Source};
use super::trace::{Moment, TracedChange};
use super::watch::{Watcher, Watches};
use super::{Failure, Numbers, Valid, interference};

pub(super) struct Run<'a> {
    schedule: &'a Schedule<'a>,
    evaluator: Evaluator<'a>,
    /// The time of the instant in hand.
    now: f64,
    instant: Instant<'a>,
    /// For each step under way, its promises. One that has lapsed is `None`.
    under_way: Vec<Option<Vec<Option<Promise<'a>>>>>,
    watches: Watches,
    /// Buffers, kept for their capacity.
    woken: Vec<Watcher>,
    reads: Reads,
    /// The first one.
    failure: Option<Box<Failure>>,
    /// Present in a run that records, which goes on past a failure.
    moments: Option<Vec<Moment>>,
    goals_met: Vec<bool>,
}

pub(super) struct Finished {
    pub verdict: Result<Valid, Box<Failure>>,
    pub precision_matters: bool,
    /// In a run that records, one for the initial state and one for each instant.
    pub moments: Vec<Moment>,
}

impl<'a> Run<'a> {
    pub fn new(schedule: &'a Schedule<'a>, precision: Precision) -> Run<'a> {
        Run {
            schedule,
            evaluator: Evaluator::new(schedule.task, precision),
            now: 0.0,
            instant: Instant::default(),
            under_way: schedule.occurrences.iter().map(|_| None).collect(),
            watches: Watches::default(),
            woken: Vec::new(),
            reads: Reads::default(),
            failure: Failure::first_malformed(schedule).map(Box::new),
            moments: None,
            goals_met: Vec::new(),
        }
    }

    pub fn recording(mut self) -> Run<'a> {
        let goals = self.schedule.task.problem.goal.conjuncts.len();
        self.moments = Some(vec![Moment::default()]);
        self.goals_met = vec![false; goals];
        (0..goals).for_each(|goal| self.watches.wake(Watcher::Goal(goal)));
        self.look_again();
        self
    }

    pub fn finish(mut self) -> Finished {
        for happenings in self.schedule.instants() {
            if self.failure.is_some() && self.moments.is_none() {
                break;
            }
            self.pass_instant(happenings);
        }
        self.check_goal();
        let verdict = match self.failure.take() {
            Some(failure) => Err(failure),
            None => Ok(self.summary()),
        };
        let precision_matters = self.evaluator.precision_matters;
        Finished { verdict, precision_matters, moments: self.moments.unwrap_or_default() }
    }

    fn pass_instant(&mut self, happenings: Range<HappeningId>) {
        self.now = self.schedule.happenings[happenings.start].time;
        self.instant.begin(happenings.len());
        if let Some(moments) = &mut self.moments {
            moments.push(Moment { time: self.now, ..Moment::default() });
        }
        for id in happenings {
            match self.schedule.happenings[id].source {
                Source::Timed(index) => {
                    self.instant.add_timed(&self.schedule.task.problem.timed[index], id);
                }
                Source::Step(step, point) => {
                    let mut occurrence = self.schedule.occurrence(step).clone();
                    self.check_conditions(step, Time::At(point), &mut occurrence, Some(id));
                    self.check_duration(step, point, &occurrence, id);
                    self.gather_effects(step, point, &mut occurrence, id);
                    match point {
                        Point::Start => self.start(step, &mut occurrence, id),
                        Point::End => self.end(step, id),
                    }
                }
            }
        }
        self.instant.writes.sort_by(|a, b| a.target.cmp(&b.target));
        if self.failure.is_none()
            && let Err(clash) = interference::check(&self.instant, self.schedule, &self.evaluator)
        {
            self.failure = Some(Box::new(Failure::clash(self.schedule, self.now, &clash)));
        }
        self.apply_writes();
        self.look_again();
    }

    fn fail(&mut self, explain: impl FnOnce(Blame<'_, 'a>) -> Failure) {
        if self.failure.is_none() {
            let blame = Blame::new(self.schedule, &mut self.evaluator, self.now);
            self.failure = Some(Box::new(explain(blame)));
        }
    }

    /// `reader` is the happening that reads the conditions; `over all` ones have none.
    fn check_conditions(
        &mut self,
        step: usize,
        time: Time,
        Occurrence { action, frame }: &mut Occurrence<'a>,
        reader: Option<HappeningId>,
    ) {
        for condition in action.conditions.iter().filter(|it| it.time == time) {
            let condition = &condition.condition;
            if let Some(id) = reader {
                self.instant.mention(Mentioned::Condition(condition), frame, id);
            }
            if !matches!(self.evaluator.holds(condition, frame), Ok(true)) {
                self.fail(|blame| blame.condition(Demand::Step(step, time), condition, frame));
            }
        }
    }

    fn check_duration(
        &mut self,
        step: usize,
        point: Point,
        Occurrence { action, frame }: &Occurrence<'a>,
        id: HappeningId,
    ) {
        let tolerance = self.schedule.tolerance;
        for constraint in action.duration.iter().flatten().filter(|it| it.point == point) {
            self.instant.mention(Mentioned::Expr(&constraint.value, constraint.span), frame, id);
            match self.evaluator.value(&constraint.value, frame) {
                Ok(bound) if compare(constraint.comparison, frame.duration, bound, tolerance) => {}
                Ok(bound) => self.fail(|blame| blame.duration(step, constraint, bound, frame)),
                Err(why) => self.fail(|blame| blame.undefined(Some(step), &why, constraint.span)),
            }
        }
    }

    fn gather_effects(
        &mut self,
        step: usize,
        point: Point,
        Occurrence { action, frame }: &mut Occurrence<'a>,
        id: HappeningId,
    ) {
        for effect in action.effects.iter().filter(|it| it.point == point && !is_promised(it)) {
            let added = frame.try_each(self.schedule.task, &effect.forall, &mut |frame| {
                self.instant.add_effect(&mut self.evaluator, effect, frame, id)
            });
            if let Err(why) = added {
                self.fail(|blame| blame.undefined(Some(step), &why, effect.span));
            }
        }
    }

    fn start(&mut self, step: usize, occurrence: &mut Occurrence<'a>, id: HappeningId) {
        let Occurrence { action, frame } = occurrence;
        if action.duration.is_none() {
            return;
        }
        let mut promises = Vec::new();
        for effect in action.effects.iter().filter(|effect| is_promised(effect)) {
            let made = frame.try_each(self.schedule.task, &effect.forall, &mut |frame| {
                let promise = self.instant.promise(&mut self.evaluator, effect, frame, id)?;
                promises.extend(promise.map(Some));
                Ok(())
            });
            if let Err(why) = made {
                self.fail(|blame| blame.undefined(Some(step), &why, effect.span));
            }
        }
        self.watches.wake(Watcher::Step(step));
        (0..promises.len()).for_each(|index| self.watches.wake(Watcher::Promise(step, index)));
        self.under_way[step] = Some(promises);
    }

    fn end(&mut self, step: usize, id: HappeningId) {
        let promises = self.under_way[step].take().unwrap_or_default();
        for Promise { effect, mut frame } in promises.into_iter().flatten() {
            if let Err(why) = self.instant.add_effect(&mut self.evaluator, effect, &mut frame, id) {
                self.fail(|blame| blame.undefined(Some(step), &why, effect.span));
            }
        }
    }

    fn apply_writes(&mut self) {
        let Evaluator { state, axiom_basis, derived, .. } = &mut self.evaluator;
        for writes in self.instant.writes.chunk_by(|a, b| a.target == b.target) {
            let (target, by) = (&writes[0].target, writes[0].by);
            let value = value_after(writes, state.get(target));
            if !state.set(target, value, by) {
                continue;
            }
            self.watches.wake_readers_of(target);
            if axiom_basis.contains(target.subject) {
                derived.clear();
                self.watches.wake_readers_of_derived();
            }
            if let Some(moment) = self.moments.as_mut().and_then(|moments| moments.last_mut()) {
                let step = self.schedule.step_of(by);
                moment.changes.push(TracedChange { target: target.clone(), value, step });
            }
        }
    }

    /// Evaluates, in the state after the instant, what has just begun and what read a change.
    fn look_again(&mut self) {
        let mut woken = std::mem::take(&mut self.woken);
        self.watches.take_woken(&mut woken);
        for watcher in woken.drain(..) {
            self.evaluator.reads = Some(std::mem::take(&mut self.reads));
            self.evaluator.over_all = !matches!(watcher, Watcher::Goal(_));
            match watcher {
                Watcher::Step(step) if self.under_way[step].is_some() => {
                    let mut occurrence = self.schedule.occurrence(step).clone();
                    self.check_conditions(step, Time::OverAll, &mut occurrence, None);
                }
                Watcher::Step(_) => {}
                Watcher::Promise(step, index) => self.review_promise(step, index),
                Watcher::Goal(goal) => self.review_goal(goal),
            }
            self.reads = self.evaluator.reads.take().unwrap_or_default();
            self.watches.add(watcher, &mut self.reads);
        }
        self.evaluator.over_all = false;
        self.woken = woken;
    }

    fn review_promise(&mut self, step: usize, index: usize) {
        let Some(promises) = &mut self.under_way[step] else { return };
        let Some(mut promise) = promises[index].take() else { return };
        match when_holds(&mut self.evaluator, promise.effect, Time::OverAll, &mut promise.frame) {
            Ok(holds) => promises[index] = holds.then_some(promise),
            Err(why) => self.fail(|blame| blame.undefined(Some(step), &why, promise.effect.span)),
        }
    }

    fn review_goal(&mut self, goal: usize) {
        let is_met = self.meets(goal);
        if std::mem::replace(&mut self.goals_met[goal], is_met) != is_met
            && let Some(moment) = self.moments.as_mut().and_then(|moments| moments.last_mut())
        {
            moment.goals.push((goal, is_met));
        }
    }

    fn meets(&mut self, conjunct: usize) -> bool {
        let goal = &self.schedule.task.problem.goal;
        let holds = self.evaluator.holds(&goal.conjuncts[conjunct], &mut Frame::new(&goal.vars));
        matches!(holds, Ok(true))
    }

    fn check_goal(&mut self) {
        if self.failure.is_some() {
            return;
        }
        let goal = &self.schedule.task.problem.goal;
        let unmet: Vec<_> = (0..goal.conjuncts.len()).filter(|&index| !self.meets(index)).collect();
        if let Some(&first) = unmet.first() {
            let (demand, frame) = (Demand::Goal { unmet: unmet.len() }, Frame::new(&goal.vars));
            self.fail(|blame| blame.condition(demand, &goal.conjuncts[first], &frame));
        }
    }

    fn summary(&mut self) -> Valid {
        let makespan = self.schedule.makespan();
        let frame = Frame { duration: self.schedule.total_time(makespan), ..Frame::new(&[]) };
        let metric = self.schedule.task.problem.metric.as_ref();
        let metric = metric.and_then(|metric| self.evaluator.value(&metric.expr, &frame).ok());
        Valid { makespan, metric, numbers: Numbers::Both }
    }
}
