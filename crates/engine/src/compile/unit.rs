//! The state of translating one statement: its slots, and what its variables stand for.

use talplan_tal::{SortId, Term, Tick, VarId, VarSort, Variable};

use super::regress::Supposition;
use crate::code::{Num, Obj, Slot};

/// A tick that is not known until the code runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Zero,
    Now,
    /// The tick at which the `#define` being compiled is called.
    Call,
    Start,
    End,
}

/// The state that a formula speaks of.
#[derive(Clone, Debug, PartialEq)]
pub enum When {
    At(Anchor, Tick),
    Computed(Num),
    /// Whichever the evaluator is looking at.
    Here,
    Committed,
    Goal,
}

#[derive(Clone, Debug)]
pub enum Binding {
    Object(Obj),
    Time(When),
}

/// The variables of one statement; an inlined `#define` brings its own.
#[derive(Clone)]
pub struct Scope<'n> {
    pub vars: &'n [Variable],
    pub bindings: Vec<Option<Binding>>,
}

/// What the translation has come across.
#[derive(Clone, Copy, Default)]
pub struct Found {
    /// A read of the next state.
    pub next: bool,
    /// A read of a state that has to be looked up by its tick.
    pub other_ticks: bool,
    /// A tick used as a number.
    pub clock: bool,
    /// Something that only the whole timeline can answer. The code is then meaningless.
    pub timeline: bool,
    /// The end of an action whose duration is yet to be chosen.
    pub open_end: bool,
    /// A read that the supposed effects may change in ways that could not be written out.
    pub inexact: bool,
}

#[derive(Clone)]
pub struct Unit<'n> {
    /// By slot.
    pub sorts: Vec<SortId>,
    pub scope: Scope<'n>,
    pub when: When,
    /// The tick that the evaluator will be looking at, if it is known.
    pub here: Option<(Anchor, Tick)>,
    /// The operator's duration in ticks, while its start is being compiled and it is fixed.
    pub duration: Option<Num>,
    pub supposed: Supposition,
    /// The slots that hold arguments which the monitor reads at other ticks.
    pub stand_ins: Vec<(&'n Term, Slot)>,
    /// The formula in hand is part of an expression under `goal(…)`.
    pub within_value: bool,
    pub found: Found,
    /// How many `#define`s are being inlined within one another.
    pub depth: usize,
}

impl<'n> Scope<'n> {
    pub fn new(vars: &'n [Variable]) -> Self {
        Scope { vars, bindings: vec![None; vars.len()] }
    }
}

impl<'n> Unit<'n> {
    /// The first `arity` variables take the first slots.
    pub fn new(vars: &'n [Variable], arity: usize, when: When) -> Self {
        let mut unit = Unit {
            sorts: Vec::new(),
            scope: Scope::new(vars),
            when,
            here: None,
            duration: None,
            supposed: Supposition::default(),
            stand_ins: Vec::new(),
            within_value: false,
            found: Found::default(),
            depth: 0,
        };
        unit.declare(&(0..arity).map(VarId::new).collect::<Vec<_>>());
        unit
    }

    /// Gives each variable a new slot.
    pub fn declare(&mut self, vars: &[VarId]) -> Vec<Slot> {
        let mut slots = Vec::new();
        for &var in vars {
            match self.scope.vars[var.index()].sort {
                VarSort::Object(sort) => {
                    slots.push(self.sorts.len());
                    self.bind_object(var, Obj::Slot(self.sorts.len()));
                    self.sorts.push(sort);
                }
                VarSort::Time => self.found.timeline = true,
            }
        }
        slots
    }

    pub fn bind_object(&mut self, var: VarId, obj: Obj) {
        self.scope.bindings[var.index()] = Some(Binding::Object(obj));
    }

    pub fn bind_time(&mut self, var: VarId, when: When) {
        self.scope.bindings[var.index()] = Some(Binding::Time(when));
    }

    /// Translates with `when` as the current time.
    pub fn at<T>(&mut self, when: When, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.when, when);
        let result = body(self);
        self.when = outer;
        result
    }

    /// Translates code that will run after the evaluator has turned to another tick.
    pub fn elsewhere<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        self.found.other_ticks = true;
        self.found.inexact |= !self.supposed.is_empty();
        let here = self.here.take();
        let result = self.at(When::Here, body);
        self.here = here;
        result
    }

    /// The tick of `when` as a number.
    pub fn tick(&mut self, when: When) -> Num {
        match when {
            When::At(Anchor::Zero, offset) => Num::Const(offset as f64),
            When::At(Anchor::Now, offset) => Num::Now.plus(offset),
            When::At(Anchor::Call, offset) => Num::CallTick.plus(offset),
            When::At(Anchor::Start, offset) => Num::Start.plus(offset),
            When::At(Anchor::End, offset) => match self.duration.clone() {
                Some(ticks) => {
                    Num::binary(talplan_tal::Arithmetic::Add, Num::Now, ticks).plus(offset)
                }
                None => {
                    self.found.open_end = true;
                    Num::End.plus(offset)
                }
            },
            When::Computed(tick) => tick,
            When::Here | When::Committed | When::Goal => Num::Now,
        }
    }
}
