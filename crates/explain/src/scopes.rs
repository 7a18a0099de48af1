//! Small steps from one scope of the plain evaluator to the next.

use talplan_tal::{
    DefineBody, DefineId, Expr, Formula, MAX_TICK, ObjectId, Term, Tick, Value, VarId,
};
use talplan_validate::{Binding, Evaluation, Scope};

use crate::Inquiry;

pub fn with<'v>(scope: &Scope<'v>, more: Binding) -> Scope<'v> {
    let mut scope = scope.clone();
    scope.bound.extend(more);
    scope
}

/// An expression as a whole number of ticks.
pub fn ticks(evaluation: &mut Evaluation, time: &Expr, scope: &Scope) -> Option<Tick> {
    match evaluation.value(time, scope)? {
        Value::Number(tick) if tick.abs() <= MAX_TICK as f64 => Some(tick.round() as Tick),
        _ => None,
    }
}

/// `None` for a variable that is not bound.
pub fn object(evaluation: &mut Evaluation, term: &Term, scope: &Scope) -> Option<ObjectId> {
    match evaluation.value(&Expr::Object(term.clone()), scope)? {
        Value::Object(object) => Some(object),
        _ => None,
    }
}

/// The body of a boolean `#define`, and its scope for this call.
pub fn enter<'n>(
    inquiry: &Inquiry<'n>,
    evaluation: &mut Evaluation,
    define: DefineId,
    args: &[Term],
    scope: &Scope,
) -> Option<(&'n Formula, Scope<'n>)> {
    let define = &inquiry.narrative[define];
    let DefineBody::Formula(body) = &define.body else { return None };
    let mut bound = vec![(define.time, Value::Number(scope.tick as f64))];
    for (var, arg) in (0..).map(VarId).zip(args) {
        bound.push((var, Value::Object(object(evaluation, arg, scope)?)));
    }
    Some((body, Scope { vars: &define.vars, bound, tick: scope.tick, step: scope.step }))
}
