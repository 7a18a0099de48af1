//! Finds the rules that cannot be compiled into preconditions.
//!
//! The engine compiles a rule whose only times are `[t]`, `[t+1]` and `[0]`, for one free `t`. Any
//! other is evaluated over the whole timeline after each action.

use talplan_source::Diagnostic;
use talplan_tal::*;

/// What a rule does, and how the same can often be said fast.
struct Obstacle {
    cause: &'static str,
    remedy: &'static str,
}

const REMEMBER: &str = "to refer to the past, keep it in a helper fluent (`#feature`, and `#extend … \
    :effects`), and test that at `[t]`";

const SEVERAL_TIMES: Obstacle =
    Obstacle { cause: "has more than one time variable", remedy: REMEMBER };
const QUANTIFIED: Obstacle = Obstacle { cause: "quantifies over time", remedy: REMEMBER };
const INTERVAL: Obstacle = Obstacle {
    cause: "has an interval",
    remedy: "to keep something true, say that it never stops: `[t] φ -> [t+1] φ`",
};
const PLAN_END: Obstacle = Obstacle {
    cause: "refers to `$end`",
    remedy: "what must hold at the end is cheapest in the problem's goal",
};
const LOOKS_BACK: Obstacle = Obstacle {
    cause: "looks back from `t`",
    remedy: "shift it forward: write `[t]` for `[t - 1]`, and `[t+1]` for `[t]`",
};
const OTHER_TICK: Obstacle = Obstacle {
    cause: "reads a tick other than `t`, `t+1` and 0",
    remedy: "for what the chosen actions will bring about, a `#hint` can use `$committed`",
};
const CLOCK: Obstacle = Obstacle {
    cause: "uses a time as a number",
    remedy: "a deadline for one operator is cheaper as a `:control` on its `start` or `end`",
};

pub fn lints(narrative: &Narrative) -> impl Iterator<Item = Diagnostic> {
    narrative.rules.iter().filter_map(|rule| {
        let Obstacle { cause, remedy } = obstacle(narrative, rule)?;
        let message = format!("the rule `{}` is too general to compile, so it is slow", rule.name);
        Some(
            Diagnostic::warning(message)
                .label(rule.span, format!("it {cause}"))
                .note("the fast form is `[t] φ & [t+1] ψ -> χ`, with no other times")
                .note(remedy),
        )
    })
}

fn obstacle(narrative: &Narrative, rule: &Rule) -> Option<Obstacle> {
    if rule.free.iter().filter(|var| rule.vars[var.index()].sort == VarSort::Time).count() > 1 {
        return Some(SEVERAL_TIMES);
    }
    let defines = narrative.dependencies(&rule.formula).defines;
    let mut defines = defines.iter().map(|&id| &narrative[id]);
    obstacle_in(rule.formula.node(), &rule.vars)
        .or_else(|| defines.find_map(|it| obstacle_in(it.body.node(), &it.vars)))
}

fn obstacle_in(node: Node, vars: &[Variable]) -> Option<Obstacle> {
    let body = match node {
        _ if node.binders().iter().any(|var| vars[var.index()].sort == VarSort::Time) => {
            return Some(QUANTIFIED);
        }
        Node::Formula(Formula::During(..)) => return Some(INTERVAL),
        Node::Expr(Expr::PlanEnd) => return Some(PLAN_END),
        Node::Expr(Expr::Time(_)) => return Some(CLOCK),
        Node::Formula(Formula::At(_, body)) => body.node(),
        Node::Expr(Expr::At(_, value)) => value.node(),
        _ => {
            let mut found = None;
            node.for_each_child(&mut |child| {
                found = found.take().or_else(|| obstacle_in(child, vars))
            });
            return found;
        }
    };
    node.times().find_map(obstacle_in_time).or_else(|| obstacle_in(body, vars))
}

fn obstacle_in_time(tick: &Expr) -> Option<Obstacle> {
    match (tick, tick.as_offset()) {
        (Expr::Number(0.0), _) | (_, Some((_, 0 | 1))) => None,
        (_, Some((_, ..0))) => Some(LOOKS_BACK),
        (Expr::PlanEnd, _) => Some(PLAN_END),
        _ => Some(OTHER_TICK),
    }
}
