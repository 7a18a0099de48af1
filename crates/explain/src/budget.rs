//! When to stop a search that has not ended by itself.
//!
//! Budgets count moves and the engine's work, so an explanation is repeatable unless it is given a
//! deadline. Patience is renewed each time fewer goals are open than ever before.

use std::time::Instant;

use talplan_engine::{DepthFirst, Move};

use crate::Inquiry;
use crate::report::Outcome;

/// How long the search may go on without progress: so many moves, and more for each object, since
/// every one may have to be moved out of the way; or so much of the engine's work.
const PATIENCE_MOVES: usize = 5_000;
const MOVES_PER_OBJECT: usize = 20;
const PATIENCE_WORK: u64 = 20_000_000;
/// However well it goes. Rules that are this slow are the ones whose costs are wanted.
const MOST_WORK: u64 = 100_000_000;

pub struct Budget {
    effort: u64,
    patience_moves: usize,
    deadline: Option<Instant>,
    fewest_open: usize,
    /// The moves since the open goals were brought down to that number, and the work until then.
    moves: usize,
    work_before: u64,
}

impl Budget {
    pub fn new(inquiry: &Inquiry) -> Budget {
        let (effort, objects) = (inquiry.settings.effort, inquiry.narrative.objects.len());
        Budget {
            effort: effort as u64,
            patience_moves: effort * (PATIENCE_MOVES + MOVES_PER_OBJECT * objects),
            deadline: inquiry.settings.deadline,
            fewest_open: usize::MAX,
            moves: 0,
            work_before: 0,
        }
    }

    pub fn spend(&mut self, made: &Move) {
        self.moves += usize::from(!matches!(made, Move::Refused(..)));
    }

    /// Why the search must stop, if it must.
    pub fn verdict(&mut self, search: &mut DepthFirst, open_goals: usize) -> Option<Outcome> {
        let work = search.engine().work();
        if open_goals < self.fewest_open {
            (self.fewest_open, self.moves, self.work_before) = (open_goals, 0, work);
        }
        let is_toiling = work - self.work_before > self.effort * PATIENCE_WORK;
        let is_lost = self.moves >= self.patience_moves;
        let is_late = self.deadline.is_some_and(|deadline| deadline < Instant::now());
        if (is_lost || is_toiling) && 2 * search.backtracks > search.nodes {
            Some(Outcome::Backtracking)
        } else if is_lost {
            Some(Outcome::Wandering)
        } else {
            (is_late || work > self.effort * MOST_WORK).then_some(Outcome::Unfinished)
        }
    }
}
