//! Everything that can refuse an action that the task allows, under one type.
//!
//! A rule is taken out of a narrative by making it true, so that every index stays as it was.

use talplan_engine::{Cause, Refusal};
use talplan_source::Span;
use talplan_tal::{FluentId, Formula, Narrative, OperatorId, Rule, Strength, VarId};

use crate::report::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RuleId {
    Rule(usize),
    Guard(OperatorId, usize),
    Disable(OperatorId),
    /// An overlay's fluent, which refuses what would exhaust or contest it.
    Helper(FluentId),
}

/// The name and the place of the rule behind a refusal, unless the task itself is behind it.
pub fn rule_behind(narrative: &Narrative, refusal: &Refusal) -> Option<(String, Span)> {
    RuleId::behind(narrative, refusal).map(|rule| (rule.name(narrative), rule.span(narrative)))
}

/// The task alone, with its operators and objects numbered as before.
pub fn without_rules(narrative: &Narrative) -> Narrative {
    let mut bare = narrative.without_advice();
    bare.rules.clear();
    for operator in &mut bare.operators {
        operator.guards.clear();
        operator.disabled = None;
        operator.effects.retain(|effect| effect.overlay.is_none());
    }
    bare
}

/// A copy in which these rules refuse nothing. Helpers stay, since other rules may read them.
pub fn without(narrative: &Narrative, rules: impl IntoIterator<Item = RuleId>) -> Narrative {
    let mut rest = narrative.clone();
    for rule in rules {
        match rule {
            RuleId::Rule(index) => {
                let rule = &mut rest.rules[index];
                (rule.formula, rule.free) = (Formula::Bool(true), Vec::new());
            }
            RuleId::Guard(operator, index) => {
                rest.operators[operator.index()].guards[index].formula = Formula::Bool(true);
            }
            RuleId::Disable(operator) => rest.operators[operator.index()].disabled = None,
            RuleId::Helper(_) => {}
        }
    }
    rest
}

/// A copy with one rule or none, and only the helpers that it needs.
pub fn alone(narrative: &Narrative, rule: Option<RuleId>) -> Narrative {
    let others = RuleId::all(narrative).into_iter().filter(|&other| Some(other) != rule);
    let mut alone = without(narrative, others);
    // Dropping advice keeps every control in its place, and drops the hints' effects if unread.
    alone.rules.iter_mut().for_each(|rule| rule.strength = Strength::Control);
    for operator in &mut alone.operators {
        operator.guards.iter_mut().for_each(|guard| guard.strength = Strength::Control);
        operator.disabled.iter_mut().for_each(|disabled| disabled.0 = Strength::Control);
        for effect in operator.effects.iter_mut().filter(|effect| effect.overlay.is_some()) {
            let is_the_rule = rule == Some(RuleId::Helper(effect.target.fluent));
            effect.overlay = Some(if is_the_rule { Strength::Control } else { Strength::Hint });
        }
    }
    alone.without_advice()
}

/// A rule's free and outermost universal variables, and what is left of it.
pub fn universal(rule: &Rule) -> (Vec<VarId>, &Formula) {
    let (mut vars, mut body) = (rule.free.clone(), &rule.formula);
    while let Formula::Forall(more, inner) = body {
        vars.extend(more);
        body = inner;
    }
    (vars, body)
}

impl RuleId {
    /// In the order in which they are written. Of the helpers, only the resources.
    pub fn all(narrative: &Narrative) -> Vec<RuleId> {
        let mut rules: Vec<_> = (0..narrative.rules.len()).map(RuleId::Rule).collect();
        for (id, operator) in (0..).map(OperatorId).zip(&narrative.operators) {
            rules.extend((0..operator.guards.len()).map(|index| RuleId::Guard(id, index)));
            rules.extend(operator.disabled.map(|_| RuleId::Disable(id)));
        }
        let fluents = (0..).map(FluentId).zip(&narrative.fluents);
        let resources = fluents.filter(|(_, fluent)| fluent.helper && fluent.resource);
        rules.extend(resources.map(|(id, _)| RuleId::Helper(id)));
        rules.sort_by_key(|rule| rule.span(narrative));
        rules
    }

    pub fn behind(narrative: &Narrative, refusal: &Refusal) -> Option<RuleId> {
        let helper = |fluent: FluentId| narrative[fluent].helper.then_some(RuleId::Helper(fluent));
        match refusal.cause {
            Cause::Rule(index) => Some(RuleId::Rule(index)),
            Cause::Guard(operator, index) => Some(RuleId::Guard(operator, index)),
            Cause::Disabled(operator) => Some(RuleId::Disable(operator)),
            Cause::Bounds(fluent) => helper(fluent),
            _ => helper(refusal.fluent.as_ref()?.0),
        }
    }

    pub fn name(self, narrative: &Narrative) -> String {
        match self {
            RuleId::Rule(index) => narrative.rules[index].name.clone(),
            RuleId::Guard(operator, index) => narrative[operator].guards[index].name.clone(),
            RuleId::Disable(operator) => format!("#disable {}", narrative[operator].name),
            RuleId::Helper(fluent) => narrative[fluent].name.to_string(),
        }
    }

    pub fn span(self, narrative: &Narrative) -> Span {
        match self {
            RuleId::Rule(index) => narrative.rules[index].span,
            RuleId::Guard(operator, index) => narrative[operator].guards[index].span,
            RuleId::Disable(operator) => narrative[operator].disabled.map_or(Span::NONE, |it| it.1),
            RuleId::Helper(fluent) => narrative[fluent].span,
        }
    }

    pub fn kind(self, narrative: &Narrative) -> Kind {
        let strength = match self {
            RuleId::Rule(index) => Some(narrative.rules[index].strength),
            RuleId::Guard(operator, index) => Some(narrative[operator].guards[index].strength),
            RuleId::Disable(operator) => narrative[operator].disabled.map(|it| it.0),
            RuleId::Helper(fluent) => {
                let effects = narrative.operators.iter().flat_map(|operator| &operator.effects);
                effects.filter(|it| it.target.fluent == fluent).filter_map(|it| it.overlay).min()
            }
        };
        if strength == Some(Strength::Hint) { Kind::Hint } else { Kind::Control }
    }

    /// By operator, whether the rule is one of its own or reads something that it changes.
    pub fn concerns(self, narrative: &Narrative) -> Vec<bool> {
        let read = match self {
            RuleId::Guard(own, _) | RuleId::Disable(own) => {
                return (0..narrative.operators.len()).map(|index| index == own.index()).collect();
            }
            RuleId::Rule(index) => narrative.dependencies(&narrative.rules[index].formula).fluents,
            RuleId::Helper(fluent) => [fluent].into(),
        };
        let operators = narrative.operators.iter();
        operators.map(|it| it.effects.iter().any(|it| read.contains(&it.target.fluent))).collect()
    }
}
