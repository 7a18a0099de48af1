//! Searches take turns by amounts of work, never of time, so a run is repeatable.
//!
//! There are two lanes. In each round both do the same amount of work, side by side or one after
//! the other, and the first lane's news is heard first. So the number of threads changes nothing
//! but the time.

use std::collections::VecDeque;

use talplan_engine::Halt;
use talplan_tal::Step;

use crate::STACK_BYTES;

/// Work is counted in units of about ten nanoseconds.
pub const MILLISECOND: u64 = 100_000;

/// Rounds grow from the first length to the last. Shorter ones than this are not worth a thread.
const FIRST_ROUND: u64 = MILLISECOND / 2;
const THREADED_ROUND: u64 = 2 * MILLISECOND;
const LAST_ROUND: u64 = 40 * MILLISECOND;

pub enum News {
    Plan(Vec<Step>),
    /// With the goal's conjunct that is out of reach, if one is.
    Unsolvable(Option<usize>),
    Halted(Halt),
    /// Nothing is left to try, or nothing worth the time.
    GaveUp,
}

/// A search that can be stopped and taken up again, also after it has found a plan.
pub trait Runner: Send {
    fn run(&mut self, work: u64) -> Option<News>;

    fn tally(&self) -> Tally;
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub name: &'static str,
    pub nodes: u64,
    pub backtracks: u64,
}

/// Which rules a runner's plans obey.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obeys {
    Everything,
    Controls,
    /// Its plans have yet to be checked against the rules.
    Nothing,
}

struct Entry<'a> {
    runner: Box<dyn Runner + 'a>,
    obeys: Obeys,
    retired: bool,
}

pub struct Race<'a> {
    lanes: [VecDeque<Entry<'a>>; 2],
    unheard: VecDeque<(Obeys, &'static str, News)>,
    round: u64,
    threaded: bool,
    /// By each lane.
    pub work: u64,
    /// How many plans have been heard of.
    pub plans: usize,
}

impl<'a> Race<'a> {
    pub fn new(threaded: bool) -> Self {
        Race {
            lanes: Default::default(),
            unheard: VecDeque::new(),
            round: FIRST_ROUND,
            threaded,
            work: 0,
            plans: 0,
        }
    }

    pub fn enter(&mut self, lane: usize, obeys: Obeys, runner: impl Runner + 'a) {
        self.lanes[lane].push_front(Entry { runner: Box::new(runner), obeys, retired: false });
    }

    pub fn is_running(&self, obeys: Obeys) -> bool {
        self.lanes.iter().flatten().any(|entry| entry.obeys == obeys && !entry.retired)
            || self.unheard.iter().any(|news| news.0 == obeys)
    }

    /// The sum over all runners.
    pub fn tally(&self) -> Tally {
        let tallies = self.lanes.iter().flatten().map(|entry| entry.runner.tally());
        let add = |sum: Tally, more: Tally| Tally {
            nodes: sum.nodes + more.nodes,
            backtracks: sum.backtracks + more.backtracks,
            ..sum
        };
        tallies.reduce(add).unwrap_or_default()
    }

    /// The next piece of news, with the name of the runner, after at most one more round.
    pub fn next(&mut self) -> Option<(Obeys, &'static str, News)> {
        if self.unheard.is_empty() {
            self.run_round();
        }
        let news = self.unheard.pop_front()?;
        self.plans += usize::from(matches!(news.2, News::Plan(_)));
        Some(news)
    }

    fn run_round(&mut self) {
        let work = self.round;
        self.work += work;
        self.round = (work + work / 2).min(LAST_ROUND);
        let [first, second] = &mut self.lanes;
        let both_run = [&*first, &*second].iter().all(|lane| lane.iter().any(|e| !e.retired));
        let mut news = [None, None];
        let mut second_has_run = false;
        std::thread::scope(|scope| {
            let [first_news, second_news] = &mut news;
            if self.threaded && both_run && work >= THREADED_ROUND {
                let builder = std::thread::Builder::new().stack_size(STACK_BYTES);
                let turn = || *second_news = take_turn(second, work);
                second_has_run = builder.spawn_scoped(scope, turn).is_ok();
            }
            *first_news = take_turn(first, work);
        });
        if !second_has_run {
            news[1] = take_turn(second, work);
        }
        self.unheard.extend(news.into_iter().flatten());
    }
}

fn take_turn(lane: &mut VecDeque<Entry>, work: u64) -> Option<(Obeys, &'static str, News)> {
    let next = lane.iter().position(|entry| !entry.retired)?;
    lane.rotate_left(next + 1);
    let entry = lane.back_mut()?;
    let news = entry.runner.run(work)?;
    entry.retired = !matches!(news, News::Plan(_));
    Some((entry.obeys, entry.runner.tally().name, news))
}
