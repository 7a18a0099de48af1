//! The built-in functions: `goal`, `value` and all that start with `$`.

use talplan_source::{Diagnostic, Span};

use super::scope::Place;
use super::shape::Shape;
use super::value::Wanted;
use super::{Checked, Checker};
use crate::model::*;
use crate::spelling::{AGGREGATES, ASPECTS};
use crate::syntax::expr::{Binder, Form, Kind, Name, Tree};

/// How each is called, but for the aspects of resources.
const USAGES: [(&str, &str); 18] = [
    ("$goal", "goal(φ)"),
    ("$value", "value(τ, e)"),
    ("$committed", "$committed(φ or e)"),
    ("$defined", "$defined(e)"),
    ("$if", "$if(φ, a, b)"),
    ("$sum", "$sum(<x, …>, φ, e)"),
    ("$min", "$min(a, b)` or `$min(<x, …>, φ, e)"),
    ("$max", "$max(a, b)` or `$max(<x, …>, φ, e)"),
    ("$argmin", "$argmin(<x>, φ, e)"),
    ("$argmax", "$argmax(<x>, φ, e)"),
    ("$abs", "$abs(e)"),
    ("$floor", "$floor(e)"),
    ("$time", "$time(e)"),
    ("$weight", "$weight(fluent)` or `$weight($total-time)"),
    ("$end", "$end"),
    ("$duration", "$duration"),
    ("$total-time", "$total-time"),
    ("$infinity", "$infinity"),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    USAGES.iter().map(|it| it.0).chain(ASPECTS.iter().map(|it| it.0))
}

fn lookup<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|it| it.0 == name).map(|it| it.1)
}

impl Checker<'_> {
    /// The built-in that a call means, in lower case and with its `$`. A fluent may be called `goal`
    /// or `value` too, and is meant wherever the arguments suit it.
    pub(super) fn builtin_name(&self, name: &Name, args: &[Tree]) -> Option<String> {
        if name.form == Form::Builtin {
            return Some(name.as_str().to_lowercase());
        }
        let (builtin, arity, first) = match name {
            _ if name.is("goal") => ("$goal", 1, Shape::Formula),
            _ if name.is("value") => ("$value", 2, Shape::Number),
            _ => return None,
        };
        let is_builtin = match self.names.callable(name) {
            None => !args.is_empty(),
            Some(_) if args.len() != arity => false,
            Some(own) if own.params.len() != arity => true,
            Some(own) => {
                own.params[0].is_none_or(|it| !self.is_numeric(it)) && self.shape(&args[0]) == first
            }
        };
        is_builtin.then(|| builtin.to_owned())
    }

    pub(super) fn builtin_formula(
        &mut self,
        builtin: &str,
        name: &Name,
        args: &[Tree],
        tree: &Tree,
    ) -> Checked<Formula> {
        match (builtin, args) {
            ("$goal", [_]) if self.scope.place == Place::Problem => {
                self.fail_at(name.span, "the problem cannot refer to its own goal")
            }
            ("$goal", [body]) => {
                Ok(Formula::Goal(Box::new(self.timeless("`goal(…)`", |it| it.formula(body))?)))
            }
            ("$committed", [body]) => {
                Ok(Formula::Committed(Box::new(self.committed(name.span, |it| it.formula(body))?)))
            }
            ("$defined", [value]) => {
                let is_object = matches!(self.shape(value), Shape::Object(_));
                let wanted = if is_object { Wanted::Object(None) } else { Wanted::Number };
                Ok(Formula::Defined(self.operand(value, wanted)?))
            }
            ("$value", [tick, body]) => {
                let tick = self.allow_time(name.span).and_then(|()| self.number(tick))?;
                let body = self.at(tick.as_offset(), |checker| checker.formula(body))?;
                let is_now = self.scope.now.is_some() && tick.as_offset() == self.scope.now;
                Ok(if is_now { body } else { Formula::At(tick, Box::new(body)) })
            }
            ("$if", [..]) => self.fail(
                Diagnostic::error("`$if` chooses between numbers or objects")
                    .label(name.span, "for formulas, write `(φ -> a) & (!φ -> b)`"),
            ),
            ("$goal" | "$committed" | "$defined" | "$value", _) => self.misused(builtin, name),
            _ if names().any(|known| known == builtin) => self.wrong_shape(tree, Shape::Formula),
            _ => self.misused(builtin, name),
        }
    }

    pub(super) fn builtin_value(
        &mut self,
        builtin: &str,
        name: &Name,
        args: &[Tree],
        tree: &Tree,
        wanted: Wanted,
    ) -> Checked<Expr> {
        match (builtin, args) {
            ("$value", [tick, value]) => {
                let tick = self.allow_time(name.span).and_then(|()| self.number(tick))?;
                self.timed_value(tick, |checker| checker.operand(value, wanted))
            }
            ("$committed", [value]) => {
                let value = self.committed(name.span, |checker| checker.operand(value, wanted))?;
                Ok(Expr::Committed(Box::new(value)))
            }
            ("$if", [test, then, otherwise]) => {
                let test = self.formula(test);
                let (then, otherwise) =
                    (self.operand(then, wanted), self.operand(otherwise, wanted));
                Ok(Expr::If(Box::new(test?), Box::new(then?), Box::new(otherwise?)))
            }
            _ if !names().any(|known| known == builtin) => self.misused(builtin, name),
            _ if !wanted.accepts(self.shape(tree)) => self.wrong_shape(tree, wanted.shape()),
            (_, [Tree { kind: Kind::Binders(binders), .. }, filter, value]) => {
                match lookup(&AGGREGATES, builtin) {
                    Some(Aggregate::ArgMin | Aggregate::ArgMax) if binders.len() > 1 => {
                        self.misused(builtin, name)
                    }
                    Some(pick @ (Aggregate::ArgMin | Aggregate::ArgMax))
                        if wanted == Wanted::Number =>
                    {
                        let member = self.aggregate(pick, binders, filter, value)?;
                        Ok(Expr::NumberOf(Term::Value(Box::new(member))))
                    }
                    Some(aggregate) => self.aggregate(aggregate, binders, filter, value),
                    None => self.misused(builtin, name),
                }
            }
            _ => self.builtin_number(builtin, name, args),
        }
    }

    fn builtin_number(&mut self, builtin: &str, name: &Name, args: &[Tree]) -> Checked<Expr> {
        let (place, span) = (self.scope.place, name.span);
        match (builtin, args) {
            ("$min", [left, right]) => self.arithmetic(Arithmetic::Min, left, right),
            ("$max", [left, right]) => self.arithmetic(Arithmetic::Max, left, right),
            ("$abs", [inner]) => Ok(Expr::Abs(Box::new(self.number(inner)?))),
            ("$floor", [inner]) => Ok(Expr::Floor(Box::new(self.number(inner)?))),
            ("$time", [inner]) => Ok(Expr::Ticks(Box::new(self.number(inner)?))),
            ("$weight", [inner]) => Ok(Expr::Weight(Box::new(self.weighed(inner)?))),
            ("$infinity", []) => Ok(Expr::Number(f64::INFINITY)),
            ("$end", []) if place == Place::Rule => self.allow_time(span).map(|()| Expr::PlanEnd),
            ("$end", []) => self.fail_at(span, "only a rule can refer to `$end`"),
            ("$duration", []) if self.scope.action.is_some() => Ok(Expr::Duration),
            ("$duration", []) => self.fail_at(span, "only an operator has a `$duration`"),
            ("$total-time", []) if place == Place::Metric => Ok(Expr::TotalTime),
            ("$total-time", []) => {
                self.fail_at(span, "`$total-time` belongs in `#metric` or in `$weight`")
            }
            _ => match (lookup(&ASPECTS, builtin), args) {
                (Some(aspect), [resource]) => Ok(Expr::Aspect(aspect, self.resource(resource)?)),
                _ => self.misused(builtin, name),
            },
        }
    }

    fn aggregate(
        &mut self,
        aggregate: Aggregate,
        binders: &[Binder],
        filter: &Tree,
        value: &Tree,
    ) -> Checked<Expr> {
        let (vars, (filter, value)) = self.with_bound(binders, |checker, _| {
            let (filter, value) = (checker.formula(filter), checker.number(value));
            Ok((filter?, value?))
        })?;
        self.refuse_times(&vars, "a sum, a minimum or a maximum ranges over objects, not ticks")?;
        Ok(Expr::Aggregate(aggregate, vars, Box::new(filter), Box::new(value)))
    }

    pub(super) fn refuse_times(&mut self, vars: &[VarId], message: &str) -> Checked<()> {
        let mut slots = vars.iter().map(|&var| self.scope.slot(var));
        match slots.find(|slot| slot.sort == Some(VarSort::Time)) {
            Some(slot) => self.fail_at(slot.span, message),
            None => Ok(()),
        }
    }

    fn weighed(&mut self, tree: &Tree) -> Checked<Expr> {
        if self.scope.place == Place::Metric {
            return self.fail_at(tree.span, "the metric cannot refer to its own weights");
        }
        if tree.as_name().is_some_and(|name| name.is("$total-time")) {
            return Ok(Expr::TotalTime);
        }
        match self.number(tree)? {
            fluent @ Expr::Fluent(_) => Ok(fluent),
            _ => self.fail_at(tree.span, "only a fluent or `$total-time` has a weight"),
        }
    }

    pub(super) fn resource(&mut self, tree: &Tree) -> Checked<Atom> {
        let atom = self.atom(tree)?;
        let fluent = &self.narrative[atom.fluent];
        if fluent.resource {
            return Ok(atom);
        }
        let error = Diagnostic::error(format!("`{}` is not a resource", fluent.name)).at(tree.span);
        self.fail(error.note("a resource is declared with `#resource`"))
    }

    fn committed<T>(
        &mut self,
        span: Span,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if self.scope.timeless == Some("`goal(…)`") {
            return self.fail_at(span, "`$committed` cannot stand inside `goal(…)`");
        }
        self.timeless("`$committed(…)`", check)
    }

    fn misused<T>(&mut self, builtin: &str, name: &Name) -> Checked<T> {
        let of_aspect = lookup(&ASPECTS, builtin).map(|_| format!("{builtin}(resource)"));
        match lookup(&USAGES, builtin).map(str::to_owned).or(of_aspect) {
            Some(usage) => {
                let error = Diagnostic::error(format!("`{}` has the wrong arguments", name.text));
                self.fail(error.label(name.span, format!("expected `{usage}`")))
            }
            None => {
                self.refuse_hyphen(name)?;
                let error =
                    Diagnostic::error(format!("`{}` is not a built-in function", name.text));
                self.fail(error.suggest(name.span, builtin, names()))
            }
        }
    }
}
