//! Travel: the actions that only move something from one value of a fluent to another.
//!
//! A vehicle's place, the direction of a telescope and a fuel level all change that way. Such
//! *hops* need no searching, since the cheapest way between two values can be looked up. So the
//! annealer chooses the other actions, and the hops between them are filled in.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use talplan_engine::Tuple;
use talplan_tal::{Atom, Change, FluentId, ObjectId, OperatorId, Term, VarId};

use super::prices::{Price, Prices};
use crate::ground::{
    Binding, Instance, Model, Schema, Var, instantiate, is_free_choice, objects_of,
};

/// How many hops of one operator a map may hold.
const MOST_HOPS: usize = 250_000;

/// What a tick on the road weighs in the choice of a route, against a tick of makespan.
pub const ROAD_SHARE: f32 = 0.6;

/// The fact that a hop deletes, and the one that it adds.
#[derive(Clone, Copy)]
pub struct Hop<'n> {
    pub from: &'n Atom,
    pub to: &'n Atom,
}

/// A fact as a node of a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub map: usize,
    pub node: usize,
}

/// The places of one traveller, and the cheapest hop between each two that have one.
#[derive(Default)]
pub struct Map {
    pub nodes: Vec<Var>,
    pub outgoing: Vec<Vec<(u32, Price)>>,
    incoming: Vec<Vec<(u32, Price)>>,
    /// By destination, then by origin. Empty until it is asked for.
    journeys: Vec<Vec<Price>>,
    last_seen: usize,
}

pub struct Travel<'n> {
    /// By operator.
    pub hops: Vec<Option<Hop<'n>>>,
    pub maps: Vec<Map>,
    per_tick: f32,
    /// The travellers whose maps have been drawn.
    drawn: FxHashSet<(FluentId, Tuple)>,
    /// By variable.
    places: Vec<Option<Place>>,
}

impl<'n> Travel<'n> {
    pub fn new(model: &Model<'n>, prices: &Prices) -> Travel<'n> {
        let options: Vec<Vec<Hop>> = model
            .schemas
            .iter()
            .map(|it| it.as_ref().and_then(exchanges).unwrap_or_default())
            .collect();
        // A flight changes a place and a fuel level. The level has hops of its own.
        let has_own = |hop: &&Hop| {
            options.iter().any(|it| matches!(it[..], [only] if only.to.fluent == hop.to.fluent))
        };
        let mut hops: Vec<Option<Hop>> = Vec::new();
        for own in &options {
            let agrees = |hop: &Hop| {
                let mut others = hops.iter().flatten().filter(|it| it.to.fluent == hop.to.fluent);
                others.all(|other| other.traveller().eq(hop.traveller()))
            };
            hops.push(own.iter().min_by_key(has_own).copied().filter(agrees));
        }
        let per_tick = ROAD_SHARE * prices.per_tick;
        Travel { hops, maps: Vec::new(), per_tick, drawn: Default::default(), places: Vec::new() }
    }

    /// `None` also until [`Travel::draw_map`] has seen the variable.
    #[inline]
    pub fn place(&self, var: Var) -> Option<Place> {
        self.places.get(var.index()).copied().flatten()
    }

    /// Where the traveller is, if it is anywhere on its map.
    #[inline]
    pub fn position(&mut self, map: usize, values: &[f64]) -> Option<usize> {
        let Map { nodes, last_seen, .. } = &mut self.maps[map];
        if values[nodes[*last_seen].index()] != 1.0 {
            *last_seen = nodes.iter().position(|var| values[var.index()] == 1.0)?;
        }
        Some(*last_seen)
    }

    /// Spares [`Travel::position`] a search.
    pub fn note_arrival(&mut self, place: Place) {
        self.maps[place.map].last_seen = place.node;
    }

    /// The cheapest way, if the hops' other conditions are met.
    #[inline]
    pub fn journey(&mut self, from: usize, to: Place) -> Price {
        let map = &mut self.maps[to.map];
        if map.journeys[to.node].is_empty() {
            map.journeys[to.node] = map.journeys_to(to.node, self.per_tick);
        }
        map.journeys[to.node][from]
    }

    /// Draws the map on which a variable may lie, unless that has been done.
    pub fn draw_map(&mut self, model: &mut Model<'n>, prices: &Prices, var: Var) {
        let (fluent, args) = (model.variables.fluent(var), model.variables.args(var));
        let hops =
            (0..).map(OperatorId).zip(&self.hops).filter_map(|(id, hop)| Some((id, (*hop)?)));
        let hops: Vec<_> = hops.filter(|(_, hop)| hop.to.fluent == fluent).collect();
        let Some((_, first)) = hops.first() else { return };
        if !self.drawn.insert((fluent, first.traveller().map(|at| args[at]).collect())) {
            return;
        }
        let (mut map, mut edges) = (Map::default(), FxHashMap::default());
        for (operator, hop) in hops {
            let own = hop.traveller().map(|at| (&hop.to.args[at], args[at]));
            let Some(mut binding) = model.unify(&model.narrative[operator], own) else { continue };
            hop.settle_free_choices(model, operator, &mut binding);
            for args in model.instances(operator, &binding, MOST_HOPS) {
                let (Some([from, to]), Some(price)) =
                    (hop.ends(model, &args), prices.of(model, operator, &args))
                else {
                    continue;
                };
                let price = Price { cost: price.cost.max(prices.surcharge), ..price };
                let known =
                    edges.entry([from, to].map(|var| self.node(&mut map, var))).or_insert(price);
                if price.at(self.per_tick) < known.at(self.per_tick) {
                    *known = price;
                }
            }
        }
        for ([from, to], price) in edges {
            map.outgoing[from].push((to as u32, price));
            map.incoming[to].push((from as u32, price));
        }
        self.maps.extend((!map.nodes.is_empty()).then_some(map));
    }

    fn node(&mut self, map: &mut Map, var: Var) -> usize {
        self.places.resize(self.places.len().max(var.index() + 1), None);
        let place = self.places[var.index()].get_or_insert_with(|| {
            map.nodes.push(var);
            for lists in [&mut map.outgoing, &mut map.incoming] {
                lists.push(Vec::new());
            }
            map.journeys.push(Vec::new());
            Place { map: self.maps.len(), node: map.nodes.len() - 1 }
        });
        place.node
    }
}

impl Map {
    /// Dijkstra's algorithm, backwards. The bits of a positive float order as it does.
    #[cold]
    fn journeys_to(&self, destination: usize, per_tick: f32) -> Vec<Price> {
        let mut journeys = vec![Price::UNREACHABLE; self.nodes.len()];
        journeys[destination] = Price::default();
        let mut open = BinaryHeap::from([Reverse((0, destination as u32))]);
        while let Some(Reverse((bits, node))) = open.pop() {
            let rest = journeys[node as usize];
            if bits > rest.at(per_tick).to_bits() {
                continue;
            }
            for &(from, hop) in &self.incoming[node as usize] {
                let (journey, known) = (hop + rest, &mut journeys[from as usize]);
                if journey.at(per_tick) < known.at(per_tick) {
                    *known = journey;
                    open.push(Reverse((journey.at(per_tick).to_bits(), from)));
                }
            }
        }
        journeys
    }
}

impl Hop<'_> {
    /// The positions of the arguments that stay the same.
    fn traveller(&self) -> impl Iterator<Item = usize> {
        (0..self.to.args.len()).filter(|&at| self.from.args[at] == self.to.args[at])
    }

    /// Any one driver shows that there is a road.
    fn settle_free_choices(&self, model: &Model, operator: OperatorId, binding: &mut Binding) {
        let Some(schema) = &model.schemas[operator.index()] else { return };
        for (at, object) in binding.iter_mut().enumerate().filter(|(_, object)| object.is_none()) {
            let term = Term::Var(VarId::new(at));
            if !self.from.args.contains(&term)
                && !self.to.args.contains(&term)
                && is_free_choice(model.narrative, schema, at)
            {
                *object = objects_of(model.narrative, schema.operator, at).first().copied();
            }
        }
    }

    /// `None` if the hop goes nowhere.
    fn ends(&self, model: &mut Model, args: &[ObjectId]) -> Option<[Var; 2]> {
        let mut var =
            |atom: &Atom| match model.variables.instance(atom.fluent, &instantiate(atom, args)?)? {
                Instance::Changing(var) => Some(var),
                Instance::Constant(_) => None,
            };
        Some([var(self.from)?, var(self.to)?]).filter(|[from, to]| from != to)
    }
}

/// The facts that an operator trades for others of the same fluent, if it deletes no others.
fn exchanges<'n>(schema: &Schema<'n>) -> Option<Vec<Hop<'n>>> {
    let made = |truth| {
        let effects = schema.effects.iter().map(|&(_, effect)| effect);
        let plain = effects.filter(|effect| effect.when.is_none() && effect.forall.is_empty());
        plain
            .filter(move |effect| effect.change == Change::Make(truth))
            .map(|effect| &effect.target)
    };
    let lost = made(false).filter(|from| made(true).all(|added| added != *from));
    lost.map(|from| {
        schema.literals().find(|&literal| literal == (from, true))?;
        let to =
            made(true).find(|to| to.fluent == from.fluent && made(false).all(|it| it != *to))?;
        Some(Hop { from, to })
    })
    .collect()
}
