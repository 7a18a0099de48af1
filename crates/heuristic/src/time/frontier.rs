//! What later happenings need to know of the temporal network, and no more.
//!
//! A new constraint can push back only a few points of the past, the anchors: the clock's zero, the
//! end of each running action (and with it its start), and a tick that several happenings share. So
//! the time of the latest access to each variable is kept as `max(anchor + offset)` over anchors,
//! and each anchor has such a lower bound of its own. The network is consistent as long as no cycle
//! of anchors gains time. When an action ends, its bound is substituted for its anchor.

use smallvec::SmallVec;
use talplan_tal::Tick;

use super::{Event, EventRole, Tie};
use crate::task::{Access, ActionId, Touch, VariableId};

/// An action's index, or one of the two below.
type Anchor = u32;
const ZERO: Anchor = (1 << 29) - 1;
const TIE: Anchor = ZERO - 1;

/// A variable and a kind of access, or an anchor and [`BOUND`].
type Mark = u32;
const BOUND: u32 = 7;

/// The latest of some anchors, each plus an offset.
type Time = SmallVec<[(Anchor, Tick); 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Entry {
    mark: Mark,
    anchor: Anchor,
    offset: Tick,
}

#[derive(Debug, Default)]
pub(crate) struct Frontier {
    /// In order of mark, then of anchor.
    entries: Vec<Entry>,
}

fn bound(anchor: Anchor) -> Mark {
    anchor << 3 | BOUND
}

fn include(time: &mut Time, anchor: Anchor, offset: Tick) {
    match time.iter_mut().find(|(known, _)| *known == anchor) {
        Some((_, known)) => *known = offset.max(*known),
        None => time.push((anchor, offset)),
    }
}

impl Clone for Frontier {
    fn clone(&self) -> Self {
        Frontier { entries: self.entries.clone() }
    }

    fn clone_from(&mut self, other: &Self) {
        self.entries.clone_from(&other.entries);
    }
}

impl Frontier {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// The positions of the entries whose marks lie from `first` up to, but not including, `end`.
    fn range(&self, first: Mark, end: Mark) -> std::ops::Range<usize> {
        let from = self.entries.partition_point(|entry| entry.mark < first);
        from..from + self.entries[from..].iter().take_while(|entry| entry.mark < end).count()
    }

    fn accesses(&self, variable: VariableId) -> std::ops::Range<usize> {
        self.range(variable.0 << 3, variable.0 << 3 | BOUND)
    }

    /// The earliest time that the past allows a happening with these touches.
    fn after(&self, touches: &[Touch]) -> Time {
        let mut time = Time::new();
        for touch in touches {
            for entry in &self.entries[self.accesses(touch.variable)] {
                if let Some(gap) = Access::ALL[(entry.mark & 7) as usize].gap(touch.access) {
                    include(&mut time, entry.anchor, entry.offset + gap);
                }
            }
        }
        time
    }

    fn raise(&mut self, mark: Mark, time: &[(Anchor, Tick)], delay: Tick) {
        for &(anchor, offset) in time {
            let offset = offset + delay;
            match self
                .entries
                .binary_search_by_key(&(mark, anchor), |entry| (entry.mark, entry.anchor))
            {
                Ok(at) => self.entries[at].offset = offset.max(self.entries[at].offset),
                Err(at) => self.entries.insert(at, Entry { mark, anchor, offset }),
            }
        }
    }

    /// Takes in the next event. Without `clocked`, only times relative to running actions are kept.
    /// False if the network is certainly inconsistent; [`Frontier::is_consistent`] has the last word.
    pub fn add(&mut self, event: &Event, clocked: bool) -> bool {
        let own = event.action.0;
        let mut time = self.after(&event.touches);
        if clocked {
            include(&mut time, ZERO, event.window.min);
        }
        match event.role {
            EventRole::Instant => {}
            EventRole::Start(duration) => time.extend(duration.bound().map(|max| (own, -max))),
            EventRole::End => include(&mut time, own, 0),
        }
        if event.tie != Tie::Free {
            include(&mut time, TIE, 0);
            self.raise(bound(TIE), &time, 0);
        }
        if let Some(latest) = event.window.bound().filter(|_| clocked) {
            self.raise(bound(ZERO), &time, -latest);
        }
        for touch in event.touches.iter().filter(|touch| touch.access == Access::Exclusive) {
            // Whatever had to follow an earlier access has to follow this one.
            self.entries.drain(self.accesses(touch.variable));
        }
        for touch in &event.touches {
            self.raise(touch.variable.0 << 3 | touch.access as u32, &time, 0);
        }
        match event.role {
            EventRole::Instant => {}
            EventRole::Start(duration) => self.raise(bound(own), &time, duration.min),
            EventRole::End => self.raise(bound(own), &time, 0),
        }
        (event.role != EventRole::End || self.eliminate(own))
            && (event.tie != Tie::Closing || self.eliminate(TIE))
    }

    /// Notes now that a running action's end, which has these touches, will follow the past.
    pub fn expect_end(&mut self, action: ActionId, touches: &[Touch]) {
        let time = self.after(touches);
        self.raise(bound(action.0), &time, 0);
    }

    /// Notes that one running action ends no later than another.
    pub fn order_ends(&mut self, first: ActionId, second: ActionId) {
        self.raise(bound(second.0), &[(first.0, 0)], 0);
    }

    fn eliminate(&mut self, anchor: Anchor) -> bool {
        let own = self.range(bound(anchor), bound(anchor) + 1);
        let mut time: Time =
            self.entries.drain(own).map(|entry| (entry.anchor, entry.offset)).collect();
        if time.iter().any(|&(from, offset)| from == anchor && offset > 0) {
            return false;
        }
        time.retain(|(from, _)| *from != anchor);
        let dependent: SmallVec<[Entry; 16]> =
            self.entries.extract_if(.., |entry| entry.anchor == anchor).collect();
        dependent.iter().for_each(|entry| self.raise(entry.mark, &time, entry.offset));
        true
    }

    /// Whether no cycle of anchors gains time.
    pub fn is_consistent(&self) -> bool {
        let bounds = || self.entries.iter().filter(|entry| entry.mark & 7 == BOUND);
        let mut times: SmallVec<[(Anchor, Tick); 8]> =
            bounds().map(|entry| (entry.mark >> 3, 0)).collect();
        times.dedup();
        let slot = |anchor| times.binary_search_by_key(&anchor, |&(known, _)| known).ok();
        let edge =
            |entry: &Entry| Some((slot(entry.anchor)?, slot(entry.mark >> 3)?, entry.offset));
        let edges: SmallVec<[_; 16]> = bounds().filter_map(edge).collect();
        (0..=times.len()).any(|_| {
            let mut settled = true;
            for &(from, to, offset) in &edges {
                let time = times[from].1.saturating_add(offset);
                if time > times[to].1 {
                    (times[to].1, settled) = (time, false);
                }
            }
            settled
        })
    }

    /// A lower bound on the tick of a happening with these touches.
    pub fn earliest(&self, touches: &[Touch]) -> Tick {
        self.after(touches)
            .iter()
            .find(|(anchor, _)| *anchor == ZERO)
            .map_or(0, |&(_, offset)| offset)
    }

    /// A lower bound on the tick of the last happening that wrote a variable.
    pub fn last_write(&self, variable: VariableId) -> Tick {
        self.earliest(&[Touch { variable, access: Access::Hold }])
    }

    /// Whether every future that `other` allows, this one allows as well and no later.
    pub fn dominates(&self, other: &Frontier) -> bool {
        let mut theirs = other.entries.iter();
        self.entries.iter().all(|ours| {
            let key = |entry: &Entry| (entry.mark, entry.anchor);
            theirs
                .find(|entry| key(entry) >= key(ours))
                .is_some_and(|entry| key(entry) == key(ours) && entry.offset >= ours.offset)
        })
    }

    /// One figure for how late things are: the anchors, and the writes to the given variables.
    pub fn lateness(&self, variables: impl Iterator<Item = VariableId>) -> f64 {
        // An offset from a running action is negative, yet later than no such offset at all.
        const TIED_DOWN: f64 = 1e10;
        let weight = |&(anchor, offset): &(Anchor, Tick)| {
            offset as f64 + if anchor == ZERO { 0.0 } else { TIED_DOWN }
        };
        let writes =
            variables.flat_map(|variable| self.after(&[Touch { variable, access: Access::Hold }]));
        let bounds = self
            .entries
            .iter()
            .filter(|entry| entry.mark & 7 == BOUND && entry.mark != bound(ZERO));
        writes
            .chain(bounds.map(|entry| (entry.anchor, entry.offset)))
            .map(|part| weight(&part))
            .sum()
    }
}
