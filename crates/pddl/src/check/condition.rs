//! Conditions, with and without time specifiers.

use talplan_source::Diagnostic;

use super::all;
use super::scope::{Place, Scope, foreign_operator};
use crate::syntax::ast::{Form, FormKind};
use crate::*;

impl Scope<'_> {
    pub fn condition(&mut self, form: &Form) -> Option<Condition> {
        let kind = match &form.kind {
            FormKind::Apply(name, args) => ConditionKind::Atom(self.atom(*name, args)?),
            FormKind::And(parts) => ConditionKind::And(self.conditions(parts)?),
            FormKind::Or(parts) => ConditionKind::Or(self.conditions(parts)?),
            FormKind::Not(inner) => ConditionKind::Not(self.boxed(inner)?),
            FormKind::Imply(premise, conclusion) => {
                let (premise, conclusion) = (self.boxed(premise), self.boxed(conclusion));
                ConditionKind::Imply(premise?, conclusion?)
            }
            FormKind::Forall(list, body) => self.quantify(list, |scope, vars| {
                Some(ConditionKind::Forall(vars, scope.boxed(body)?))
            })?,
            FormKind::Exists(list, body) => self.quantify(list, |scope, vars| {
                Some(ConditionKind::Exists(vars, scope.boxed(body)?))
            })?,
            FormKind::Compare(comparison, left, right) => {
                self.comparison(*comparison, left, right)?
            }
            FormKind::Timed(..) => return self.misplaced_time(form),
            FormKind::When(..) => {
                return self.expected("a condition", form, "did you mean `imply`?");
            }
            FormKind::Word(_) => {
                return self.expected("a condition", form, "a predicate stands in brackets");
            }
            _ => return self.expected("a condition", form, ""),
        };
        Some(Condition { kind, span: form.span })
    }

    fn boxed(&mut self, form: &Form) -> Option<Box<Condition>> {
        self.condition(form).map(Box::new)
    }

    fn conditions(&mut self, forms: &[Form]) -> Option<Vec<Condition>> {
        all(forms.iter().map(|form| self.condition(form)))
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        left: &Form,
        right: &Form,
    ) -> Option<ConditionKind> {
        if comparison == Comparison::Equal && self.is_equality_of_objects(left, right) {
            let (left, right) = (self.term(left), self.term(right));
            return Some(ConditionKind::Same(left?, right?));
        }
        let (left, right) = (self.expression(left), self.expression(right));
        Some(ConditionKind::Compare(comparison, left?, right?))
    }

    /// A bare word may be an object, a number or a function without its brackets.
    fn is_equality_of_objects(&self, left: &Form, right: &Form) -> bool {
        let is_word = |form: &Form| matches!(form.kind, FormKind::Word(_) | FormKind::Variable(_));
        let is_term = |form: &Form| match form.kind {
            FormKind::Variable(word) => {
                !word.is("?duration") || self.variable("duration").is_some()
            }
            FormKind::Word(word) => {
                word.number().is_none() && self.vocabulary.function_ids.get(word.text).is_none()
            }
            _ => false,
        };
        is_word(left) && is_word(right) && (is_term(left) || is_term(right))
    }

    /// Splits a condition at its `and`s and time specifiers. `time` is that of the specifier around
    /// it, if there is one.
    pub fn conjuncts(&mut self, form: &Form, time: Option<Time>) -> Option<Vec<TimedCondition>> {
        match (&form.kind, time) {
            (FormKind::And(parts), _) => {
                let parts = all(parts.iter().map(|part| self.conjuncts(part, time)))?;
                Some(parts.into_iter().flatten().collect())
            }
            (FormKind::Timed(own, inner), None) => self.conjuncts(inner, Some(*own)),
            (_, Some(time)) => {
                Some(vec![TimedCondition { time, condition: self.condition(form)? }])
            }
            (FormKind::Forall(list, body), None) => self.quantify(list, |scope, vars| {
                let quantified = |TimedCondition { time, condition }| {
                    let span = condition.span;
                    let kind = ConditionKind::Forall(vars.clone(), Box::new(condition));
                    TimedCondition { time, condition: Condition { kind, span } }
                };
                Some(scope.conjuncts(body, None)?.into_iter().map(quantified).collect())
            }),
            (_, None) => {
                if !self.has_misspelt_time(form) {
                    self.condition(form)?;
                }
                let error = Diagnostic::error("this condition does not say when it must hold");
                self.fail(
                    error.label(
                        form.span,
                        "put it in `(at start …)`, `(over all …)` or `(at end …)`",
                    ),
                )
            }
        }
    }

    /// Whether a form looks like `(at begin (…))` or `(overall (…))`.
    pub fn has_misspelt_time(&self, form: &Form) -> bool {
        let FormKind::Apply(name, args) = &form.kind else { return false };
        let holds_formula =
            |last: &Form| !matches!(last.kind, FormKind::Word(_) | FormKind::Variable(_));
        foreign_operator(*name).is_none()
            && Update::named(*name).is_none()
            && args.last().is_some_and(holds_formula)
    }

    pub fn misplaced_time<T>(&mut self, form: &Form) -> Option<T> {
        let hint = match self.place {
            Place::Durative => {
                "it goes around a whole condition or effect, as in `(at start (not …))`"
            }
            _ => "only a `:durative-action` has `at start`, `over all` and `at end`",
        };
        self.fail(Diagnostic::error("a time specifier cannot stand here").label(form.span, hint))
    }
}
