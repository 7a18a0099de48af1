//! The earliest ticks for a finished sequence of events.
//!
//! Each pass goes through the events in order. A constraint that points backwards, from an end to
//! its start or within a tie, raises an event's floor for the next pass.

use rustc_hash::FxHashMap;
use talplan_tal::{Step, Tick};

use super::{Event, EventRole, Tie};
use crate::task::{Access, Origin, Span, Task, VariableId};

/// The steps in order of start, or `None` if the network is inconsistent.
pub(crate) fn schedule(task: &Task, events: &[Event]) -> Option<Vec<Step>> {
    let starts = starts(events);
    let mut ticks: Vec<_> = events.iter().map(|event| event.window.min).collect();
    // Without a cycle that gains time, each pass settles one more event for good.
    (0..=events.len() + 1).find(|_| pass(events, &starts, &mut ticks))?;
    if events.iter().zip(&ticks).any(|(event, &tick)| tick > event.window.max) {
        return None;
    }
    let mut steps = Vec::new();
    for (index, event) in events.iter().enumerate() {
        let Origin::Operator(operator, args) = &task[event.action].origin else { continue };
        if !matches!(event.role, EventRole::Start(_)) {
            let first = starts[index].map_or(index, |(start, _)| start);
            let (start, duration) = (ticks[first], ticks[index] - ticks[first]);
            steps.push((first, Step { operator: *operator, args: args.to_vec(), start, duration }));
        }
    }
    steps.sort_by_key(|(first, step)| (step.start, *first));
    Some(steps.into_iter().map(|(_, step)| step).collect())
}

/// For each end, the position of its start and the durations allowed.
fn starts(events: &[Event]) -> Vec<Option<(usize, Span)>> {
    let mut running = FxHashMap::default();
    let start_of = |(index, event): (usize, &Event)| match event.role {
        EventRole::Instant => None,
        EventRole::Start(duration) => running.insert(event.action, (index, duration)).and(None),
        EventRole::End => running.remove(&event.action),
    };
    events.iter().enumerate().map(start_of).collect()
}

/// Tells whether every constraint now holds.
fn pass(events: &[Event], starts: &[Option<(usize, Span)>], ticks: &mut [Tick]) -> bool {
    let mut latest: FxHashMap<VariableId, [Option<Tick>; Access::ALL.len()]> = FxHashMap::default();
    let mut settled = true;
    let mut tied_from = 0;
    for (index, event) in events.iter().enumerate() {
        let mut tick = ticks[tied_from..=index].iter().copied().max().unwrap_or(0);
        for touch in &event.touches {
            let accesses = latest.get(&touch.variable).into_iter().flatten().zip(Access::ALL);
            let bounds =
                accesses.filter_map(|(tick, access)| Some((*tick)? + access.gap(touch.access)?));
            tick = bounds.fold(tick, Tick::max);
        }
        if let Some((start, duration)) = starts[index] {
            tick = tick.max(ticks[start].saturating_add(duration.min)).min(Tick::MAX / 2);
        }
        ticks[index] = tick;
        let own_start = starts[index].map(|(start, duration)| (start, tick - duration.max));
        for (earlier, floor) in (tied_from..index).map(|earlier| (earlier, tick)).chain(own_start) {
            if ticks[earlier] < floor {
                (ticks[earlier], settled) = (floor, false);
            }
        }
        for touch in &event.touches {
            let last = &mut latest.entry(touch.variable).or_default()[touch.access as usize];
            *last = Some(tick).max(*last);
        }
        if event.tie != Tie::Open {
            tied_from = index + 1;
        }
    }
    settled
}
