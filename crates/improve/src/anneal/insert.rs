//! Cheapest insertion: which actions bring a fact about, and where in the plan they fit best.
//!
//! A few candidates are chosen backwards from the fact. One sweep over the plan then prices each
//! of them in every stretch during which its conditions stay the same: a detour for each traveller
//! that is elsewhere, and the best earlier offer for each other missing fact. So a parcel is put on
//! the van that passes by anyway, without anything here knowing of vans.

use smallvec::SmallVec;

use super::mend::Mender;
use super::prices::Price;
use super::shortlist::{Candidate, Mask, Wish};
use super::travel::Place;
use crate::ground::{ActionId, Item, Literal, Var};

/// What a missing condition that no candidate supplies is taken to cost, in units.
const UNSUPPLIED: f32 = 2.5;

/// A candidate at a position, with the offers that it builds on.
struct Offer {
    action: ActionId,
    position: usize,
    cost: f32,
    /// The ticks that it and those before it add.
    delay: f32,
    parents: SmallVec<[usize; 2]>,
    /// The place that it takes a traveller to, and the stop that this comes before.
    visit: Option<(Place, usize)>,
}

/// A step of the plan that needs a traveller at a node.
#[derive(Clone, Copy)]
struct Stop {
    position: usize,
    node: usize,
}

#[derive(Default)]
pub struct Inserter {
    pub candidates: Vec<Candidate>,
    offers: Vec<Offer>,
    /// The best offer so far for each fact that candidates supply.
    pub best: Vec<(Option<Literal>, Option<usize>)>,
    /// By variable, the candidates that a change to it bears on. A map's first node stands for all.
    watchers: Vec<Mask>,
    /// By map.
    stops: Vec<Vec<Stop>>,
    /// What has run and what is pending.
    whole: Vec<Item>,
}

impl Mender<'_> {
    /// Puts the actions among those pending, and takes back what had run after the first of them.
    pub(super) fn insert(&mut self, wish: Wish) -> bool {
        self.choose_candidates(wish);
        if self.inserter.candidates.is_empty() {
            return false;
        }
        self.state.extend_to(&self.catalog.model);
        self.survey();
        self.watch(true);
        self.sweep(wish);
        self.watch(false);
        let Some(last) = self.inserter.best_for(None) else { return false };
        let mut chosen = vec![last];
        let mut next = 0;
        while let Some(&offer) = chosen.get(next) {
            chosen.extend(&self.inserter.offers[offer].parents);
            next += 1;
        }
        chosen.sort_unstable_by_key(|&offer| (self.inserter.offers[offer].position, offer));
        chosen.dedup();
        for &offer in chosen.iter().rev() {
            let Offer { action, position, .. } = self.inserter.offers[offer];
            self.pending.extend(self.done[position..].iter().rev());
            self.pending.push(action.into());
            self.take_back_to(position);
        }
        true
    }

    /// Notes where the travellers have to be, and how much time each step has to spare.
    fn survey(&mut self) {
        let Inserter { stops, whole, .. } = &mut self.inserter;
        whole.clear();
        whole.extend(self.done.iter().chain(self.pending.iter().rev()));
        stops.resize(self.catalog.travel.maps.len(), Vec::new());
        stops.iter_mut().for_each(Vec::clear);
        for (position, item) in whole.iter().enumerate() {
            let traits = self.catalog.traits(item.action);
            for place in traits.stops.iter().filter(|_| !traits.is_filler) {
                stops[place.map].push(Stop { position, node: place.node });
            }
        }
        for place in self.catalog.model.goal.iter().filter_map(|&goal| self.catalog.place(goal)) {
            stops[place.map].push(Stop { position: whole.len(), node: place.node });
        }
        if self.catalog.prices.per_tick > 0.0 {
            self.scheduler.measure_paths(&self.catalog.model, whole);
            self.work += 2 * whole.len() as u64;
        }
    }

    fn anchor(&self, var: Var) -> usize {
        let travel = &self.catalog.travel;
        travel.place(var).map_or(var, |place| travel.maps[place.map].nodes[0]).index()
    }

    fn watch(&mut self, on: bool) {
        self.inserter.watchers.resize(self.catalog.model.variables.len(), 0);
        for (index, candidate) in self.inserter.candidates.iter().enumerate() {
            for need in &self.catalog.model[candidate.action].needs {
                let anchor = self.anchor(need.var());
                let mask = &mut self.inserter.watchers[anchor];
                *mask = if on { *mask | 1 << index } else { 0 };
            }
        }
    }

    fn sweep(&mut self, wish: Wish) {
        self.inserter.offers.clear();
        self.work += self.done.len() as u64;
        let everyone = Mask::MAX >> (Mask::BITS as usize - self.inserter.candidates.len());
        let wanted = if let Wish::Literal(literal) = wish { Some(literal) } else { None };
        self.state.rewind();
        for position in 0..self.done.len() {
            let action = self.done[position].action;
            let makes = &self.catalog.traits(action).makes;
            let due =
                makes.iter().fold(0, |due, it| due | self.inserter.watchers[self.anchor(it.var())]);
            self.price_stretches(due, position, wish);
            let end = self.marks.get(position + 1).copied().unwrap_or(self.state.trail.len());
            self.state.redo(self.marks[position]..end);
            for index in 0..self.catalog.traits(action).makes.len() {
                let made = self.catalog.traits(action).makes[index];
                match self.catalog.place(made) {
                    Some(place) => self.catalog.travel.note_arrival(place),
                    None if Some(made.negated()) == wanted => self.inserter.undo(None, position),
                    None if self.inserter.watchers[made.var().index()] != 0 => {
                        self.inserter.undo(Some(made.negated()), position)
                    }
                    None => {}
                }
            }
        }
        self.price_stretches(everyone, self.done.len(), wish);
    }

    /// Prices the candidates whose stretches end at `position`.
    fn price_stretches(&mut self, mut due: Mask, position: usize, wish: Wish) {
        while due != 0 {
            let index = due.trailing_zeros() as usize;
            due &= due - 1;
            self.work += 2;
            let Candidate { action, supplies, since, .. } = self.inserter.candidates[index];
            self.inserter.candidates[index].since = position + 1;
            let Some(mut offer) = self.offer(action, since, position) else { continue };
            if matches!(wish, Wish::Late(_)) {
                offer.cost += 4.0
                    * self.catalog.prices.unit
                    * (1.0 - position as f32 / (1 + self.done.len()) as f32);
            }
            let Inserter { best, offers, .. } = &mut self.inserter;
            if let Some((_, best)) = best.iter_mut().find(|known| known.0 == supplies)
                && best.is_none_or(|best| offer.cost <= offers[best].cost)
            {
                *best = Some(offers.len());
                offers.push(offer);
            }
        }
    }

    /// What an action would cost somewhere from `since` to `position`, in the state there.
    fn offer(&mut self, action: ActionId, mut since: usize, position: usize) -> Option<Offer> {
        let unsupplied = UNSUPPLIED * self.catalog.prices.unit;
        let mut offer = Offer {
            action,
            position,
            cost: 0.0,
            delay: 0.0,
            parents: SmallVec::new(),
            visit: None,
        };
        let (mut own, mut extra, mut path) = (self.catalog.traits(action).price, 0.0, 0.0f32);
        for &need in &self.catalog.model[action].needs {
            if need.holds(&self.state.values) || self.catalog.place(need).is_some() {
                continue;
            }
            let Some(index) = self.inserter.best_for(Some(need)) else {
                let was_sought = self.inserter.best.iter().any(|known| known.0 == Some(need));
                extra += if was_sought { 4.0 * unsupplied } else { unsupplied };
                continue;
            };
            let parent = &self.inserter.offers[index];
            (offer.cost, offer.delay) = (offer.cost + parent.cost, offer.delay + parent.delay);
            (offer.visit, since) = (parent.visit.or(offer.visit), since.max(parent.position));
            offer.parents.push(index);
        }
        for index in 0..self.catalog.traits(action).stops.len() {
            let place = self.catalog.traits(action).stops[index];
            let next =
                self.inserter.stops[place.map].partition_point(|stop| stop.position < position);
            let brought = offer.visit.filter(|(to, before)| to.map == place.map && *before == next);
            let from = brought
                .map(|(to, _)| to.node)
                .or_else(|| self.catalog.travel.position(place.map, &self.state.values));
            let stops = &self.inserter.stops[place.map];
            let (previous, following) =
                (next.checked_sub(1).map(|at| stops[at]), stops.get(next).copied());
            path = path.max(self.path_through(following, previous));
            offer.visit = Some((place, next));
            match from {
                None => extra += unsupplied,
                Some(from) if from == place.node => {}
                Some(from) => {
                    own = own + self.detour(from, place, following);
                    since = since.max(previous.map_or(0, |stop| stop.position + 1));
                }
            }
        }
        if self.failing_test(action).is_some() {
            extra += unsupplied + (-own.cost).max(0.0);
        }
        let cost = own.cost + extra + self.time_cost(path + offer.delay, own.ticks);
        offer.delay += own.ticks;
        offer.cost += cost
            + (cost.abs() * self.mood.noise + self.catalog.prices.surcharge * self.mood.noise)
                * self.rng.f32();
        if self.mood.eager && since < position {
            offer.position = since + ((position - since) as f32 * self.rng.f32().powi(3)) as usize;
        }
        offer.cost.is_finite().then_some(offer)
    }

    fn detour(&mut self, from: usize, via: Place, following: Option<Stop>) -> Price {
        let travel = &mut self.catalog.travel;
        let there = travel.journey(from, via);
        let Some(to) = following.map(|stop| Place { node: stop.node, ..via }) else { return there };
        there + travel.journey(via.node, to) - travel.journey(from, to)
    }

    /// The longest chain of steps that a delay between two stops would lengthen.
    fn path_through(&self, following: Option<Stop>, previous: Option<Stop>) -> f32 {
        let mut stops = following.into_iter().chain(previous);
        stops
            .find_map(|stop| self.scheduler.paths.get(stop.position))
            .map_or(0.0, |&ticks| ticks as f32)
    }

    /// Time is cheap on a short chain, and dear on one that would outlast the plan.
    fn time_cost(&self, path: f32, delay: f32) -> f32 {
        let horizon = self.mood.horizon.max(1) as f32;
        let overrun = |path: f32| (path - horizon).max(0.0);
        let load = ((path + delay) / horizon).min(1.0);
        let weighed = delay * (0.15 + 0.35 * load * load) + overrun(path + delay) - overrun(path);
        self.catalog.prices.per_tick * weighed
    }
}

impl Inserter {
    fn best_for(&self, supplies: Option<Literal>) -> Option<usize> {
        self.best.iter().find(|known| known.0 == supplies)?.1
    }

    /// The step at `position` deletes a fact, so that nothing before it can supply that.
    fn undo(&mut self, supplies: Option<Literal>, position: usize) {
        if let Some(known) = self.best.iter_mut().find(|known| known.0 == supplies) {
            known.1 = None;
            let own = self.candidates.iter_mut().filter(|it| it.supplies == supplies);
            own.for_each(|candidate| candidate.since = position + 1);
        }
    }
}
