//! The monitor: enforces the rules and conditions that range over the whole timeline.
//!
//! Each is grounded into obligations, one for each choice of its outermost objects. An obligation
//! is a formula about the ticks to come, and is progressed as they pass (`progress`). It is broken
//! as soon as it is false, and is decided at the latest when the last state is taken to last for
//! ever. It holds all that the past means for the future, so the monitor keeps no history, and two
//! situations with equal obligations have equal futures.
//!
//! An obligation is looked at only when one of its samples changes or a date in it draws near
//! (`standing`). A condition of an operator becomes an obligation when an action starts
//! (`conditions`).

mod compare;
mod conditions;
mod dates;
mod eliminate;
mod ground;
mod junction;
mod leaves;
mod outlook;
pub mod pattern;
mod progress;
pub mod prop;
mod situation;
mod standing;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use talplan_tal::{ObjectId, Tick, VarId};

use ground::{Grounder, Sample};
pub use leaves::Leaf;
use pattern::{Clause, Pattern};
use progress::{Rewriter, Stretch};
use prop::{FARTHEST, FOREVER, Prop};
pub use situation::Visited;
use standing::{Standing, Values, are_same};

use crate::code::Layer;
use crate::engine::{Engine, Halt};
use crate::refusal::{Cause, Refusal, Verdict};
use crate::timeline::mix;
use crate::tuples::Tuple;
use crate::watch::{Owner, Watch};

#[derive(Default)]
pub struct Monitor<'p> {
    obligations: Vec<Obligation<'p>>,
    /// By clause of an operator and the arguments that it uses.
    accounts: FxHashMap<(usize, Tuple), conditions::Account>,
    /// The obligations that are due at some tick, whatever happens.
    dated: BTreeSet<usize>,
    /// The obligations that ask when the plan ends.
    end_watchers: Vec<usize>,
    /// The sum of the standings' hashes.
    hash: u64,
    /// The standings that were replaced, for undoing.
    replaced: Vec<(usize, Standing)>,
    /// The obligations that the plan so far would leave unmet, and those to look at again.
    open: BTreeSet<usize>,
    unsure: BTreeSet<usize>,
}

struct Obligation<'p> {
    clause: &'p Clause,
    objects: Vec<(VarId, ObjectId)>,
    identity: u64,
    /// It need not hold: it is what a condition would ask if its action started.
    is_template: bool,
    samples: Vec<Sample<'p>>,
    /// The samples' values by layer. One watch is for the current state, and one for the others.
    values: [Values; 3],
    now: Watch,
    ahead: Watch,
    standing: Standing,
}

impl Obligation<'_> {
    fn watches_the_end(&self) -> bool {
        matches!(self.samples.last(), Some(Sample::Changed))
    }

    /// `values`, for a tick at which some fluent has or has not just got a new value.
    fn with_change(&self, values: &Values, changed: bool) -> Values {
        match values.split_last() {
            Some((_, others)) if changed && self.watches_the_end() => {
                [others, &[1.0]].concat().into()
            }
            _ => values.clone(),
        }
    }
}

impl Monitor<'_> {
    pub fn is_idle(&self) -> bool {
        self.obligations.is_empty()
    }

    pub fn watches_the_end(&self) -> bool {
        !self.end_watchers.is_empty()
    }

    /// The next tick that a rule or a condition makes worth waiting for.
    pub fn next_alarm(&self) -> Option<Tick> {
        let first = |&index: &usize| self.obligations[index].standing.alarms.first().copied();
        self.dated.iter().filter_map(first).min()
    }

    /// Takes back the latest change of a standing.
    pub fn undo(&mut self) {
        if let Some((index, standing)) = self.replaced.pop() {
            self.swap(index, standing);
        }
    }

    fn swap(&mut self, index: usize, standing: Standing) -> Standing {
        if standing.due < FOREVER {
            self.dated.insert(index);
        } else {
            self.dated.remove(&index);
        }
        self.unsure.insert(index);
        self.hash = self.hash.wrapping_add(standing.hash);
        let before = std::mem::replace(&mut self.obligations[index].standing, standing);
        self.hash = self.hash.wrapping_sub(before.hash);
        before
    }
}

impl<'p> Engine<'p> {
    /// Grounds the rules, and lets all ticks up to 0 pass.
    pub(crate) fn begin_monitoring(&mut self) -> Verdict {
        for (index, clause) in self.program.clauses.iter().enumerate() {
            match clause.cause {
                Cause::Rule(_) => self.take_on(clause, &clause.pattern, &mut Vec::new())?,
                _ => self.open_templates(index)?,
            }
        }
        Ok(())
    }

    /// Makes an obligation of each part of a rule that must hold on its own.
    fn take_on(
        &mut self,
        clause: &'p Clause,
        pattern: &'p Pattern,
        objects: &mut Vec<(VarId, ObjectId)>,
    ) -> Verdict {
        match pattern {
            _ if self.eval.halt.is_some() => Ok(()),
            Pattern::Junction(true, parts) => {
                parts.iter().try_for_each(|part| self.take_on(clause, part, objects))
            }
            Pattern::Each(true, slot, sort, body) => {
                let (outer, var) = (objects.len(), clause.named.iter().find(|it| it.1 == *slot));
                self.program.narrative[*sort].members.iter().try_for_each(|&object| {
                    self.eval.bind(*slot, object);
                    objects.extend(var.map(|named| (named.0, object)));
                    self.take_on(clause, body, objects).map(|()| objects.truncate(outer))
                })
            }
            _ => match Grounder::ground(&mut self.eval, pattern) {
                (Prop::Const(true), _) => Ok(()),
                (owed, samples) => {
                    let index = self.add_obligation(clause, objects.clone(), samples, false);
                    self.pass_over(index, &owed, -FARTHEST, true)
                }
            },
        }
    }

    fn add_obligation(
        &mut self,
        clause: &'p Clause,
        objects: Vec<(VarId, ObjectId)>,
        samples: Vec<Sample<'p>>,
        is_template: bool,
    ) -> usize {
        let (index, watches) = (self.monitor.obligations.len(), &mut self.eval.store.watches);
        let [now, ahead] = [false, true]
            .map(|ahead| watches.add(Owner::Obligation { index: index as u32, ahead }));
        watches.stale_outlooks.push(index as u32);
        let obligation = Obligation {
            identity: mix(index as u64, 0),
            values: Default::default(),
            standing: Standing::settled(),
            clause,
            objects,
            is_template,
            samples,
            now,
            ahead,
        };
        self.monitor.end_watchers.extend(obligation.watches_the_end().then_some(index));
        self.monitor.obligations.push(obligation);
        index
    }

    /// Lets the ticks after `before` pass, up to the current one. They all have the current state.
    pub(crate) fn monitor_ticks(&mut self, before: Tick, changed: bool) -> Verdict {
        self.eval.settle();
        let (now, monitor) = (self.now(), &self.monitor);
        let stale = std::mem::take(&mut self.eval.store.watches.stale_obligations);
        let due = monitor.dated.iter().filter(|&&it| monitor.obligations[it].standing.due <= now);
        let woken = due.chain(monitor.end_watchers.iter().filter(|_| changed)).copied();
        let mut woken: Vec<_> = woken.chain(stale.into_iter().map(|it| it as usize)).collect();
        woken.sort_unstable();
        woken.dedup();
        // All are read first, so that a refusal leaves none without its subscriptions.
        woken.iter().for_each(|&index| _ = self.current_values(index));
        for index in woken {
            let obligation = &self.monitor.obligations[index];
            let (standing, changed) =
                (&obligation.standing, changed && obligation.watches_the_end());
            let is_disturbed = changed || !are_same(&standing.values, &obligation.values[0]);
            if !standing.is_settled() && (is_disturbed || standing.due <= now) {
                self.pass_over(index, &standing.owed_after(before), before + 1, changed)?;
            }
        }
        Ok(())
    }

    /// Progresses what an obligation owes over the ticks from `first` to the current one.
    fn pass_over(&mut self, index: usize, owed: &Prop, first: Tick, changed: bool) -> Verdict {
        let values = self.current_values(index);
        let obligation = &self.monitor.obligations[index];
        let is_disturbed = changed || !are_same(&obligation.standing.values, &values);
        let (is_template, values) =
            (obligation.is_template, obligation.with_change(&values, changed));
        let stretch = Stretch { first, last: self.now(), values: &values };
        match self.progress(index, owed, stretch) {
            Prop::Const(false) if !is_template => Err(self.breach(index, owed, stretch)),
            owed => {
                self.owe(index, owed, is_disturbed);
                Ok(())
            }
        }
    }

    /// Sets what an obligation asks of the ticks after the current one.
    fn owe(&mut self, index: usize, owed: Prop, is_disturbed: bool) {
        let (now, mut standing) = (self.now(), Standing::settled());
        if owed != Prop::Const(true) {
            let values = self.current_values(index);
            let next = Stretch { first: now + 1, last: now + 1, values: &values };
            let next = self.progress(index, &owed, next);
            let obligation = &self.monitor.obligations[index];
            standing = Standing::new(owed, next, now, values, obligation.identity);
            let before = Some(&obligation.standing).filter(|_| !is_disturbed);
            standing.set_alarms(obligation.clause, self.rewriter(index, now + 1), before);
        }
        let before = self.monitor.swap(index, standing);
        self.monitor.replaced.push((index, before));
        self.timeline.note_monitored();
    }

    /// Decides every obligation, given that the current state lasts for ever.
    pub(crate) fn finish_monitoring(&mut self) -> Verdict {
        let now = self.now();
        for index in 0..self.monitor.obligations.len() {
            let Obligation { standing, is_template, .. } = &self.monitor.obligations[index];
            if !is_template && !standing.is_settled() {
                let (owed, values) = (standing.owed_after(now), standing.values.clone());
                let stretch = Stretch { first: now + 1, last: FOREVER, values: &values };
                if self.progress(index, &owed, stretch) != Prop::Const(true) {
                    return Err(self.breach(index, &owed, stretch));
                }
            }
        }
        Ok(())
    }

    /// Names the first tick of a stretch that makes `owed` false, or else the current one.
    fn breach(&mut self, index: usize, owed: &Prop, stretch: Stretch) -> Box<Refusal> {
        let mut is_broken_by =
            |last| self.progress(index, owed, Stretch { last, ..stretch }) == Prop::Const(false);
        let (mut early, mut late) = (stretch.first.max(0), stretch.last.min(FARTHEST));
        let has_a_tick = stretch.last < FOREVER || is_broken_by(late);
        while has_a_tick && early < late {
            match early + (late - early) / 2 {
                middle if is_broken_by(middle) => late = middle,
                middle => early = middle + 1,
            }
        }
        self.blame(index, if has_a_tick { late } else { self.now() })
    }

    fn blame(&self, index: usize, tick: Tick) -> Box<Refusal> {
        let obligation = &self.monitor.obligations[index];
        let mut refusal = Refusal::new(obligation.clause.cause, tick);
        match refusal.cause {
            Cause::Rule(_) => refusal.bound.clone_from(&obligation.objects),
            _ => refusal.step = self.latest_debtor(obligation),
        }
        refusal.bound.sort_unstable();
        refusal
    }

    fn rewriter<'v>(&self, index: usize, now: Tick) -> Rewriter<'v> {
        let vars = self.monitor.obligations[index].clause.vars;
        Rewriter::new(self.program.narrative.clock, vars, now)
    }

    fn progress(&mut self, index: usize, owed: &Prop, stretch: Stretch) -> Prop {
        self.rewrite(index, stretch.last.min(FARTHEST), |it| it.progress(owed, stretch))
    }

    fn rewrite<'v>(
        &mut self,
        index: usize,
        now: Tick,
        rewrite: impl FnOnce(&mut Rewriter<'v>) -> Prop,
    ) -> Prop {
        let mut rewriter = self.rewriter(index, now);
        let result = rewrite(&mut rewriter);
        self.eval.work += rewriter.work;
        if rewriter.beyond_reach {
            let span = self.monitor.obligations[index].clause.span;
            let reason = "only a tick, or the difference of two, can be compared with a number";
            self.eval.halt.get_or_insert(Halt::Unsupported(span, reason));
        }
        result
    }

    fn current_values(&mut self, index: usize) -> Values {
        self.eval.settle();
        let watch = self.monitor.obligations[index].now;
        if self.eval.store.watches.is_stale(watch) {
            self.read_samples(index, watch, &[Layer::Now]);
        }
        self.monitor.obligations[index].values[Layer::Now as usize].clone()
    }

    fn read_samples(&mut self, index: usize, watch: Watch, layers: &[Layer]) {
        let (eval, obligation) = (&mut self.eval, &mut self.monitor.obligations[index]);
        let mut reads = Vec::new();
        for &layer in layers {
            eval.begin(&[], layer);
            eval.work += obligation.samples.len() as u64;
            obligation.values[layer as usize] =
                obligation.samples.iter().map(|it| it.read(eval)).collect();
            reads.append(&mut eval.reads);
        }
        eval.store.watches.subscribe(watch, &reads);
    }
}
