//! The truth of formulas, and the loops behind quantifiers.

use talplan_tal::{
    Atom, Comparison, Expr, Formula, MAX_TICK, ObjectId, Term, Tick, Value, VarId, VarSort,
};

use super::calls::Callee;
use super::expr::Val;
use super::frame::{Args, Frame, Slot};
use super::linear::Linear;
use super::timeline::Instance;
use super::world::{View, World};

/// How far past twice the plan's length a crawling time variable goes.
const CRAWL_MARGIN: Tick = 1000;

/// Only the choices of variables under which `formula` may have this truth are of interest.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'w> {
    pub formula: &'w Formula,
    pub truth: bool,
    /// The current tick, if it is known.
    pub now: Option<&'w Linear>,
}

/// Returns true to end the loop that calls it.
pub(super) type Visit<'a, 'n, 'v> = &'a mut dyn FnMut(&mut World<'n>, &mut Frame<'v>) -> bool;

impl<'n> World<'n> {
    pub fn holds(&mut self, formula: &Formula, frame: &mut Frame, now: &Linear) -> bool {
        match formula {
            Formula::Bool(truth) => *truth,
            Formula::Atom(atom) => self
                .instance(atom, frame, now)
                .is_some_and(|instance| self.read(&instance, now).init.is_some()),
            Formula::Call(define, args) => self.objects(args, frame, now).is_some_and(|args| {
                self.call(Callee::Define(*define), args, now).value() == Some(Value::Bool(true))
            }),
            Formula::Same(left, right) => {
                let left = self.object(left, frame, now);
                left.is_some() && left == self.object(right, frame, now)
            }
            Formula::Compare(comparison, left, right) => {
                let (left, right) = (self.number(left, frame, now), self.number(right, frame, now));
                self.sweep.compare(*comparison, &left, &right)
            }
            Formula::Defined(expr) => self.value(expr, frame, now).is_defined(),
            Formula::Not(inner) => !self.holds(inner, frame, now),
            Formula::And(parts) => parts.iter().all(|part| self.holds(part, frame, now)),
            Formula::Or(parts) => parts.iter().any(|part| self.holds(part, frame, now)),
            Formula::Imply(premise, then) => {
                !self.holds(premise, frame, now) || self.holds(then, frame, now)
            }
            Formula::Iff(a, b) => self.holds(a, frame, now) == self.holds(b, frame, now),
            Formula::Forall(vars, body) => !self.some_instance_is(false, vars, body, frame, now),
            Formula::Exists(vars, body) => self.some_instance_is(true, vars, body, frame, now),
            Formula::At(time, body) => {
                self.tick(time, frame, now).is_some_and(|then| self.holds(body, frame, &then))
            }
            Formula::During(from, to, body) => {
                let interval = self.tick(from, frame, now).zip(self.tick(to, frame, now));
                interval
                    .is_some_and(|(from, to)| self.first_lapse(from, &to, body, frame).is_none())
            }
            Formula::Goal(body) => self.viewing(View::Goal, |it| it.entails(body, true, frame)),
            Formula::Committed(body) => self.committed(now, |it, then| it.holds(body, frame, then)),
        }
    }

    /// The first tick of an interval at which `body` is false.
    pub fn first_lapse(
        &mut self,
        from: Linear,
        to: &Linear,
        body: &Formula,
        frame: &mut Frame,
    ) -> Option<Tick> {
        let mut lapse = None;
        self.any_tick(from.map_constant(|tick| tick.max(-MAX_TICK as f64)), |world, level| {
            let now = Linear::variable(level);
            if world.sweep.compare(Comparison::AtMost, &now, to) && !world.holds(body, frame, &now)
            {
                lapse = Some(world.sweep.current(&now) as Tick);
            }
            lapse.is_some()
        });
        lapse
    }

    /// An expression as a whole number of ticks, unless it is undefined.
    pub fn tick(&mut self, time: &Expr, frame: &mut Frame, now: &Linear) -> Option<Linear> {
        let time = self.number(time, frame, now);
        (!time.is_undefined()).then(|| self.sweep.round(time, f64::round))
    }

    pub fn object(&mut self, term: &Term, frame: &mut Frame, now: &Linear) -> Option<ObjectId> {
        match term {
            Term::Var(var) => frame.object(*var),
            Term::Object(object) => Some(*object),
            Term::Value(expr) => match self.value(expr, frame, now) {
                Val::Object(object) => Some(object),
                Val::Number(_) => None,
            },
        }
    }

    pub fn objects(&mut self, terms: &[Term], frame: &mut Frame, now: &Linear) -> Option<Args> {
        let mut args = Args::new();
        for term in terms {
            args.push(self.object(term, frame, now)?);
        }
        Some(args)
    }

    pub fn instance(&mut self, atom: &Atom, frame: &mut Frame, now: &Linear) -> Option<Instance> {
        Some(Instance { fluent: atom.fluent, args: self.objects(&atom.args, frame, now)? })
    }

    fn some_instance_is(
        &mut self,
        truth: bool,
        vars: &[VarId],
        formula: &Formula,
        frame: &mut Frame,
        now: &Linear,
    ) -> bool {
        let wanted = Some(Wanted { formula, truth, now: Some(now) });
        self.any(vars, wanted, frame, &mut |world, frame| world.holds(formula, frame, now) == truth)
    }

    /// Calls `visit` for each choice of those `vars` that are unbound, until it returns true.
    /// Objects are chosen first, which lets time jump between the changes that concern them.
    pub fn any<'v>(
        &mut self,
        vars: &[VarId],
        wanted: Option<Wanted>,
        frame: &mut Frame<'v>,
        visit: Visit<'_, 'n, 'v>,
    ) -> bool {
        let unbound = vars.iter().filter(|&&var| frame[var] == Slot::Unbound);
        let Some(&var) = unbound.min_by_key(|var| frame.vars[var.index()].sort == VarSort::Time)
        else {
            return visit(self, frame);
        };
        if wanted.is_some_and(|it| self.decided(it.formula, frame, it.now) == Some(!it.truth)) {
            return false;
        }
        let sort = frame.vars[var.index()].sort;
        let mut with = |world: &mut Self, slot| {
            frame[var] = slot;
            world.any(vars, wanted, frame, visit)
        };
        let found = match sort {
            VarSort::Object(sort) => {
                let narrative = self.narrative;
                narrative[sort].members.iter().any(|&object| with(self, Slot::Object(object)))
            }
            VarSort::Time => self.any_tick(0.0.into(), |it, level| with(it, Slot::Swept(level))),
        };
        frame[var] = Slot::Unbound;
        found
    }

    /// Whether `visit`, given the level of a new time variable, is true at some tick from `first`.
    pub fn any_tick(
        &mut self,
        first: Linear,
        mut visit: impl FnMut(&mut Self, usize) -> bool,
    ) -> bool {
        let level = self.sweep.open(first);
        let mut found = visit(self, level);
        while !found && self.sweep.advance(2 * self.plan_end + CRAWL_MARGIN) {
            found = visit(self, level);
        }
        self.sweep.close();
        found
    }

    /// The truth of `formula` whatever its unbound variables are, if plain facts decide it. This
    /// only spares loops: `None` is always a right answer.
    fn decided(
        &mut self,
        formula: &Formula,
        frame: &mut Frame,
        now: Option<&Linear>,
    ) -> Option<bool> {
        match formula {
            Formula::Bool(truth) => Some(*truth),
            Formula::Atom(atom) => {
                let instance = bound_instance(atom, frame)?;
                let standing = match now {
                    Some(now) => self.read(&instance, now),
                    None => self.read_constant(&instance)?,
                };
                Some(standing.init.is_some())
            }
            Formula::Same(a, b) => Some(bound_object(a, frame)? == bound_object(b, frame)?),
            Formula::Not(inner) => self.decided(inner, frame, now).map(|truth| !truth),
            Formula::And(parts) | Formula::Or(parts) => {
                let decisive = matches!(formula, Formula::Or(_));
                let mut all_known = true;
                for part in parts {
                    match self.decided(part, frame, now) {
                        Some(truth) if truth == decisive => return Some(decisive),
                        truth => all_known &= truth.is_some(),
                    }
                }
                all_known.then_some(!decisive)
            }
            Formula::Imply(premise, then) => match self.decided(premise, frame, now) {
                Some(false) => Some(true),
                premise => self.decided(then, frame, now).filter(|&it| it || premise.is_some()),
            },
            Formula::Forall(_, body) => self.decided(body, frame, now).filter(|&truth| truth),
            Formula::Exists(_, body) => self.decided(body, frame, now).filter(|&truth| !truth),
            Formula::At(time, body) => {
                let (var, _) = time.as_offset()?;
                let then =
                    (frame[var] != Slot::Unbound).then(|| self.number(time, frame, &0.0.into()));
                self.decided(body, frame, then.as_ref())
            }
            Formula::Goal(body) => {
                let Formula::Atom(atom) = &**body else { return None };
                let Instance { fluent, args } = bound_instance(atom, frame)?;
                (!self.entailment().entails(fluent, &args, true)
                    && !self.entailment().has_clauses())
                .then_some(false)
            }
            _ => None,
        }
    }
}

fn bound_object(term: &Term, frame: &Frame) -> Option<ObjectId> {
    match term {
        Term::Var(var) => frame.object(*var),
        Term::Object(object) => Some(*object),
        Term::Value(_) => None,
    }
}

fn bound_instance(atom: &Atom, frame: &Frame) -> Option<Instance> {
    let args = atom.args.iter().map(|term| bound_object(term, frame)).collect::<Option<_>>()?;
    Some(Instance { fluent: atom.fluent, args })
}
