//! Keeps `$committed` out of everything that a plan must obey.
//!
//! Its value depends on the order of search, so a finished plan could not be checked against it.
//! That spreads through `#define`s, and to each helper fluent whose effects read it.

use std::collections::BTreeMap;

use talplan_source::{Diagnostic, Span};

use super::{Checker, Layer};
use crate::model::*;
use crate::visit::Node;

struct Taint<'a> {
    narrative: &'a Narrative,
    /// The helper fluents that depend on `$committed`, each with an effect that makes it so.
    helpers: BTreeMap<FluentId, Span>,
}

impl Checker<'_> {
    pub(super) fn confine_committed(&mut self) {
        let taint = Taint::of(self.narrative);
        let errors = taint.errors(self.layer);
        self.diagnostics.extend(errors);
        let helpers = taint.helpers;
        for effect in self.narrative.operators.iter_mut().flat_map(|it| &mut it.effects) {
            if helpers.contains_key(&effect.target.fluent) {
                effect.overlay = Some(Strength::Hint);
            }
        }
    }
}

impl<'a> Taint<'a> {
    fn of(narrative: &'a Narrative) -> Taint<'a> {
        let mut taint = Taint { narrative, helpers: BTreeMap::new() };
        let effects = narrative.operators.iter().flat_map(|operator| &operator.effects);
        let effects: Vec<&Effect> = effects.filter(|effect| effect.overlay.is_some()).collect();
        while let Some(effect) = effects.iter().find(|effect| {
            !taint.helpers.contains_key(&effect.target.fluent)
                && effect.inputs().any(|input| taint.route(input).is_some())
        }) {
            taint.helpers.insert(effect.target.fluent, effect.span);
        }
        taint
    }

    /// If the node depends on `$committed`: the place and the name of what lies between, if any.
    fn route(&self, node: Node<'a>) -> Option<Option<(Span, &'a str)>> {
        if node.any(Node::is_committed) {
            return Some(None);
        }
        let (narrative, found) = (self.narrative, self.narrative.dependencies(node));
        let defines = found.defines.iter().map(|&id| &narrative[id]);
        let define = defines
            .filter(|it| it.body.node().any(Node::is_committed))
            .map(|it| (it.span, it.name.as_str()));
        let helper = found
            .fluents
            .iter()
            .filter_map(|id| Some((*self.helpers.get(id)?, narrative[*id].name.as_str())));
        let between = define.chain(helper).next();
        (between.is_some() || found.committed).then_some(between)
    }

    fn errors(&self, layer: Layer) -> Vec<Diagnostic> {
        let narrative = self.narrative;
        let mut errors = Vec::new();
        let mut refuse = |node: Node<'a>, span, what: &str| {
            let Some(between) = self.route(node) else { return };
            let error = Diagnostic::error(format!("{what} cannot depend on `$committed`")).at(span);
            let error = between.into_iter().fold(error, |error, (place, name)| {
                error.label(place, format!("it reads `{name}`, which uses `$committed`"))
            });
            errors.push(error.note("`$committed` depends on the order of search, so only hints and preferences may use it"));
        };
        for rule in narrative.rules.iter().filter(|rule| rule.strength == Strength::Control) {
            refuse(rule.formula.node(), rule.span, "a `#control`");
        }
        for operator in &narrative.operators {
            for guard in operator.guards.iter().filter(|guard| guard.strength == Strength::Control)
            {
                refuse(guard.formula.node(), guard.span, "a `:control`");
            }
        }
        // The task itself cannot read an overlay, so it was settled when it was read.
        if layer == Layer::Task {
            for operator in &narrative.operators {
                operator.own_inputs().for_each(|node| refuse(node, operator.span, "an operator"));
            }
            for part in &narrative.goal.conjuncts {
                refuse(part.formula.node(), part.span, "the goal");
            }
            if let Some(metric) = &narrative.metric {
                refuse(metric.expr.node(), Span::NONE, "the metric");
            }
        }
        errors
    }
}
