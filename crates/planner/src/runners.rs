//! The depth-first and the ground searches, as runners in a race.

use rustc_hash::FxHashMap;
use talplan_engine::{Action, DepthFirst, Engine, Halt, Move};
use talplan_heuristic::{Outcome, Search};
use talplan_source::Interrupt;

use crate::race::{News, Runner, Tally};

/// What a unit of the engine's work is in the race's units.
pub const ENGINE_WORK: u64 = 3;

/// Depth-first search, which gives up when it wanders or has backtracked for too long.
pub struct Diver<'p> {
    search: DepthFirst<'p>,
    /// `None` lets the search go where it will.
    compass: Option<Compass>,
    /// The work that it may yet spend on turns in which it backtracks and gets no deeper.
    patience: u64,
    deepest: usize,
    solved: bool,
}

/// Tells a search that is led by its rules from one that is merely allowed to move. The second
/// kind starts the same actions over and over, or very many, with no goal coming closer.
struct Compass {
    /// By step of the plan.
    trail: Vec<Bearing>,
    last_start: FxHashMap<Action, usize>,
    longest_stretch: usize,
}

#[derive(Clone, Copy)]
struct Bearing {
    fewest_open: usize,
    /// The step that brought the open goals down to that number.
    since: usize,
    repeats: usize,
}

const MAX_REPEATS: usize = 24;

impl<'p> Diver<'p> {
    pub fn new(engine: Engine<'p>, patience: u64) -> Self {
        Diver {
            search: DepthFirst::new(engine),
            compass: None,
            patience,
            deepest: 0,
            solved: false,
        }
    }

    pub fn with_compass(mut self) -> Self {
        // Every object may have to be moved out of the way before the first goal can be reached.
        let longest_stretch = 100 + 4 * self.search.engine().program().narrative.objects.len();
        self.compass =
            Some(Compass { trail: Vec::new(), last_start: FxHashMap::default(), longest_stretch });
        self
    }
}

impl Runner for Diver<'_> {
    fn run(&mut self, work: u64) -> Option<News> {
        if std::mem::take(&mut self.solved) {
            self.search.backtrack();
        }
        let until = self.search.engine().work().saturating_add(work / ENGINE_WORK + 1);
        let (deepest, backtracks) = (self.deepest, self.search.backtracks);
        while self.search.engine().work() < until {
            let made = self.search.step();
            let engine = self.search.engine();
            if let Some(halt) = engine.halted() {
                return Some(News::Halted(halt));
            }
            self.deepest = self.deepest.max(engine.step_count());
            match made {
                Move::Solved => {
                    self.solved = true;
                    return Some(News::Plan(engine.plan()));
                }
                Move::Exhausted(_) => return Some(News::GaveUp),
                Move::Started(action)
                    if self.compass.as_mut().is_some_and(|it| it.is_lost(engine, &action)) =>
                {
                    return Some(News::GaveUp);
                }
                _ => {}
            }
        }
        if self.search.backtracks > backtracks && self.deepest == deepest {
            self.patience = self.patience.saturating_sub(work);
        }
        (self.patience == 0).then_some(News::GaveUp)
    }

    fn tally(&self) -> Tally {
        Tally { name: "depth-first", nodes: self.search.nodes, backtracks: self.search.backtracks }
    }
}

impl Compass {
    fn is_lost(&mut self, engine: &mut Engine, action: &Action) -> bool {
        let (step, open) = (engine.step_count() - 1, engine.open_goals());
        self.trail.truncate(step);
        let earlier = self.last_start.insert(action.clone(), step);
        let bearing = match self.trail.last() {
            Some(&last) if open >= last.fewest_open => {
                let repeated = earlier.is_some_and(|earlier| {
                    (last.since..step).contains(&earlier) && is_same_action(engine, earlier, step)
                });
                Bearing { repeats: last.repeats + usize::from(repeated), ..last }
            }
            _ => Bearing { fewest_open: open, since: step, repeats: 0 },
        };
        self.trail.push(bearing);
        bearing.repeats > MAX_REPEATS || step - bearing.since > self.longest_stretch
    }
}

/// The earlier step may have been taken back since, and another put in its place.
fn is_same_action(engine: &Engine, earlier: usize, later: usize) -> bool {
    let (earlier, later) = (engine.step(earlier), engine.step(later));
    (earlier.operator, earlier.args) == (later.operator, later.args)
}

/// A search of the ground task, which knows nothing of the rules.
pub struct Unruled<'t> {
    pub search: Box<dyn Search + Send + 't>,
    pub interrupt: Interrupt,
}

impl Runner for Unruled<'_> {
    fn run(&mut self, work: u64) -> Option<News> {
        match self.search.run(work, &self.interrupt) {
            Outcome::Plan(steps) => Some(News::Plan(steps)),
            Outcome::Unsolvable { goal } => Some(News::Unsolvable(goal)),
            Outcome::Exhausted | Outcome::Optimal => Some(News::GaveUp),
            Outcome::Paused => {
                self.interrupt.check().err().map(|why| News::Halted(Halt::Interrupted(why)))
            }
        }
    }

    fn tally(&self) -> Tally {
        Tally { name: self.search.name(), nodes: self.search.nodes(), backtracks: 0 }
    }
}
