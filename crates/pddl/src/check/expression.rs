//! Numeric expressions.

use talplan_source::{Diagnostic, Span};

use super::names::undeclared;
use super::scope::{Place, Scope, foreign_operator};
use super::{all, unsupported};
use crate::syntax::ast::{Form, FormKind, Word};
use crate::*;

impl Scope<'_> {
    pub fn expression(&mut self, form: &Form) -> Option<Expr> {
        match &form.kind {
            FormKind::Word(word) if word.number().is_some() => self.number(*word).map(Expr::Number),
            FormKind::Word(name) if self.is_total_time(*name) => Some(Expr::TotalTime),
            FormKind::Apply(name, args) if args.is_empty() && self.is_total_time(*name) => {
                Some(Expr::TotalTime)
            }
            FormKind::Word(_) | FormKind::Apply(..) => self.fluent(form).map(Expr::Fluent),
            FormKind::Variable(word) if word.is("?duration") => match self.place {
                Place::Durative => Some(Expr::Duration),
                _ => self.fail(Diagnostic::error("`?duration` has no value here").label(
                    form.span,
                    "only a durative action's conditions and effects can read it",
                )),
            },
            FormKind::Variable(_) => {
                self.expected("a number", form, "a variable stands for an object")
            }
            FormKind::ElapsedTime => self.fail(continuous(form.span)),
            FormKind::Arithmetic(operator, operands) => {
                self.arithmetic(*operator, operands, form.span)
            }
            _ => self.expected("a number", form, ""),
        }
    }

    pub fn number(&mut self, word: Word) -> Option<f64> {
        let value = word.number().filter(|value| value.is_finite());
        value.or_else(|| self.fail(Diagnostic::error("this number is too large").at(word.span)))
    }

    fn is_total_time(&self, name: Word) -> bool {
        self.place == Place::Metric
            && name.is("total-time")
            && self.vocabulary.function_ids.get(name.text).is_none()
    }

    fn arithmetic(&mut self, operator: Arithmetic, operands: &[Form], span: Span) -> Option<Expr> {
        let mut operands = all(operands.iter().map(|operand| self.expression(operand)))?;
        match (operator, operands.len()) {
            (Arithmetic::Subtract, 1) => Some(Expr::Negate(Box::new(operands.remove(0)))),
            (Arithmetic::Add | Arithmetic::Multiply, _) | (_, 2) => {
                Some(balanced(operator, operands))
            }
            (_, count) => {
                let sign = if operator == Arithmetic::Subtract { "-" } else { "/" };
                self.fail(
                    Diagnostic::error(format!("`{sign}` takes 2 values, not {count}")).at(span),
                )
            }
        }
    }

    /// A function with its arguments, or the bare name of one that has none.
    pub fn fluent(&mut self, form: &Form) -> Option<Fluent> {
        let (name, args) = match &form.kind {
            FormKind::Apply(name, args) => (*name, &args[..]),
            FormKind::Word(name) if name.number().is_none() => (*name, &[][..]),
            _ => return self.expected("a function", form, ""),
        };
        let Some(function) = self.vocabulary.function_ids.get(name.text) else {
            return self.unknown_function(name);
        };
        let declared = &self.vocabulary.domain.functions[function.index()];
        Some(Fluent {
            function,
            args: self.arguments(name, args, &declared.params, declared.span)?,
        })
    }

    fn unknown_function<T>(&mut self, name: Word) -> Option<T> {
        if let Some(constructs) = foreign_operator(name) {
            return self.fail(unsupported(constructs, name));
        }
        if ["sqrt", "abs", "exp", "log", "sin", "cos", "tan"].iter().any(|it| name.is(it)) {
            return self.fail(unsupported("mathematical functions", name));
        }
        let vocabulary = self.vocabulary;
        let built_in = (self.place == Place::Metric).then_some("total-time");
        let names = vocabulary.domain.functions.iter().map(|it| it.name.as_str()).chain(built_in);
        undeclared(name, "function", self.diagnostics, |error| {
            if vocabulary.predicate_ids.get(name.text).is_some() {
                error.label(name.span, "it is a predicate; numbers are declared under `:functions`")
            } else if name.is("total-time") {
                error.label(name.span, "only the metric can read it")
            } else if name.is("duration") {
                error.label(name.span, "did you mean `?duration`?")
            } else {
                error.suggest(name.span, name.text, names)
            }
        });
        None
    }
}

/// Halving keeps the tree shallow however many operands there are.
fn balanced(operator: Arithmetic, mut operands: Vec<Expr>) -> Expr {
    if operands.len() == 1 {
        return operands.remove(0);
    }
    let right = operands.split_off(operands.len().div_ceil(2));
    Expr::Binary(
        operator,
        Box::new(balanced(operator, operands)),
        Box::new(balanced(operator, right)),
    )
}

fn continuous(span: Span) -> Diagnostic {
    Diagnostic::unsupported("continuous effects (`#t`) are not supported")
        .at(span)
        .note("an effect `at end` can make the whole change at once, with `?duration` for `#t`")
}
