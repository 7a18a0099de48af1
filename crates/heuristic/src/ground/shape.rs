//! Reads operators as PDDL actions: conditions and effects at the start, over all and at the end.

use talplan_source::Span;
use talplan_tal::*;

use super::Refusal;

/// One way to use an operator.
#[derive(Clone)]
pub(super) struct Schema<'n> {
    pub id: OperatorId,
    pub operator: &'n Operator,
    pub conditions: Phases<'n>,
    pub effects: Vec<PhasedEffect<'n>>,
    /// The use that takes no time, of which nothing is asked over all.
    pub momentary: bool,
    /// The operator has both uses.
    pub twinned: bool,
}

/// Conjuncts that name no time, by when they are read.
#[derive(Clone, Default)]
pub(super) struct Phases<'n> {
    pub start: Vec<&'n Formula>,
    pub throughout: Vec<&'n Formula>,
    pub end: Vec<&'n Formula>,
}

#[derive(Clone)]
pub(super) struct PhasedEffect<'n> {
    pub effect: &'n Effect,
    pub at_end: bool,
    pub when: Phases<'n>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Start,
    Throughout,
    End,
}

fn refuse<T>(what: &'static str, span: Span) -> Result<T, Refusal> {
    Err(Refusal::Shape { what, span })
}

/// The schemas of the operators that are not disabled, if the whole narrative has PDDL's shape.
pub(super) fn schemas<'n>(
    narrative: &'n Narrative,
    changing: &[bool],
) -> Result<Vec<Schema<'n>>, Refusal> {
    check_declarations(narrative)?;
    let mut schemas = Vec::new();
    for (index, operator) in narrative.operators.iter().enumerate() {
        if operator.disabled.is_some() {
            continue;
        }
        let mut schema = Schema::new(narrative, OperatorId::new(index))?;
        schema.twinned =
            !schema.conditions.throughout.is_empty() && !takes_time(narrative, changing, operator);
        if schema.twinned {
            let mut twin = Schema { momentary: true, ..schema.clone() };
            twin.conditions.throughout.clear();
            schemas.push(twin);
        }
        schemas.push(schema);
    }
    Ok(schemas)
}

fn check_declarations(narrative: &Narrative) -> Result<(), Refusal> {
    if narrative.semantics != Semantics::Pddl {
        return refuse("a task without PDDL's rule on simultaneous happenings", Span::NONE);
    }
    for fluent in narrative.fluents.iter().filter(|fluent| !fluent.helper) {
        let bounded = !fluent.minimum.is_empty() || !fluent.maximum.is_empty();
        if bounded || !matches!(fluent.range, Range::Boolean | Range::Real) {
            return refuse("a fluent with bounds, or with objects for values", fluent.span);
        }
    }
    for define in narrative.defines.iter().filter(|define| !define.helper) {
        match &define.body {
            DefineBody::Formula(body) => {
                check_plain(
                    narrative,
                    &define.vars,
                    define_body(define, body).node(),
                    define.span,
                )?;
            }
            DefineBody::Value(..) => return refuse("a `#define` with a value", define.span),
        }
    }
    let goal = &narrative.goal;
    (goal.conjuncts.iter())
        .try_for_each(|part| check_plain(narrative, &goal.vars, part.formula.node(), part.span))
}

/// A define's body without the `[t]` that repeats its current tick.
pub(super) fn define_body<'n>(define: &Define, body: &'n Formula) -> &'n Formula {
    match body {
        Formula::At(Expr::Time(time), inner) if *time == define.time => inner,
        _ => body,
    }
}

/// Whether something is made only of what PDDL can say about one state.
pub(super) fn is_plain(narrative: &Narrative, vars: &[Variable], node: Node) -> bool {
    !node.any(|node| match node {
        Node::Formula(Formula::Call(define, _)) => narrative[*define].helper,
        Node::Formula(Formula::Forall(bound, _) | Formula::Exists(bound, _)) => {
            bound.iter().any(|var| vars[var.index()].sort == VarSort::Time)
        }
        Node::Formula(formula) => matches!(
            formula,
            Formula::At(..) | Formula::During(..) | Formula::Goal(_) | Formula::Committed(_)
        ),
        Node::Expr(expr) => !matches!(
            expr,
            Expr::Number(_)
                | Expr::Fluent(_)
                | Expr::Negate(_)
                | Expr::Binary(..)
                | Expr::Ticks(_)
                | Expr::Duration
                | Expr::TotalTime
        ),
        Node::Term(term) => matches!(term, Term::Value(_)),
        Node::Atom(atom) => narrative[atom.fluent].helper,
    })
}

fn check_plain(
    narrative: &Narrative,
    vars: &[Variable],
    node: Node,
    span: Span,
) -> Result<(), Refusal> {
    if is_plain(narrative, vars, node) {
        Ok(())
    } else {
        refuse("a formula that PDDL has no form for", span)
    }
}

pub(super) fn duration_bounds(operator: &Operator) -> Vec<(Comparison, &Expr)> {
    match &operator.duration {
        Duration::Instant => Vec::new(),
        Duration::Fixed(ticks) => vec![(Comparison::Equal, ticks)],
        Duration::Within(bounds) => {
            bounds.iter().map(|(relation, bound)| (*relation, bound)).collect()
        }
    }
}

/// Whether every action of the operator certainly lasts a tick or more.
fn takes_time(narrative: &Narrative, changing: &[bool], operator: &Operator) -> bool {
    fn is_positive(narrative: &Narrative, changing: &[bool], expr: &Expr) -> bool {
        // Large enough that no likely product or quotient vanishes within the tolerance.
        let sizeable = |value: f64| (1e-4..1e15).contains(&value);
        match expr {
            Expr::Number(value) => sizeable(*value),
            Expr::Fluent(atom) => {
                let mut facts = narrative[atom.fluent].initial.iter();
                !changing[atom.fluent.index()]
                    && facts
                        .all(|(_, value)| matches!(value, Value::Number(value) if sizeable(value)))
            }
            Expr::Binary(operation, left, right) => {
                *operation != Arithmetic::Subtract
                    && is_positive(narrative, changing, left)
                    && is_positive(narrative, changing, right)
            }
            _ => false,
        }
    }
    duration_bounds(operator).into_iter().any(|(relation, bound)| {
        matches!(relation, Comparison::Equal | Comparison::AtLeast | Comparison::Greater)
            && match bound {
                Expr::Ticks(time) => is_positive(narrative, changing, time),
                Expr::Number(ticks) => *ticks >= 1.0,
                _ => false,
            }
    })
}

impl<'n> Phases<'n> {
    fn add(&mut self, operator: &Operator, formula: &'n Formula, phase: Phase) {
        let instant = operator.duration == Duration::Instant;
        let is = |time: &Expr, var, offset| time.as_offset() == Some((var, offset));
        match formula {
            Formula::And(parts) => parts.iter().for_each(|part| self.add(operator, part, phase)),
            Formula::At(time, inner) if is(time, operator.start, 0) => {
                self.add(operator, inner, Phase::Start)
            }
            Formula::At(time, inner) if is(time, operator.end, 0) => {
                self.add(operator, inner, Phase::End)
            }
            Formula::During(from, to, inner)
                if is(from, operator.start, 1) && is(to, operator.end, 0) =>
            {
                self.add(operator, inner, Phase::Throughout);
            }
            _ => match phase {
                Phase::Throughout if instant => {}
                Phase::Throughout => self.throughout.push(formula),
                Phase::End if !instant => self.end.push(formula),
                Phase::Start | Phase::End => self.start.push(formula),
            },
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &'n Formula> {
        self.start.iter().chain(&self.throughout).chain(&self.end).copied()
    }
}

impl<'n> Schema<'n> {
    fn new(narrative: &'n Narrative, id: OperatorId) -> Result<Self, Refusal> {
        let operator = &narrative[id];
        let check = |node| check_plain(narrative, &operator.vars, node, operator.span);
        let mut conditions = Phases::default();
        for condition in operator.precond.iter().chain(&operator.prevail) {
            conditions.add(operator, &condition.formula, Phase::Start);
        }
        conditions.all().try_for_each(|formula| check(formula.node()))?;
        for (relation, bound) in duration_bounds(operator) {
            check(bound.node())?;
            if relation == Comparison::Unequal {
                return refuse("a duration with a gap in its range", operator.span);
            }
        }
        let own = operator.effects.iter().filter(|effect| effect.overlay.is_none());
        let effects = own.map(|effect| PhasedEffect::new(narrative, operator, effect));
        let effects = effects.collect::<Result<_, _>>()?;
        Ok(Schema { id, operator, conditions, effects, momentary: false, twinned: false })
    }

    pub fn is_instant(&self) -> bool {
        self.operator.duration == Duration::Instant
    }

    pub fn adds(&self) -> impl Iterator<Item = &PhasedEffect<'n>> {
        self.effects.iter().filter(|part| part.effect.change == Change::Make(true))
    }
}

impl<'n> PhasedEffect<'n> {
    fn new(
        narrative: &Narrative,
        operator: &Operator,
        effect: &'n Effect,
    ) -> Result<Self, Refusal> {
        let at_end = match effect.from.as_offset() {
            Some((time, 1)) if time == operator.start => false,
            Some((time, 1)) if time == operator.end => operator.duration != Duration::Instant,
            _ => return refuse("an effect between an action's start and its end", effect.span),
        };
        if effect.to.is_some()
            || matches!(effect.change, Change::Borrow(_) | Change::BorrowNonex(_))
        {
            return refuse("a loan, or an effect over an interval", effect.span);
        }
        let mut when = Phases::default();
        if let Some(formula) = &effect.when {
            when.add(operator, formula, if at_end { Phase::End } else { Phase::Start });
        }
        let parts = when.all().map(Formula::node).chain(effect.change.value().map(Expr::node));
        for node in parts.chain([effect.target.node()]) {
            check_plain(narrative, &operator.vars, node, effect.span)?;
        }
        Ok(PhasedEffect { effect, at_end, when })
    }
}
