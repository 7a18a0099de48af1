//! The sparse timeline: the actions under way, the agenda of what they will do, and the trail.
//!
//! Only ticks at which something happens are visited. Every change goes through the trail, so
//! undoing costs what doing did, and nothing is copied.

mod advance;
mod claims;
mod happening;
mod start;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use talplan_tal::{OperatorId, Tick};

pub use claims::Claim;

use crate::candidates::Action;
use crate::code::Layer;
use crate::engine::{Engine, Mark};
use crate::store::{CellId, same};
use crate::tuples::Tuple;

#[derive(Default)]
pub struct Timeline {
    pub steps: Vec<Started>,
    agenda: BTreeSet<(Tick, Event)>,
    pub tick: TickState,
    /// The latest end of each action that has run, and the tick at which each is excluded.
    free_from: FxHashMap<Action, Tick>,
    excluded: FxHashMap<Action, Tick>,
    /// A tick at which an action was refused that may fit at the next one.
    pub retry_after: Option<Tick>,
    trail: Vec<Undo>,
    /// Of the state in each layer.
    hashes: [u64; 3],
    /// The sum of the events' hashes, and of each times its tick.
    agenda_hash: (u64, u64),
    /// Room for the reads and writes of a happening.
    scratch: happening::Scratch,
}

pub struct Started {
    pub operator: OperatorId,
    pub args: Tuple,
    pub start: Tick,
    pub end: Tick,
    /// The latest end of this step and those before it.
    makespan: Tick,
    hash: u64,
    /// The cells that its later happenings are expected to write.
    foreseen: SmallVec<[CellId; 4]>,
}

/// What is known of the current tick alone.
#[derive(Default)]
pub struct TickState {
    /// Where its entries begin on the trail.
    first_entry: usize,
    /// The spans to check when it closes.
    spans: Vec<OpenSpan>,
    /// How many timed changes have happened.
    timed: usize,
    /// Something on the agenda has happened.
    pub eventful: bool,
    /// The latest step with a happening at this tick, other than a start.
    pub latest_ending: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct OpenSpan {
    step: u32,
    index: u32,
    /// The last tick that needs checking.
    to: Tick,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Happening {
        step: u32,
        index: u32,
    },
    /// A span begins at the next tick.
    Span(OpenSpan),
    /// A loan ends.
    Recount(CellId),
    /// Something that a step protects is free again from the next tick on.
    Release(u32),
}

enum Undo {
    Value(CellId, Layer, f64),
    ClaimAdded(CellId),
    ClaimDropped(CellId, u32, Claim),
    Scheduled(Tick, Event),
    Unscheduled(Tick, Event),
    SpanOpened,
    /// The monitor keeps what to restore.
    Monitored,
    Started {
        free_from: Option<Tick>,
    },
    Excluded(Box<(Action, Option<Tick>)>),
    Advanced(Box<(Tick, TickState)>),
}

impl Timeline {
    pub fn makespan(&self) -> Tick {
        self.steps.last().map_or(0, |step| step.makespan)
    }

    pub fn note_monitored(&mut self) {
        self.trail.push(Undo::Monitored);
    }

    fn schedule(&mut self, tick: Tick, event: Event) {
        if self.enter(tick, event, true) {
            self.trail.push(Undo::Scheduled(tick, event));
        }
    }

    /// Puts an event on the agenda or takes it off, and says whether that changed anything.
    fn enter(&mut self, tick: Tick, event: Event, on: bool) -> bool {
        let changed =
            if on { self.agenda.insert((tick, event)) } else { self.agenda.remove(&(tick, event)) };
        let source = match event {
            Event::Happening { step, index } => Some((step, index)),
            Event::Release(step) => Some((step, u32::MAX)),
            Event::Span(_) | Event::Recount(_) => None,
        };
        if let Some((step, index)) = source.filter(|_| changed) {
            let hash = mix(self.steps[step as usize].hash, index.into()) | 1;
            let hash = if on { hash } else { hash.wrapping_neg() };
            let (sum, timed) = self.agenda_hash;
            self.agenda_hash =
                (sum.wrapping_add(hash), timed.wrapping_add(hash.wrapping_mul(tick as u64)));
        }
        changed
    }
}

impl Engine<'_> {
    pub fn mark(&self) -> Mark {
        Mark(self.timeline.trail.len())
    }

    pub fn undo_to(&mut self, mark: Mark) {
        self.roll_back(mark);
        self.restore_candidates();
    }

    /// Keeps an action from being a candidate at the current tick, until this is undone.
    pub fn exclude(&mut self, action: Action) {
        let before = self.timeline.excluded.insert(action.clone(), self.eval.now);
        self.timeline.trail.push(Undo::Excluded(Box::new((action, before))));
    }

    pub(crate) fn is_excluded(&self, action: &Action) -> bool {
        !self.timeline.excluded.is_empty()
            && self.timeline.excluded.get(action) == Some(&self.now())
    }

    /// A hash of all that bears on the future: the current and the next state, what is under way,
    /// and what the rules still ask. The time itself counts only where something depends on it.
    pub fn signature(&self) -> u64 {
        let obligations = self.monitor.signature(Some(self.now()), self.now());
        mix(self.timeline_signature(self.timed_changes_to_come() > 0), obligations)
    }

    pub(crate) fn timed_changes_to_come(&self) -> usize {
        self.program.narrative.timed.len() - self.timeline.tick.timed
    }

    pub(crate) fn timeline_signature(&self, dated: bool) -> u64 {
        let Timeline { hashes, agenda_hash: (sum, timed), .. } = &self.timeline;
        let (now, dated) = (self.now() as u64, dated || self.program.reads_clock);
        let agenda = mix(*sum, timed.wrapping_sub(sum.wrapping_mul(now)));
        mix(mix(hashes[0], hashes[1]), mix(agenda, if dated { now + 1 } else { 0 }))
    }

    /// A hash of the state in which the actions chosen so far will leave the world.
    pub fn committed_signature(&self) -> u64 {
        self.timeline.hashes[Layer::Committed as usize]
    }

    fn set(&mut self, cell: CellId, layer: Layer, value: f64) {
        let before = self.eval.store.value(cell, layer);
        if !same(before, value) {
            self.timeline.trail.push(Undo::Value(cell, layer, before));
            self.overwrite(cell, layer, value);
        }
    }

    fn overwrite(&mut self, cell: CellId, layer: Layer, value: f64) {
        let store = &mut self.eval.store;
        if !self.program.live[store[cell].table as usize].account {
            let place = u64::from(store[cell].table) << 32 | u64::from(store[cell].row);
            let hash = |value: f64| mix(place, (value + 0.0).to_bits());
            self.timeline.hashes[layer as usize] ^= hash(store.value(cell, layer)) ^ hash(value);
        }
        self.eval.work += 1;
        store.set(cell, layer, value);
    }

    fn roll_back(&mut self, mark: Mark) {
        while self.timeline.trail.len() > mark.0 {
            let Some(entry) = self.timeline.trail.pop() else { break };
            let (timeline, store) = (&mut self.timeline, &mut self.eval.store);
            match entry {
                Undo::Value(cell, layer, before) => self.overwrite(cell, layer, before),
                Undo::ClaimAdded(cell) => _ = store[cell].claims.pop(),
                Undo::ClaimDropped(cell, place, claim) => {
                    store[cell].claims.insert(place as usize, claim)
                }
                Undo::Scheduled(tick, event) => _ = timeline.enter(tick, event, false),
                Undo::Unscheduled(tick, event) => _ = timeline.enter(tick, event, true),
                Undo::SpanOpened => _ = timeline.tick.spans.pop(),
                Undo::Monitored => self.monitor.undo(),
                Undo::Started { free_from } => {
                    if let Some(Started { operator, args, .. }) = timeline.steps.pop() {
                        restore(&mut timeline.free_from, Action { operator, args }, free_from);
                    }
                }
                Undo::Excluded(excluded) => restore(&mut timeline.excluded, excluded.0, excluded.1),
                Undo::Advanced(before) => {
                    (self.eval.now, timeline.tick) = *before;
                    store.forget_after(self.eval.now);
                    store.watches.fire(self.eval.clock);
                }
            }
        }
    }
}

fn restore(ticks: &mut FxHashMap<Action, Tick>, action: Action, before: Option<Tick>) {
    match before {
        Some(tick) => ticks.insert(action, tick),
        None => ticks.remove(&action),
    };
}

/// Stirs two words into one, so that no simple relation between inputs survives.
pub fn mix(a: u64, b: u64) -> u64 {
    let stir = |mut word: u64| {
        word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        word ^ word >> 31
    };
    stir(stir(a.wrapping_add(0x9e37_79b9_7f4a_7c15)) ^ b)
}
