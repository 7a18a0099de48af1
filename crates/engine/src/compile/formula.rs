//! Translates formulas, resolving their times and pushing negation inwards.

use talplan_tal::*;

use super::Compiler;
use super::tables::Contents;
use super::unit::{Anchor, Binding, Scope, Unit, When};
use crate::code::{Call, Cond, GoalTest, Layer, Lookup, Num, Obj, Query, Table, View};
use crate::tuples::NO_OBJECT;

/// Inlining stops here, so that a tower of `#define`s cannot blow up.
const MAX_INLINE_DEPTH: usize = 6;

/// Where the values of the current time are found.
pub enum Source {
    View(View),
    Fixed(Contents),
    Tick(Num),
}

impl<'n> Compiler<'n> {
    pub(super) fn cond(&mut self, unit: &mut Unit<'n>, formula: &'n Formula) -> Cond {
        self.signed(unit, formula, true)
    }

    /// The sign travels inwards because `goal(!φ)` is not `!goal(φ)`.
    pub(super) fn signed(
        &mut self,
        unit: &mut Unit<'n>,
        formula: &'n Formula,
        truth: bool,
    ) -> Cond {
        let in_goal = unit.when == When::Goal && !unit.within_value;
        let mut junction = |parts: &[(&'n Formula, bool)], all: bool| {
            let parts: Vec<_> = parts.iter().map(|&(f, sign)| self.signed(unit, f, sign)).collect();
            if all { Cond::all(parts) } else { Cond::any(parts) }
        };
        let each =
            |parts: &'n [Formula]| parts.iter().map(|part| (part, truth)).collect::<Vec<_>>();
        let cond = match formula {
            Formula::Bool(value) => Cond::Const(*value == truth),
            Formula::Not(inner) => return self.signed(unit, inner, !truth),
            Formula::And(parts) => junction(&each(parts), truth),
            Formula::Or(parts) => junction(&each(parts), !truth),
            Formula::Imply(a, b) => junction(&[(a, !truth), (b, truth)], !truth),
            Formula::Iff(a, b) => Cond::all([
                junction(&[(a, false), (b, truth)], false),
                junction(&[(a, true), (b, !truth)], false),
            ]),
            Formula::Forall(vars, body) | Formula::Exists(vars, body) => {
                let slots = unit.declare(vars);
                let body = self.signed(unit, body, truth);
                let some = matches!(formula, Formula::Exists(..)) == truth;
                Cond::exists(slots, body.signed(some)).signed(some)
            }
            Formula::Atom(atom) if in_goal && !truth => {
                let args = self.objs(unit, &atom.args);
                Cond::Goal(Box::new(GoalTest::Denies(atom.fluent, args)))
            }
            Formula::Atom(atom) => self.fact(unit, atom).signed(truth),
            Formula::Call(id, args) if in_goal => self.goal_call(unit, *id, args, truth),
            Formula::Call(id, args) => self.cond_call(unit, *id, args).signed(truth),
            Formula::Same(left, right) => {
                let (left, right) = (self.obj(unit, left), self.obj(unit, right));
                let known = [&left, &right].map(|obj| match obj {
                    Obj::Value(value) if in_goal => defined((**value).clone()),
                    _ => Cond::Const(true),
                });
                Cond::all(known.into_iter().chain([self.same(unit, left, right).signed(truth)]))
            }
            Formula::Compare(op, left, right) => {
                let (left, right) = (self.num(unit, left), self.num(unit, right));
                if in_goal && !truth {
                    Cond::compare(op.opposite(), left, right)
                } else {
                    Cond::compare(*op, left, right).signed(truth)
                }
            }
            Formula::Defined(_) if in_goal && !truth => Cond::Const(false),
            Formula::Defined(expr) => defined(self.num(unit, expr)).signed(truth),
            Formula::At(time, inner) => match self.time(unit, time) {
                When::Computed(tick) => {
                    let inner = unit.elsewhere(|unit| self.cond(unit, inner));
                    Cond::During(Box::new((tick.clone(), tick, inner))).signed(truth)
                }
                when => unit.at(when, |unit| self.signed(unit, inner, truth)),
            },
            Formula::During(from, to, inner) => {
                let (from, to) = (self.tick(unit, from), self.tick(unit, to));
                let inner = unit.elsewhere(|unit| self.cond(unit, inner));
                Cond::During(Box::new((from, to, inner))).signed(truth)
            }
            Formula::Goal(inner) => unit.at(When::Goal, |u| self.cond(u, inner)).signed(truth),
            Formula::Committed(inner) => unit.at(When::Committed, |u| self.signed(u, inner, truth)),
        };
        if in_goal && self.program.entailment.has_clauses() {
            let mut literals = Vec::new();
            self.offered_literals(unit, formula, truth, &[], &mut literals);
            if !literals.is_empty() && !matches!(formula, Formula::Atom(_)) {
                return Cond::any([cond, Cond::Goal(Box::new(GoalTest::Covers(literals)))]);
            }
        }
        cond
    }

    /// The literals that are branches of `formula`, taken as a disjunction.
    fn offered_literals(
        &mut self,
        unit: &mut Unit<'n>,
        formula: &'n Formula,
        truth: bool,
        slots: &[usize],
        found: &mut Vec<(Query, FluentId, Vec<Obj>, bool)>,
    ) {
        match (formula, truth) {
            (Formula::Atom(atom), _) => {
                let instances = Query::new(slots.to_vec(), Cond::Const(true));
                found.push((instances, atom.fluent, self.objs(unit, &atom.args), truth));
            }
            (Formula::Not(inner), _) => self.offered_literals(unit, inner, !truth, slots, found),
            (Formula::Or(parts), true) | (Formula::And(parts), false) => {
                parts
                    .iter()
                    .for_each(|part| self.offered_literals(unit, part, truth, slots, found));
            }
            (Formula::Imply(a, b), true) => {
                self.offered_literals(unit, a, false, slots, found);
                self.offered_literals(unit, b, true, slots, found);
            }
            (Formula::Exists(vars, body), true) | (Formula::Forall(vars, body), false) => {
                let slots = [slots, &unit.declare(vars)].concat();
                self.offered_literals(unit, body, truth, &slots, found);
            }
            _ => {}
        }
    }

    pub(super) fn objs(&mut self, unit: &mut Unit<'n>, terms: &'n [Term]) -> Vec<Obj> {
        terms.iter().map(|term| self.obj(unit, term)).collect()
    }

    pub(super) fn obj(&mut self, unit: &mut Unit<'n>, term: &'n Term) -> Obj {
        match term {
            Term::Var(var) => match &unit.scope.bindings[var.index()] {
                Some(Binding::Object(obj)) => obj.clone(),
                _ => Obj::Const(NO_OBJECT),
            },
            Term::Object(object) => Obj::Const(*object),
            Term::Value(expr) => match unit.stand_ins.iter().find(|it| std::ptr::eq(it.0, term)) {
                Some(&(_, slot)) => Obj::Slot(slot),
                None => Obj::Value(Box::new(self.num(unit, expr))),
            },
        }
    }

    /// The state that a time expression names.
    pub(super) fn time(&mut self, unit: &mut Unit<'n>, time: &'n Expr) -> When {
        if let Some((var, offset)) = time.as_offset() {
            match unit.scope.bindings[var.index()].clone() {
                Some(Binding::Time(When::At(anchor, own))) => {
                    return When::At(anchor, own + offset);
                }
                Some(Binding::Time(when)) if offset == 0 => return when,
                _ => {}
            }
        }
        let clock = unit.found.clock;
        let tick = self.num(unit, time);
        unit.found.clock =
            clock || time.node().free_variables().is_empty() && tick != Num::Const(0.0);
        match tick {
            Num::Const(tick) if tick.is_finite() => When::At(Anchor::Zero, tick.round() as Tick),
            tick => When::Computed(tick),
        }
    }

    pub(super) fn tick(&mut self, unit: &mut Unit<'n>, time: &'n Expr) -> Num {
        let when = self.time(unit, time);
        unit.tick(when)
    }

    pub(super) fn source(&self, unit: &mut Unit) -> Source {
        match unit.when {
            When::At(anchor, offset) if unit.here == Some((anchor, offset)) => {
                Source::View(View::Here)
            }
            When::At(Anchor::Zero, ..=0) => Source::Fixed(Contents::Initial),
            When::At(Anchor::Now, 0) => Source::View(View::Layer(Layer::Now)),
            When::At(Anchor::Now, 1) => {
                unit.found.next = true;
                Source::View(View::Layer(Layer::Next))
            }
            When::At(..) | When::Computed(_) => Source::Tick(unit.tick(unit.when.clone())),
            When::Here => Source::View(View::Here),
            When::Committed => Source::View(View::Layer(Layer::Committed)),
            When::Goal => Source::Fixed(Contents::Goal),
        }
    }

    fn fact(&mut self, unit: &mut Unit<'n>, atom: &'n Atom) -> Cond {
        let (table, args) = match (self.program.table_of[atom.fluent.index()], self.source(unit)) {
            (Some(_), Source::Tick(tick)) => {
                let inner = unit.elsewhere(|unit| self.fact(unit, atom));
                return Cond::During(Box::new((tick.clone(), tick, inner)));
            }
            (Some(table), Source::View(view)) => {
                let args = self.objs(unit, &atom.args);
                return self.regress(
                    unit,
                    atom.fluent,
                    Lookup { table: Table::Live(table, view), args },
                );
            }
            (Some(_), Source::Fixed(contents)) => (contents, self.objs(unit, &atom.args)),
            (None, _) => (Contents::Initial, self.objs(unit, &atom.args)),
        };
        Cond::Fact(Lookup { table: self.fixed_table(atom.fluent, table), args })
    }

    fn cond_call(&mut self, unit: &mut Unit<'n>, id: DefineId, terms: &'n [Term]) -> Cond {
        let args = self.objs(unit, terms);
        if self.should_inline(unit, id, &args) {
            return self.inlined_cond(unit, id, args, true);
        }
        match self.call_view(unit, id) {
            Ok(view) => Cond::Call(Call { define: id, view, args }),
            Err(tick) => {
                let inner = unit.elsewhere(|unit| self.cond_call(unit, id, terms));
                Cond::During(Box::new((tick.clone(), tick, inner)))
            }
        }
    }

    /// The view in which to call a `#define`, or else the tick to turn to first.
    pub(super) fn call_view(&mut self, unit: &mut Unit<'n>, id: DefineId) -> Result<View, Num> {
        let facts = &self.defines[id.index()];
        unit.found.other_ticks |= facts.spans_time;
        let mut called = facts.depends_on.defines.iter().chain([&id]);
        unit.found.clock |= called.any(|id| self.defines[id.index()].reads_clock);
        let view = match self.source(unit) {
            _ if !facts.spans_time && self.is_constant(&facts.depends_on) => return Ok(View::Here),
            Source::View(view) => view,
            Source::Fixed(_) => return Err(Num::Const(0.0)),
            Source::Tick(tick) => return Err(tick),
        };
        unit.found.inexact |= unit.supposed.touches(view, &facts.depends_on);
        Ok(view)
    }

    fn goal_call(
        &mut self,
        unit: &mut Unit<'n>,
        id: DefineId,
        args: &'n [Term],
        truth: bool,
    ) -> Cond {
        let args = self.objs(unit, args);
        let stated = Cond::Goal(Box::new(GoalTest::States(id, args.clone(), truth)));
        if self.defines[id.index()].recursive && unit.depth >= MAX_INLINE_DEPTH {
            return stated;
        }
        Cond::any([stated, self.inlined_cond(unit, id, args, truth)])
    }

    pub(super) fn should_inline(
        &mut self,
        unit: &mut Unit<'n>,
        id: DefineId,
        args: &[Obj],
    ) -> bool {
        let facts = &self.defines[id.index()];
        if facts.recursive || args.iter().any(|arg| matches!(arg, Obj::Value(_))) {
            return false;
        }
        match self.source(unit) {
            // Only inlining tells which states such a `#define` reads.
            _ if facts.spans_time => matches!(unit.when, When::At(..)),
            _ if unit.depth >= MAX_INLINE_DEPTH => false,
            Source::View(view) => facts.trivial || unit.supposed.touches(view, &facts.depends_on),
            Source::Fixed(_) => !self.is_constant(&facts.depends_on),
            Source::Tick(_) => facts.trivial,
        }
    }

    pub(super) fn inlined_cond(
        &mut self,
        unit: &mut Unit<'n>,
        id: DefineId,
        args: Vec<Obj>,
        truth: bool,
    ) -> Cond {
        let (sorted, body) = self.inline(unit, id, args, |this, unit, body| match body {
            DefineBody::Formula(formula) => this.signed(unit, formula, truth),
            DefineBody::Value(..) => Cond::Const(false),
        });
        if truth { Cond::all([sorted, body]) } else { Cond::any([sorted.negated(), body]) }
    }

    /// Translates a `#define`'s body in place. Also gives the test that the arguments fit.
    pub(super) fn inline<T>(
        &mut self,
        unit: &mut Unit<'n>,
        id: DefineId,
        args: Vec<Obj>,
        translate: impl FnOnce(&mut Self, &mut Unit<'n>, &'n DefineBody) -> T,
    ) -> (Cond, T) {
        let define = &self.narrative[id];
        let outer = std::mem::replace(&mut unit.scope, Scope::new(&define.vars));
        let mut sorted = Vec::new();
        for (var, arg) in (0..).map(VarId).zip(args) {
            if let VarSort::Object(sort) = define.vars[var.index()].sort {
                sorted.push(self.in_sort(unit, &arg, sort));
            }
            unit.bind_object(var, arg);
        }
        unit.bind_time(define.time, unit.when.clone());
        unit.depth += 1;
        let body = translate(self, unit, &define.body);
        unit.depth -= 1;
        unit.scope = outer;
        (Cond::all(sorted), body)
    }
}

pub fn defined(num: Num) -> Cond {
    Cond::compare(Comparison::AtMost, num, Num::Const(f64::INFINITY))
}
