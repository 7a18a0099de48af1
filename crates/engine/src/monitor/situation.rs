//! Telling situations apart, for cutting cycles, with their obligations taken into account.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use talplan_tal::Tick;

use super::Monitor;
use super::dates::DateKind;
use super::standing::Standing;
use crate::engine::Engine;
use crate::program::Mode;
use crate::timeline::mix;

/// The situations that a search has met.
///
/// One that is the same as an earlier one, but has no more time before its deadlines, counts as met.
/// Otherwise a search would go round a cycle until a deadline had passed. A greedy search does not
/// go round one to pass the time either, since it can wait.
#[derive(Default)]
pub struct Visited {
    leeway: FxHashMap<u64, Tick>,
}

impl Visited {
    /// Notes where an engine stands, and says whether that is new.
    pub fn insert(&mut self, engine: &Engine) -> bool {
        let (signature, leeway) = engine.situation();
        match self.leeway.entry(signature) {
            Entry::Occupied(known) if *known.get() >= leeway => false,
            entry => *entry.insert_entry(leeway).get() == leeway,
        }
    }
}

impl Monitor<'_> {
    fn dated_standings(&self) -> impl Iterator<Item = &Standing> {
        self.dated.iter().map(|&index| &self.obligations[index].standing)
    }

    /// A hash of the obligations. Deadlines count from `anchor`, and other dates from `now` or,
    /// without that, only by how many alarms are to come.
    pub fn signature(&self, now: Option<Tick>, anchor: Tick) -> u64 {
        let dated = |standing: &Standing| {
            let dates = standing.dates.iter().map(|&(tick, kind, weight)| match kind {
                DateKind::Deadline => mix(weight, (tick - anchor) as u64),
                _ => now.map_or(0, |now| mix(weight, (tick - now) as u64)),
            });
            let alarms =
                standing.alarms.iter().map(|alarm| now.map_or(0, |now| alarm - now) as u64);
            let clock = now.filter(|_| standing.reads_clock).map(|now| now as u64);
            dates.chain(alarms).chain(clock).fold(standing.hash, mix)
        };
        self.dated_standings().map(dated).fold(self.hash, u64::wrapping_add)
    }

    fn last_deadline(&self) -> Option<Tick> {
        let dates = self.dated_standings().flat_map(|standing| &standing.dates);
        dates.filter(|date| date.1 == DateKind::Deadline).map(|date| date.0).max()
    }
}

impl Engine<'_> {
    /// A hash of all that bears on the future, but for how much time is left; and that.
    fn situation(&self) -> (u64, Tick) {
        let (now, monitor) = (self.now(), &self.monitor);
        let deadline = monitor.last_deadline().unwrap_or(now);
        let timed = self.timed_changes_to_come();
        let waits = timed > 0 || monitor.next_alarm().is_some();
        if self.program.mode == Mode::Exact || !waits {
            let obligations = monitor.signature(Some(now), deadline);
            return (mix(self.timeline_signature(timed > 0), obligations), deadline - now);
        }
        // After a happening that changes nothing, the wait begins only at the next tick.
        let phase = mix(timed as u64, self.timeline.tick.eventful.into());
        let signature = mix(self.timeline_signature(false), monitor.signature(None, deadline));
        (mix(signature, phase), deadline - 2 * now)
    }
}
