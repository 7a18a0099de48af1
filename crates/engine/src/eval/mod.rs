//! Evaluates compiled formulas, and notes which reads justify each result.
//!
//! After an evaluation, `reads` has grown by a set of watches such that the result stands until
//! one of them fires. The set is kept small: a false conjunction needs only its false conjunct, a
//! true `exists` only its witness. That is what keeps most changes from waking anything.

mod distance;
mod join;
mod memo;

use talplan_source::Interrupt;
use talplan_tal::{ObjectId, Tick};

use crate::code::*;
use crate::engine::Halt;
use crate::program::Program;
use crate::store::{CellId, Store};
use crate::tuples::{NO_OBJECT, Tuple};
use crate::watch::{Owner, Watch};

/// The state that `View::Here` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Here {
    Layer(Layer),
    /// A tick before the current one.
    Past(Tick),
}

pub struct Evaluator<'p> {
    pub program: &'p Program<'p>,
    pub store: Store,
    pub now: Tick,
    /// Fires whenever `now` changes.
    pub clock: Watch,
    here: Here,
    called_at: Here,
    /// The start and end of the action in hand.
    pub action: (Tick, Tick),
    pub reads: Vec<Watch>,
    /// The reads that justify the partial solution of the joins under way.
    support: Vec<Watch>,
    slots: Vec<ObjectId>,
    base: usize,
    memos: memo::Memos,
    graphs: distance::Graphs,
    /// Rows visited and calls made: a repeatable measure of effort.
    pub work: u64,
    pub interrupt: Interrupt,
    /// Once set, joins give up at once and no result means anything.
    pub halt: Option<Halt>,
}

impl<'p> Evaluator<'p> {
    pub fn new(program: &'p Program<'p>, interrupt: Interrupt) -> Self {
        let mut store = Store::new(program);
        Evaluator {
            clock: store.watches.add(Owner::Relay),
            memos: memo::Memos::new(program),
            graphs: distance::Graphs::new(program),
            slots: vec![NO_OBJECT; program.frame],
            program,
            store,
            now: 0,
            here: Here::Layer(Layer::Now),
            called_at: Here::Layer(Layer::Now),
            action: (0, 0),
            reads: Vec::new(),
            support: Vec::new(),
            base: 0,
            work: 0,
            interrupt,
            halt: program.unsupported.map(|(span, reason)| Halt::Unsupported(span, reason)),
        }
    }

    /// Prepares an outermost evaluation, with `args` in the first slots.
    pub fn begin(&mut self, args: &[ObjectId], layer: Layer) {
        self.settle();
        self.reads.clear();
        self.slots[..args.len()].copy_from_slice(args);
        self.here = Here::Layer(layer);
    }

    #[inline]
    pub fn slot(&self, slot: Slot) -> ObjectId {
        self.slots[self.base + slot]
    }

    #[inline]
    pub fn bind(&mut self, slot: Slot, object: ObjectId) {
        self.slots[self.base + slot] = object;
    }

    /// Runs `body` in a new frame that starts with `args`.
    #[inline]
    fn in_frame<T>(
        &mut self,
        (args, size): (&[ObjectId], usize),
        here: Here,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = (self.base, self.here, self.called_at);
        (self.base, self.here, self.called_at) = (self.slots.len(), here, here);
        self.slots.resize(self.base + size, NO_OBJECT);
        self.slots[self.base..][..args.len()].copy_from_slice(args);
        let result = body(self);
        self.slots.truncate(self.base);
        (self.base, self.here, self.called_at) = outer;
        result
    }

    #[inline]
    fn resolve(&self, view: View) -> Here {
        match view {
            View::Here => self.here,
            View::Layer(layer) => Here::Layer(layer),
        }
    }

    #[inline(always)]
    pub fn object(&mut self, obj: &Obj) -> ObjectId {
        match obj {
            Obj::Slot(slot) => self.slot(*slot),
            Obj::Const(object) => *object,
            Obj::Value(value) => match self.number(value) {
                number if number >= 0.0 => ObjectId(number as u32),
                _ => NO_OBJECT,
            },
        }
    }

    /// Calls `then` with the objects of `args`. The common arities stay off the slow path.
    #[inline(always)]
    fn with_tuple<T>(&mut self, args: &[Obj], then: impl FnOnce(&mut Self, &[ObjectId]) -> T) -> T {
        let (one, two, three, long);
        let tuple: &[ObjectId] = match args {
            [] => &[],
            [a] => {
                one = [self.object(a)];
                &one
            }
            [a, b] => {
                two = [self.object(a), self.object(b)];
                &two
            }
            [a, b, c] => {
                three = [self.object(a), self.object(b), self.object(c)];
                &three
            }
            _ => {
                long = self.tuple(args);
                &long
            }
        };
        then(self, tuple)
    }

    pub fn tuple(&mut self, args: &[Obj]) -> Tuple {
        args.iter().map(|arg| self.object(arg)).collect()
    }

    pub fn cell(&mut self, table: usize, args: &[Obj]) -> Option<CellId> {
        self.with_tuple(args, |this, tuple| this.store.cell(table, tuple))
    }

    #[inline]
    fn look_up(&mut self, lookup: &Lookup) -> f64 {
        self.with_tuple(&lookup.args, |this, tuple| match lookup.table {
            Table::Fixed(table) => {
                let table = &this.program.fixed[table];
                table.keys.find(tuple).map_or(f64::NAN, |row| table.values[row])
            }
            Table::Live(table, view) => match this.store.cell(table, tuple) {
                Some(cell) => this.read(cell, this.resolve(view)),
                None => f64::NAN,
            },
        })
    }

    #[inline]
    fn read(&mut self, cell: CellId, here: Here) -> f64 {
        match here {
            Here::Layer(layer) => {
                self.reads.push(self.store[cell].watch.offset(layer as usize));
                self.store.value(cell, layer)
            }
            Here::Past(tick) => self.store.value_at(cell, tick),
        }
    }

    pub fn holds(&mut self, cond: &Cond) -> bool {
        match cond {
            Cond::Const(truth) => *truth,
            Cond::Fact(lookup) => self.look_up(lookup) == 1.0,
            Cond::Call(call) => self.call(call) == 1.0,
            Cond::Same(left, right) => {
                let left = self.object(left);
                left == self.object(right) && left != NO_OBJECT
            }
            Cond::InSort(obj, sort) => self.program.ranks[sort.index()].contains(self.object(obj)),
            Cond::Compare(op, left, right) => op.holds(self.number(left), self.number(right)),
            Cond::Not(inner) => !self.holds(inner),
            Cond::And(parts) => !self.some_part_is(false, parts),
            Cond::Or(parts) => self.some_part_is(true, parts),
            Cond::Exists(query) => self.has_solution(query),
            Cond::During(during) => match (self.number(&during.0), self.number(&during.1)) {
                (from, to) if from.is_nan() || to.is_nan() => false,
                (from, to) => {
                    self.holds_during(from.round() as Tick, to.round() as Tick, &during.2)
                }
            },
            Cond::Goal(test) => self.goal_test(test),
        }
    }

    fn some_part_is(&mut self, truth: bool, parts: &[Cond]) -> bool {
        let first = self.reads.len();
        for part in parts {
            let own = self.reads.len();
            if self.holds(part) == truth {
                if own > first {
                    self.reads.drain(first..own);
                }
                return true;
            }
        }
        false
    }

    #[inline(never)]
    pub fn holds_during(&mut self, from: Tick, to: Tick, cond: &Cond) -> bool {
        if from == to {
            return self.at(from, |this| this.holds(cond));
        }
        let history = &self.store.history;
        let changes = history[history.partition_point(|past| past.tick <= from)..].iter();
        let mut ticks = vec![from];
        ticks.extend(changes.map(|past| past.tick).chain([self.now + 1]).filter(|&t| t > from));
        ticks.dedup();
        ticks.into_iter().take_while(|&t| t <= to).all(|t| self.at(t, |this| this.holds(cond)))
    }

    /// Runs `body` with the state at `tick` as `View::Here`. Any tick after the next one is taken
    /// for the committed state.
    pub fn at<T>(&mut self, tick: Tick, body: impl FnOnce(&mut Self) -> T) -> T {
        self.reads.push(self.clock);
        let here = match tick.saturating_sub(self.now) {
            ..0 => Here::Past(tick),
            0 => Here::Layer(Layer::Now),
            1 => Here::Layer(Layer::Next),
            _ => Here::Layer(Layer::Committed),
        };
        let outer = std::mem::replace(&mut self.here, here);
        let result = body(self);
        self.here = outer;
        result
    }

    #[inline(never)]
    fn goal_test(&mut self, test: &GoalTest) -> bool {
        let goal = &self.program.entailment;
        match test {
            GoalTest::Denies(fluent, args) => {
                let args = self.tuple(args);
                !args.contains(&NO_OBJECT) && goal.entails(*fluent, &args, false)
            }
            GoalTest::States(define, args, truth) => {
                goal.entails_call(*define, &self.tuple(args), *truth)
            }
            GoalTest::Covers(literals) => {
                let mut ground = Vec::new();
                for (instances, fluent, args, truth) in literals {
                    self.for_each(instances, |this| {
                        ground.push((*fluent, this.tuple(args), *truth))
                    });
                }
                let ground: Vec<_> =
                    ground.iter().map(|(f, args, t)| (*f, &args[..], *t)).collect();
                goal.covers(&ground)
            }
        }
    }

    pub fn number(&mut self, num: &Num) -> f64 {
        match num {
            Num::Const(number) => *number,
            Num::Fluent(lookup) => self.look_up(lookup),
            Num::Call(call) => self.call(call),
            Num::Binary(op, left, right) => op.apply(self.number(left), self.number(right)),
            Num::Object(obj) => match self.object(obj) {
                NO_OBJECT => f64::NAN,
                object => f64::from(object.0),
            },
            Num::NumberOf(obj) => {
                let object = self.program.narrative.objects.get(self.object(obj).index());
                object.and_then(|object| object.number).unwrap_or(f64::NAN)
            }
            Num::Abs(inner) => self.number(inner).abs(),
            Num::Floor(inner) => self.number(inner).floor(),
            Num::Ticks(inner) => self.program.narrative.clock.ticks(self.number(inner)),
            Num::If(choice) => {
                let branch = if self.holds(&choice.0) { &choice.1 } else { &choice.2 };
                self.number(branch)
            }
            Num::Aggregate(kind, over) => self.aggregate(*kind, &over.0, &over.1),
            Num::Distance(id, view, args) => {
                self.with_tuple(args, |this, args| this.distance(*id, this.resolve(*view), args))
            }
            Num::Nearest(id, view, args, to, wanted) => {
                let args = self.tuple(args);
                self.nearest(*id, self.resolve(*view), &args, *to, wanted)
            }
            Num::At(at) => match self.number(&at.0).round() {
                tick if tick.is_nan() => tick,
                tick => self.at(tick as Tick, |this| this.number(&at.1)),
            },
            Num::Now => {
                self.reads.push(self.clock);
                self.now as f64
            }
            Num::CallTick => {
                self.reads.push(self.clock);
                match self.called_at {
                    Here::Past(tick) => tick as f64,
                    Here::Layer(layer) => (self.now + layer as Tick) as f64,
                }
            }
            Num::Start => self.action.0 as f64,
            Num::End => self.action.1 as f64,
        }
    }

    /// Counts a unit of work, and says whether to give up.
    #[inline]
    pub fn must_halt(&mut self) -> bool {
        self.work += 1;
        if self.work.is_multiple_of(4096)
            && let Err(reason) = self.interrupt.check()
        {
            self.halt.get_or_insert(Halt::Interrupted(reason));
        }
        self.halt.is_some()
    }
}
