//! Why a formula is true or false of a plan: the facts that decide it, with their values.
//!
//! Only deciding parts are given: one false conjunct, every false disjunct, one counterexample.
//! Where nothing satisfies an `exists`, the choice that gets furthest through its conjuncts stands
//! for all the others.

use talplan_tal::{Atom, Expr, Formula, Node, Step};
use talplan_tal::{Term, Tick, Value, VarId, VarSort};
use talplan_validate::{Evaluation, Scope};

use crate::Inquiry;
use crate::report::Reason;
use crate::scopes::{enter, object, ticks, with};
use crate::words::bound_text;

/// How deep `#define`s and quantifiers are opened.
const DEEPEST: usize = 4;
/// How many witnesses are looked through for one that concerns the action.
const MOST_WITNESSES: usize = 200;
const MOST_VALUES: usize = 6;

pub struct Blame<'a, 'e> {
    inquiry: &'a Inquiry<'a>,
    evaluation: &'a mut Evaluation<'e>,
    /// The steps that have begun.
    begun: &'a [Step],
    /// The action in question. Witnesses that share its objects are preferred.
    step: Option<&'a Step>,
    /// When the actions under way are over. `None` while other ticks are beside the point.
    horizon: Option<Tick>,
    depth: usize,
}

impl<'a, 'e> Blame<'a, 'e> {
    pub fn new(
        inquiry: &'a Inquiry<'a>,
        evaluation: &'a mut Evaluation<'e>,
        begun: &'a [Step],
        step: Option<&'a Step>,
    ) -> Self {
        let horizon = begun.iter().map(|step| step.end() + 1).max().unwrap_or(0);
        Blame { inquiry, evaluation, begun, step, horizon: Some(horizon), depth: 0 }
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
        // Nobody is waiting for a premise to change.
        let horizon = self.horizon.take();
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
            Formula::Atom(atom) if !truth => self.history(atom, scope),
            Formula::Call(define, args) if self.depth < DEEPEST => {
                let body = enter(self.inquiry, self.evaluation, *define, args, scope);
                body.map(|(body, inner)| self.deeper(body, &inner)).unwrap_or_default()
            }
            Formula::Compare(..) | Formula::Same(..) => self.values(formula.node(), scope),
            _ => Vec::new(),
        };
        Reason { text: format!("{shown} is {truth}{when}"), because }
    }

    fn nothing_fits(&mut self, vars: &[VarId], body: &Formula, scope: &Scope) -> Reason {
        let names: Vec<_> =
            vars.iter().map(|var| self.inquiry.show(&Term::Var(*var), scope)).collect();
        let (names, (body, scope)) = (names.join(", "), self.under_times(body, scope));
        // No one tick is nearer to fitting than another.
        let is_of_objects = vars.iter().all(|var| scope.vars[var.index()].sort != VarSort::Time);
        let parts = match body {
            Formula::And(parts) if is_of_objects => parts,
            _ => std::slice::from_ref(body),
        };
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
            Formula::Atom(atom) => self.history(atom, &scope),
            Formula::Call(..) | Formula::Or(_) => {
                self.example(vars, first, &scope).into_iter().collect()
            }
            _ => Vec::new(),
        };
        Reason { text: format!("there is no {names} with {shown}{when}"), because }
    }

    /// Why `formula` is false of the action's own objects, if it has some for all of `vars`.
    fn example(&mut self, vars: &[VarId], formula: &Formula, scope: &Scope) -> Option<Reason> {
        let own = |&var: &VarId| {
            let VarSort::Object(sort) = scope.vars[var.index()].sort else { return None };
            let fits = |arg: &&_| self.inquiry.narrative[sort].contains(**arg);
            Some((var, Value::Object(*self.step?.args.iter().rfind(fits)?)))
        };
        let chosen = with(scope, vars.iter().map(own).collect::<Option<_>>()?);
        let text = format!("for example, {}:", self.newly_bound(&chosen, scope));
        Some(Reason { text, because: self.deeper(formula, &chosen) })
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

    /// When an instance of a false atom comes true, if what is under way will see to that; or else
    /// when one last became false.
    fn history(&mut self, atom: &Atom, scope: &Scope) -> Vec<Reason> {
        let Some(horizon) = self.horizon else { return Vec::new() };
        let changes = self.changes_of(atom, scope);
        let (past, coming) = changes.split_at(changes.partition_point(|it| it.0 <= scope.tick));
        let gain = coming.iter().find(|it| it.0 <= horizon && it.2 == Value::Bool(true));
        let loss = past.last().filter(|it| it.2 == Value::Bool(false));
        let (what, (tick, fact, _)) = match (gain, loss) {
            (Some(gain), _) => ("becomes true only at", gain),
            (None, Some(loss)) => ("has been false since", loss),
            (None, None) => return Vec::new(),
        };
        let occasion = match self.step.filter(|step| step.duration > 0) {
            Some(step) if step.end() + 1 == *tick => ", just after this action's end",
            Some(step) if step.start + 1 == *tick => ", just after this action's start",
            _ => "",
        };
        vec![Reason::plain(format!("{fact} {what} {}{occasion}", self.inquiry.time(*tick)))]
    }

    /// The next value of a fluent, if another action that is under way may be what changes it.
    fn outlook(&mut self, operand: &Expr, scope: &Scope) -> Option<String> {
        let (Expr::Fluent(atom), Some(horizon)) = (operand, self.horizon) else { return None };
        let mut changes = self.changes_of(atom, scope).into_iter();
        let (tick, _, value) = changes.find(|it| (scope.tick + 1..=horizon).contains(&it.0))?;
        let mut others = self.begun.iter().filter(|&other| Some(other) != self.step);
        others.find(|other| other.end() + 1 == tick)?;
        let (value, time) = (self.inquiry.show_value(Some(value)), self.inquiry.time(tick));
        Some(format!(", and becomes {value} at {time}"))
    }

    /// In order of time, for every instance that fits the arguments that `scope` binds.
    fn changes_of(&mut self, atom: &Atom, scope: &Scope) -> Vec<(Tick, String, Value)> {
        let pattern: Vec<_> =
            atom.args.iter().map(|it| object(self.evaluation, it, scope)).collect();
        let changes = self.evaluation.changes().into_iter().filter(|(_, instance, _)| {
            let mut pairs = pattern.iter().zip(&instance.args);
            instance.fluent == atom.fluent && pairs.all(|(it, arg)| it.is_none_or(|it| it == *arg))
        });
        let printer = &self.inquiry.printer;
        changes
            .map(|(tick, it, value)| (tick, printer.ground_atom(it.fluent, &it.args), value))
            .collect()
    }

    /// The values of the fluents, calls and aggregates that a comparison or a sum is made of.
    pub fn values(&mut self, whole: Node, scope: &Scope) -> Vec<Reason> {
        let mut operands = Vec::new();
        whole.descend(&mut |node| match node {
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
            let outlook = self.outlook(operand, scope).unwrap_or_default();
            Reason::plain(format!(
                "{} is {value}{unit}{outlook}",
                self.inquiry.show(operand, scope)
            ))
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
