//! Translates the rules and conditions that need the monitor into its patterns.
//!
//! Whatever names no time is compiled as usual, into a question about one state. The rest is taken
//! apart, with each `#define` that spans ticks written out.

use rustc_hash::FxHashMap;
use talplan_source::Span;
use talplan_tal::*;

use super::unit::{Unit, When};
use super::{Compiler, spans_time};
use crate::code::{Cond, Num, Obj, Slot};
use crate::monitor::Leaf;
use crate::monitor::pattern::{Amount, Clause, Pattern, Reading, Ticks};
use crate::monitor::prop::{END, FIRST_FREE, FOREVER, Point, Rounding, START, Var};
use crate::refusal::Cause;

/// The state of translating one statement.
pub struct Tense<'n> {
    pub unit: Unit<'n>,
    pub times: FxHashMap<VarId, Point>,
    pub now: Point,
    pub vars: usize,
    /// Ticks that the expressions in hand compute, each of which needs a variable.
    pub pins: Vec<(Var, Amount)>,
    /// Why the statement cannot be monitored, if it cannot.
    pub refusal: Option<&'static str>,
}

impl<'n> Tense<'n> {
    fn new(vars: &'n [Variable], arity: usize) -> Self {
        let (unit, now) = (Unit::new(vars, arity, When::Here), Point::of(START));
        let (times, pins) = Default::default();
        Tense { unit, times, now, vars: FIRST_FREE, pins, refusal: None }
    }

    pub fn fresh(&mut self) -> Var {
        self.vars += 1;
        self.vars - 1
    }

    pub fn at<T>(&mut self, now: Point, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.now, now);
        let result = body(self);
        self.now = outer;
        result
    }

    /// Gives each object variable a slot, and each time variable a number.
    pub fn declare(&mut self, vars: &[VarId]) -> (Vec<(Slot, SortId)>, Vec<Var>) {
        let (mut slots, mut times) = (Vec::new(), Vec::new());
        for &var in vars {
            match self.unit.scope.vars[var.index()].sort {
                VarSort::Object(sort) => slots.push((self.unit.declare(&[var])[0], sort)),
                VarSort::Time => {
                    times.push(self.fresh());
                    self.times.insert(var, Point::of(self.vars - 1));
                }
            }
        }
        (slots, times)
    }
}

impl<'n> Compiler<'n> {
    pub(super) fn monitor_rule(&mut self, index: usize, free: &[VarId], formula: &'n Formula) {
        let rule = &self.narrative.rules[index];
        let mut tense = Tense::new(&rule.vars, 0);
        let (slots, mut times) = tense.declare(free);
        let is_object = |var: &&VarId| rule.vars[var.index()].sort != VarSort::Time;
        let named = free.iter().filter(is_object).zip(&slots).map(|(&var, it)| (var, it.0, it.1));
        let named = named.collect();
        if times.is_empty() {
            times.push(tense.fresh());
        }
        tense.now = Point::of(times[0]);
        let mut body = self.pattern(&mut tense, formula, true);
        times.retain(|&var| body.names(var));
        let pattern = quantified(true, slots, times, body);
        self.add_clause(tense, Cause::Rule(index), rule.span, formula, pattern, named);
    }

    /// A condition of an operator at its start, or else at some ticks. Returns its clause.
    pub(super) fn monitor_condition(
        &mut self,
        operator: &'n Operator,
        (cause, span): (Cause, Span),
        formula: &'n Formula,
        ticks: Option<(&'n Expr, &'n Expr)>,
    ) -> usize {
        let mut tense = Tense::new(&operator.vars, operator.arity);
        tense.times.extend([(operator.start, Point::of(START)), (operator.end, Point::of(END))]);
        let pattern = pinning(&mut tense, |tense| match ticks {
            None => self.pattern(tense, formula, true),
            Some((from, to)) if std::ptr::eq(from, to) => self.at_tick(tense, from, formula, true),
            Some((from, to)) => self.during(tense, (from, to), formula, true),
        });
        let used = (0..operator.arity).filter(|&slot| pattern.uses(slot));
        let named = used.map(|slot| (VarId::new(slot), slot, tense.unit.sorts[slot])).collect();
        self.add_clause(tense, cause, span, formula, pattern, named);
        self.program.clauses.len() - 1
    }

    fn add_clause(
        &mut self,
        Tense { mut unit, vars, refusal, .. }: Tense<'n>,
        cause: Cause,
        span: Span,
        formula: &'n Formula,
        mut pattern: Pattern,
        named: Vec<(VarId, Slot, SortId)>,
    ) {
        pattern.for_each_leaf(&mut |leaf| {
            if let Leaf::Code(mut code, slots) = leaf {
                code.reborrow().collect_slots(slots);
                self.plan_piece(&mut unit, code);
            }
        });
        self.note_needs(&unit);
        let hides_time = unit.found.clock || unit.found.timeline;
        let hidden = "time cannot be followed into `goal(…)`, `$committed(…)` or a `#distfeature`";
        if let Some(reason) = refusal.or(hides_time.then_some(hidden)) {
            self.refuse(span, reason);
        }
        let read = self.narrative.dependencies(formula).fluents;
        let timed = self.narrative.timed.iter().any(|change| read.contains(&change.fluent));
        let mut leads = vec![0, 1];
        for (id, operator) in (0..).map(OperatorId).zip(&self.narrative.operators) {
            let length = self.constant_length(operator);
            leads.extend(length.filter(|_| cause.operator() == Some(id)));
            let effects = operator.effects.iter().filter(|it| read.contains(&it.target.fluent));
            for (var, offset) in effects.filter_map(|effect| effect.from.as_offset()) {
                leads.extend(if var == operator.end {
                    length.map(|it| it + offset)
                } else {
                    Some(offset)
                });
            }
        }
        leads.sort_unstable();
        leads.dedup();
        self.program.clauses.push(Clause { cause, span, pattern, vars, named, timed, leads });
    }

    fn constant_length(&mut self, operator: &'n Operator) -> Option<Tick> {
        let Duration::Fixed(length) = &operator.duration else { return None };
        match self.num(&mut Unit::new(&operator.vars, operator.arity, When::Here), length) {
            Num::Const(ticks) if (0.0..=MAX_TICK as f64).contains(&ticks) => {
                Some(ticks.round() as Tick)
            }
            _ => None,
        }
    }

    /// Whether this speaks only of the current state and the initial one.
    pub(super) fn is_plain(&self, tense: &Tense, node: Node) -> bool {
        let is_time = |var: &VarId| tense.unit.scope.vars[var.index()].sort == VarSort::Time;
        !spans_time(node, None)
            && !node.any(|part| match part {
                Node::Expr(Expr::Duration) => true,
                Node::Formula(Formula::Call(id, _)) | Node::Expr(Expr::Call(id, _)) => {
                    self.defines[id.index()].spans_time
                }
                _ => part.binders().iter().any(is_time),
            })
    }

    /// The point at which to read something plain, unless it is the same in all states.
    pub(super) fn point_of(&self, tense: &Tense, node: Node<'n>) -> Option<Point> {
        let depends_on = self.narrative.dependencies(node);
        let varies = node.reads_current_tick() && !self.is_constant(&depends_on);
        (varies || depends_on.committed).then_some(tense.now)
    }

    pub(super) fn pattern(
        &mut self,
        tense: &mut Tense<'n>,
        formula: &'n Formula,
        truth: bool,
    ) -> Pattern {
        pinning(tense, |tense| {
            let mut junction = |parts: &[(&'n Formula, bool)], all: bool| {
                Pattern::junction(
                    all,
                    parts.iter().map(|&(it, sign)| self.pattern(tense, it, sign)),
                )
            };
            let each =
                |parts: &'n [Formula]| parts.iter().map(|it| (it, truth)).collect::<Vec<_>>();
            match formula {
                Formula::Not(inner) => self.pattern(tense, inner, !truth),
                Formula::And(parts) => junction(&each(parts), truth),
                Formula::Or(parts) => junction(&each(parts), !truth),
                Formula::Imply(a, b) => junction(&[(a, !truth), (b, truth)], !truth),
                Formula::Iff(a, b) => {
                    let ways =
                        [true, false].map(|it| junction(&[(a, !it), (b, it == truth)], false));
                    Pattern::junction(true, ways)
                }
                _ if self.is_plain(tense, formula.node()) => self.state(tense, formula, truth),
                _ => self.timed_pattern(tense, formula, truth),
            }
        })
    }

    fn state(&mut self, tense: &mut Tense<'n>, formula: &'n Formula, truth: bool) -> Pattern {
        let cond = self.signed(&mut tense.unit, formula, truth);
        Pattern::State(Reading::new(cond, self.point_of(tense, formula.node())))
    }

    fn timed_pattern(
        &mut self,
        tense: &mut Tense<'n>,
        formula: &'n Formula,
        truth: bool,
    ) -> Pattern {
        match formula {
            Formula::Forall(vars, body) | Formula::Exists(vars, body) => {
                let (slots, times) = tense.declare(vars);
                let all = matches!(formula, Formula::Forall(..)) == truth;
                quantified(all, slots, times, self.pattern(tense, body, truth))
            }
            Formula::At(time, body) => self.at_tick(tense, time, body, truth),
            Formula::During(from, to, body) => self.during(tense, (from, to), body, truth),
            Formula::Compare(comparison, left, right) => Pattern::test(
                *comparison,
                truth,
                self.amount(tense, left),
                self.amount(tense, right),
            ),
            Formula::Defined(expr) => Pattern::defined(self.amount(tense, expr), truth),
            Formula::Same(left, right) => {
                let (left, right) = (self.term_amount(tense, left), self.term_amount(tense, right));
                Pattern::test(Comparison::Equal, truth, left, right)
            }
            _ => {
                let (slots, mut parts) = self.stand_ins(tense, formula.node(), truth);
                parts.push(match formula {
                    Formula::Call(id, args) if self.defines[id.index()].spans_time => {
                        self.called_pattern(tense, *id, args, truth)
                    }
                    _ => self.state(tense, formula, truth),
                });
                Pattern::each(!truth, slots, Pattern::junction(truth, parts))
            }
        }
    }

    fn at_tick(
        &mut self,
        tense: &mut Tense<'n>,
        time: &'n Expr,
        body: &'n Formula,
        truth: bool,
    ) -> Pattern {
        // The last state lasts for ever, so there is no need to find out when it begins. What was
        // produced or consumed then is all that does not last.
        let has_flows = self.program.live.iter().any(|table| table.tally == Some(Aspect::Produced));
        if *time == Expr::PlanEnd && !has_flows && self.is_plain(tense, body.node()) {
            return tense.at(Point::date(FOREVER), |tense| self.pattern(tense, body, truth));
        }
        let tick = self.whole_amount(tense, time);
        if let Some(point) = tick.as_point() {
            return tense.at(point, |tense| self.pattern(tense, body, truth));
        }
        let var = tense.fresh();
        let body = tense.at(Point::of(var), |tense| self.pattern(tense, body, truth));
        Pattern::over(Ticks { all: !truth, var, range: vec![is_at(var, tick)] }, body)
    }

    fn during(
        &mut self,
        tense: &mut Tense<'n>,
        (from, to): (&'n Expr, &'n Expr),
        body: &'n Formula,
        truth: bool,
    ) -> Pattern {
        let (from, to) = (self.whole_amount(tense, from), self.whole_amount(tense, to));
        let mut parts = Vec::from([&from, &to].map(|end| Pattern::defined(end.clone(), truth)));
        let var = tense.fresh();
        let tick = || Amount::Time(Point::of(var));
        let range = [(from, tick()), (tick(), to)]
            .map(|(a, b)| Pattern::test(Comparison::AtMost, true, a, b));
        let body = tense.at(Point::of(var), |tense| self.pattern(tense, body, truth));
        parts.push(Pattern::over(Ticks { all: truth, var, range: range.into() }, body));
        Pattern::junction(truth, parts)
    }

    pub(super) fn whole_amount(&mut self, tense: &mut Tense<'n>, time: &'n Expr) -> Amount {
        match self.amount(tense, time) {
            point if point.as_point().is_some() => point,
            other => Amount::Rounded(Rounding::Whole, Box::new(other)),
        }
    }

    fn called_pattern(
        &mut self,
        tense: &mut Tense<'n>,
        id: DefineId,
        args: &'n [Term],
        truth: bool,
    ) -> Pattern {
        let called = self.written_out(tense, id, args, |this, tense, body| match body {
            DefineBody::Formula(formula) => Some(this.pattern(tense, formula, truth)),
            DefineBody::Value(..) => None,
        });
        let Some((sorted, body)) = called else { return Pattern::Junction(true, Vec::new()) };
        let sorted = Pattern::State(Reading::new(sorted.signed(truth), None));
        Pattern::junction(truth, [sorted, body])
    }

    /// Translates a `#define`'s body in place. Also gives the test that the arguments fit.
    pub(super) fn written_out<T>(
        &mut self,
        tense: &mut Tense<'n>,
        id: DefineId,
        args: &'n [Term],
        translate: impl FnOnce(&mut Self, &mut Tense<'n>, &'n DefineBody) -> Option<T>,
    ) -> Option<(Cond, T)> {
        if self.defines[id.index()].recursive {
            tense.refusal = Some("a recursive `#define` can speak only of its own tick");
            return None;
        }
        let args: Vec<Obj> = self.objs(&mut tense.unit, args);
        let own = FxHashMap::from_iter([(self.narrative[id].time, tense.now)]);
        let times = std::mem::replace(&mut tense.times, own);
        let mut unit = std::mem::replace(&mut tense.unit, Unit::new(&[], 0, When::Here));
        let (sorted, body) = self.inline(&mut unit, id, args, |this, unit, body| {
            std::mem::swap(unit, &mut tense.unit);
            let body = translate(this, tense, body);
            std::mem::swap(unit, &mut tense.unit);
            body
        });
        (tense.unit, tense.times) = (unit, times);
        Some((sorted, body?))
    }
}

fn quantified(all: bool, slots: Vec<(Slot, SortId)>, times: Vec<Var>, body: Pattern) -> Pattern {
    let over = |body, var| Pattern::over(Ticks { all, var, range: Vec::new() }, body);
    times.into_iter().rev().fold(Pattern::each(all, slots, body), over)
}

fn is_at(var: Var, tick: Amount) -> Pattern {
    Pattern::test(Comparison::Equal, true, Amount::Time(Point::of(var)), tick)
}

/// Translates a formula, and binds the ticks that its expressions compute.
fn pinning<'n>(
    tense: &mut Tense<'n>,
    translate: impl FnOnce(&mut Tense<'n>) -> Pattern,
) -> Pattern {
    let outer = tense.pins.len();
    let body = translate(tense);
    tense.pins.drain(outer..).rev().fold(body, |body, (var, tick)| {
        // An undefined tick is never read, but the variable must have a value.
        let defined = Amount::Binary(
            crate::monitor::prop::Operation::Else,
            Box::new([tick, Amount::Time(tense.now)]),
        );
        Pattern::over(Ticks { all: false, var, range: vec![is_at(var, defined)] }, body)
    })
}
