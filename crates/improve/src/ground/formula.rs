//! Ground conditions and arithmetic.

use smallvec::SmallVec;
use talplan_tal::{Arithmetic, Clock, Comparison};

use super::variables::{Literal, Var};

#[derive(Clone, Debug)]
pub enum Test {
    Constant(bool),
    Literal(Literal),
    /// The left side stands in the relation to the right, or would if it were off by the slack.
    Compare(Comparison, Box<[Amount; 2]>, f64),
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
}

#[derive(Clone, Debug)]
pub enum Amount {
    Constant(f64),
    Var(Var),
    /// The action's duration or, in the metric, the total time.
    Elapsed,
    Ticks(Clock, Box<Amount>),
    Binary(Arithmetic, Box<[Amount; 2]>),
}

impl Test {
    pub fn holds(&self, values: &[f64], elapsed: f64) -> bool {
        match self {
            Test::Constant(truth) => *truth,
            Test::Literal(literal) => literal.holds(values),
            Test::Compare(relation, sides, slack) => {
                let [left, right] = [0, 1].map(|side| sides[side].value(values, elapsed));
                relation.holds(left, right) || (left - right).abs() < *slack
            }
            Test::Not(inner) => !inner.holds(values, elapsed),
            Test::All(parts) => parts.iter().all(|part| part.holds(values, elapsed)),
            Test::Any(parts) => parts.iter().any(|part| part.holds(values, elapsed)),
        }
    }

    pub fn for_each_var(&self, visit: &mut dyn FnMut(Var)) {
        match self {
            Test::Constant(_) => {}
            Test::Literal(literal) => visit(literal.var()),
            Test::Compare(_, sides, _) => sides.iter().for_each(|side| side.for_each_var(visit)),
            Test::Not(inner) => inner.for_each_var(visit),
            Test::All(parts) | Test::Any(parts) => parts.iter().for_each(|p| p.for_each_var(visit)),
        }
    }

    /// The numbers whose rise (true) or fall brings a comparison nearer to holding, or further
    /// from failing. `values` are left as they were.
    pub fn levers(&self, values: &mut [f64]) -> SmallVec<[(Var, bool); 4]> {
        let (gap, mut levers) = (self.shortfall(values), SmallVec::new());
        self.for_each_var(&mut |var| {
            let before = values[var.index()];
            values[var.index()] += 1e-3;
            let moved = self.shortfall(values);
            values[var.index()] = before;
            levers.extend((moved != gap).then_some((var, moved < gap)));
        });
        levers
    }

    fn shortfall(&self, values: &[f64]) -> f64 {
        match self {
            Test::Not(inner) => -inner.shortfall(values),
            Test::Compare(relation, sides, _) => {
                let excess = sides[0].value(values, 0.0) - sides[1].value(values, 0.0);
                match relation {
                    Comparison::Less | Comparison::AtMost => excess,
                    Comparison::Greater | Comparison::AtLeast => -excess,
                    Comparison::Equal => excess.abs(),
                    Comparison::Unequal => -excess.abs(),
                }
            }
            _ => 0.0,
        }
    }

    pub(super) fn for_each_conjunct(self, visit: &mut impl FnMut(Test)) {
        match self {
            Test::Constant(true) => {}
            Test::All(parts) => parts.into_iter().for_each(|part| part.for_each_conjunct(visit)),
            other => visit(other),
        }
    }

    pub(super) fn negated(self) -> Test {
        match self {
            Test::Constant(truth) => Test::Constant(!truth),
            Test::Literal(literal) => Test::Literal(literal.negated()),
            Test::Not(inner) => *inner,
            Test::All(parts) => Test::Any(parts.into_iter().map(Test::negated).collect()),
            Test::Any(parts) => Test::All(parts.into_iter().map(Test::negated).collect()),
            comparison => Test::Not(Box::new(comparison)),
        }
    }

    pub(super) fn junction(mut parts: Vec<Test>, conjunction: bool) -> Test {
        parts.retain(|part| !matches!(part, Test::Constant(truth) if *truth == conjunction));
        match parts.len() {
            _ if parts.iter().any(|part| matches!(part, Test::Constant(_))) => {
                Test::Constant(!conjunction)
            }
            0 => Test::Constant(conjunction),
            1 => parts.remove(0),
            _ if conjunction => Test::All(parts),
            _ => Test::Any(parts),
        }
    }
}

impl Amount {
    #[inline]
    pub fn value(&self, values: &[f64], elapsed: f64) -> f64 {
        match self {
            Amount::Constant(value) => *value,
            Amount::Var(var) => values[var.index()],
            _ => self.computed(values, elapsed),
        }
    }

    fn computed(&self, values: &[f64], elapsed: f64) -> f64 {
        match self {
            Amount::Ticks(clock, time) => clock.ticks(time.value(values, elapsed)),
            Amount::Binary(operation, sides) => {
                let [left, right] = &**sides;
                operation.apply(left.value(values, elapsed), right.value(values, elapsed))
            }
            Amount::Elapsed => elapsed,
            Amount::Constant(_) | Amount::Var(_) => self.value(values, elapsed),
        }
    }

    pub fn for_each_var(&self, visit: &mut dyn FnMut(Var)) {
        match self {
            Amount::Constant(_) | Amount::Elapsed => {}
            Amount::Var(var) => visit(*var),
            Amount::Ticks(_, inner) => inner.for_each_var(visit),
            Amount::Binary(_, sides) => sides.iter().for_each(|side| side.for_each_var(visit)),
        }
    }

    pub(super) fn negated(self) -> Amount {
        Amount::binary(Arithmetic::Subtract, Amount::Constant(0.0), self)
    }

    pub(super) fn binary(operation: Arithmetic, left: Amount, right: Amount) -> Amount {
        match (&left, &right) {
            (Amount::Constant(a), Amount::Constant(b)) => Amount::Constant(operation.apply(*a, *b)),
            _ => Amount::Binary(operation, Box::new([left, right])),
        }
    }
}
