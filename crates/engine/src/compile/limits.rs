//! Finds what the engine cannot follow, so that it is refused and not misjudged.
//!
//! Only rules and conditions can wait for the future. Everything else needs its value on the spot.

use talplan_source::Span;
use talplan_tal::*;

use super::Compiler;

impl<'n> Compiler<'n> {
    pub(super) fn refuse(&mut self, span: Span, reason: &'static str) {
        self.program.unsupported.get_or_insert((span, reason));
    }

    pub(super) fn check_limits(&mut self) {
        let narrative = self.narrative;
        for operator in &narrative.operators {
            let lengths = operator.duration.lengths().map(|it| (operator.span, it.node()));
            let effects =
                operator.effects.iter().flat_map(|it| it.inputs().map(|node| (it.span, node)));
            let preferences = operator.preferences.iter().map(|it| (it.span, it.ranking.node()));
            for (span, node) in lengths.chain(effects).chain(preferences) {
                if self.ranges_over_time(node, &operator.vars) {
                    self.refuse(
                        span,
                        "only a rule or a condition can quantify over time or use `$end`",
                    );
                }
            }
        }
        let goals = narrative.goal.conjuncts.iter().map(|it| (it.span, it.formula.node()));
        let roads = narrative
            .distances
            .iter()
            .flat_map(|it| [it.link.node(), it.cost.node()].map(|node| (it.span, node)));
        let metric = narrative.metric.iter().map(|it| (Span::NONE, it.expr.node()));
        for (span, node) in goals.chain(roads).chain(metric) {
            let mut called = narrative.dependencies(node).defines.into_iter();
            if let Some(id) = called.find(|id| self.defines[id.index()].spans_time) {
                self.refuse(
                    if span == Span::NONE { narrative[id].span } else { span },
                    "a goal, a metric or a `#distfeature` cannot use a `#define` that names other ticks",
                );
            }
        }
    }

    /// Whether this, or a `#define` that it calls, quantifies over time or uses `$end`.
    pub(super) fn ranges_over_time(&self, node: Node<'n>, vars: &[Variable]) -> bool {
        let beyond = |root: Node, vars: &[Variable]| {
            root.any(|node| {
                matches!(node, Node::Expr(Expr::PlanEnd))
                    || node.binders().iter().any(|var| vars[var.index()].sort == VarSort::Time)
            })
        };
        let mut called = self.narrative.dependencies(node).defines.into_iter();
        beyond(node, vars)
            || called.any(|id| beyond(self.narrative[id].body.node(), &self.narrative[id].vars))
    }
}
