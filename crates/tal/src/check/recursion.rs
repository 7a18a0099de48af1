//! Refuses the recursion to which the model gives no meaning.

use rustc_hash::FxHashSet;
use talplan_source::Diagnostic;

use super::names::Callable;
use super::{Checked, Checker};
use crate::model::*;
use crate::syntax::expr::Name;
use crate::visit::Node;

impl Checker<'_> {
    /// Checks one of a group of definitions that call each other.
    pub(super) fn check_recursion(
        &mut self,
        name: &Name,
        member: Callable,
        group: &FxHashSet<Callable>,
    ) -> Checked<()> {
        let cycle = Cycle { group };
        let fault = match member {
            Callable::Define(id) => cycle.fault(self.narrative[id].body.node(), Some(true)),
            Callable::Distance(id) => {
                let Distance { link, cost, .. } = &self.narrative[id];
                (cycle.is_entered(link.node()) || cycle.is_entered(cost.node()))
                    .then_some(Fault::Distance)
            }
            _ => None,
        };
        let (way, note) = match fault {
            None => return Ok(()),
            Some(Fault::Negation) => (
                "through a negation",
                "a recursive formula cannot stand under `!`, left of `->`, in `<->` or in a value",
            ),
            Some(Fault::Time) => {
                ("at another time", "quantify over time instead: `exists t2 [ … ]`")
            }
            Some(Fault::Distance) => {
                ("through a distance", "a graph cannot depend on its own paths")
            }
        };
        let error = Diagnostic::error(format!("`{}` depends on itself {way}", name.text));
        self.fail(error.at(name.span).note(note))
    }
}

enum Fault {
    Negation,
    Time,
    Distance,
}

/// Definitions that call each other.
struct Cycle<'a> {
    group: &'a FxHashSet<Callable>,
}

impl Cycle<'_> {
    fn is_call(&self, node: Node) -> bool {
        match node {
            Node::Formula(Formula::Call(id, _)) | Node::Expr(Expr::Call(id, _)) => {
                self.group.contains(&Callable::Define(*id))
            }
            Node::Expr(Expr::Distance(id, _) | Expr::Nearest { distance: id, .. }) => {
                self.group.contains(&Callable::Distance(*id))
            }
            _ => false,
        }
    }

    fn is_entered(&self, node: Node) -> bool {
        node.any(|part| self.is_call(part))
    }

    /// `positive` is `None` where the node counts both ways, as in `<->` or within a value.
    fn fault(&self, node: Node, positive: Option<bool>) -> Option<Fault> {
        let flipped = positive.map(|it| !it);
        let inner = match node {
            Node::Formula(Formula::Call(..)) if self.is_call(node) && positive != Some(true) => {
                return Some(Fault::Negation);
            }
            Node::Formula(Formula::At(..) | Formula::During(..)) | Node::Expr(Expr::At(..)) => {
                return self.is_entered(node).then_some(Fault::Time);
            }
            Node::Formula(Formula::Imply(premise, conclusion)) => {
                return (self.fault(premise.node(), flipped))
                    .or_else(|| self.fault(conclusion.node(), positive));
            }
            Node::Formula(Formula::Not(_)) => flipped,
            Node::Formula(Formula::Iff(..)) | Node::Expr(_) => None,
            _ => positive,
        };
        let mut fault = None;
        node.for_each_child(&mut |child| fault = fault.take().or_else(|| self.fault(child, inner)));
        fault
    }
}
