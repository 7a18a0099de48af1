//! Guards that keep a plan from reading an undefined number.
//!
//! VAL reads a condition from left to right until its value is settled, and rejects the plan if it
//! meets an undefined number on the way. In TAL that comparison is merely false, so `(or (> (f) 0)
//! (p))` needs `$defined(f)` beside it, while `(or (p) (> (f) 0))` needs nothing. Every instance of
//! a quantifier is guarded, so that no plan depends on the order of the objects.

use talplan_pddl::{self as pddl, ConditionKind};
use talplan_tal::Formula;

use crate::formula::{Scope, all, forall, not};

/// How many of the parts before it can excuse a part from being read. With fewer excuses a guard
/// is only stricter, and the guards of a long `or` stay linear in size.
const EXCUSES: usize = 16;

/// A part of a connective, with the value on which reading goes on to the next.
type Part<'c> = (&'c pddl::Condition, bool);

impl Scope<'_, '_> {
    /// What must hold for `condition` to be read without fault, if anything. `outcome` is its value
    /// where another conjunct demands one, which no undefined comparison helps to bring about.
    pub fn readable(
        &mut self,
        condition: &pddl::Condition,
        outcome: Option<bool>,
    ) -> Option<Formula> {
        match &condition.kind {
            ConditionKind::Atom(_) | ConditionKind::Same(..) => None,
            ConditionKind::Compare(..) if outcome.is_some() => None,
            ConditionKind::Compare(_, left, right) => {
                let risky = [left, right].into_iter().filter(|side| self.may_be_undefined(side));
                conjunction(risky.map(|side| Formula::Defined(self.expr(side))).collect())
            }
            ConditionKind::Not(inner) => self.readable(inner, outcome.map(|value| !value)),
            ConditionKind::And(parts) => self.readable_in_turn(&going_on(parts, true), outcome),
            ConditionKind::Or(parts) => {
                self.readable_in_turn(&going_on(parts, false), outcome.map(|value| !value))
            }
            ConditionKind::Imply(premise, conclusion) => self.readable_in_turn(
                &[(premise, true), (conclusion, false)],
                outcome.map(|value| !value),
            ),
            ConditionKind::Forall(vars, body) => {
                self.readable_for_all(vars, &[(body, true)], outcome.filter(|&it| it))
            }
            ConditionKind::Exists(vars, body) => self.readable_for_all(
                vars,
                &[(body, false)],
                outcome.filter(|&it| !it).map(|_| true),
            ),
        }
    }

    /// [`Self::readable_in_turn`], for every instance of `vars`.
    pub fn readable_for_all(
        &mut self,
        vars: &[pddl::VarId],
        parts: &[Part],
        all_go_on: Option<bool>,
    ) -> Option<Formula> {
        let declared = self.vars.len();
        let vars = self.bind(vars);
        let guard = self.readable_in_turn(parts, all_go_on);
        if guard.is_none() {
            self.vars.truncate(declared);
        }
        Some(forall(vars, guard?))
    }

    /// `all_go_on` tells, where that is known, whether no part stops the reading.
    fn readable_in_turn(&mut self, parts: &[Part], all_go_on: Option<bool>) -> Option<Formula> {
        let mut guards = Vec::new();
        for (index, &(part, goes_on)) in parts.iter().enumerate() {
            let outcome = match all_go_on {
                Some(true) => Some(goes_on),
                Some(false) if index + 1 == parts.len() => Some(!goes_on),
                _ => None,
            };
            let Some(guard) = self.readable(part, outcome) else { continue };
            let earlier = if all_go_on == Some(true) { &[] } else { &parts[..index.min(EXCUSES)] };
            let went_on = earlier.iter().map(|&(part, goes_on)| match goes_on {
                true => self.formula(part, true),
                false => not(self.formula(part, true)),
            });
            guards.push(match conjunction(went_on.collect()) {
                Some(reached) => Formula::Imply(Box::new(reached), Box::new(guard)),
                None => guard,
            });
        }
        conjunction(guards)
    }

    /// A function with an initial value for every instance keeps one, so most need no guard.
    pub fn may_be_undefined(&self, expr: &pddl::Expr) -> bool {
        match expr {
            pddl::Expr::Number(_) | pddl::Expr::Duration | pddl::Expr::TotalTime => false,
            pddl::Expr::Fluent(fluent) => !self.is_total(fluent),
            pddl::Expr::Negate(inner) => self.may_be_undefined(inner),
            pddl::Expr::Binary(pddl::Arithmetic::Divide, left, right) => {
                !matches!(**right, pddl::Expr::Number(by) if by != 0.0)
                    || self.may_be_undefined(left)
            }
            pddl::Expr::Binary(_, left, right) => {
                self.may_be_undefined(left) || self.may_be_undefined(right)
            }
        }
    }

    fn is_total(&self, fluent: &pddl::Fluent) -> bool {
        let declarations = &*self.declarations;
        let lowered = &declarations.fluents[declarations.function(fluent.function).index()];
        let sizes =
            lowered.params.iter().map(|sort| declarations.sorts[sort.index()].members.len());
        let params = &declarations.task.domain.functions[fluent.function.index()].params;
        let fits = |(&arg, param): (_, &pddl::Variable)| {
            declarations.always_fits(arg, self.source, &param.types)
        };
        sizes.fold(1, usize::saturating_mul) == lowered.initial.len()
            && fluent.args.iter().zip(params).all(fits)
    }
}

fn going_on(parts: &[pddl::Condition], value: bool) -> Vec<Part<'_>> {
    parts.iter().map(|part| (part, value)).collect()
}

fn conjunction(parts: Vec<Formula>) -> Option<Formula> {
    (!parts.is_empty()).then(|| all(parts))
}
