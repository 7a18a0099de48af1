//! What an obligation asks as of some tick, and how that goes on while its samples keep their values.
//!
//! One tick of looking ahead shows whether the formula is at rest: it then keeps its shape, and each
//! of its dates either stays or slides along with the clock. It can be left alone until a sample
//! changes or a date that stays comes within reach.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use talplan_tal::Tick;

use super::dates::DateKind;
use super::pattern::Clause;
use super::progress::{Rewriter, Stretch};
use super::prop::{FOREVER, Prop};
use crate::store::same;
use crate::timeline::mix;

/// How often passing an alarm may set new ones while no sample changes. A date that is set anew at
/// every tick would otherwise keep time crawling for ever.
const PATIENCE: u8 = 2;

pub type Values = Arc<[f64]>;

pub struct Standing {
    /// What is asked of the ticks after `since`.
    owed: Prop,
    since: Tick,
    pub values: Values,
    /// By date of `owed`.
    slides: Vec<bool>,
    /// The first tick at which `owed` must be progressed even if no sample has changed.
    pub due: Tick,
    /// Of the shape, and of the dates that slide. It is 0 if nothing is owed.
    pub hash: u64,
    /// The dates that stay, each with a weight for hashing.
    pub dates: Vec<(Tick, DateKind, u64)>,
    /// It compares the time itself with a sample.
    pub reads_clock: bool,
    /// The ticks that are worth waiting for, in order.
    pub alarms: Vec<Tick>,
    patience: u8,
}

pub fn are_same(one: &[f64], other: &[f64]) -> bool {
    one.len() == other.len() && one.iter().zip(other).all(|(&a, &b)| same(a, b))
}

impl Standing {
    pub fn settled() -> Standing {
        Standing {
            owed: Prop::Const(true),
            since: 0,
            values: Values::default(),
            slides: Vec::new(),
            due: FOREVER,
            hash: 0,
            dates: Vec::new(),
            reads_clock: false,
            alarms: Vec::new(),
            patience: 0,
        }
    }

    /// `next` is what would be owed a tick later. `identity` tells obligations apart.
    pub fn new(owed: Prop, next: Prop, since: Tick, values: Values, identity: u64) -> Standing {
        let ((dates, shape), (next_dates, next_shape)) =
            (owed.clone().without_dates(), next.without_dates());
        let steps = || dates.iter().zip(&next_dates).map(|(now, next)| next.0 - now.0);
        let is_at_rest = shape == next_shape && steps().all(|step| step == 0 || step == 1);
        let comes_next = |tick, kind| next_dates.contains(&(tick, kind));
        let slides: Vec<bool> = match is_at_rest {
            true => steps().map(|step| step == 1).collect(),
            false => (dates.iter())
                .map(|&(tick, kind)| !comes_next(tick, kind) && comes_next(tick + 1, kind))
                .collect(),
        };
        let mut hash = mix(identity, FxBuildHasher.hash_one(&shape));
        let (mut staying, mut latest_sliding) = (Vec::new(), since);
        for (&(tick, kind), &slides) in dates.iter().zip(&slides) {
            if slides {
                hash = mix(hash, (tick - since) as u64);
                latest_sliding = latest_sliding.max(tick);
            } else {
                hash = mix(hash, u64::MAX);
                staying.push((tick, kind, mix(identity, hash) | 1));
            }
        }
        let reads_clock = owed.any(&mut |part| matches!(part, Prop::Test(test) if test.absolute));
        let due = match staying.iter().map(|date| date.0).min() {
            _ if reads_clock || !is_at_rest => since + 1,
            Some(earliest) => since + (earliest - latest_sliding - 2 * owed.reach()).max(1),
            None => FOREVER,
        };
        Standing {
            owed,
            since,
            values,
            slides,
            due,
            hash,
            dates: staying,
            reads_clock,
            ..Self::settled()
        }
    }

    pub fn is_settled(&self) -> bool {
        self.owed == Prop::Const(true)
    }

    /// What is asked of the ticks after `now`, which must be before `due`.
    pub fn owed_after(&self, now: Tick) -> Prop {
        let (mut owed, mut slides) = (self.owed.clone(), self.slides.iter());
        if now > self.since && self.slides.contains(&true) {
            owed.for_each_date(&mut |tick, _| {
                *tick += if slides.next() == Some(&true) { now - self.since } else { 0 };
            });
        }
        owed
    }

    /// `before` is the standing that this one follows, if no sample has changed since.
    pub fn set_alarms(&mut self, clause: &Clause, rewriter: Rewriter, before: Option<&Standing>) {
        let now = self.since;
        self.patience = PATIENCE;
        let mut renews = true;
        if let Some(before) = before {
            let rang = before.alarms.first().is_some_and(|&alarm| alarm <= now);
            renews = rang && before.patience > 0;
            self.patience = before.patience - u8::from(renews);
            self.alarms.clone_from(&before.alarms);
        }
        let releases = if renews { self.releases(rewriter) } else { Vec::new() };
        self.alarms
            .extend(releases.iter().flat_map(|at| clause.leads.iter().map(move |by| at - by)));
        let has_dates = self.reads_clock || !self.slides.is_empty();
        self.alarms.retain(|&alarm| alarm > now && has_dates);
        self.alarms.sort_unstable();
        self.alarms.dedup();
        self.due = self.alarms.first().map_or(self.due, |&alarm| alarm.min(self.due));
    }

    /// The dates worth waiting for, with those that the samples' present values would give.
    fn releases<'v>(&'v self, mut rewriter: Rewriter<'v>) -> Vec<Tick> {
        let mut dates: Vec<_> = self.dates.iter().map(|&(tick, kind, _)| (tick, kind)).collect();
        let for_ever = Stretch { first: self.since + 1, last: FOREVER, values: &self.values };
        self.owed.any(&mut |part| {
            if matches!(part, Prop::Test(test) if test.absolute) {
                dates.extend(rewriter.progress(part, for_ever).without_dates().0);
            }
            false
        });
        dates.into_iter().filter(|date| date.1 == DateKind::Release).map(|date| date.0).collect()
    }
}
