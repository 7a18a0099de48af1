//! Claims: what happenings, present and future, do to a cell or need of it.
//!
//! An action files its claims as it starts, so a conflict with one that is under way shows then,
//! and not when time reaches it. The future of a cell can be read off its claims.

use smallvec::SmallVec;
use talplan_tal::{Range, Tick};

use super::Undo;
use crate::code::Layer;
use crate::engine::Engine;
use crate::refusal::{Cause, Refusal, Verdict};
use crate::store::{CellId, same};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Read,
    Set,
    /// A value that a later one of the same happening replaces. It counts only against an interval,
    /// and under PDDL's rule.
    Beaten,
    Shift,
    /// The cell must have the value throughout.
    Hold,
    Loan,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Claim {
    /// The first and the last tick of its effect. A happening at `k` claims `k + 1`, even to read.
    pub from: Tick,
    pub to: Tick,
    pub value: f64,
    pub step: u32,
    pub happening: u16,
    /// For PDDL's rule, all that a step does after its start is one happening at each tick.
    pub late: bool,
    pub kind: Kind,
    /// It is certain. Other claims are forecasts, and conflict with nothing.
    pub firm: bool,
}

/// The `step` of a timed change.
pub const TIMED: u32 = u32::MAX;

impl Claim {
    fn clash(&self, other: &Claim, strict: bool, boolean: bool) -> Option<Cause> {
        use Kind::*;
        if !other.firm || self.to < other.from || other.to < self.from {
            return None;
        }
        let differ = !same(self.value, other.value);
        let rivals = self.step != other.step || (strict && self.late != other.late);
        let interferes = match (self.kind, other.kind) {
            (Hold, Hold | Set | Beaten) | (Set | Beaten, Hold) => {
                return differ.then_some(Cause::Protected);
            }
            (Hold, Shift) | (Shift, Hold) => return Some(Cause::Protected),
            (Hold | Loan, _) | (_, Hold | Loan) | (Read, Read) | (Shift, Shift) => false,
            (Beaten, _) | (_, Beaten) if !strict => false,
            (Set, Shift) if self.happening > other.happening => return Some(Cause::Interference),
            (Set | Beaten, Set | Beaten) => differ || (strict && !boolean),
            _ => true,
        };
        (interferes && rivals).then_some(Cause::Interference)
    }
}

impl Engine<'_> {
    pub(super) fn claim(&mut self, cell: CellId, claim: Claim) -> Verdict {
        let (now, entry) = (self.eval.now, &mut self.eval.store[cell]);
        let table = &self.program.live[entry.table as usize];
        let boolean = self.program.narrative[table.fluent].range == Range::Boolean;
        for place in (0..entry.claims.len()).rev() {
            let other = entry.claims[place];
            if other.to <= now {
                entry.claims.remove(place);
                self.timeline.trail.push(Undo::ClaimDropped(cell, place as u32, other));
            } else if other == claim && claim.from == now + 1 && claim.kind != Kind::Loan {
                return Ok(());
            } else if let Some(cause) =
                claim.clash(&other, table.strict, boolean).filter(|_| claim.firm)
            {
                let tick = claim.from.max(other.from) - Tick::from(cause == Cause::Interference);
                let mut refusal = self.fault_at(cell, cause, tick);
                refusal.step = Some(other.step as usize).filter(|_| other.step != TIMED);
                return Err(refusal);
            }
        }
        entry.claims.push(claim);
        self.timeline.trail.push(Undo::ClaimAdded(cell));
        Ok(())
    }

    pub(super) fn fault_at(&self, cell: CellId, cause: Cause, tick: Tick) -> Box<Refusal> {
        let store = &self.eval.store;
        let mut refusal = Refusal::new(cause, tick);
        refusal.fluent =
            Some((self.program.live[store[cell].table as usize].fluent, store.args(cell).to_vec()));
        refusal
    }

    /// The value expected at a tick after the next, from the claims that `counts` lets through.
    pub(super) fn forecast(&self, cell: CellId, counts: impl Fn(&Claim) -> bool) -> f64 {
        let cell = &self.eval.store[cell];
        let is_write = |claim: &&Claim| matches!(claim.kind, Kind::Set | Kind::Shift);
        let later = cell.claims.iter().filter(|claim| claim.from > self.now() + 1);
        let mut writes: SmallVec<[&Claim; 8]> =
            later.filter(is_write).filter(|c| counts(c)).collect();
        writes.sort_by_key(|claim| claim.from);
        writes.into_iter().fold(cell.values[Layer::Next as usize], |value, claim| {
            match claim.kind {
                Kind::Shift => value + claim.value,
                _ => claim.value,
            }
        })
    }

    pub(super) fn update_committed(&mut self, cell: CellId) {
        let value = self.forecast(cell, |claim| claim.step != TIMED);
        self.set(cell, Layer::Committed, value);
    }

    /// Sets a tally in the next state from the loans that cover it.
    pub(super) fn recount(&mut self, cell: CellId) {
        let (next, entry) = (self.now() + 1, &self.eval.store[cell]);
        let loans = entry.claims.iter().filter(|loan| (loan.from..=loan.to).contains(&next));
        let amounts = loans.map(|loan| loan.value);
        let total = match self.program.live[entry.table as usize].tally {
            Some(talplan_tal::Aspect::BorrowedNonex) => amounts.fold(0.0, f64::max),
            _ => amounts.sum(),
        };
        self.set(cell, Layer::Next, total);
    }
}
