//! Runs planned joins by nested loops.
//!
//! Why a branch failed goes to `reads`; why the bindings in hand are good goes to `support`, and
//! is dropped on the way back. Each caller keeps the part that its result depends on.

use rustc_hash::FxHashSet;
use talplan_tal::{Aggregate, Comparison, ObjectId};

use super::{Evaluator, Here};
use crate::code::*;
use crate::tuples::{Ranks, Tuple, project};

/// Hears of a solution, and returns true to end the join.
type Found<'f, 'p> = &'f mut dyn FnMut(&mut Evaluator<'p>) -> bool;

impl<'p> Evaluator<'p> {
    /// On success the slots hold the first solution.
    pub fn has_solution(&mut self, query: &Query) -> bool {
        let (reads, support) = (self.reads.len(), self.support.len());
        self.join(&query.steps, &mut |this| {
            this.reads.truncate(reads);
            this.reads.extend_from_slice(&this.support[support..]);
            true
        })
    }

    /// Visits each solution. `reads` then justifies only that there are no others.
    pub fn for_each(&mut self, query: &Query, mut visit: impl FnMut(&mut Self)) {
        if query.steps.is_empty() {
            return visit(self);
        }
        self.join(&query.steps, &mut |this| {
            visit(this);
            false
        });
    }

    /// Visits each solution. `reads` then justifies the whole set.
    pub(super) fn for_exactly(&mut self, query: &Query, mut visit: impl FnMut(&mut Self)) {
        let support = self.support.len();
        self.for_each(query, |this| {
            this.reads.extend_from_slice(&this.support[support..]);
            visit(this);
        });
    }

    #[inline(never)]
    pub(super) fn aggregate(&mut self, kind: Aggregate, query: &Query, of: &Num) -> f64 {
        let sign = if matches!(kind, Aggregate::Max | Aggregate::ArgMax) { -1.0 } else { 1.0 };
        let (mut sum, mut least) = (0.0, f64::INFINITY);
        let mut best: Option<(f64, ObjectId)> = None;
        let may_repeat = query.steps.iter().any(|step| matches!(step, JoinStep::Branch(_)));
        let mut counted = FxHashSet::<Tuple>::default();
        self.for_exactly(query, |this| match (kind, sign * this.number(of)) {
            (_, value) if value.is_nan() => {}
            (Aggregate::Sum, _)
                if may_repeat
                    && !counted.insert(query.slots.iter().map(|&s| this.slot(s)).collect()) => {}
            (Aggregate::Sum, value) => sum += value,
            (Aggregate::Min | Aggregate::Max, value) => least = least.min(value),
            (Aggregate::ArgMin | Aggregate::ArgMax, value) => {
                let object = this.slot(query.slots[0]);
                let beats = |(other, rival): (f64, ObjectId)| {
                    if Comparison::Equal.holds(value, other) {
                        object < rival
                    } else {
                        value < other
                    }
                };
                if best.is_none_or(beats) {
                    best = Some((value, object));
                }
            }
        });
        match kind {
            Aggregate::Sum => sum,
            Aggregate::Min | Aggregate::Max => sign * least,
            Aggregate::ArgMin | Aggregate::ArgMax => best.map_or(f64::NAN, |b| f64::from(b.1.0)),
        }
    }

    fn join(&mut self, mut steps: &[JoinStep], found: Found<'_, 'p>) -> bool {
        let support = self.support.len();
        let ended = loop {
            let Some((step, rest)) = steps.split_first() else { break found(self) };
            let reads = self.reads.len();
            match step {
                JoinStep::Test(cond) if self.holds(cond) => self.support_with(reads),
                JoinStep::Test(_) => break false,
                JoinStep::Bind(slot, sort, obj) => {
                    let object = self.object(obj);
                    self.bind(*slot, object);
                    // What gave this object also ruled out every other, so its reads stay.
                    self.support.extend_from_slice(&self.reads[reads..]);
                    break self.program.ranks[sort.index()].contains(object)
                        && self.join(rest, found);
                }
                JoinStep::Each(slot, sort) => {
                    let members = &self.program.narrative[*sort].members;
                    break self.each(*slot, members, rest, found);
                }
                JoinStep::Scan(scan) => break self.scan(scan, rest, found),
                JoinStep::Branch(branches) => {
                    break branches
                        .iter()
                        .any(|branch| self.join(branch, &mut |this| this.join(rest, found)));
                }
            }
            steps = rest;
        };
        self.support.truncate(support);
        ended
    }

    /// Moves the reads from `first` on into the support.
    #[inline]
    fn support_with(&mut self, first: usize) {
        while self.reads.len() > first {
            self.support.extend(self.reads.pop());
        }
    }

    fn each(
        &mut self,
        slot: Slot,
        members: &[ObjectId],
        rest: &[JoinStep],
        found: Found<'_, 'p>,
    ) -> bool {
        for &object in members {
            if self.must_halt() {
                break;
            }
            self.bind(slot, object);
            if self.join(rest, found) {
                return true;
            }
        }
        false
    }

    fn scan(&mut self, scan: &Scan, rest: &[JoinStep], found: Found<'_, 'p>) -> bool {
        // A computed key justifies both the rows found and the lack of others.
        let reads = self.reads.len();
        self.with_tuple(&scan.key, |this, key| {
            if this.reads.len() > reads {
                this.support.extend_from_slice(&this.reads[reads..]);
            }
            match scan.table {
                Table::Fixed(table) => this.scan_fixed(table, scan, key, rest, found),
                Table::Live(table, view) => match this.resolve(view) {
                    Here::Layer(layer) => this.scan_live((table, layer), scan, key, rest, found),
                    past => this.scan_past((table, past), scan, key, rest, found),
                },
            }
        })
    }

    fn scan_fixed(
        &mut self,
        table: usize,
        scan: &Scan,
        key: &[ObjectId],
        rest: &[JoinStep],
        found: Found<'_, 'p>,
    ) -> bool {
        let program = self.program;
        let table = &program.fixed[table];
        let index = &table.indexes[scan.index];
        let Some(bucket) = index.keys.find(key) else { return false };
        for &row in &index.buckets[bucket] {
            if self.must_halt() {
                break;
            }
            let tuple = table.keys.tuple(row as usize);
            if output(scan, tuple, &program.ranks, &mut self.slots[self.base..])
                && self.join(rest, found)
            {
                return true;
            }
        }
        false
    }

    fn scan_live(
        &mut self,
        (table, layer): (usize, Layer),
        scan: &Scan,
        key: &[ObjectId],
        rest: &[JoinStep],
        found: Found<'_, 'p>,
    ) -> bool {
        let Some(bucket) = self.store.bucket(table, scan.index, key) else { return false };
        let listed = &self.store.relations[table].indexes[scan.index].buckets[bucket];
        self.reads.push(listed.watch.offset(layer as usize));
        for place in 0..listed.cells.len() {
            if self.must_halt() {
                break;
            }
            let relation = &self.store.relations[table];
            let cell = &self.store[relation.indexes[scan.index].buckets[bucket].cells[place]];
            let tuple = relation.keys.tuple(cell.row as usize);
            if cell.values[layer as usize] == 1.0
                && output(scan, tuple, &self.program.ranks, &mut self.slots[self.base..])
            {
                self.support.push(cell.watch.offset(layer as usize));
                if self.join(rest, found) {
                    return true;
                }
                self.support.pop();
            }
        }
        false
    }

    /// The indexes know nothing of the past, so this goes through every cell of the table.
    #[inline(never)]
    fn scan_past(
        &mut self,
        (table, past): (usize, Here),
        scan: &Scan,
        key: &[ObjectId],
        rest: &[JoinStep],
        found: Found<'_, 'p>,
    ) -> bool {
        for row in 0..self.store.relations[table].cells.len() {
            if self.must_halt() {
                break;
            }
            if self.read(self.store.relations[table].cells[row], past) != 1.0 {
                continue;
            }
            let relation = &self.store.relations[table];
            let tuple = relation.keys.tuple(row);
            if *project(tuple, &relation.indexes[scan.index].positions) == *key
                && output(scan, tuple, &self.program.ranks, &mut self.slots[self.base..])
                && self.join(rest, found)
            {
                return true;
            }
        }
        false
    }
}

/// Binds a scan's slots to a row, unless the row is outside their sorts.
#[inline]
fn output(scan: &Scan, tuple: &[ObjectId], ranks: &[Ranks], frame: &mut [ObjectId]) -> bool {
    scan.outputs.iter().all(|output| {
        let object = tuple[output.position];
        frame[output.slot] = object;
        output.narrow_to.is_none_or(|sort| ranks[sort.index()].contains(object))
    })
}
