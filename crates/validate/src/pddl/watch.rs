//! Which conditions to look at again when something changes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::evaluate::Reads;
use super::state::Ground;

/// Something whose truth matters over a stretch of time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Watcher {
    /// The `over all` conditions of a step.
    Step(usize),
    /// The `over all` conditions of one of a step's promises.
    Promise(usize, usize),
    /// A conjunct of the goal, in a trace.
    Goal(usize),
}

/// A watcher is woken once; the evaluation that follows signs it up again for what that reads.
#[derive(Default)]
pub(super) struct Watches {
    by_ground: FxHashMap<Ground, SmallVec<[Watcher; 2]>>,
    of_derived: Vec<Watcher>,
    woken: Vec<Watcher>,
}

impl Watches {
    /// Leaves `reads` empty.
    pub fn add(&mut self, watcher: Watcher, reads: &mut Reads) {
        for ground in reads.grounds.drain(..) {
            let watchers = self.by_ground.entry(ground).or_default();
            if watchers.last() != Some(&watcher) {
                watchers.push(watcher);
            }
        }
        if std::mem::take(&mut reads.derived) {
            self.of_derived.push(watcher);
        }
    }

    pub fn wake(&mut self, watcher: Watcher) {
        self.woken.push(watcher);
    }

    pub fn wake_readers_of(&mut self, ground: &Ground) {
        self.woken.extend(self.by_ground.remove(ground).into_iter().flatten());
    }

    pub fn wake_readers_of_derived(&mut self) {
        self.woken.append(&mut self.of_derived);
    }

    /// Moves the woken watchers into the empty `into`, each once and in order.
    pub fn take_woken(&mut self, into: &mut Vec<Watcher>) {
        std::mem::swap(&mut self.woken, into);
        into.sort_unstable();
        into.dedup();
    }
}
