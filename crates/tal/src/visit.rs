//! Read-only walks over formulas, and what they find: free variables and dependencies.
//!
//! [`Node::for_each_child`] is the one place that knows the shape of every formula, so a pass built
//! on it needs to match only the nodes that it cares about.

use std::collections::BTreeSet;

use talplan_source::Symbol;

use crate::model::*;

/// Any part of a formula.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Formula(&'a Formula),
    Expr(&'a Expr),
    Term(&'a Term),
    Atom(&'a Atom),
}

macro_rules! nodes {
    ($($kind:ident),*) => {$(
        impl<'a> From<&'a $kind> for Node<'a> {
            fn from(part: &'a $kind) -> Self {
                Node::$kind(part)
            }
        }

        impl $kind {
            pub fn node(&self) -> Node<'_> {
                Node::$kind(self)
            }
        }
    )*};
}

nodes!(Formula, Expr, Term, Atom);

impl<'a> Node<'a> {
    /// Visits the direct parts, in the order in which they are written.
    pub fn for_each_child(self, visit: &mut dyn FnMut(Node<'a>)) {
        match self {
            Node::Formula(formula) => formula_children(formula, visit),
            Node::Expr(expr) => expr_children(expr, visit),
            Node::Term(Term::Value(expr)) => visit(expr.node()),
            Node::Term(Term::Var(_) | Term::Object(_)) => {}
            Node::Atom(atom) => terms(&atom.args, visit),
        }
    }

    /// Visits this node and, wherever `enter` returns true, the parts of the node just visited.
    pub fn descend(self, enter: &mut dyn FnMut(Node<'a>) -> bool) {
        if enter(self) {
            self.for_each_child(&mut |child| child.descend(enter));
        }
    }

    /// Visits this node and everything in it, parents first. Calls are not followed.
    pub fn walk(self, mut visit: impl FnMut(Node<'a>)) {
        self.descend(&mut |node| {
            visit(node);
            true
        });
    }

    /// Whether this node, or one in it, passes the test. Calls are not followed.
    pub fn any(self, mut test: impl FnMut(Node<'a>) -> bool) -> bool {
        let mut found = false;
        self.descend(&mut |node| {
            found = found || test(node);
            !found
        });
        found
    }

    /// The variables that this very node binds.
    pub fn binders(self) -> &'a [VarId] {
        match self {
            Node::Formula(Formula::Forall(vars, _) | Formula::Exists(vars, _))
            | Node::Expr(Expr::Aggregate(_, vars, ..)) => vars,
            Node::Expr(Expr::Nearest { to, .. }) => std::slice::from_ref(to),
            _ => &[],
        }
    }

    /// The variable, of objects or of time, that this very node is.
    pub fn as_variable(self) -> Option<VarId> {
        match self {
            Node::Term(Term::Var(var)) | Node::Expr(Expr::Time(var)) => Some(*var),
            _ => None,
        }
    }

    /// The variables, of time too, that are used and not bound here, in order of first use.
    pub fn free_variables(self) -> Vec<VarId> {
        // No two binders share a variable, so scopes need no tracking.
        let (mut free, mut bound) = (Vec::new(), Vec::new());
        self.walk(|node| {
            bound.extend_from_slice(node.binders());
            free.extend(node.as_variable().filter(|v| !bound.contains(v) && !free.contains(v)));
        });
        free
    }

    /// Whether a fluent, a `#define` or a distance is read at the current tick, rather than under a
    /// time of its own, a `goal(…)` or a `$committed(…)`.
    pub fn reads_current_tick(self) -> bool {
        match self {
            Node::Atom(_)
            | Node::Formula(Formula::Call(..))
            | Node::Expr(Expr::Call(..) | Expr::Distance(..) | Expr::Nearest { .. }) => true,
            Node::Formula(Formula::Goal(_) | Formula::Committed(_))
            | Node::Expr(Expr::Committed(_) | Expr::Weight(_)) => false,
            _ if self.times().next().is_some() => {
                self.times().any(|it| it.node().reads_current_tick())
            }
            _ => {
                let mut reads = false;
                self.for_each_child(&mut |child| reads = reads || child.reads_current_tick());
                reads
            }
        }
    }

    /// The `τ` of this very node, if it is a `[τ]` or a `value(τ, e)`; both ends of an interval.
    pub fn times(self) -> impl Iterator<Item = &'a Expr> {
        let (first, last) = match self {
            Node::Formula(Formula::At(tick, _)) => (Some(tick), None),
            Node::Formula(Formula::During(from, to, _)) => (Some(from), Some(to)),
            Node::Expr(Expr::At(tick, _)) => (Some(&**tick), None),
            _ => (None, None),
        };
        first.into_iter().chain(last)
    }

    pub fn is_goal(self) -> bool {
        matches!(self, Node::Formula(Formula::Goal(_)))
    }

    pub fn is_committed(self) -> bool {
        matches!(self, Node::Formula(Formula::Committed(_)) | Node::Expr(Expr::Committed(_)))
    }
}

fn terms<'a>(args: &'a [Term], visit: &mut dyn FnMut(Node<'a>)) {
    args.iter().for_each(|arg| visit(arg.node()));
}

fn formula_children<'a>(formula: &'a Formula, visit: &mut dyn FnMut(Node<'a>)) {
    let mut each = |nodes: &[Node<'a>]| nodes.iter().for_each(|node| visit(*node));
    match formula {
        Formula::Bool(_) => {}
        Formula::Atom(atom) => each(&[atom.node()]),
        Formula::Call(_, args) => terms(args, visit),
        Formula::Same(left, right) => each(&[left.node(), right.node()]),
        Formula::Compare(_, left, right) => each(&[left.node(), right.node()]),
        Formula::Defined(expr) => each(&[expr.node()]),
        Formula::And(parts) | Formula::Or(parts) => parts.iter().for_each(|p| visit(p.node())),
        Formula::Imply(left, right) | Formula::Iff(left, right) => {
            each(&[left.node(), right.node()])
        }
        Formula::Not(body)
        | Formula::Forall(_, body)
        | Formula::Exists(_, body)
        | Formula::Goal(body)
        | Formula::Committed(body) => each(&[body.node()]),
        Formula::At(time, body) => each(&[time.node(), body.node()]),
        Formula::During(from, to, body) => each(&[from.node(), to.node(), body.node()]),
    }
}

fn expr_children<'a>(expr: &'a Expr, visit: &mut dyn FnMut(Node<'a>)) {
    let mut each = |nodes: &[Node<'a>]| nodes.iter().for_each(|node| visit(*node));
    match expr {
        Expr::Number(_) | Expr::Time(_) | Expr::Duration | Expr::PlanEnd | Expr::TotalTime => {}
        Expr::Object(term) | Expr::NumberOf(term) => each(&[term.node()]),
        Expr::Fluent(atom) | Expr::Aspect(_, atom) => each(&[atom.node()]),
        Expr::Call(_, args) | Expr::Distance(_, args) => terms(args, visit),
        Expr::Negate(inner)
        | Expr::Abs(inner)
        | Expr::Floor(inner)
        | Expr::Committed(inner)
        | Expr::Ticks(inner)
        | Expr::Weight(inner) => each(&[inner.node()]),
        Expr::Binary(_, left, right) | Expr::At(left, right) => each(&[left.node(), right.node()]),
        Expr::If(test, then, otherwise) => each(&[test.node(), then.node(), otherwise.node()]),
        Expr::Aggregate(_, _, filter, value) => each(&[filter.node(), value.node()]),
        Expr::Nearest { args, wanted, .. } => {
            terms(args, visit);
            visit(wanted.node());
        }
    }
}

impl DefineBody {
    pub fn node(&self) -> Node<'_> {
        match self {
            DefineBody::Formula(formula) => formula.node(),
            DefineBody::Value(_, expr) => expr.node(),
        }
    }
}

impl Ranking {
    pub fn node(&self) -> Node<'_> {
        match self {
            Ranking::Holds(formula) => formula.node(),
            Ranking::Minimize(expr) | Ranking::Maximize(expr) => expr.node(),
        }
    }
}

impl Change {
    /// The right-hand side, or the amount.
    pub fn value(&self) -> Option<&Expr> {
        match self {
            Change::Make(_) => None,
            Change::Assign(value)
            | Change::Produce(value)
            | Change::Consume(value)
            | Change::Borrow(value)
            | Change::BorrowNonex(value) => Some(value),
        }
    }
}

impl Effect {
    /// All that the effect reads: its times, condition, arguments and value, but not its target.
    pub fn inputs(&self) -> impl Iterator<Item = Node<'_>> {
        let times = std::iter::once(&self.from).chain(&self.to).map(Expr::node);
        times
            .chain(self.when.iter().map(Formula::node))
            .chain(self.target.args.iter().map(Term::node))
            .chain(self.change.value().map(Expr::node))
    }
}

impl Duration {
    /// The length, or its bounds.
    pub fn lengths(&self) -> impl Iterator<Item = &Expr> {
        let (fixed, bounds) = match self {
            Duration::Instant => (None, &[][..]),
            Duration::Fixed(length) => (Some(length), &[][..]),
            Duration::Within(bounds) => (None, &bounds[..]),
        };
        fixed.into_iter().chain(bounds.iter().map(|(_, bound)| bound))
    }
}

impl Operator {
    /// All that the operator reads: in its duration, conditions, effects, guards and preferences.
    pub fn inputs(&self) -> impl Iterator<Item = Node<'_>> {
        let added = self.effects.iter().filter(|effect| effect.overlay.is_some());
        (self.own_inputs().chain(added.flat_map(Effect::inputs)))
            .chain(self.guards.iter().map(|guard| guard.formula.node()))
            .chain(self.preferences.iter().map(|preference| preference.ranking.node()))
    }

    /// What the operator reads without its overlays.
    pub fn own_inputs(&self) -> impl Iterator<Item = Node<'_>> {
        let own_effects = self.effects.iter().filter(|effect| effect.overlay.is_none());
        (self.duration.lengths().map(Expr::node))
            .chain(self.precond.iter().chain(&self.prevail).map(|part| part.formula.node()))
            .chain(own_effects.flat_map(Effect::inputs))
    }
}

/// What some formulas depend on, directly or through `#define`s and `#distfeature`s.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dependencies {
    /// The fluents whose values are read. `goal(…)` and `$weight(…)` read none.
    pub fluents: BTreeSet<FluentId>,
    pub defines: BTreeSet<DefineId>,
    pub distances: BTreeSet<DistanceId>,
    /// Whether `$committed` is reached.
    pub committed: bool,
}

impl Dependencies {
    pub fn add<'a>(&mut self, narrative: &'a Narrative, node: Node<'a>) {
        let mut pending = vec![node];
        while let Some(root) = pending.pop() {
            root.descend(&mut |node| {
                self.committed |= node.is_committed();
                match node {
                    Node::Formula(Formula::Goal(_)) | Node::Expr(Expr::Weight(_)) => return false,
                    Node::Atom(atom) => _ = self.fluents.insert(atom.fluent),
                    Node::Formula(Formula::Call(id, _)) | Node::Expr(Expr::Call(id, _)) => {
                        pending.extend(self.defines.insert(*id).then(|| narrative[*id].body.node()))
                    }
                    Node::Expr(Expr::Distance(id, _) | Expr::Nearest { distance: id, .. })
                        if self.distances.insert(*id) =>
                    {
                        pending.extend([narrative[*id].link.node(), narrative[*id].cost.node()])
                    }
                    _ => {}
                }
                true
            });
        }
    }
}

impl Narrative {
    /// What a formula, an expression, a term or an atom depends on.
    pub fn dependencies<'a>(&'a self, node: impl Into<Node<'a>>) -> Dependencies {
        let mut found = Dependencies::default();
        found.add(self, node.into());
        found
    }

    /// The names of the fluents, `#define`s and distances, which must all differ.
    pub(crate) fn callable_names(&self) -> impl Iterator<Item = &Symbol> {
        (self.fluents.iter().map(|it| &it.name))
            .chain(self.defines.iter().map(|it| &it.name))
            .chain(self.distances.iter().flat_map(|it| it.nearest.iter().chain([&it.name])))
    }

    /// By [`FluentId`], whether an effect or a timed change has the fluent as its target. The
    /// effects of disabled operators count.
    pub fn changing_fluents(&self) -> Vec<bool> {
        let mut changing = vec![false; self.fluents.len()];
        let effects = self.operators.iter().flat_map(|operator| &operator.effects);
        let targets = effects.map(|effect| effect.target.fluent);
        for fluent in targets.chain(self.timed.iter().map(|change| change.fluent)) {
            changing[fluent.index()] = true;
        }
        changing
    }
}
