//! Trees that must be formulas.

use super::names::Callable;
use super::shape::Shape;
use super::{Checked, Checker};
use crate::model::*;
use crate::syntax::expr::{Connective, Form, Kind, Name, Quantifier, Tree};

impl Checker<'_> {
    pub(super) fn formula(&mut self, tree: &Tree) -> Checked<Formula> {
        match &tree.kind {
            Kind::Name(name) => self.predicate(name, &[], tree),
            Kind::Call(name, args) => self.predicate(name, args, tree),
            Kind::Not(body) => Ok(Formula::Not(Box::new(self.formula(body)?))),
            Kind::Join(connective, parts) => {
                Ok(join(*connective, self.all(parts, Checker::formula)?))
            }
            Kind::Quantified(quantifier, binders, body) => {
                let (vars, body) = self.with_bound(binders, |checker, _| checker.formula(body))?;
                self.lint_unused(&vars);
                Ok(match quantifier {
                    Quantifier::Forall => Formula::Forall(vars, Box::new(body)),
                    Quantifier::Exists => Formula::Exists(vars, Box::new(body)),
                })
            }
            Kind::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            Kind::Timed(time, body) => self.timed_formula(time, body),
            _ => self.wrong_shape(tree, Shape::Formula),
        }
    }

    /// A formula with its free variables universally quantified.
    pub(super) fn closed_formula(&mut self, tree: &Tree) -> Checked<Formula> {
        let (free, formula) = self.with_free(|checker| checker.formula(tree))?;
        self.lint_single_use(&free);
        Ok(for_all(free, formula))
    }

    fn predicate(&mut self, name: &Name, args: &[Tree], tree: &Tree) -> Checked<Formula> {
        if let Some(builtin) = self.builtin_name(name, args) {
            return self.builtin_formula(&builtin, name, args, tree);
        }
        if tree.as_name().is_some() && (name.is("true") || name.is("false")) {
            return Ok(Formula::Bool(name.is("true")));
        }
        if tree.as_name().is_some() && self.names.constant(name).is_none() {
            let is_value = name.form != Form::Plain || self.shape(tree) != Shape::Unknown;
            if is_value && self.names.callable(name).is_none() {
                return self.wrong_shape(tree, Shape::Formula);
            }
        }
        let signature = self.signature(name)?;
        match (signature.callable, signature.shape) {
            (Callable::Fluent(fluent), Shape::Formula) => {
                Ok(Formula::Atom(Atom { fluent, args: self.arguments(name, &signature, args)? }))
            }
            (Callable::Define(define), Shape::Formula) => {
                Ok(Formula::Call(define, self.arguments(name, &signature, args)?))
            }
            _ => self.wrong_shape(tree, Shape::Formula),
        }
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        left: &Tree,
        right: &Tree,
    ) -> Checked<Formula> {
        let shape = match comparison {
            Comparison::Equal | Comparison::Unequal => self.shape(left).with(self.shape(right)),
            _ => Shape::Number,
        };
        let equal = match shape {
            Shape::Number => {
                let (left, right) = (self.number(left), self.number(right));
                return Ok(Formula::Compare(comparison, left?, right?));
            }
            Shape::Formula => match (self.formula(left)?, self.formula(right)?) {
                (formula, Formula::Bool(true)) => formula,
                (formula, Formula::Bool(false)) => Formula::Not(Box::new(formula)),
                (left, right) => Formula::Iff(Box::new(left), Box::new(right)),
            },
            Shape::Object(_) | Shape::Unknown => self.same(left, right)?,
        };
        Ok(if comparison == Comparison::Equal { equal } else { Formula::Not(Box::new(equal)) })
    }

    fn same(&mut self, left_tree: &Tree, right_tree: &Tree) -> Checked<Formula> {
        let (left, right) = (self.term(left_tree, None), self.term(right_tree, None));
        let (left, right) = (left?, right?);
        let is_inferred =
            |term: &Term| matches!(term, Term::Var(var) if self.scope.slot(*var).inferred);
        match (&left, &right) {
            // Being compared must not narrow a variable: `?x != truck` is true of a plane.
            (Term::Var(one), Term::Var(other)) if is_inferred(&left) || is_inferred(&right) => {
                self.scope.compared.push((*one, *other))
            }
            _ if is_inferred(&left) || is_inferred(&right) => {}
            (Term::Object(_), Term::Object(_)) => {}
            _ => {
                let (known, other, span) = match left {
                    Term::Object(_) => (&right, &left, left_tree.span),
                    _ => (&left, &right, right_tree.span),
                };
                if let Some(sort) = self.sort_of_term(known) {
                    self.fit(other, sort, span)?;
                }
            }
        }
        Ok(Formula::Same(left, right))
    }
}

fn join(connective: Connective, parts: Vec<Formula>) -> Formula {
    let binary = match connective {
        Connective::And | Connective::Comma => return Formula::And(parts),
        Connective::Or => return Formula::Or(parts),
        Connective::Imply => Formula::Imply,
        Connective::Iff => Formula::Iff,
    };
    let joined = parts.into_iter().reduce(|left, right| binary(Box::new(left), Box::new(right)));
    joined.unwrap_or(Formula::Bool(true))
}

pub fn for_all(vars: Vec<VarId>, body: Formula) -> Formula {
    if vars.is_empty() { body } else { Formula::Forall(vars, Box::new(body)) }
}
