//! Gives each action of a sequence the earliest start that keeps the sequence's meaning.
//!
//! Two accesses to a variable keep their order unless they commute, so every happening sees the
//! values that it saw in the sequence. They lie a tick apart only where PDDL's rule on simultaneous
//! happenings asks for it: a condition over all may begin as it is supplied, and end as it is
//! deleted.

use talplan_tal::{MAX_TICK, Tick};

use crate::ground::{Access, Item, Literal, Model, Moment};

/// By access, the first tick at which a variable is open to it.
type Openings = [Tick; Access::ALL.len()];

/// By access, how far it puts off each other one.
const DELAYS: [Openings; Access::ALL.len()] = {
    let count = Access::ALL.len();
    let mut delays = [[-2 * MAX_TICK; Access::ALL.len()]; Access::ALL.len()];
    let mut pair = 0;
    while pair < count * count {
        if let Some(gap) = Access::ALL[pair / count].gap(Access::ALL[pair % count]) {
            delays[pair / count][pair % count] = gap;
        }
        pair += 1;
    }
    delays
};

#[derive(Default)]
pub struct Scheduler {
    /// By item, from the latest call.
    pub starts: Vec<Tick>,
    /// A mean of the ticks at which the goals are reached, in which the late ones weigh most.
    pub lateness: f64,
    /// By item, the longest chain of steps through it, from [`Scheduler::measure_paths`].
    pub paths: Vec<Tick>,
    sequential: bool,
    /// By variable. All zero between calls, as is `free_from`.
    openings: Vec<Openings>,
    /// By action, since none may overlap itself.
    free_from: Vec<Tick>,
}

impl Scheduler {
    pub fn new(sequential: bool) -> Scheduler {
        Scheduler { sequential, ..Scheduler::default() }
    }

    /// Fills in `starts` and gives the makespan, unless an action misses all its time windows.
    pub fn schedule(&mut self, model: &Model, items: &[Item]) -> Option<Tick> {
        self.place(model, items, |index, earliest| fit_windows(model, items[index], earliest))
    }

    /// Whether a plan with these starts means the same as the sequence.
    pub fn admits(&mut self, model: &Model, items: &[Item], start: impl Fn(usize) -> Tick) -> bool {
        let given = |index, earliest| Some(start(index)).filter(|&start| start >= earliest);
        self.place(model, items, given).is_some()
    }

    /// Puts a sequence in order of start, as far as that keeps its meaning.
    pub fn sort(&mut self, model: &Model, items: &mut Vec<Item>) {
        // A step whose end waits for another may start before it, but has to stay behind it.
        let ranks = self.ranks(model, items);
        let mut order: Vec<usize> = (0..items.len()).collect();
        order.sort_by_key(|&index| ranks[index]);
        *items = order.into_iter().map(|index| items[index]).collect();
    }

    /// The starts that the steps would have if each touched all its variables as it began.
    fn ranks(&mut self, model: &Model, items: &[Item]) -> Vec<Tick> {
        self.make_room(model);
        let mut rank = |&item: &Item| {
            let start = self.earliest::<false>(model, Item { duration: 0, ..item });
            self.book::<false>(model, item, start);
            start
        };
        let ranks = items.iter().map(&mut rank).collect();
        self.forget(model, items);
        ranks
    }

    /// Fills in `paths` and gives the longest. Time windows are left out.
    pub fn measure_paths(&mut self, model: &Model, items: &[Item]) -> Tick {
        self.place(model, items, |_, earliest| Some(earliest));
        self.paths.clone_from(&self.starts);
        self.paths.resize(items.len(), 0);
        for (index, &item) in items.iter().enumerate().rev() {
            let after = self.earliest::<true>(model, item).min(MAX_TICK);
            self.book::<true>(model, item, after);
            self.paths[index] += item.duration + after;
        }
        self.forget(model, items);
        self.paths.iter().copied().max().unwrap_or(0)
    }

    fn place(
        &mut self,
        model: &Model,
        items: &[Item],
        choose: impl Fn(usize, Tick) -> Option<Tick>,
    ) -> Option<Tick> {
        self.make_room(model);
        self.starts.clear();
        let (mut makespan, mut idle_from) = (0, 0);
        for (index, &item) in items.iter().enumerate() {
            let earliest = self.earliest::<false>(model, item).max(idle_from);
            let start = choose(index, earliest).filter(|start| start + item.duration < MAX_TICK);
            let Some(start) = start else { break };
            self.book::<false>(model, item, start);
            self.starts.push(start);
            makespan = makespan.max(start + item.duration);
            idle_from = if self.sequential { start + item.duration.max(1) } else { 0 };
        }
        let reached =
            |goal: &Literal| self.openings[goal.var().index()][Access::Hold as usize] as f64;
        let powers: f64 = model.goal.iter().map(|goal| reached(goal).powi(4)).sum();
        self.lateness = (powers / model.goal.len().max(1) as f64).sqrt().sqrt();
        self.forget(model, items);
        (self.starts.len() == items.len()).then_some(makespan)
    }

    fn make_room(&mut self, model: &Model) {
        self.openings.resize(model.variables.len(), Openings::default());
        self.free_from.resize(model.action_count(), 0);
    }

    /// With `REVERSED`, time runs backwards from the end of the plan.
    #[inline]
    fn earliest<const REVERSED: bool>(&self, model: &Model, item: Item) -> Tick {
        let last = if REVERSED { Moment::Start } else { Moment::End };
        let bounds = model[item.action].touches.iter().map(|touch| {
            let opening = self.openings[touch.var.index()][touch.access as usize];
            if touch.moment == last { opening - item.duration } else { opening }
        });
        bounds.fold(self.free_from[item.action.index()], Tick::max)
    }

    #[inline]
    fn book<const REVERSED: bool>(&mut self, model: &Model, item: Item, start: Tick) {
        let first = if REVERSED { Moment::End } else { Moment::Start };
        for touch in &model[item.action].touches {
            let tick = if touch.moment == first { start } else { start + item.duration };
            let openings = self.openings[touch.var.index()].iter_mut();
            for (opening, delay) in openings.zip(&DELAYS[touch.access as usize]) {
                *opening = (*opening).max(tick + delay);
            }
        }
        self.free_from[item.action.index()] = start + item.duration.max(1);
    }

    fn forget(&mut self, model: &Model, items: &[Item]) {
        for item in items {
            self.free_from[item.action.index()] = 0;
            for touch in &model[item.action].touches {
                self.openings[touch.var.index()] = Openings::default();
            }
        }
    }
}

/// The first start from `earliest` on at which the timed literals allow the action.
#[inline]
fn fit_windows(model: &Model, item: Item, earliest: Tick) -> Option<Tick> {
    let mut start = earliest;
    loop {
        let tried = start;
        for &(moment, literal) in &model[item.action].windows {
            // A happening must not share its tick with the change that closes the window.
            let (first, last) = match moment {
                Moment::Start => (0, 1),
                Moment::Throughout => (1, item.duration),
                Moment::End => (item.duration, item.duration + 1),
            };
            let timeline = &model.variables.timelines[&literal.var()];
            let closes = timeline.iter().skip(1).map(|change| change.0).chain([Tick::MAX]);
            start = timeline.iter().zip(closes).find_map(|(&(opens, truth), closes)| {
                let start = start.max(opens - first);
                (truth == literal.truth() && start + last < closes).then_some(start)
            })?;
        }
        if start == tried {
            return Some(start);
        }
    }
}
