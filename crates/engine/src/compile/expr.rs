//! Translates expressions.

use talplan_tal::*;

use super::Compiler;
use super::formula::{Source, defined};
use super::tables::Contents;
use super::unit::{Anchor, Binding, Unit, When};
use crate::code::{Call, Cond, Lookup, Num, Obj, Query, Table, View};

impl<'n> Compiler<'n> {
    pub(super) fn num(&mut self, unit: &mut Unit<'n>, expr: &'n Expr) -> Num {
        match expr {
            Expr::Number(number) => Num::Const(*number),
            Expr::Time(var) => match unit.scope.bindings[var.index()].clone() {
                Some(Binding::Time(when)) => {
                    unit.found.clock = true;
                    unit.tick(when)
                }
                _ => Num::Const(f64::NAN),
            },
            Expr::Object(term) => Num::Object(self.obj(unit, term)),
            Expr::NumberOf(term) => Num::NumberOf(self.obj(unit, term)),
            Expr::Fluent(atom) => self.aspect_of(unit, Aspect::Available, atom),
            Expr::Aspect(aspect, atom) => self.aspect_of(unit, *aspect, atom),
            Expr::Call(id, args) => self.num_call(unit, *id, args),
            Expr::Negate(inner) => subtract(Num::Const(0.0), self.num(unit, inner)),
            Expr::Abs(inner) => Num::Abs(Box::new(self.num(unit, inner))),
            Expr::Floor(inner) => Num::Floor(Box::new(self.num(unit, inner))),
            Expr::Binary(op, a, b) => Num::binary(*op, self.num(unit, a), self.num(unit, b)),
            Expr::If(test, a, b) => {
                choose(self.inner_cond(unit, test), self.num(unit, a), self.num(unit, b))
            }
            Expr::Aggregate(kind, vars, filter, of) => {
                let slots = unit.declare(vars);
                let query = Query::new(slots, self.inner_cond(unit, filter));
                Num::Aggregate(*kind, Box::new((query, self.num(unit, of))))
            }
            Expr::Distance(id, args) => self.in_graph(unit, *id, |this, unit, view| {
                Num::Distance(*id, view, this.objs(unit, args))
            }),
            Expr::Nearest { distance, args, to, wanted } => {
                self.in_graph(unit, *distance, |this, unit, view| {
                    let args = this.objs(unit, args);
                    let to = unit.declare(&[*to])[0];
                    let sorted = Cond::InSort(Obj::Slot(to), unit.sorts[to]);
                    let wanted = Cond::all([sorted, this.inner_cond(unit, wanted)]);
                    Num::Nearest(*distance, view, args, to, Box::new(wanted))
                })
            }
            Expr::At(time, inner) => match self.time(unit, time) {
                When::Computed(tick) => at(tick, unit.elsewhere(|unit| self.num(unit, inner))),
                when => unit.at(when, |unit| self.num(unit, inner)),
            },
            Expr::Committed(inner) => unit.at(When::Committed, |unit| self.num(unit, inner)),
            Expr::Ticks(inner) => match self.num(unit, inner) {
                Num::Const(time) => Num::Const(self.narrative.clock.ticks(time)),
                time => Num::Ticks(Box::new(time)),
            },
            Expr::Duration => {
                let ticks = unit.duration.clone();
                let ticks = ticks
                    .unwrap_or_else(|| subtract(unit.tick(When::At(Anchor::End, 0)), Num::Start));
                Num::binary(Arithmetic::Multiply, ticks, Num::Const(self.narrative.clock.tick()))
            }
            Expr::PlanEnd => {
                unit.found.timeline = true;
                Num::Const(f64::NAN)
            }
            Expr::TotalTime => {
                Num::binary(Arithmetic::Multiply, Num::End, Num::Const(self.narrative.clock.tick()))
            }
            Expr::Weight(of) => self.weight(unit, of),
        }
    }

    /// A formula within an expression. Under `goal(…)` it is read off what the goal fixes.
    fn inner_cond(&mut self, unit: &mut Unit<'n>, formula: &'n Formula) -> Cond {
        let outer = std::mem::replace(&mut unit.within_value, unit.when == When::Goal);
        let cond = self.cond(unit, formula);
        unit.within_value = outer;
        cond
    }

    fn aspect_of(&mut self, unit: &mut Unit<'n>, aspect: Aspect, atom: &'n Atom) -> Num {
        if self.program.table_of[atom.fluent.index()].is_some()
            && let Source::Tick(tick) = self.source(unit)
        {
            return at(tick, unit.elsewhere(|unit| self.aspect_of(unit, aspect, atom)));
        }
        let args = self.objs(unit, &atom.args);
        let value = self.aspect(unit, aspect, atom.fluent, &args);
        if matches!(aspect, Aspect::Available | Aspect::Init) {
            return value;
        }
        // The other aspects have defaults, but not outside the resource's sorts.
        let params = args.iter().zip(&self.narrative[atom.fluent].params);
        let sorted: Vec<_> = params.map(|(arg, &sort)| self.in_sort(unit, arg, sort)).collect();
        choose(Cond::all(sorted), value, Num::Const(f64::NAN))
    }

    /// A live table holds a resource's stock: what is available before loans are taken off.
    pub(super) fn aspect(
        &mut self,
        unit: &mut Unit<'n>,
        aspect: Aspect,
        fluent: FluentId,
        args: &[Obj],
    ) -> Num {
        let read = |table| Num::Fluent(Lookup { table, args: args.to_vec() });
        let live = self.program.table_of[fluent.index()];
        let (stock, view) = match (live, self.source(unit)) {
            (Some(table), Source::View(view)) => {
                let view = unit.supposed.number(view, fluent, &mut unit.found);
                (Table::Live(table, view), Some(view))
            }
            (Some(_), Source::Fixed(contents)) => (self.fixed_table(fluent, contents), None),
            _ => (self.fixed_table(fluent, Contents::Initial), None),
        };
        let tally = |aspect| match self.tally(fluent, aspect).zip(view) {
            Some((table, view)) => read(Table::Live(table, view)),
            None => Num::Const(0.0),
        };
        match aspect {
            Aspect::Available => subtract(
                subtract(read(stock), tally(Aspect::Borrowed)),
                tally(Aspect::BorrowedNonex),
            ),
            Aspect::Init => {
                subtract(read(stock), subtract(tally(Aspect::Produced), tally(Aspect::Consumed)))
            }
            Aspect::Minimum | Aspect::Maximum => {
                let (lower, upper) = bounds(self.narrative, self.narrative[fluent].range);
                let (contents, otherwise) = match aspect {
                    Aspect::Minimum => (Contents::Minimum, lower),
                    _ => (Contents::Maximum, upper),
                };
                let observed = read(self.fixed_table(fluent, contents));
                choose(defined(observed.clone()), observed, Num::Const(otherwise))
            }
            used => tally(used),
        }
    }

    fn num_call(&mut self, unit: &mut Unit<'n>, id: DefineId, terms: &'n [Term]) -> Num {
        let args = self.objs(unit, terms);
        let in_goal = unit.when == When::Goal && !self.defines[id.index()].recursive;
        if in_goal || self.should_inline(unit, id, &args) {
            let (sorted, value) = self.inline(unit, id, args, |this, unit, body| match body {
                DefineBody::Value(_, expr) => this.num(unit, expr),
                DefineBody::Formula(_) => Num::Const(f64::NAN),
            });
            return choose(sorted, value, Num::Const(f64::NAN));
        }
        match self.call_view(unit, id) {
            Ok(view) => Num::Call(Call { define: id, view, args }),
            Err(_) if unit.when == When::Goal => Num::Const(f64::NAN),
            Err(tick) => at(tick, unit.elsewhere(|unit| self.num_call(unit, id, terms))),
        }
    }

    /// Builds a question to a graph, in the view of the current time.
    fn in_graph(
        &mut self,
        unit: &mut Unit<'n>,
        id: DistanceId,
        ask: impl FnOnce(&mut Self, &mut Unit<'n>, View) -> Num,
    ) -> Num {
        let depends_on = self.graph_dependencies(&self.narrative[id]);
        let tick = match self.source(unit) {
            _ if self.is_constant(&depends_on) => return ask(self, unit, View::Here),
            Source::View(view) => {
                unit.found.inexact |= unit.supposed.touches(view, &depends_on);
                return ask(self, unit, view);
            }
            Source::Fixed(Contents::Goal) => return Num::Const(f64::NAN),
            Source::Fixed(_) => Num::Const(0.0),
            Source::Tick(tick) => tick,
        };
        at(tick, unit.elsewhere(|unit| ask(self, unit, View::Here)))
    }

    /// The change in the cost when `of` goes from its initial value to one more.
    fn weight(&mut self, unit: &mut Unit<'n>, of: &'n Expr) -> Num {
        let Some(metric) = &self.narrative.metric else {
            return Num::Const(f64::from(u8::from(*of == Expr::TotalTime)));
        };
        let wanted = match of {
            Expr::Fluent(atom) => Some((atom.fluent, self.objs(unit, &atom.args))),
            _ => None,
        };
        let outer = std::mem::replace(&mut unit.scope, super::unit::Scope::new(&metric.vars));
        let [before, after] = [0.0, 1.0].map(|more| {
            unit.at(When::At(Anchor::Zero, 0), |unit| {
                self.raised(unit, &metric.expr, &wanted, more)
            })
        });
        unit.scope = outer;
        if metric.maximize { subtract(before, after) } else { subtract(after, before) }
    }

    /// `expr` in the initial state, with `more` added to a ground fluent or else to the total time.
    fn raised(
        &mut self,
        unit: &mut Unit<'n>,
        expr: &'n Expr,
        wanted: &Option<(FluentId, Vec<Obj>)>,
        more: f64,
    ) -> Num {
        match (expr, wanted) {
            (Expr::TotalTime, _) => Num::Const(if wanted.is_none() { more } else { 0.0 }),
            (Expr::Negate(inner), _) => {
                subtract(Num::Const(0.0), self.raised(unit, inner, wanted, more))
            }
            (Expr::Binary(op, a, b), _) => Num::binary(
                *op,
                self.raised(unit, a, wanted, more),
                self.raised(unit, b, wanted, more),
            ),
            (Expr::Fluent(atom), _) => {
                let initial =
                    self.initial_value(atom).map_or_else(|| self.num(unit, expr), Num::Const);
                let Some((_, args)) = wanted.as_ref().filter(|w| w.0 == atom.fluent) else {
                    return initial;
                };
                let own = self.objs(unit, &atom.args);
                let pairs = own.into_iter().zip(args.iter().cloned());
                let is_wanted =
                    Cond::all(pairs.map(|(a, b)| self.same(unit, a, b)).collect::<Vec<_>>());
                Num::binary(
                    Arithmetic::Add,
                    initial,
                    choose(is_wanted, Num::Const(more), Num::Const(0.0)),
                )
            }
            _ => self.num(unit, expr),
        }
    }

    /// Of a fluent without parameters, so that most weights fold to constants.
    fn initial_value(&self, atom: &Atom) -> Option<f64> {
        match self.narrative[atom.fluent].initial.iter().next() {
            Some(([], Value::Number(number))) => Some(number),
            _ => None,
        }
    }
}

/// The least and the greatest value of a range.
pub fn bounds(narrative: &Narrative, range: Range) -> (f64, f64) {
    match range {
        Range::Bounded(sort) => match narrative[sort].kind {
            SortKind::Bounded { lower, upper, .. } => (lower, upper),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        },
        _ => (f64::NEG_INFINITY, f64::INFINITY),
    }
}

pub fn subtract(left: Num, right: Num) -> Num {
    match (left, right) {
        (Num::Const(a), Num::Const(b)) => Num::Const(Arithmetic::Subtract.apply(a, b)),
        (left, Num::Const(0.0)) => left,
        (left, right) => Num::binary(Arithmetic::Subtract, left, right),
    }
}

pub fn choose(test: Cond, then: Num, otherwise: Num) -> Num {
    match test {
        Cond::Const(true) => then,
        Cond::Const(false) => otherwise,
        test => Num::If(Box::new((test, then, otherwise))),
    }
}

fn at(tick: Num, inner: Num) -> Num {
    Num::At(Box::new((tick, inner)))
}
