//! The open lists of a best-first search, and the order in which they get their turns.

use std::collections::{BTreeMap, VecDeque};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Queue {
    /// What the heuristic recommends.
    Preferred,
    Regular,
    /// What is unlikely to help, and is kept so that no plan is lost.
    Postponed,
}

/// How many extra turns the preferred queue gets whenever the search comes closer to the goal.
const BOOST: u32 = 200;

/// Each queue gives the least estimate first, and the oldest item among equals.
pub struct Frontier<T> {
    queues: [BTreeMap<u32, VecDeque<T>>; 3],
    turn: u32,
    boost: u32,
    random: fastrand::Rng,
}

impl<T> Frontier<T> {
    pub fn new(seed: u64) -> Self {
        Frontier {
            queues: Default::default(),
            turn: 0,
            boost: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn push(&mut self, queue: Queue, estimate: u32, item: T) {
        self.queues[queue as usize].entry(estimate).or_default().push_back(item);
    }

    pub fn boost(&mut self) {
        self.boost = BOOST;
    }

    pub fn pop(&mut self) -> Option<(u32, T)> {
        self.turn = self.turn.wrapping_add(1);
        self.boost = self.boost.saturating_sub(1);
        let wanted = match self.turn % 16 {
            _ if self.boost > 0 => Queue::Preferred,
            0 => Queue::Postponed,
            turn if turn % 2 == 1 => Queue::Regular,
            _ => Queue::Preferred,
        };
        let order = [wanted, Queue::Preferred, Queue::Regular, Queue::Postponed];
        let queue = order.into_iter().find(|&queue| !self.queues[queue as usize].is_empty())?;
        let buckets = &mut self.queues[queue as usize];
        // The heuristic knows nothing of the rules, so some turns go to an estimate drawn by lot.
        let explores = self.boost == 0 && self.turn % 4 == 1;
        let rank = if explores { self.random.usize(..buckets.len()) } else { 0 };
        let (&estimate, bucket) = buckets.iter_mut().nth(rank)?;
        let item = bucket.pop_front()?;
        if bucket.is_empty() {
            buckets.remove(&estimate);
        }
        Some((estimate, item))
    }
}
