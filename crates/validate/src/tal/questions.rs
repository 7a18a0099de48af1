//! Questions about any part of a statement, for those who explain why it is true or false.

use talplan_tal::{Expr, Formula, Tick, Value, VarId, Variable};

use super::Evaluation;
use super::formula::Wanted;
use super::frame::{Frame, Slot};
use super::linear::Linear;
use super::world::{Chosen, World};

/// Objects for variables of objects, and numbers of ticks for those of time.
pub type Binding = Vec<(VarId, Value)>;

/// Where in a statement, and when, a part of it is evaluated.
#[derive(Clone, Debug)]
pub struct Scope<'v> {
    pub vars: &'v [Variable],
    pub bound: Binding,
    pub tick: Tick,
    /// In an operator, the step that `$duration` is of and that `$committed` stops short of.
    pub step: Option<usize>,
}

impl<'n> Evaluation<'n> {
    pub fn truth(&mut self, formula: &Formula, scope: &Scope) -> bool {
        self.within(scope, |world, frame, now| world.holds(formula, frame, now))
    }

    /// `None` if it is undefined.
    pub fn value(&mut self, expr: &Expr, scope: &Scope) -> Option<Value> {
        self.within(scope, |world, frame, now| world.plain_value(expr, frame, now))
    }

    /// The first tick from `from` to `to` at which `formula` is false.
    pub fn lapse(
        &mut self,
        formula: &Formula,
        from: Tick,
        to: Tick,
        scope: &Scope,
    ) -> Option<Tick> {
        self.within(scope, |world, frame, _| {
            world.first_lapse(from.into(), &to.into(), formula, frame)
        })
    }

    /// The first `most` choices of `vars` under which `formula` has this truth.
    pub fn witnesses(
        &mut self,
        vars: &[VarId],
        formula: &Formula,
        truth: bool,
        scope: &Scope,
        most: usize,
    ) -> Vec<Binding> {
        let mut found = Vec::new();
        self.within(scope, |world, frame, now| {
            let wanted = Some(Wanted { formula, truth, now: Some(now) });
            world.any(vars, wanted, frame, &mut |world, frame| {
                if world.holds(formula, frame, now) == truth {
                    let chosen = |&var: &VarId| Some((var, world.choice(frame[var])?));
                    found.push(vars.iter().filter_map(chosen).collect());
                }
                found.len() >= most
            })
        });
        found
    }

    fn within<'v, T>(
        &mut self,
        scope: &Scope<'v>,
        ask: impl FnOnce(&mut World<'n>, &mut Frame<'v>, &Linear) -> T,
    ) -> T {
        let mut frame = Frame::new(scope.vars);
        for &(var, value) in &scope.bound {
            frame[var] = match value {
                Value::Object(object) => Slot::Object(object),
                Value::Number(tick) => Slot::Tick(tick as Tick),
                Value::Bool(_) => Slot::Unbound,
            };
        }
        frame.duration = scope.step.map_or(0, |step| self.world.steps[step].duration);
        self.world.chosen = scope.step.map_or(Chosen::StartedEarlier, Chosen::First);
        let answer = ask(&mut self.world, &mut frame, &scope.tick.into());
        self.world.chosen = Chosen::StartedEarlier;
        answer
    }
}

impl World<'_> {
    fn choice(&self, slot: Slot) -> Option<Value> {
        match slot {
            Slot::Unbound => None,
            Slot::Object(object) => Some(Value::Object(object)),
            Slot::Tick(tick) => Some(Value::Number(tick as f64)),
            Slot::Swept(level) => Some(Value::Number(self.sweep.current(&Linear::variable(level)))),
        }
    }
}
