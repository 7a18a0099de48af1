//! The values of a model's variables as a sequence of actions runs, with a trail to undo by.

use talplan_tal::Tick;

use crate::ground::{Access, Happening, Item, Model, Var};

#[derive(Default)]
pub struct State {
    pub values: Vec<f64>,
    /// Each change so far, with the value before it.
    pub trail: Vec<(Var, f64)>,
    fired: Vec<(Var, Access, f64)>,
}

impl State {
    pub fn initial(model: &Model) -> State {
        State { values: model.variables.initial.clone(), ..State::default() }
    }

    /// Runs a whole plan, mends its durations, and says whether it reaches the goal.
    pub fn run(&mut self, model: &Model, items: &mut [Item]) -> bool {
        let mut run = |item: &mut Item| self.apply(model, *item).map(|ticks| item.duration = ticks);
        items.iter_mut().all(|item| run(item).is_some()) && model.goal_holds(&self.values)
    }

    /// Runs an action and gives its duration, or changes nothing.
    #[inline]
    pub fn apply(&mut self, model: &Model, item: Item) -> Option<Tick> {
        let action = &model[item.action];
        if !action.needs.iter().all(|need| need.holds(&self.values)) {
            return None;
        }
        let duration = action.length.choose(&self.values, item.duration)?;
        let (mark, elapsed) = (self.trail.len(), duration as f64 * model.narrative.clock.tick());
        let [start, end] = &action.happenings;
        if (duration > 0 || !action.needs_time())
            && self.happen(start, elapsed)
            && self.happen(end, elapsed)
        {
            return Some(duration);
        }
        self.undo_to(mark);
        None
    }

    /// Takes in the variables that the model has met since.
    #[inline]
    pub fn extend_to(&mut self, model: &Model) {
        self.values.extend_from_slice(&model.variables.initial[self.values.len()..]);
    }

    /// Shows the initial state. Nothing but [`State::redo`] may follow, until all is redone.
    pub fn rewind(&mut self) {
        for (var, other) in self.trail.iter_mut().rev() {
            std::mem::swap(&mut self.values[var.index()], other);
        }
    }

    #[inline]
    pub fn redo(&mut self, changes: std::ops::Range<usize>) {
        for (var, other) in &mut self.trail[changes] {
            std::mem::swap(&mut self.values[var.index()], other);
        }
    }

    pub fn undo_to(&mut self, mark: usize) {
        for (var, before) in self.trail.drain(mark..).rev() {
            self.values[var.index()] = before;
        }
    }

    #[inline]
    fn happen(&mut self, happening: &Happening, elapsed: f64) -> bool {
        if !happening.tests.iter().all(|test| test.holds(&self.values, elapsed)) {
            return false;
        }
        if happening.updates.is_empty() {
            happening.sets.iter().for_each(|set| self.set(set.var(), set.value()));
            return true;
        }
        self.update(happening, elapsed)
    }

    /// All is read before anything is written, and deletes come before adds.
    fn update(&mut self, happening: &Happening, elapsed: f64) -> bool {
        let mut fired = std::mem::take(&mut self.fired);
        let firing = happening.updates.iter().filter(|it| it.when.holds(&self.values, elapsed));
        fired.extend(firing.map(|it| (it.var, it.access, it.amount.value(&self.values, elapsed))));
        fired.iter().filter(|it| it.1 == Access::Delete).for_each(|it| self.set(it.0, 0.0));
        happening.sets.iter().for_each(|set| self.set(set.var(), set.value()));
        let mut defined = true;
        for (var, access, amount) in fired.drain(..).filter(|it| it.1 != Access::Delete) {
            let value =
                if access == Access::Shift { self.values[var.index()] + amount } else { amount };
            defined &= value.is_finite();
            self.set(var, value);
        }
        self.fired = fired;
        defined
    }

    #[inline]
    fn set(&mut self, var: Var, value: f64) {
        let before = std::mem::replace(&mut self.values[var.index()], value);
        if before != value {
            self.trail.push((var, before));
        }
    }
}
