//! A task's settings, fluents, goal and metric.

use talplan_source::Diagnostic;

use super::formula::for_all;
use super::names::Signature;
use super::scope::{Place, Scope};
use super::time::conjuncts;
use super::{Checked, Checker, Item, Layer};
use crate::model::*;
use crate::syntax::ast::{Head, Statement, StatementKind};
use crate::syntax::expr::{Name, Tree};

/// The bounds of `:domain integer`, within which every integer is exact as an `f64`.
const LARGEST_INTEGER: f64 = (1u64 << 53) as f64;

impl Checker<'_> {
    pub(super) fn setting(&mut self, statement: &Statement) -> Checked<()> {
        let (keyword, instead) = match &statement.kind {
            StatementKind::Task { .. } => {
                ("#task", "`#pack :domain` names the domain that rules are for")
            }
            StatementKind::Clock(_) => ("#clock", "`--epsilon` sets the tick"),
            StatementKind::PddlSemantics => {
                ("#semantics", "the task decides what its actions mean")
            }
            StatementKind::Operator(..) => {
                ("#operator", "`#extend` adds to an operator of the task")
            }
            StatementKind::Timed(_) => ("#timed", "a `#control` can set a deadline or a window"),
            StatementKind::Goal(_) => {
                ("#goal", "write `#control [$end] φ` for what must hold at the end")
            }
            StatementKind::Metric { .. } => {
                ("#metric", "`:prefer` orders an operator's candidates")
            }
            _ => return Ok(()),
        };
        if self.layer == Layer::Overlay {
            let message = format!("`{keyword}` belongs to a task, and cannot stand in an overlay");
            return self.fail(Diagnostic::error(message).at(statement.span).note(instead));
        }
        match &statement.kind {
            StatementKind::Task { domain, problem } => {
                self.narrative.domain_name = domain.as_ref().map(|name| name.text.clone());
                self.narrative.problem_name = problem.as_ref().map(|name| name.text.clone());
            }
            StatementKind::Clock(Clock::Tick(tick)) if *tick < TOLERANCE => {
                return self.fail_at(statement.span, format!("a tick is at least {TOLERANCE}"));
            }
            StatementKind::Clock(clock) => self.narrative.clock = *clock,
            StatementKind::PddlSemantics => self.narrative.semantics = Semantics::Pddl,
            _ => {}
        }
        Ok(())
    }

    pub(super) fn declare_fluents(&mut self, statement: &Statement) -> Checked<()> {
        let StatementKind::Fluents { heads, range, resource } = &statement.kind else {
            return Ok(());
        };
        self.all(heads, |checker, head| {
            checker.declare(&head.name, Signature::broken(head.name.span))?;
            checker.declare_fluent(head, range.as_ref(), *resource)
        })
        .map(drop)
    }

    fn declare_fluent(&mut self, head: &Head, range: Option<&Name>, resource: bool) -> Checked<()> {
        let params =
            self.all(head.params(), |checker, param| match checker.binder_sort(param)? {
                Some(sort) => Ok(sort),
                None => checker.fail_at(param.name.span, "expected the name of a sort"),
            });
        let range = range.map_or(Ok(Range::Boolean), |name| match self.range(name)? {
            Range::Boolean | Range::Object(_) if resource => {
                self.fail_at(name.span, "a resource is a number: `real` or a numeric sort")
            }
            range => Ok(range),
        });
        let fluent = Fluent {
            name: head.name.text.clone(),
            params: params?,
            range: range?,
            resource,
            helper: self.layer == Layer::Overlay,
            initial: Facts::default(),
            minimum: Facts::default(),
            maximum: Facts::default(),
            span: head.name.span,
        };
        let signature = Signature::of_fluent(FluentId::new(self.narrative.fluents.len()), &fluent);
        self.names.callables.insert(fluent.name.clone(), signature);
        self.narrative.fluents.push(fluent);
        Ok(())
    }

    /// What follows `:domain`. A declared sort hides `boolean` and `real`, but not their `$` forms.
    pub(super) fn range(&mut self, name: &Name) -> Checked<Range> {
        let sort = match self.names.sorts.get(&name.text) {
            Some(&sort) => sort,
            None if name.is("boolean") || name.is("$boolean") => return Ok(Range::Boolean),
            None if name.is("real") || name.is("$real") => return Ok(Range::Real),
            None if name.is("integer") => {
                let (lower, upper) = (-LARGEST_INTEGER, LARGEST_INTEGER);
                self.add_sort(name, SortKind::Bounded { lower, upper, decimals: 0 })
            }
            None => self.sort(name)?,
        };
        Ok(if self.is_numeric(sort) { Range::Bounded(sort) } else { Range::Object(sort) })
    }

    pub(super) fn goals(&mut self, items: &[Item]) {
        if self.layer == Layer::Overlay {
            return;
        }
        let known_errors = self.diagnostics.error_count();
        self.scope = Scope::timeless(Place::Problem, "`#goal`, which holds at the end");
        self.each(items, |checker, statement| {
            let StatementKind::Goal(tree) = &statement.kind else { return Ok(()) };
            let parts = checker.all(conjuncts(tree), |checker, part| {
                let (free, formula) = checker.with_free(|checker| checker.conjunct(part))?;
                checker.lint_single_use(&free);
                Ok(Condition { formula: for_all(free, formula), span: part.1.span })
            })?;
            checker.narrative.goal.conjuncts.extend(parts);
            Ok(())
        });
        if self.diagnostics.error_count() == known_errors {
            self.narrative.goal.vars = self.finish_variables().unwrap_or_default();
        }
    }

    pub(super) fn metric(&mut self, maximize: bool, tree: &Tree) -> Checked<()> {
        if self.narrative.metric.is_some() {
            return self.fail_at(tree.span, "a task has only one `#metric`");
        }
        self.scope = Scope::timeless(Place::Metric, "`#metric`, which is read at the end");
        let expr = self.without_free(|checker| checker.number(tree))?;
        self.narrative.metric = Some(Metric { maximize, vars: self.finish_variables()?, expr });
        Ok(())
    }
}
