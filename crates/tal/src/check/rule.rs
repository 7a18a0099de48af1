//! `#control`, `#hint` and `#view`.

use std::path::Path;

use talplan_source::{Span, Symbol};

use super::scope::{Place, Scope};
use super::{Checked, Checker};
use crate::model::*;
use crate::syntax::ast::Demand;
use crate::syntax::expr::{Binder, Form, Kind, Name, Quantifier, Tree};

impl Checker<'_> {
    pub(super) fn rule(&mut self, demand: &Demand, span: Span) -> Checked<()> {
        let (mut free, mut formula) = self.rule_formula(&demand.formula, false)?;
        if formula.node().reads_current_tick() {
            (free, formula) = self.rule_formula(&demand.formula, true)?;
        }
        let (name, vars) = (self.title(demand.name.as_deref(), span), self.finish_variables()?);
        self.narrative.rules.push(Rule {
            name,
            strength: demand.strength,
            vars,
            free,
            formula,
            span,
        });
        Ok(())
    }

    /// The formula, under a `[t]` if asked, and its free variables. Those of an outermost `forall`
    /// count as free, which means the same and is what the engine compiles.
    fn rule_formula(&mut self, mut tree: &Tree, under_t: bool) -> Checked<(Vec<VarId>, Formula)> {
        self.scope = Scope::new(Place::Rule);
        let mut explicit = Vec::new();
        while let Kind::Quantified(Quantifier::Forall, binders, body) = &tree.kind {
            explicit.extend(self.all(binders, Checker::bind)?);
            tree = body;
        }
        let (free, formula) = self.with_free(|checker| {
            if !under_t {
                return checker.formula(tree);
            }
            let name = Name { text: Symbol::new("t"), form: Form::Plain, span: tree.span };
            let time = match checker.scope.find(&name, |sort| sort == VarSort::Time) {
                Some(var) if checker.scope.slot(var).sort.is_some() => var,
                _ => checker.new_free(&name, Some(VarSort::Time))?,
            };
            checker.scope.slot_mut(time).uses += 1;
            let body = checker.at(Some((time, 0)), |checker| checker.formula(tree))?;
            Ok(Formula::At(Expr::Time(time), Box::new(body)))
        })?;
        self.lint_single_use(&free);
        explicit.extend(free);
        Ok((explicit, formula))
    }

    /// The `:name`, or else the statement's file name and line.
    pub(super) fn title(&self, name: Option<&str>, span: Span) -> String {
        let from_place = || {
            let place = self.sources.location(span)?;
            Some(format!("{}:{}", Path::new(&place.file).file_name()?.display(), place.line))
        };
        name.map(str::to_owned).or_else(from_place).unwrap_or_default()
    }

    pub(super) fn view(
        &mut self,
        role: ViewRole,
        subjects: &[Binder],
        formula: Option<&Tree>,
        span: Span,
    ) -> Checked<()> {
        let (counts, wanted) = match role {
            ViewRole::Inside => (1..=2, "one or two variables"),
            ViewRole::On | ViewRole::Edge | ViewRole::Arrow => (2..=2, "two variables"),
            ViewRole::Agent | ViewRole::Hide => (1..=1, "one variable"),
        };
        if !counts.contains(&subjects.len()) {
            return self.fail_at(span, format!("this `#view` takes {wanted} between `<` and `>`"));
        }
        self.scope = Scope::timeless(Place::Rule, "`#view`, which is read at every tick");
        let subjects = self.bind_params(subjects, Checker::binder_sort)?;
        let (free, formula) =
            self.with_free(|it| formula.map_or(Ok(Formula::Bool(true)), |tree| it.formula(tree)))?;
        self.refuse_times(&[&subjects[..], &free].concat(), "`#view` names no time")?;
        let vars = self.finish_variables()?;
        self.narrative.views.push(View { role, vars, subjects, formula, span });
        Ok(())
    }
}
