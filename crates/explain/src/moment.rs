//! Points of a search, and taking an engine to one.

use talplan_engine::{Action, Engine, Mark, Refusal};
use talplan_tal::{Step, Tick};

/// The steps chosen so far, and the tick at which the next would start.
#[derive(Clone, Debug, Default)]
pub struct Moment {
    pub steps: Vec<Step>,
    pub tick: Tick,
}

/// Every plan prefix that a search has held. Each is a node, and node 0 is the empty one.
#[derive(Default)]
pub struct Tree {
    /// For each node after the first, its parent and its last step.
    branches: Vec<(usize, Step)>,
}

/// A [`Moment`], by its place in a [`Tree`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    pub node: usize,
    pub tick: Tick,
}

/// An engine that visits the points of a tree, redoing only the steps in which they differ.
pub struct Follower<'p> {
    pub engine: Engine<'p>,
    /// The nodes from the root to where the engine stands, each with the mark after its step.
    path: Vec<(usize, Mark)>,
}

impl Moment {
    /// Takes an engine from tick 0 to this moment, if it allows the way there.
    pub fn enter<'p>(&self, mut engine: Engine<'p>) -> Option<Engine<'p>> {
        self.steps.iter().try_for_each(|step| take(&mut engine, step))?;
        engine.advance_to(self.tick).ok().map(|()| engine)
    }
}

impl Tree {
    /// Returns the new node, which is greater than every other.
    pub fn grow(&mut self, parent: usize, step: Step) -> usize {
        self.branches.push((parent, step));
        self.branches.len()
    }

    pub fn parent(&self, node: usize) -> usize {
        self.branches[node - 1].0
    }

    pub fn moment(&self, Point { mut node, tick }: Point) -> Moment {
        let mut steps = Vec::new();
        while node > 0 {
            steps.push(self.branches[node - 1].1.clone());
            node = self.parent(node);
        }
        steps.reverse();
        Moment { steps, tick }
    }
}

impl<'p> Follower<'p> {
    pub fn new(engine: Engine<'p>) -> Follower<'p> {
        Follower { path: vec![(0, engine.mark())], engine }
    }

    /// False if the engine does not allow the way there.
    pub fn go_to(&mut self, tree: &Tree, point: Point) -> bool {
        let (mut node, mut ahead) = (point.node, Vec::new());
        let shared = loop {
            match self.path.binary_search_by_key(&node, |&(node, _)| node) {
                Ok(depth) => break depth,
                Err(_) => {
                    ahead.push(node);
                    node = tree.parent(node);
                }
            }
        };
        self.path.truncate(shared + 1);
        self.engine.undo_to(self.path[shared].1);
        for node in ahead.into_iter().rev() {
            if take(&mut self.engine, &tree.branches[node - 1].1).is_none() {
                return false;
            }
            self.path.push((node, self.engine.mark()));
        }
        self.engine.advance_to(point.tick).is_ok()
    }
}

fn take(engine: &mut Engine, step: &Step) -> Option<()> {
    engine.advance_to(step.start).ok()?;
    engine.start(step.operator, &step.args, Some(step.duration)).ok()
}

/// Why the action cannot start now, if it cannot. The engine is left as it was.
pub fn refusal_of(engine: &mut Engine, action: &Action) -> Option<Box<Refusal>> {
    let mark = engine.mark();
    let verdict = engine.start(action.operator, &action.args, None);
    engine.undo_to(mark);
    verdict.err()
}
