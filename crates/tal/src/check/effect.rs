//! Effects. They are written as a formula is, with `forall`, `->` and `[τ]` around assignments, and
//! are flattened here to one [`Effect`] for each assignment.

use talplan_source::Diagnostic;

use super::time::Conjunct;
use super::value::Wanted;
use super::{Checked, Checker};
use crate::model::*;
use crate::syntax::expr::{Binder, Connective, Kind, Quantifier, Time, Tree, Verb};

/// What stands around an assignment.
#[derive(Clone, Default)]
struct Context<'t> {
    binders: Vec<&'t Binder>,
    conditions: Vec<Conjunct<'t>>,
    time: Option<&'t Time>,
}

/// What an assignment stores.
#[derive(Clone, Copy)]
enum Stored<'t> {
    Value(Verb, &'t Tree),
    /// `f := φ` is one effect that makes `f` true if `φ`, and one that makes it false if not.
    Truth(bool, &'t Tree),
}

impl Checker<'_> {
    pub(super) fn effects(&mut self, tree: &Tree) -> Checked<Vec<Effect>> {
        self.effects_in(tree, Context::default())
    }

    fn effects_in<'t>(&mut self, tree: &'t Tree, mut context: Context<'t>) -> Checked<Vec<Effect>> {
        let body = match &tree.kind {
            Kind::Join(Connective::Comma | Connective::And, parts) => {
                return Ok(self
                    .all(parts, |it, part| it.effects_in(part, context.clone()))?
                    .concat());
            }
            Kind::Join(Connective::Imply, parts) => {
                let condition = match &parts[0].kind {
                    Kind::Timed(_, inner) if is_timed(inner) => inner,
                    _ => &parts[0],
                };
                context.conditions.push((context.time.filter(|_| !is_timed(condition)), condition));
                &parts[1]
            }
            Kind::Timed(time, body) => {
                context.time = Some(time);
                body
            }
            Kind::Quantified(Quantifier::Forall, binders, body) => {
                context.binders.extend(binders);
                body
            }
            Kind::Effect(verb, target, value) => {
                let is_constant = value.as_name().is_some_and(|it| it.is("true") || it.is("false"));
                let is_computed = *verb == Verb::Assign && !is_constant && self.is_boolean(target);
                let stored = match is_computed {
                    true => vec![Stored::Truth(true, value), Stored::Truth(false, value)],
                    false => vec![Stored::Value(*verb, value)],
                };
                return self.all(stored, |it, stored| it.effect(&context, tree, target, stored));
            }
            _ => {
                let error = Diagnostic::error("expected an effect");
                let forms = "such as `f(x) := true`, `f(x) := false` or `:consume r(x) :amount 1`";
                return self.fail(error.label(tree.span, forms));
            }
        };
        self.effects_in(body, context)
    }

    fn is_boolean(&self, target: &Tree) -> bool {
        let signature = target.as_call().and_then(|(name, _)| self.names.callable(name));
        signature.is_some_and(|it| it.shape == super::shape::Shape::Formula)
    }

    fn effect(
        &mut self,
        context: &Context,
        tree: &Tree,
        target: &Tree,
        stored: Stored,
    ) -> Checked<Effect> {
        let span = tree.span;
        let Some(time) = context.time else {
            let error = Diagnostic::error("an effect must say when it lands");
            return self.fail(error.label(span, "put `[start+1]` or another time before it"));
        };
        let (free, (bound, effect)) = self.with_own_free(|checker| {
            checker.with_bound(context.binders.iter().copied(), |checker, _| {
                let ticks = checker.ticks(time)?;
                checker.scope.now = ticks.from.as_offset().map(|(var, offset)| (var, offset - 1));
                // A condition under the effect's own `[τ]` is read just before it, as the value is.
                let mut when = checker.all(&context.conditions, |checker, &(at, condition)| {
                    checker.conjunct((at.filter(|&at| !std::ptr::eq(at, time)), condition))
                })?;
                let (target, change) = checker.change(target, stored, &mut when)?;
                let when = if when.len() > 1 { Some(Formula::And(when)) } else { when.pop() };
                let (forall, from, to) = (Vec::new(), ticks.from, ticks.to);
                Ok(Effect { forall, when, from, to, target, change, overlay: None, span })
            })
        })?;
        self.refuse_times(&bound, "an effect ranges over objects; for ticks, use an interval")?;
        Ok(Effect { forall: [bound, free].concat(), ..effect })
    }

    fn change(
        &mut self,
        target: &Tree,
        stored: Stored,
        when: &mut Vec<Formula>,
    ) -> Checked<(Atom, Change)> {
        let (verb, value) = match stored {
            Stored::Value(verb, value) => (verb, value),
            Stored::Truth(truth, value) => {
                let test = self.formula(value)?;
                when.push(if truth { test } else { Formula::Not(Box::new(test)) });
                return Ok((self.atom(target)?, Change::Make(truth)));
            }
        };
        let atom = if verb == Verb::Assign { self.atom(target)? } else { self.resource(target)? };
        let change = match (verb, self.narrative[atom.fluent].range) {
            (_, Range::Boolean) => Change::Make(value.as_name().is_some_and(|it| it.is("true"))),
            (_, Range::Object(sort)) => {
                Change::Assign(self.operand(value, Wanted::Object(Some(sort)))?)
            }
            (Verb::Assign, _) => Change::Assign(self.number(value)?),
            (Verb::Produce, _) => Change::Produce(self.number(value)?),
            (Verb::Consume, _) => Change::Consume(self.number(value)?),
            (Verb::Borrow, _) => Change::Borrow(self.number(value)?),
            (Verb::BorrowNonex, _) => Change::BorrowNonex(self.number(value)?),
        };
        Ok((atom, change))
    }

    /// Refuses an effect that plainly lands too early, or that needs to know the future.
    pub(super) fn check_timing(&mut self, operator: &Operator, effect: &Effect) -> Checked<()> {
        let from = effect.from.as_offset();
        let is_start = |var| var == operator.start || operator.duration == Duration::Instant;
        let (message, advice) = if from.is_some_and(|(var, offset)| is_start(var) && offset <= 0) {
            ("an effect must land after its action starts", "the first such tick is `[start+1]`")
        } else if !effect.from.node().any(|part| matches!(part, crate::Node::Expr(Expr::Time(_)))) {
            ("an effect's time must count from `start` or `end`", "write `[start+20]` or `[+20]`")
        } else if effect.to.is_some()
            && matches!(effect.change, Change::Produce(_) | Change::Consume(_))
        {
            ("nothing is produced or consumed over an interval", "give one tick, or use `:borrow`")
        } else if effect
            .inputs()
            .any(|it| self.reads_after(it, from.map(|(var, at)| (var, at - 1))))
        {
            (
                "an effect can only read the ticks before it lands",
                "this reads its own tick or a later one",
            )
        } else {
            return Ok(());
        };
        self.fail(Diagnostic::error(message).label(effect.span, advice))
    }
}

/// Whether every part has a `[τ]` of its own.
fn is_timed(tree: &Tree) -> bool {
    match &tree.kind {
        Kind::Not(body) | Kind::Quantified(_, _, body) => is_timed(body),
        Kind::Join(_, parts) => parts.iter().all(is_timed),
        kind => matches!(kind, Kind::Timed(..)),
    }
}
