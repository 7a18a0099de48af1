//! Ground conditions and arithmetic, with static facts folded in.

use smallvec::SmallVec;
use talplan_engine::{Tuple, calculate};
use talplan_tal::*;

use super::variables::{Instance, Literal, Var, Variables};

/// By how much VAL lets a comparison miss.
const VAL_SLACK: f64 = 1e-4;

/// How many instances the quantifiers of one action, goal or metric may have.
const INSTANCES: usize = 200_000;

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

    pub(super) fn for_each_conjunct(self, visit: &mut impl FnMut(Test)) {
        match self {
            Test::Constant(true) => {}
            Test::All(parts) => parts.into_iter().for_each(|part| part.for_each_conjunct(visit)),
            other => visit(other),
        }
    }

    fn negated(self) -> Test {
        match self {
            Test::Constant(truth) => Test::Constant(!truth),
            Test::Literal(literal) => Test::Literal(literal.negated()),
            Test::Not(inner) => *inner,
            Test::All(parts) => Test::Any(parts.into_iter().map(Test::negated).collect()),
            Test::Any(parts) => Test::All(parts.into_iter().map(Test::negated).collect()),
            comparison => Test::Not(Box::new(comparison)),
        }
    }

    fn junction(mut parts: Vec<Test>, conjunction: bool) -> Test {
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
                calculate(*operation, left.value(values, elapsed), right.value(values, elapsed))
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

    fn binary(operation: Arithmetic, left: Amount, right: Amount) -> Amount {
        match (&left, &right) {
            (Amount::Constant(a), Amount::Constant(b)) => {
                Amount::Constant(calculate(operation, *a, *b))
            }
            _ => Amount::Binary(operation, Box::new([left, right])),
        }
    }
}

/// Grounds the parts of one statement. Its methods give `None` for what the model cannot say.
pub struct Grounder<'v, 'n> {
    pub variables: &'v mut Variables<'n>,
    /// Every variable met, needed or not: that is what a happening reads.
    pub mentioned: SmallVec<[Var; 8]>,
    declared: &'n [Variable],
    bound: SmallVec<[ObjectId; 12]>,
    instances: usize,
}

impl<'v, 'n> Grounder<'v, 'n> {
    pub fn new(
        variables: &'v mut Variables<'n>,
        declared: &'n [Variable],
        args: &[ObjectId],
    ) -> Self {
        let mut bound = SmallVec::from_slice(args);
        bound.resize(declared.len(), ObjectId(0));
        Grounder { variables, mentioned: SmallVec::new(), declared, bound, instances: 0 }
    }

    /// A test that passes only if the formula holds both exactly and with VAL's slack.
    pub fn requirement(&mut self, formula: &Formula) -> Option<Test> {
        self.test(formula, [0.0, VAL_SLACK])
    }

    pub fn exact_test(&mut self, formula: &Formula) -> Option<Test> {
        self.test(formula, [0.0, 0.0])
    }

    /// `slack` is for the comparisons under an even number of negations, and under an odd one.
    fn test(&mut self, formula: &Formula, slack: [f64; 2]) -> Option<Test> {
        let flipped = [slack[1], slack[0]];
        Some(match formula {
            Formula::Bool(truth) => Test::Constant(*truth),
            Formula::Atom(atom) => match self.read(atom)? {
                Instance::Constant(value) => Test::Constant(value == 1.0),
                Instance::Changing(var) => Test::Literal(var.is(true)),
            },
            Formula::Same(left, right) => Test::Constant(self.object(left)? == self.object(right)?),
            Formula::Compare(relation, left, right) => {
                comparison(*relation, [self.amount(left)?, self.amount(right)?], slack[0])
            }
            Formula::Defined(expr) => {
                let amount = self.amount(expr)?;
                comparison(Comparison::Equal, [amount.clone(), amount], 0.0)
            }
            Formula::Not(inner) => self.test(inner, flipped)?.negated(),
            Formula::And(parts) | Formula::Or(parts) => {
                let parts = parts.iter().map(|part| self.test(part, slack)).collect::<Option<_>>();
                Test::junction(parts?, matches!(formula, Formula::And(_)))
            }
            Formula::Imply(premise, conclusion) => {
                let unless = self.test(premise, flipped)?.negated();
                Test::junction(vec![unless, self.test(conclusion, slack)?], false)
            }
            Formula::Forall(vars, body) | Formula::Exists(vars, body) => {
                let mut parts = Vec::new();
                self.for_all(vars, &mut |this| this.test(body, slack).map(|it| parts.push(it)))?;
                Test::junction(parts, matches!(formula, Formula::Forall(..)))
            }
            _ => return None,
        })
    }

    pub fn amount(&mut self, expr: &Expr) -> Option<Amount> {
        Some(match expr {
            Expr::Number(number) => Amount::Constant(*number),
            Expr::Fluent(atom) => match self.read(atom)? {
                Instance::Constant(value) => Amount::Constant(value),
                Instance::Changing(var) => Amount::Var(var),
            },
            Expr::Negate(inner) => self.amount(inner)?.negated(),
            Expr::Binary(operation, left, right) => {
                Amount::binary(*operation, self.amount(left)?, self.amount(right)?)
            }
            Expr::Ticks(time) => match (self.variables.narrative.clock, self.amount(time)?) {
                (clock, Amount::Constant(time)) => Amount::Constant(clock.ticks(time)),
                (clock, time) => Amount::Ticks(clock, Box::new(time)),
            },
            Expr::Duration | Expr::TotalTime => Amount::Elapsed,
            _ => return None,
        })
    }

    pub fn for_all(
        &mut self,
        vars: &[VarId],
        visit: &mut dyn FnMut(&mut Self) -> Option<()>,
    ) -> Option<()> {
        let Some((var, rest)) = vars.split_first() else { return visit(self) };
        let VarSort::Object(sort) = self.declared[var.index()].sort else { return None };
        let members = &self.variables.narrative[sort].members;
        self.instances = Some(self.instances + members.len()).filter(|&sum| sum <= INSTANCES)?;
        members.iter().try_for_each(|&object| {
            self.bound[var.index()] = object;
            self.for_all(rest, visit)
        })
    }

    pub fn instance(&mut self, atom: &Atom) -> Option<Instance> {
        let mut args = Tuple::new();
        for term in &atom.args {
            args.push(self.object(term)?);
        }
        self.variables.instance(atom.fluent, &args)
    }

    fn read(&mut self, atom: &Atom) -> Option<Instance> {
        let instance = self.instance(atom)?;
        if let Instance::Changing(var) = instance {
            self.mentioned.push(var);
        }
        Some(instance)
    }

    fn object(&self, term: &Term) -> Option<ObjectId> {
        match term {
            Term::Var(var) => Some(self.bound[var.index()]),
            Term::Object(object) => Some(*object),
            Term::Value(_) => None,
        }
    }
}

fn comparison(relation: Comparison, sides: [Amount; 2], slack: f64) -> Test {
    let is_constant = sides.iter().all(|side| matches!(side, Amount::Constant(_)));
    let test = Test::Compare(relation, Box::new(sides), slack);
    if is_constant { Test::Constant(test.holds(&[], 0.0)) } else { test }
}
