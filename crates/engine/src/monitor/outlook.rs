//! How obligations will fare given the actions chosen so far.
//!
//! Only the next state and the committed one are at hand, so these are forecasts. They keep greedy
//! search from starting an action in vain and tell it when to stop, and never decide validity.

use talplan_tal::Tick;

use super::progress::Stretch;
use super::prop::{FOREVER, Prop};
use super::standing::{Values, are_same};
use crate::code::Layer;
use crate::engine::Engine;
use crate::refusal::Verdict;
use crate::store::same;

const BROKEN: Prop = Prop::Const(false);

impl Engine<'_> {
    /// How many obligations the plan so far would leave unmet. Those that timed changes bear on,
    /// or that ask when the plan ends, are not counted.
    pub fn open_obligations(&mut self) -> usize {
        if self.monitor.is_idle() {
            return 0;
        }
        self.refresh_outlooks();
        while let Some(index) = self.monitor.unsure.pop_first() {
            if self.looks_unmet(index) {
                self.monitor.open.insert(index);
            } else {
                self.monitor.open.remove(&index);
            }
        }
        self.monitor.open.len()
    }

    /// Returns the obligations whose outlook has changed, each with its former committed values.
    pub(crate) fn refresh_outlooks(&mut self) -> Vec<(usize, Values)> {
        self.eval.settle();
        let mut changed = Vec::new();
        while let Some(index) = self.eval.store.watches.stale_outlooks.pop() {
            let index = index as usize;
            let obligation = &self.monitor.obligations[index];
            if obligation.is_template {
                continue;
            }
            let [_, next, committed] = obligation.values.clone();
            self.read_samples(index, obligation.ahead, &[Layer::Next, Layer::Committed]);
            let [_, new_next, new_committed] = &self.monitor.obligations[index].values;
            if !are_same(&next, new_next) || !are_same(&committed, new_committed) {
                self.monitor.unsure.insert(index);
                changed.push((index, committed));
            }
        }
        changed
    }

    /// Whether it fails both if the committed state comes as early and as late as it can.
    fn looks_unmet(&mut self, index: usize) -> bool {
        let (now, obligation) = (self.now(), &self.monitor.obligations[index]);
        if obligation.standing.is_settled()
            || obligation.is_template
            || obligation.clause.timed
            || obligation.watches_the_end()
        {
            return false;
        }
        let (owed, [_, next, committed]) =
            (obligation.standing.owed_after(now), obligation.values.clone());
        let mut changes = vec![now + 1, self.timeline.makespan().max(now + 1)];
        changes.dedup();
        changes.into_iter().all(|last| {
            let owed = self.progress(index, &owed, Stretch { first: now + 1, last, values: &next });
            let for_ever = Stretch { first: last + 1, last: FOREVER, values: &committed };
            self.progress(index, &owed, for_ever) == BROKEN
        })
    }

    /// Refuses the action that has just started if it dooms an obligation. The outlooks must have
    /// been fresh before it started. `landing` is when its last effect lands.
    pub(crate) fn foresee_obligations(&mut self, charged: &[usize], landing: Tick) -> Verdict {
        let mut touched = self.refresh_outlooks();
        for &index in charged.iter().chain(&self.monitor.end_watchers) {
            touched.push((index, self.monitor.obligations[index].values[2].clone()));
        }
        touched.sort_by_key(|touched| touched.0);
        touched.dedup_by_key(|touched| touched.0);
        for (index, before) in touched {
            if let Some(tick) = self.doom(index, &before, landing) {
                let mut refusal = self.blame(index, tick);
                refusal.step = None;
                return Err(refusal);
            }
        }
        Ok(())
    }

    /// The tick by which the action will have broken an obligation, if that can be seen.
    fn doom(&mut self, index: usize, before: &[f64], landing: Tick) -> Option<Tick> {
        let (now, obligation) = (self.now(), &self.monitor.obligations[index]);
        if obligation.is_template || obligation.standing.is_settled() {
            return None;
        }
        let (owed, [_, next, committed]) =
            (obligation.standing.owed_after(now), obligation.values.clone());
        let changes = obligation.watches_the_end() && self.next_state_differs();
        let (at_once, landed) =
            (obligation.with_change(&next, changes), obligation.with_change(&committed, true));
        let owed = self.progress(
            index,
            &owed,
            Stretch { first: now + 1, last: now + 1, values: &at_once },
        );
        if owed == BROKEN || landing <= now + 1 {
            return (owed == BROKEN).then_some(now + 1);
        }
        let mut is_broken = |owed: &Prop, values: &[f64]| {
            let meanwhile = Stretch { first: now + 2, last: landing - 1, values: &next };
            let owed = if landing > now + 2 {
                self.progress(index, owed, meanwhile)
            } else {
                owed.clone()
            };
            self.progress(index, &owed, Stretch { first: landing, last: landing, values }) == BROKEN
        };
        // Either the effect does harm in a world that is otherwise at rest, or it comes too late
        // however well all else goes.
        let does_harm = is_broken(&owed, &landed) && !is_broken(&owed, &next);
        let is_others = |sample: usize| {
            before.get(sample).is_none_or(|&old| same(old, committed[sample]))
                || same(next[sample], committed[sample])
        };
        (does_harm || is_broken(&owed.granting(&is_others), &committed)).then_some(landing)
    }
}
