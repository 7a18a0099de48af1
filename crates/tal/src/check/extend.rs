//! What an overlay adds to an operator: `#extend` and `#disable`.
//!
//! Nothing here can change a fluent of the task or lift one of its conditions, so no overlay makes
//! a plan invalid.

use talplan_source::{Diagnostic, Span};

use super::scope::{Place, Scope};
use super::{Checked, Checker};
use crate::model::*;
use crate::syntax::ast::{Clause, ClauseKind, Head};
use crate::syntax::expr::{Binder, Name, Tree};

impl Checker<'_> {
    /// In `#extend fly, zoom(aircraft)`, a name without brackets shares the next one's parameters.
    pub(super) fn extend(&mut self, heads: &[Head], clauses: &[Clause]) -> Checked<()> {
        self.all(heads.iter().enumerate(), |checker, (index, head)| {
            let params = heads[index..].iter().find_map(|head| head.params.as_deref());
            checker.extend_operator(&head.name, params.unwrap_or_default(), clauses)
        })
        .map(drop)
    }

    fn extend_operator(
        &mut self,
        name: &Name,
        params: &[Binder],
        clauses: &[Clause],
    ) -> Checked<()> {
        let id = self.operator_named(name)?;
        let mut operator = self.narrative[id].clone();
        self.scope = Scope::new(Place::Rule);
        for var in &operator.vars {
            self.scope.add(var.name.as_str(), Some(var.sort), name.span);
        }
        if let Some(extra) = params.get(operator.arity) {
            let error =
                Diagnostic::error(format!("`{}` has no parameter for this name", name.text));
            return self.fail(error.at(extra.name.span).note(self.heading(&operator)));
        }
        self.all(params.iter().enumerate(), |checker, (index, param)| {
            checker.name_parameter(&operator, VarId::new(index), param)
        })?;
        self.enter_action(operator.start, operator.end, clauses);
        self.all(clauses, |checker, clause| checker.extension_clause(&mut operator, clause))?;
        operator.vars = self.finish_variables()?;
        self.narrative.operators[id.index()] = operator;
        Ok(())
    }

    /// A parameter is matched by its position and keeps its sort, whatever it is called here.
    fn name_parameter(&mut self, operator: &Operator, var: VarId, param: &Binder) -> Checked<()> {
        let name = &param.name;
        self.refuse_repeated(name)?;
        self.scope.alias(name.as_str(), var);
        let suggested = match &param.sort {
            Some(sort) => Some(self.sort(sort)?),
            None => self.names.conventional_sort(name),
        };
        if let (Some(suggested), Some(actual)) = (suggested, self.sort_of_term(&Term::Var(var)))
            && !self.from_pack
            && !self.overlap(suggested, actual)
        {
            let message = format!(
                "`{}` names a parameter of sort `{}`",
                name.text, self.narrative[actual].name
            );
            let warning =
                Diagnostic::warning(message).label(name.span, "parameters are matched by position");
            self.warn(warning.note(self.heading(operator)));
        }
        Ok(())
    }

    fn heading(&self, operator: &Operator) -> String {
        let sorts = operator.vars[..operator.arity].iter().filter_map(|var| var.sort.of_objects());
        let sorts: Vec<&str> = sorts.map(|sort| self.narrative[sort].name.as_str()).collect();
        format!("the operator is `{}({})`", operator.name, sorts.join(", "))
    }

    fn extension_clause(&mut self, operator: &mut Operator, clause: &Clause) -> Checked<()> {
        match &clause.kind {
            ClauseKind::Precond(_) | ClauseKind::Prevail(_) => {
                let error =
                    Diagnostic::error("an `#extend` cannot add to an operator's own conditions");
                self.fail(error.label(clause.span, "write this as `:control` or `:hint`"))
            }
            ClauseKind::Instant | ClauseKind::Duration(_) | ClauseKind::DurationBounds(_) => {
                self.fail_at(clause.span, "an `#extend` cannot change an operator's duration")
            }
            ClauseKind::Effects { hint, effects } => {
                let effects = self.helper_effects(operator, effects, self.strength(*hint))?;
                operator.effects.extend(effects);
                Ok(())
            }
            _ => self.advice_clause(operator, clause),
        }
    }

    fn helper_effects(
        &mut self,
        operator: &Operator,
        tree: &Tree,
        strength: Strength,
    ) -> Checked<Vec<Effect>> {
        let effects = self.effects(tree)?;
        self.all(effects, |checker, effect| {
            checker.require_helper(effect.target.fluent, effect.span)?;
            checker.check_timing(operator, &effect)?;
            Ok(Effect { overlay: Some(strength), ..effect })
        })
    }

    pub(super) fn require_helper(&mut self, fluent: FluentId, span: Span) -> Checked<()> {
        let fluent = &self.narrative[fluent];
        if fluent.helper {
            return Ok(());
        }
        let message = format!("an overlay cannot change `{}`, a fluent of the task", fluent.name);
        let note = "declare a helper fluent with `#feature` in the overlay, and change that";
        self.fail(Diagnostic::error(message).at(span).note(note))
    }

    /// The guards, preferences and priority, which an `#operator` may hold too.
    pub(super) fn advice_clause(
        &mut self,
        operator: &mut Operator,
        clause: &Clause,
    ) -> Checked<()> {
        let span = clause.span;
        match &clause.kind {
            ClauseKind::Guard(demand) => {
                let formula = self.closed_formula(&demand.formula)?;
                let name = self.title(demand.name.as_deref(), span);
                operator.guards.push(Guard { name, strength: demand.strength, formula, span });
            }
            ClauseKind::Prefer { name, maximize, ranking } => {
                let ranking = match maximize {
                    None => Ranking::Holds(self.closed_formula(ranking)?),
                    Some(true) => Ranking::Maximize(self.without_free(|it| it.number(ranking))?),
                    Some(false) => Ranking::Minimize(self.without_free(|it| it.number(ranking))?),
                };
                operator.preferences.push(Preference {
                    name: self.title(name.as_deref(), span),
                    ranking,
                    span,
                });
            }
            ClauseKind::Priority(priority) if f64::from(*priority as i32) != *priority => {
                return self.fail_at(span, "a priority is a whole number of at most nine digits");
            }
            ClauseKind::Priority(priority) => operator.priority = *priority as i32,
            _ => {}
        }
        Ok(())
    }

    pub(super) fn disable(&mut self, hint: bool, operators: &[Name], span: Span) -> Checked<()> {
        let strength = self.strength(hint);
        for id in self.all(operators, Checker::operator_named)? {
            let disabled = &mut self.narrative.operators[id.index()].disabled;
            *disabled = (*disabled).max(Some((strength, span)));
        }
        Ok(())
    }

    fn strength(&self, hint: bool) -> Strength {
        if hint || self.from_pack { Strength::Hint } else { Strength::Control }
    }
}
