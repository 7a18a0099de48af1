//! Letting time pass: closing the current tick, and opening the next one that matters.

use talplan_tal::{Aspect, Comparison, Tick};

use super::claims::{Claim, Kind, TIMED};
use super::{Event, TickState, Undo};
use crate::code::Layer;
use crate::engine::Engine;
use crate::program::encode;
use crate::refusal::Verdict;
use crate::store::{CellId, same};

impl Engine<'_> {
    /// Moves on to the next tick at which an action could newly start. Returns false, and stays,
    /// if nothing will ever change again and no rule names a tick to wait for. After a refusal the engine must be undone.
    pub fn advance(&mut self) -> Verdict<bool> {
        self.close_tick()?;
        let Some(next) = self.next_tick().into_iter().chain(self.monitor.next_alarm()).min() else {
            return Ok(false);
        };
        self.open_tick(next).map(|()| true)
    }

    /// Moves on until nothing will ever change again.
    pub(crate) fn run_out(&mut self) -> Verdict {
        self.close_tick()?;
        while let Some(next) = self.next_tick() {
            self.open_tick(next)?;
            self.close_tick()?;
        }
        Ok(())
    }

    /// Moves on to `tick`, starting nothing on the way.
    pub fn advance_to(&mut self, tick: Tick) -> Verdict {
        while self.now() < tick {
            self.close_tick()?;
            self.open_tick(self.next_tick().map_or(tick, |next| next.min(tick)))?;
        }
        Ok(())
    }

    pub(crate) fn begin_time(&mut self) -> Verdict {
        for change in &self.program.narrative.timed {
            let Some(cell) = self.timed_cell(change) else { continue };
            let (from, value) = (change.tick, encode(change.value));
            let claim = Claim {
                from,
                to: from,
                value,
                step: TIMED,
                happening: 0,
                late: false,
                kind: Kind::Set,
                firm: true,
            };
            self.claim_write(cell, claim)?;
        }
        self.run_events()
    }

    fn close_tick(&mut self) -> Verdict {
        self.check_spans()?;
        self.check_rules()
    }

    /// A tick at which something happened is followed by the very next, where its effects can be
    /// read. If nothing happens there either, the rules have been checked for a state that stays
    /// as it is, and all ticks up to the next event can be skipped.
    fn next_tick(&self) -> Option<Tick> {
        let (now, timeline) = (self.now(), &self.timeline);
        let started = timeline.steps.last().is_some_and(|step| step.start == now);
        let event = timeline.agenda.first().map(|&(tick, _)| tick);
        let timed =
            self.program.narrative.timed.get(timeline.tick.timed).map(|change| change.tick - 1);
        let upcoming = event.into_iter().chain(timed).min();
        let retry = timeline.retry_after == Some(now) && upcoming.is_some();
        if started || timeline.tick.eventful || retry { Some(now + 1) } else { upcoming }
    }

    fn open_tick(&mut self, tick: Tick) -> Verdict {
        let now = self.now();
        let changed = self.monitor.watches_the_end() && self.next_state_differs();
        let ending = self.timeline.tick.latest_ending;
        let closed = std::mem::take(&mut self.timeline.tick);
        let entries = closed.first_entry..self.timeline.trail.len();
        let spans = closed.spans.iter().copied().filter(|span| span.to > now + 1).collect();
        self.timeline.tick = TickState { spans, timed: closed.timed, ..TickState::default() };
        self.timeline.trail.push(Undo::Advanced(Box::new((now, closed))));
        for entry in entries {
            if let Undo::Value(cell, Layer::Next, _) = self.timeline.trail[entry] {
                self.make_current(cell, now + 1);
            }
        }
        self.timeline.tick.first_entry = self.timeline.trail.len();
        self.timeline.tick.spans.retain(|span| span.to > tick);
        self.timeline.retry_after = None;
        self.eval.now = tick;
        self.eval.work += 4;
        self.eval.store.watches.fire(self.eval.clock);
        self.restore_candidates();
        if !self.monitor.is_idle() {
            self.monitor_ticks(now, changed).map_err(|mut refusal| {
                refusal.step = refusal.step.max(ending);
                refusal
            })?;
        }
        self.run_events()
    }

    /// Whether some fluent gets a new value at the next tick. A resource's is what is available.
    pub(crate) fn next_state_differs(&self) -> bool {
        let store = &self.eval.store;
        let value = |cell: CellId, layer| {
            let fluent = self.program.live[store[cell].table as usize].fluent;
            let tables = self.program.live.iter().zip(&store.relations);
            let parts =
                tables.filter(|(table, _)| table.fluent == fluent).filter_map(|(table, rows)| {
                    let value = store.value(rows.cells[rows.keys.find(store.args(cell))?], layer);
                    match table.tally {
                        None => Some(value),
                        Some(Aspect::Borrowed | Aspect::BorrowedNonex) => Some(-value),
                        Some(_) => None,
                    }
                });
            parts.sum::<f64>()
        };
        self.timeline.trail[self.timeline.tick.first_entry..].iter().any(|entry| {
            let &Undo::Value(cell, Layer::Next, _) = entry else { return false };
            let (now, next) = (value(cell, Layer::Now), value(cell, Layer::Next));
            now.is_nan() != next.is_nan() || Comparison::Unequal.holds(now, next)
        })
    }

    fn make_current(&mut self, cell: CellId, tick: Tick) {
        let store = &mut self.eval.store;
        let value = store.value(cell, Layer::Next);
        if self.program.needs_history && !same(value, store.value(cell, Layer::Now)) {
            store.remember(cell, tick);
        }
        self.set(cell, Layer::Now, value);
    }

    /// Lets happen what is due at the current tick.
    fn run_events(&mut self) -> Verdict {
        let now = self.now();
        let timed = &self.program.narrative.timed[self.timeline.tick.timed..];
        let due = &timed[..timed.partition_point(|change| change.tick <= now + 1)];
        self.timeline.tick.timed += due.len();
        self.timeline.tick.eventful = !due.is_empty();
        // Making true beats making false.
        let (deletes, others): (Vec<_>, Vec<_>) =
            due.iter().partition(|c| c.value == talplan_tal::Value::Bool(false));
        for change in deletes.into_iter().chain(others) {
            if let Some(cell) = self.timed_cell(change) {
                self.set(cell, Layer::Next, encode(change.value));
                self.update_committed(cell);
            }
        }
        while let Some(&(tick, event)) = self.timeline.agenda.first().filter(|event| event.0 == now)
        {
            self.timeline.enter(tick, event, false);
            self.timeline.trail.push(Undo::Unscheduled(tick, event));
            self.timeline.tick.eventful = true;
            match event {
                Event::Happening { step, index } => self.run_happening(step, index)?,
                Event::Span(span) => self.open_span(span),
                Event::Recount(cell) => self.recount(cell),
                Event::Release(_) => {}
            }
        }
        Ok(())
    }

    fn run_happening(&mut self, step: u32, index: u32) -> Verdict {
        self.timeline.tick.latest_ending = Some(step as usize);
        self.happen(step, index, self.now()).map_err(|mut refusal| {
            refusal.step = refusal.step.max(Some(step as usize));
            refusal
        })?;
        // What was foreseen may not have come to pass.
        for place in 0..self.timeline.steps[step as usize].foreseen.len() {
            self.update_committed(self.timeline.steps[step as usize].foreseen[place]);
        }
        Ok(())
    }

    fn timed_cell(&mut self, change: &talplan_tal::TimedChange) -> Option<CellId> {
        self.eval.store.cell(self.program.table_of[change.fluent.index()]?, &change.args)
    }
}
