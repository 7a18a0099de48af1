//! What the variables of one statement stand for.

use std::ops::{Index, IndexMut};

use smallvec::{SmallVec, smallvec};
use talplan_tal::{Narrative, ObjectId, Step, Tick, VarId, Variable};

pub(super) type Args = SmallVec<[ObjectId; 4]>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Slot {
    Unbound,
    Object(ObjectId),
    Tick(Tick),
    /// A time variable, by its level in the sweep.
    Swept(usize),
}

#[derive(Clone)]
pub(super) struct Frame<'v> {
    pub vars: &'v [Variable],
    slots: SmallVec<[Slot; 8]>,
    /// In an operator, `end - start`.
    pub duration: Tick,
}

impl<'v> Frame<'v> {
    pub fn new(vars: &'v [Variable]) -> Frame<'v> {
        Frame::with_args(vars, &[])
    }

    /// Binds the first variables.
    pub fn with_args(vars: &'v [Variable], args: &[ObjectId]) -> Frame<'v> {
        let mut slots: SmallVec<_> = smallvec![Slot::Unbound; vars.len()];
        slots.iter_mut().zip(args).for_each(|(slot, &arg)| *slot = Slot::Object(arg));
        Frame { vars, slots, duration: 0 }
    }

    pub fn of_step(narrative: &'v Narrative, step: &Step) -> Frame<'v> {
        let operator = &narrative[step.operator];
        let mut frame = Frame::with_args(&operator.vars, &step.args);
        frame[operator.start] = Slot::Tick(step.start);
        frame[operator.end] = Slot::Tick(step.end());
        Frame { duration: step.duration, ..frame }
    }

    pub fn object(&self, var: VarId) -> Option<ObjectId> {
        match self[var] {
            Slot::Object(object) => Some(object),
            _ => None,
        }
    }
}

impl Index<VarId> for Frame<'_> {
    type Output = Slot;

    fn index(&self, var: VarId) -> &Slot {
        &self.slots[var.index()]
    }
}

impl IndexMut<VarId> for Frame<'_> {
    fn index_mut(&mut self, var: VarId) -> &mut Slot {
        &mut self.slots[var.index()]
    }
}
