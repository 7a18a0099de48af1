//! Warnings about rules that are legal, but probably not what their author meant.
//!
//! They are for `talplan check`, and concern only the files that it was given: a part that is
//! included may well hold more than one pack needs.

mod forbidding;
mod generality;
mod sketch;

use std::collections::HashSet;

use talplan_source::{Diagnostic, Diagnostics};
use talplan_tal::*;

pub fn lint(narrative: &Narrative, reading: &Reading) -> Diagnostics {
    let mut lints: Vec<Diagnostic> = (reading.lints.iter().cloned())
        .chain(unused_definitions(narrative))
        .chain(idle_helpers(narrative))
        .chain(unaffected_rules(narrative))
        .chain(forbidding::lints(narrative))
        .chain(generality::lints(narrative))
        .filter(|lint| reading.files.contains(&lint.span().file))
        .collect();
    lints.sort_by_key(Diagnostic::span);
    let mut diagnostics = Diagnostics::new();
    diagnostics.extend(lints);
    diagnostics
}

fn enabled(narrative: &Narrative) -> impl Iterator<Item = &Operator> {
    narrative.operators.iter().filter(|operator| operator.disabled.is_none())
}

/// Those that no rule, operator, goal or view reaches, even through others.
fn unused_definitions(narrative: &Narrative) -> Vec<Diagnostic> {
    let mut pending: Vec<Node> = (narrative.operators.iter().flat_map(Operator::inputs))
        .chain(narrative.rules.iter().map(|it| it.formula.node()))
        .chain(narrative.views.iter().map(|it| it.formula.node()))
        .chain(narrative.goal.conjuncts.iter().map(|it| it.formula.node()))
        .chain(narrative.metric.iter().map(|it| it.expr.node()))
        .collect();
    let (mut defines, mut distances) = (HashSet::new(), HashSet::new());
    while let Some(root) = pending.pop() {
        root.walk(|node| match node {
            Node::Formula(Formula::Call(id, _)) | Node::Expr(Expr::Call(id, _))
                if defines.insert(id.index()) =>
            {
                pending.push(narrative[*id].body.node())
            }
            Node::Expr(Expr::Distance(id, _) | Expr::Nearest { distance: id, .. })
                if distances.insert(id.index()) =>
            {
                pending.extend([narrative[*id].link.node(), narrative[*id].cost.node()])
            }
            _ => {}
        });
    }
    let unused_defines =
        narrative.defines.iter().enumerate().filter(|(id, _)| !defines.contains(id));
    let unused_distances =
        narrative.distances.iter().enumerate().filter(|(id, _)| !distances.contains(id));
    (unused_defines.map(|(_, it)| (&it.name, it.span)))
        .chain(unused_distances.map(|(_, it)| (&it.name, it.span)))
        .map(|(name, span)| Diagnostic::warning(format!("`{name}` is never used")).at(span))
        .collect()
}

/// Helper fluents that can never have a value.
fn idle_helpers(narrative: &Narrative) -> impl Iterator<Item = Diagnostic> {
    let effects = narrative.operators.iter().flat_map(|operator| &operator.effects);
    let setting = effects.filter(|it| matches!(it.change, Change::Make(true) | Change::Assign(_)));
    let set: HashSet<usize> = setting.map(|effect| effect.target.fluent.index()).collect();
    let fluents = narrative.fluents.iter().enumerate();
    let idle =
        fluents.filter(move |(id, it)| it.helper && it.initial.is_empty() && !set.contains(id));
    idle.map(|(_, Fluent { name, resource, span, .. })| {
        let note = match resource {
            true => {
                format!("no action can use it until it has an amount: `#obs $init({name}(…)) == 1`")
            }
            false => "give it one with `#obs`, or with the `:effects` of an `#extend`".to_owned(),
        };
        Diagnostic::warning(format!("`{name}` is never given a value")).at(*span).note(note)
    })
}

fn unaffected_rules(narrative: &Narrative) -> impl Iterator<Item = Diagnostic> {
    let effects = enabled(narrative).flat_map(|operator| &operator.effects);
    let changed: HashSet<FluentId> = effects.map(|effect| effect.target.fluent).collect();
    narrative.rules.iter().filter_map(move |rule| {
        let read = narrative.dependencies(&rule.formula).fluents;
        let bounds_the_plan = rule.formula.node().any(|it| matches!(it, Node::Expr(Expr::PlanEnd)));
        (!bounds_the_plan && !read.iter().any(|fluent| changed.contains(fluent))).then(|| {
            Diagnostic::warning(format!("no operator can affect the rule `{}`", rule.name))
                .label(rule.span, "no action changes anything that this reads")
                .note("so it either holds of every plan, or of none")
        })
    })
}
