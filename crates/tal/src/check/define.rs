//! `#define`s, and the order in which they and the distances are checked.
//!
//! Callees come first, so that a caller sees what they return and the sorts inferred for their
//! parameters. Those that call each other are taken together.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;
use talplan_source::{Diagnostic, Symbol, limits};

use super::names::{Callable, Signature};
use super::scope::{Place, Scope};
use super::shape::Shape;
use super::value::Wanted;
use super::{Checked, Checker, Item, Layer};
use crate::model::*;
use crate::syntax::ast::{self, DistancePart, Statement, StatementKind};
use crate::syntax::expr::{Name, Tree};

struct Definition<'i> {
    name: &'i Name,
    source: Source<'i>,
    from_pack: bool,
}

#[derive(Clone, Copy)]
enum Source<'i> {
    Define(DefineId, &'i ast::Define),
    Distance(DistanceId, &'i ast::Distance),
}

impl<'i> Source<'i> {
    fn callable(self) -> Callable {
        match self {
            Source::Define(id, _) => Callable::Define(id),
            Source::Distance(id, _) => Callable::Distance(id),
        }
    }

    fn trees(self) -> Vec<&'i Tree> {
        let tree = |part: &'i DistancePart| match part {
            DistancePart::Link(tree) | DistancePart::Cost(tree) => Some(tree),
            DistancePart::Range(_) => None,
        };
        match self {
            Source::Define(_, define) => vec![&define.body],
            Source::Distance(_, distance) => distance.parts.iter().filter_map(tree).collect(),
        }
    }
}

impl Checker<'_> {
    pub(super) fn definitions(&mut self, items: &[Item]) {
        let mut graph = DiGraph::new();
        self.each(items, |checker, statement| {
            checker.declare_definition(statement).map(|it| _ = it.map(|it| graph.add_node(it)))
        });
        self.each(items, Checker::declare_nearest);
        self.link_callers(&mut graph);
        let mut depths = vec![0; graph.node_count()];
        for mut group in kosaraju_scc(&graph) {
            group.sort_unstable();
            let callees = group.iter().flat_map(|&node| graph.neighbors(node));
            let depth = group.len() + callees.map(|it| depths[it.index()]).max().unwrap_or(0);
            group.iter().for_each(|node| depths[node.index()] = depth);
            let members: Vec<&Definition> = group.iter().map(|&node| &graph[node]).collect();
            if depth > limits::NESTING {
                let message =
                    format!("`#define`s call each other more than {} deep", limits::NESTING);
                return self.diagnostics.push(Diagnostic::error(message).at(members[0].name.span));
            }
            // A failure has been reported, and the other groups do not depend on it.
            let _ = self.check_group(&members);
        }
    }

    fn declare_definition<'i>(
        &mut self,
        statement: &'i Statement,
    ) -> Checked<Option<Definition<'i>>> {
        let (name, source) = match &statement.kind {
            StatementKind::Define(define) => {
                (&define.head.name, Source::Define(self.declare_define(define)?, define))
            }
            StatementKind::Distance(distance) => {
                (&distance.head.name, Source::Distance(self.declare_distance(distance)?, distance))
            }
            _ => return Ok(None),
        };
        Ok(Some(Definition { name, source, from_pack: self.from_pack }))
    }

    fn declare_define(&mut self, define: &ast::Define) -> Checked<DefineId> {
        let (id, name) = (DefineId::new(self.narrative.defines.len()), &define.head.name);
        self.declare(name, Signature::broken(name.span))?;
        let time = self.enter_define(define)?;
        let params = (0..time.index()).map(|it| self.sort_of_term(&Term::Var(VarId::new(it))));
        let signature = Signature::new(Callable::Define(id), params, Shape::Unknown, name.span);
        self.names.callables.insert(name.text.clone(), signature);
        self.narrative.defines.push(Define {
            name: name.text.clone(),
            vars: Vec::new(),
            arity: time.index(),
            time,
            body: DefineBody::Formula(Formula::Bool(false)),
            helper: self.layer == Layer::Overlay,
            span: name.span,
        });
        Ok(id)
    }

    /// Binds the parameters, and then the time, which it returns.
    fn enter_define(&mut self, define: &ast::Define) -> Checked<VarId> {
        self.scope = Scope::new(Place::Rule);
        self.bind_params(define.head.params(), Checker::binder_sort)?;
        let name = define.time.as_ref().map_or("t", Name::as_str);
        let time = self.scope.add(name, Some(VarSort::Time), define.head.name.span);
        self.scope.alias(name, time);
        self.scope.now = Some((time, 0));
        Ok(time)
    }

    fn link_callers(&self, graph: &mut DiGraph<Definition, ()>) {
        let nodes: FxHashMap<Callable, NodeIndex> =
            graph.node_indices().map(|node| (graph[node].source.callable(), node)).collect();
        for caller in graph.node_indices() {
            let link = |tree: &Tree| {
                let signature = tree.as_call().and_then(|(name, _)| self.names.callable(name));
                let callee = signature.and_then(|it| match it.callable {
                    Callable::Nearest(id) => nodes.get(&Callable::Distance(id)),
                    other => nodes.get(&other),
                });
                callee.copied()
            };
            let mut callees = Vec::new();
            for tree in graph[caller].source.trees() {
                tree.walk(&mut |part| callees.extend(link(part)));
            }
            for callee in callees {
                graph.add_edge(caller, callee, ());
            }
        }
    }

    fn check_group(&mut self, members: &[&Definition]) -> Checked<()> {
        // Each round settles at least one more of those whose body only calls another.
        for _ in members {
            for member in members {
                if let Source::Define(_, define) = member.source {
                    self.enter_define(define)?;
                    let shape = self.shape(&define.body);
                    self.update_signature(&member.name.text, |it| it.shape = shape);
                }
            }
        }
        for member in members {
            self.update_signature(&member.name.text, |it| it.shape = it.shape.with(Shape::Formula));
        }
        if members.len() > 1 {
            self.infer_params(members);
        }
        self.all(members, |checker, member| {
            checker.from_pack = member.from_pack;
            let checked = match member.source {
                Source::Define(id, define) => checker.define(id, define),
                Source::Distance(id, distance) => checker.distance(id, distance),
            };
            if checked.is_err() {
                checker.update_signature(&member.name.text, |it| it.callable = Callable::Broken);
            }
            checked
        })?;
        let group = members.iter().map(|member| member.source.callable()).collect();
        self.all(members, |checker, member| {
            checker.check_recursion(member.name, member.source.callable(), &group)
        })
        .map(drop)
    }

    /// A parameter may be used only as an argument of another in the group. So the bodies are tried,
    /// with their errors set aside, until no more sorts are learnt.
    fn infer_params(&mut self, members: &[&Definition]) {
        let reported = std::mem::take(self.diagnostics);
        while members.iter().any(|member| self.learns_a_sort(member).unwrap_or(false)) {}
        *self.diagnostics = reported;
    }

    fn learns_a_sort(&mut self, member: &Definition) -> Checked<bool> {
        let Signature { params, shape, .. } = self.signature(member.name)?;
        let (Source::Define(_, define), true) = (member.source, params.contains(&None)) else {
            return Ok(false);
        };
        self.enter_define(define)?;
        self.define_body(define, shape)?;
        let inferred = |index| self.sort_of_term(&Term::Var(VarId::new(index)));
        let learnt: Vec<_> =
            params.iter().enumerate().map(|(index, it)| it.or(inferred(index))).collect();
        let is_new = *learnt != *params;
        self.update_signature(&member.name.text, |it| it.params = learnt.into());
        Ok(is_new)
    }

    fn update_signature(&mut self, name: &Symbol, update: impl FnOnce(&mut Signature)) {
        self.names.callables.get_mut(name).map(update);
    }

    fn define_body(&mut self, define: &ast::Define, shape: Shape) -> Checked<DefineBody> {
        let (name, tree) = (&define.head.name, &define.body);
        Ok(match shape {
            Shape::Formula | Shape::Unknown => DefineBody::Formula(self.closed_formula(tree)?),
            Shape::Number => {
                DefineBody::Value(Range::Real, self.without_free(|it| it.number(tree))?)
            }
            Shape::Object(_) => {
                let value = self.without_free(|it| it.operand(tree, Wanted::Object(None)))?;
                let Some(sort) = self.sort_of_value(&value) else {
                    return self.fail_at(
                        name.span,
                        format!("the values of `{}` have no one sort", name.text),
                    );
                };
                DefineBody::Value(Range::Object(sort), value)
            }
        })
    }

    fn define(&mut self, id: DefineId, define: &ast::Define) -> Checked<()> {
        let name = &define.head.name;
        self.enter_define(define)?;
        let shape = self.signature(name)?.shape;
        let body = self.define_body(define, shape)?;
        let vars = self.finish_variables()?;
        let checked = &mut self.narrative.defines[id.index()];
        (checked.vars, checked.body) = (vars, body);
        self.names.callables.insert(name.text.clone(), Signature::of_define(id, checked));
        Ok(())
    }
}
