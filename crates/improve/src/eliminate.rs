//! Drops from a sequence the actions that nothing needs.
//!
//! A step is left out on trial, with every later one that then cannot run. If the goal still holds
//! at no greater cost, they all go. That finds dead ends, needless refills, and chains that only
//! undo one another. A trial visits just the steps that touch a variable whose value has come to
//! differ, and gives up after a fixed number, so the whole is linear in the plan's length.

use std::ops::Range;

use talplan_tal::Tick;

use crate::ground::{Item, Model, Var};
use crate::state::State;

/// How many steps one trial may visit.
const VISITS: usize = 96;

/// One removal can make another possible.
const PASSES: usize = 3;

const NONE: u32 = u32::MAX;

/// `items` must run and reach the goal. So does the result, once its durations are mended.
pub fn eliminate(model: &Model, items: &[Item], makespan: Tick) -> Vec<Item> {
    let mut plan = Elimination::new(model, items, makespan);
    for _ in 0..PASSES {
        let before = plan.count;
        for step in (0..items.len()).rev() {
            if plan.fates[step] == Fate::Kept && plan.try_without(step) {
                plan.commit();
            }
        }
        if plan.count == before {
            break;
        }
    }
    items
        .iter()
        .zip(plan.fates)
        .filter(|(_, fate)| *fate != Fate::Dropped)
        .map(|it| *it.0)
        .collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// The only supplier of something that the goal needs.
    Essential,
    Kept,
    Dropped,
}

/// What one step found in a variable, and left there.
#[derive(Clone, Copy)]
struct Use {
    var: Var,
    step: u32,
    /// The variable's next use. The uses of an account are not linked, since they only add up.
    next: u32,
    before: f64,
    after: f64,
}

/// A variable whose value in the trial is not that in the plan.
struct Difference {
    var: Var,
    value: f64,
    next: u32,
}

struct Elimination<'a> {
    model: &'a Model<'a>,
    items: &'a [Item],
    makespan: Tick,
    fates: Vec<Fate>,
    count: usize,
    uses: Vec<Use>,
    /// By step.
    spans: Vec<Range<usize>>,
    /// The values at the end of the plan.
    last: Vec<f64>,
    /// By literal.
    in_goal: Vec<bool>,
    /// Holds only the values that the step in hand touches.
    scratch: State,
    differences: Vec<Difference>,
    revised: Vec<(usize, Use)>,
    dropped: Vec<usize>,
}

impl<'a> Elimination<'a> {
    fn new(model: &'a Model<'a>, items: &'a [Item], makespan: Tick) -> Self {
        let mut state = State::initial(model);
        let (mut uses, mut spans) = (Vec::<Use>::with_capacity(4 * items.len()), Vec::new());
        let mut latest = vec![NONE; model.variables.len()];
        for (step, &item) in (0..).zip(items) {
            let first = uses.len();
            for var in model[item.action].touches.iter().map(|touch| touch.var) {
                let (index, before) = (uses.len() as u32, state.values[var.index()]);
                match uses.get_mut(latest[var.index()] as usize) {
                    Some(earlier) if earlier.step == step => continue,
                    Some(earlier) if !model.variables.is_account(var) => earlier.next = index,
                    _ => {}
                }
                latest[var.index()] = index;
                uses.push(Use { var, step, next: NONE, before, after: before });
            }
            state.apply(model, item);
            state.trail.clear();
            uses[first..].iter_mut().for_each(|it| it.after = state.values[it.var.index()]);
            spans.push(first..uses.len());
        }
        let mut in_goal = vec![false; 2 * model.variables.len()];
        model.goal.iter().for_each(|literal| in_goal[literal.index()] = true);
        Elimination {
            fates: fates(model, items, in_goal.clone()),
            count: items.len(),
            last: state.values.clone(),
            scratch: state,
            differences: Vec::new(),
            revised: Vec::new(),
            dropped: Vec::new(),
            model,
            items,
            makespan,
            uses,
            spans,
            in_goal,
        }
    }

    fn try_without(&mut self, first: usize) -> bool {
        self.differences.clear();
        self.revised.clear();
        self.dropped.clear();
        let mut step = first;
        for _ in 0..VISITS {
            if !self.visit(step, step == first) {
                return false;
            }
            match self.differences.iter().map(|it| it.next).min().filter(|&next| next != NONE) {
                Some(next) => step = self.uses[next as usize].step as usize,
                None => return self.ends_well(),
            }
        }
        false
    }

    /// Runs one step of the trial, or drops it. Returns false if the goal is lost for good.
    fn visit(&mut self, step: usize, drop: bool) -> bool {
        let first = self.revised.len();
        for index in self.spans[step].clone() {
            let mut revised = self.uses[index];
            if let Some(place) = self.differences.iter().position(|it| it.next as usize == index) {
                revised.before = self.differences.swap_remove(place).value;
            }
            self.scratch.values[revised.var.index()] = revised.before;
            self.revised.push((index, revised));
        }
        if self.fates[step] != Fate::Dropped
            && (drop || self.scratch.apply(self.model, self.items[step]).is_none())
        {
            self.dropped.push(step);
            if self.fates[step] == Fate::Essential {
                return false;
            }
        }
        self.scratch.trail.clear();
        (first..self.revised.len()).all(|place| self.note_result(place))
    }

    fn note_result(&mut self, place: usize) -> bool {
        let (index, revised) = &mut self.revised[place];
        let Use { var, next, after, .. } = self.uses[*index];
        let value = self.scratch.values[var.index()];
        revised.after = value;
        if value.to_bits() == after.to_bits() {
            return true;
        }
        if self.model.variables.is_account(var) {
            match self.differences.iter_mut().find(|it| it.var == var) {
                Some(known) => known.value += value - after,
                None => {
                    let value = self.last[var.index()] + (value - after);
                    self.differences.push(Difference { var, value, next });
                }
            }
            return true;
        }
        self.differences.push(Difference { var, value, next });
        next != NONE || !self.in_goal[var.is(value != 1.0).index()]
    }

    /// Leaves the trial's last values in place if they meet the goal at no greater cost.
    fn ends_well(&mut self) -> bool {
        let before = self.model.score(&self.last, self.makespan, self.count);
        self.exchange_last_values();
        let after = self.model.score(&self.last, self.makespan, self.count - self.dropped.len());
        let is_well = !before.costs_less_than(after)
            && (self.differences.iter().all(|it| !self.model.final_reads.contains(&it.var))
                || self.model.goal_tests.iter().all(|test| test.holds(&self.last, 0.0)));
        if !is_well {
            self.exchange_last_values();
        }
        is_well
    }

    fn exchange_last_values(&mut self) {
        for difference in &mut self.differences {
            std::mem::swap(&mut self.last[difference.var.index()], &mut difference.value);
        }
    }

    fn commit(&mut self) {
        self.revised.iter().for_each(|&(index, revised)| self.uses[index] = revised);
        self.dropped.iter().for_each(|&step| self.fates[step] = Fate::Dropped);
        self.count -= self.dropped.len();
    }
}

/// Finds the essential steps, which need no trial and end any trial that would drop them.
fn fates(model: &Model, items: &[Item], mut required: Vec<bool>) -> Vec<Fate> {
    let mut suppliers = vec![0u32; required.len()];
    for action in items.iter().map(|item| &model[item.action]) {
        let possible = action.updates().flat_map(|it| [it.var.is(false), it.var.is(true)]);
        action.sets().chain(possible).for_each(|literal| suppliers[literal.index()] += 1);
    }
    let mut fates = vec![Fate::Kept; items.len()];
    for (fate, item) in fates.iter_mut().zip(items).rev() {
        let action = &model[item.action];
        let mut own = action.sets().filter(|set| suppliers[set.index()] == 1);
        if own.any(|set| required[set.index()] && !set.holds(&model.variables.initial)) {
            *fate = Fate::Essential;
            action.needs.iter().for_each(|need| required[need.index()] = true);
        }
    }
    fates
}
