//! Regression: what must hold before an action for a formula to hold after its effects.
//!
//! `f(x)` after `f(y) := true` is `x == y | f(x)`, and after `f(y) := false` it is
//! `x != y & f(x)`. Sorts and the action's own preconditions then decide most of these tests.

use talplan_tal::{Dependencies, FluentId};

use super::Compiler;
use super::unit::{Found, Unit};
use crate::code::{Cond, LAYERS, Layer, Lookup, Obj, Table, View};

/// An effect that the translation takes to have happened.
#[derive(Clone, Debug, PartialEq)]
pub struct Supposed {
    pub fluent: FluentId,
    /// `None` for an effect that is conditional, quantified or not boolean.
    pub literal: Option<(Vec<Obj>, bool)>,
}

/// For each layer, the real layer that stands in for it and the effects to apply on top, in order.
#[derive(Clone, Debug)]
pub struct Supposition {
    pub layers: [(Layer, Vec<Supposed>); 3],
    /// Literals that hold wherever the code will be used.
    pub known: Vec<(Lookup, bool)>,
}

impl Default for Supposition {
    fn default() -> Self {
        Supposition { layers: LAYERS.map(|layer| (layer, Vec::new())), known: Vec::new() }
    }
}

impl Supposition {
    pub fn is_empty(&self) -> bool {
        self.layers.iter().all(|(_, effects)| effects.is_empty())
    }

    /// Whether something with these dependencies cannot be read in `view` as it stands.
    pub fn touches(&self, view: View, depends_on: &Dependencies) -> bool {
        let touched = |layer: Layer| {
            let (real, effects) = &self.layers[layer as usize];
            *real != layer || effects.iter().any(|e| depends_on.fluents.contains(&e.fluent))
        };
        matches!(view, View::Layer(layer) if touched(layer))
            || (depends_on.committed && touched(Layer::Committed))
    }

    /// The view in which to read a fluent that is not boolean.
    pub fn number(&self, view: View, fluent: FluentId, found: &mut Found) -> View {
        let View::Layer(layer) = view else { return view };
        let (real, effects) = &self.layers[layer as usize];
        found.inexact |= effects.iter().any(|effect| effect.fluent == fluent);
        View::Layer(*real)
    }
}

impl Compiler<'_> {
    pub(super) fn regress(&mut self, unit: &mut Unit, fluent: FluentId, mut fact: Lookup) -> Cond {
        let Table::Live(table, View::Layer(layer)) = fact.table else { return Cond::Fact(fact) };
        let (real, effects) = &unit.supposed.layers[layer as usize];
        let effects: Vec<_> = effects.iter().filter(|e| e.fluent == fluent).cloned().collect();
        fact.table = Table::Live(table, View::Layer(*real));
        let known = unit.supposed.known.iter().find(|(known, _)| *known == fact);
        let mut after = known.map_or_else(|| Cond::Fact(fact.clone()), |k| Cond::Const(k.1));
        for effect in effects {
            let Some((args, truth)) = effect.literal else {
                unit.found.inexact = true;
                continue;
            };
            let pairs = fact.args.iter().cloned().zip(args);
            let hit = Cond::all(pairs.map(|(a, b)| self.same(unit, a, b)).collect::<Vec<_>>());
            after = if truth { Cond::any([hit, after]) } else { Cond::all([hit.negated(), after]) };
        }
        after
    }
}
