//! Best-first search on the engine: the rules prune, the heuristic chooses, preferences break ties.
//!
//! A node is a plan prefix, and the engine moves between nodes by undoing and redoing steps. Each
//! action starts at the earliest tick that allows it, so waiting is seldom a choice of its own. A
//! node is rated by its committed state; one that only reaches a known committed state with other
//! timing is put off until little else is left.

use rustc_hash::FxHashSet;
use talplan_engine::{Action, Engine, Mark, Visited};
use talplan_heuristic::{Estimator, Task};
use talplan_tal::{FluentId, ObjectId, Range, Step, Tick, Value};

use crate::frontier::{Frontier, Queue};
use crate::race::{News, Runner, Tally};
use crate::runners::ENGINE_WORK;
use crate::timing::start_when_possible;

pub struct Guided<'p> {
    engine: Engine<'p>,
    /// Without one, the estimate is the number of open goals.
    estimator: Option<Estimator<'p>>,
    nodes: Vec<Node>,
    /// The nodes from the root to where the engine stands, each with the mark after it.
    path: Vec<(usize, Mark)>,
    frontier: Frontier<(usize, Successor)>,
    seen: Visited,
    outcomes: FxHashSet<(u64, usize)>,
    best: u32,
    /// The work at which `best` last fell.
    progress_at: u64,
    /// It gives up after this much work without progress, and three times what came before.
    patience: u64,
}

struct Node {
    parent: usize,
    depth: usize,
    tick: Tick,
    /// `None` for waiting until `tick`.
    step: Option<Step>,
}

enum Successor {
    /// The node itself, which has yet to be rated.
    Itself,
    /// As many of these as can start, in this order.
    Starts(Vec<Action>),
    /// What depth-first search would do.
    Favourite,
    Wait,
    /// All successors, which have yet to be listed.
    Any,
}

impl<'p> Guided<'p> {
    pub fn new(engine: Engine<'p>, task: Option<&'p Task>, patience: u64, seed: u64) -> Self {
        let mut frontier = Frontier::new(seed);
        frontier.push(Queue::Preferred, 0, (0, Successor::Itself));
        Guided {
            nodes: vec![Node { parent: 0, depth: 0, tick: engine.now(), step: None }],
            path: vec![(0, engine.mark())],
            engine,
            estimator: task.map(Estimator::new),
            frontier,
            seen: Visited::default(),
            outcomes: FxHashSet::default(),
            best: u32::MAX,
            progress_at: 0,
            patience,
        }
    }

    fn work(&self) -> u64 {
        self.engine.work() * ENGINE_WORK + self.estimator.as_ref().map_or(0, Estimator::work)
    }

    /// Returns a plan if the successor leads to one.
    fn follow(&mut self, estimate: u32, node: usize, successor: Successor) -> Option<Vec<Step>> {
        self.go_to(node)?;
        match successor {
            Successor::Itself => return self.rate(estimate),
            Successor::Any => self.list_successors(estimate, node),
            Successor::Favourite => {
                let mut tries = std::iter::from_fn(|| self.engine.try_next());
                if tries.any(|(_, verdict)| verdict.is_ok()) {
                    self.add_node(Some(self.engine.step(self.engine.step_count() - 1)));
                }
            }
            Successor::Wait if matches!(self.engine.advance(), Ok(true)) => self.add_node(None),
            Successor::Wait => {}
            Successor::Starts(actions) => {
                for action in actions {
                    if start_when_possible(&mut self.engine, action.operator, &action.args, None) {
                        self.add_node(Some(self.engine.step(self.engine.step_count() - 1)));
                    }
                }
            }
        }
        let moved = self.here() != node;
        (moved && self.seen.insert(&self.engine)).then(|| self.rate(estimate))?
    }

    fn here(&self) -> usize {
        self.path.last().map_or(0, |&(node, _)| node)
    }

    fn add_node(&mut self, step: Option<Step>) {
        let node =
            Node { parent: self.here(), depth: self.path.len(), tick: self.engine.now(), step };
        self.path.push((self.nodes.len(), self.engine.mark()));
        self.nodes.push(node);
    }

    fn go_to(&mut self, mut node: usize) -> Option<()> {
        let mut ahead = Vec::new();
        while self.path.get(self.nodes[node].depth).is_none_or(|&(known, _)| known != node) {
            ahead.push(node);
            node = self.nodes[node].parent;
        }
        self.path.truncate(self.nodes[node].depth + 1);
        self.engine.undo_to(self.path.last()?.1);
        for node in ahead.into_iter().rev() {
            self.engine.advance_to(self.nodes[node].tick).ok()?;
            if let Some(step) = &self.nodes[node].step {
                self.engine.start(step.operator, &step.args, Some(step.duration)).ok()?;
            }
            self.path.push((node, self.engine.mark()));
        }
        Some(())
    }

    /// Queues the successors of the node at which the engine stands.
    fn rate(&mut self, inherited: u32) -> Option<Vec<Step>> {
        let (node, open) = (self.here(), self.engine.open_goals());
        let is_new = self.outcomes.insert((self.engine.committed_signature(), open));
        let engine = &mut self.engine;
        let distance = match &mut self.estimator {
            _ if !is_new => None,
            Some(estimator) => estimator.estimate(|fluent, args| committed(engine, fluent, args)),
            None => Some(0),
        };
        match distance {
            Some(distance) => self.queue_fresh(node, distance + open as u32),
            // An action that is still running may yet let another one in.
            None if self.engine.is_idle() && is_new => {}
            None => self.frontier.push(Queue::Postponed, inherited, (node, Successor::Any)),
        }
        (open == 0 && self.engine.finish().is_ok()).then(|| self.engine.plan())
    }

    fn queue_fresh(&mut self, node: usize, estimate: u32) {
        if estimate < self.best {
            (self.best, self.progress_at) = (estimate, self.work());
            self.frontier.boost();
        }
        let helpful = self.estimator.iter().flat_map(Estimator::preferred);
        let mut helpful: Vec<_> =
            helpful.map(|&(operator, args)| Action { operator, args: args.into() }).collect();
        let has_preferences = self.engine.program().narrative.has_preferences();
        if has_preferences {
            self.sort_by_preference(&mut helpful);
        }
        if helpful.len() > 1 {
            self.frontier.push(
                Queue::Preferred,
                estimate,
                (node, Successor::Starts(helpful.clone())),
            );
        }
        for action in helpful {
            self.frontier.push(Queue::Preferred, estimate, (node, Successor::Starts(vec![action])));
        }
        if has_preferences {
            self.frontier.push(Queue::Preferred, estimate, (node, Successor::Favourite));
        }
        self.frontier.push(Queue::Regular, estimate, (node, Successor::Any));
    }

    /// By priority, and each operator's actions among themselves by its preferences.
    fn sort_by_preference(&mut self, actions: &mut [Action]) {
        let narrative = self.engine.program().narrative;
        actions.sort_by_key(|action| std::cmp::Reverse(narrative[action.operator].priority));
        let mut ranked = actions.to_vec();
        ranked.sort_by_cached_key(|action| (action.operator, self.engine.rank(action)));
        let mut places: Vec<_> = (0..actions.len()).collect();
        places.sort_by_key(|&place| actions[place].operator);
        places.into_iter().zip(ranked).for_each(|(place, action)| actions[place] = action);
    }

    /// The actions that can start now or at a later tick, earliest and most preferred first.
    fn list_successors(&mut self, estimate: u32, node: usize) {
        let mut listed = FxHashSet::default();
        loop {
            for action in self.engine.candidates() {
                if listed.insert(action.clone()) {
                    self.frontier.push(
                        Queue::Regular,
                        estimate,
                        (node, Successor::Starts(vec![action])),
                    );
                }
            }
            if !matches!(self.engine.advance(), Ok(true)) || self.engine.halted().is_some() {
                break;
            }
        }
        self.frontier.push(Queue::Postponed, estimate, (node, Successor::Wait));
    }
}

/// A fluent's committed value. A sketch asks whether an object-valued one has its last argument.
fn committed(engine: &mut Engine, fluent: FluentId, args: &[ObjectId]) -> Option<Value> {
    match (engine.program().narrative[fluent].range, args) {
        (Range::Object(_), [args @ .., value]) => {
            Some(Value::Bool(engine.committed_value(fluent, args)? == Value::Object(*value)))
        }
        _ => engine.committed_value(fluent, args),
    }
}

impl Runner for Guided<'_> {
    fn run(&mut self, work: u64) -> Option<News> {
        let until = self.work().saturating_add(work);
        while self.work() < until {
            let Some((estimate, (node, successor))) = self.frontier.pop() else {
                return Some(News::GaveUp);
            };
            let plan = self.follow(estimate, node, successor);
            if let Some(news) = self.engine.halted().map(News::Halted).or(plan.map(News::Plan)) {
                return Some(news);
            }
        }
        let stalled = self.work() - self.progress_at > self.patience.max(3 * self.progress_at);
        stalled.then_some(News::GaveUp)
    }

    fn tally(&self) -> Tally {
        Tally { name: "best-first", nodes: self.nodes.len() as u64, backtracks: 0 }
    }
}
