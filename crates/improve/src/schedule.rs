//! Gives each action of a sequence the earliest start that keeps the sequence's meaning.
//!
//! Two accesses to a variable keep their order unless they commute, so every happening sees the
//! values that it saw in the sequence. They lie a tick apart only where PDDL's rule on simultaneous
//! happenings asks for it: a condition over all may begin as it is supplied, and end as it is
//! deleted.

use talplan_tal::{MAX_TICK, Tick};

use crate::ground::{Access, Item, Model, Moment};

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

pub struct Scheduler {
    /// By item, from the latest call.
    pub starts: Vec<Tick>,
    sequential: bool,
    /// By variable. All zero between calls, as is `free_from`.
    openings: Vec<Openings>,
    /// By action, since none may overlap itself.
    free_from: Vec<Tick>,
}

impl Scheduler {
    pub fn new(sequential: bool) -> Scheduler {
        Scheduler { starts: Vec::new(), sequential, openings: Vec::new(), free_from: Vec::new() }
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
