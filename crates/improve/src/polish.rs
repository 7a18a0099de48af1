//! Clean-up by trial on the engine: slow, but right for any narrative and any rule.
//!
//! It serves where a plan is not a sequence of whole actions (required concurrency, operators
//! written in TAL) and where a `#control` forbids the faster clean-up's result.

use talplan_tal::{Narrative, Step, Tick};

use crate::judge::Judge;
use crate::score::Score;

/// Drops steps and slides them earlier until nothing changes or about `work` has been spent.
pub fn polish(
    narrative: &Narrative,
    judge: &mut Judge,
    (steps, score): (Vec<Step>, Score),
    work: u64,
) -> (Vec<Step>, Score) {
    let mut polisher = Polisher { narrative, limit: judge.work() + work / 2, judge, steps, score };
    while polisher.drop_steps() {}
    polisher.limit = polisher.judge.work() + work / 2;
    while polisher.slide_steps() {}
    (polisher.steps, polisher.score)
}

struct Polisher<'a, 'p> {
    narrative: &'a Narrative,
    judge: &'a mut Judge<'p>,
    limit: u64,
    steps: Vec<Step>,
    score: Score,
}

impl Polisher<'_, '_> {
    fn is_spent(&self) -> bool {
        self.judge.work() > self.limit || self.judge.has_halted()
    }

    fn drop_steps(&mut self) -> bool {
        let before = self.steps.len();
        for index in (0..before).rev() {
            if self.is_spent() {
                break;
            }
            let dropped = self.steps.remove(index);
            match self.judge.salvage(&self.steps) {
                Some(found) if found.1.beats(self.score) => (self.steps, self.score) = found,
                _ => self.steps.insert(index, dropped),
            }
        }
        self.steps.len() < before
    }

    fn slide_steps(&mut self) -> bool {
        let mut moved = false;
        for index in 0..self.steps.len() {
            if self.is_spent() {
                break;
            }
            let ticks = self.earlier_ticks(&self.steps[index]);
            // A start may be refused at one tick and allowed at the ticks just before it.
            let (mut place, mut misses) = (index, 0);
            for tick in ticks {
                match self.try_start(place, tick) {
                    Some(now) => (place, misses, moved) = (now, 0, true),
                    None => misses += 1,
                }
                if misses > 3 || self.is_spent() {
                    break;
                }
            }
        }
        moved
    }

    /// The earlier starts at which an end of the step meets another happening, latest first.
    fn earlier_ticks(&self, step: &Step) -> Vec<Tick> {
        let timed = self.narrative.timed.iter().map(|change| change.tick - 1);
        let happenings = self.steps.iter().flat_map(|it| [it.start, it.end()]).chain(timed);
        let meeting = |tick| [tick, tick + 1, tick - step.duration, tick + 1 - step.duration];
        let all = happenings.flat_map(meeting).chain([0]);
        let mut ticks: Vec<Tick> = all.filter(|tick| (0..step.start).contains(tick)).collect();
        ticks.sort_unstable_by(|a, b| b.cmp(a));
        ticks.dedup();
        ticks
    }

    /// Moves a step to an earlier tick if that does no harm, and gives its new place.
    fn try_start(&mut self, index: usize, tick: Tick) -> Option<usize> {
        let place = self.steps.partition_point(|step| step.start <= tick);
        let before = std::mem::replace(&mut self.steps[index].start, tick);
        self.steps[place..=index].rotate_right(1);
        if let Some(score) = self.judge.score(&self.steps).filter(|&it| !self.score.beats(it)) {
            self.score = score;
            return Some(place);
        }
        self.steps[place..=index].rotate_left(1);
        self.steps[index].start = before;
        None
    }
}
