//! Puts objects into a pattern. What no action can change is decided on the spot, and each other
//! question about a state becomes a sample.

use talplan_tal::SortId;

use super::pattern::{Amount, Pattern, Reading, Ticks};
use super::prop::*;
use crate::code::{Cond, Layer, Num, Slot};
use crate::eval::Evaluator;
use crate::tuples::Tuple;

/// A ground question about one state.
pub enum Sample<'p> {
    Truth(&'p Reading<Cond>, Tuple),
    Number(&'p Reading<Num>, Tuple),
    /// Whether some fluent has just got a new value. The monitor answers this itself, and if it is
    /// asked at all it is the last sample.
    Changed,
}

/// Takes the objects from the evaluator's slots.
pub struct Grounder<'e, 'p> {
    eval: &'e mut Evaluator<'p>,
    samples: Vec<Sample<'p>>,
}

impl Sample<'_> {
    pub fn read(&self, eval: &mut Evaluator) -> f64 {
        let mut bind = |slots: &[Slot], objects: &Tuple| {
            slots.iter().zip(objects).for_each(|(&slot, &object)| eval.bind(slot, object));
        };
        match self {
            Sample::Truth(reading, objects) => {
                bind(&reading.slots, objects);
                f64::from(eval.holds(&reading.code))
            }
            Sample::Number(reading, objects) => {
                bind(&reading.slots, objects);
                eval.number(&reading.code)
            }
            Sample::Changed => 0.0,
        }
    }
}

impl<'p> Grounder<'_, 'p> {
    pub fn ground(eval: &mut Evaluator<'p>, pattern: &'p Pattern) -> (Prop, Vec<Sample<'p>>) {
        eval.begin(&[], Layer::Now);
        let mut grounder = Grounder { eval, samples: Vec::new() };
        let prop = grounder.prop(pattern);
        (grounder.binding_plan_end(prop), grounder.samples)
    }

    /// `$end` is a tick that brings a change, and after which none does. Tick 0 counts as one.
    fn binding_plan_end(&mut self, prop: Prop) -> Prop {
        let names_it = prop.any(&mut |part| match part {
            Prop::Order(a, b) => a.var == PLAN_END || b.var == PLAN_END,
            Prop::Holds(_, at, _) => at.var == PLAN_END,
            Prop::Test(test) => test.has_term(
                |it| matches!(it, Term::Time(at) | Term::Sample(_, at) if at.var == PLAN_END),
            ),
            _ => false,
        });
        if !names_it {
            return prop;
        }
        let changed = self.add(Sample::Changed);
        let (end, later) = (Point::of(PLAN_END), Point::of(AFTER_PLAN_END));
        let quiet =
            Prop::junction(false, [Prop::order(later, end), Prop::Holds(changed, later, false)]);
        let parts = [
            Prop::order(Point::date(0), end),
            Prop::Holds(changed, end, true),
            Prop::over(true, AFTER_PLAN_END, None, quiet),
            prop,
        ];
        Prop::over(false, PLAN_END, None, Prop::junction(true, parts))
    }

    fn add(&mut self, sample: Sample<'p>) -> usize {
        self.samples.push(sample);
        self.samples.len() - 1
    }

    fn objects(&self, slots: &[Slot]) -> Tuple {
        slots.iter().map(|&slot| self.eval.slot(slot)).collect()
    }

    fn prop(&mut self, pattern: &'p Pattern) -> Prop {
        let known = self.samples.len();
        let prop = match pattern {
            _ if self.eval.must_halt() => Prop::Const(true),
            Pattern::State(reading) => match reading.at {
                None => Prop::Const(self.eval.holds(&reading.code)),
                Some(at) => Prop::Holds(
                    self.add(Sample::Truth(reading, self.objects(&reading.slots))),
                    at,
                    true,
                ),
            },
            Pattern::Order(early, late) => Prop::order(*early, *late),
            Pattern::Test(comparison, truth, sides) => Prop::Test(Box::new(Test {
                comparison: *comparison,
                truth: *truth,
                absolute: Amount::is_absolute(sides),
                sides: self.terms(sides),
            })),
            Pattern::Junction(all, parts) => {
                Prop::junction(*all, parts.iter().map(|part| self.prop(part)))
            }
            Pattern::Each(all, slot, sort, body) => {
                Prop::junction(*all, self.for_members(*slot, *sort, |this| this.prop(body)))
            }
            Pattern::Over(ticks, body) => self.over(ticks, body),
        };
        if matches!(prop, Prop::Const(_)) {
            self.samples.truncate(known);
        }
        prop
    }

    fn over(&mut self, &Ticks { all, var, ref range }: &'p Ticks, body: &'p Pattern) -> Prop {
        let within = match range[..] {
            [] => Prop::order(Point::date(0), Point::of(var)),
            _ => Prop::junction(true, range.iter().map(|part| self.prop(part))),
        };
        let guard = if all { within.negated() } else { within };
        Prop::over(all, var, None, Prop::junction(!all, [guard, self.prop(body)]))
    }

    fn for_members<T>(
        &mut self,
        slot: Slot,
        sort: SortId,
        mut ground: impl FnMut(&mut Self) -> T,
    ) -> impl Iterator<Item = T> {
        self.eval.program.narrative[sort].members.iter().map(move |&object| {
            self.eval.bind(slot, object);
            ground(self)
        })
    }

    fn terms(&mut self, both: &'p [Amount; 2]) -> [Term; 2] {
        both.each_ref().map(|amount| self.term(amount))
    }

    fn term(&mut self, amount: &'p Amount) -> Term {
        match amount {
            Amount::Number(number) => Term::number(*number),
            Amount::Time(at) => Term::Time(*at),
            Amount::State(reading) => match reading.at {
                None => Term::number(self.eval.number(&reading.code)),
                Some(at) => Term::Sample(
                    self.add(Sample::Number(reading, self.objects(&reading.slots))),
                    at,
                ),
            },
            Amount::Rounded(how, inner) => Term::Rounded(*how, Box::new(self.term(inner))),
            Amount::Binary(op, both) => Term::Binary(*op, Box::new(self.terms(both))),
            Amount::If(when, both) => match self.prop(when) {
                Prop::Const(truth) => self.term(&both[usize::from(!truth)]),
                when => Term::If(Box::new(when), Box::new(self.terms(both))),
            },
            Amount::Fold(op, nothing, slot, sort, each) => {
                let terms = self.for_members(*slot, *sort, |this| this.term(each)).collect();
                balanced(*op, terms).unwrap_or(Term::number(*nothing))
            }
        }
    }
}

/// Combines terms in a tree of little depth.
fn balanced(op: Operation, mut terms: Vec<Term>) -> Option<Term> {
    if terms.len() <= 1 {
        return terms.pop();
    }
    let right = terms.split_off(terms.len() / 2);
    Some(Term::Binary(op, Box::new([balanced(op, terms)?, balanced(op, right)?])))
}
