//! Derived predicates as `#define`s: the disjunction of each one's rules, which may be recursive.

use talplan_pddl as pddl;
use talplan_source::Symbol;
use talplan_tal::*;

use crate::declarations::Declarations;
use crate::formula::{Scope, all, any, exists};

/// One define for each derived predicate, in the order of their declaration.
pub fn lower(declarations: &mut Declarations) -> Vec<Define> {
    let domain = &declarations.task.domain;
    let mut rules = vec![Vec::new(); domain.predicates.len()];
    domain.axioms.iter().for_each(|axiom| rules[axiom.predicate.index()].push(axiom));
    let derived = domain.predicates.iter().zip(rules).filter(|(predicate, _)| predicate.derived);
    derived.map(|(predicate, axioms)| define(predicate, &axioms, declarations)).collect()
}

fn define<'t>(
    predicate: &pddl::Predicate,
    axioms: &[&'t pddl::Axiom],
    declarations: &mut Declarations<'t>,
) -> Define {
    let mut scope = Scope::new(declarations, &[]);
    let named = axioms.first().map_or(&predicate.params, |first| &first.vars);
    for (param, named) in predicate.params.iter().zip(named) {
        scope.declare_object(&named.name, &param.types);
    }
    let time = scope.declare(Symbol::new("t"), VarSort::Time);
    let cases = axioms.iter().map(|axiom| case(predicate, axiom, &mut scope)).collect();
    Define {
        name: predicate.name.clone(),
        vars: scope.vars,
        arity: predicate.params.len(),
        time,
        body: DefineBody::Formula(any(cases)),
        helper: false,
        span: axioms.first().map_or(predicate.span, |first| first.span),
    }
}

/// A rule's head may give a parameter a narrower type than the predicate's.
fn case<'t>(
    predicate: &pddl::Predicate,
    axiom: &'t pddl::Axiom,
    scope: &mut Scope<'_, 't>,
) -> Formula {
    scope.enter(&axiom.vars);
    let mut parts = Vec::new();
    for (index, own) in axiom.vars[..axiom.arity].iter().enumerate() {
        let param = pddl::Term::Var(pddl::VarId::new(index));
        if !scope.declarations.always_fits(param, &predicate.params, &own.types) {
            let member = scope.declare_object(&own.name, &own.types);
            parts.push(exists(
                vec![member],
                Formula::Same(Term::Var(member), Term::Var(VarId::new(index))),
            ));
        }
    }
    parts.push(scope.formula(&axiom.body, true));
    all(parts)
}
