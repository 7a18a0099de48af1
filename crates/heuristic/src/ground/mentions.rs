//! The variables that formulas mention, needed or not: what PDDL counts as read.

use talplan_tal::{Atom, FluentId, Formula, Node, VarId};

use super::tables::{Scope, Tables};
use crate::task::{Access, Touch, VariableId};

/// What some formulas of one statement mention, worked out once for all its instances.
#[derive(Default)]
pub(super) struct Mentions<'n> {
    /// Atoms of changing fluents, each with those of its variables that a quantifier binds.
    atoms: Vec<(&'n Atom, Vec<VarId>)>,
    /// The fluents that are read through a define.
    families: Vec<FluentId>,
}

impl<'n> Mentions<'n> {
    pub fn new(tables: &Tables, roots: impl IntoIterator<Item = Node<'n>>) -> Self {
        let mut mentions = Mentions::default();
        let mut quantified = Vec::new();
        for root in roots {
            root.walk(|node| match node {
                Node::Atom(atom) if tables.changing[atom.fluent.index()] => {
                    let mut vars = node.free_variables();
                    vars.retain(|var| quantified.contains(var));
                    mentions.atoms.push((atom, vars));
                }
                Node::Formula(Formula::Call(define, _)) => {
                    mentions.families.extend(&tables.define_reads[define.index()]);
                }
                _ => quantified.extend_from_slice(node.binders()),
            });
        }
        mentions
    }

    pub fn of_formulas(tables: &Tables, formulas: &[&'n Formula]) -> Self {
        Mentions::new(tables, formulas.iter().map(|formula| formula.node()))
    }

    pub fn has_families(&self) -> bool {
        !self.families.is_empty()
    }

    pub fn for_each(
        &self,
        tables: &mut Tables,
        scope: &mut Scope,
        mut visit: impl FnMut(VariableId),
    ) {
        self.families.iter().for_each(|&fluent| visit(Tables::family(fluent)));
        for (atom, quantified) in &self.atoms {
            tables.for_each_binding(quantified, scope, &mut |tables, scope| {
                visit(tables.variable(atom.fluent, &scope.objects(&atom.args)));
                true
            });
        }
    }

    pub fn touch(
        &self,
        access: Access,
        tables: &mut Tables,
        scope: &mut Scope,
        touches: &mut Vec<Touch>,
    ) {
        self.for_each(tables, scope, |variable| touches.push(Touch { variable, access }));
    }
}

/// Notes a write, which is also a change to what any define over the fluent reads.
pub(super) fn touch_written(
    tables: &Tables,
    fluent: FluentId,
    written: Touch,
    touches: &mut Vec<Touch>,
) {
    touches.push(written);
    if tables.feeds_define[fluent.index()] {
        touches.push(Touch { variable: Tables::family(fluent), access: Access::Shift });
    }
}

/// Sorts one happening's touches, and leaves for each variable the fewest that say as much.
pub(super) fn merged(mut touches: Vec<Touch>) -> Box<[Touch]> {
    touches.sort_unstable();
    touches.dedup_by(|next, kept| {
        if next.variable != kept.variable {
            return false;
        }
        if next.access == Access::Hold {
            return matches!(kept.access, Access::Read | Access::Exclusive | Access::Hold);
        }
        if next.access != kept.access {
            kept.access = Access::Exclusive;
        }
        true
    });
    touches.into()
}
