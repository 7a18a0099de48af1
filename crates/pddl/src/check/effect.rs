//! Effects, flattened so that each change carries the `forall`s, `when`s and time around it.

use talplan_source::{Diagnostic, Span, limits};

use super::all;
use super::scope::{Place, Scope};
use crate::syntax::ast::{Form, FormKind};
use crate::*;

/// The effects of one action, and what encloses the one being read.
#[derive(Default)]
struct Flattened {
    effects: Vec<Effect>,
    forall: Vec<VarId>,
    when: Vec<TimedCondition>,
    /// The bytes of conditions copied so far.
    copied: usize,
}

impl Scope<'_> {
    /// `point` is `None` where the effects must give their own.
    pub fn effects(&mut self, form: &Form, point: Option<Point>) -> Option<Vec<Effect>> {
        let mut flattened = Flattened::default();
        self.effect(form, point, &mut flattened)?;
        Some(flattened.effects)
    }

    fn effect(&mut self, form: &Form, point: Option<Point>, out: &mut Flattened) -> Option<()> {
        match &form.kind {
            FormKind::And(parts) => {
                all(parts.iter().map(|it| self.effect(it, point, out))).map(drop)
            }
            FormKind::Forall(list, body) => self.quantify(list, |scope, vars| {
                let outer = out.forall.len();
                out.forall.extend(vars);
                let result = scope.effect(body, point, out);
                out.forall.truncate(outer);
                result
            }),
            FormKind::When(condition, body) => {
                let time = point.filter(|_| !self.has_own_time(condition)).map(Time::At);
                let conjuncts = self.conjuncts(condition, time);
                let (outer, is_sound) = (out.when.len(), conjuncts.is_some());
                out.when.extend(conjuncts.into_iter().flatten());
                let result = self.effect(body, point, out);
                out.when.truncate(outer);
                result.filter(|_| is_sound)
            }
            FormKind::Timed(Time::At(own), body) if point.is_none() => {
                self.effect(body, Some(*own), out)
            }
            FormKind::Timed(Time::OverAll, body) if point.is_none() => {
                self.effect(body, Some(Point::End), out)?;
                let error = Diagnostic::error("an effect cannot be `over all`");
                self.fail(error.label(form.span, "it happens `at start` or `at end`"))
            }
            FormKind::Timed(..) => self.misplaced_time(form),
            _ => {
                let Some(point) = point else { return self.untimed_effect(form) };
                let change = self.change(form)?;
                self.emit(change, point, form.span, out)
            }
        }
    }

    fn has_own_time(&self, condition: &Form) -> bool {
        match &condition.kind {
            FormKind::Timed(..) => self.place == Place::Durative,
            FormKind::And(parts) => parts.iter().any(|part| self.has_own_time(part)),
            _ => false,
        }
    }

    fn untimed_effect(&mut self, form: &Form) -> Option<()> {
        // A continuous effect has no time specifier, and is reported as what it is.
        if !self.has_misspelt_time(form) {
            self.change(form)?;
        }
        let error = Diagnostic::error("this effect does not say when it happens");
        self.fail(error.label(form.span, "put it in `(at start …)` or `(at end …)`"))
    }

    fn change(&mut self, form: &Form) -> Option<Change> {
        if let Some((update, target, value)) = self.as_update(form) {
            let (target, value) = (self.fluent(target), self.expression(value));
            return Some(Change::Update(update, target?, value?));
        }
        match &form.kind {
            FormKind::Apply(name, args) => self.settable_atom(*name, args).map(Change::Add),
            FormKind::Not(inner) => match &inner.kind {
                FormKind::Apply(name, args) => self.settable_atom(*name, args).map(Change::Delete),
                FormKind::Timed(..) => self.misplaced_time(inner),
                _ => self.expected("a predicate", inner, "in an effect, `not` deletes one fact"),
            },
            FormKind::Compare(Comparison::Equal, ..) => {
                self.expected("an effect", form, "did you mean `assign`?")
            }
            FormKind::Imply(..) => self.expected("an effect", form, "did you mean `when`?"),
            FormKind::Word(_) => self.expected("an effect", form, "a predicate stands in brackets"),
            _ => self.expected("an effect", form, "an effect must say exactly what changes"),
        }
    }

    /// Also reads `(increase trips 1)`, which the parser cannot tell from an atom.
    pub fn as_update<'f, 'a>(
        &self,
        form: &'f Form<'a>,
    ) -> Option<(Update, &'f Form<'a>, &'f Form<'a>)> {
        match &form.kind {
            FormKind::Update(update, target, value) => Some((*update, target, value)),
            FormKind::Apply(name, args)
                if self.vocabulary.predicate_ids.get(name.text).is_none() =>
            {
                let [target, value] = &args[..] else { return None };
                Some((Update::named(*name)?, target, value))
            }
            _ => None,
        }
    }

    fn emit(
        &mut self,
        change: Change,
        point: Point,
        span: Span,
        out: &mut Flattened,
    ) -> Option<()> {
        if out.copied > limits::EXPANSION {
            return None;
        }
        out.copied += out.when.iter().map(|it| it.condition.span.range().len()).sum::<usize>();
        if out.copied > limits::EXPANSION {
            let limit = limits::EXPANSION >> 20;
            let message = format!(
                "this action's `when` conditions, one copy for each effect, exceed {limit} MB"
            );
            return self.fail(Diagnostic::error(message).at(span));
        }
        let is_late =
            |it: &&TimedCondition| point == Point::Start && it.time != Time::At(Point::Start);
        if let Some(late) = out.when.iter().find(is_late) {
            let error =
                Diagnostic::error("an effect `at start` cannot depend on a later condition");
            return self
                .fail(error.at(span).label(late.condition.span, "this is not known at the start"));
        }
        out.effects.push(Effect {
            forall: out.forall.clone(),
            when: out.when.clone(),
            point,
            change,
            span,
        });
        Some(())
    }
}
