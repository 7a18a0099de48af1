//! Carries out as much of a relaxed plan as the real task allows, to leap to a distant state.
//!
//! Moves that take nothing from the rest of the plan go first. When none of the plan's moves is
//! applicable, a blocked one is refuelled, or swapped for another way to what it was chosen for.

use crate::relax::{Graph, PlannedMove, Relaxation};
use crate::space::{MoveId, Space};
use crate::task::{Fact, Reading};

/// One leap repeats a move this often at most.
const MOST_REPETITIONS: u32 = 1000;

pub(super) struct Lookahead<'t> {
    graph: &'t Graph,
    remaining: Vec<PlannedMove>,
    /// By literal's node, how many of the remaining moves need it, and the goal.
    demand: Vec<u32>,
}

impl<'t> Lookahead<'t> {
    pub fn new(space: &Space<'t>, graph: &'t Graph) -> Self {
        let mut lookahead = Lookahead {
            graph,
            remaining: Vec::new(),
            demand: vec![0; 2 * space.task.atom_count()],
        };
        space.task.goal_facts().for_each(|fact| lookahead.count(fact, 1));
        lookahead
    }

    fn count(&mut self, fact: Fact, change: i32) {
        if let Some(demand) = self.demand.get_mut(self.graph.node(fact) as usize) {
            *demand = demand.saturating_add_signed(change);
        }
    }

    fn count_needs(&mut self, space: &Space, id: MoveId, change: i32) {
        space.moves.needs[id.index()].iter().for_each(|&fact| self.count(fact, change));
    }

    /// Moves the space on, and tells by how many moves.
    pub fn leap(&mut self, space: &mut Space, relaxation: &Relaxation, longest: usize) -> usize {
        for &planned in relaxation.plan() {
            self.remaining.push(PlannedMove {
                repetitions: planned.repetitions.min(MOST_REPETITIONS),
                ..planned
            });
            self.count_needs(space, planned.id, 1);
        }
        let mut made = 0;
        while made < longest && !space.is_goal() {
            space.spend(3 * self.remaining.len() as u64);
            let count = match self.make_harmless_moves(space) {
                0 => usize::from(
                    self.make_any_move(space, relaxation)
                        || self.refuel(space)
                        || self.substitute(space),
                ),
                count => count,
            };
            if count == 0 {
                break;
            }
            made += count;
        }
        while let Some(planned) = self.remaining.pop() {
            self.count_needs(space, planned.id, -1);
        }
        made
    }

    /// Whether a move makes false something that holds, and that another move or the goal needs.
    fn is_harmful(&self, space: &Space, id: MoveId) -> bool {
        space.moves.results[id.index()].iter().any(|result| {
            let Some(lost) = result.negation() else { return false };
            let own = u32::from(space.moves.needs[id.index()].contains(&lost));
            holds(space, lost) && self.demand[self.graph.node(lost) as usize] > own
        })
    }

    /// Strikes one use of a move from the plan, and tells whether it was the last.
    fn strike(&mut self, space: &Space, position: usize) -> bool {
        self.remaining[position].repetitions -= 1;
        let is_done = self.remaining[position].repetitions == 0;
        if is_done {
            let planned = self.remaining.remove(position);
            self.count_needs(space, planned.id, -1);
        }
        is_done
    }

    fn make_harmless_moves(&mut self, space: &mut Space) -> usize {
        let (mut position, mut made) = (0, 0);
        while let Some(&PlannedMove { id, .. }) = self.remaining.get(position) {
            let is_made = space.is_ready(id) && !self.is_harmful(space, id) && step(space, id);
            made += usize::from(is_made);
            if !(is_made && self.strike(space, position)) {
                position += 1;
            }
        }
        made
    }

    fn make_any_move(&mut self, space: &mut Space, relaxation: &Relaxation) -> bool {
        let made = self.remaining.iter().position(|&PlannedMove { id, .. }| {
            if !space.is_ready(id) {
                return false;
            }
            let needs = space.moves.needs[id.index()].iter();
            needs
                .filter(|&&fact| relaxation.is_short_of(fact))
                .for_each(|&fact| self.top_up(space, fact));
            step(space, id)
        });
        made.map(|position| self.strike(space, position)).is_some()
    }

    /// Raises the gauge of an inequality if that can be done here, before moving on.
    fn top_up(&self, space: &mut Space, fact: Fact) {
        let reading = self.graph.reading(fact, &space.state().values);
        let refills = self.graph.refills(fact);
        space.spend(refills.len() as u64);
        let raises = |&&refill: &&MoveId| {
            space.is_ready(refill)
                && space
                    .peek(refill.into())
                    .is_some_and(|state| self.graph.reading(fact, &state.values) > reading)
        };
        if let Some(&refill) = refills.iter().find(raises) {
            space.step(refill.into());
        }
    }

    /// Makes a move that satisfies the one inequality for which a planned move waits.
    fn refuel(&mut self, space: &mut Space) -> bool {
        let (task, moves) = (space.task, space.moves);
        for position in 0..self.remaining.len() {
            let id = self.remaining[position].id;
            let mut unmet = moves.needs[id.index()].iter().filter(|&&fact| !holds(space, fact));
            let (Some(&fact), None) = (unmet.next(), unmet.next()) else { continue };
            for &refill in self.graph.refills(fact) {
                space.spend(1);
                let is_enough = space.is_ready(refill)
                    && space.peek(refill.into()).is_some_and(|state| {
                        task.logic.holds(fact, &state.values, Reading::default())
                    });
                if is_enough && space.step(refill.into()) {
                    step(space, id);
                    self.strike(space, position);
                    return true;
                }
            }
        }
        false
    }

    /// Makes the cheapest applicable move that achieves what the first move that has one was for.
    fn substitute(&mut self, space: &mut Space) -> bool {
        for position in 0..self.remaining.len() {
            let Some(purpose) = self.remaining[position].purpose else { continue };
            if self
                .graph
                .literal(purpose)
                .is_none_or(|literal| holds(space, literal) || self.demand[purpose as usize] == 0)
            {
                continue;
            }
            let achievers = self.graph.achievers(purpose);
            space.spend(achievers.len() as u64);
            let ready = achievers.iter().copied().filter(|&id| space.is_ready(id));
            let cheapest =
                ready.min_by(|&a, &b| self.graph.price(a).total_cmp(&self.graph.price(b)));
            if cheapest.is_some_and(|id| step(space, id)) {
                self.strike(space, position);
                return true;
            }
        }
        false
    }
}

fn holds(space: &Space, fact: Fact) -> bool {
    space.task.logic.holds(fact, &space.state().values, Reading::default())
}

/// Makes a move if it is applicable, and meets no goal that would have to be undone.
fn step(space: &mut Space, id: MoveId) -> bool {
    let goals = space.goal_counter();
    let before = goals.premature(&space.state().values);
    space.step_if(id.into(), |next| goals.premature(&next.values) <= before)
}
