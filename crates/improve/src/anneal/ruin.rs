//! The moves: ways to damage a plan so that mending it may give a better one.

use fastrand::Rng;
use talplan_engine::Tuple;
use talplan_tal::ObjectId;

use super::catalog::Catalog;
use super::links::Links;
use crate::ground::{Item, Literal, objects_of};

/// How many steps one object's share may have. Of a larger one, the nearest are taken.
const SHARE: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// Removes any one step.
    Step,
    /// Removes the steps that name a step's rarest object: a parcel, a picture.
    Share,
    /// Removes a few unrelated shares, so that they can trade places.
    Shares,
    /// Removes the shares of consecutive steps that name one object: part of a van's round.
    Run,
    /// Removes the steps of a short time.
    Window,
    /// Puts a step earlier or later in the sequence.
    Shift,
    /// Puts one object in place of another, in a step or in its share.
    Substitute,
    /// Makes two objects trade their work from some step on.
    Exchange,
}

impl Move {
    pub const ALL: [Move; 8] = {
        use Move::*;
        [Step, Share, Shares, Run, Window, Shift, Substitute, Exchange]
    };
}

pub struct Ruin<'a, 'n> {
    pub catalog: &'a mut Catalog<'n>,
    pub rng: &'a mut Rng,
    pub items: &'a [Item],
    pub links: &'a Links,
    /// The steps on a longest path, where the makespan counts.
    pub critical: &'a [usize],
    /// The steps that leave their places.
    pub removed: Vec<usize>,
    /// What comes in, and before which step.
    pub added: Vec<(usize, Item)>,
}

impl Ruin<'_, '_> {
    /// Writes the damaged sequence, and says how many steps it has lost. `None` if the move does
    /// not apply.
    pub fn apply(mut self, kind: Move, damaged: &mut Vec<Item>) -> Option<usize> {
        match kind {
            Move::Step => self.step()?,
            Move::Share => self.shares(1)?,
            Move::Shares => {
                let count = self.rng.usize(2..=4);
                self.shares(count)?
            }
            Move::Run => self.run()?,
            Move::Window => self.window()?,
            Move::Shift => self.shift()?,
            Move::Substitute => self.substitute()?,
            Move::Exchange => self.exchange()?,
        }
        let mut gone = vec![false; self.items.len() + 1];
        self.removed.iter().for_each(|&step| gone[step] = true);
        self.remove_orphans(&mut gone);
        self.added.sort_by_key(|added| added.0);
        let mut added = self.added.iter().peekable();
        damaged.clear();
        for (step, gone) in gone.into_iter().enumerate() {
            damaged.extend(std::iter::from_fn(|| added.next_if(|it| it.0 == step)).map(|it| it.1));
            damaged.extend(self.items.get(step).filter(|_| !gone));
        }
        Some(self.removed.len())
    }

    fn is_filler(&self, step: usize) -> bool {
        self.items.get(step).is_some_and(|item| self.catalog.traits(item.action).is_filler)
    }

    fn args(&self, step: usize) -> Tuple {
        self.catalog.model[self.items[step].action].args.clone()
    }

    /// Removes what served only the removed steps. A hop that only leads to other hops goes too.
    fn remove_orphans(&mut self, gone: &mut [bool]) {
        let only_fillers = !self.added.is_empty() || self.rng.u8(..4) == 0;
        let mut next = 0;
        while let Some(&step) = self.removed.get(next) {
            next += 1;
            for &supplier in &self.links.suppliers[step] {
                let is_filler = self.is_filler(supplier);
                let is_idle = |&step: &usize| gone[step] || (is_filler && self.is_filler(step));
                if !gone[supplier]
                    && (is_filler || !only_fillers)
                    && self.links.consumers[supplier].iter().all(is_idle)
                {
                    gone[supplier] = true;
                    self.removed.push(supplier);
                }
            }
        }
    }

    fn any_step(&mut self) -> Option<usize> {
        let critical = self.rng.choice(self.critical).copied().filter(|_| self.rng.bool());
        critical.or_else(|| self.rng.choice(0..self.items.len()))
    }

    /// A step that is not a filler, often one that the makespan depends on.
    fn essential_step(&mut self) -> Option<usize> {
        let mut step = self.any_step()?;
        for _ in 0..4 {
            if !self.is_filler(step) {
                return Some(step);
            }
            let consumers = self.links.consumers[step].iter().filter(|&&it| it < self.items.len());
            let Some(&next) = consumers.min_by_key(|&&it| (self.is_filler(it), self.rng.u8(..)))
            else {
                break;
            };
            step = next;
        }
        self.rng.choice(&self.links.essentials).copied()
    }

    fn step(&mut self) -> Option<()> {
        self.any_step().map(|step| self.removed.push(step))
    }

    /// Up to `most` consecutive steps that name the object, with `step` among them.
    fn around(&mut self, step: usize, object: ObjectId, most: usize) -> Vec<usize> {
        let mentions = self.links.mentions(object);
        let first =
            mentions.partition_point(|&it| it < step).saturating_sub(self.rng.usize(..most));
        let first = first.min(mentions.len().saturating_sub(most));
        mentions[first..].iter().copied().take(most).collect()
    }

    fn share_of(&mut self, step: usize) -> Vec<usize> {
        let args = self.args(step);
        let commonness =
            |object: &ObjectId| self.links.mentions(*object).len() * self.rng.usize(10..20);
        match args.into_iter().min_by_key(commonness) {
            Some(rarest) => self.around(step, rarest, SHARE),
            None => vec![step],
        }
    }

    fn shares(&mut self, count: usize) -> Option<()> {
        for _ in 0..count {
            let step = self.essential_step()?;
            let share = self.share_of(step);
            self.removed.extend(share);
        }
        Some(())
    }

    fn run(&mut self) -> Option<()> {
        let step = self.essential_step()?;
        let object = self.rng.choice(self.args(step).to_vec())?;
        let (longest, whole_shares) = ([3, 6, 12][self.rng.usize(..3)], self.rng.u8(..4) > 0);
        let length = self.rng.usize(2..=longest);
        for step in self.around(step, object, length) {
            let share = if whole_shares { self.share_of(step) } else { vec![step] };
            self.removed.extend(share);
        }
        self.removed.sort_unstable();
        self.removed.dedup();
        Some(())
    }

    fn window(&mut self) -> Option<()> {
        let (step, length) = (self.any_step()?, self.rng.usize(2..=10));
        let first = step.saturating_sub(self.rng.usize(..length));
        self.removed.extend(first..self.items.len().min(first + length));
        Some(())
    }

    fn shift(&mut self) -> Option<()> {
        let step = self.essential_step()?;
        let stays_put = self.rng.bool();
        let binds = |other: &usize| stays_put || !self.is_filler(*other);
        let first =
            self.links.suppliers[step].iter().copied().filter(binds).max().map_or(0, |it| it + 1);
        let last = self.links.consumers[step]
            .iter()
            .copied()
            .filter(binds)
            .min()
            .unwrap_or(self.items.len());
        // Only passing a step that touches the same variable can change anything.
        let model = &self.catalog.model;
        let own = &model[self.items[step].action].touches;
        let clashes = |other: &usize| {
            let mut theirs = model[self.items[*other].action].touches.iter();
            theirs.any(|a| own.iter().any(|b| a.var == b.var && a.access.gap(b.access).is_some()))
        };
        let passed = [1, 1, 2, 3, 6][self.rng.usize(..5)];
        let earlier = || (first..step).rev().filter(clashes).take(passed).last();
        let later = || (step + 1..last).filter(clashes).take(passed).last().map(|it| it + 1);
        let position =
            if self.rng.bool() { earlier().or_else(later) } else { later().or_else(earlier) }?;
        self.removed.push(step);
        self.added.push((position, self.items[step].action.into()));
        Some(())
    }

    /// One of a step's objects, and another that could stand in for it.
    fn pair_for(&mut self, step: usize) -> Option<(ObjectId, ObjectId)> {
        let (narrative, action) = (self.catalog.model.narrative, self.items[step].action);
        let (operator, args) = (self.catalog.model[action].operator, self.args(step));
        let is_goal = |catalog: &Catalog, action, made: &Literal| {
            catalog.model.goal.contains(made) && !catalog.traits(action).makes.contains(made)
        };
        (0..8).find_map(|_| {
            let (mut changed, at) = (args.clone(), self.rng.choice(0..args.len())?);
            changed[at] = *self.rng.choice(objects_of(narrative, &narrative[operator], at))?;
            let other = self.catalog.action(operator, &changed).filter(|&other| other != action)?;
            let loses_goal = self
                .catalog
                .traits(action)
                .makes
                .iter()
                .any(|made| is_goal(self.catalog, other, made));
            (!loses_goal).then_some((args[at], changed[at]))
        })
    }

    fn substitute(&mut self) -> Option<()> {
        let step = self.essential_step()?;
        let (old, new) = self.pair_for(step)?;
        let steps = match self.rng.u8(..3) {
            0 => vec![step],
            1 => self.share_of(step),
            _ => {
                let linked = self.links.suppliers[step].iter().chain(&self.links.consumers[step]);
                let linked = linked.copied().filter(|&it| it < self.items.len() && self.rng.bool());
                linked.chain([step]).collect()
            }
        };
        steps.into_iter().for_each(|step| self.rename(step, |it| if it == old { new } else { it }));
        Some(())
    }

    fn exchange(&mut self) -> Option<()> {
        let step = self.essential_step()?;
        let (one, other) = self.pair_for(step)?;
        let first = if self.rng.u8(..4) == 0 { 0 } else { step };
        let swap = |it| {
            if it == one {
                other
            } else if it == other {
                one
            } else {
                it
            }
        };
        (first..self.items.len()).for_each(|step| self.rename(step, swap));
        (self.removed.len() <= 150).then_some(())
    }

    fn rename(&mut self, step: usize, rename: impl Fn(ObjectId) -> ObjectId) {
        let action = &self.catalog.model[self.items[step].action];
        let args: Tuple = action.args.iter().copied().map(rename).collect();
        if args == action.args || self.removed.contains(&step) {
            return;
        }
        let (narrative, operator) = (self.catalog.model.narrative, action.operator);
        let is_sorted = |(at, object)| {
            objects_of(narrative, &narrative[operator], at).binary_search(object).is_ok()
        };
        self.removed.push(step);
        if args.iter().enumerate().all(is_sorted) {
            self.added.extend(self.catalog.action(operator, &args).map(|it| (step, it.into())));
        }
    }
}
