//! Calls of `#define`s, cached by arguments and layer until something that they read changes.
//!
//! A call that meets itself takes itself for false. If it then turns out true, whatever relied on
//! that guess is made stale, which gives the least fixed point of a monotone recursion.

use talplan_tal::{DefineId, ObjectId, Tick};

use super::{Evaluator, Here};
use crate::code::{Call, LAYERS, Layer};
use crate::engine::{Halt, MAX_RECURSION};
use crate::program::{Body, Program, sorts_of};
use crate::store::same;
use crate::tuples::{Tuple, TupleMap};
use crate::watch::{Owner, Watch};

pub struct Memos {
    tables: Vec<MemoTable>,
    depth: usize,
    /// The calls under way in past states, which are not cached.
    in_past: rustc_hash::FxHashSet<(DefineId, usize, Tick)>,
}

struct MemoTable {
    keys: TupleMap,
    /// Three for each row, one for each layer.
    entries: Vec<Memo>,
}

#[derive(Clone, Copy)]
struct Memo {
    value: f64,
    watch: Option<Watch>,
    under_way: bool,
}

impl Memos {
    pub fn new(program: &Program) -> Memos {
        let table = |define: &talplan_tal::Define| MemoTable {
            keys: TupleMap::new(program.ranks_of(sorts_of(&define.vars[..define.arity])), 0),
            entries: Vec::new(),
        };
        let tables = program.narrative.defines.iter().map(table).collect();
        Memos { tables, depth: 0, in_past: Default::default() }
    }
}

impl Evaluator<'_> {
    /// NaN, which is also false, for an argument outside its sort.
    pub(super) fn call(&mut self, call: &Call) -> f64 {
        let id = call.define;
        let row = self
            .with_tuple(&call.args, |this, args| this.memos.tables[id.index()].keys.intern(args));
        let Some(row) = row else { return f64::NAN };
        let code = &self.program.defines[id.index()];
        let layer = match self.resolve(call.view) {
            _ if code.constant => Layer::Now,
            Here::Layer(layer) => layer,
            Here::Past(tick) => return self.call_in_past(id, row, tick),
        };
        let place = row * LAYERS.len() + layer as usize;
        let (value, watch) = match self.memos.tables[id.index()].entries.get(place) {
            Some(&Memo { value, watch: Some(watch), .. })
                if !self.store.watches.is_stale(watch) =>
            {
                (value, watch)
            }
            _ => self.work_out(id, place),
        };
        if !code.constant || code.recursive {
            self.reads.push(watch);
        }
        value
    }

    #[inline(never)]
    fn work_out(&mut self, id: DefineId, place: usize) -> (f64, Watch) {
        let entries = &mut self.memos.tables[id.index()].entries;
        if place >= entries.len() {
            entries.resize(place + 1, Memo { value: f64::NAN, watch: None, under_way: false });
        }
        let memo = &mut entries[place];
        let watch = *memo.watch.get_or_insert_with(|| {
            let queued = Owner::Define { define: id.0, place: place as u32 };
            let recursive = self.program.defines[id.index()].recursive;
            self.store.watches.add(if recursive { Owner::Relay } else { queued })
        });
        (if memo.under_way { f64::NAN } else { self.refresh(id, place, watch) }, watch)
    }

    /// Brings up to date the calls that others rely on, and wakes those whose input has changed.
    pub fn settle(&mut self) {
        while let Some((define, place)) = self.store.watches.stale_defines.pop() {
            let (id, place) = (DefineId(define), place as usize);
            if let Some(watch) = self.memos.tables[id.index()].entries[place].watch
                && self.store.watches.is_stale(watch)
                && self.store.watches.has_readers(watch)
            {
                self.refresh(id, place, watch);
            }
        }
    }

    fn refresh(&mut self, id: DefineId, place: usize, watch: Watch) -> f64 {
        let reads = self.reads.len();
        self.memos.tables[id.index()].entries[place].under_way = true;
        let value =
            self.run_body(id, place / LAYERS.len(), Here::Layer(LAYERS[place % LAYERS.len()]));
        let memo = &mut self.memos.tables[id.index()].entries[place];
        let recursive = self.program.defines[id.index()].recursive;
        let assumed = if recursive { f64::NAN } else { memo.value };
        (memo.value, memo.under_way) = (value, false);
        if !same(value, assumed) {
            self.store.watches.fire(watch);
        }
        self.store.watches.subscribe(watch, &self.reads[reads..]);
        self.reads.truncate(reads);
        value
    }

    #[inline(never)]
    fn call_in_past(&mut self, id: DefineId, row: usize, tick: Tick) -> f64 {
        if !self.memos.in_past.insert((id, row, tick)) {
            return f64::NAN;
        }
        let value = self.run_body(id, row, Here::Past(tick));
        self.memos.in_past.remove(&(id, row, tick));
        value
    }

    /// A false formula gives NaN, so that it equals the guess of a call that meets itself.
    fn run_body(&mut self, id: DefineId, row: usize, here: Here) -> f64 {
        if self.memos.depth >= MAX_RECURSION {
            self.halt.get_or_insert(Halt::TooDeep(id));
        }
        if self.must_halt() {
            return f64::NAN;
        }
        let code = &self.program.defines[id.index()];
        let args: &[ObjectId] = &Tuple::from_slice(self.memos.tables[id.index()].keys.tuple(row));
        self.memos.depth += 1;
        let value = self.in_frame((args, code.frame), here, |this| match &code.body {
            Body::Cond(cond) if this.holds(cond) => 1.0,
            Body::Cond(_) => f64::NAN,
            Body::Num(num) => this.number(num),
        });
        self.memos.depth -= 1;
        value
    }
}
