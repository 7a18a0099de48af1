//! Keeps alone the actions that VAL accepts only alone.
//!
//! PDDL lets one action delete a fact and add it again under a condition. If the action also reads
//! that fact, VAL refuses it whenever any other happening shares its instant. Its slack makes this
//! common: of `(when (> x 0) (not p))` and `(when (= x 0) p)` it fires both when `x` is 0.
//!
//! In a domain with such an action, every happening reads one more fact, which is always true, and
//! that action adds the fact again when both effects may fire. PDDL's rule on simultaneous
//! happenings does the rest.

use talplan_source::{Span, Symbol};
use talplan_tal::*;

pub fn keep_apart(narrative: &mut Narrative) {
    let target = Atom { fluent: FluentId::new(narrative.fluents.len()), args: Vec::new() };
    let marks: Vec<_> =
        narrative.operators.iter().map(|operator| marks(operator, &target)).collect();
    let Some(first) = marks.iter().flatten().next() else { return };
    narrative.fluents.push(shared_fact(narrative, first.span));
    for (operator, marks) in narrative.operators.iter_mut().zip(marks) {
        let (read, span) = (Formula::Atom(target.clone()), operator.span);
        if operator.duration != Duration::Instant {
            let formula = Formula::At(Expr::Time(operator.end), Box::new(read.clone()));
            operator.prevail.push(Condition { formula, span });
        }
        operator.precond.push(Condition { formula: read, span });
        operator.effects.extend(marks);
    }
}

/// An effect on `target` for each delete that a later conditional add undoes.
fn marks(operator: &Operator, target: &Atom) -> Vec<Effect> {
    let is_read = |fluent| {
        let mut conditions = operator.precond.iter().chain(&operator.prevail);
        conditions.any(|c| {
            c.formula.node().any(|node| matches!(node, Node::Atom(atom) if atom.fluent == fluent))
        })
    };
    let mut marks = Vec::new();
    for (index, add) in operator.effects.iter().enumerate() {
        let (Change::Make(true), Some(condition)) = (&add.change, &add.when) else { continue };
        let is_undone = |delete: &&Effect| {
            delete.change == Change::Make(false)
                && (&delete.target, &delete.from, &delete.forall)
                    == (&add.target, &add.from, &add.forall)
        };
        let deletes = operator.effects[..index].iter().filter(is_undone);
        for delete in deletes.filter(|_| add.forall.is_empty() && is_read(add.target.fluent)) {
            let mut both = conjuncts(condition);
            both.extend(delete.when.iter().flat_map(conjuncts).filter_map(with_slack));
            let when = Some(if both.len() == 1 { both.remove(0) } else { Formula::And(both) });
            marks.push(Effect { when, target: target.clone(), ..add.clone() });
        }
    }
    marks
}

fn conjuncts(formula: &Formula) -> Vec<Formula> {
    match formula {
        Formula::And(parts) => parts.clone(),
        single => vec![single.clone()],
    }
}

/// What must hold exactly for VAL to take a conjunct for true, where that is easily said.
fn with_slack(conjunct: Formula) -> Option<Formula> {
    match conjunct {
        Formula::Compare(Comparison::Less, a, b) => {
            Some(Formula::Compare(Comparison::AtMost, a, b))
        }
        Formula::Compare(Comparison::Greater, a, b) => {
            Some(Formula::Compare(Comparison::AtLeast, a, b))
        }
        other if other.node().any(|node| matches!(node, Node::Formula(Formula::Compare(..)))) => {
            None
        }
        other => Some(other),
    }
}

fn shared_fact(narrative: &Narrative, span: Span) -> Fluent {
    let mut name = String::from("instant-is-free");
    while narrative.fluents.iter().any(|fluent| fluent.name.is(&name))
        || narrative.defines.iter().any(|define| define.name.is(&name))
    {
        name.push('_');
    }
    let mut initial = Facts::default();
    initial.push(&[], Value::Bool(true));
    Fluent {
        name: Symbol::new(&name),
        params: Vec::new(),
        range: Range::Boolean,
        resource: false,
        helper: false,
        initial,
        minimum: Facts::default(),
        maximum: Facts::default(),
        span,
    }
}
