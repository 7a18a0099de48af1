//! From a narrative's formulas and expressions to ground ones, with static facts folded in.

use smallvec::SmallVec;
use talplan_engine::Tuple;
use talplan_tal::*;

use super::formula::{Amount, Test};
use super::variables::{Instance, Var, Variables};

/// By how much VAL lets a comparison miss.
const VAL_SLACK: f64 = 1e-4;

/// How many instances the quantifiers of one action, goal or metric may have.
const INSTANCES: usize = 200_000;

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
