//! The type hierarchy. A type may have several parents, and naming one as a parent declares it.

use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use talplan_source::{Diagnostic, Span, Symbol, limits};

use super::names::Names;
use crate::syntax::ast::{Typed, Word};
use crate::{Type, TypeId};

pub fn hierarchy<'a>(
    groups: impl Iterator<Item = &'a Typed<'a, Word<'a>>>,
) -> Result<(Vec<Type>, Names<TypeId>), Diagnostic> {
    let mut types = Vec::new();
    let mut names = Names::default();
    let mut declare = |types: &mut Vec<Type>, word: Word| {
        names.get(word.text).unwrap_or_else(|| {
            let id = TypeId::new(types.len());
            let name = Symbol::new(word.text);
            types.push(Type { name, parents: Vec::new(), ancestors: Vec::new(), span: word.span });
            names.insert(word.text, id);
            id
        })
    };
    declare(&mut types, Word { text: "object", span: Span::NONE });
    for group in groups {
        for &word in &group.items {
            let id = declare(&mut types, word);
            for &parent_word in &group.types {
                let parent = declare(&mut types, parent_word);
                if parent == id || parent == TypeId::OBJECT {
                    continue;
                }
                if id == TypeId::OBJECT {
                    return Err(Diagnostic::error("`object` cannot have a supertype")
                        .label(word.span, "every type is a kind of `object`; try another name"));
                }
                add_parent(&mut types[id.index()], parent)?;
            }
        }
    }
    for orphan in types[1..].iter_mut().filter(|it| it.parents.is_empty()) {
        orphan.parents.push(TypeId::OBJECT);
    }
    find_ancestors(&mut types)?;
    Ok((types, names))
}

fn add_parent(child: &mut Type, parent: TypeId) -> Result<(), Diagnostic> {
    if !child.parents.contains(&parent) {
        child.parents.push(parent);
    }
    within_limit(child, child.parents.len())
}

fn within_limit(child: &Type, supertypes: usize) -> Result<(), Diagnostic> {
    if supertypes <= limits::SUPERTYPES {
        return Ok(());
    }
    let message = format!("`{}` has more than {} supertypes", child.name, limits::SUPERTYPES);
    Err(Diagnostic::error(message).at(child.span))
}

fn find_ancestors(types: &mut [Type]) -> Result<(), Diagnostic> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Vec<NodeIndex> = types.iter().map(|_| graph.add_node(())).collect();
    for (child, &node) in types.iter().zip(&nodes) {
        graph.extend_with_edges(child.parents.iter().map(|parent| (nodes[parent.index()], node)));
    }
    let parents_first = toposort(&graph, None).map_err(|cycle| {
        let culprit = &types[cycle.node_id().index()];
        Diagnostic::error(format!("the type `{}` is its own supertype", culprit.name))
            .at(culprit.span)
    })?;
    for index in parents_first.into_iter().map(NodeIndex::index) {
        let inherited = types[index].parents.iter().flat_map(|it| &types[it.index()].ancestors);
        let mut ancestors: Vec<_> = inherited.copied().chain([TypeId::new(index)]).collect();
        ancestors.sort();
        ancestors.dedup();
        within_limit(&types[index], ancestors.len() - 1)?;
        types[index].ancestors = ancestors;
    }
    Ok(())
}
