//! The article's search: start as many actions as possible at the current tick, then let time pass.
//!
//! Each choice is whether one action starts at one tick. Backtracking excludes it there, so the
//! actions of a tick are tried as sets, not in every order. A tick that opens on a situation met
//! before is a dead end: either it closes a cycle, or that situation has already failed.

use crate::{Action, Engine, Mark, Mode, Refusal, Visited};

pub struct DepthFirst<'p> {
    engine: Engine<'p>,
    choices: Vec<(Mark, Action)>,
    seen: Visited,
    /// Letting the plan so far run to its end has been tried.
    tried_finishing: bool,
    ended: Option<Move>,
    pub nodes: u64,
    pub backtracks: u64,
}

/// What one step of the search did.
#[derive(Clone, Debug)]
pub enum Move {
    Started(Action),
    /// The best candidate turned out to be inapplicable.
    Refused(Action, Box<Refusal>),
    Advanced,
    /// This action, and whatever followed it, was taken back.
    Backtracked(Action, DeadEnd),
    /// The engine holds a whole plan.
    Solved,
    /// There is nothing left to take back.
    Exhausted(DeadEnd),
}

#[derive(Clone, Debug)]
pub enum DeadEnd {
    /// No action can start and nothing is under way.
    Stuck,
    Repeated,
    Broken(Box<Refusal>),
    /// The caller asked for it.
    Rejected,
}

impl<'p> DepthFirst<'p> {
    /// Searches on from wherever `engine` stands, and never undoes what it already holds.
    pub fn new(engine: Engine<'p>) -> Self {
        let mut seen = Visited::default();
        seen.insert(&engine);
        DepthFirst {
            seen,
            engine,
            choices: Vec::new(),
            tried_finishing: false,
            ended: None,
            nodes: 0,
            backtracks: 0,
        }
    }

    /// The caller may look, and try things that it undoes again.
    pub fn engine(&mut self) -> &mut Engine<'p> {
        &mut self.engine
    }

    pub fn into_engine(self) -> Engine<'p> {
        self.engine
    }

    pub fn step(&mut self) -> Move {
        if let Some(ended) = &self.ended {
            return ended.clone();
        }
        if self.finishes() {
            return self.ended.insert(Move::Solved).clone();
        }
        let mark = self.engine.mark();
        match self.engine.try_next() {
            Some((action, Ok(()))) => {
                self.nodes += 1;
                self.tried_finishing = false;
                self.choices.push((mark, action.clone()));
                Move::Started(action)
            }
            Some((action, Err(refusal))) => Move::Refused(action, refusal),
            None => match self.engine.advance() {
                Ok(true) if self.seen.insert(&self.engine) => Move::Advanced,
                Ok(true) => self.retreat(DeadEnd::Repeated),
                Ok(false) => self.retreat(DeadEnd::Stuck),
                Err(refusal) => self.retreat(DeadEnd::Broken(refusal)),
            },
        }
    }

    /// Takes back the last action as if it had failed, also from a finished plan.
    pub fn backtrack(&mut self) -> Move {
        self.ended = None;
        self.retreat(DeadEnd::Rejected)
    }

    fn finishes(&mut self) -> bool {
        if self.engine.open_goals() > 0 {
            self.tried_finishing = false;
            return false;
        }
        if std::mem::replace(&mut self.tried_finishing, true) {
            return false;
        }
        let mark = self.engine.mark();
        self.engine.finish().inspect_err(|_| self.engine.undo_to(mark)).is_ok()
    }

    fn retreat(&mut self, dead_end: DeadEnd) -> Move {
        // A fault that shows as an action ends would otherwise be met again under every choice
        // made since it started. Jumping over those may miss plans, as greedy judging does anyway.
        if let DeadEnd::Broken(refusal) = &dead_end
            && let Some(culprit) = refusal.step
            && self.engine.program().mode == Mode::Greedy
        {
            let later = self.engine.step_count().saturating_sub(culprit + 1);
            self.choices.truncate(self.choices.len().saturating_sub(later).max(1));
        }
        let Some((mark, action)) = self.choices.pop() else {
            return self.ended.insert(Move::Exhausted(dead_end)).clone();
        };
        self.backtracks += 1;
        self.tried_finishing = true;
        self.engine.undo_to(mark);
        self.engine.exclude(action.clone());
        Move::Backtracked(action, dead_end)
    }
}
