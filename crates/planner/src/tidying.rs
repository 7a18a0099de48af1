//! Cleans up a first plan without undoing what the hints asked for.
//!
//! A hint that uses `$committed` speaks of the order of search, so it says nothing about a finished
//! plan. Where one does, the hints on operators are taken to be steering too, and only the other
//! `#hint` statements are kept.

use talplan_improve::clean_up;
use talplan_tal::{Formula, Narrative, Step, Strength};

use crate::Options;

pub fn tidied(
    narrative: &Narrative,
    found: &[Step],
    obeys_hints: bool,
    options: &Options,
) -> Vec<Step> {
    let clean =
        |narrative| clean_up(narrative, found.to_vec(), options.sequential, &options.interrupt);
    let cleaned = clean(narrative);
    let strict = (obeys_hints && cleaned != found).then(|| with_binding_hints(narrative)).flatten();
    strict.as_ref().map_or(cleaned, clean)
}

/// A copy in which the hints to keep are controls, if there are any.
fn with_binding_hints(narrative: &Narrative) -> Option<Narrative> {
    let steers = |formula: &Formula| narrative.dependencies(formula).committed;
    let guards = || narrative.operators.iter().flat_map(|operator| &operator.guards);
    let mut effects = narrative.operators.iter().flat_map(|operator| &operator.effects);
    let has_steering_effects = effects.any(|effect| effect.overlay == Some(Strength::Hint));
    let keeps_guards = !has_steering_effects && !guards().any(|guard| steers(&guard.formula));
    let keeps_rule = |formula: &Formula| {
        let read = narrative.dependencies(formula);
        let reads_helpers = read.fluents.iter().any(|&fluent| narrative[fluent].helper);
        !(read.committed || has_steering_effects && reads_helpers)
    };
    let keeps_any = keeps_guards && guards().any(|guard| guard.strength == Strength::Hint)
        || narrative
            .rules
            .iter()
            .any(|it| it.strength == Strength::Hint && keeps_rule(&it.formula));
    let mut strict = keeps_any.then(|| narrative.clone())?;
    for rule in strict.rules.iter_mut().filter(|rule| keeps_rule(&rule.formula)) {
        rule.strength = Strength::Control;
    }
    for operator in strict.operators.iter_mut().filter(|_| keeps_guards) {
        operator.guards.iter_mut().for_each(|guard| guard.strength = Strength::Control);
    }
    Some(strict)
}
