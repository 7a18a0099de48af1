//! Translates expressions that span ticks, for the monitor.

use talplan_tal::*;

use super::Compiler;
use super::temporal::Tense;
use crate::code::{Num, Obj, Query, Slot};
use crate::monitor::pattern::{Amount, Pattern, Reading, common};
use crate::monitor::prop::{END, Operation, PLAN_END, Point, Rounding, START};

const UNDEFINED: Amount = Amount::Number(f64::NAN);

impl<'n> Compiler<'n> {
    pub(super) fn amount(&mut self, tense: &mut Tense<'n>, expr: &'n Expr) -> Amount {
        if self.is_plain(tense, expr.node()) {
            return self.state_amount(tense, expr);
        }
        let mut of = |inner| self.amount(tense, inner);
        let negated = |it| Amount::arithmetic(Arithmetic::Subtract, Amount::Number(0.0), it);
        match expr {
            Expr::Time(var) => tense.times.get(var).map_or(UNDEFINED, |&at| Amount::Time(at)),
            Expr::PlanEnd => Amount::Time(Point::of(PLAN_END)),
            Expr::Duration => {
                let [start, end] = [START, END].map(|var| Amount::Time(Point::of(var)));
                let ticks = Amount::arithmetic(Arithmetic::Subtract, end, start);
                Amount::arithmetic(
                    Arithmetic::Multiply,
                    ticks,
                    Amount::Number(self.narrative.clock.tick()),
                )
            }
            Expr::Negate(inner) => negated(of(inner)),
            Expr::Abs(inner) => {
                let inner = of(inner);
                Amount::arithmetic(Arithmetic::Max, inner.clone(), negated(inner))
            }
            Expr::Floor(inner) => Amount::Rounded(Rounding::Down, Box::new(of(inner))),
            Expr::Ticks(inner) => Amount::Rounded(Rounding::Ticks, Box::new(of(inner))),
            Expr::Binary(op, left, right) => Amount::arithmetic(*op, of(left), of(right)),
            Expr::If(when, then, otherwise) => {
                let both = Box::new([of(then), of(otherwise)]);
                Amount::If(Box::new(self.pattern(tense, when, true)), both)
            }
            Expr::At(time, inner) => self.amount_at(tense, time, inner),
            Expr::Aggregate(kind, vars, filter, each) => {
                self.aggregate(tense, *kind, vars, filter, each)
            }
            _ => self.applied_amount(tense, expr),
        }
    }

    pub(super) fn term_amount(&mut self, tense: &mut Tense<'n>, term: &'n Term) -> Amount {
        match term {
            Term::Value(expr) => self.amount(tense, expr),
            _ => Amount::State(Reading::new(Num::Object(self.obj(&mut tense.unit, term)), None)),
        }
    }

    fn state_amount(&mut self, tense: &mut Tense<'n>, expr: &'n Expr) -> Amount {
        match self.num(&mut tense.unit, expr) {
            Num::Const(number) => Amount::Number(number),
            num => Amount::State(Reading::new(num, self.point_of(tense, expr.node()))),
        }
    }

    fn amount_at(&mut self, tense: &mut Tense<'n>, time: &'n Expr, inner: &'n Expr) -> Amount {
        let tick = self.whole_amount(tense, time);
        if let Some(point) = tick.as_point() {
            return tense.at(point, |tense| self.amount(tense, inner));
        }
        let var = tense.fresh();
        tense.pins.push((var, tick.clone()));
        let value = tense.at(Point::of(var), |tense| self.amount(tense, inner));
        value.only_if(Pattern::defined(tick, true))
    }

    fn aggregate(
        &mut self,
        tense: &mut Tense<'n>,
        kind: Aggregate,
        vars: &[VarId],
        filter: &'n Formula,
        each: &'n Expr,
    ) -> Amount {
        let ((slots, _), pins) = (tense.declare(vars), tense.pins.len());
        let (filter, each) = (self.pattern(tense, filter, true), self.amount(tense, each));
        let value = match &each {
            Amount::Number(number) => Some(Reading::new(Num::Const(*number), None)),
            Amount::State(reading) => Some(reading.clone()),
            _ => None,
        };
        if let Some((filter, value)) = filter.as_state().zip(value)
            && let Some(at) = common(filter.at, value.at)
        {
            let query = Query::new(slots.iter().map(|it| it.0).collect(), filter.code);
            return Amount::State(Reading::new(
                Num::Aggregate(kind, Box::new((query, value.code))),
                at,
            ));
        }
        let (op, nothing) = match kind {
            Aggregate::Sum => (Arithmetic::Add, 0.0),
            Aggregate::Min => (Arithmetic::Min, f64::INFINITY),
            Aggregate::Max => (Arithmetic::Max, f64::NEG_INFINITY),
            Aggregate::ArgMin | Aggregate::ArgMax => {
                tense.refusal = Some("`$argmin` and `$argmax` can speak of only one tick");
                return UNDEFINED;
            }
        };
        let each = each.only_if(filter).or_else(nothing);
        folded(tense, pins, (Operation::Arithmetic(op), nothing), slots, each)
    }

    /// A fluent, a call or a distance, whose arguments or body name other ticks.
    fn applied_amount(&mut self, tense: &mut Tense<'n>, expr: &'n Expr) -> Amount {
        let (slots, parts) = self.stand_ins(tense, expr.node(), true);
        let pins = tense.pins.len();
        let value = match expr {
            Expr::Call(id, args) if self.defines[id.index()].spans_time => {
                let called = self.written_out(tense, *id, args, |this, tense, body| match body {
                    DefineBody::Value(_, expr) => Some(this.amount(tense, expr)),
                    DefineBody::Formula(_) => None,
                });
                let only_sorted = |(sorted, value): (_, Amount)| {
                    value.only_if(Pattern::State(Reading::new(sorted, None)))
                };
                called.map_or(UNDEFINED, only_sorted)
            }
            Expr::Nearest { wanted, .. } if !self.is_plain(tense, wanted.node()) => {
                tense.refusal = Some("a `#mindistfeature` can speak of only one tick");
                UNDEFINED
            }
            Expr::NumberOf(Term::Value(inner)) if !self.is_plain(tense, inner.node()) => {
                tense.refusal = Some("an object's number can be read only at the object's tick");
                UNDEFINED
            }
            _ => self.state_amount(tense, expr),
        };
        let value = value.only_if(Pattern::junction(true, parts));
        folded(tense, pins, (Operation::Else, f64::NAN), slots, value)
    }

    /// Gives a slot to each computed argument that has a tick of its own. Returns the slots, and
    /// for each the test, with this truth, that it holds the argument.
    pub(super) fn stand_ins(
        &mut self,
        tense: &mut Tense<'n>,
        node: Node<'n>,
        truth: bool,
    ) -> (Vec<(Slot, SortId)>, Vec<Pattern>) {
        let narrative = self.narrative;
        let sorts = |vars| crate::program::sorts_of(vars).collect::<Vec<_>>();
        let (args, sorts, spans): (&'n [Term], _, _) = match node {
            Node::Formula(Formula::Atom(atom))
            | Node::Expr(Expr::Fluent(atom) | Expr::Aspect(_, atom)) => {
                (&atom.args, narrative[atom.fluent].params.clone(), false)
            }
            Node::Formula(Formula::Call(id, args)) | Node::Expr(Expr::Call(id, args)) => {
                (args, sorts(&narrative[*id].vars), self.defines[id.index()].spans_time)
            }
            Node::Expr(Expr::Distance(id, args) | Expr::Nearest { distance: id, args, .. }) => {
                (args, sorts(&narrative[*id].vars), false)
            }
            _ => (&[], Vec::new(), false),
        };
        let (mut slots, mut tests) = (Vec::new(), Vec::new());
        for (arg, sort) in args.iter().zip(sorts) {
            if matches!(arg, Term::Value(_)) && (spans || !self.is_plain(tense, arg.node())) {
                tense.unit.stand_ins.retain(|known| !std::ptr::eq(known.0, arg));
                let value = self.term_amount(tense, arg);
                let slot = tense.unit.sorts.len();
                tense.unit.sorts.push(sort);
                tense.unit.stand_ins.push((arg, slot));
                let object = Amount::State(Reading::new(Num::Object(Obj::Slot(slot)), None));
                tests.push(Pattern::test(Comparison::Equal, truth, object, value));
                slots.push((slot, sort));
            }
        }
        (slots, tests)
    }
}

/// Combines `each` over all objects. `pins` is how many ticks were computed before it.
fn folded(
    tense: &mut Tense,
    pins: usize,
    (op, nothing): (Operation, f64),
    slots: Vec<(Slot, SortId)>,
    each: Amount,
) -> Amount {
    if tense.pins.len() > pins && !slots.is_empty() {
        tense.refusal = Some("the tick of a `value(τ, e)` cannot be computed anew for each object");
    }
    let fold = |each, (slot, sort)| Amount::Fold(op, nothing, slot, sort, Box::new(each));
    slots.into_iter().fold(each, fold)
}
