//! Conditions that keep one happening from changing a number in two ways.
//!
//! TAL lets an action's last assignment stand. In PDDL, a happening that assigns a number may not
//! assign, increase or decrease it again, so an action is inapplicable wherever two such effects
//! both fire on one instance.

use rustc_hash::FxHashMap;
use talplan_pddl::{self as pddl, Point, Time};
use talplan_source::{Diagnostic, Diagnostics, limits};
use talplan_tal::*;

use crate::declarations::is_additive;
use crate::formula::{all, any, exists, not};
use crate::operator::{AT_START, Builder};

#[derive(Clone, Copy)]
struct Update<'e> {
    effect: &'e pddl::Effect,
    target: &'e pddl::Fluent,
    is_additive: bool,
}

impl Builder<'_, '_> {
    pub fn forbid_clashes(&mut self, action: &pddl::Action, diagnostics: &mut Diagnostics) {
        // Those so far, by function and happening: the assignments, then the additive ones.
        let mut seen: FxHashMap<_, [Vec<Update>; 2]> = FxHashMap::default();
        let mut pairs = 0;
        for effect in &action.effects {
            let pddl::Change::Update(kind, target, _) = &effect.change else { continue };
            let update = Update { effect, target, is_additive: is_additive(*kind) };
            let updates = seen.entry((target.function, effect.point)).or_default();
            updates[usize::from(update.is_additive)].push(update);
            for &other in updates[..2 - usize::from(update.is_additive)].iter().flatten() {
                if !self.may_meet(other, update) {
                    continue;
                }
                pairs += 1;
                if pairs > limits::CLASHES {
                    let message = format!(
                        "more than {} pairs of effects may change one number",
                        limits::CLASHES
                    );
                    return diagnostics.push(Diagnostic::error(message).at(action.span));
                }
                if self.forbid(other, update) {
                    let message = format!(
                        "`{}` can never be used: it changes a number twice at once",
                        action.name
                    );
                    diagnostics.push(
                        Diagnostic::warning(message)
                            .at(effect.span)
                            .label(other.effect.span, "the other change"),
                    );
                }
            }
        }
    }

    /// An effect meets itself if two of its instances can have one target.
    fn may_meet(&self, first: Update, second: Update) -> bool {
        if std::ptr::eq(first.effect, second.effect) {
            return first
                .effect
                .forall
                .iter()
                .any(|&var| !first.target.args.contains(&pddl::Term::Var(var)));
        }
        let pddl::Task { domain, problem } = self.scope.declarations.task;
        let types = |var: pddl::VarId| &self.scope.source[var.index()].types;
        first.target.args.iter().zip(&second.target.args).all(|pair| match pair {
            (pddl::Term::Object(left), pddl::Term::Object(right)) => left == right,
            (pddl::Term::Object(id), pddl::Term::Var(var))
            | (pddl::Term::Var(var), pddl::Term::Object(id)) => {
                domain.admits(types(*var), &problem.objects[id.index()])
            }
            (pddl::Term::Var(left), pddl::Term::Var(right)) => {
                let mut objects = types(*left).iter().flat_map(|own| &problem.members[own.index()]);
                objects.any(|id| domain.admits(types(*right), &problem.objects[id.index()]))
            }
        })
    }

    /// Requires that the two do not both fire on one instance, and tells whether they always do.
    fn forbid(&mut self, first: Update, second: Update) -> bool {
        let all_at_start =
            first.effect.when.iter().chain(&second.effect.when).all(|it| it.time == AT_START);
        let now = if all_at_start { Point::Start } else { Point::End };
        let declared = self.scope.vars.len();
        let [(vars, when, args), (other_vars, other_when, other_args)] =
            [first, second].map(|update| {
                (
                    self.scope.bind(&update.effect.forall),
                    self.when(update.effect, now),
                    self.scope.terms(&update.target.args),
                )
            });
        if when
            .iter()
            .any(|own| other_when.iter().any(|other| excludes(own, other) || excludes(other, own)))
        {
            self.scope.vars.truncate(declared);
            return false;
        }
        let mut clash = [when, other_when].concat();
        let unlike = args.into_iter().zip(other_args).filter(|(left, right)| left != right);
        clash.extend(unlike.map(|(left, right)| Formula::Same(left, right)));
        if std::ptr::eq(first.effect, second.effect) {
            let differs = |(&left, &right)| not(Formula::Same(Term::Var(left), Term::Var(right)));
            clash.push(any(vars.iter().zip(&other_vars).map(differs).collect()));
        }
        let clash = exists([vars, other_vars].concat(), all(clash));
        let is_certain = clash == Formula::Bool(true);
        self.require(Time::At(now), not(clash), second.effect.span);
        is_certain
    }
}

/// Whether the first formula is plainly the negation of the second.
fn excludes(first: &Formula, second: &Formula) -> bool {
    match (first, second) {
        (Formula::Not(inner), _) => **inner == *second,
        (Formula::At(tick, first), Formula::At(other, second)) => {
            tick == other && excludes(first, second)
        }
        (Formula::Compare(own, left, right), Formula::Compare(other, other_left, other_right)) => {
            own.opposite() == *other && left == other_left && right == other_right
        }
        _ => false,
    }
}
