//! The values of every ground fluent over a replay, fluent by fluent.

use std::collections::BTreeMap;

use talplan_tal::{FluentId, Narrative, ObjectId, Value};

use crate::replay::Replay;
use crate::scene::{FOREVER, Interval};

/// An index into a replay's states. Frame 0 is the initial state.
pub(crate) type Frame = usize;

/// The values of one ground fluent, each with the first frame that has it.
pub(crate) type Track = Vec<(Frame, Value)>;

pub(crate) struct History<'a> {
    pub narrative: &'a Narrative,
    pub replay: &'a Replay,
    /// By fluent, the instances that ever have a value.
    tracks: Vec<BTreeMap<&'a [ObjectId], Track>>,
    changing: Vec<bool>,
}

impl<'a> History<'a> {
    pub fn new(narrative: &'a Narrative, replay: &'a Replay) -> History<'a> {
        let mut tracks: Vec<BTreeMap<_, Track>> = (narrative.fluents.iter())
            .map(|it| it.initial.iter().map(|(args, value)| (args, vec![(0, value)])).collect())
            .collect();
        for change in &replay.changes {
            let track = tracks[change.fluent.index()].entry(&change.args[..]).or_default();
            if track.last().map_or(Value::Bool(false), |&(_, value)| value) != change.value {
                track.push((change.tick as Frame, change.value));
            }
        }
        History { narrative, replay, tracks, changing: narrative.changing_fluents() }
    }

    /// The task's own fluents, without the helpers of overlays.
    pub fn fluents(&self) -> impl Iterator<Item = FluentId> + use<'a> {
        let narrative = self.narrative;
        (0..narrative.fluents.len()).map(FluentId::new).filter(|&id| !narrative[id].helper)
    }

    /// Whether no plan can change the fluent.
    pub fn is_static(&self, fluent: FluentId) -> bool {
        !self.changing[fluent.index()]
    }

    pub fn tracks(&self, fluent: FluentId) -> &BTreeMap<&'a [ObjectId], Track> {
        &self.tracks[fluent.index()]
    }

    pub fn time(&self, frame: Frame) -> f64 {
        self.replay.times[frame]
    }

    /// When each of a track's values holds, leaving out `false`.
    pub fn values(&self, track: &Track) -> Vec<(Value, Interval)> {
        let ends = track.iter().skip(1).map(|&(frame, _)| self.time(frame)).chain([FOREVER]);
        (track.iter().zip(ends))
            .filter(|((_, value), _)| *value != Value::Bool(false))
            .map(|(&(frame, value), end)| (value, (self.time(frame), end)))
            .collect()
    }

    /// A fluent as a relation: its arguments, then its value if that is an object.
    pub fn rows(&self, fluent: FluentId) -> Vec<(Vec<ObjectId>, Interval)> {
        let mut rows = Vec::new();
        for (args, track) in self.tracks(fluent) {
            for (value, during) in self.values(track) {
                let object = if let Value::Object(object) = value { Some(object) } else { None };
                rows.push((args.iter().copied().chain(object).collect(), during));
            }
        }
        rows
    }
}

/// Puts intervals in order, and joins those that overlap or touch.
pub(crate) fn merged(mut intervals: Vec<Interval>) -> Vec<Interval> {
    intervals.sort_by(|a, b| a.0.total_cmp(&b.0));
    intervals.dedup_by(|later, earlier| {
        let joins = later.0 <= earlier.1;
        if joins {
            earlier.1 = earlier.1.max(later.1);
        }
        joins
    });
    intervals
}
