//! The race between best-first search under the rules and the searches of the ground task.
//!
//! A plan of the ground task counts if it obeys the rules. One that breaks only hints is held back
//! until the searches that follow the hints have given up. Where the ground task lacks something,
//! the searches of a [sketch](crate::sketch) join in.

use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Instant;

use talplan_engine::Mode;
use talplan_heuristic::{Config, Refusal, Task};
use talplan_tal::Strength;

use super::{PATIENCE, Rules, Run};
use crate::guided::Guided;
use crate::race::{MILLISECOND, Obeys, Race};
use crate::rulebook::Rulebook;
use crate::runners::Unruled;
use crate::{Ending, Options, reasons};

/// How long the searches that start first have the race to themselves.
const HEAD_START: u64 = 300 * MILLISECOND;
/// How long the searches of the task itself have before a sketch of it is made.
const BEFORE_SKETCH: u64 = 20 * MILLISECOND;
/// How long a search may go without progress while the hints can still be dropped.
const PATIENCE_WITH_HINTS: u64 = 1000 * MILLISECOND;

impl Run<'_> {
    pub(super) fn hybrid(&mut self, rules: &Rules, is_advised: bool) -> ControlFlow<Ending> {
        let began = Instant::now();
        let grounded = talplan_heuristic::ground(rules.controls.narrative, &self.options.interrupt);
        self.statistics.compile += began.elapsed();
        match grounded {
            Err(Refusal::Interrupted(reason)) => return Break(Ending::Interrupted(reason)),
            Err(Refusal::TooLarge) => self.observer.notice(reasons::TOO_LARGE),
            Ok(_) | Err(Refusal::Shape { .. }) => {}
        }
        let mut race = Race::new(self.options.threads != 1);
        let ending = self.race(&mut race, rules, grounded.as_ref(), is_advised);
        self.count(race.tally());
        ending?;
        Break(reasons::gave_up(self.narrative, matches!(grounded, Err(Refusal::TooLarge))))
    }

    fn race<'r>(
        &mut self,
        race: &mut Race<'r>,
        rules: &Rules<'r, '_>,
        grounded: Result<&'r Task, &Refusal>,
        is_advised: bool,
    ) -> ControlFlow<Ending> {
        let (task, mut held_back) = (grounded.ok(), None);
        let has_controls = self.narrative.has_rules_of(Strength::Control);
        let ruled = rules.strictest();
        // Only the search on the engine heeds preferences, so with them it starts first. Otherwise
        // the ground searches do: their plans are better, and most rules of thumb allow them.
        let rules_first = self.narrative.has_preferences();
        for is_first in [true, false] {
            let entrants = if is_first == rules_first { ruled } else { Obeys::Nothing };
            match (entrants, task) {
                (Obeys::Nothing, None) => {}
                (Obeys::Nothing, Some(task)) => self.enter_unruled(race, task, is_advised),
                (_, Some(_)) if !is_advised => {}
                _ => self.enter_ruled(race, rules.all, ruled, task)?,
            }
            let has_head_start = |race: &Race| {
                is_first && race.work < HEAD_START && race.is_running(entrants) && race.plans == 0
            };
            self.hear(race, Some(rules), &mut held_back, has_head_start)?;
        }
        let is_foreign = matches!(grounded, Err(Refusal::Shape { .. }));
        if is_foreign || has_controls && task.is_some() {
            let until = race.work + BEFORE_SKETCH;
            self.hear(race, Some(rules), &mut held_back, |race| {
                race.work < until && race.is_running(ruled)
            })?;
            self.enter_sketched(race, rules, is_foreign);
        }
        if rules.has_hints {
            self.hear(race, Some(rules), &mut held_back, |race| {
                race.is_running(Obeys::Everything)
            })?;
            if let Some(plan) = held_back.take() {
                self.drop_hints().offer(plan)?;
            }
            if has_controls || task.is_none() {
                self.enter_ruled(race, rules.controls, Obeys::Controls, task)?;
            }
        }
        // The ground searches could go on for ever finding plans that a `#control` forbids, so
        // under one they get only a little longer than the searches that obey it.
        let rules = Rules { has_hints: false, ..*rules };
        self.hear(race, Some(&rules), &mut None, |race| race.is_running(Obeys::Controls))?;
        let limit = if has_controls { 2 * race.work + PATIENCE / 4 } else { u64::MAX };
        self.hear(race, Some(&rules), &mut None, |race| {
            race.work < limit && race.is_running(Obeys::Nothing)
        })
    }

    fn enter_unruled<'r>(&self, race: &mut Race<'r>, task: &'r Task, in_one_lane: bool) {
        let Options { seed, sequential, .. } = *self.options;
        let searches =
            talplan_heuristic::portfolio(task, &Config { seed, sequential, bound: None });
        for (lane, search) in searches.into_iter().enumerate().rev() {
            let runner = Unruled { search, interrupt: self.options.interrupt.clone() };
            race.enter(if in_one_lane { 1 } else { lane }, Obeys::Nothing, runner);
        }
    }

    /// Enters the searches of a sketch, if there is one.
    fn enter_sketched<'r>(&self, race: &mut Race<'r>, rules: &Rules<'r, '_>, is_flat: bool) {
        let Some(sketch) = rules.controls.sketch(is_flat) else { return };
        if let (false, Ok(engine)) = (sketch.has_witnesses, rules.all.engine(Mode::Greedy)) {
            let obeys = rules.strictest();
            let guided =
                Guided::new(engine, Some(&sketch.task), patience(obeys), self.options.seed);
            race.enter(0, obeys, guided);
        }
        for (lane, proposer) in sketch.proposers(rules.controls, PATIENCE / 2).enumerate() {
            race.enter(lane, Obeys::Controls, proposer);
        }
    }

    fn enter_ruled<'r>(
        &mut self,
        race: &mut Race<'r>,
        rules: &'r Rulebook,
        obeys: Obeys,
        task: Option<&'r Task>,
    ) -> ControlFlow<Ending> {
        let patience = patience(obeys);
        match (rules.engine(Mode::Greedy), rules.engine(Mode::Exact)) {
            (Ok(greedy), Ok(exact)) => {
                // Only exact judging finds the plans in which actions are allowed only together.
                if rules.narrative.has_rules() || task.is_none() {
                    race.enter(1, obeys, Guided::new(exact, task, patience / 4, self.options.seed));
                }
                race.enter(0, obeys, Guided::new(greedy, task, patience, self.options.seed));
                Continue(())
            }
            (Err(_), _) | (_, Err(_)) if obeys == Obeys::Everything => Continue(()),
            (Err(refusal), _) | (_, Err(refusal)) => {
                Break(reasons::broken_at_first(rules.narrative, &refusal))
            }
        }
    }
}

impl Rules<'_, '_> {
    /// What a search under all of these rules obeys.
    fn strictest(&self) -> Obeys {
        if self.has_hints { Obeys::Everything } else { Obeys::Controls }
    }
}

fn patience(obeys: Obeys) -> u64 {
    if obeys == Obeys::Everything { PATIENCE_WITH_HINTS } else { PATIENCE }
}
