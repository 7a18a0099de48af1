//! Telling a narrative's advice from its demands, and dropping the advice.
//!
//! Dropping keeps every table's numbering, so a plan for the result is a plan in the original's
//! terms.

use crate::model::*;
use crate::visit::{Dependencies, Node};

impl Narrative {
    /// Whether a rule, a guard, a `#disable` or an overlay's effect has this strength.
    pub fn has_rules_of(&self, strength: Strength) -> bool {
        let in_operator = |operator: &Operator| {
            operator.guards.iter().any(|guard| guard.strength == strength)
                || operator.disabled.is_some_and(|(disabled, _)| disabled == strength)
                || operator.effects.iter().any(|effect| effect.overlay == Some(strength))
        };
        self.rules.iter().any(|rule| rule.strength == strength)
            || self.operators.iter().any(in_operator)
    }

    /// Whether anything, of either strength, narrows what the operators allow.
    pub fn has_rules(&self) -> bool {
        self.has_rules_of(Strength::Hint) || self.has_rules_of(Strength::Control)
    }

    /// Whether a `:prefer` or a `:priority` orders the candidates.
    pub fn has_preferences(&self) -> bool {
        self.operators.iter().any(|op| op.priority != 0 || !op.preferences.is_empty())
    }

    /// A copy without the rules, guards and `#disable`s that are hints. An effect with a hint's
    /// strength stays only if something that remains depends on its target.
    pub fn without_hints(&self) -> Narrative {
        let mut narrative = self.clone();
        narrative.drop_hints();
        narrative
    }

    /// As [`Narrative::without_hints`], and without preferences and priorities too.
    pub fn without_advice(&self) -> Narrative {
        let mut narrative = self.clone();
        for operator in &mut narrative.operators {
            operator.preferences.clear();
            operator.priority = 0;
        }
        narrative.drop_hints();
        narrative
    }

    fn drop_hints(&mut self) {
        self.rules.retain(|rule| rule.strength == Strength::Control);
        for operator in &mut self.operators {
            operator.guards.retain(|guard| guard.strength == Strength::Control);
            operator.disabled.take_if(|(strength, _)| *strength == Strength::Hint);
        }
        let needed = self.needed_helpers();
        for operator in &mut self.operators {
            operator.effects.retain(|effect| is_needed(effect, &needed));
        }
    }

    /// What the rules, guards and preferences read, closed under the effects that maintain it.
    fn needed_helpers(&self) -> Dependencies {
        let mut needed = Dependencies::default();
        self.rules.iter().for_each(|rule| needed.add(self, rule.formula.node()));
        for operator in &self.operators {
            let guards = operator.guards.iter().map(|guard| guard.formula.node());
            let preferences = operator.preferences.iter().map(|it| it.ranking.node());
            guards.chain(preferences).for_each(|node| needed.add(self, node));
        }
        loop {
            let known = needed.fluents.len();
            for effect in self.operators.iter().flat_map(|operator| &operator.effects) {
                if effect.overlay.is_some() && is_needed(effect, &needed) {
                    let target = Node::Atom(&effect.target);
                    effect.inputs().chain([target]).for_each(|node| needed.add(self, node));
                }
            }
            if needed.fluents.len() == known {
                return needed;
            }
        }
    }
}

fn is_needed(effect: &Effect, needed: &Dependencies) -> bool {
    effect.overlay != Some(Strength::Hint) || needed.fluents.contains(&effect.target.fluent)
}
