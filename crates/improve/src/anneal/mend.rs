//! Turns a damaged sequence into a plan again.
//!
//! The sequence is run from its start. A filler that can no longer run is dropped. For any other
//! action, and at last for the goal, a missing fact is supplied by actions inserted where they come
//! cheapest ([`super::insert`]), and travel and refills are added on the spot ([`super::repair`]).
//! Only actions that have run are kept, so the result is valid however poor the guesses were.

use fastrand::Rng;
use talplan_tal::Tick;

use super::catalog::Catalog;
use super::insert::Inserter;
use super::reach::Reach;
use super::shortlist::Wish;
use crate::ground::{ActionId, Item, Literal, Var};
use crate::schedule::Scheduler;
use crate::state::State;

/// The random habits of one mending, which make it differ from the last.
#[derive(Clone, Copy, Default)]
pub struct Mood {
    /// By what fraction an estimate may be raised.
    pub noise: f32,
    /// What a tick is worth in a choice between actions.
    pub per_tick: f32,
    /// Inserted actions go early in the stretch that suits them, not last.
    pub eager: bool,
    /// An action that lacks a fact is dropped, so that its effects are supplied some other way.
    pub ruthless: bool,
    /// The makespan to stay below.
    pub horizon: Tick,
}

pub struct Mender<'n> {
    pub catalog: Catalog<'n>,
    pub scheduler: Scheduler,
    pub rng: Rng,
    pub mood: Mood,
    /// The actions that have run, and the state after them.
    pub done: Vec<Item>,
    pub state: State,
    /// A repeatable count of effort, at about one action run to the unit.
    pub work: u64,
    /// By action that has run, the length of the trail before it.
    pub(super) marks: Vec<usize>,
    /// The actions still to run, the next one last.
    pub(super) pending: Vec<Item>,
    pub(super) reach: Reach,
    pub(super) inserter: Inserter,
    /// The literals that repairs under way are after.
    pub(super) pursued: Vec<Literal>,
    /// A number that a repair could not raise (or lower) in time.
    pub(super) shortage: Option<(Var, bool)>,
    /// How many more actions the repair under way may try.
    pub(super) tries_left: usize,
    insertions_left: usize,
    failures_left: usize,
}

impl<'n> Mender<'n> {
    pub fn new(catalog: Catalog<'n>, scheduler: Scheduler, rng: Rng) -> Mender<'n> {
        Mender {
            state: State::initial(&catalog.model),
            catalog,
            scheduler,
            rng,
            mood: Mood::default(),
            done: Vec::new(),
            work: 0,
            marks: Vec::new(),
            pending: Vec::new(),
            reach: Reach::default(),
            inserter: Inserter::default(),
            pursued: Vec::new(),
            shortage: None,
            tries_left: 0,
            insertions_left: 0,
            failures_left: 0,
        }
    }

    /// Leaves a plan in `done` and returns true, or gives up. `damage` is how many actions the
    /// sequence has lost, and `extras` lists optional actions of which one each is to be added.
    pub fn mend(&mut self, items: &[Item], damage: usize, extras: &[Vec<ActionId>]) -> bool {
        self.catalog.begin_move();
        let shared = self.done.iter().zip(items).take_while(|(done, item)| done == item).count();
        self.take_back_to(shared);
        self.pending.clear();
        self.pending.extend(items[shared..].iter().rev());
        (self.insertions_left, self.failures_left) =
            (8 + damage + 3 * extras.len(), 5 + damage / 4);
        let mut extras = extras.iter();
        for _ in 0..self.catalog.model.goal.len() + 4 * self.insertions_left {
            self.state.extend_to(&self.catalog.model);
            while let Some(item) = self.pending.pop() {
                if !self.push(item)
                    && !self.catalog.traits(item.action).is_filler
                    && !self.rescue(item)
                {
                    return false;
                }
            }
            let progressed = match self.open_goal() {
                Some(literal) => self.supply(literal) || self.repair(|this| this.achieve(literal)),
                None => match extras.next() {
                    Some(actions) => {
                        self.insert(Wish::OneOf(actions));
                        true
                    }
                    None => return self.meet_goal_tests(),
                },
            };
            if !progressed {
                break;
            }
        }
        false
    }

    /// Runs an action if it can run.
    #[inline]
    pub(super) fn push(&mut self, item: Item) -> bool {
        self.work += 1;
        let mark = self.state.trail.len();
        let Some(duration) = self.state.apply(&self.catalog.model, item) else { return false };
        self.done.push(Item { duration, ..item });
        self.marks.push(mark);
        true
    }

    pub(super) fn take_back_to(&mut self, length: usize) {
        if let Some(&mark) = self.marks.get(length) {
            self.state.undo_to(mark);
            self.done.truncate(length);
            self.marks.truncate(length);
        }
    }

    /// Makes way for an action that cannot run, or drops it. Returns false after too many drops.
    fn rescue(&mut self, item: Item) -> bool {
        let needs = &self.catalog.model[item.action].needs;
        let is_missing =
            |need: &Literal| !need.holds(&self.state.values) && self.catalog.place(*need).is_none();
        let missing = needs.iter().copied().find(is_missing);
        if missing.is_some() && self.mood.ruthless && self.rng.u8(..4) > 0 {
            return self.count_drop();
        }
        self.pending.push(item);
        if missing.is_some_and(|literal| self.supply(literal)) {
            return true;
        }
        let repaired = self.repair(|this| this.perform(item));
        if !repaired && self.refill_earlier() {
            return true;
        }
        self.pending.pop();
        repaired || self.count_drop()
    }

    fn count_drop(&mut self) -> bool {
        self.failures_left -= 1;
        self.failures_left > 0
    }

    fn supply(&mut self, literal: Literal) -> bool {
        self.catalog.place(literal).is_none()
            && self.may_insert()
            && self.insert(Wish::Literal(literal))
    }

    fn refill_earlier(&mut self) -> bool {
        let Some((var, up)) = self.shortage else { return false };
        let refills = self.catalog.changers(var, up);
        self.may_insert() && self.insert(Wish::Late(&refills))
    }

    fn may_insert(&mut self) -> bool {
        self.insertions_left.checked_sub(1).map(|left| self.insertions_left = left).is_some()
    }

    /// A random one, but travellers go to their last places last.
    fn open_goal(&mut self) -> Option<Literal> {
        let Mender { catalog, state, rng, .. } = self;
        let open = catalog.model.goal.iter().copied().filter(|goal| !goal.holds(&state.values));
        open.min_by_key(|&goal| (catalog.place(goal).is_some(), rng.u32(..)))
    }

    fn meet_goal_tests(&mut self) -> bool {
        for _ in 0..self.insertions_left {
            let mut tests = self.catalog.model.goal_tests.iter();
            let Some(test) = tests.find(|test| !test.holds(&self.state.values, 0.0)).cloned()
            else {
                break;
            };
            if !self.repair(|this| this.approach(&test)) {
                return false;
            }
        }
        self.catalog.model.goal_holds(&self.state.values)
    }
}
