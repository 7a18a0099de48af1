//! Expands the goal into the ground claims and clauses that follow from it.
//!
//! Whatever is not understood claims nothing, so every claim made is true of every goal state.

use super::{Args, Entailment};
use crate::model::*;

/// Quantifier instances after which expansion stops, so that a vast goal cannot stall a run.
const INSTANCE_LIMIT: usize = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Fluent(FluentId),
    Define(DefineId),
}

/// One instance has one value.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Claim {
    pub subject: Subject,
    pub args: Args,
    pub value: Value,
}

/// All the claims of at least one branch hold.
pub(super) type Clause = Vec<Vec<Claim>>;

/// What follows from a formula.
#[derive(Default)]
struct Consequences {
    impossible: bool,
    claims: Vec<Claim>,
    clauses: Vec<Clause>,
}

/// Collects the parts of a conjunction or a disjunction.
struct Junction {
    conjunctive: bool,
    parts: Consequences,
    branches: Clause,
}

struct Expander<'a> {
    statics: &'a Entailment<'a>,
    binding: Vec<ObjectId>,
    instances: usize,
}

pub(super) fn goal(statics: &Entailment) -> (Vec<Claim>, Vec<Clause>) {
    let goal = &statics.narrative.goal;
    let binding = vec![ObjectId(0); goal.vars.len()];
    let mut expander = Expander { statics, binding, instances: 0 };
    let mut all = Junction::new(true);
    for conjunct in &goal.conjuncts {
        all.add(expander.expand(&conjunct.formula, true));
    }
    (all.parts.claims, all.parts.clauses)
}

impl Consequences {
    fn constant(truth: bool) -> Self {
        Consequences { impossible: !truth, ..Self::default() }
    }

    fn claim(subject: Subject, args: Args, value: Value) -> Self {
        Consequences { claims: vec![Claim { subject, args, value }], ..Self::default() }
    }
}

impl Junction {
    fn new(conjunctive: bool) -> Self {
        Junction { conjunctive, parts: Consequences::default(), branches: Vec::new() }
    }

    /// Takes in a part, and tells whether further parts can still matter.
    fn add(&mut self, mut part: Consequences) -> bool {
        if self.conjunctive {
            self.parts.impossible |= part.impossible;
            self.parts.claims.append(&mut part.claims);
            self.parts.clauses.append(&mut part.clauses);
            return !self.parts.impossible;
        }
        if part.impossible {
            return true;
        }
        if part.claims.is_empty() && !part.clauses.is_empty() {
            self.branches.append(&mut part.clauses[0]);
            return true;
        }
        let informative = !part.claims.is_empty();
        self.branches.push(part.claims);
        informative
    }

    fn finish(self) -> Consequences {
        if self.conjunctive {
            return self.parts;
        }
        let Some((first, others)) = self.branches.split_first() else {
            return Consequences::constant(false);
        };
        let shared = |claim: &&Claim| others.iter().all(|branch| branch.contains(claim));
        let claims = first.iter().filter(shared).cloned().collect();
        let is_clause = !others.is_empty() && self.branches.iter().all(|branch| !branch.is_empty());
        let clauses = if is_clause { vec![self.branches] } else { Vec::new() };
        Consequences { impossible: false, claims, clauses }
    }
}

impl Expander<'_> {
    /// The consequences of `formula` having this truth.
    fn expand(&mut self, formula: &Formula, truth: bool) -> Consequences {
        match formula {
            Formula::Not(inner) => self.expand(inner, !truth),
            Formula::And(parts) => self.join(truth, parts.iter().map(|part| (part, truth))),
            Formula::Or(parts) => self.join(!truth, parts.iter().map(|part| (part, truth))),
            Formula::Imply(premise, conclusion) => {
                self.join(!truth, [(&**premise, !truth), (&**conclusion, truth)])
            }
            Formula::Iff(left, right) => {
                let mut cases = Junction::new(false);
                for case in [true, false] {
                    cases.add(self.join(true, [(&**left, case), (&**right, case == truth)]));
                }
                cases.finish()
            }
            Formula::Forall(vars, body) | Formula::Exists(vars, body) => {
                let mut instances = Junction::new(matches!(formula, Formula::Forall(..)) == truth);
                self.instantiate(vars, body, truth, &mut instances);
                instances.finish()
            }
            _ => self.leaf(formula, truth).unwrap_or_default(),
        }
    }

    fn join<'f>(
        &mut self,
        conjunctive: bool,
        parts: impl IntoIterator<Item = (&'f Formula, bool)>,
    ) -> Consequences {
        let mut junction = Junction::new(conjunctive);
        let _ = parts.into_iter().all(|(part, truth)| junction.add(self.expand(part, truth)));
        junction.finish()
    }

    fn instantiate(
        &mut self,
        vars: &[VarId],
        body: &Formula,
        truth: bool,
        into: &mut Junction,
    ) -> bool {
        let Some((var, rest)) = vars.split_first() else {
            return into.add(self.expand(body, truth));
        };
        let narrative = self.statics.narrative;
        match narrative.goal.vars[var.index()].sort {
            VarSort::Object(sort) if self.instances < INSTANCE_LIMIT => {
                self.instances += narrative[sort].members.len();
                narrative[sort].members.iter().all(|&object| {
                    self.binding[var.index()] = object;
                    self.instantiate(rest, body, truth, into)
                })
            }
            _ => into.add(Consequences::default()),
        }
    }

    fn leaf(&self, formula: &Formula, truth: bool) -> Option<Consequences> {
        Some(match formula {
            Formula::Bool(value) => Consequences::constant(*value == truth),
            Formula::Atom(atom) => {
                let args = self.objects(&atom.args)?;
                if self.statics.is_static(atom.fluent) {
                    Consequences::constant(self.statics.entails(atom.fluent, &args, truth))
                } else {
                    Consequences::claim(Subject::Fluent(atom.fluent), args, Value::Bool(truth))
                }
            }
            Formula::Call(define, args) => Consequences::claim(
                Subject::Define(*define),
                self.objects(args)?,
                Value::Bool(truth),
            ),
            Formula::Same(left, right) => {
                match (self.object(left), self.object(right), left, right) {
                    (Some(left), Some(right), ..) => {
                        Consequences::constant((left == right) == truth)
                    }
                    (None, Some(object), Term::Value(fluent), _)
                    | (Some(object), None, _, Term::Value(fluent))
                        if truth =>
                    {
                        self.equation(fluent, Value::Object(object))?
                    }
                    _ => return None,
                }
            }
            Formula::Compare(test, left, right) => match (self.number(left), self.number(right)) {
                (Some(left), Some(right)) => {
                    Consequences::constant(test.holds(left, right) == truth)
                }
                _ if !truth || *test != Comparison::Equal => return None,
                (None, right) => self.equation(left, Value::Number(right?))?,
                (left, None) => self.equation(right, Value::Number(left?))?,
            },
            _ => return None,
        })
    }

    fn equation(&self, side: &Expr, value: Value) -> Option<Consequences> {
        match side {
            Expr::Fluent(atom) if !self.statics.is_static(atom.fluent) => Some(
                Consequences::claim(Subject::Fluent(atom.fluent), self.objects(&atom.args)?, value),
            ),
            _ => None,
        }
    }

    fn objects(&self, terms: &[Term]) -> Option<Args> {
        terms.iter().map(|term| self.object(term)).collect()
    }

    fn object(&self, term: &Term) -> Option<ObjectId> {
        match term {
            Term::Var(var) => Some(self.binding[var.index()]),
            Term::Object(object) => Some(*object),
            Term::Value(expr) => match self.constant(expr)? {
                Value::Object(object) => Some(object),
                _ => None,
            },
        }
    }

    fn number(&self, expr: &Expr) -> Option<f64> {
        match self.constant(expr)? {
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The value of an expression that is the same in every state.
    fn constant(&self, expr: &Expr) -> Option<Value> {
        match expr {
            Expr::Number(number) => Some(Value::Number(*number)),
            Expr::Negate(inner) => Some(Value::Number(-self.number(inner)?)),
            Expr::NumberOf(term) => {
                self.statics.narrative[self.object(term)?].number.map(Value::Number)
            }
            Expr::Fluent(atom) if self.statics.is_static(atom.fluent) => {
                self.statics.value(atom.fluent, &self.objects(&atom.args)?)
            }
            _ => None,
        }
    }
}
