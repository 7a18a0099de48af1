//! `#distfeature` and `#mindistfeature`: their declarations, and calls of the latter.

use talplan_source::Diagnostic;

use super::names::{Callable, Signature};
use super::scope::{Place, Scope};
use super::shape::Shape;
use super::term::wrong_arity;
use super::{Checked, Checker};
use crate::model::*;
use crate::syntax::ast::{self, DistancePart, Statement, StatementKind};
use crate::syntax::expr::{Form, Kind, Name, Tree};

impl Checker<'_> {
    pub(super) fn declare_distance(&mut self, distance: &ast::Distance) -> Checked<DistanceId> {
        let (id, name) = (DistanceId::new(self.narrative.distances.len()), &distance.head.name);
        let arity = distance.head.params().len();
        self.declare(name, Signature::broken(name.span))?;
        if arity < 2 {
            return self
                .fail_at(name.span, "a `#distfeature` has `from` and `to` as its last parameters");
        }
        let signature =
            Signature::new(Callable::Distance(id), vec![None; arity], Shape::Number, name.span);
        self.names.callables.insert(name.text.clone(), signature);
        self.narrative.distances.push(Distance {
            name: name.text.clone(),
            vars: Vec::new(),
            arity,
            link: Formula::Bool(false),
            cost: Expr::Number(1.0),
            nearest: Vec::new(),
            span: name.span,
        });
        Ok(id)
    }

    pub(super) fn declare_nearest(&mut self, statement: &Statement) -> Checked<()> {
        let StatementKind::Nearest { name, distance, range } = &statement.kind else {
            return Ok(());
        };
        self.declare(name, Signature::broken(name.span))?;
        let signature = self.signature(distance)?;
        let Callable::Distance(id) = signature.callable else {
            return self
                .fail_at(distance.span, format!("`{}` is not a `#distfeature`", distance.text));
        };
        range.iter().try_for_each(|range| self.cost_range(range))?;
        self.narrative.distances[id.index()].nearest.push(name.text.clone());
        let signature = Signature { callable: Callable::Nearest(id), span: name.span, ..signature };
        self.names.callables.insert(name.text.clone(), signature);
        Ok(())
    }

    /// Costs are never rounded or bounded, so the `:domain` only has to be numeric.
    fn cost_range(&mut self, range: &Name) -> Checked<()> {
        if range.is("integer") || Shape::from(self.range(range)?) == Shape::Number {
            return Ok(());
        }
        self.fail_at(range.span, "a distance is a number: `integer`, `real` or a numeric sort")
    }

    pub(super) fn distance(&mut self, id: DistanceId, distance: &ast::Distance) -> Checked<()> {
        let name = &distance.head.name;
        self.scope =
            Scope::timeless(Place::Rule, "a `#distfeature`, which is read when it is called");
        let params = self.bind_params(distance.head.params(), |checker, param| {
            let has_sort =
                param.sort.is_some() || checker.names.conventional_sort(&param.name).is_some();
            if has_sort { checker.binder_sort(param) } else { Ok(None) }
        })?;
        let (mut link, mut cost) = (None, Expr::Number(1.0));
        for part in &distance.parts {
            match part {
                DistancePart::Range(range) => self.cost_range(range)?,
                DistancePart::Link(tree) => {
                    let call = self.spelt_out(tree, distance);
                    link = Some(self.closed_formula(call.as_ref().unwrap_or(tree))?);
                }
                DistancePart::Cost(tree) => {
                    let call = self.spelt_out(tree, distance);
                    cost = self.without_free(|it| it.number(call.as_ref().unwrap_or(tree)))?;
                }
            }
        }
        let Some(link) = link else {
            return self.fail_at(
                name.span,
                "a `#distfeature` needs a `:link` that says where the edges are",
            );
        };
        self.scope.compared.push((params[params.len() - 2], params[params.len() - 1]));
        let vars = self.finish_variables()?;
        let checked = &mut self.narrative.distances[id.index()];
        (checked.vars, checked.link, checked.cost) = (vars, link, cost);
        let signature = Signature::of_distance(Callable::Distance(id), checked);
        self.names.callables.insert(name.text.clone(), signature);
        Ok(())
    }

    /// `:link road` is short for `:link road(from, to)`: a bare name takes the last parameters.
    fn spelt_out(&self, tree: &Tree, distance: &ast::Distance) -> Option<Tree> {
        let (name, params) = (tree.as_name()?, distance.head.params());
        let unused = params.len().checked_sub(self.names.callable(name)?.params.len())?;
        let args =
            params[unused..].iter().map(|it| Tree::new(Kind::Name(it.name.clone()), it.name.span));
        Some(Tree::new(Kind::Call(name.clone(), args.collect()), tree.span))
    }

    /// `m(…, from, to, φ)`, which binds `to`.
    pub(super) fn nearest(
        &mut self,
        distance: DistanceId,
        name: &Name,
        args: &[Tree],
    ) -> Checked<Expr> {
        let declared = Name { text: self.narrative[distance].name.clone(), ..name.clone() };
        let params = self.signature(&declared)?.params;
        let (leading, to, wanted) = match args {
            [leading @ .., to, wanted] if args.len() == params.len() + 1 => (leading, to, wanted),
            _ => {
                let usage = format!("{}({}from, to, φ)", name.text, "…, ".repeat(params.len() - 2));
                return self.fail(wrong_arity(name, params.len() + 1, args.len(), &usage));
            }
        };
        let Some(to) = to.as_name().filter(|to| matches!(to.form, Form::Plain | Form::Variable))
        else {
            let error = Diagnostic::error("expected a new variable");
            return self
                .fail(error.label(to.span, "it stands for each destination in the formula"));
        };
        let args = self.all(leading.iter().zip(&*params), |it, (arg, sort)| it.term(arg, *sort))?;
        let (to, wanted) =
            self.nested(|it| it.destination(to, params[params.len() - 1], wanted))?;
        Ok(Expr::Nearest { distance, args, to, wanted: Box::new(wanted) })
    }

    /// A variable over all the graph's nodes, and the formula that picks the wanted ones.
    fn destination(
        &mut self,
        name: &Name,
        nodes: Option<SortId>,
        wanted: &Tree,
    ) -> Checked<(VarId, Formula)> {
        let (Some(own), Some(nodes)) = (self.names.conventional_sort(name), nodes) else {
            return Ok((self.bind_as(name, nodes.map(VarSort::Object))?, self.formula(wanted)?));
        };
        if self.is_within(nodes, own) {
            return Ok((self.bind_as(name, Some(VarSort::Object(nodes)))?, self.formula(wanted)?));
        }
        // `airport` among all the locations asks for an airport.
        let node = self.scope.add(
            self.narrative[nodes].name.as_str(),
            Some(VarSort::Object(nodes)),
            name.span,
        );
        let narrow = self.bind_as(name, Some(VarSort::Object(own)))?;
        self.fit(&Term::Var(narrow), nodes, name.span)?;
        let both = vec![Formula::Same(Term::Var(narrow), Term::Var(node)), self.formula(wanted)?];
        Ok((node, Formula::Exists(vec![narrow], Box::new(Formula::And(both)))))
    }
}
