//! Means-ends repair on the spot: adds, at the end of what has run, whatever an action lacks.

use super::mend::Mender;
use super::travel::{Place, ROAD_SHARE};
use crate::ground::{ActionId, Item, Literal, Test, Var};

/// How many actions one repair may try, and how deep it may nest its subgoals.
const TRIES: usize = 80;
const DEPTH: usize = 6;

/// How many times an action's conditions are gone over, since one repair may undo another.
const ROUNDS: usize = 8;

/// How many actions a subgoal may be away.
const REACH: u8 = 3;

impl Mender<'_> {
    /// Runs one whole repair, which leaves no trace if it fails.
    pub(super) fn repair(&mut self, attempt: impl FnOnce(&mut Self) -> bool) -> bool {
        (self.tries_left, self.shortage) = (TRIES, None);
        self.or_take_back(attempt)
    }

    /// Runs an action, after whatever it takes to meet its conditions.
    pub(super) fn perform(&mut self, item: Item) -> bool {
        for _ in 0..ROUNDS {
            if self.push(item) {
                return true;
            }
            let (action, values) = (&self.catalog.model[item.action], &self.state.values);
            // Getting anything else may take a traveller away again, so travel comes last.
            let missing = action.needs.iter().copied().filter(|need| !need.holds(values));
            let progressed = match missing.min_by_key(|&need| self.catalog.place(need).is_some()) {
                Some(need) => self.achieve(need),
                None => {
                    self.failing_test(item.action).cloned().is_some_and(|test| self.approach(&test))
                }
            };
            if !progressed {
                break;
            }
        }
        false
    }

    pub(super) fn achieve(&mut self, literal: Literal) -> bool {
        self.pursue(literal, |this| match this.catalog.place(literal) {
            Some(place) => this.travel_to(place),
            None => {
                let achievers = this.catalog.achievers(literal);
                this.perform_one_of(&achievers, |_, _| 0.0)
            }
        })
    }

    /// Takes one step towards passing a test.
    pub(super) fn approach(&mut self, test: &Test) -> bool {
        match test {
            Test::Constant(_) => false,
            Test::Literal(literal) => self.achieve(*literal),
            Test::All(parts) | Test::Any(parts) => {
                let failing = parts.iter().filter(|part| !part.holds(&self.state.values, 0.0));
                failing.min_by_key(|_| self.rng.u32(..)).is_some_and(|part| self.approach(part))
            }
            Test::Compare(..) | Test::Not(_) => test
                .levers(&mut self.state.values)
                .into_iter()
                .any(|(var, up)| self.refill(var, up)),
        }
    }

    pub(super) fn failing_test(&self, action: ActionId) -> Option<&Test> {
        let mut tests = self.catalog.model[action].happenings.iter().flat_map(|it| &it.tests);
        tests.find(|test| !test.holds(&self.state.values, 0.0))
    }

    fn refill(&mut self, var: Var, up: bool) -> bool {
        let changers = self.catalog.changers(var, up);
        let refilled = self.pursue(var.is(up), |this| this.perform_one_of(&changers, |_, _| 0.0));
        if !refilled && !changers.is_empty() {
            self.shortage = Some((var, up));
        }
        refilled
    }

    fn travel_to(&mut self, goal: Place) -> bool {
        for _ in 0..=self.catalog.travel.maps[goal.map].nodes.len() {
            let moved = match self.catalog.travel.position(goal.map, &self.state.values) {
                Some(node) if node == goal.node => return true,
                Some(node) => self.hop_towards(node, goal),
                None => self.enter_map(goal),
            };
            if !moved {
                break;
            }
        }
        false
    }

    fn hop_towards(&mut self, from: usize, goal: Place) -> bool {
        let (travel, per_tick) =
            (&mut self.catalog.travel, ROAD_SHARE * self.catalog.prices.per_tick);
        let distance = travel.journey(from, goal).at(per_tick);
        let mut best = Best::default();
        for edge in 0..travel.maps[goal.map].outgoing[from].len() {
            let (next, hop) = travel.maps[goal.map].outgoing[from][edge];
            let rest = travel.journey(next as usize, goal);
            if rest.at(per_tick) < distance {
                let noise = 1.0 + (1e-4 + self.mood.noise) * self.rng.f32();
                best.offer((hop + rest).at(self.mood.per_tick) * noise, next as usize);
            }
        }
        self.work += travel.maps[goal.map].outgoing[from].len() as u64 / 8;
        best.choices().any(|next| {
            let nodes = &self.catalog.travel.maps[goal.map].nodes;
            let hops = self.catalog.hops(nodes[from], nodes[next]);
            // A long road is no sign that the repair is lost.
            let hopped = self.perform_one_of(&hops, |_, _| 0.0);
            self.tries_left += usize::from(hopped);
            hopped
        })
    }

    fn enter_map(&mut self, goal: Place) -> bool {
        let entries = self.catalog.entries(goal.map);
        self.perform_one_of(&entries, |this, action| {
            let mut places =
                this.catalog.traits(action).makes.iter().filter_map(|&it| this.catalog.place(it));
            let entered = places.find(|place| place.map == goal.map);
            drop(places);
            entered.map_or(0.0, |place| {
                this.catalog.travel.journey(place.node, goal).at(this.mood.per_tick)
            })
        })
    }

    /// Tries the two actions that look cheapest, counting what must `follow` each.
    fn perform_one_of(
        &mut self,
        actions: &[ActionId],
        follow: impl Fn(&mut Self, ActionId) -> f32,
    ) -> bool {
        self.reach.begin(std::iter::empty());
        let is_near = |this: &Self, action: ActionId| {
            let mut needs = this.catalog.model[action].needs.iter();
            needs.all(|&need| need.holds(&this.state.values) || this.catalog.place(need).is_some())
        };
        self.state.extend_to(&self.catalog.model);
        let is_ready = |&action: &ActionId| {
            self.catalog.model[action].needs.iter().all(|it| it.holds(&self.state.values))
        };
        // Where one can run as it is, those that need more than travel seldom repay a look.
        let only_near = self.mood.noise < 0.5 && actions.iter().any(is_ready);
        let mut best = Best::default();
        for &action in actions {
            if only_near && !is_near(self, action) {
                continue;
            }
            let noise = 1.0 + (1e-4 + self.mood.noise) * self.rng.f32();
            if let Some(estimate) = self.estimate(action, best.bound()) {
                best.offer((estimate + follow(self, action)) * noise, action);
            }
        }
        self.work += (actions.len() + self.reach.effort) as u64;
        self.state.extend_to(&self.catalog.model);
        best.choices().any(|action| {
            self.tries_left.checked_sub(1).map(|left| self.tries_left = left).is_some()
                && self.or_take_back(|this| this.perform(action.into()))
        })
    }

    /// What it would cost to run an action now. `None` if that is hopeless or above the bound.
    fn estimate(&mut self, action: ActionId, bound: f32) -> Option<f32> {
        let (unit, per_tick) = (self.catalog.prices.unit, self.mood.per_tick);
        let mut total = self.catalog.traits(action).price.at(per_tick).max(0.0);
        for index in 0..self.catalog.model[action].needs.len() {
            let (need, values) = (self.catalog.model[action].needs[index], &self.state.values);
            total += match self.catalog.place(need) {
                _ if need.holds(values) => continue,
                _ if self.pursued.contains(&need) => return None,
                Some(place) => match self.catalog.travel.position(place.map, values) {
                    Some(node) => self.catalog.travel.journey(node, place).at(per_tick),
                    None => 3.0 * unit,
                },
                None if total + unit > bound => return None,
                None => {
                    unit * f32::from(self.reach.steps_to(&mut self.catalog, values, need, REACH)?)
                }
            };
        }
        if self.failing_test(action).is_some() {
            total += unit * self.rng.f32();
        }
        (total < bound).then_some(total)
    }

    /// Keeps a subgoal from waiting on itself.
    fn pursue(&mut self, literal: Literal, attempt: impl FnOnce(&mut Self) -> bool) -> bool {
        if self.pursued.len() >= DEPTH || self.tries_left == 0 || self.pursued.contains(&literal) {
            return false;
        }
        self.pursued.push(literal);
        let achieved = attempt(self);
        self.pursued.pop();
        achieved
    }

    fn or_take_back(&mut self, attempt: impl FnOnce(&mut Self) -> bool) -> bool {
        let length = self.done.len();
        let succeeded = attempt(self);
        if !succeeded {
            self.take_back_to(length);
        }
        succeeded
    }
}

/// The two cheapest of some offers.
struct Best<T>([Option<(f32, T)>; 2]);

impl<T> Default for Best<T> {
    fn default() -> Self {
        Best([None, None])
    }
}

impl<T: Copy> Best<T> {
    fn bound(&self) -> f32 {
        self.0[1].map_or(f32::INFINITY, |second| second.0)
    }

    fn offer(&mut self, cost: f32, choice: T) {
        if cost < self.bound() {
            self.0[1] = Some((cost, choice));
            if self.0[0].is_none_or(|first| cost < first.0) {
                self.0.swap(0, 1);
            }
        }
    }

    fn choices(self) -> impl Iterator<Item = T> {
        self.0.into_iter().flatten().map(|(_, choice)| choice)
    }
}
