//! How often each rule is checked, what it refuses and what that costs.
//!
//! The search cannot say: its rules are compiled into joins that never produce a refused action.
//! So its points are visited again. An engine without rules lists the actions that could start at
//! each, and then an engine with one rule judges them, rule after rule. No rule hides behind
//! another, and the counts do not depend on the order in which the rules are written.
//!
//! A rule's time is that of the preconditions that it has become, on the actions that it is checked
//! on, and what it adds to following the search from point to point. Starting an action and taking
//! it back costs more than most rules do, and is left out.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use talplan_engine::{Action, Engine, Mode, Program};

use crate::Inquiry;
use crate::moment::{Follower, Point, refusal_of};
use crate::refusals::possible_actions;
use crate::report::{Census, RuleTally, TimedAction};
use crate::rules::{RuleId, alone, without_rules};
use crate::search::Record;
use crate::words::action_text;

/// The samples hold at most so many points and checks, and judging them takes about so much of the
/// engine's work.
const MOST_POINTS: usize = 2_000;
const MOST_CHECKS: usize = 150_000;
const MOST_WORK: u64 = 20_000_000;

struct Sample {
    /// The point's place in the search.
    visit: usize,
    point: Point,
    actions: Vec<Action>,
    /// By action, how many rules refuse it.
    objections: Vec<u32>,
}

/// What one rule said of the samples.
#[derive(Default)]
struct Hearing {
    checked: usize,
    /// Each as an index into the samples, and one into that sample's actions.
    refused: Vec<(usize, usize)>,
    filtering: Duration,
    /// The time and the engine's work that it took to go from point to point.
    following: (Duration, u64),
}

impl Inquiry<'_> {
    pub(crate) fn census(&self, ruled: &Program, record: &Record) -> Census {
        let rules = RuleId::all(self.narrative);
        let mut samples = if rules.is_empty() { Vec::new() } else { self.samples(record, &rules) };
        self.thin(&mut samples, ruled, record);
        let baseline = self.hear(None, record, &samples).following.1;
        let hear = |&rule| self.hear(Some(rule), record, &samples);
        let hearings: Vec<_> = rules.iter().map(hear).collect();
        for &(sample, action) in hearings.iter().flat_map(|hearing| &hearing.refused) {
            samples[sample].objections[action] += 1;
        }
        let objections = || samples.iter().flat_map(|sample| &sample.objections);
        let tally = |(&rule, hearing)| self.tally(rule, hearing, baseline, record, &samples);
        Census {
            points: record.points.len(),
            sampled: samples.len(),
            possible: objections().count(),
            allowed: objections().filter(|&&count| count == 0).count(),
            rules: rules.iter().zip(&hearings).map(tally).collect(),
        }
    }

    /// Takes the points in rounds, each twice as dense as the last, so that they are spread over
    /// the whole search whenever the budget runs out.
    fn samples(&self, record: &Record, rules: &[RuleId]) -> Vec<Sample> {
        let (bare, effort) = (without_rules(self.narrative), self.settings.effort);
        let program = Program::compile(&bare, Mode::Greedy);
        let Ok(mut follower) = self.engine(&program).map(Follower::new) else { return Vec::new() };
        let concerns: Vec<_> = rules.iter().map(|rule| rule.concerns(self.narrative)).collect();
        let checks_of =
            |it: &Action| concerns.iter().filter(|rule| rule[it.operator.index()]).count();
        let mut visits: Vec<usize> = (0..record.points.len()).collect();
        visits.sort_by_key(|visit| Reverse(visit.trailing_zeros()));
        let (mut samples, mut checks) = (Vec::new(), 0);
        for visit in visits.into_iter().take(effort * MOST_POINTS) {
            let point = record.points[visit];
            if checks < effort * MOST_CHECKS && follower.go_to(&record.tree, point) {
                let actions = possible_actions(&mut follower.engine);
                checks += actions.iter().map(|action| checks_of(action).max(1)).sum::<usize>();
                samples.push(Sample { visit, point, objections: vec![0; actions.len()], actions });
            }
        }
        samples.sort_by_key(|sample| sample.visit);
        samples
    }

    /// Leaves out samples, evenly, where the rules are too costly to judge them all.
    fn thin(&self, samples: &mut Vec<Sample>, ruled: &Program, record: &Record) {
        let Ok(mut pilot) = self.engine(ruled).map(Follower::new) else { return };
        let allowance = self.settings.effort as u64 * MOST_WORK / samples.len().max(1) as u64;
        let (mut earned, mut spent) = (0, 0);
        samples.retain(|sample| {
            earned += allowance;
            let is_affordable = spent < earned && pilot.go_to(&record.tree, sample.point);
            spent +=
                if is_affordable { work_of_judging(&sample.actions, &mut pilot.engine) } else { 0 };
            is_affordable
        });
    }

    /// Without a rule, it only follows the search.
    fn hear(&self, rule: Option<RuleId>, record: &Record, samples: &[Sample]) -> Hearing {
        let alone = alone(self.narrative, rule);
        let program = Program::compile(&alone, Mode::Greedy);
        let mut hearing = Hearing::default();
        let Ok(mut follower) = self.engine(&program).map(Follower::new) else { return hearing };
        let concerns = rule.map(|rule| (rule, rule.concerns(self.narrative)));
        for (index, sample) in samples.iter().enumerate() {
            let (began, work) = (Instant::now(), follower.engine.work());
            let has_arrived = follower.go_to(&record.tree, sample.point);
            hearing.following.0 += began.elapsed();
            hearing.following.1 += follower.engine.work() - work;
            if let Some((rule, concerns)) = concerns.as_ref().filter(|_| has_arrived) {
                let actions = sample.actions.iter().enumerate();
                let actions = actions.filter(|(_, action)| concerns[action.operator.index()]);
                let actions = actions.map(|(place, action)| ((index, place), action)).collect();
                hearing.judge(*rule, actions, &mut follower.engine);
            }
        }
        hearing
    }

    fn tally(
        &self,
        rule: RuleId,
        hearing: &Hearing,
        baseline: u64,
        record: &Record,
        samples: &[Sample],
    ) -> RuleTally {
        let is_alone =
            |&&(sample, action): &&(usize, usize)| samples[sample].objections[action] == 1;
        let example = |&(sample, action): &(usize, usize)| {
            let Action { operator, args } = &samples[sample].actions[action];
            let time = self.time(samples[sample].point.tick);
            TimedAction { time, action: action_text(self.narrative, *operator, args) }
        };
        RuleTally {
            name: rule.name(self.narrative),
            kind: rule.kind(self.narrative),
            place: self.place(rule.span(self.narrative)),
            checked: hearing.checked,
            refused: hearing.refused.len(),
            alone: hearing.refused.iter().filter(is_alone).count(),
            dead_ends: record.dead_ends.get(&rule).copied().unwrap_or(0),
            seconds: hearing.seconds(baseline),
            example: hearing.refused.first().map(example),
        }
    }
}

impl Hearing {
    /// `baseline` is the work of following without any rule. The rule's share of the time goes by
    /// that, since a difference of two times would be mostly noise.
    fn seconds(&self, baseline: u64) -> f64 {
        let (time, work) = self.following;
        let share = work.saturating_sub(baseline) as f64 / work.max(1) as f64;
        self.filtering.as_secs_f64() + share * time.as_secs_f64()
    }

    /// `engine` has no other rule in force.
    fn judge(
        &mut self,
        rule: RuleId,
        actions: Vec<((usize, usize), &Action)>,
        engine: &mut Engine,
    ) {
        let began = Instant::now();
        let passed: Vec<_> = actions.iter().map(|it| engine.passes_rule_filters(it.1)).collect();
        self.filtering += began.elapsed();
        self.checked += actions.len();
        let narrative = engine.program().narrative;
        let is_its_own = |refusal: Box<_>| RuleId::behind(narrative, &refusal) == Some(rule);
        let is_decided =
            matches!(rule, RuleId::Guard(id, _) if engine.program().guards_are_filters(id));
        for ((place, action), has_passed) in actions.into_iter().zip(passed) {
            if !has_passed || !is_decided && refusal_of(engine, action).is_some_and(is_its_own) {
                self.refused.push(place);
            }
        }
    }
}

fn work_of_judging(actions: &[Action], engine: &mut Engine) -> u64 {
    let before = engine.work();
    actions.iter().for_each(|action| _ = engine.passes_rule_filters(action));
    engine.work() - before
}
