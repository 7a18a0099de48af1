//! Plans a stretch of the best plan anew, as a small task for the ground searches.
//!
//! The task starts in the state where the stretch does, and its goal is what the rest of the plan
//! relies on. This is what helps in puzzles, where nothing can be moved without disturbing all else.

use std::ops::Range as Stretch;

use fastrand::Rng;
use talplan_heuristic::{Config, Outcome, ground, portfolio};
use talplan_source::Span;
use talplan_tal::*;

use crate::bounded::shares_cost;
use crate::context::{Context, Method, TURN, Turn};
use crate::ground::{Access, Item, Model, Var};
use crate::schedule::Scheduler;
use crate::score::Score;
use crate::state::State;

/// Each window is grounded anew, which in a larger task would leave no time to search.
const MOST_ACTIONS: usize = 40_000;

/// The work of grounding one action.
const GROUNDING: u64 = 200;

/// The fewest and the most steps in a window that stops short of the plan's end.
const LENGTH: (usize, usize) = (6, 48);

/// The plan that is varied may cost this fraction more than the best.
const DRIFT: f64 = 0.06;

#[derive(Default)]
pub struct Windows {
    /// The plan that is varied. It may be a little worse than the best, to get out of a rut.
    current: Option<(Vec<Step>, Score)>,
}

impl<'s> Method<'s> for Windows {
    fn take_turn(&mut self, context: &mut Context<'s>) -> Turn {
        let narrative = context.shared.strict.narrative;
        if !narrative.timed.is_empty() || !shares_cost(narrative) {
            return Turn::Done;
        }
        let Some(task) = context.shared.task() else { return Turn::Idle };
        let Some(task) = task.filter(|task| task.action_count() <= MOST_ACTIONS) else {
            return Turn::Done;
        };
        let best = context.shared.best().clone();
        let limit = best.1.cost + DRIFT * best.1.cost.abs();
        self.current.take_if(|current| current.1.cost > limit || context.rng.u8(..32) == 0);
        let (steps, _) = self.current.get_or_insert(best);
        let Some(window) = Window::new(narrative, steps, &mut context.rng) else {
            return Turn::Done;
        };
        let grounding = GROUNDING * task.action_count() as u64;
        context.spend(grounding + TURN / 20);
        if let Some(found) =
            window.replan(context, grounding.max(TURN)).filter(|it| it.1.cost <= limit)
        {
            self.current = Some(found);
        }
        Turn::Worked
    }
}

struct Window<'n> {
    model: Model<'n>,
    items: Vec<Item>,
    stretch: Stretch<usize>,
}

impl<'n> Window<'n> {
    /// A random stretch, or all from some step on. `None` if the plan is not a sequence.
    fn new(narrative: &'n Narrative, steps: &[Step], rng: &mut Rng) -> Option<Window<'n>> {
        let mut model = Model::new(narrative)?;
        let mut items = model.items(steps).filter(|items| items.len() > 1)?;
        State::initial(&model).run(&model, &mut items).then_some(())?;
        let range = LENGTH.1 as f64 / LENGTH.0 as f64;
        let length = (LENGTH.0 as f64 * range.powf(rng.f64())) as usize;
        let end = rng.usize(length / 2..items.len() + length / 2).max(length).min(items.len());
        let stretch = if rng.bool() {
            end.saturating_sub(length)..end
        } else {
            rng.usize(..items.len() - 1)..items.len()
        };
        Some(Window { model, items, stretch })
    }

    /// Gives the last whole plan that it found, which may be a little worse than this one.
    fn replan(mut self, context: &mut Context, mut work: u64) -> Option<(Vec<Step>, Score)> {
        let (shared, sequential) = (context.shared, context.shared.request.sequential);
        let mut scheduler = Scheduler::new(sequential);
        let (before, mut after) =
            (self.values_at(self.stretch.start), self.values_at(self.stretch.end));
        let makespan = scheduler.schedule(&self.model, &self.items[self.stretch.clone()])?;
        let cost = self.model.score(&after, makespan, self.stretch.len()).cost;
        let per_step =
            (cost - self.model.score(&before, 0, 0).cost).abs() / self.stretch.len() as f64;
        let bound = Some(cost + per_step * [0.0, 0.5, 1.5, 3.5][context.rng.usize(..4)]);
        let goal = Goal { vars: Vec::new(), conjuncts: self.relied_on(&mut after) };
        let task = ground(&Narrative { goal, ..self.starting_in(&before) }, &shared.stop).ok()?;
        let searches = portfolio(&task, &Config { seed: context.rng.u64(..), sequential, bound });
        let (mut search, mut last) = (context.rng.choice(searches)?, None);
        while work > 0 {
            let began = search.work();
            let outcome = search.run(work, &shared.stop);
            context.spend(search.work() - began);
            work = work.saturating_sub((search.work() - began).max(TURN / 50));
            let Outcome::Plan(steps) = outcome else { break };
            let Some(steps) = self.spliced(&steps, &mut scheduler) else { continue };
            let steps = context.cleaned(steps);
            last = context.offer(steps.clone()).map(|score| (steps, score)).or(last);
        }
        last
    }

    fn values_at(&self, position: usize) -> Vec<f64> {
        let mut state = State::initial(&self.model);
        self.items[..position].iter().for_each(|&item| _ = state.apply(&self.model, item));
        state.values
    }

    fn starting_in(&self, values: &[f64]) -> Narrative {
        let (variables, mut narrative) = (&self.model.variables, self.model.narrative.clone());
        for var in variables.all() {
            narrative.fluents[variables.fluent(var).index()].initial = Facts::default();
        }
        for var in variables.all() {
            let fluent = &mut narrative.fluents[variables.fluent(var).index()];
            match (fluent.range, values[var.index()]) {
                (Range::Boolean, 1.0) => {
                    fluent.initial.push(&variables.args(var), Value::Bool(true))
                }
                (Range::Real, value) if !value.is_nan() => {
                    fluent.initial.push(&variables.args(var), Value::Number(value))
                }
                _ => {}
            }
        }
        narrative
    }

    /// The facts that the later steps and the goal read, and bounds on the numbers that they compare.
    fn relied_on(&self, values: &mut [f64]) -> Vec<Condition> {
        let model = &self.model;
        // By variable, whether it must not be lower, and whether it must not be higher.
        let mut bounds = vec![[false; 2]; values.len()];
        let is_fact =
            |var: Var| model.narrative[model.variables.fluent(var)].range == Range::Boolean;
        let facts =
            model.goal.iter().map(|goal| goal.var()).chain(model.final_reads.iter().copied());
        facts.filter(|&var| is_fact(var)).for_each(|var| bounds[var.index()] = [true; 2]);
        for (var, up) in model.goal_tests.iter().flat_map(|test| test.levers(values)) {
            bounds[var.index()][usize::from(!up)] = true;
        }
        for action in self.items[self.stretch.end..].iter().rev().map(|item| &model[item.action]) {
            let assigned =
                action.updates().filter(|it| it.access == Access::Assign).map(|it| it.var);
            let written = action.sets().map(|set| set.var()).chain(assigned);
            written.for_each(|var| bounds[var.index()] = [false; 2]);
            action.needs.iter().for_each(|need| bounds[need.var().index()] = [true; 2]);
            let tests = action.happenings.iter().flat_map(|happening| &happening.tests);
            for test in tests.chain(action.updates().map(|update| &update.when)) {
                test.for_each_var(&mut |var| bounds[var.index()][0] |= is_fact(var));
                test.levers(values)
                    .into_iter()
                    .for_each(|(var, up)| bounds[var.index()][usize::from(!up)] = true);
            }
        }
        let formulas = model
            .variables
            .all()
            .filter_map(|var| self.keeping(var, values[var.index()], bounds[var.index()]));
        formulas.map(|formula| Condition { formula, span: Span::NONE }).collect()
    }

    fn keeping(&self, var: Var, value: f64, bounds: [bool; 2]) -> Option<Formula> {
        let relation = match bounds {
            [true, true] => Comparison::Equal,
            [true, false] => Comparison::AtLeast,
            [false, true] => Comparison::AtMost,
            [false, false] => return None,
        };
        let args = self.model.variables.args(var).into_iter().map(Term::Object).collect();
        let atom = Atom { fluent: self.model.variables.fluent(var), args };
        match (self.model.narrative[atom.fluent].range, value) {
            (Range::Boolean, 1.0) => Some(Formula::Atom(atom)),
            (Range::Boolean, _) => Some(Formula::Not(Box::new(Formula::Atom(atom)))),
            _ if value.is_nan() => None,
            _ => Some(Formula::Compare(relation, Expr::Fluent(atom), Expr::Number(value))),
        }
    }

    /// The plan with these steps in place of the stretch, if it still reaches the goal.
    fn spliced(&mut self, steps: &[Step], scheduler: &mut Scheduler) -> Option<Vec<Step>> {
        let mut items = self.items.clone();
        items.splice(self.stretch.clone(), self.model.items(steps)?);
        State::initial(&self.model).run(&self.model, &mut items).then_some(())?;
        scheduler.schedule(&self.model, &items)?;
        Some(self.model.steps(&items, &scheduler.starts))
    }
}
