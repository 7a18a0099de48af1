//! Why a formula is true or false of a plan: the facts that decide it, with their values.
//!
//! Only deciding parts are given: one false conjunct, every false disjunct, one counterexample.
//! Where nothing satisfies an `exists`, the choice that gets furthest through its conjuncts stands
//! for all the others.

use talplan_tal::{Atom, DefineBody, DefineId, Expr, Formula, Node, ObjectId, Step};
use talplan_tal::{Term, Tick, Value, VarId};
use talplan_validate::{Binding, Evaluation, Scope};

use crate::Inquiry;
use crate::report::Reason;
use crate::words::bound_text;

/// How deep `#define`s and quantifiers are opened.
const DEEPEST: usize = 4;
/// How many witnesses are looked through for one that concerns the action.
const MOST_WITNESSES: usize = 200;
const MOST_VALUES: usize = 6;

pub struct Blame<'a, 'e> {
    inquiry: &'a Inquiry<'a>,
    evaluation: &'a mut Evaluation<'e>,
    /// The action in question. Witnesses that share its objects are preferred.
    step: Option<&'a Step>,
    /// A false atom is told of as late if it comes true by this tick.
    horizon: Tick,
    depth: usize,
}

impl<'a, 'e> Blame<'a, 'e> {
    pub fn new(
        inquiry: &'a Inquiry<'a>,
        evaluation: &'a mut Evaluation<'e>,
        step: Option<&'a Step>,
        horizon: Tick,
    ) -> Self {
        Blame { inquiry, evaluation, step, horizon, depth: 0 }
    }

    /// The facts that give `formula` the truth that it has.
    pub fn reasons(&mut self, formula: &Formula, scope: &Scope) -> Vec<Reason> {
        let truth = self.evaluation.truth(formula, scope);
        match (formula, truth) {
            (Formula::Not(inner), _) => self.reasons(inner, scope),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                parts.iter().flat_map(|part| self.reasons(part, scope)).collect()
            }
            (Formula::And(parts), false) | (Formula::Or(parts), true) => {
                let deciding = parts.iter().find(|it| self.evaluation.truth(it, scope) == truth);
                deciding.map(|part| self.reasons(part, scope)).unwrap_or_default()
            }
            (Formula::Imply(premise, then), true) => {
                let applies = self.evaluation.truth(premise, scope);
                self.reasons(if applies { then } else { premise }, scope)
            }
            (Formula::Imply(first, second), false) | (Formula::Iff(first, second), _) => {
                self.contrast(first, second, truth, scope)
            }
            _ => self
                .at_its_time(formula, truth, scope)
                .unwrap_or_else(|| vec![self.single(formula, truth, scope)]),
        }
    }

    /// A choice of `vars` that gives `formula` this truth, added to `scope`.
    pub fn witness<'v>(
        &mut self,
        vars: &[VarId],
        formula: &Formula,
        truth: bool,
        scope: &Scope<'v>,
    ) -> Option<Scope<'v>> {
        let own = self.step.map_or(&[][..], |step| &step.args);
        let is_foreign =
            |it: &&(VarId, Value)| matches!(it.1, Value::Object(o) if !own.contains(&o));
        let found = self.evaluation.witnesses(vars, formula, truth, scope, MOST_WITNESSES);
        let best = found.into_iter().min_by_key(|it| it.iter().filter(is_foreign).count())?;
        Some(with(scope, best))
    }

    fn contrast(
        &mut self,
        first: &Formula,
        second: &Formula,
        agree: bool,
        scope: &Scope,
    ) -> Vec<Reason> {
        // That a premise will change later is beside the point.
        let horizon = std::mem::replace(&mut self.horizon, 0);
        let mut reasons = self.reasons(first, scope);
        self.horizon = horizon;
        let mut rest = self.reasons(second, scope);
        if let Some(reason) = rest.first_mut().filter(|_| !agree) {
            reason.text.insert_str(0, "but ");
        }
        reasons.append(&mut rest);
        reasons
    }

    /// For `[τ] φ` and a false `[τ1, τ2] φ`, the reasons of `φ` at the tick that decides.
    fn at_its_time(
        &mut self,
        formula: &Formula,
        truth: bool,
        scope: &Scope,
    ) -> Option<Vec<Reason>> {
        let (tick, inner) = match formula {
            Formula::At(time, inner) => (self.tick(time, scope)?, inner),
            Formula::During(from, to, inner) if !truth => {
                let (from, to) = (self.tick(from, scope)?, self.tick(to, scope)?);
                (self.evaluation.lapse(inner, from, to, scope)?, inner)
            }
            _ => return None,
        };
        Some(self.reasons(inner, &Scope { tick, ..scope.clone() }))
    }

    fn single(&mut self, formula: &Formula, truth: bool, scope: &Scope) -> Reason {
        let opened = match (formula, truth) {
            _ if self.depth == DEEPEST => None,
            (Formula::Forall(vars, body), false) | (Formula::Exists(vars, body), true) => {
                self.witness(vars, body, truth, scope).map(|chosen| Reason {
                    text: format!("for {}:", self.newly_bound(&chosen, scope)),
                    because: self.deeper(body, &chosen),
                })
            }
            (Formula::Exists(vars, body), false) => Some(self.nothing_fits(vars, body, scope)),
            _ => None,
        };
        opened.unwrap_or_else(|| self.fact(formula, truth, scope))
    }

    fn fact(&mut self, formula: &Formula, truth: bool, scope: &Scope) -> Reason {
        let (shown, when) = (self.inquiry.show(formula, scope), self.when(formula, scope));
        let because = match formula {
            Formula::Atom(atom) if !truth => self.lateness(atom, scope),
            Formula::Call(define, args) if self.depth < DEEPEST => {
                let body = enter(self.inquiry, self.evaluation, *define, args, scope);
                body.map(|(body, inner)| self.deeper(body, &inner)).unwrap_or_default()
            }
            Formula::Compare(..) | Formula::Same(..) => self.values(formula, scope),
            _ => Vec::new(),
        };
        Reason { text: format!("{shown} is {truth}{when}"), because }
    }

    fn nothing_fits(&mut self, vars: &[VarId], body: &Formula, scope: &Scope) -> Reason {
        let names: Vec<_> = vars.iter().map(|var| scope.vars[var.index()].name.as_str()).collect();
        let (names, (body, scope)) = (names.join(", "), self.under_times(body, scope));
        let parts = if let Formula::And(parts) = body { parts } else { std::slice::from_ref(body) };
        let nearest = (1..parts.len()).rev().find_map(|met| {
            let leading = Formula::And(parts[..met].to_vec());
            Some((&parts[met], self.witness(vars, &leading, true, &scope)?))
        });
        if let Some((unmet, chosen)) = nearest {
            let text =
                format!("no {names} fits; the nearest is {}:", self.newly_bound(&chosen, &scope));
            return Reason { text, because: self.deeper(unmet, &chosen) };
        }
        let (first, scope) = self.under_times(parts.first().unwrap_or(body), &scope);
        let (shown, when) = (self.inquiry.show(first, &scope), self.when(first, &scope));
        let because = match first {
            Formula::Atom(atom) => self.lateness(atom, &scope),
            _ => Vec::new(),
        };
        Reason { text: format!("there is no {names} with {shown}{when}"), because }
    }

    /// What stands under the `[τ]`s that `formula` opens with, as far as their ticks are known.
    fn under_times<'f, 'v>(
        &mut self,
        formula: &'f Formula,
        scope: &Scope<'v>,
    ) -> (&'f Formula, Scope<'v>) {
        if let Formula::At(time, inner) = formula
            && let Some(tick) = self.tick(time, scope)
        {
            return self.under_times(inner, &Scope { tick, ..scope.clone() });
        }
        (formula, scope.clone())
    }

    /// When an instance of a false atom comes true, if what is under way will see to that.
    fn lateness(&mut self, atom: &Atom, scope: &Scope) -> Vec<Reason> {
        let pattern: Vec<_> =
            atom.args.iter().map(|it| object(self.evaluation, it, scope)).collect();
        let changes = self.evaluation.changes();
        let late = changes.iter().find(|&&(tick, instance, value)| {
            let mut pairs = pattern.iter().zip(&instance.args);
            (scope.tick + 1..=self.horizon).contains(&tick)
                && (instance.fluent, value) == (atom.fluent, Value::Bool(true))
                && pairs.all(|(wanted, arg)| wanted.is_none_or(|wanted| wanted == *arg))
        });
        let Some(&(tick, instance, _)) = late else { return Vec::new() };
        let fact = self.inquiry.printer.ground_atom(instance.fluent, &instance.args);
        let mut text = format!("{fact} becomes true only at {}", self.inquiry.time(tick));
        if self.step.is_some_and(|step| step.duration > 0 && step.end() + 1 == tick) {
            text += ", once this action has ended";
        }
        vec![Reason::plain(text)]
    }

    /// The values of the fluents, calls and aggregates that a comparison is made of.
    fn values(&mut self, formula: &Formula, scope: &Scope) -> Vec<Reason> {
        let mut operands = Vec::new();
        formula.node().descend(&mut |node| match node {
            Node::Expr(Expr::Number(_) | Expr::Object(_) | Expr::NumberOf(_)) => false,
            Node::Expr(Expr::Binary(..) | Expr::Negate(_) | Expr::Abs(_) | Expr::Floor(_)) => true,
            Node::Expr(operand) => {
                operands.extend((!operands.contains(&operand)).then_some(operand));
                false
            }
            _ => true,
        });
        let valued = operands.into_iter().take(MOST_VALUES).map(|operand| {
            let value = self.inquiry.show_value(self.evaluation.value(operand, scope));
            let is_ticks = matches!(operand, Expr::Time(_) | Expr::Ticks(_) | Expr::PlanEnd);
            let unit = if is_ticks { " ticks" } else { "" };
            Reason::plain(format!("{} is {value}{unit}", self.inquiry.show(operand, scope)))
        });
        valued.collect()
    }

    fn deeper(&mut self, formula: &Formula, scope: &Scope) -> Vec<Reason> {
        self.depth += 1;
        let reasons = self.reasons(formula, scope);
        self.depth -= 1;
        reasons
    }

    fn tick(&mut self, time: &Expr, scope: &Scope) -> Option<Tick> {
        ticks(self.evaluation, time, scope)
    }

    fn when(&self, formula: &Formula, scope: &Scope) -> String {
        match formula.node().reads_current_tick() {
            true => format!(" at {}", self.inquiry.time(scope.tick)),
            false => String::new(),
        }
    }

    fn newly_bound(&self, inner: &Scope, outer: &Scope) -> String {
        bound_text(&self.inquiry.bound(inner, outer.bound.len()))
    }
}

pub fn with<'v>(scope: &Scope<'v>, more: Binding) -> Scope<'v> {
    let mut scope = scope.clone();
    scope.bound.extend(more);
    scope
}

pub fn ticks(evaluation: &mut Evaluation, time: &Expr, scope: &Scope) -> Option<Tick> {
    match evaluation.value(time, scope)? {
        Value::Number(tick) if tick.abs() <= talplan_tal::MAX_TICK as f64 => {
            Some(tick.round() as Tick)
        }
        _ => None,
    }
}

pub fn object(evaluation: &mut Evaluation, term: &Term, scope: &Scope) -> Option<ObjectId> {
    match evaluation.value(&Expr::Object(term.clone()), scope)? {
        Value::Object(object) => Some(object),
        _ => None,
    }
}

/// The body of a boolean `#define`, and its scope for this call.
pub fn enter<'n>(
    inquiry: &Inquiry<'n>,
    evaluation: &mut Evaluation,
    define: DefineId,
    args: &[Term],
    scope: &Scope,
) -> Option<(&'n Formula, Scope<'n>)> {
    let define = &inquiry.narrative[define];
    let DefineBody::Formula(body) = &define.body else { return None };
    let mut bound = vec![(define.time, Value::Number(scope.tick as f64))];
    for (var, arg) in (0..).map(VarId).zip(args) {
        bound.push((var, Value::Object(object(evaluation, arg, scope)?)));
    }
    Some((body, Scope { vars: &define.vars, bound, tick: scope.tick, step: scope.step }))
}
