//! Operators, with whatever overlays have added to them.
//!
//! An action is an operator with objects for its parameters and ticks for `start` and `end`. The
//! same operator and objects may start again only at a later tick, and no earlier than `end`.

use talplan_source::{Span, Symbol};

use super::*;

#[derive(Clone, Debug)]
pub struct Operator {
    pub name: Symbol,
    /// The first `arity` are the parameters.
    pub vars: Vec<Variable>,
    pub arity: usize,
    pub start: VarId,
    pub end: VarId,
    pub duration: Duration,
    /// Conjuncts, with `start` as their current tick.
    pub precond: Vec<Condition>,
    /// Conjuncts, each an `At` or a `During` whose times are known when the action starts.
    pub prevail: Vec<Condition>,
    pub effects: Vec<Effect>,
    /// The `:control`s and `:hint`s of `#extend`, with `start` as their current tick.
    pub guards: Vec<Guard>,
    /// Earlier ones rank first.
    pub preferences: Vec<Preference>,
    /// Operators of higher priority are tried first. The default is 0.
    pub priority: i32,
    /// Set by `#disable`: as a `#control` in a user's file, as a `#hint` in a bundled pack.
    pub disabled: Option<(Strength, Span)>,
    pub span: Span,
}

/// A formula, and where it was written.
#[derive(Clone, Debug)]
pub struct Condition {
    pub formula: Formula,
    pub span: Span,
}

/// `end - start`, in ticks. Expressions are read at `start`; an undefined or negative length makes
/// the action inapplicable.
#[derive(Clone, Debug, PartialEq)]
pub enum Duration {
    /// A PDDL `:action`: `end` is `start`, and the step is printed without a duration.
    Instant,
    /// Rounded to the nearest tick.
    Fixed(Expr),
    /// Any whole number of ticks that stands in each of these relations.
    Within(Vec<(Comparison, Expr)>),
}

/// For all `forall`, if `when`, change `target` at `from`.
///
/// `from` and `to` are read at `start`, and `from` is later than `start`. The current tick of
/// `when`, the arguments and the value is `from - 1`, and they read nothing later than that. If the
/// effect fires with an undefined argument or value, or produces, consumes or borrows an undefined
/// resource, the action is inapplicable. Setting an instance outside its fluent's sorts does nothing.
///
/// Among one action's effects with the same `from` expression, making true beats making false,
/// an assignment comes before what is produced and consumed, and the last assignment stands. Where
/// effects at different expressions land on one tick, those at `start + 1` come first, those written
/// in terms of `end` last, and the others in the order written. Each expression's result counts
/// against other actions and against bounds, an assignment conflicts with what an earlier
/// expression produces or consumes, and PDDL's rule on happenings still applies.
#[derive(Clone, Debug)]
pub struct Effect {
    pub forall: Vec<VarId>,
    pub when: Option<Formula>,
    pub from: Expr,
    /// The last tick of an interval. A value set over an interval conflicts with any other value
    /// set within it, even by its own action, and with producing and consuming. A loan without one lasts one tick. With `to < from` nothing happens. Nothing
    /// is produced or consumed over an interval.
    pub to: Option<Expr>,
    pub target: Atom,
    pub change: Change,
    /// Added by an overlay, so `target` is a helper. It comes with the strength of a `#hint` if a
    /// bundled pack wrote it or it uses `$committed`, and of a `#control` otherwise.
    pub overlay: Option<Strength>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    /// `:= true` or `:= false`.
    Make(bool),
    /// `:= e`, or a resource's `:assign`.
    Assign(Expr),
    Produce(Expr),
    Consume(Expr),
    Borrow(Expr),
    BorrowNonex(Expr),
}

/// A rule on one operator. `$committed` in it does not count the action itself.
#[derive(Clone, Debug)]
pub struct Guard {
    pub name: String,
    pub strength: Strength,
    pub formula: Formula,
    pub span: Span,
}

/// Orders an operator's candidates and forbids none. Read at `start`; undefined ranks last.
#[derive(Clone, Debug)]
pub struct Preference {
    pub name: String,
    pub ranking: Ranking,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Ranking {
    Holds(Formula),
    Minimize(Expr),
    Maximize(Expr),
}
