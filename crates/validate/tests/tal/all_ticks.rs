//! Jumping between ticks gives what visiting every tick gives, on random formulas and timelines.

use fastrand::Rng;
use talplan_source::{Span, Symbol};
use talplan_tal::*;
use talplan_validate::Evaluation;

/// Changes and constants lie within this many ticks.
const HORIZON: Tick = 9;
/// No comparison or read looks this far from the variables in it.
const REACH: Tick = 7;
const DEEPEST: usize = 3;
/// Two booleans, then this number, which is from 0 to 2.
const NUMBER: FluentId = FluentId(2);

fn atom(fluent: FluentId) -> Atom {
    Atom { fluent, args: Vec::new() }
}

fn time_variables(count: usize) -> Vec<Variable> {
    vec![Variable { name: Symbol::new("t"), sort: VarSort::Time }; count]
}

fn binary(operation: Arithmetic, left: Expr, right: Expr) -> Expr {
    Expr::Binary(operation, Box::new(left), Box::new(right))
}

/// Fluents that change at random ticks, and a `#define` for "the first and not the second".
fn narrative(random: &mut Rng) -> Narrative {
    let mut narrative = Narrative::default();
    for (index, range) in [Range::Boolean, Range::Boolean, Range::Real].into_iter().enumerate() {
        let value = |random: &mut Rng| match range {
            Range::Boolean => Value::Bool(random.bool()),
            _ => Value::Number(random.u8(0..=2).into()),
        };
        let mut initial = Facts::default();
        initial.push(&[], value(random));
        for tick in 1..=HORIZON {
            let (fluent, value) = (FluentId::new(index), value(random));
            let change = TimedChange { tick, fluent, args: Vec::new(), value };
            narrative.timed.extend((random.u8(..3) == 0).then_some(change));
        }
        narrative.fluents.push(Fluent {
            name: Symbol::new("f"),
            params: Vec::new(),
            range,
            resource: false,
            helper: false,
            initial,
            minimum: Facts::default(),
            maximum: Facts::default(),
            span: Span::NONE,
        });
    }
    narrative.timed.sort_by_key(|change| change.tick);
    let [first, second] = [0, 1].map(|index| Formula::Atom(atom(FluentId(index))));
    narrative.defines.push(Define {
        name: Symbol::new("d"),
        vars: time_variables(1),
        arity: 0,
        time: VarId(0),
        body: DefineBody::Formula(Formula::And(vec![first, Formula::Not(Box::new(second))])),
        helper: false,
        span: Span::NONE,
    });
    narrative
}

struct Generator {
    random: Rng,
    in_scope: Vec<VarId>,
    made: usize,
}

impl Generator {
    fn variable(&mut self) -> Expr {
        match self.random.choice(&self.in_scope) {
            Some(&var) => Expr::Time(var),
            None => self.constant(),
        }
    }

    fn constant(&mut self) -> Expr {
        Expr::Number(self.random.i64(0..=HORIZON) as f64)
    }

    fn time(&mut self) -> Expr {
        match self.random.u8(..8) {
            0 => self.constant(),
            1 => binary(Arithmetic::Min, self.variable(), self.variable()),
            2 => binary(Arithmetic::Add, self.variable(), Expr::Fluent(atom(NUMBER))),
            _ => binary(
                Arithmetic::Add,
                self.variable(),
                Expr::Number(self.random.i8(-2..=2).into()),
            ),
        }
    }

    fn comparison(&mut self) -> Formula {
        use Comparison::*;
        let how = self.random.choice([Less, AtMost, Equal, Unequal, AtLeast, Greater]).unwrap();
        let small = Expr::Number(f64::from(self.random.u8(0..=6)) / 2.0);
        let half = binary(Arithmetic::Multiply, self.variable(), Expr::Number(0.5));
        let gap = binary(Arithmetic::Subtract, self.variable(), self.variable());
        match self.random.u8(..40) {
            0 if self.in_scope.len() == 1 => Formula::Compare(how, Expr::Floor(half.into()), small),
            0..5 => Formula::Compare(how, half, small),
            5..10 => Formula::Compare(how, gap, small),
            10..15 => Formula::Compare(how, Expr::Abs(gap.into()), small),
            _ => Formula::Compare(how, self.time(), self.time()),
        }
    }

    fn literal(&mut self) -> Formula {
        let literal = match self.random.u32(..3) {
            2 => Formula::Call(DefineId(0), Vec::new()),
            index => Formula::Atom(atom(FluentId(index))),
        };
        if self.random.bool() { Formula::Not(literal.into()) } else { literal }
    }

    fn formula(&mut self, size: usize) -> Formula {
        let may_quantify = self.in_scope.len() < DEEPEST;
        match self.random.u8(..if size == 0 { 6 } else { 24 }) {
            _ if self.in_scope.is_empty() => self.quantifier(size),
            0..3 => Formula::At(self.time(), self.literal().into()),
            3..5 => self.comparison(),
            5 => Formula::During(self.time(), self.time(), self.literal().into()),
            6..12 if may_quantify => self.quantifier(size),
            6..16 => Formula::And(vec![self.formula(size - 1), self.formula(size - 1)]),
            16..20 => Formula::Imply(self.formula(size - 1).into(), self.formula(size - 1).into()),
            20..22 => Formula::Iff(self.formula(size - 1).into(), self.formula(size - 1).into()),
            _ => Formula::At(self.time(), self.formula(size - 1).into()),
        }
    }

    fn quantifier(&mut self, size: usize) -> Formula {
        let var = VarId::new(self.made);
        self.made += 1;
        self.in_scope.push(var);
        let body = Box::new(self.formula(size - 1));
        self.in_scope.pop();
        if self.random.bool() {
            Formula::Forall(vec![var], body)
        } else {
            Formula::Exists(vec![var], body)
        }
    }
}

/// Visits every tick, so far past the horizon and the outer variables that nothing new can come.
struct BruteForce<'n> {
    narrative: &'n Narrative,
    bound: Vec<(VarId, Tick)>,
}

impl BruteForce<'_> {
    fn read(&self, fluent: FluentId, now: Tick) -> Value {
        let timed = &self.narrative.timed;
        let last = timed.iter().rfind(|change| change.fluent == fluent && change.tick <= now);
        last.map_or_else(|| self.narrative[fluent].initial.iter().next().unwrap().1, |it| it.value)
    }

    fn value(&self, expr: &Expr, now: Tick) -> f64 {
        match expr {
            Expr::Number(number) => *number,
            Expr::Time(var) => self.bound.iter().find(|it| it.0 == *var).unwrap().1 as f64,
            Expr::Fluent(atom) => match self.read(atom.fluent, now) {
                Value::Number(number) => number,
                other => panic!("{other:?}"),
            },
            Expr::Abs(inner) => self.value(inner, now).abs(),
            Expr::Floor(inner) => self.value(inner, now).floor(),
            Expr::Binary(operation, left, right) => {
                let (left, right) = (self.value(left, now), self.value(right, now));
                match operation {
                    Arithmetic::Add => left + right,
                    Arithmetic::Subtract => left - right,
                    Arithmetic::Multiply => left * right,
                    _ => left.min(right),
                }
            }
            other => panic!("{other:?}"),
        }
    }

    fn holds(&mut self, formula: &Formula, now: Tick) -> bool {
        let truth = |fluent| self.read(fluent, now) == Value::Bool(true);
        match formula {
            Formula::Atom(atom) => truth(atom.fluent),
            Formula::Call(..) => truth(FluentId(0)) && !truth(FluentId(1)),
            Formula::Compare(how, a, b) => how.holds(self.value(a, now), self.value(b, now)),
            Formula::Not(inner) => !self.holds(inner, now),
            Formula::And(parts) => parts.iter().all(|part| self.holds(part, now)),
            Formula::Imply(a, b) => !self.holds(a, now) || self.holds(b, now),
            Formula::Iff(a, b) => self.holds(a, now) == self.holds(b, now),
            Formula::At(time, body) => self.holds(body, self.value(time, now) as Tick),
            Formula::During(from, to, body) => {
                let (from, to) = (self.value(from, now) as Tick, self.value(to, now) as Tick);
                (from..=to).all(|tick| self.holds(body, tick))
            }
            Formula::Forall(vars, body) => !self.some_tick(vars[0], body, now, false),
            Formula::Exists(vars, body) => self.some_tick(vars[0], body, now, true),
            other => panic!("{other:?}"),
        }
    }

    fn some_tick(&mut self, var: VarId, body: &Formula, now: Tick, truth: bool) -> bool {
        let latest = self.bound.iter().map(|it| it.1).fold(HORIZON, Tick::max);
        (0..=latest + REACH * (DEEPEST - self.bound.len()) as Tick).any(|tick| {
            self.bound.push((var, tick));
            let found = self.holds(body, now) == truth;
            self.bound.pop();
            found
        })
    }
}

#[test]
fn the_sweep_agrees_with_brute_force() {
    const FORMULAS: usize = 20_000;
    let mut true_ones = 0;
    for seed in 0..FORMULAS as u64 / 10 {
        let mut random = Rng::with_seed(seed);
        let narrative = narrative(&mut random);
        let mut evaluation = Evaluation::new(&narrative, &[], Strength::Control);
        for _ in 0..10 {
            let mut generator = Generator { random: random.fork(), in_scope: Vec::new(), made: 0 };
            let formula = generator.formula(5);
            let expected =
                BruteForce { narrative: &narrative, bound: Vec::new() }.holds(&formula, 0);
            let found = evaluation.holds(&formula, &time_variables(generator.made), &[], 0);
            assert_eq!(found, expected, "seed {seed}: {formula:?}\n{:?}", narrative.timed);
            true_ones += usize::from(expected);
        }
    }
    assert!((FORMULAS / 4..FORMULAS * 3 / 4).contains(&true_ones), "{true_ones} were true");
}
