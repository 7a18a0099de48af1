//! Derived predicates, and their division into strata.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use talplan_source::{Diagnostic, Diagnostics, Span};

use super::scope::{Place, Scope};
use super::vocabulary::Vocabulary;
use crate::syntax::ast::{Form, Section, Signature, Word};
use crate::*;

pub fn add(
    sections: &[(Word, Section)],
    vocabulary: &mut Vocabulary,
    diagnostics: &mut Diagnostics,
) {
    let rules = sections.iter().filter_map(|(_, section)| match section {
        Section::Derived(head, body) => Some((head, body)),
        _ => None,
    });
    // A derived predicate should be under `:predicates` too, but its head says all that is needed.
    for (head, _) in rules.clone() {
        if vocabulary.predicate_ids.get(head.name.text).is_none() {
            vocabulary.declare_predicate(head, diagnostics);
        }
        if let Some(id) = vocabulary.predicate_ids.get(head.name.text) {
            vocabulary.domain.predicates[id.index()].derived = true;
        }
    }
    let checked = rules.filter_map(|(head, body)| axiom(head, body, vocabulary, diagnostics));
    vocabulary.domain.axioms = checked.collect();
    stratify(&mut vocabulary.domain, diagnostics);
}

fn axiom(
    head: &Signature,
    body: &Form,
    vocabulary: &Vocabulary,
    diagnostics: &mut Diagnostics,
) -> Option<Axiom> {
    let predicate = vocabulary.predicate_ids.get(head.name.text)?;
    let declared = &vocabulary.domain.predicates[predicate.index()];
    let mut scope = Scope::new(vocabulary, Place::Domain, diagnostics);
    let arity = scope.bind(&head.params)?.len();
    scope.check_arity(head.name, arity, &declared.params, declared.span)?;
    for (own, declared) in scope.vars.iter_mut().zip(&declared.params) {
        if own.types == [TypeId::OBJECT] {
            own.types.clone_from(&declared.types);
        }
    }
    let body = scope.condition(body)?;
    Some(Axiom { predicate, vars: scope.vars, arity, body, stratum: 0, span: head.name.span })
}

/// Makes each set of mutually recursive predicates a stratum.
fn stratify(domain: &mut Domain, diagnostics: &mut Diagnostics) {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = domain.predicates.iter().map(|_| graph.add_node(())).collect();
    let mut negations: Vec<(PredicateId, PredicateId, Span)> = Vec::new();
    for axiom in &domain.axioms {
        axiom.body.for_each_leaf(true, &mut |leaf, positive| {
            let ConditionKind::Atom(atom) = &leaf.kind else { return };
            graph.add_edge(nodes[axiom.predicate.index()], nodes[atom.predicate.index()], ());
            negations.extend((!positive).then_some((axiom.predicate, atom.predicate, leaf.span)));
        });
    }
    // A component comes after those that it depends on.
    let mut strata = vec![0; nodes.len()];
    let derived = |component: &Vec<NodeIndex>| domain.predicates[component[0].index()].derived;
    for (stratum, component) in kosaraju_scc(&graph).into_iter().filter(derived).enumerate() {
        component.iter().for_each(|node| strata[node.index()] = stratum);
    }
    for (head, negated, span) in negations {
        if domain.predicates[negated.index()].derived
            && strata[head.index()] == strata[negated.index()]
        {
            let name = &domain.predicates[head.index()].name;
            let error = Diagnostic::error(format!("`{name}` depends on its own negation"));
            diagnostics.push(error.label(span, "a recursive use may not be negated"));
        }
    }
    for axiom in &mut domain.axioms {
        axiom.stratum = strata[axiom.predicate.index()];
    }
    domain.axioms.sort_by_key(|axiom| axiom.stratum);
}
