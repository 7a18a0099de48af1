//! How often each rule is checked, what it refuses and what that costs.
//!
//! The search cannot say: its rules are compiled into joins that never produce a refused action.
//! So its points are visited again. An engine without rules lists the actions that could start at
//! each, and then an engine with one rule judges them, rule after rule. No rule hides behind
//! another, and the counts do not depend on the order in which the rules are written.

use std::time::{Duration, Instant};

use talplan_engine::{Action, Mode, Program};

use crate::Inquiry;
use crate::moment::{Follower, Point, refusal_of};
use crate::refusals::possible_actions;
use crate::report::{Census, RuleTally, TimedAction};
use crate::rules::{RuleId, without, without_rules};
use crate::search::Record;
use crate::words::action_text;

/// No further point is sampled once there are this many, or this many actions to judge.
const MOST_POINTS: usize = 2_000;
const MOST_ACTIONS: usize = 100_000;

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
    time: Duration,
}

impl Inquiry<'_> {
    pub(crate) fn census(&self, record: &Record) -> Census {
        let rules = RuleId::all(self.narrative);
        let mut samples = if rules.is_empty() { Vec::new() } else { self.samples(record) };
        let hearings: Vec<_> = rules.iter().map(|&it| self.hear(it, record, &samples)).collect();
        for &(sample, action) in hearings.iter().flat_map(|hearing| &hearing.refused) {
            samples[sample].objections[action] += 1;
        }
        let objections = || samples.iter().flat_map(|sample| &sample.objections);
        let tally = |(&rule, hearing)| self.tally(rule, hearing, record, &samples);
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
    fn samples(&self, record: &Record) -> Vec<Sample> {
        let bare = without_rules(self.narrative);
        let program = Program::compile(&bare, Mode::Greedy);
        let Ok(mut follower) = self.engine(&program).map(Follower::new) else { return Vec::new() };
        let mut visits: Vec<usize> = (0..record.points.len()).collect();
        visits.sort_by_key(|visit| std::cmp::Reverse(visit.trailing_zeros()));
        let (mut samples, mut listed) = (Vec::new(), 0);
        for visit in visits.into_iter().take(self.settings.effort * MOST_POINTS) {
            let point = record.points[visit];
            if listed < self.settings.effort * MOST_ACTIONS && follower.go_to(&record.tree, point) {
                let actions = possible_actions(&mut follower.engine);
                listed += actions.len();
                samples.push(Sample { visit, point, objections: vec![0; actions.len()], actions });
            }
        }
        samples.sort_by_key(|sample| sample.visit);
        samples
    }

    fn hear(&self, rule: RuleId, record: &Record, samples: &[Sample]) -> Hearing {
        let others = RuleId::all(self.narrative).into_iter().filter(|&other| other != rule);
        let alone = without(self.narrative, others);
        let (program, concerns) = (Program::compile(&alone, Mode::Greedy), rule.concerns(&alone));
        let mut hearing = Hearing::default();
        let Ok(mut follower) = self.engine(&program).map(Follower::new) else { return hearing };
        for (index, sample) in samples.iter().enumerate() {
            let actions = sample.actions.iter().enumerate();
            let mut concerned = actions.filter(|(_, it)| concerns[it.operator.index()]).peekable();
            if concerned.peek().is_none() || !follower.go_to(&record.tree, sample.point) {
                continue;
            }
            let began = Instant::now();
            for (place, action) in concerned {
                hearing.checked += 1;
                let refusal = refusal_of(&mut follower.engine, action);
                if refusal.is_some_and(|it| RuleId::behind(&alone, &it) == Some(rule)) {
                    hearing.refused.push((index, place));
                }
            }
            hearing.time += began.elapsed();
        }
        hearing
    }

    fn tally(
        &self,
        rule: RuleId,
        hearing: &Hearing,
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
            seconds: hearing.time.as_secs_f64(),
            example: hearing.refused.first().map(example),
        }
    }
}
