//! Decides which searches run, and when the hints give way.
//!
//! With rules, depth-first search goes first and alone, and nothing is grounded. If it wanders or
//! keeps backtracking, the [`hybrid`] race takes over.

mod hybrid;

use std::borrow::Cow;
use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Instant;

use talplan_engine::Mode;
use talplan_tal::{Narrative, Step, Strength};

use crate::optimizing::improved;
use crate::race::{MILLISECOND, News, Obeys, Race, Tally};
use crate::rulebook::Rulebook;
use crate::runners::Diver;
use crate::tidying::tidied;
use crate::{Ending, Observer, Options, Outcome, Search, Statistics, reasons};

/// How long depth-first search may backtrack before grounding is worth its price.
const PATIENCE_ALONE: u64 = 150 * MILLISECOND;
/// How long a search may go without progress.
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
            let is_last_resort =
                mode == Mode::Greedy && !rules.narrative.has_rules_of(Strength::Hint);
            let diver = match (is_sole, is_last_resort) {
                (false, _) => Diver::new(engine, PATIENCE_ALONE).with_compass(),
                (true, false) => Diver::new(engine, PATIENCE),
                (true, true) => Diver::new(engine, u64::MAX),
            };
            race.enter(0, obeys, diver);
            let ending = self.hear(&mut race, None, &mut None, |race| race.is_running(obeys));
            self.count(race.tally());
            ending?;
        }
        Continue(())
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
        if self.options.search != Search::DepthFirst {
            let began = Instant::now();
            let cleaned = tidied(self.narrative, &found, !self.hints_dropped, self.options);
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
