//! `#operator`: its ticks, duration and conditions.

use talplan_source::{Diagnostic, Span};

use super::formula::for_all;
use super::names::declared_twice;
use super::scope::{Place, Scope};
use super::time::{Conjunct, conjuncts};
use super::value::binary;
use super::{Checked, Checker};
use crate::model::*;
use crate::syntax::ast::{Clause, ClauseKind, Statement, StatementKind};
use crate::syntax::expr::{Kind, Name, Quantifier, Tree};
use crate::visit::Node;

impl Checker<'_> {
    pub(super) fn operator(&mut self, statement: &Statement) -> Checked<()> {
        let StatementKind::Operator(head, clauses) = &statement.kind else { return Ok(()) };
        let name = &head.name;
        if let Some(first) = self.names.operators.get(&name.text) {
            return self.fail(declared_twice(
                name,
                first.map_or(Span::NONE, |it| self.narrative[it].span),
            ));
        }
        self.names.operators.insert(name.text.clone(), None);
        self.scope = Scope::new(Place::Operator);
        let arity = self.bind_params(head.params(), Checker::binder_sort)?.len();
        let [start, end] =
            tick_names(clauses).map(|it| self.scope.add(it, Some(VarSort::Time), name.span));
        self.enter_action(start, end, clauses);
        let mut operator = Operator {
            name: name.text.clone(),
            vars: Vec::new(),
            arity,
            start,
            end,
            duration: Duration::Instant,
            precond: Vec::new(),
            prevail: Vec::new(),
            effects: Vec::new(),
            guards: Vec::new(),
            preferences: Vec::new(),
            priority: 0,
            disabled: None,
            span: name.span,
        };
        self.all(clauses, |checker, clause| checker.own_clause(&mut operator, clause))?;
        operator.duration = self.duration(&operator, clauses)?;
        self.all(&operator.effects, |checker, effect| checker.check_timing(&operator, effect))?;
        operator.vars = self.finish_variables()?;
        let id = OperatorId::new(self.narrative.operators.len());
        self.names.operators.insert(name.text.clone(), Some(id));
        self.narrative.operators.push(operator);
        Ok(())
    }

    /// Puts `start` and `end` in scope, under the names that `:at` gives them too.
    pub(super) fn enter_action(&mut self, start: VarId, end: VarId, clauses: &[Clause]) {
        for [first, last] in [["start", "end"], tick_names(clauses)] {
            self.scope.alias(last, end);
            self.scope.alias(first, start);
        }
        self.scope.action = Some((start, end));
        self.scope.now = Some((start, 0));
    }

    fn own_clause(&mut self, operator: &mut Operator, clause: &Clause) -> Checked<()> {
        match &clause.kind {
            ClauseKind::Precond(tree) => {
                operator.precond.extend(self.all(conjuncts(tree), Checker::precondition)?)
            }
            ClauseKind::Prevail(tree) => {
                operator.prevail.extend(self.all(conjuncts(tree), Checker::prevail)?)
            }
            ClauseKind::Effects { hint: false, effects } => {
                operator.effects.extend(self.effects(effects)?)
            }
            ClauseKind::Effects { hint: true, .. } => {
                return self.fail_at(clause.span, "only the effects of an `#extend` can be hints");
            }
            _ => self.nested(|checker| {
                checker.scope.place = Place::Rule;
                checker.advice_clause(operator, clause)
            })?,
        }
        Ok(())
    }

    fn precondition(&mut self, part: Conjunct) -> Checked<Condition> {
        let (free, formula) = self.with_own_free(|checker| checker.conjunct(part))?;
        let (formula, span) = (for_all(free, formula), part.1.span);
        if self.reads_after(formula.node(), self.scope.now) {
            let error = Diagnostic::error("a precondition cannot read a tick after the start");
            return self.fail(error.label(span, "move this to `:prevail`"));
        }
        Ok(Condition { formula, span })
    }

    fn prevail(&mut self, part: Conjunct) -> Checked<Condition> {
        // In `forall x [ [τ] φ ]`, the time may as well stand outside.
        let (time, binders, tree) = match &part.1.kind {
            Kind::Quantified(Quantifier::Forall, binders, body) => match &body.kind {
                Kind::Timed(time, body) => (Some(&**time), &binders[..], &**body),
                _ => (part.0, &[][..], part.1),
            },
            _ => (part.0, &[][..], part.1),
        };
        let Some(time) = time else {
            let error = Diagnostic::error("a prevail condition must say when it holds");
            return self
                .fail(error.label(tree.span, "put `[start+1, end]` or another time before it"));
        };
        let ticks = self.without_free(|checker| checker.ticks(time))?;
        let (free, (bound, body)) = self.with_own_free(|checker| {
            checker
                .with_bound(binders, |checker, _| checker.at(ticks.point(), |it| it.formula(tree)))
        })?;
        Ok(Condition {
            formula: ticks.enclose(for_all([bound, free].concat(), body)),
            span: tree.span,
        })
    }

    /// As `with_free`, where an operator's objects may be left free, but not its times.
    pub(super) fn with_own_free<T>(
        &mut self,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(Vec<VarId>, T)> {
        let (free, result) = self.with_free(check)?;
        if let Some(&time) =
            free.iter().find(|&&it| self.scope.slot(it).sort == Some(VarSort::Time))
        {
            return self.unbound(time);
        }
        self.lint_single_use(&free);
        Ok((free, result))
    }

    /// Whether the node plainly reads a tick later than `last`.
    pub(super) fn reads_after(&self, node: Node, last: Option<(VarId, Tick)>) -> bool {
        let (Some((base, limit)), Some((start, end))) = (last, self.scope.action) else {
            return false;
        };
        let is_later = |(var, offset): (VarId, Tick)| match var == base {
            true => offset > limit,
            false => (base, var, limit) == (start, end, 0) && offset >= 0,
        };
        node.any(|part| part.times().filter_map(Expr::as_offset).any(is_later))
    }

    fn duration(&mut self, operator: &Operator, clauses: &[Clause]) -> Checked<Duration> {
        let mut duration = None;
        for clause in clauses {
            let stated = match &clause.kind {
                ClauseKind::Instant => Duration::Instant,
                ClauseKind::Duration(tree) => Duration::Fixed(self.length(tree, operator)?),
                ClauseKind::DurationBounds(bounds) => {
                    Duration::Within(self.all(bounds, |it, (op, tree)| match op {
                        Comparison::Unequal => it.fail_at(tree.span, "`!=` is not a bound"),
                        _ => Ok((*op, it.length(tree, operator)?)),
                    })?)
                }
                _ => continue,
            };
            if duration.replace(stated).is_some() {
                return self.fail_at(clause.span, "an operator has only one duration");
            }
        }
        duration.map_or_else(|| self.until_last_effect(operator).map(Duration::Fixed), Ok)
    }

    fn length(&mut self, tree: &Tree, operator: &Operator) -> Checked<Expr> {
        let length = self.without_free(|checker| checker.number(tree))?;
        if needs_the_end(&length, operator) {
            return self.fail_at(tree.span, "a duration cannot depend on itself");
        }
        Ok(length)
    }

    /// The duration of an operator that states none: until its last effect, and at least one tick.
    fn until_last_effect(&mut self, operator: &Operator) -> Checked<Expr> {
        let (mut longest, mut computed) = (1, Vec::new());
        for effect in &operator.effects {
            let last = effect.to.as_ref().unwrap_or(&effect.from);
            match last.as_offset() {
                Some((var, offset)) if var == operator.start => longest = longest.max(offset),
                _ if needs_the_end(last, operator) => {}
                _ if last
                    .node()
                    .any(|part| part.as_variable().is_some_and(|it| it > operator.end)) =>
                {
                    return self
                        .fail_at(effect.span, "an effect at such a time needs a `:duration`");
                }
                _ if computed.contains(&last) => {}
                _ => computed.push(last),
            }
        }
        let since_start = |tick: &Expr| match tick {
            Expr::Binary(Arithmetic::Add, base, length) if **base == Expr::Time(operator.start) => {
                (**length).clone()
            }
            _ => binary(Arithmetic::Subtract, tick.clone(), Expr::Time(operator.start)),
        };
        let longer = |known, length| binary(Arithmetic::Max, known, length);
        Ok(computed.into_iter().map(since_start).fold(Expr::Number(longest as f64), longer))
    }
}

fn needs_the_end(expr: &Expr, operator: &Operator) -> bool {
    expr.node().any(|part| {
        matches!(part, Node::Expr(Expr::Duration)) || part.as_variable() == Some(operator.end)
    })
}

fn tick_names(clauses: &[Clause]) -> [&str; 2] {
    let named = clauses.iter().find_map(|clause| match &clause.kind {
        ClauseKind::At { start, end } => {
            Some([start.as_str(), end.as_ref().map_or("end", Name::as_str)])
        }
        _ => None,
    });
    named.unwrap_or(["start", "end"])
}
