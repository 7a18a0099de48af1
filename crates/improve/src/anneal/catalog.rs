//! What is known of the ground actions met so far, and which actions can bring a thing about.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use talplan_tal::{Change, Effect, ObjectId, OperatorId};

use super::prices::{Price, Prices};
use super::travel::{Place, Travel};
use crate::ground::{Access, ActionId, Binding, Literal, Model, Var};

/// How many instances of one operator a list of actions may hold.
const MOST_INSTANCES: usize = 4_000;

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
    /// By action.
    traits: Vec<Traits>,
    /// By literal.
    achievers: Vec<Option<Actions>>,
    lists: FxHashMap<Query, Actions>,
}

impl<'n> Catalog<'n> {
    pub fn new(model: Model<'n>, prices: Prices) -> Catalog<'n> {
        let travel = Travel::new(&model, &prices);
        let (traits, achievers, lists) = Default::default();
        let mut catalog = Catalog { model, prices, travel, traits, achievers, lists };
        for literal in catalog.model.goal.clone() {
            catalog.travel.draw_map(&mut catalog.model, &catalog.prices, literal.var());
        }
        catalog.describe_new_actions();
        catalog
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
        let hops = self.travel.hops.clone();
        let mut actions = self.with_effect(literal.var(), |operator, effect| {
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
            this.with_effect(var, |_, effect| match effect.change {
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
                    this.add_instances(operator, &binding, &mut actions);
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
        let actions: Actions = find(self).into();
        self.lists.insert(query, actions.clone());
        actions
    }

    fn with_effect(
        &mut self,
        var: Var,
        wanted: impl Fn(OperatorId, &Effect) -> bool,
    ) -> Vec<ActionId> {
        let (fluent, args) = (self.model.variables.fluent(var), self.model.variables.args(var));
        let mut actions = Vec::new();
        for (id, operator) in (0..).map(OperatorId).zip(&self.model.narrative.operators) {
            let effects = operator.effects.iter().filter(|effect| effect.target.fluent == fluent);
            for effect in effects.filter(|effect| wanted(id, effect)) {
                let pairs = effect.target.args.iter().zip(args.iter().copied());
                if let Some(binding) = self.model.unify(operator, pairs) {
                    self.add_instances(id, &binding, &mut actions);
                }
            }
        }
        actions
    }

    fn add_instances(
        &mut self,
        operator: OperatorId,
        binding: &Binding,
        actions: &mut Vec<ActionId>,
    ) {
        let instances = self.model.instances(operator, binding, MOST_INSTANCES);
        actions.extend(instances.iter().filter_map(|args| self.action(operator, args)));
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
            if self.travel.place(literal.var()).is_none() {
                self.travel.draw_map(&mut self.model, &self.prices, literal.var());
            }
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
