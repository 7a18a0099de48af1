//! Comparisons that span ticks. Samples are filled in as they become known, and once all are, the
//! comparison is solved for the ticks in it.

use smallvec::SmallVec;
use talplan_tal::{Arithmetic, Comparison, MAX_TICK, TOLERANCE, Tick};

use super::progress::Rewriter;
use super::prop::*;

/// `constant + Σ slope × variable`. No slope is zero, and a number that is not finite has none.
#[derive(Clone, Default)]
struct Line {
    constant: f64,
    slopes: SmallVec<[(Var, f64); 2]>,
}

/// A term's values, each with when it has it.
type Cases = Vec<(Prop, Line)>;

impl Rewriter<'_> {
    pub(super) fn test(&mut self, test: &Test) -> Prop {
        let sides = test.sides.each_ref().map(|side| self.term(side));
        let numbers = sides.each_ref().map(Term::as_number);
        if let [Some(left), Some(right)] = numbers {
            return Prop::Const(test.comparison.holds(left, right) == test.truth);
        }
        if numbers.into_iter().flatten().any(f64::is_nan) {
            return Prop::Const(!test.truth);
        }
        let waiting = Prop::Test(Box::new(Test { sides, ..*test }));
        let (Prop::Test(test), false) = (&waiting, waiting.reads(|_| true)) else { return waiting };
        let mut ways = Vec::new();
        for (when, left, right) in self.pairs(&test.sides) {
            ways.push(Prop::junction(true, [when, self.solve(test.comparison, &left, &right)]));
        }
        let holds = Prop::junction(false, ways);
        if test.truth { holds } else { holds.negated() }
    }

    fn term(&mut self, term: &Term) -> Term {
        match term {
            Term::Number(_) => term.clone(),
            Term::Time(at) => Term::Time(self.point(*at)),
            Term::Sample(sample, at) => {
                let (known, value) = self.known(*sample, *at);
                choice(known, [Term::number(value), Term::Sample(*sample, self.point(*at))])
            }
            Term::Rounded(how, inner) => match self.term(inner) {
                Term::Number(bits) => Term::number(self.round(*how, f64::from_bits(bits))),
                inner => Term::Rounded(*how, Box::new(inner)),
            },
            Term::Binary(op, both) => {
                let [left, right] = both.each_ref().map(|it| self.term(it));
                match (*op, left.as_number(), right.as_number()) {
                    (Operation::Else, Some(first), _) if first.is_nan() => right,
                    (Operation::Else, Some(_), _) => left,
                    (Operation::Arithmetic(op), Some(a), Some(b)) => Term::number(op.apply(a, b)),
                    _ => Term::Binary(*op, Box::new([left, right])),
                }
            }
            Term::If(when, both) => {
                choice(self.rewrite(when), both.each_ref().map(|it| self.term(it)))
            }
        }
    }

    fn round(&self, how: Rounding, number: f64) -> f64 {
        match how {
            Rounding::Down => number.floor(),
            Rounding::Whole => number.round().clamp(-MAX_TICK as f64, MAX_TICK as f64),
            Rounding::Ticks => self.clock.ticks(number),
        }
    }

    fn cases(&mut self, term: &Term) -> Cases {
        let always = |line| vec![(Prop::Const(true), line)];
        match term {
            Term::Number(bits) => always(Line::constant(f64::from_bits(*bits))),
            Term::Time(at) => always(Line::of(*at)),
            Term::Sample(..) => unreachable!("a comparison is solved only once its samples are in"),
            Term::Rounded(how, inner) => {
                let mut cases = self.cases(inner);
                for (_, line) in &mut cases {
                    let keeps_slope = |slope: f64| slope.fract() == 0.0 && *how != Rounding::Ticks;
                    self.beyond_reach |= !line.slopes.iter().all(|it| keeps_slope(it.1));
                    line.constant = self.round(*how, line.constant);
                }
                cases
            }
            Term::If(when, both) => {
                let branches = [(**when).clone(), when.negated()].into_iter().zip(&**both);
                branches.flat_map(|(when, term)| restricted(&when, self.cases(term))).collect()
            }
            Term::Binary(op, both) => (self.pairs(both).into_iter())
                .flat_map(|(when, left, right)| restricted(&when, self.combine(*op, left, right)))
                .collect(),
        }
    }

    fn pairs(&mut self, [left, right]: &[Term; 2]) -> Vec<(Prop, Line, Line)> {
        let (mut pairs, rights) = (Vec::new(), self.cases(right));
        for (when, left) in self.cases(left) {
            let possible = restricted(&when, rights.clone()).into_iter();
            pairs.extend(possible.map(|(when, right)| (when, left.clone(), right)));
        }
        pairs
    }

    fn combine(&mut self, op: Operation, left: Line, right: Line) -> Cases {
        let (a, b) = (left.constant, right.constant);
        let line = match op {
            Operation::Else if a.is_nan() => right,
            Operation::Else => left,
            Operation::Arithmetic(op) => match op {
                _ if a.is_nan() || b.is_nan() => Line::constant(f64::NAN),
                Arithmetic::Add => left.plus(1.0, &right),
                Arithmetic::Subtract => left.plus(-1.0, &right),
                Arithmetic::Min | Arithmetic::Max => {
                    let how =
                        if op == Arithmetic::Min { Comparison::Less } else { Comparison::Greater };
                    let left_wins = self.solve(how, &left, &right);
                    return vec![(left_wins.negated(), right), (left_wins, left)];
                }
                _ if right.slopes.is_empty() => left.scaled(|it| op.apply(it, b)),
                Arithmetic::Multiply if left.slopes.is_empty() => right.scaled(|it| a * it),
                Arithmetic::Multiply | Arithmetic::Divide => {
                    self.beyond_reach = true;
                    left
                }
            },
        };
        vec![(Prop::Const(true), line)]
    }

    fn solve(&mut self, comparison: Comparison, left: &Line, right: &Line) -> Prop {
        let excess = left.clone().plus(-1.0, right);
        if excess.slopes.is_empty() {
            return Prop::Const(comparison.holds(left.constant, right.constant));
        }
        let [at_most, at_least] =
            [excess.clone(), excess.scaled(|it| -it)].map(|it| self.at_most_zero(&it));
        match comparison {
            Comparison::AtMost => at_most,
            Comparison::AtLeast => at_least,
            Comparison::Less => at_least.negated(),
            Comparison::Greater => at_most.negated(),
            Comparison::Equal => Prop::junction(true, [at_most, at_least]),
            Comparison::Unequal => Prop::junction(true, [at_most, at_least]).negated(),
        }
    }

    fn at_most_zero(&mut self, line: &Line) -> Prop {
        let (one, other, slope) = match line.slopes[..] {
            [(var, slope)] => (var, ZERO, slope),
            [(one, slope), (other, opposite)] if slope == -opposite => (one, other, slope),
            _ => {
                self.beyond_reach = true;
                return Prop::Const(false);
            }
        };
        let (early, late) = if slope > 0.0 { (one, other) } else { (other, one) };
        match ((TOLERANCE - line.constant) / slope.abs()).floor() {
            room if room.abs() > FARTHEST as f64 => Prop::Const(room > 0.0),
            room => self.order(Point::of(early), Point::of(late).plus(room as Tick)),
        }
    }
}

fn choice(when: Prop, [then, otherwise]: [Term; 2]) -> Term {
    match (when, otherwise) {
        (Prop::Const(true), _) => then,
        (Prop::Const(false), otherwise) => otherwise,
        (_, otherwise) if then == otherwise => then,
        (when, Term::If(or_when, both)) if both[0] == then => {
            choice(Prop::junction(false, [when, *or_when]), *both)
        }
        (when, otherwise) => Term::If(Box::new(when), Box::new([then, otherwise])),
    }
}

/// The cases that can arise under a condition.
fn restricted(condition: &Prop, mut cases: Cases) -> Cases {
    cases.retain_mut(|(when, _)| {
        *when = Prop::junction(true, [condition.clone(), when.clone()]);
        *when != Prop::Const(false)
    });
    cases
}

impl Line {
    fn constant(constant: f64) -> Line {
        Line { constant, ..Line::default() }
    }

    fn of(point: Point) -> Line {
        let slopes = (point.var != ZERO).then_some((point.var, 1.0)).into_iter().collect();
        Line { constant: point.offset as f64, slopes }
    }

    /// `self + factor × other`.
    fn plus(mut self, factor: f64, other: &Line) -> Line {
        for &(var, slope) in &other.slopes {
            match self.slopes.iter_mut().find(|own| own.0 == var) {
                Some(own) => own.1 += factor * slope,
                None => self.slopes.push((var, factor * slope)),
            }
        }
        self.constant += factor * other.constant;
        self.scaled(|it| it)
    }

    fn scaled(mut self, by: impl Fn(f64) -> f64) -> Line {
        self.constant = by(self.constant);
        self.slopes.retain(|(_, slope)| {
            *slope = by(*slope);
            *slope != 0.0 && self.constant.is_finite()
        });
        self
    }
}
