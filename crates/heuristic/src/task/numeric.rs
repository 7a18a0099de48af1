//! Ground arithmetic. NaN stands for undefined.

use std::hash::{Hash, Hasher};

use talplan_tal::{Arithmetic, Clock, TOLERANCE};

use super::NumberId;

/// By how much VAL lets a comparison miss.
const VAL_SLACK: f64 = 1e-4;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Constant(f64),
    Number(NumberId),
    /// The action's duration or, in the metric, the plan's total time.
    Elapsed,
    Ticks(Clock, Box<Expr>),
    Binary(Arithmetic, Box<[Expr; 2]>),
}

/// `constant + elapsed · Elapsed + Σ weight · number`, with the terms in order and none zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Linear {
    pub terms: Vec<(NumberId, f64)>,
    pub elapsed: f64,
    pub constant: f64,
}

/// `left >= right`, or `>` if strict; or the negation, which also holds where a side is undefined.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Inequality {
    pub left: Expr,
    pub right: Expr,
    pub strict: bool,
    pub negated: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Update {
    pub number: NumberId,
    /// Otherwise `amount` is added.
    pub assigns: bool,
    pub amount: Expr,
}

// Inequalities with an undefined constant are decided before they are used as keys.
impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Expr::Constant(value) => (value + 0.0).to_bits().hash(state),
            Expr::Number(number) => number.hash(state),
            Expr::Elapsed => {}
            Expr::Ticks(_, inner) => inner.hash(state),
            Expr::Binary(operation, sides) => (operation, sides).hash(state),
        }
    }
}

impl Expr {
    /// Folds constants, and whatever has an undefined part.
    pub fn binary(operation: Arithmetic, left: Expr, right: Expr) -> Expr {
        match (left.constant(), right.constant()) {
            (Some(left), Some(right)) => Expr::Constant(operation.apply(left, right)),
            _ if left.is_undefined() || right.is_undefined() => Expr::Constant(f64::NAN),
            _ => Expr::Binary(operation, Box::new([left, right])),
        }
    }

    pub fn negated(self) -> Expr {
        Expr::binary(Arithmetic::Subtract, Expr::Constant(0.0), self)
    }

    pub fn constant(&self) -> Option<f64> {
        match *self {
            Expr::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub fn is_undefined(&self) -> bool {
        self.constant().is_some_and(f64::is_nan)
    }

    #[inline]
    pub fn value(&self, numbers: &[f64], elapsed: f64) -> f64 {
        match self {
            Expr::Constant(value) => *value,
            Expr::Number(number) => numbers[number.index()],
            _ => self.computed_value(numbers, elapsed),
        }
    }

    fn computed_value(&self, numbers: &[f64], elapsed: f64) -> f64 {
        match self {
            Expr::Ticks(clock, time) => clock.ticks(time.value(numbers, elapsed)),
            Expr::Binary(operation, sides) => {
                operation.apply(sides[0].value(numbers, elapsed), sides[1].value(numbers, elapsed))
            }
            Expr::Elapsed => elapsed,
            Expr::Constant(_) | Expr::Number(_) => self.value(numbers, elapsed),
        }
    }

    /// Whether this expression, or one in it, passes the test.
    pub fn any(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        test(self)
            || match self {
                Expr::Ticks(_, inner) => inner.any(test),
                Expr::Binary(_, sides) => sides.iter().any(|side| side.any(test)),
                _ => false,
            }
    }

    pub fn for_each_number(&self, mut visit: impl FnMut(NumberId)) {
        self.any(&mut |part| {
            if let Expr::Number(number) = part {
                visit(*number);
            }
            false
        });
    }

    pub fn uses_elapsed(&self) -> bool {
        self.any(&mut |part| *part == Expr::Elapsed)
    }

    pub fn linear(&self) -> Option<Linear> {
        let mut sum = Linear::default();
        sum.add(self, 1.0)?;
        sum.terms.sort_by_key(|&(number, _)| number);
        sum.terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 += if same { next.1 } else { 0.0 };
            same
        });
        // A number that cancels out still decides whether the whole is defined.
        sum.terms.iter().all(|&(_, weight)| weight != 0.0 && weight.is_finite()).then_some(sum)
    }
}

impl Linear {
    fn add(&mut self, expr: &Expr, factor: f64) -> Option<()> {
        match expr {
            Expr::Constant(value) => self.constant += factor * value,
            Expr::Number(number) => self.terms.push((*number, factor)),
            Expr::Elapsed => self.elapsed += factor,
            Expr::Ticks(..) => return None,
            Expr::Binary(operation, sides) => match (operation, &**sides) {
                (Arithmetic::Add | Arithmetic::Subtract, [left, right]) => {
                    self.add(left, factor)?;
                    self.add(right, if *operation == Arithmetic::Add { factor } else { -factor })?;
                }
                (
                    Arithmetic::Multiply,
                    [Expr::Constant(by), other] | [other, Expr::Constant(by)],
                ) => {
                    self.add(other, factor * by)?;
                }
                (Arithmetic::Divide, [other, Expr::Constant(by)]) => {
                    self.add(other, factor / by)?
                }
                _ => return None,
            },
        }
        Some(())
    }

    pub fn weight(&self, number: NumberId) -> f64 {
        let found = self.terms.binary_search_by_key(&number, |&(number, _)| number);
        found.map_or(0.0, |position| self.terms[position].1)
    }
}

impl Inequality {
    /// With `lenient`, as VAL judges it.
    #[inline]
    pub fn holds(&self, numbers: &[f64], elapsed: f64, lenient: bool) -> bool {
        let (left, right) = (self.left.value(numbers, elapsed), self.right.value(numbers, elapsed));
        let reached = match (lenient, self.strict) {
            (true, _) => left + VAL_SLACK + TOLERANCE >= right,
            (false, true) => left - right > TOLERANCE,
            (false, false) => left + TOLERANCE >= right,
        };
        reached != self.negated
    }

    /// An expression that is positive where this holds with room to spare.
    pub fn margin(&self) -> Expr {
        let (high, low) =
            if self.negated { (&self.right, &self.left) } else { (&self.left, &self.right) };
        Expr::binary(Arithmetic::Subtract, high.clone(), low.clone())
    }

    /// Whether a margin of zero is too little.
    pub fn needs_room(&self) -> bool {
        self.strict != self.negated
    }

    pub fn for_each_number(&self, mut visit: impl FnMut(NumberId)) {
        self.left.for_each_number(&mut visit);
        self.right.for_each_number(visit);
    }

    pub fn uses_elapsed(&self) -> bool {
        self.left.uses_elapsed() || self.right.uses_elapsed()
    }
}
