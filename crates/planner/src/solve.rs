//! Decides which searches run, and when the hints give way.
//!
//! With rules, depth-first search goes first and alone, and nothing is grounded. If it wanders or
//! keeps backtracking, best-first search under the same rules takes over, and races the searches
//! of the ground task. Their plans count if they obey the rules. One that breaks only hints is held
//! back until the searches that follow the hints have given up. Where the ground task lacks
//! something, the searches of a [sketch](crate::sketch) join in.

use std::borrow::Cow;
use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Instant;

use talplan_engine::Mode;
use talplan_heuristic::{Config, Refusal, Task};
use talplan_improve::clean_up;
use talplan_tal::{Narrative, Step, Strength};

use crate::guided::Guided;
use crate::optimizing::improved;
use crate::race::{MILLISECOND, News, Obeys, Race, Tally};
use crate::rulebook::Rulebook;
use crate::runners::{Diver, Unruled};
use crate::{Ending, Observer, Options, Outcome, Search, Statistics, reasons};

/// How long depth-first search may backtrack before grounding is worth its price.
const PATIENCE_ALONE: u64 = 150 * MILLISECOND;
/// How long the searches that start first have the race to themselves.
const HEAD_START: u64 = 300 * MILLISECOND;
/// How long the searches of the task itself have before a sketch of it is made.
const BEFORE_SKETCH: u64 = 20 * MILLISECOND;
/// How long a search may go without progress when the hints can still be dropped, and after that.
const PATIENCE_WITH_HINTS: u64 = 1000 * MILLISECOND;
const PATIENCE: u64 = 4000 * MILLISECOND;

pub fn solve(narrative: &Narrative, options: &Options, observer: &dyn Observer) -> Outcome {
    let began = Instant::now();
    let statistics = Statistics::default();
    let mut run = Run { narrative, options, observer, statistics, hints_dropped: false };
    let ending = run.first_plan().break_value();
    let ending = match ending.unwrap_or_else(|| reasons::gave_up(narrative, false)) {
        Ending::Plan(first) => Ending::Plan(improved(narrative, first, options, observer)),
        other => other,
    };
    let Run { mut statistics, hints_dropped, .. } = run;
    statistics.searching = began.elapsed().saturating_sub(statistics.compile + statistics.clean_up);
    Outcome { ending, hints_dropped, statistics }
}

struct Run<'a> {
    narrative: &'a Narrative,
    options: &'a Options,
    observer: &'a dyn Observer,
    statistics: Statistics,
    hints_dropped: bool,
}

/// The rules with the hints, and without them.
struct Rules<'a, 'n> {
    all: &'a Rulebook<'n>,
    controls: &'a Rulebook<'n>,
    has_hints: bool,
}

impl Run<'_> {
    fn first_plan(&mut self) -> ControlFlow<Ending> {
        let narrative = self.narrative;
        let all = Rulebook::new(narrative, self.options);
        let is_advised = narrative.has_rules() || narrative.has_preferences();
        let has_hints = narrative.has_rules_of(Strength::Hint);
        let dived = match self.options.search {
            Search::Auto if is_advised => self.dive(&all, Obeys::Everything),
            Search::DepthFirst => self.dive(&all, Obeys::Everything),
            _ => Continue(()),
        };
        self.statistics.compile = all.compile_time();
        dived?;
        let bare = if has_hints {
            Cow::Owned(narrative.without_hints())
        } else {
            Cow::Borrowed(narrative)
        };
        let controls = Rulebook::new(&bare, self.options);
        let rules =
            Rules { all: &all, controls: if has_hints { &controls } else { &all }, has_hints };
        let ending = match self.options.search {
            Search::DepthFirst if has_hints => self.drop_hints().dive(&controls, Obeys::Controls),
            Search::DepthFirst => Continue(()),
            _ => self.hybrid(&rules, is_advised),
        };
        self.statistics.compile += controls.compile_time();
        ending
    }

    /// Depth-first search alone. Only as the sole search does it go on however it fares.
    fn dive(&mut self, rules: &Rulebook, obeys: Obeys) -> ControlFlow<Ending> {
        let is_sole = self.options.search == Search::DepthFirst;
        for mode in [Mode::Greedy].into_iter().chain(is_sole.then_some(Mode::Exact)) {
            let engine = match rules.engine(mode) {
                Ok(engine) => engine,
                Err(_) if rules.narrative.has_rules_of(Strength::Hint) => break,
                Err(refusal) => return Break(reasons::broken_at_first(rules.narrative, &refusal)),
            };
            let mut race = Race::new(false);
            race.enter(
                0,
                obeys,
                match mode {
                    _ if !is_sole => Diver::new(engine, PATIENCE_ALONE).with_compass(),
                    Mode::Greedy if !rules.narrative.has_rules_of(Strength::Hint) => {
                        Diver::new(engine, u64::MAX)
                    }
                    _ => Diver::new(engine, PATIENCE),
                },
            );
            let ending = self.hear(&mut race, None, &mut None, |race| race.is_running(obeys));
            self.count(race.tally());
            ending?;
        }
        Continue(())
    }

    fn hybrid(&mut self, rules: &Rules, is_advised: bool) -> ControlFlow<Ending> {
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
        let ruled = if rules.has_hints { Obeys::Everything } else { Obeys::Controls };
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
            let (obeys, patience) = match rules.has_hints {
                true => (Obeys::Everything, PATIENCE_WITH_HINTS),
                false => (Obeys::Controls, PATIENCE),
            };
            let guided = Guided::new(engine, Some(&sketch.task), patience, self.options.seed);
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
        let patience = if obeys == Obeys::Everything { PATIENCE_WITH_HINTS } else { PATIENCE };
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

    /// Runs the race for as long as `goes_on` says, or until it brings the run to its end.
    fn hear(
        &mut self,
        race: &mut Race,
        rules: Option<&Rules>,
        held_back: &mut Option<Vec<Step>>,
        goes_on: impl Fn(&Race) -> bool,
    ) -> ControlFlow<Ending> {
        while goes_on(race) {
            let Some((obeys, name, news)) = race.next() else {
                let Tally { name, nodes, .. } = race.tally();
                self.observer.progress(name, self.statistics.nodes + nodes);
                continue;
            };
            self.statistics.search = name;
            match (news, rules) {
                (News::GaveUp, _) => {}
                (News::Unsolvable(goal), _) => {
                    return Break(reasons::unsolvable(self.narrative, goal));
                }
                (News::Halted(halt), _) => {
                    if let Some(plan) = held_back.take() {
                        self.drop_hints().offer(plan)?;
                    }
                    return Break(reasons::halted(self.narrative, halt));
                }
                (News::Plan(plan), Some(rules)) if obeys != Obeys::Everything => {
                    if let Some(plan) = rules.all.admit(&plan) {
                        self.offer(plan)?;
                    } else if held_back.is_none() && !std::ptr::eq(rules.all, rules.controls) {
                        *held_back = if obeys == Obeys::Controls {
                            Some(plan)
                        } else {
                            rules.controls.admit(&plan)
                        };
                        if let Some(plan) = held_back.take_if(|_| !rules.has_hints) {
                            self.drop_hints().offer(plan)?;
                        }
                    }
                }
                (News::Plan(plan), _) => self.offer(plan)?,
            }
        }
        Continue(())
    }

    fn drop_hints(&mut self) -> &mut Self {
        if !std::mem::replace(&mut self.hints_dropped, true) {
            self.observer.notice(reasons::HINTS_DROPPED);
        }
        self
    }

    /// Ends the run with the plan cleaned up, or as it was found, if the observer accepts either.
    fn offer(&mut self, found: Vec<Step>) -> ControlFlow<Ending> {
        let Options { search, sequential, interrupt, .. } = self.options;
        if *search != Search::DepthFirst {
            let began = Instant::now();
            let cleaned = clean_up(self.narrative, found.clone(), *sequential, interrupt);
            self.statistics.clean_up += began.elapsed();
            if cleaned != found && self.observer.plan(&cleaned) {
                return Break(Ending::Plan(cleaned));
            }
        }
        if self.observer.plan(&found) { Break(Ending::Plan(found)) } else { Continue(()) }
    }

    fn count(&mut self, tally: Tally) {
        self.statistics.nodes += tally.nodes;
        self.statistics.backtracks += tally.backtracks;
    }
}
