//! Variables and the objects that they stand for.

use std::borrow::Cow;

use smallvec::{SmallVec, smallvec};
use talplan_pddl::{Atom, Axiom, Fluent, ObjectId, Task, Term, VarId, Variable};

use super::state::{Ground, Subject};

/// What the variables of an action, an axiom or the goal stand for.
#[derive(Clone)]
pub(super) struct Frame<'a> {
    pub vars: &'a [Variable],
    pub objects: SmallVec<[Option<ObjectId>; 8]>,
    /// `?duration` in an action, and `(total-time)` in the metric.
    pub duration: f64,
}

impl<'a> Frame<'a> {
    pub fn new(vars: &'a [Variable]) -> Frame<'a> {
        Frame { vars, objects: smallvec![None; vars.len()], duration: 0.0 }
    }

    /// The frame in which `axiom` speaks of `fact`, if it does.
    pub fn of_axiom(task: &Task, axiom: &'a Axiom, fact: &Ground) -> Option<Frame<'a>> {
        if fact.subject != Subject::Predicate(axiom.predicate) {
            return None;
        }
        let mut frame = Frame::new(&axiom.vars);
        for ((slot, param), &object) in frame.objects.iter_mut().zip(&axiom.vars).zip(&fact.args) {
            let fits = task.domain.admits(&param.types, &task.problem.objects[object.index()]);
            *slot = Some(fits.then_some(object)?);
        }
        Some(frame)
    }

    pub fn object(&self, term: Term) -> Option<ObjectId> {
        match term {
            Term::Object(object) => Some(object),
            Term::Var(var) => self.objects[var.index()],
        }
    }

    pub fn binds(&self, terms: &[Term]) -> bool {
        terms.iter().all(|&term| self.object(term).is_some())
    }

    pub fn fact(&self, atom: &Atom) -> Ground {
        self.ground(Subject::Predicate(atom.predicate), &atom.args)
    }

    pub fn number(&self, fluent: &Fluent) -> Ground {
        self.ground(Subject::Function(fluent.function), &fluent.args)
    }

    fn ground(&self, subject: Subject, terms: &[Term]) -> Ground {
        let object = |&term| self.object(term).expect("the checker allows no free variable");
        Ground { subject, args: terms.iter().map(object).collect() }
    }

    /// Calls `visit` with every choice of objects for `vars`, and stops at the first error.
    pub fn try_each<E>(
        &mut self,
        task: &Task,
        vars: &[VarId],
        visit: &mut impl FnMut(&mut Frame<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some((&var, rest)) = vars.split_first() else { return visit(self) };
        let result = self.range(task, var).iter().try_for_each(|&object| {
            self.objects[var.index()] = Some(object);
            self.try_each(task, rest, visit)
        });
        self.objects[var.index()] = None;
        result
    }

    pub fn range<'t>(&self, task: &'t Task, var: VarId) -> Cow<'t, [ObjectId]> {
        match &self.vars[var.index()].types[..] {
            [only] => Cow::Borrowed(&task.problem.members[only.index()]),
            either => Cow::Owned(task.problem.objects_of(either)),
        }
    }
}
