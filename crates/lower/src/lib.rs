//! Internal to `talplan`, with no stable API: the translation from PDDL to TAL.
//!
//! A plan of the narrative is a plan of the PDDL task that VAL accepts. Objects and operators keep
//! their indices, variables their names, and conditions all that they mention, since under PDDL's
//! rule on simultaneous happenings a condition reads all of that. `docs/translation.md` has the
//! scheme.

mod clashes;
mod declarations;
mod definedness;
mod derived;
mod formula;
mod operator;
mod solitude;
mod timed;

use declarations::Declarations;
use formula::Scope;
use talplan_pddl::Task;
use talplan_source::{Diagnostic, Diagnostics};
use talplan_tal::{Clock, Condition, Goal, Metric, Narrative, Semantics};

/// Translates a task, with ticks of `epsilon`. `None` means that an error has been reported.
pub fn lower(task: &Task, epsilon: f64, diagnostics: &mut Diagnostics) -> Option<Narrative> {
    if !(epsilon.is_finite() && epsilon > 0.0) {
        diagnostics
            .push(Diagnostic::error(format!("a tick must be positive, and {epsilon} is not")));
        return None;
    }
    let errors_before = diagnostics.error_count();
    let Task { domain, problem } = task;
    let has_time =
        domain.actions.iter().any(|it| it.duration.is_some()) || !problem.timed.is_empty();
    let mut declarations = Declarations::new(task);
    let timed = timed::lower(&declarations, epsilon, diagnostics);
    let operators = domain
        .actions
        .iter()
        .map(|action| operator::lower(action, &timed.between_ticks, &mut declarations, diagnostics))
        .collect();
    let defines = derived::lower(&mut declarations);
    let (goal, metric) = (goal(&mut declarations), metric(&mut declarations));
    let mut narrative = Narrative {
        domain_name: Some(domain.name.clone()),
        problem_name: Some(problem.name.clone()),
        clock: if has_time { Clock::Tick(epsilon) } else { Clock::Steps },
        semantics: Semantics::Pddl,
        objects: declarations.objects(),
        sorts: declarations.sorts,
        fluents: declarations.fluents,
        defines,
        operators,
        timed: timed.changes,
        goal,
        metric,
        ..Narrative::default()
    };
    solitude::keep_apart(&mut narrative);
    (diagnostics.error_count() == errors_before).then_some(narrative)
}

fn goal(declarations: &mut Declarations) -> Goal {
    let goal = &declarations.task.problem.goal;
    let mut scope = Scope::new(declarations, &goal.vars);
    let mut conjuncts = Vec::with_capacity(goal.conjuncts.len());
    for conjunct in &goal.conjuncts {
        let formulas = scope.required(conjunct);
        conjuncts.extend(formulas.map(|formula| Condition { formula, span: conjunct.span }));
    }
    Goal { vars: scope.vars, conjuncts }
}

fn metric(declarations: &mut Declarations) -> Option<Metric> {
    let metric = declarations.task.problem.metric.as_ref()?;
    let expr = Scope::new(declarations, &[]).expr(&metric.expr);
    Some(Metric { maximize: metric.maximize, vars: Vec::new(), expr })
}
