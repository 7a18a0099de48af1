//! Trees that must be numbers or objects.

use super::names::Callable;
use super::shape::Shape;
use super::{Checked, Checker};
use crate::model::*;
use crate::spelling::is_time_name;
use crate::syntax::expr::{Form, Kind, Name, Tree};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// A number or a tick.
    Number,
    Object(Option<SortId>),
}

impl Wanted {
    pub fn shape(self) -> Shape {
        match self {
            Wanted::Number => Shape::Number,
            Wanted::Object(sort) => Shape::Object(sort),
        }
    }

    pub fn accepts(self, shape: Shape) -> bool {
        matches!(
            (self, shape),
            (Wanted::Number, Shape::Number) | (Wanted::Object(_), Shape::Object(_))
        )
    }
}

impl Checker<'_> {
    pub(super) fn number(&mut self, tree: &Tree) -> Checked<Expr> {
        match &tree.kind {
            Kind::Number(number) => Ok(Expr::Number(*number)),
            Kind::Name(name) if name.form != Form::Builtin => self.named_number(name, tree),
            Kind::Negate(inner) => match inner.kind {
                Kind::Number(number) => Ok(Expr::Number(-number)),
                _ => Ok(Expr::Negate(Box::new(self.number(inner)?))),
            },
            Kind::AfterStart(offset) => match self.scope.action {
                Some((start, _)) => {
                    Ok(binary(Arithmetic::Add, Expr::Time(start), self.number(offset)?))
                }
                None => self
                    .fail_at(tree.span, "`[+…]` counts from `start`, which only an operator has"),
            },
            Kind::Binary(operation, left, right) => self.arithmetic(*operation, left, right),
            _ => self.value(tree, Wanted::Number),
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operation: Arithmetic,
        left: &Tree,
        right: &Tree,
    ) -> Checked<Expr> {
        let (left, right) = (self.number(left), self.number(right));
        Ok(binary(operation, left?, right?))
    }

    /// A number or an object, as wanted.
    pub(super) fn operand(&mut self, tree: &Tree, wanted: Wanted) -> Checked<Expr> {
        match wanted {
            Wanted::Number => self.number(tree),
            Wanted::Object(sort) => Ok(match self.term(tree, sort)? {
                Term::Value(expr) => *expr,
                term => Expr::Object(term),
            }),
        }
    }

    /// The forms that can give a number as well as an object.
    pub(super) fn value(&mut self, tree: &Tree, wanted: Wanted) -> Checked<Expr> {
        if let Kind::Timed(time, body) = &tree.kind {
            let ticks = self.ticks(time)?;
            if ticks.to.is_some() {
                return self
                    .fail_at(time.span, "a value is read at one tick, not over an interval");
            }
            return self.timed_value(ticks.from, |checker| checker.operand(body, wanted));
        }
        let Some((name, args)) = tree.as_call() else {
            return self.wrong_shape(tree, wanted.shape());
        };
        if let Some(builtin) = self.builtin_name(name, args) {
            return self.builtin_value(&builtin, name, args, tree, wanted);
        }
        let signature = self.signature(name)?;
        match signature.callable {
            _ if !wanted.accepts(signature.shape) => self.wrong_shape(tree, wanted.shape()),
            Callable::Fluent(fluent) => {
                Ok(Expr::Fluent(Atom { fluent, args: self.arguments(name, &signature, args)? }))
            }
            Callable::Define(id) => Ok(Expr::Call(id, self.arguments(name, &signature, args)?)),
            Callable::Distance(id) => {
                Ok(Expr::Distance(id, self.arguments(name, &signature, args)?))
            }
            Callable::Nearest(id) => self.nearest(id, name, args),
            Callable::Broken => Err(super::Reported),
        }
    }

    fn named_number(&mut self, name: &Name, tree: &Tree) -> Checked<Expr> {
        let is_number = |sort: VarSort| sort.of_objects().is_none_or(|sort| self.is_numeric(sort));
        let is_time = name.form == Form::Plain && is_time_name(name.as_str());
        let is_constant = self.names.constant(name).is_some_and(|it| it.shape == Shape::Number);
        let numeric_sort = self.names.conventional_sort(name).filter(|&sort| self.is_numeric(sort));
        let var = if let Some(var) = self.scope.find(name, is_number) {
            var
        } else if is_constant && !(is_time && self.scope.in_time) {
            return self.value(tree, Wanted::Number);
        } else if let Some(sort) = numeric_sort {
            self.new_conventional(name, sort)?
        } else if is_time {
            self.new_free(name, Some(VarSort::Time))?
        } else if self.shape(tree) != Shape::Unknown {
            return self.wrong_shape(tree, Shape::Number);
        } else if name.form == Form::Variable {
            self.refuse_hyphen(name)?;
            self.new_free(name, None)?
        } else {
            return self.unknown_name(name);
        };
        let slot = self.scope.slot_mut(var);
        slot.uses += 1;
        match slot.sort.get_or_insert(VarSort::Time) {
            VarSort::Time => Ok(Expr::Time(var)),
            VarSort::Object(_) => Ok(Expr::NumberOf(Term::Var(var))),
        }
    }
}

/// Puts `1 + t` as `t + 1`, the form in which offsets are recognised.
pub fn binary(operation: Arithmetic, left: Expr, right: Expr) -> Expr {
    match (operation, &left, &right) {
        (Arithmetic::Add, Expr::Number(_), Expr::Time(_)) => binary(operation, right, left),
        _ => Expr::Binary(operation, Box::new(left), Box::new(right)),
    }
}
