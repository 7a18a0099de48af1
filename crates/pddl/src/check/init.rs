//! Reads `:init`, which is nearly all of a large problem.
//!
//! A plain, correct fact or value goes from the lexer straight into its table. Anything else, a
//! mistake included, is read again by the parser and the general checker, one entry at a time.

use talplan_source::{Diagnostic, Span};

use super::all;
use super::scope::Scope;
use super::state::InitialState;
use super::vocabulary::Vocabulary;
use crate::syntax::ast::{Form, FormKind};
use crate::syntax::lexer::{Lexeme, Lexer};
use crate::syntax::outline::{Ending, Extent, ending};
use crate::syntax::parse;
use crate::*;

pub fn read(text: &str, section: Extent, scope: &mut Scope, state: &mut InitialState) {
    let from = |start: u32| Lexer::new(text, Span { start, ..section.span });
    let mut lexer = from(section.keyword.span.end);
    let mut args = Vec::new();
    while let Some((kind, first)) = lexer.next() {
        let mut entry = first.span;
        match kind {
            // It closes the section, or an `and`.
            Lexeme::Close => continue,
            Lexeme::Open => {
                if plain_entry(&mut lexer, entry, scope.vocabulary, &mut args, state).is_some() {
                    continue;
                }
                lexer = from(entry.end);
                if lexer.next().is_some_and(|(_, head)| head.is("and")) {
                    continue;
                }
                let Ending::Closed(end) = ending(text, entry.start as usize) else { return };
                entry.end = end as u32;
                lexer = from(entry.end);
            }
            // The rest of a comment in another language's style would give an error for each word.
            _ => {
                while lexer.peek().is_some_and(|it| it.0 != Lexeme::Open) && lexer.next().is_some()
                {
                }
            }
        }
        match parse::form(text, entry) {
            Ok(form) => drop(general_entry(&form, None, scope, state)),
            Err(error) => scope.diagnostics.push(error),
        }
        if scope.diagnostics.is_full() {
            return;
        }
    }
}

/// Reads the rest of `(p a b)` or `(= (f a b) 1.5)`. `None` reports nothing and changes nothing.
#[inline]
fn plain_entry(
    lexer: &mut Lexer,
    open: Span,
    vocabulary: &Vocabulary,
    args: &mut Vec<ObjectId>,
    state: &mut InitialState,
) -> Option<()> {
    let domain = &vocabulary.domain;
    let (kind, head) = lexer.next()?;
    if kind != Lexeme::Comparison(Comparison::Equal) {
        let predicate = vocabulary.predicate_ids.get(head.text)?;
        let declared = Some(&domain.predicates[predicate.index()]).filter(|it| !it.derived)?;
        let close = plain_arguments(lexer, &declared.params, vocabulary, args)?;
        state.affirm(predicate, args, open.to(close));
        return Some(());
    }
    expect(lexer, Lexeme::Open)?;
    let function = vocabulary.function_ids.get(lexer.next()?.1.text)?;
    plain_arguments(lexer, &domain.functions[function.index()].params, vocabulary, args)?;
    let value = lexer.next()?.1.number().filter(|value| value.is_finite())?;
    let close = expect(lexer, Lexeme::Close)?;
    state.assign(function, args, value, open.to(close)).ok()
}

/// Reads arguments into `args`, and gives the place of the bracket after them.
#[inline]
fn plain_arguments(
    lexer: &mut Lexer,
    params: &[Variable],
    vocabulary: &Vocabulary,
    args: &mut Vec<ObjectId>,
) -> Option<Span> {
    args.clear();
    for param in params {
        let id = vocabulary.object_ids.get(lexer.next()?.1.text)?;
        vocabulary
            .domain
            .admits(&param.types, &vocabulary.objects[id.index()])
            .then(|| args.push(id))?;
    }
    expect(lexer, Lexeme::Close)
}

#[inline]
fn expect(lexer: &mut Lexer, wanted: Lexeme) -> Option<Span> {
    lexer.next().filter(|(kind, _)| *kind == wanted).map(|(_, word)| word.span)
}

/// `time` is that of the `(at TIME …)` around the entry, if there is one.
fn general_entry(
    form: &Form,
    time: Option<f64>,
    scope: &mut Scope,
    state: &mut InitialState,
) -> Option<()> {
    match &form.kind {
        FormKind::And(parts) => {
            return all(parts.iter().map(|part| general_entry(part, time, scope, state))).map(drop);
        }
        FormKind::AtTime(word, inner) if time.is_none() => {
            let time = scope.number(*word)?;
            if time < 0.0 {
                return scope.fail(Diagnostic::error("a time cannot be negative").at(word.span));
            }
            // `-0` is 0.
            return general_entry(inner, Some(time.abs()), scope, state);
        }
        _ => {}
    }
    let (change, terms) = literal_or_value(form, time.is_some(), scope)?;
    // No variable is in scope, so every term is an object.
    let object = |term| if let Term::Object(id) = term { Some(id) } else { None };
    let (args, span) = (terms.into_iter().filter_map(object).collect(), form.span);
    match (time, change) {
        (Some(time), _) => state.schedule(TimedInitial { time, args, change, span }),
        (None, TimedChange::Literal(predicate, true)) => state.affirm(predicate, &args, span),
        (None, TimedChange::Literal(predicate, false)) => state.deny(predicate, args, span),
        (None, TimedChange::Value(function, value)) => {
            state
                .assign(function, &args, value, span)
                .map_err(|it| scope.diagnostics.push(it))
                .ok()?;
        }
    }
    Some(())
}

fn literal_or_value(
    form: &Form,
    is_timed: bool,
    scope: &mut Scope,
) -> Option<(TimedChange, Vec<Term>)> {
    const WANTED: &str = "a fact or `(= (FUNCTION …) NUMBER)`";
    let (target, value) = match (&form.kind, scope.as_update(form)) {
        (FormKind::Compare(Comparison::Equal, target, value), _) => (&**target, &**value),
        (_, Some((Update::Assign, target, value))) => (target, value),
        (_, Some(_)) if is_timed => {
            let message =
                "timed initial effects that change a number by an amount are not supported";
            return scope.fail(Diagnostic::unsupported(message).at(form.span));
        }
        (kind, _) => {
            let (atom, holds) =
                if let FormKind::Not(inner) = kind { (&**inner, false) } else { (form, true) };
            let FormKind::Apply(name, args) = &atom.kind else {
                return scope.expected(WANTED, atom, "");
            };
            let atom = scope.settable_atom(*name, args)?;
            return Some((TimedChange::Literal(atom.predicate, holds), atom.args));
        }
    };
    let (target, expr) = (scope.fluent(target), scope.expression(value));
    let Some(number) = constant(&expr?).filter(|number| number.is_finite()) else {
        return scope.fail(Diagnostic::error("an initial value must be a number").at(value.span));
    };
    target.map(|target| (TimedChange::Value(target.function, number), target.args))
}

/// The value of arithmetic on numbers, such as `(/ 1 3)`.
fn constant(expr: &Expr) -> Option<f64> {
    match expr {
        Expr::Number(number) => Some(*number),
        Expr::Negate(inner) => Some(-constant(inner)?),
        Expr::Binary(operator, left, right) => {
            let (left, right) = (constant(left)?, constant(right)?);
            Some(match operator {
                Arithmetic::Add => left + right,
                Arithmetic::Subtract => left - right,
                Arithmetic::Multiply => left * right,
                Arithmetic::Divide => left / right,
            })
        }
        Expr::Fluent(_) | Expr::Duration | Expr::TotalTime => None,
    }
}
