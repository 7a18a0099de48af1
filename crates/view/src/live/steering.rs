//! Moving the search on request, and saying in words what it did.

use std::time::{Duration, Instant};

use serde::Serialize;
use talplan_engine::{Action, Halt};
use talplan_explain::{action_text, dead_end_text};
use talplan_plan::rounded;
use talplan_planner::{DepthFirst, Move};

/// A request for many moves is cut short after this long, so that the page can pause.
const LONGEST_TURN: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Status {
    Searching,
    Solved,
    Exhausted,
}

pub(super) struct Steering<'p> {
    pub search: DepthFirst<'p>,
    pub status: Status,
    pub report: String,
}

impl<'p> Steering<'p> {
    pub fn new(search: DepthFirst<'p>) -> Steering<'p> {
        let report = "The search is waiting. Step tries the first action that the rules allow.";
        Steering { search, status: Status::Searching, report: report.to_owned() }
    }

    /// Makes up to `count` moves. Candidates that turn out inapplicable are passed over.
    pub fn step(&mut self, mut count: usize) {
        let began = Instant::now();
        while count > 0 && self.status == Status::Searching && began.elapsed() < LONGEST_TURN {
            let made = self.search.step();
            count -= usize::from(!matches!(made, Move::Refused(..)));
            self.note(&made);
        }
    }

    pub fn backtrack(&mut self) {
        if self.search.engine().step_count() > 0 {
            let made = self.search.backtrack();
            self.note(&made);
        }
    }

    fn note(&mut self, made: &Move) {
        let engine = self.search.engine();
        let narrative = engine.program().narrative;
        let now = rounded(engine.now() as f64 * narrative.clock.tick(), 0);
        let name = |action: &Action| action_text(narrative, action.operator, &action.args);
        (self.status, self.report) = match (engine.halted(), made) {
            (Some(Halt::TooDeep(define)), _) => {
                (Status::Exhausted, format!("Stopped: {} nests too deep.", narrative[define].name))
            }
            (Some(Halt::Unsupported(_, reason)), _) => {
                (Status::Exhausted, format!("The search has stopped: {reason}."))
            }
            (Some(Halt::Interrupted(_)), _) => (Status::Exhausted, "Interrupted.".to_owned()),
            (None, Move::Started(action)) => {
                (Status::Searching, format!("Started {} at {now}.", name(action)))
            }
            (None, Move::Refused(action, _)) => {
                (Status::Searching, format!("{} cannot start at {now}.", name(action)))
            }
            (None, Move::Advanced) => {
                (Status::Searching, format!("Nothing more can start, so time passes to {now}."))
            }
            (None, Move::Backtracked(action, why)) => (
                Status::Searching,
                format!("Took back {} at {now}: {}.", name(action), dead_end_text(narrative, why)),
            ),
            (None, Move::Solved) => {
                (Status::Solved, "Found a plan. Backtrack to look for another.".to_owned())
            }
            (None, Move::Exhausted(why)) => (
                Status::Exhausted,
                format!(
                    "No plan on this search: {}, with nothing to take back.",
                    dead_end_text(narrative, why)
                ),
            ),
        };
    }
}
