//! The preconditions, prevail conditions and guards that need the monitor.
//!
//! When an action starts, its ticks are put into such a condition, and the result is added to an
//! account: one obligation for all actions that agree on the arguments that the condition uses. A
//! condition that looks back, or names a date, is progressed from tick 0 on as a template, with the
//! action's ticks left open.

use talplan_tal::{ObjectId, OperatorId, Tick};

use super::Obligation;
use super::ground::Grounder;
use super::progress::Stretch;
use super::prop::{END, FARTHEST, Prop, START};
use crate::engine::Engine;
use crate::refusal::{Cause, Refusal, Verdict};
use crate::tuples::Tuple;

pub struct Account {
    /// The obligation that gathers what the actions have brought on.
    debt: usize,
    source: Source,
}

enum Source {
    Condition(Prop),
    Template(usize),
}

impl Cause {
    /// The operator that a condition belongs to.
    pub(crate) fn operator(self) -> Option<OperatorId> {
        match self {
            Cause::Precond(id, _) | Cause::Prevail(id, _) | Cause::Guard(id, _) => Some(id),
            _ => None,
        }
    }
}

impl Engine<'_> {
    pub(super) fn open_templates(&mut self, clause: usize) -> Verdict {
        if self.program.clauses[clause].pattern.looks_only_ahead() {
            return Ok(());
        }
        self.open_templates_after(clause, &mut Tuple::new())
    }

    fn open_templates_after(&mut self, clause: usize, args: &mut Tuple) -> Verdict {
        let Some(&(.., sort)) = self.program.clauses[clause].named.get(args.len()) else {
            let (template, condition) = self.ground_condition(clause, args, true);
            let (debt, _) = self.ground_condition(clause, args, false);
            let account = Account { debt, source: Source::Template(template) };
            self.monitor.accounts.insert((clause, args.clone()), account);
            return self.pass_over(template, &condition, -FARTHEST, true);
        };
        for &object in &self.program.narrative[sort].members {
            if !self.eval.must_halt() {
                args.push(object);
                self.open_templates_after(clause, args)?;
                args.pop();
            }
        }
        Ok(())
    }

    /// A new obligation that owes nothing yet, and the condition in terms of its samples.
    fn ground_condition(
        &mut self,
        clause: usize,
        args: &[ObjectId],
        template: bool,
    ) -> (usize, Prop) {
        let clause = &self.program.clauses[clause];
        let mut objects = Vec::new();
        for (&(var, slot, _), &object) in clause.named.iter().zip(args) {
            self.eval.bind(slot, object);
            objects.push((var, object));
        }
        let (condition, samples) = Grounder::ground(&mut self.eval, &clause.pattern);
        (self.add_obligation(clause, objects, samples, template), condition)
    }

    /// Takes on the conditions of an action that starts now, and returns the accounts charged.
    pub(crate) fn charge(
        &mut self,
        operator: OperatorId,
        args: &[ObjectId],
        end: Tick,
    ) -> Verdict<Vec<usize>> {
        let mut charged = Vec::new();
        for &index in &self.program.operators[operator.index()].clauses {
            let clause = &self.program.clauses[index];
            let used = clause.named.iter().map(|named| args[named.0.index()]).collect();
            let (debt, asked) = self.asked_of(index, used, end);
            if asked == Prop::Const(true) {
                continue;
            }
            let before = self.monitor.obligations[debt].standing.owed_after(self.now());
            match Prop::junction(true, [before, asked]) {
                Prop::Const(false) => return Err(Refusal::new(clause.cause, self.now())),
                owed => self.owe(debt, owed, true),
            }
            charged.push(debt);
        }
        Ok(charged)
    }

    /// The account, and what a condition asks of the ticks after the current one.
    fn asked_of(&mut self, clause: usize, args: Tuple, end: Tick) -> (usize, Prop) {
        let (now, key) = (self.now(), (clause, args));
        if !self.monitor.accounts.contains_key(&key) {
            let (debt, condition) = self.ground_condition(clause, &key.1, false);
            let account = Account { debt, source: Source::Condition(condition) };
            self.monitor.accounts.insert(key.clone(), account);
        }
        let Account { debt, ref source } = self.monitor.accounts[&key];
        let (condition, has_seen_now) = match source {
            Source::Condition(condition) => (condition.clone(), false),
            Source::Template(it) => (self.monitor.obligations[*it].standing.owed_after(now), true),
        };
        let values = self.current_values(debt);
        let asked = self.rewrite(debt, now, |rewriter| {
            rewriter.fix(START, now);
            rewriter.fix(END, end);
            match has_seen_now {
                true => rewriter.rewrite(&condition),
                false => rewriter
                    .progress(&condition, Stretch { first: now, last: now, values: &values }),
            }
        });
        (debt, asked)
    }

    /// The latest step that could have charged an account.
    pub(super) fn latest_debtor(&self, account: &Obligation) -> Option<usize> {
        self.timeline.steps.iter().rposition(|step| {
            Some(step.operator) == account.clause.cause.operator()
                && account.objects.iter().all(|&(var, object)| step.args[var.index()] == object)
        })
    }
}
