//! Simulated annealing over sequences of whole actions, by ruin and mending.
//!
//! Each round starts from the best plan known and cools to nothing.
//! The rules play no part in a move, but a plan that breaks a `#control` is never moved to.

mod catalog;
mod insert;
mod links;
mod mend;
mod prices;
mod reach;
mod repair;
mod round;
mod ruin;
mod shortlist;
mod travel;

use fastrand::Rng;
use talplan_tal::Step;

use crate::bandit::Bandit;
use crate::context::{Context, Method, Turn};
use crate::eliminate::eliminate;
use crate::ground::{ActionId, Item, Model};
use crate::judge::makespan;
use crate::schedule::Scheduler;
use crate::score::Score;
use crate::state::State;
use catalog::Catalog;
use links::Links;
use mend::{Mender, Mood};
use prices::Prices;
use round::Round;
use ruin::{Move, Ruin};

/// With this many ground actions in hand, the annealer starts afresh so as to free them.
const MOST_ACTIONS: usize = 300_000;

/// A plan this many units too dear may still be good enough without its needless steps.
const TRIM_MARGIN: f64 = 1.5;

#[derive(Clone)]
struct Solution {
    items: Vec<Item>,
    score: Score,
    /// The cost, smoothed so that progress shows before the makespan falls.
    energy: f64,
}

#[derive(Default)]
pub struct Annealing<'n> {
    chain: Option<Chain<'n>>,
    /// The last plan that it could not take up.
    refused: Option<Score>,
}

impl<'n> Method<'n> for Annealing<'n> {
    fn take_turn(&mut self, context: &mut Context<'n>) -> Turn {
        self.chain.take_if(|chain| chain.mender.catalog.model.action_count() > MOST_ACTIONS);
        if self.chain.is_none() && self.refused != Some(context.best_score()) {
            let (steps, score) = context.shared.best().clone();
            self.chain = Chain::new(context, &steps);
            self.refused = self.chain.is_none().then_some(score);
        }
        let Some(chain) = &mut self.chain else {
            // Another method may yet find a plan that is a sequence.
            return if context.has_company { Turn::Idle } else { Turn::Done };
        };
        chain.run(context);
        Turn::Worked
    }
}

struct Chain<'n> {
    mender: Mender<'n>,
    current: Solution,
    /// The best that it has been to, or taken up.
    best: Solution,
    /// The best plan of all when it last looked.
    seen: Score,
    links: Links,
    critical: Vec<usize>,
    /// The optional actions that lower the cost.
    gains: Vec<ActionId>,
    moves: Bandit,
    round: Round,

    /// How many actions run side by side in the plan that it began with.
    width: f64,
    damaged: Vec<Item>,
}

impl<'n> Chain<'n> {
    fn new(context: &mut Context<'n>, steps: &[Step]) -> Option<Chain<'n>> {
        let mut model = Model::new(context.shared.narrative)?;
        let mut items = model.items(steps)?;
        let mut state = State::initial(&model);
        state.run(&model, &mut items).then_some(())?;
        let prices = Prices::new(&mut model, &items, &state.values, makespan(steps));
        let mut catalog = Catalog::new(model, prices, context.shared.stop.clone());
        let gains = catalog.gains();
        if !gains.is_empty() {
            let typical: Vec<Item> = gains.iter().map(|&action| action.into()).collect();
            catalog.prices.scale_to(&mut catalog.model, &typical);
        }
        let busy: f64 = items.iter().map(|item| item.duration as f64).sum();
        let score = Score::new(f64::INFINITY, 0, 0);
        let unknown = Solution { items: Vec::new(), score, energy: f64::INFINITY };
        let mut chain = Chain {
            mender: Mender::new(
                catalog,
                Scheduler::new(context.shared.request.sequential),
                context.rng.fork(),
            ),
            current: unknown.clone(),
            best: unknown,
            seen: score,
            links: Links::default(),
            critical: Vec::new(),
            moves: Bandit::new(Move::ALL.map(|_| 1.0), 0.4, 0.9995),
            round: Round::default(),

            width: (busy / makespan(steps).max(1) as f64).max(1.0),
            damaged: Vec::new(),

            gains,
        };
        chain.take_up(steps).then_some(chain)
    }

    fn run(&mut self, context: &mut Context) {
        let before = self.best.score;
        if context.best_score().beats(self.seen) && self.is_far_behind(context.best_score()) {
            self.round.abandon();
        }
        let work = |this: &Self| this.mender.work + this.mender.catalog.effort;
        let mut counted = work(self);
        while context.spend(5 * (work(self) - counted) + 20) {
            counted = work(self);
            match self.round.cool(context.progress()) {
                Some(warmth) => {
                    self.try_move(context, warmth * f64::from(self.mender.catalog.prices.unit))
                }
                None => self.begin_round(context),
            }
        }
        if self.best.score.beats(before) {
            let items = self.best.items.clone();
            self.steps(&items).and_then(|steps| context.offer(steps));
        }
    }

    /// Whether another search has done so much better that this round is not worth finishing.
    fn is_far_behind(&self, best: Score) -> bool {
        let margin = 0.03 * best.cost.abs();
        best.cost + margin < self.best.score.cost
    }

    fn begin_round(&mut self, context: &mut Context) {
        if context.best_score().beats(self.best.score) && context.best_score() != self.seen {
            let (steps, score) = context.shared.best().clone();
            self.seen = score;
            self.take_up(&steps);
        }
        self.round =
            self.round.next(self.best.items.len(), context.progress(), &mut self.mender.rng);
        // Each round has its own measure of energy.
        if self.mender.mend(&self.best.items, 0, &[])
            && let Some(best) = self.mended()
        {
            self.move_to(best);
        }
    }

    /// Makes a plan the best known, if it is a sequence of whole actions.
    fn take_up(&mut self, steps: &[Step]) -> bool {
        let catalog = &mut self.mender.catalog;
        let items = catalog.model.items(steps);
        catalog.describe_new_actions();
        let solution =
            items.filter(|items| self.mender.mend(items, 0, &[])).and_then(|_| self.mended());
        solution.map(|solution| self.best = solution).is_some()
    }

    fn try_move(&mut self, context: &mut Context, temperature: f64) {
        let (Some(kind), work) = (self.moves.choose(&mut self.mender.rng), self.mender.work) else {
            return;
        };
        let threshold = self.current.energy - temperature * self.mender.rng.f64().ln();
        let mut gain = 0.0;
        if let Some(found) = self.neighbour(Move::ALL[kind], threshold)
            && found.items != self.current.items
            && (!context.has_controls
                || self.steps(&found.items).is_some_and(|it| context.judge(&it).is_some()))
        {
            if found.score.beats(self.best.score) {
                self.best = found.clone();
            }
            if found.energy <= threshold {
                gain = (self.current.energy - found.energy).max(0.0).sqrt();
                self.move_to(found);
            }
        }
        self.mender.work += self.current.items.len() as u64 / 4 + 10;
        self.moves.record(kind, gain, (self.mender.work - work) as f64);
    }

    /// A changed plan that is good enough to move to, or better than any so far.
    fn neighbour(&mut self, kind: Move, threshold: f64) -> Option<Solution> {
        let Mender { catalog, rng, mood, .. } = &mut self.mender;
        *mood = Mood {
            noise: [0.0, 0.1, 0.3, 1.0][rng.usize(..4)],
            per_tick: catalog.prices.per_tick * (0.1 + rng.f32()),
            eager: rng.bool(),
            ruthless: rng.u8(..4) == 0,
            horizon: self.current.score.makespan - self.current.score.makespan / 50,
        };
        let extras = pick_extras(&self.gains, rng);
        let (items, links, critical) = (&self.current.items, &self.links, &self.critical);
        let ruin =
            Ruin { catalog, rng, items, links, critical, removed: Vec::new(), added: Vec::new() };
        let damage = ruin.apply(kind, &mut self.damaged).or_else(|| {
            self.damaged.clone_from(items);
            (!extras.is_empty()).then_some(0)
        })?;
        self.mender.mend(&self.damaged, damage, &extras).then_some(())?;
        if self.mender.done == self.current.items {
            return None;
        }
        let mut found = self.mended()?;
        if found.energy <= threshold + TRIM_MARGIN * f64::from(self.mender.catalog.prices.unit) {
            found = self.trimmed(found)?;
        }
        (found.energy <= threshold || found.score.beats(self.best.score)).then_some(found)
    }

    /// Without the steps that a move has left needless.
    fn trimmed(&mut self, found: Solution) -> Option<Solution> {
        let kept = eliminate(&self.mender.catalog.model, &found.items, found.score.makespan);
        self.mender.work += 6 * found.items.len() as u64;
        if kept.len() == found.items.len() {
            return Some(found);
        }
        self.mender.mend(&kept, 0, &[]).then(|| self.mended())?
    }

    /// Scores the plan that the mender holds.
    fn mended(&mut self) -> Option<Solution> {
        let Mender { catalog: Catalog { model, prices, .. }, scheduler, done, state, work, .. } =
            &mut self.mender;
        let makespan = scheduler.schedule(model, done)?;
        *work += done.len() as u64;
        let score = model.score(&state.values, makespan, done.len());
        let mut energy = score.cost + f64::from(prices.surcharge) * done.len() as f64;
        if prices.per_tick > 0.0 {
            let busy: f64 = done.iter().map(|item| item.duration as f64).sum();
            let smooth = scheduler.lateness + self.round.thrift * busy / self.width;
            energy += f64::from(prices.per_tick) * smooth;
        }
        Some(Solution { items: done.clone(), score, energy })
    }

    fn move_to(&mut self, mut solution: Solution) {
        let Mender { catalog, scheduler, work, .. } = &mut self.mender;
        // In order of start, steps that are near in the sequence are near in time.
        scheduler.sort(&catalog.model, &mut solution.items);
        self.links.rebuild(catalog, &solution.items);
        self.critical.clear();
        if catalog.prices.per_tick > 0.0 {
            let longest = scheduler.measure_paths(&catalog.model, &solution.items);
            let steps = 0..solution.items.len();
            self.critical.extend(steps.filter(|&step| scheduler.paths[step] >= longest));
        }
        *work += 6 * solution.items.len() as u64;
        self.current = solution;
    }

    fn steps(&mut self, items: &[Item]) -> Option<Vec<Step>> {
        let Mender { catalog, scheduler, .. } = &mut self.mender;
        scheduler.schedule(&catalog.model, items)?;
        Some(catalog.model.steps(items, &scheduler.starts))
    }
}

/// A few short lists of optional actions.
fn pick_extras(gains: &[ActionId], rng: &mut Rng) -> Vec<Vec<ActionId>> {
    let lists = if gains.is_empty() { 0 } else { rng.usize(..5) };
    let list = |_| (0..rng.usize(1..12)).map(|_| gains[rng.usize(..gains.len())]).collect();
    (0..lists).map(list).collect()
}
