//! Statements about whole plans, and about how to draw them.

use talplan_source::Span;

use super::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Strength {
    /// Advice, dropped if no plan obeys it.
    Hint,
    /// Never relaxed.
    Control,
}

/// A `#control` or a `#hint`.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The `:name`, or one made up from the rule's place.
    pub name: String,
    pub strength: Strength,
    pub vars: Vec<Variable>,
    /// The free variables, of time too, which are universally quantified.
    pub free: Vec<VarId>,
    /// Every fluent in it stands under an `At`, `During`, `Goal` or `Committed`: the checker puts
    /// a rule that leaves its time unsaid under `[t]`.
    pub formula: Formula,
    pub span: Span,
}

/// A `#view` statement, such as `#view :inside <person, city> at(person, city)`.
#[derive(Clone, Debug)]
pub struct View {
    pub role: ViewRole,
    pub vars: Vec<Variable>,
    /// The variables between `<` and `>`. Other free variables are existentially quantified.
    pub subjects: Vec<VarId>,
    /// Names no time. `Bool(true)` where none is written.
    pub formula: Formula,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViewRole {
    /// `:inside <a, b>`: `a` is drawn within `b`.
    Inside,
    /// `:on <a, b>`: `a` is stacked on `b`.
    On,
    /// `:edge <a, b>`: a road between `a` and `b`.
    Edge,
    /// `:arrow <a, b>`: `a` points at `b`.
    Arrow,
    /// `:agent <a>`: `a` gets a row of the Gantt chart.
    Agent,
    /// `:hide <a>`: `a` is not drawn.
    Hide,
}
