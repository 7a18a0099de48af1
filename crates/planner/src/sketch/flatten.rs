//! Makes a task that PDDL cannot state into one of instantaneous actions, taken one at a time.
//!
//! An action needs all its conditions at once, and has the effects that outlast it. Durations, loans
//! and timed changes are left to the engine, which finds each action's time.

use talplan_tal::*;

use super::formula::{Copier, Lookups, Now, Vocabulary};

/// Fails if an effect cannot be stated.
pub fn flatten(sketch: &mut Narrative, vocabulary: &Vocabulary) -> Option<()> {
    (sketch.semantics, sketch.clock, sketch.metric) = (Semantics::Pddl, Clock::Steps, None);
    sketch.timed.clear();
    let bounds = plain_fluents(sketch);
    for operator in sketch.operators.iter_mut().filter(|operator| operator.disabled.is_none()) {
        flatten_operator(operator, vocabulary, &bounds)?;
    }
    let mut copier = Copier::in_place(vocabulary, &mut sketch.goal.vars, Now::Any);
    for conjunct in &mut sketch.goal.conjuncts {
        conjunct.formula = copier.formula(&conjunct.formula, true);
    }
    Some(())
}

/// A number must not stand in this relation to this limit.
struct Bound(Comparison, Limit);

enum Limit {
    Constant(f64),
    /// A fluent with the same parameters.
    Observed(FluentId),
}

/// Leaves only booleans and unbounded numbers, and returns each fluent's former bounds.
fn plain_fluents(sketch: &mut Narrative) -> Vec<Vec<Bound>> {
    let declared = sketch.fluents.len();
    let plain = |index: usize| {
        let mut bounds = Vec::new();
        match sketch.fluents[index].range {
            Range::Object(sort) => as_relation(&mut sketch.fluents[index], sort),
            Range::Bounded(sort) => {
                if let SortKind::Bounded { lower, upper, .. } = sketch[sort].kind {
                    bounds.push(Bound(Comparison::Less, Limit::Constant(lower)));
                    bounds.push(Bound(Comparison::Greater, Limit::Constant(upper)));
                }
                sketch.fluents[index].range = Range::Real;
            }
            Range::Boolean | Range::Real => {}
        }
        let fluent = &mut sketch.fluents[index];
        let observed = [&mut fluent.minimum, &mut fluent.maximum].map(std::mem::take);
        for (beyond, initial) in [Comparison::Less, Comparison::Greater].into_iter().zip(observed) {
            if !initial.is_empty() {
                bounds.push(Bound(beyond, Limit::Observed(FluentId::new(sketch.fluents.len()))));
                sketch.fluents.push(Fluent { initial, ..sketch.fluents[index].clone() });
            }
        }
        bounds
    };
    (0..declared).map(plain).collect()
}

fn as_relation(fluent: &mut Fluent, sort: SortId) {
    for (args, value) in std::mem::take(&mut fluent.initial).iter() {
        if let Value::Object(object) = value {
            fluent.initial.push(&[args, &[object]].concat(), Value::Bool(true));
        }
    }
    fluent.params.push(sort);
    fluent.range = Range::Boolean;
}

fn flatten_operator(
    operator: &mut Operator,
    vocabulary: &Vocabulary,
    bounds: &[Vec<Bound>],
) -> Option<()> {
    let Operator { vars, start, precond, prevail, effects, duration, .. } = operator;
    *duration = Duration::Instant;
    let written = std::mem::take(effects);
    let is_own_work = |node: Node| matches!(node, Node::Atom(atom) if sets(&written, atom));
    precond.extend(prevail.drain(..).filter(|it| !it.formula.node().any(is_own_work)));

    let mut copier = Copier::in_place(vocabulary, vars, Now::Any);
    for condition in precond.iter_mut() {
        condition.formula = copier.formula(&condition.formula, true);
    }
    for (index, effect) in written.iter().enumerate() {
        let is_loan = matches!(effect.change, Change::Borrow(_) | Change::BorrowNonex(_));
        let is_spoken_of = vocabulary.fluents[effect.target.fluent.index()];
        if is_loan || !is_spoken_of || is_overwritten(effect, &written[index + 1..]) {
            continue;
        }
        let range = vocabulary.narrative[effect.target.fluent].range;
        for plain in plain_effects(effect, range, *start, &mut copier)? {
            let kept = bounds[plain.target.fluent.index()].iter().filter_map(|it| it.kept(&plain));
            precond.extend(kept.map(|formula| Condition { formula, span: effect.span }));
            effects.push(plain);
        }
    }
    Some(())
}

fn sets(effects: &[Effect], atom: &Atom) -> bool {
    effects.iter().any(|effect| effect.target == *atom && is_setting(effect))
}

fn is_setting(effect: &Effect) -> bool {
    matches!(effect.change, Change::Make(_) | Change::Assign(_))
}

/// Effects are taken to be written in order of time.
fn is_overwritten(effect: &Effect, later: &[Effect]) -> bool {
    later.iter().any(|it| {
        it.target == effect.target && it.from != effect.from && it.when.is_none() && is_setting(it)
    })
}

fn plain_effects(
    effect: &Effect,
    range: Range,
    start: VarId,
    copier: &mut Copier,
) -> Option<Vec<Effect>> {
    let mut found = Lookups { vars: effect.forall.clone(), atoms: Vec::new() };
    found.atoms.extend(effect.when.iter().map(|when| copier.formula(when, true)));
    let target = copier.atom(&effect.target, &mut found)?;
    let plain = |found: &Lookups, last: Option<Term>, change| Effect {
        forall: found.vars.clone(),
        when: (!found.atoms.is_empty()).then(|| Formula::And(found.atoms.clone())),
        from: Expr::after(start, 1),
        to: None,
        target: Atom { args: target.args.iter().cloned().chain(last).collect(), ..target },
        change,
        overlay: None,
        span: effect.span,
    };
    let change = match (&effect.change, range) {
        (Change::Assign(value), Range::Object(sort)) => {
            let former = copier.fresh(sort);
            let mut forget = plain(&found, Some(Term::Var(former)), Change::Make(false));
            forget.forall.push(former);
            let value = copier.object(value, &mut found)?;
            return Some(vec![forget, plain(&found, Some(value), Change::Make(true))]);
        }
        (Change::Assign(value), _) => Change::Assign(copier.number(value, &mut found)?),
        (Change::Produce(amount), _) => Change::Produce(copier.number(amount, &mut found)?),
        (Change::Consume(amount), _) => Change::Consume(copier.number(amount, &mut found)?),
        (other, _) => other.clone(),
    };
    Some(vec![plain(&found, None, change)])
}

impl Bound {
    /// The condition under which the effect keeps its target within this bound.
    fn kept(&self, effect: &Effect) -> Option<Formula> {
        let Bound(beyond, limit) = self;
        let changed = |operation, amount: &Expr| {
            let old = Expr::Fluent(effect.target.clone());
            Expr::Binary(operation, Box::new(old), Box::new(amount.clone()))
        };
        let new = match (&effect.change, beyond) {
            (Change::Assign(value), _) => value.clone(),
            (Change::Produce(amount), Comparison::Greater) => changed(Arithmetic::Add, amount),
            (Change::Consume(amount), Comparison::Less) => changed(Arithmetic::Subtract, amount),
            _ => return None,
        };
        let mut cases = vec![match *limit {
            Limit::Constant(limit) => Formula::Compare(beyond.opposite(), new, Expr::Number(limit)),
            Limit::Observed(fluent) => {
                let limit = Expr::Fluent(Atom { fluent, args: effect.target.args.clone() });
                let is_free = Formula::Not(Box::new(Formula::Defined(limit.clone())));
                Formula::Or(vec![is_free, Formula::Compare(beyond.opposite(), new, limit)])
            }
        }];
        cases.extend(effect.when.clone().map(|when| Formula::Not(Box::new(when))));
        Some(Formula::Forall(effect.forall.clone(), Box::new(Formula::Or(cases))))
    }
}
