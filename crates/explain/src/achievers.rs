//! Filling in an operator's parameters so that as few of its conditions as possible are false.
//!
//! The engine finds only actions whose conditions all hold. This is a branch and bound over the
//! others, in one state, and within a budget of evaluations: it returns the best that it has seen.

use talplan_engine::Action;
use talplan_source::Span;
use talplan_tal::{
    Change, Effect, Formula, Operator, OperatorId, Step, Term, Tick, Value, VarId, VarSort,
};
use talplan_validate::{Binding, Evaluation, Scope};

use crate::Inquiry;
use crate::wants::Want;

/// What a false condition costs if no action can change it. Any other costs 1.
pub const HOPELESS: usize = 1000;
const MOST_KEPT: usize = 12;
const MOST_EVALUATIONS: usize = 50_000;

/// A conjunct of an operator's conditions, without its time.
#[derive(Clone)]
pub struct Need<'n> {
    pub formula: &'n Formula,
    pub span: Span,
    pub cost: usize,
    vars: Vec<VarId>,
}

/// An action, and what it lacks.
pub struct Attempt<'n> {
    pub action: Action,
    pub scope: Scope<'n>,
    pub unmet: Vec<Need<'n>>,
    pub cost: usize,
}

pub struct Achievers<'n> {
    inquiry: &'n Inquiry<'n>,
    pub evaluation: Evaluation<'n>,
    pub tick: Tick,
    /// By fluent, whether an action can change it.
    changeable: Vec<bool>,
    /// How many conditions have been evaluated.
    pub work: usize,
}

/// One branch and bound.
struct Filling<'n> {
    operator: OperatorId,
    needs: Vec<Need<'n>>,
    /// The open variables in the order of choice, each with the needs that choosing it decides.
    levels: Vec<(VarId, Vec<usize>)>,
    /// Cheapest first.
    kept: Vec<Attempt<'n>>,
    work_limit: usize,
}

impl<'n> Achievers<'n> {
    pub fn new(inquiry: &'n Inquiry<'n>, evaluation: Evaluation<'n>, tick: Tick) -> Self {
        let mut changeable = vec![false; inquiry.narrative.fluents.len()];
        for effect in inquiry.narrative.operators.iter().flat_map(|operator| &operator.effects) {
            changeable[effect.target.fluent.index()] = true;
        }
        Achievers { inquiry, evaluation, tick, changeable, work: 0 }
    }

    /// For each effect that serves `want`, the actions that are nearest to having it.
    pub fn of(&mut self, want: &Want) -> Vec<Attempt<'n>> {
        let mut attempts = Vec::new();
        for (id, operator) in (0..).map(OperatorId).zip(&self.inquiry.narrative.operators) {
            for effect in operator.effects.iter().filter(|effect| want.may_be_served_by(effect)) {
                if let Some(bound) = self.unify(operator, effect, want) {
                    attempts.extend(self.complete(id, bound, Some(effect)));
                }
            }
        }
        attempts.sort_by_key(|attempt| attempt.cost);
        attempts
    }

    /// The best ways to choose the parameters that `bound` leaves open, so that `effect` fires.
    pub fn complete(
        &mut self,
        id: OperatorId,
        mut bound: Binding,
        effect: Option<&'n Effect>,
    ) -> Vec<Attempt<'n>> {
        let operator = &self.inquiry.narrative[id];
        let mut open: Vec<_> = (0..operator.arity).map(VarId::new).collect();
        open.extend(effect.iter().flat_map(|effect| &effect.forall));
        open.retain(|&var| bound.iter().all(|it| it.0 != var));
        bound
            .extend([operator.start, operator.end].map(|it| (it, Value::Number(self.tick as f64))));
        let mut scope = Scope { vars: &operator.vars, bound, tick: self.tick, step: None };
        let needs = self.needs(operator, effect);
        let (decided, levels) = order(&needs, open);
        let work_limit = self.work + MOST_EVALUATIONS;
        let mut filling = Filling { operator: id, needs, levels, kept: Vec::new(), work_limit };
        let unmet = self.unmet(&filling, &decided, &scope);
        self.fill(&mut filling, 0, &mut scope, unmet);
        filling.kept
    }

    /// An action that differs from `action` in one argument, the later the better, that every guard
    /// allows and that lacks only one thing.
    pub fn variant_of(&mut self, action: &Action) -> Option<Attempt<'n>> {
        let narrative = self.inquiry.narrative;
        let (operator, id) = (&narrative[action.operator], action.operator);
        let needs = self.needs(operator, None);
        let places = operator.vars[..operator.arity].iter().enumerate().rev();
        let mut changes = places.flat_map(|(place, var)| {
            let objects = match var.sort {
                VarSort::Object(sort) => &narrative[sort].members[..],
                VarSort::Time => &[],
            };
            objects.iter().map(move |&object| (place, object))
        });
        changes.find_map(|(place, object)| {
            let mut step =
                Step { operator: id, args: action.args.to_vec(), start: self.tick, duration: 0 };
            step.args[place] = object;
            let scope = self.inquiry.scope_of(&step, None);
            let mut holds = |formula| self.evaluation.truth(formula, &scope);
            let unmet: Vec<_> = needs.iter().filter(|it| !holds(it.formula)).cloned().collect();
            let cost = unmet.iter().map(|need| need.cost).sum();
            let fits = cost == 1 && operator.guards.iter().all(|guard| holds(&guard.formula));
            let action = Action { operator: id, args: step.args[..].into() };
            fits.then_some(Attempt { action, scope, unmet, cost })
        })
    }

    fn fill(
        &mut self,
        filling: &mut Filling<'n>,
        level: usize,
        scope: &mut Scope<'n>,
        unmet: Vec<usize>,
    ) {
        let Some((var, decided)) = filling.levels.get(level).cloned() else {
            return filling.keep(scope, &unmet, self.inquiry.narrative[filling.operator].arity);
        };
        let VarSort::Object(sort) = scope.vars[var.index()].sort else { return };
        let mut choices = Vec::new();
        for &object in &self.inquiry.narrative[sort].members {
            scope.bound.push((var, Value::Object(object)));
            choices.push((object, [&unmet[..], &self.unmet(filling, &decided, scope)].concat()));
            scope.bound.pop();
        }
        choices.sort_by_key(|(_, unmet)| filling.cost(unmet));
        for (object, unmet) in choices {
            let is_spent = self.work > filling.work_limit && !filling.kept.is_empty();
            if is_spent || !filling.has_room_for(filling.cost(&unmet)) {
                return;
            }
            scope.bound.push((var, Value::Object(object)));
            self.fill(filling, level + 1, scope, unmet);
            scope.bound.pop();
        }
    }

    fn unmet(&mut self, filling: &Filling, among: &[usize], scope: &Scope) -> Vec<usize> {
        self.work += among.len().max(1);
        let is_false = |&need: &usize| !self.evaluation.truth(filling.needs[need].formula, scope);
        among.iter().copied().filter(is_false).collect()
    }

    fn unify(&self, operator: &Operator, effect: &Effect, want: &Want) -> Option<Binding> {
        let mut bound = Binding::new();
        for (term, &object) in effect.target.args.iter().zip(&want.args) {
            let fits = match *term {
                Term::Object(named) => named == object,
                Term::Value(_) => true,
                Term::Var(var) => match bound.iter().find(|it| it.0 == var) {
                    Some(earlier) => earlier.1 == Value::Object(object),
                    None => {
                        bound.push((var, Value::Object(object)));
                        matches!(operator.vars[var.index()].sort,
                            VarSort::Object(sort) if self.inquiry.narrative[sort].contains(object))
                    }
                },
            };
            fits.then_some(())?;
        }
        Some(bound)
    }

    fn needs(&self, operator: &'n Operator, effect: Option<&'n Effect>) -> Vec<Need<'n>> {
        let mut conjuncts = Vec::new();
        operator.prevail.iter().for_each(|it| split(&it.formula, it.span, &mut conjuncts));
        conjuncts.retain(|(formula, _)| !supplies_itself(operator, formula));
        operator.precond.iter().for_each(|it| split(&it.formula, it.span, &mut conjuncts));
        if let Some(Effect { when: Some(when), span, .. }) = effect {
            split(when, *span, &mut conjuncts);
        }
        conjuncts.sort_by_key(|&(_, span)| span);
        let mut needs: Vec<Need> = Vec::new();
        for (formula, span) in conjuncts {
            let read = self.inquiry.narrative.dependencies(formula).fluents;
            let cost = if read.iter().any(|it| self.changeable[it.index()]) { 1 } else { HOPELESS };
            if needs.iter().all(|need| need.formula != formula) {
                needs.push(Need { formula, span, cost, vars: formula.node().free_variables() });
            }
        }
        needs
    }
}

impl<'n> Filling<'n> {
    fn cost(&self, unmet: &[usize]) -> usize {
        unmet.iter().map(|&need| self.needs[need].cost).sum()
    }

    /// An action that lacks one thing more than the best may be the one that leads somewhere.
    fn has_room_for(&self, cost: usize) -> bool {
        let (Some(best), Some(worst)) = (self.kept.first(), self.kept.last()) else { return true };
        let slack = usize::from(best.cost > 0);
        cost <= best.cost + slack && (self.kept.len() < MOST_KEPT || cost < worst.cost)
    }

    fn keep(&mut self, scope: &Scope<'n>, unmet: &[usize], arity: usize) {
        let argument = |index| match scope.bound.iter().find(|it| it.0 == VarId::new(index)) {
            Some(&(_, Value::Object(object))) => Some(object),
            _ => None,
        };
        let action =
            Action { operator: self.operator, args: (0..arity).filter_map(argument).collect() };
        let cost = self.cost(unmet);
        let unmet = unmet.iter().map(|&need| self.needs[need].clone()).collect();
        let place = self.kept.partition_point(|kept| kept.cost <= cost);
        self.kept.insert(place, Attempt { action, scope: scope.clone(), unmet, cost });
        let best = self.kept[0].cost;
        self.kept.retain(|kept| kept.cost <= best + usize::from(best > 0));
        self.kept.truncate(MOST_KEPT);
    }
}

/// The needs that are decided already, and an order of choice that decides the others early.
fn order(needs: &[Need], mut open: Vec<VarId>) -> (Vec<usize>, Vec<(VarId, Vec<usize>)>) {
    let waiting_only_for = |var: Option<VarId>, open: &[VarId]| -> Vec<usize> {
        let waits =
            |&need: &usize| needs[need].vars.iter().copied().filter(|it| open.contains(it)).eq(var);
        (0..needs.len()).filter(waits).collect()
    };
    let (decided, mut levels) = (waiting_only_for(None, &open), Vec::new());
    while let Some(level) = (open.iter().rev())
        .map(|&var| (var, waiting_only_for(Some(var), &open)))
        .max_by_key(|(_, decided)| decided.len())
    {
        open.retain(|&var| var != level.0);
        levels.push(level);
    }
    (decided, levels)
}

fn split<'n>(formula: &'n Formula, span: Span, conjuncts: &mut Vec<(&'n Formula, Span)>) {
    match formula {
        Formula::And(parts) => parts.iter().for_each(|part| split(part, span, conjuncts)),
        Formula::At(_, inner) | Formula::During(_, _, inner) => split(inner, span, conjuncts),
        _ => conjuncts.push((formula, span)),
    }
}

/// Whether the operator makes a literal true as it starts.
fn supplies_itself(operator: &Operator, literal: &Formula) -> bool {
    let (atom, truth) = match literal {
        Formula::Not(inner) => (&**inner, false),
        _ => (literal, true),
    };
    operator.effects.iter().any(|effect| {
        matches!(atom, Formula::Atom(atom) if *atom == effect.target)
            && effect.change == Change::Make(truth)
            && effect.from.as_offset() == Some((operator.start, 1))
    })
}
