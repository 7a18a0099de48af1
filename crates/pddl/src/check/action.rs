//! Actions: their parts, in any order, and their durations.

use talplan_source::{Diagnostic, Diagnostics, Symbol};

use super::scope::{Place, Scope};
use super::vocabulary::Vocabulary;
use super::{all, unsupported};
use crate::syntax::ast::{self, Form, FormKind, Part, Word};
use crate::*;

const INSTANT_PARTS: &[&str] = &[":parameters", ":precondition", ":effect"];
const DURATIVE_PARTS: &[&str] = &[":parameters", ":condition", ":effect", ":duration"];

pub fn check(
    action: &ast::Action,
    vocabulary: &Vocabulary,
    diagnostics: &mut Diagnostics,
) -> Option<Action> {
    let mut scope = Scope::new(vocabulary, Place::Domain, diagnostics);
    let [params, condition, effect, duration] = parts(action, &mut scope)?;
    if let Some(Part::Variables(list)) = params {
        scope.bind(list)?;
    }
    let arity = scope.vars.len();
    let [condition, effect, duration] = [condition, effect, duration].map(|part| match part {
        Some(Part::Form(form)) => Some(form),
        _ => None,
    });
    let duration = match duration {
        Some(form) => scope.duration(form, Point::Start).map(Some),
        None if action.durative => {
            let error = Diagnostic::error(format!("`{}` has no `:duration`", action.name.text));
            scope.fail(error.label(action.name.span, "add `:duration (= ?duration VALUE)`"))
        }
        None => Some(None),
    };
    scope.place = if action.durative { Place::Durative } else { Place::Domain };
    let point = (!action.durative).then_some(Point::Start);
    let conditions =
        condition.map_or(Some(Vec::new()), |it| scope.conjuncts(it, point.map(Time::At)));
    let effects = effect.map_or(Some(Vec::new()), |it| scope.effects(it, point));
    Some(Action {
        name: Symbol::new(action.name.text),
        vars: scope.vars,
        arity,
        duration: duration?,
        conditions: conditions?,
        effects: effects?,
        span: action.name.span,
    })
}

/// The parameters, the condition, the effect and the duration.
fn parts<'p, 'a>(
    action: &'p ast::Action<'a>,
    scope: &mut Scope,
) -> Option<[Option<&'p Part<'a>>; 4]> {
    let keywords = if action.durative { DURATIVE_PARTS } else { INSTANT_PARTS };
    let mut parts = [None; 4];
    all(action.parts.iter().map(|(keyword, part)| {
        let Some(slot) = keywords.iter().position(|known| keyword.is(known)) else {
            return scope.fail(unknown_part(*keyword, action.durative, keywords));
        };
        if slot > 0 && matches!(part, Part::Variables(_)) {
            let message = format!("expected a formula after `{}`, found variables", keyword.text);
            return scope.fail(Diagnostic::error(message).at(keyword.span));
        }
        if parts[slot].replace(part).is_some() {
            let message = format!("`{}` has a second `{}`", action.name.text, keyword.text);
            return scope.fail(Diagnostic::error(message).at(keyword.span));
        }
        Some(())
    }))?;
    Some(parts)
}

fn unknown_part(keyword: Word, durative: bool, known: &[&str]) -> Diagnostic {
    for (foreign, constructs) in [
        (":vars", "PDDL 1.2 local variables"),
        (":expansion", "PDDL 1.2 action expansions"),
        (":observe", "sensing actions"),
        (":agent", "multi-agent actions"),
        (":control", "control parameters"),
    ] {
        if keyword.is(foreign) {
            return unsupported(constructs, keyword);
        }
    }
    let whole = if durative { "a `:durative-action`" } else { "an `:action`" };
    let error = Diagnostic::error(format!("{whole} has no `{}`", keyword.text));
    if keyword.is(":precondition") || keyword.is(":condition") {
        error.label(keyword.span, format!("did you mean `{}`?", known[1]))
    } else if keyword.is(":duration") {
        error.label(keyword.span, "an action that takes time is a `:durative-action`")
    } else {
        let error = error.suggest(keyword.span, keyword.text, known.iter().copied());
        error.note(format!("its parts are `{}`", known.join("`, `")))
    }
}

impl Scope<'_> {
    fn duration(&mut self, form: &Form, point: Point) -> Option<Vec<DurationConstraint>> {
        let is_duration =
            |side: &Form| matches!(side.kind, FormKind::Variable(it) if it.is("?duration"));
        let (comparison, value) = match &form.kind {
            FormKind::And(parts) => {
                return Some(all(parts.iter().map(|part| self.duration(part, point)))?.concat());
            }
            FormKind::Timed(Time::At(point), inner) => return self.duration(inner, *point),
            FormKind::Compare(comparison, left, right) if is_duration(left) => (*comparison, right),
            FormKind::Compare(comparison, left, right) if is_duration(right) => {
                (mirrored(*comparison), left)
            }
            _ => {
                let hint = "write `(= ?duration VALUE)`, or bounds with `<=` and `>=`";
                return self.fail(
                    Diagnostic::error("this does not constrain `?duration`").label(form.span, hint),
                );
            }
        };
        let value = self.expression(value)?;
        Some(vec![DurationConstraint { point, comparison, value, span: form.span }])
    }
}

/// The comparison with its sides exchanged.
fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::AtMost => Comparison::AtLeast,
        Comparison::Equal => Comparison::Equal,
        Comparison::AtLeast => Comparison::AtMost,
        Comparison::Greater => Comparison::Less,
    }
}
