//! The ground task, as plain data that any number of searches can share.

mod action;
mod ids;
mod logic;
mod numeric;
mod roles;

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use talplan_tal::{Clock, FluentId};

pub(crate) use action::*;
pub(crate) use ids::*;
pub(crate) use logic::*;
pub(crate) use numeric::*;
pub(crate) use roles::Role;

use crate::relax::Graph;
use crate::space::{Grain, Moves, Pairs};

/// A narrative's reachable and relevant actions, without its rules. Made by [`crate::ground`].
#[derive(Debug)]
pub struct Task {
    pub(crate) clock: Clock,
    pub(crate) logic: Logic,
    pub(crate) actions: Vec<Action>,
    pub(crate) initial: Values,
    /// Each conjunct, with the index of the narrative's conjunct that it comes from.
    pub(crate) goal: Vec<(Fact, Option<usize>)>,
    /// To be minimised.
    pub(crate) cost: Expr,
    /// By [`VariableId`]. `None` stands for all the instances of a fluent together.
    pub(crate) instances: Vec<Option<(FluentId, Args)>>,
    /// `None` for derived atoms and for those that the grounding made up.
    pub(crate) atom_variables: Vec<Option<VariableId>>,
    pub(crate) number_variables: Vec<VariableId>,
    /// For a variable, the timed changes that touch it, in order of time.
    pub(crate) timers: FxHashMap<VariableId, Vec<(ActionId, Access)>>,
    pub(crate) traits: Traits,
    /// Built when a search first asks for them, by [`Grain`].
    pub(crate) views: [OnceLock<(Moves, Graph)>; 3],
    pub(crate) pairs: OnceLock<Option<Pairs>>,
}

/// What a task as a whole needs of a search.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    /// No operator was left out, and no action for its length.
    pub complete: bool,
    /// The cost is the narrative's own, and no stand-in.
    pub knows_cost: bool,
    pub durative: bool,
    /// Some action is tied to the clock.
    pub timed: bool,
    pub conditional: bool,
    /// VAL's slack can turn a condition false, or change which effects fire.
    pub fragile: bool,
}

impl Task {
    /// How many ground actions a search chooses from.
    pub fn action_count(&self) -> usize {
        self.actions.len()
    }

    pub(crate) fn atom_count(&self) -> usize {
        self.atom_variables.len()
    }

    pub(crate) fn goal_facts(&self) -> impl Iterator<Item = Fact> {
        self.goal.iter().map(|&(fact, _)| fact)
    }

    pub(crate) fn action_ids(&self) -> impl Iterator<Item = ActionId> + use<> {
        (0..self.actions.len()).map(ActionId::new)
    }

    pub(crate) fn view(&self, grain: Grain) -> (&Moves, &Graph) {
        let (moves, graph) = self.views[grain as usize].get_or_init(|| {
            let moves = Moves::new(self, grain);
            let graph = Graph::new(self, &moves);
            (moves, graph)
        });
        (moves, graph)
    }

    /// For [`Grain::Whole`].
    pub(crate) fn pairs(&self) -> Option<&Pairs> {
        self.pairs.get_or_init(|| Pairs::new(self, self.view(Grain::Whole).0)).as_ref()
    }

    /// Touched by every action's end, where the makespan is wanted.
    pub(crate) fn makespan_variable(&self) -> VariableId {
        VariableId::new(self.instances.len())
    }

    /// Keeps all actions apart in a sequential plan.
    pub(crate) fn sequence_variable(&self) -> VariableId {
        VariableId::new(self.instances.len() + 1)
    }

    /// Keeps an action from overlapping itself.
    pub(crate) fn repeat_variable(&self, action: &Action) -> VariableId {
        VariableId::new(self.instances.len() + 2 + 2 * action.identity as usize)
    }

    /// Keeps in order the changes to an action's `ordered` variables.
    pub(crate) fn order_variable(&self, action: &Action) -> VariableId {
        VariableId(self.repeat_variable(action).0 + 1)
    }
}

impl std::ops::Index<ActionId> for Task {
    type Output = Action;

    #[inline]
    fn index(&self, action: ActionId) -> &Action {
        &self.actions[action.index()]
    }
}
