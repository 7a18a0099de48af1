//! Successor generation: the best action that can start now, without looking at the others.
//!
//! An operator's candidates are kept in groups, one for each object of its first parameter. A
//! group is joined anew only when something has changed that kept an action out of it, or that
//! ranked one. So a group may hold actions that have since become inapplicable, and each is
//! checked again when it is tried.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use talplan_tal::{ObjectId, OperatorId};

use crate::code::Layer;
use crate::engine::Engine;
use crate::program::sorts_of;
use crate::refusal::{Refusal, Verdict};
use crate::tuples::Tuple;
use crate::watch::{Owner, Watch};

/// An operator with objects for its parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Action {
    pub operator: OperatorId,
    pub args: Tuple,
}

/// The preferences' values, as integers of the same order.
type Rank = SmallVec<[u64; 3]>;

#[derive(Default)]
pub struct Candidates {
    /// By operator. Empty until a candidate is first asked for.
    pools: Vec<Pool>,
    /// The groups from which an action was taken out for the current tick only.
    thinned: Vec<Watch>,
    /// The actions refused since anything last happened. Trying one may itself wake its group.
    refused: FxHashSet<Action>,
}

struct Pool {
    groups: Vec<Group>,
    /// The groups that are not known to be empty, best first. Stale ones have an empty rank, so
    /// they come before all that have a real one.
    queue: BTreeSet<(Rank, u32)>,
}

struct Group {
    watch: Watch,
    first: Option<ObjectId>,
    /// For each candidate its rank, then its arguments. The best is the last.
    rows: Vec<u64>,
    /// All rows are in order, and not just the last. They are sorted when the best is refused.
    is_sorted: bool,
    queued: Option<Rank>,
}

impl Engine<'_> {
    /// Tries to start the best candidate that has not been tried at this tick: by priority, then
    /// operators in declared order, then preferences, then objects in declared order.
    pub fn try_next(&mut self) -> Option<(Action, Verdict)> {
        if self.is_busy() {
            return None;
        }
        self.program.order.iter().find_map(|&operator| self.try_next_of(operator))
    }

    /// Tries to start the best candidate of one operator.
    pub fn try_next_of(&mut self, operator: OperatorId) -> Option<(Action, Verdict)> {
        let mut just_joined = None;
        if !self.gate_is_open(operator) {
            return None;
        }
        while self.eval.halt.is_none() {
            self.queue_stale_groups();
            let pool = &self.candidates.pools[operator.index()];
            let index = pool.queue.first()?.1;
            let group = &pool.groups[index as usize];
            let watch = group.watch;
            if self.eval.store.watches.is_stale(watch) {
                self.join_group(operator, index);
                just_joined = Some(index);
                continue;
            }
            let action = self.actions_of(operator, group).next_back()?;
            if self.is_excluded(&action) || self.candidates.refused.contains(&action) {
                self.take_out(operator, index);
                continue;
            }
            let verdict = self.check_filters(operator, &action.args);
            if verdict.is_err() && just_joined != Some(index) {
                self.eval.store.watches.expire(watch);
                continue;
            }
            let verdict = verdict.and_then(|()| self.start_filtered(operator, &action.args, None));
            match &verdict {
                Ok(()) => {
                    self.candidates.refused.clear();
                    self.eval.store.watches.expire(watch);
                }
                Err(refusal) => {
                    self.note_refusal(refusal);
                    self.candidates.refused.insert(action.clone());
                    self.take_out(operator, index);
                }
            }
            return Some((action, verdict));
        }
        None
    }

    /// Every action that passes its preconditions and the rules compiled into them, best first.
    /// [`Engine::start`] may still refuse it.
    pub fn candidates(&mut self) -> Vec<Action> {
        self.some_candidates(usize::MAX)
    }

    /// As [`Engine::candidates`], but no further group of an operator is joined once it has `enough`.
    pub fn some_candidates(&mut self, enough: usize) -> Vec<Action> {
        let mut actions = Vec::new();
        if self.is_busy() {
            return actions;
        }
        self.restore_candidates();
        for &operator in &self.program.order {
            if !self.gate_is_open(operator) {
                continue;
            }
            self.queue_stale_groups();
            let queued: Vec<u32> =
                self.candidates.pools[operator.index()].queue.iter().map(|q| q.1).collect();
            let mut ranked = Vec::new();
            for index in queued {
                if ranked.len() >= enough {
                    break;
                }
                self.join_group(operator, index);
                let group = &self.candidates.pools[operator.index()].groups[index as usize];
                let (keys, width) = self.row_shape(operator);
                let ranks = group.rows.chunks(width).map(|row| Rank::from_slice(&row[..keys]));
                ranked.extend(ranks.zip(self.actions_of(operator, group)));
            }
            ranked.sort_unstable();
            ranked.dedup();
            actions.extend(
                ranked.into_iter().map(|(_, action)| action).filter(|a| !self.is_excluded(a)),
            );
        }
        actions
    }

    /// Orders the actions of one operator by its preferences, the most preferred first.
    pub fn rank(&mut self, action: &Action) -> impl Ord + use<> {
        self.eval.begin(&action.args, Layer::Now);
        let keys = self.program.operators[action.operator.index()].keys.iter();
        keys.map(|key| ordered(self.eval.number(key))).collect::<Rank>()
    }

    /// An action that only missed a later happening by a tick may fit if it starts a tick later.
    pub fn note_refusal(&mut self, refusal: &Refusal) {
        if refusal.cause == crate::Cause::Interference {
            self.timeline.retry_after = Some(self.now());
        }
    }

    /// Brings back the actions that were taken out for the current tick.
    pub(crate) fn restore_candidates(&mut self) {
        self.candidates.refused.clear();
        for watch in self.candidates.thinned.drain(..) {
            self.eval.store.watches.expire(watch);
        }
    }

    fn gate_is_open(&mut self, operator: OperatorId) -> bool {
        self.eval.begin(&[], Layer::Now);
        self.eval.holds(&self.program.operators[operator.index()].gate)
    }

    fn queue_stale_groups(&mut self) {
        if self.candidates.pools.is_empty() {
            self.create_pools();
        }
        self.eval.settle();
        while let Some((operator, group)) = self.eval.store.watches.stale_groups.pop() {
            self.candidates.pools[operator as usize].requeue(group, Some(Rank::new()));
        }
    }

    fn create_pools(&mut self) {
        let narrative = self.program.narrative;
        for (id, operator) in (0..).zip(&narrative.operators) {
            let firsts = match sorts_of(&operator.vars[..operator.arity]).next() {
                Some(sort) => narrative[sort].members.iter().copied().map(Some).collect(),
                None => vec![None],
            };
            let group = |(group, first)| Group {
                watch: self.eval.store.watches.add(Owner::Candidates { operator: id, group }),
                first,
                rows: Vec::new(),
                is_sorted: false,
                queued: Some(Rank::new()),
            };
            let groups: Vec<_> = (0..).zip(firsts).map(group).collect();
            let queue = (0..groups.len() as u32).map(|group| (Rank::new(), group)).collect();
            self.candidates.pools.push(Pool { groups, queue });
        }
    }

    /// The length of a rank, and of a whole row. A row is never empty.
    fn row_shape(&self, operator: OperatorId) -> (usize, usize) {
        let keys = self.program.operators[operator.index()].keys.len();
        (keys, keys + self.program.narrative[operator].arity.max(1))
    }

    fn actions_of(
        &self,
        operator: OperatorId,
        group: &Group,
    ) -> impl DoubleEndedIterator<Item = Action> {
        let ((keys, width), arity) =
            (self.row_shape(operator), self.program.narrative[operator].arity);
        group.rows.chunks(width).map(move |row| {
            let args = row[keys..][..arity].iter().map(|&object| ObjectId(object as u32)).collect();
            Action { operator, args }
        })
    }

    fn join_group(&mut self, operator: OperatorId, index: u32) {
        let (code, arity) =
            (&self.program.operators[operator.index()], self.program.narrative[operator].arity);
        let shape = self.row_shape(operator);
        let pool = &mut self.candidates.pools[operator.index()];
        let Group { watch, first, rows, is_sorted, .. } = &mut pool.groups[index as usize];
        rows.clear();
        *is_sorted = false;
        self.eval.begin(first.as_slice(), Layer::Now);
        self.eval.work += 2;
        self.eval.for_each(&code.join, |eval| {
            rows.extend(code.keys.iter().map(|key| ordered(eval.number(key))));
            rows.extend((0..arity).map(|slot| u64::from(eval.slot(slot).0)));
            rows.extend((arity == 0).then_some(0));
        });
        self.eval.store.watches.subscribe(*watch, &self.eval.reads);
        pool.rank_group(index, shape);
    }

    /// Takes the group's best action out until time moves.
    fn take_out(&mut self, operator: OperatorId, index: u32) {
        let (keys, width) = self.row_shape(operator);
        let pool = &mut self.candidates.pools[operator.index()];
        let group = &mut pool.groups[index as usize];
        group.rows.truncate(group.rows.len().saturating_sub(width));
        self.candidates.thinned.push(group.watch);
        self.eval.work += 2;
        if self.eval.store.watches.is_stale(group.watch) {
            return;
        }
        if !std::mem::replace(&mut group.is_sorted, true) {
            let mut rows: Vec<_> = group.rows.chunks(width).collect();
            rows.sort_unstable_by(|a, b| b.cmp(a));
            group.rows = rows.concat();
        }
        let rank = group.rows.rchunks(width).next().map(|row| Rank::from_slice(&row[..keys]));
        pool.requeue(index, rank);
    }
}

impl Pool {
    /// Moves the group's best row to its end, and gives the group its place in the queue.
    fn rank_group(&mut self, index: u32, (keys, width): (usize, usize)) {
        let rows = &mut self.groups[index as usize].rows;
        let best = rows.chunks(width).enumerate().min_by_key(|(_, row)| *row);
        let best = best.map(|(best, row)| (best, Rank::from_slice(&row[..keys])));
        if let Some((best, _)) = best {
            let last = rows.len() - width;
            (0..width).for_each(|at| rows.swap(best * width + at, last + at));
        }
        self.requeue(index, best.map(|(_, rank)| rank));
    }

    fn requeue(&mut self, index: u32, rank: Option<Rank>) {
        let queued = &mut self.groups[index as usize].queued;
        if *queued != rank {
            if let Some(old) = std::mem::replace(queued, rank.clone()) {
                self.queue.remove(&(old, index));
            }
            self.queue.extend(rank.map(|rank| (rank, index)));
        }
    }
}

/// An integer that orders as the number does, with undefined last.
fn ordered(number: f64) -> u64 {
    match (number + 0.0).to_bits() {
        _ if number.is_nan() => u64::MAX,
        bits if bits >> 63 == 1 => !bits,
        bits => bits | 1 << 63,
    }
}
