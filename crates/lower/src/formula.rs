//! Conditions and expressions, translated form for form.

use talplan_pddl::{self as pddl, ConditionKind};
use talplan_source::Symbol;
use talplan_tal::*;

use crate::declarations::{Declarations, Relation, object};

/// The variables of one operator, define or goal.
///
/// Each binder gets fresh variables, even where a PDDL formula is translated twice.
pub struct Scope<'s, 't> {
    pub declarations: &'s mut Declarations<'t>,
    pub vars: Vec<Variable>,
    /// The variables of the PDDL statement being translated.
    pub source: &'t [pddl::Variable],
    /// What each of those stands for just now.
    bound: Vec<VarId>,
}

impl<'s, 't> Scope<'s, 't> {
    pub fn new(declarations: &'s mut Declarations<'t>, source: &'t [pddl::Variable]) -> Self {
        let mut scope = Scope { declarations, vars: Vec::new(), source, bound: Vec::new() };
        scope.enter(source);
        scope
    }

    /// Goes on to a statement with these variables. The first ones stand for our first ones.
    pub fn enter(&mut self, source: &'t [pddl::Variable]) {
        self.source = source;
        self.bound = (0..source.len()).map(VarId::new).collect();
    }

    pub fn declare(&mut self, name: Symbol, sort: VarSort) -> VarId {
        self.vars.push(Variable { name, sort });
        VarId::new(self.vars.len() - 1)
    }

    pub fn declare_object(&mut self, name: &Symbol, types: &[pddl::TypeId]) -> VarId {
        let sort = self.declarations.sort(types);
        self.declare(name.clone(), VarSort::Object(sort))
    }

    pub fn bind(&mut self, vars: &[pddl::VarId]) -> Vec<VarId> {
        let mut bind = |var: &pddl::VarId| {
            let variable = &self.source[var.index()];
            self.bound[var.index()] = self.declare_object(&variable.name, &variable.types);
            self.bound[var.index()]
        };
        vars.iter().map(&mut bind).collect()
    }

    /// A condition that must hold: itself, and then whatever it takes to be read without fault.
    pub fn required(
        &mut self,
        condition: &pddl::Condition,
    ) -> impl Iterator<Item = Formula> + use<> {
        let formula = self.formula(condition, true);
        std::iter::once(formula).chain(self.readable(condition, Some(true)))
    }

    /// `positive` is false under an odd number of negations. An undefined comparison must not help
    /// to make the whole true, so it is false where it stands positively and true elsewhere.
    pub fn formula(&mut self, condition: &pddl::Condition, positive: bool) -> Formula {
        match &condition.kind {
            ConditionKind::Atom(atom) => {
                let args = self.terms(&atom.args);
                match self.declarations.predicate(atom.predicate) {
                    Relation::Fluent(fluent) => Formula::Atom(Atom { fluent, args }),
                    Relation::Define(define) => Formula::Call(define, args),
                }
            }
            ConditionKind::Same(left, right) => Formula::Same(self.term(*left), self.term(*right)),
            ConditionKind::Compare(own, left, right) => {
                self.compare(comparison(*own), left, right, positive)
            }
            ConditionKind::Not(inner) => match &inner.kind {
                ConditionKind::Compare(own, left, right) => {
                    self.negated_compare(comparison(*own), left, right, positive)
                }
                _ => not(self.formula(inner, !positive)),
            },
            ConditionKind::And(parts) => {
                all(parts.iter().map(|it| self.formula(it, positive)).collect())
            }
            ConditionKind::Or(parts) => {
                any(parts.iter().map(|it| self.formula(it, positive)).collect())
            }
            ConditionKind::Imply(premise, conclusion) => Formula::Imply(
                Box::new(self.formula(premise, !positive)),
                Box::new(self.formula(conclusion, positive)),
            ),
            ConditionKind::Forall(vars, body) => {
                forall(self.bind(vars), self.formula(body, positive))
            }
            ConditionKind::Exists(vars, body) => {
                exists(self.bind(vars), self.formula(body, positive))
            }
        }
    }

    fn compare(
        &self,
        comparison: Comparison,
        left: &pddl::Expr,
        right: &pddl::Expr,
        positive: bool,
    ) -> Formula {
        if positive || !(self.may_be_undefined(left) || self.may_be_undefined(right)) {
            Formula::Compare(comparison, self.expr(left), self.expr(right))
        } else {
            not(Formula::Compare(comparison.opposite(), self.expr(left), self.expr(right)))
        }
    }

    /// The negation stays, since VAL's slack makes `(not (> x 5))` stricter than `(<= x 5)`, and a
    /// search that is to satisfy both readings must be able to tell them apart.
    fn negated_compare(
        &self,
        comparison: Comparison,
        left: &pddl::Expr,
        right: &pddl::Expr,
        positive: bool,
    ) -> Formula {
        let risky =
            [left, right].into_iter().filter(|side| positive && self.may_be_undefined(side));
        let mut parts: Vec<_> = risky.map(|side| Formula::Defined(self.expr(side))).collect();
        parts.push(not(Formula::Compare(comparison, self.expr(left), self.expr(right))));
        all(parts)
    }

    /// A formula that always holds, and serves only to read what a condition mentions.
    pub fn mention(&mut self, condition: &pddl::Condition) -> Formula {
        Formula::Or(vec![self.formula(condition, true), not(self.formula(condition, true))])
    }

    pub fn expr(&self, expr: &pddl::Expr) -> Expr {
        match expr {
            pddl::Expr::Number(number) => Expr::Number(*number),
            pddl::Expr::Fluent(fluent) => Expr::Fluent(self.fluent(fluent)),
            pddl::Expr::Duration => Expr::Duration,
            pddl::Expr::TotalTime => Expr::TotalTime,
            pddl::Expr::Negate(inner) => Expr::Negate(Box::new(self.expr(inner))),
            pddl::Expr::Binary(operator, left, right) => Expr::Binary(
                arithmetic(*operator),
                Box::new(self.expr(left)),
                Box::new(self.expr(right)),
            ),
        }
    }

    pub fn fluent(&self, fluent: &pddl::Fluent) -> Atom {
        Atom { fluent: self.declarations.function(fluent.function), args: self.terms(&fluent.args) }
    }

    pub fn terms(&self, terms: &[pddl::Term]) -> Vec<Term> {
        terms.iter().map(|&term| self.term(term)).collect()
    }

    fn term(&self, term: pddl::Term) -> Term {
        match term {
            pddl::Term::Var(var) => Term::Var(self.bound[var.index()]),
            pddl::Term::Object(id) => Term::Object(object(id)),
        }
    }
}

pub fn comparison(comparison: pddl::Comparison) -> Comparison {
    match comparison {
        pddl::Comparison::Less => Comparison::Less,
        pddl::Comparison::AtMost => Comparison::AtMost,
        pddl::Comparison::Equal => Comparison::Equal,
        pddl::Comparison::AtLeast => Comparison::AtLeast,
        pddl::Comparison::Greater => Comparison::Greater,
    }
}

fn arithmetic(operator: pddl::Arithmetic) -> Arithmetic {
    match operator {
        pddl::Arithmetic::Add => Arithmetic::Add,
        pddl::Arithmetic::Subtract => Arithmetic::Subtract,
        pddl::Arithmetic::Multiply => Arithmetic::Multiply,
        pddl::Arithmetic::Divide => Arithmetic::Divide,
    }
}

pub fn not(formula: Formula) -> Formula {
    Formula::Not(Box::new(formula))
}

pub fn all(mut parts: Vec<Formula>) -> Formula {
    if parts.len() > 1 { Formula::And(parts) } else { parts.pop().unwrap_or(Formula::Bool(true)) }
}

pub fn any(mut parts: Vec<Formula>) -> Formula {
    if parts.len() > 1 { Formula::Or(parts) } else { parts.pop().unwrap_or(Formula::Bool(false)) }
}

pub fn forall(vars: Vec<VarId>, body: Formula) -> Formula {
    if vars.is_empty() { body } else { Formula::Forall(vars, Box::new(body)) }
}

pub fn exists(vars: Vec<VarId>, body: Formula) -> Formula {
    if vars.is_empty() { body } else { Formula::Exists(vars, Box::new(body)) }
}
