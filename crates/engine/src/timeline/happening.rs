//! One happening of one action: what it reads and writes, foreseen at the start or done on time.

use talplan_tal::{Comparison, MAX_TICK, ObjectId, Range, SortKind, Tick};

use super::Event;
use super::claims::{Claim, Kind};
use crate::code::Layer;
use crate::engine::Engine;
use crate::eval::Evaluator;
use crate::program::{EffectCode, Happening, Read, Write};
use crate::refusal::{Cause, Refusal, Verdict};
use crate::store::CellId;
use crate::tuples::NO_OBJECT;

#[derive(Default)]
pub struct Scratch {
    reads: Vec<CellId>,
    writes: Vec<Planned>,
}

#[derive(Clone, Copy)]
struct Planned {
    /// `None` if an argument is undefined or outside its sort.
    cell: Option<CellId>,
    write: Write,
    value: f64,
    until: Option<f64>,
    certain: bool,
}

impl Engine<'_> {
    /// Files the claims of a step's happening. If `tick` is the current one it also takes effect;
    /// otherwise what is not yet certain is guessed from the committed state.
    pub(super) fn happen(&mut self, step: u32, index: u32, tick: Tick) -> Verdict {
        let started = &self.timeline.steps[step as usize];
        let happening =
            &self.program.operators[started.operator.index()].happenings[index as usize];
        let due = tick == self.eval.now;
        self.eval.begin(&started.args, if due { Layer::Now } else { Layer::Committed });
        self.eval.action = (started.start, started.end);
        self.eval.work += 4;
        let mut scratch = std::mem::take(&mut self.timeline.scratch);
        scratch.gather(&mut self.eval, happening, tick);
        let (from, happening_id) = (tick + 1, index as u16);
        let claim = Claim {
            from,
            to: from,
            value: 0.0,
            step,
            happening: happening_id,
            late: happening.by_end || tick > self.eval.action.0,
            kind: Kind::Read,
            firm: true,
        };
        let verdict = self.file(&scratch, happening, claim);
        self.timeline.scratch = scratch;
        verdict
    }

    fn file(&mut self, scratch: &Scratch, happening: &Happening, read: Claim) -> Verdict {
        let due = read.from == self.now() + 1;
        scratch.reads.iter().try_for_each(|&cell| self.claim(cell, read))?;
        for (place, planned) in scratch.writes.iter().enumerate() {
            let until = planned.until;
            let to =
                until.map_or(Some(read.from), |to| (to <= MAX_TICK as f64).then_some(to as Tick));
            let (Some(cell), Some(to), false) = (planned.cell, to, planned.value.is_nan()) else {
                if due || (planned.certain && self.program.mode == crate::Mode::Greedy) {
                    return Err(Refusal::new(Cause::Undefined, read.from - 1));
                }
                continue;
            };
            let overrides = |later: &Planned| {
                later.cell == Some(cell) && matches!(later.write, Write::Add | Write::Assign)
            };
            let beaten = matches!(planned.write, Write::Delete | Write::Assign)
                && scratch.writes[place + 1..].iter().any(overrides);
            let claim = Claim { value: planned.value, to, ..read };
            if due {
                self.write(cell, planned.write, claim, beaten)?;
            } else {
                self.foresee(cell, planned, happening, claim, beaten)?;
            }
            let is_firm = due || (planned.certain && planned.write != Write::Assign);
            if until.is_some() && planned.write <= Write::Assign && is_firm {
                let value = self.rounded(cell, claim.value);
                self.claim(cell, Claim { kind: Kind::Hold, value, ..claim })?;
                self.timeline.schedule(to, Event::Release(claim.step));
            }
        }
        Ok(())
    }

    fn write(&mut self, cell: CellId, write: Write, mut claim: Claim, beaten: bool) -> Verdict {
        let table = &self.program.live[self.eval.store[cell].table as usize];
        claim.value = self.rounded(cell, claim.value);
        match write {
            Write::Loan => return self.lend(cell, claim),
            _ if beaten => return self.claim_write(cell, Claim { kind: Kind::Beaten, ..claim }),
            Write::Shift => {
                let value =
                    self.rounded(cell, self.eval.store.value(cell, Layer::Next) + claim.value);
                if value.is_nan() {
                    return Err(self.fault_at(cell, Cause::Undefined, claim.from - 1));
                }
                if !table.account {
                    self.claim_write(cell, Claim { kind: Kind::Shift, ..claim })?;
                }
                self.set(cell, Layer::Next, value);
            }
            Write::Add | Write::Delete | Write::Assign => {
                if write == Write::Assign && !self.is_in_range(cell, claim.value) {
                    return Err(self.fault_at(cell, Cause::Bounds(table.fluent), claim.from));
                }
                self.claim_write(cell, Claim { kind: Kind::Set, ..claim })?;
                self.set(cell, Layer::Next, claim.value);
            }
        }
        self.update_committed(cell);
        Ok(())
    }

    fn foresee(
        &mut self,
        cell: CellId,
        planned: &Planned,
        happening: &Happening,
        claim: Claim,
        beaten: bool,
    ) -> Verdict {
        let index = self.eval.store[cell].table as usize;
        let table = &self.program.live[index];
        let may_add = |e: &EffectCode| e.table == index && e.write == Write::Add && !e.certain;
        let (kind, firm) = match planned.write {
            Write::Loan => return Ok(()),
            _ if beaten => (Kind::Beaten, table.strict),
            Write::Shift => (Kind::Shift, !table.account),
            Write::Assign => (Kind::Set, table.strict),
            Write::Add => (Kind::Set, true),
            Write::Delete => (Kind::Set, !happening.effects.iter().any(may_add)),
        };
        self.claim_write(cell, Claim { kind, firm: firm && planned.certain, ..claim })?;
        self.timeline.steps[claim.step as usize].foreseen.push(cell);
        self.update_committed(cell);
        Ok(())
    }

    /// Files a write that lands at `claim.from`.
    pub(super) fn claim_write(&mut self, cell: CellId, claim: Claim) -> Verdict {
        let table = self.eval.store[cell].table as usize;
        let landing = Claim { to: claim.from, ..claim };
        if self.program.live[table].read_whole {
            self.claim(
                self.eval.store.relations[table].whole,
                Claim { kind: Kind::Shift, ..landing },
            )?;
        }
        self.claim(cell, landing)
    }

    fn lend(&mut self, cell: CellId, claim: Claim) -> Verdict {
        let store = &mut self.eval.store;
        let stock =
            self.program.table_of[self.program.live[store[cell].table as usize].fluent.index()];
        let args = crate::tuples::Tuple::from_slice(store.args(cell));
        let stock = stock.and_then(|table| store.cell(table, &args));
        if stock.is_none_or(|stock| store.value(stock, Layer::Next).is_nan()) {
            return Err(self.fault_at(cell, Cause::Undefined, claim.from - 1));
        }
        self.claim(cell, Claim { kind: Kind::Loan, ..claim })?;
        self.recount(cell);
        self.timeline.schedule(claim.to, Event::Recount(cell));
        self.timeline.schedule(claim.to, Event::Release(claim.step));
        Ok(())
    }

    fn range_of(&self, cell: CellId) -> Range {
        self.program.narrative[self.program.live[self.eval.store[cell].table as usize].fluent].range
    }

    fn rounded(&self, cell: CellId, value: f64) -> f64 {
        match self.range_of(cell) {
            Range::Bounded(sort) => match self.program.narrative[sort].kind {
                SortKind::Bounded { decimals, .. } => {
                    let scale = 10f64.powi(decimals as i32);
                    (value * scale).round() / scale
                }
                _ => value,
            },
            _ => value,
        }
    }

    fn is_in_range(&self, cell: CellId, value: f64) -> bool {
        match self.range_of(cell) {
            Range::Object(sort) => {
                self.program.ranks[sort.index()].contains(ObjectId(value as u32))
            }
            range => {
                let (lower, upper) = crate::compile::bounds(self.program.narrative, range);
                Comparison::AtLeast.holds(value, lower) && Comparison::AtMost.holds(value, upper)
            }
        }
    }
}

impl Scratch {
    /// All is read before anything is written.
    fn gather(&mut self, eval: &mut Evaluator, happening: &Happening, tick: Tick) {
        let due = tick == eval.now;
        self.reads.clear();
        self.writes.clear();
        self.gather_reads(eval, &happening.reads);
        for effect in &happening.effects {
            eval.for_each(&effect.instances, |eval| {
                let until = effect.until.as_ref().map(|until| eval.number(until).round());
                if until.is_some_and(|until| until <= tick as f64) {
                    return;
                }
                if due || effect.certain {
                    self.gather_reads(eval, &effect.reads);
                }
                let (cell, value) =
                    (eval.cell(effect.table, &effect.args), eval.number(&effect.value));
                // An instance outside its fluent's sorts stays false or undefined.
                if cell.is_none()
                    && effect.write <= Write::Assign
                    && !value.is_nan()
                    && !eval.tuple(&effect.args).contains(&NO_OBJECT)
                {
                    return;
                }
                self.writes.push(Planned {
                    cell,
                    write: effect.write,
                    value,
                    until,
                    certain: effect.certain,
                });
            });
        }
    }

    fn gather_reads(&mut self, eval: &mut Evaluator, reads: &[Read]) {
        for read in reads {
            eval.for_each(&read.instances, |eval| {
                self.reads.extend(match &read.args {
                    Some(args) => eval.cell(read.table, args),
                    None => Some(eval.store.relations[read.table].whole),
                });
            });
        }
    }
}
