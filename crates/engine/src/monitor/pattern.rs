//! A rule or a condition as the compiler hands it to the monitor: quantifiers and comparisons of
//! ticks, around compiled questions about one state.
//!
//! The constructors keep object quantifiers inside those questions wherever they can, since a join
//! is cheap, and otherwise move them outwards, since each object then gets its own obligation.

use talplan_source::Span;
use talplan_tal::{Arithmetic, Comparison, SortId, Tick, VarId};

use super::prop::{END, Operation, Point, Rounding, START, Var, ZERO};
use crate::code::{Cond, Num, Slot};
use crate::refusal::Cause;

/// A rule, or a condition of an operator, that needs the monitor.
pub struct Clause {
    pub cause: Cause,
    pub span: Span,
    pub pattern: Pattern,
    /// How many time variables there are.
    pub vars: usize,
    /// A rule's free variables, or the operator's parameters that the condition uses.
    pub named: Vec<(VarId, Slot, SortId)>,
    /// A timed change bears on it, so the plan alone does not tell how it will turn out.
    pub timed: bool,
    /// How long before a date an action may have to start in order to bear on it, in order.
    pub leads: Vec<Tick>,
}

/// A question about the state at a point, or about no state.
#[derive(Clone)]
pub struct Reading<Code> {
    pub code: Code,
    pub at: Option<Point>,
    /// The slots that the code uses. Set when it is planned.
    pub slots: Vec<Slot>,
}

#[derive(Clone)]
pub enum Pattern {
    State(Reading<Cond>),
    /// The first is no later than the second.
    Order(Point, Point),
    /// The comparison has this truth.
    Test(Comparison, bool, Box<[Amount; 2]>),
    /// All of these, or else any. The quantifiers below are told apart in the same way.
    Junction(bool, Vec<Pattern>),
    Each(bool, Slot, SortId, Box<Pattern>),
    Over(Ticks, Box<Pattern>),
}

/// A quantifier over time.
#[derive(Clone)]
pub struct Ticks {
    pub all: bool,
    pub var: Var,
    /// It ranges over the ticks that satisfy all of these; if there are none, from 0 on.
    pub range: Vec<Pattern>,
}

#[derive(Clone)]
pub enum Amount {
    Number(f64),
    Time(Point),
    State(Reading<Num>),
    Rounded(Rounding, Box<Amount>),
    Binary(Operation, Box<[Amount; 2]>),
    If(Box<Pattern>, Box<[Amount; 2]>),
    /// Combines the amounts for all members of a sort, and gives the number if there are none.
    Fold(Operation, f64, Slot, SortId, Box<Amount>),
}

impl<Code> Reading<Code> {
    pub fn new(code: Code, at: Option<Point>) -> Self {
        Reading { code, at, slots: Vec::new() }
    }
}

/// The point of two readings taken together, if they can be.
pub fn common(one: Option<Point>, other: Option<Point>) -> Option<Option<Point>> {
    (one.is_none() || other.is_none() || one == other).then_some(one.or(other))
}

impl Pattern {
    pub fn junction(all: bool, parts: impl IntoIterator<Item = Pattern>) -> Pattern {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Pattern::Junction(kind, inner) if kind == all => flat.extend(inner),
                other => flat.push(other),
            }
        }
        // What no action can change comes first, to spare grounding the rest.
        flat.sort_by_key(|part| !matches!(part, Pattern::State(Reading { at: None, .. })));
        if flat.len() == 1 { flat.remove(0) } else { Pattern::Junction(all, flat) }
    }

    pub fn over(ticks: Ticks, body: Pattern) -> Pattern {
        match body {
            Pattern::Each(all, slot, sort, inner) if all == ticks.all => {
                Pattern::Each(all, slot, sort, Box::new(Pattern::over(ticks, *inner)))
            }
            Pattern::Junction(true, parts) if ticks.all => Pattern::junction(
                true,
                parts.into_iter().map(|it| Pattern::over(ticks.clone(), it)),
            ),
            body => Pattern::Over(ticks, Box::new(body)),
        }
    }

    pub fn each(all: bool, mut slots: Vec<(Slot, SortId)>, mut body: Pattern) -> Pattern {
        slots.retain(|&(slot, _)| body.absorbing(all, slot).map(|new| body = new).is_none());
        let enclose = |body, (slot, sort)| Pattern::Each(all, slot, sort, Box::new(body));
        slots.into_iter().rev().fold(body, enclose)
    }

    /// This under an object quantifier, if one question about a state can take the quantifier in.
    fn absorbing(&self, all: bool, slot: Slot) -> Option<Pattern> {
        let (inside, mut outside) = match self {
            Pattern::Junction(kind, parts) if *kind != all => {
                parts.iter().cloned().partition(|part| part.uses(slot))
            }
            single => (vec![single.clone()], Vec::new()),
        };
        let Reading { code, at, .. } = Pattern::Junction(!all, inside).as_state()?;
        let code = Cond::exists(vec![slot], code.signed(!all)).signed(!all);
        outside.push(Pattern::State(Reading::new(code, at)));
        Some(Pattern::junction(!all, outside))
    }

    /// The whole as one question, if it speaks of one state.
    pub fn as_state(&self) -> Option<Reading<Cond>> {
        match self {
            Pattern::State(reading) => Some(reading.clone()),
            Pattern::Junction(all, parts) => {
                let parts: Vec<_> = parts.iter().map(Pattern::as_state).collect::<Option<_>>()?;
                let at = parts.iter().try_fold(None, |at, part| common(at, part.at))?;
                let codes = parts.into_iter().map(|part| part.code);
                Some(Reading::new(if *all { Cond::all(codes) } else { Cond::any(codes) }, at))
            }
            _ => None,
        }
    }

    /// A comparison, which is one of two ticks if it can be.
    pub fn test(comparison: Comparison, truth: bool, left: Amount, right: Amount) -> Pattern {
        let (Some(a), Some(b)) = (left.as_point(), right.as_point()) else {
            return Pattern::Test(comparison, truth, Box::new([left, right]));
        };
        let (at_most, less) = (Pattern::Order, |a: Point, b| Pattern::Order(a.plus(1), b));
        match if truth { comparison } else { comparison.opposite() } {
            Comparison::AtMost => at_most(a, b),
            Comparison::AtLeast => at_most(b, a),
            Comparison::Less => less(a, b),
            Comparison::Greater => less(b, a),
            Comparison::Equal => Pattern::Junction(true, vec![at_most(a, b), at_most(b, a)]),
            Comparison::Unequal => Pattern::Junction(false, vec![less(a, b), less(b, a)]),
        }
    }

    pub fn defined(amount: Amount, truth: bool) -> Pattern {
        match amount.as_point() {
            Some(_) => Pattern::Junction(truth, Vec::new()),
            None => Pattern::test(Comparison::AtMost, truth, amount, Amount::Number(f64::INFINITY)),
        }
    }

    /// Whether a condition asks nothing of the ticks before its action and names no date. If so,
    /// there is nothing to keep track of until the action starts.
    pub fn looks_only_ahead(&self) -> bool {
        self.stays_after(&[START, END])
    }

    /// `later` are the variables that are known to be no earlier than the start.
    fn stays_after(&self, later: &[Var]) -> bool {
        match self {
            Pattern::State(reading) => is_later(reading.at, later),
            Pattern::Order(a, b) => a.var != ZERO && b.var != ZERO,
            Pattern::Test(_, _, sides) => {
                !Amount::is_absolute(sides) && sides.iter().all(|side| side.stays_after(later))
            }
            Pattern::Junction(_, parts) => parts.iter().all(|part| part.stays_after(later)),
            Pattern::Each(.., body) => body.stays_after(later),
            Pattern::Over(Ticks { all, var, range }, body) => {
                let is_bounded = range.iter().any(|part| part.bounds(*var, true, later))
                    || body.bounds(*var, !all, later);
                let later = [later, &[*var]].concat();
                is_bounded && range.iter().chain([&**body]).all(|part| part.stays_after(&later))
            }
        }
    }

    /// Whether this can have `truth` only with `var` no earlier than one of `later`.
    fn bounds(&self, var: Var, truth: bool, later: &[Var]) -> bool {
        match self {
            Pattern::Order(a, b) => {
                let (a, b) = if truth { (*a, *b) } else { (b.plus(1), *a) };
                b.var == var && is_later(Some(a.plus(-b.offset)), later)
            }
            Pattern::Junction(all, parts) if *all == truth => {
                parts.iter().any(|part| part.bounds(var, truth, later))
            }
            Pattern::Each(all, .., body) | Pattern::Over(Ticks { all, .. }, body) => {
                *all != truth && body.bounds(var, truth, later)
            }
            _ => false,
        }
    }
}

fn is_later(at: Option<Point>, later: &[Var]) -> bool {
    at.is_none_or(|at| at.offset >= 0 && later.contains(&at.var))
}

impl Amount {
    pub fn arithmetic(op: Arithmetic, left: Amount, right: Amount) -> Amount {
        let ticks = |it: &Amount| it.as_point().filter(|it| it.var == ZERO).map(|it| it.offset);
        match (op, &left, ticks(&right)) {
            (Arithmetic::Add, Amount::Time(at), Some(by)) => Amount::Time(at.plus(by)),
            (Arithmetic::Subtract, Amount::Time(at), Some(by)) => Amount::Time(at.plus(-by)),
            _ => Amount::Binary(Operation::Arithmetic(op), Box::new([left, right])),
        }
    }

    pub fn or_else(self, otherwise: f64) -> Amount {
        Amount::Binary(Operation::Else, Box::new([self, Amount::Number(otherwise)]))
    }

    /// This where `condition` holds, and undefined elsewhere.
    pub fn only_if(self, condition: Pattern) -> Amount {
        Amount::If(Box::new(condition), Box::new([self, Amount::Number(f64::NAN)]))
    }

    pub fn as_point(&self) -> Option<Point> {
        match *self {
            Amount::Time(at) => Some(at),
            Amount::Number(tick) if tick.fract() == 0.0 && tick.abs() < 1e15 => {
                Some(Point::date(tick as Tick))
            }
            _ => None,
        }
    }

    /// Whether putting off the whole plan could change how two amounts compare.
    pub fn is_absolute([left, right]: &[Amount; 2]) -> bool {
        let is_infinite = matches!(right, Amount::Number(number) if number.is_infinite());
        !is_infinite && (left.drift().is_none() || left.drift() != right.drift())
    }

    /// By how much this grows when all its ticks are one later, if that is always the same.
    fn drift(&self) -> Option<f64> {
        match self {
            Amount::Number(_) | Amount::State(_) => Some(0.0),
            Amount::Time(at) => Some(f64::from(at.var != ZERO)),
            Amount::Rounded(Rounding::Ticks, inner) | Amount::Fold(.., inner) => {
                inner.drift().filter(|&drift| drift == 0.0)
            }
            Amount::Rounded(_, inner) => inner.drift().filter(|drift| drift.fract() == 0.0),
            Amount::Binary(Operation::Arithmetic(op), both) => {
                match (op, both[0].drift()?, both[1].drift()?) {
                    (Arithmetic::Add, a, b) => Some(a + b),
                    (Arithmetic::Subtract, a, b) => Some(a - b),
                    (Arithmetic::Min | Arithmetic::Max, a, b) => (a == b).then_some(a),
                    (_, a, b) => (a == 0.0 && b == 0.0).then_some(0.0),
                }
            }
            Amount::Binary(Operation::Else, both) | Amount::If(_, both) => match &**both {
                [defined, Amount::Number(number)] if number.is_nan() => defined.drift(),
                both => both[0].drift().filter(|_| !Amount::is_absolute(both)),
            },
        }
    }

    fn stays_after(&self, later: &[Var]) -> bool {
        let all = |both: &[Amount; 2]| both.iter().all(|it| it.stays_after(later));
        match self {
            Amount::Number(_) | Amount::Time(_) => true,
            Amount::State(reading) => is_later(reading.at, later),
            Amount::Rounded(_, inner) | Amount::Fold(.., inner) => inner.stays_after(later),
            Amount::Binary(_, both) => all(both),
            Amount::If(when, both) => when.stays_after(later) && all(both),
        }
    }
}
