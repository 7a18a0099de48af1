//! What is known of the ground actions met so far, and which actions can bring a thing about.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use talplan_engine::Tuple;
use talplan_source::Interrupt;
use talplan_tal::{Atom, Change, Effect, ObjectId, OperatorId};

use super::prices::{Price, Prices};
use super::travel::{Place, Travel};
use crate::ground::{Access, ActionId, Binding, Instance, Literal, Model, Var, instantiate};

/// How many instances of one operator a list of actions may hold.
const MOST_INSTANCES: usize = 4_000;

/// How many achievers of a literal are kept for each operator. The most familiar ones stay.
const MOST_ACHIEVERS: usize = 96;

/// The effort that one move may spend on new lists. Further ones have to wait for later moves.
const EFFORT_PER_MOVE: u64 = 100_000;

pub type Actions = Rc<[ActionId]>;

pub struct Traits {
    pub price: Price,
    /// The literals that it leaves true and did not itself need.
    pub makes: SmallVec<[Literal; 6]>,
    /// It is a hop or a refill: it only serves other actions, and is made anew where they need it.
    pub is_filler: bool,
    /// The places at which it needs travellers to be.
    pub stops: SmallVec<[Place; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Query {
    Changing(Var, bool),
    Hopping(Var, Var),
    Entering(usize),
}

pub struct Catalog<'n> {
    pub model: Model<'n>,
    pub prices: Prices,
    pub travel: Travel<'n>,
    /// Spent on finding and grounding actions, in the units of [`super::mend::Mender::work`].
    pub effort: u64,
    effort_limit: u64,
    interrupt: Interrupt,
    /// What the plan that it began with makes true.
    familiar: FxHashSet<Literal>,
    /// By action.
    traits: Vec<Traits>,
    /// By literal.
    achievers: Vec<Option<Actions>>,
    lists: FxHashMap<Query, Actions>,
}

impl<'n> Catalog<'n> {
    /// `model` holds the actions of a plan.
    pub fn new(model: Model<'n>, prices: Prices, interrupt: Interrupt) -> Catalog<'n> {
        let travel = Travel::new(&model, &prices);
        let (traits, achievers, lists) = Default::default();
        let actions = (0..model.action_count()).map(ActionId::new);
        let familiar = actions.flat_map(|action| model[action].sets()).collect();
        let (effort, effort_limit) = (0, u64::MAX);
        let mut catalog = Catalog {
            model,
            prices,
            travel,
            effort,
            effort_limit,
            interrupt,
            familiar,
            traits,
            achievers,
            lists,
        };
        for literal in catalog.model.goal.clone() {
            catalog.draw_map(literal.var());
        }
        catalog.describe_new_actions();
        catalog
    }

    pub fn begin_move(&mut self) {
        self.effort_limit = self.effort + EFFORT_PER_MOVE;
    }

    #[inline]
    pub fn traits(&self, action: ActionId) -> &Traits {
        &self.traits[action.index()]
    }

    /// The place that a literal says a traveller is at.
    #[inline]
    pub fn place(&self, literal: Literal) -> Option<Place> {
        self.travel.place(literal.var()).filter(|_| literal.truth())
    }

    pub fn action(&mut self, operator: OperatorId, args: &[ObjectId]) -> Option<ActionId> {
        let action = self.model.action(operator, args);
        self.describe_new_actions();
        action
    }

    /// The actions that are sure to make a literal true, other than by a hop.
    pub fn achievers(&mut self, literal: Literal) -> Actions {
        if let Some(Some(known)) = self.achievers.get(literal.index()) {
            return known.clone();
        }
        if self.is_spent() {
            return Actions::default();
        }
        let hops = self.travel.hops.clone();
        let mut actions = self.with_effect(literal.var(), MOST_ACHIEVERS, |operator, effect| {
            effect.change == Change::Make(literal.truth())
                && hops[operator.index()].is_none_or(|hop| *hop.to != effect.target)
        });
        actions.retain(|&action| self.traits(action).makes.contains(&literal));
        self.achievers.resize(2 * self.model.variables.len(), None);
        self.achievers[literal.index()].insert(actions.into()).clone()
    }

    /// The actions that may raise a number, or lower it.
    pub fn changers(&mut self, var: Var, up: bool) -> Actions {
        self.list(Query::Changing(var, up), |this| {
            this.with_effect(var, MOST_INSTANCES, |_, effect| match effect.change {
                Change::Produce(_) => up,
                Change::Consume(_) => !up,
                _ => true,
            })
        })
    }

    pub fn hops(&mut self, from: Var, to: Var) -> Actions {
        self.list(Query::Hopping(from, to), |this| {
            let (mut actions, narrative) = (Vec::new(), this.model.narrative);
            let objects = [from, to].map(|var| this.model.variables.args(var));
            for (operator, hop) in (0..).map(OperatorId).zip(this.travel.hops.clone()) {
                let Some(hop) = hop.filter(|hop| hop.to.fluent == this.model.variables.fluent(to))
                else {
                    continue;
                };
                let terms = hop.from.args.iter().chain(&hop.to.args);
                let pairs = terms.zip(objects.iter().flatten().copied());
                if let Some(binding) = this.model.unify(&narrative[operator], pairs) {
                    this.add_instances(operator, &binding, MOST_INSTANCES, &mut actions);
                }
            }
            actions
        })
    }

    /// The actions that put a traveller on its map, such as getting out of a truck.
    pub fn entries(&mut self, map: usize) -> Actions {
        self.list(Query::Entering(map), |this| {
            let nodes = this.travel.maps[map].nodes.clone();
            nodes.into_iter().flat_map(|var| this.achievers(var.is(true)).to_vec()).collect()
        })
    }

    /// The actions that lower the cost.
    pub fn gains(&mut self) -> Vec<ActionId> {
        let mut gains = Vec::new();
        for (var, weight) in self.prices.weights.clone() {
            gains.extend_from_slice(&self.changers(var, weight < 0.0));
        }
        gains.retain(|&action| self.traits(action).price.cost < 0.0);
        gains
    }

    fn list(&mut self, query: Query, find: impl FnOnce(&mut Self) -> Vec<ActionId>) -> Actions {
        if let Some(known) = self.lists.get(&query) {
            return known.clone();
        }
        if self.is_spent() {
            return Actions::default();
        }
        // A list is made whole once it is begun.
        let limit = std::mem::replace(&mut self.effort_limit, u64::MAX);
        let actions: Actions = find(self).into();
        self.effort_limit = limit;
        self.lists.insert(query, actions.clone());
        actions
    }

    fn with_effect(
        &mut self,
        var: Var,
        most: usize,
        wanted: impl Fn(OperatorId, &Effect) -> bool,
    ) -> Vec<ActionId> {
        let (fluent, args) = (self.model.variables.fluent(var), self.model.variables.args(var));
        let mut actions = Vec::new();
        for (id, operator) in (0..).map(OperatorId).zip(&self.model.narrative.operators) {
            let effects = operator.effects.iter().filter(|effect| effect.target.fluent == fluent);
            for effect in effects.filter(|effect| wanted(id, effect)) {
                let pairs = effect.target.args.iter().zip(args.iter().copied());
                if let Some(binding) = self.model.unify(operator, pairs) {
                    self.add_instances(id, &binding, most, &mut actions);
                }
            }
        }
        actions
    }

    fn add_instances(
        &mut self,
        operator: OperatorId,
        binding: &Binding,
        most: usize,
        actions: &mut Vec<ActionId>,
    ) {
        let mut instances = self.model.instances(operator, binding, MOST_INSTANCES);
        self.effort += 200 + 5 * instances.len() as u64 + 30 * instances.len().min(most) as u64;
        if instances.len() > most {
            let mut rng = fastrand::Rng::with_seed(self.effort);
            instances.sort_by_cached_key(|args| (self.strangeness(operator, args), rng.u32(..)));
            instances.truncate(most);
        }
        actions.extend(instances.iter().filter_map(|args| self.action(operator, args)));
    }

    /// How many of an action's conditions were never true in the plan.
    fn strangeness(&mut self, operator: OperatorId, args: &Tuple) -> usize {
        let Model { schemas, variables, .. } = &mut self.model;
        let literals = schemas[operator.index()].iter().flat_map(|schema| schema.literals());
        let is_strange = |&(atom, truth): &(&Atom, bool)| {
            let instance =
                instantiate(atom, args).and_then(|args| variables.instance(atom.fluent, &args));
            let Some(Instance::Changing(var)) = instance else { return false };
            !var.is(truth).holds(&variables.initial) && !self.familiar.contains(&var.is(truth))
        };
        literals.filter(is_strange).count()
    }

    fn is_spent(&self) -> bool {
        self.effort > self.effort_limit || self.interrupt.check().is_err()
    }

    fn draw_map(&mut self, var: Var) {
        if self.travel.place(var).is_none() && self.interrupt.check().is_ok() {
            self.travel.draw_map(&mut self.model, &self.prices, var);
        }
    }

    pub fn describe_new_actions(&mut self) {
        while self.traits.len() < self.model.action_count() {
            let traits = self.describe(ActionId::new(self.traits.len()));
            self.traits.push(traits);
        }
    }

    fn describe(&mut self, id: ActionId) -> Traits {
        let action = &self.model[id];
        let (operator, args, needs) = (action.operator, action.args.clone(), action.needs.clone());
        let mut makes = SmallVec::<[Literal; 6]>::new();
        for set in action.sets() {
            makes.retain(|earlier| earlier.var() != set.var());
            makes.extend((!needs.contains(&set)).then_some(set));
        }
        let only_numbers = makes.is_empty()
            && action
                .updates()
                .all(|update| matches!(update.access, Access::Shift | Access::Assign));
        for literal in needs.iter().chain(&makes) {
            self.draw_map(literal.var());
        }
        let price = self.prices.of(&mut self.model, operator, &args).unwrap_or_default();
        Traits {
            is_filler: price.cost >= 0.0
                && (only_numbers || self.travel.hops[operator.index()].is_some()),
            stops: needs.iter().filter_map(|&need| self.place(need)).collect(),
            price,
            makes,
        }
    }
}
