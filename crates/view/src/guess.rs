//! A picture for a domain that has no `#view`, from the shape of its relations.
//!
//! A relation that operators both make and unmake, and that gives an object one partner at a time,
//! says where that object is. Static relations then fix parts to their owners, group places, and
//! join places by roads. Where two relations would place one object at one time, the first stands.

use std::collections::{BTreeMap, BTreeSet};

use talplan_tal::{Change, FluentId, ObjectId, Range, ViewRole};

use crate::history::{History, merged};
use crate::kinds::Kinds;
use crate::relation::Relation;
use crate::scene::Interval;

const MOST_NETWORKS: usize = 4;
/// Wider fluents are not searched for a pair of arguments to draw.
const WIDEST: usize = 4;

pub(crate) fn guess(history: &History, kinds: &Kinds) -> Vec<Relation> {
    let mut guess = Guess { history, kinds, relations: Vec::new(), placed: BTreeMap::new() };
    guess.add_whereabouts();
    guess.add_boxes();
    guess.add_roads();
    guess.add_fixtures();
    guess.relations
}

struct Guess<'a> {
    history: &'a History<'a>,
    kinds: &'a Kinds,
    relations: Vec<Relation>,
    /// When the relations so far give each object a place.
    placed: BTreeMap<ObjectId, Vec<Interval>>,
}

impl Guess<'_> {
    /// Relations that hold from the start come first, then those that continue them, as
    /// `in(package, truck)` continues `at(package, place)`.
    fn add_whereabouts(&mut self) {
        let movable = self.history.fluents().filter(|&id| self.comes_and_goes(id));
        let mut candidates: Vec<(FluentId, Relation)> = movable
            .flat_map(|id| self.pairs(id).into_iter().map(move |pair| (id, pair)))
            .filter(|(_, pair)| self.is_single_valued(pair, 0))
            .collect();
        loop {
            let merits = candidates.iter().enumerate().rev();
            let merits = merits.filter_map(|(at, (_, pair))| Some((at, self.merit(pair)?)));
            let Some((best, _)) = merits.max_by_key(|&(_, merit)| merit) else { return };
            let (fluent, mut relation) = candidates.remove(best);
            candidates.retain(|&(other, _)| other != fluent);
            if self.is_stack(&relation) {
                relation.role = ViewRole::On;
            }
            self.accept(relation);
        }
    }

    /// `None` if the relation cannot say where its subjects are.
    fn merit(&self, relation: &Relation) -> Option<(bool, usize)> {
        let subjects = relation.intervals_by(0);
        let continues = subjects.keys().all(|subject| self.placed.contains_key(subject));
        let at_first = subjects.values().filter(|intervals| intervals[0].0 == 0.0).count();
        let hosts_own_host = relation.column(1).any(|target| self.holds_any(&subjects, target));
        let fits = !self.clashes(&subjects) && !hosts_own_host && (continues || at_first > 0);
        (!subjects.is_empty() && (fits || self.is_stack(relation))).then_some((continues, at_first))
    }

    /// Whether `guest` is already placed in one of `hosts`, while they have no place themselves.
    fn holds_any(&self, hosts: &BTreeMap<ObjectId, Vec<Interval>>, guest: ObjectId) -> bool {
        self.relations.iter().any(|relation| {
            let own = relation.tuples.range(vec![guest]..).map(|(objects, _)| objects);
            own.take_while(|objects| objects[0] == guest)
                .any(|objects| objects.get(1).is_some_and(|host| hosts.contains_key(host)))
        })
    }

    /// One to one, with objects of one kind on both sides.
    fn is_stack(&self, relation: &Relation) -> bool {
        let above = self.kinds_in(relation, 0);
        !above.is_disjoint(&self.kinds_in(relation, 1)) && self.is_single_valued(relation, 1)
    }

    /// A unary fluent that holds of placed objects only while they have no other place.
    fn add_boxes(&mut self) {
        for id in self.history.fluents() {
            if self.width(id) != 1 || !self.comes_and_goes(id) {
                continue;
            }
            let name = self.history.narrative[id].name.as_str();
            let relation = Relation::new(name, ViewRole::Inside, self.history.rows(id));
            let subjects = relation.intervals_by(0);
            let placed_kinds: BTreeSet<_> = self.placed.keys().map(|&it| self.kind(it)).collect();
            let of_placed = self.kinds_in(&relation, 0).is_subset(&placed_kinds);
            if !subjects.is_empty() && of_placed && !self.clashes(&subjects) {
                self.accept(relation);
            }
        }
    }

    /// Relations between places, with true facts before tables of numbers.
    fn add_roads(&mut self) {
        let places = self.place_kinds();
        let is_place = |kind: usize| places.contains(&kind) || self.relations.is_empty();
        let between_places = |pair: &Relation| {
            let inner =
                pair.tuples.keys().filter(|ends| ends.iter().all(|&end| is_place(self.kind(end))));
            2 * inner.count() >= pair.tuples.len().max(1)
                && !is_complete(pair)
                && !self.kinds_in(pair, 0).is_disjoint(&self.kinds_in(pair, 1))
        };
        let unused = |id: &FluentId| {
            !self.relations.iter().any(|it| self.history.narrative[*id].name.is(&it.name))
        };
        let (facts, numbers): (Vec<_>, Vec<_>) = (self.history.fluents().filter(unused))
            .partition(|&id| self.history.narrative[id].range == Range::Boolean);
        let networks = |fluents: Vec<FluentId>| -> Vec<Relation> {
            let found =
                fluents.into_iter().map(|id| self.pairs(id).into_iter().find(between_places));
            found.flatten().take(MOST_NETWORKS).collect()
        };
        let mut roads = networks(facts);
        if roads.is_empty() {
            roads = networks(numbers);
        }
        let as_roads = |relation| Relation { role: ViewRole::Edge, ..relation };
        self.relations.extend(roads.into_iter().map(as_roads));
    }

    /// Static relations that put every object of a kind into something that is drawn, or every
    /// place into a group of places.
    fn add_fixtures(&mut self) {
        let places = self.place_kinds();
        let drawn = self.relations.iter().flat_map(|it| it.tuples.keys().flatten());
        let drawn: BTreeSet<usize> = drawn.map(|&object| self.kind(object)).collect();
        for id in self.history.fluents() {
            let numeric =
                matches!(self.history.narrative[id].range, Range::Real | Range::Bounded(_));
            if !self.history.is_static(id) || self.width(id) != 2 || numeric {
                continue;
            }
            let fits = |pair: &Relation| {
                let (parts, owners) = (self.kinds_in(pair, 0), self.kinds_in(pair, 1));
                let members = parts.iter().flat_map(|&kind| self.kinds.members(kind));
                let total = members.count() == pair.tuples.len() && self.is_single_valued(pair, 0);
                let attaches = parts.is_disjoint(&drawn) && owners.is_subset(&drawn);
                let groups = parts.is_subset(&places) && owners.is_disjoint(&drawn);
                let free = pair.column(0).all(|part| !self.placed.contains_key(&part));
                !parts.is_empty() && total && free && (attaches || groups)
            };
            if let Some(relation) = self.pairs(id).into_iter().find(fits) {
                self.accept(relation);
            }
        }
    }

    fn accept(&mut self, relation: Relation) {
        for (subject, intervals) in relation.intervals_by(0) {
            let known = self.placed.entry(subject).or_default();
            *known = merged([std::mem::take(known), intervals].concat());
        }
        self.relations.push(relation);
    }

    fn clashes(&self, subjects: &BTreeMap<ObjectId, Vec<Interval>>) -> bool {
        subjects.iter().any(|(subject, intervals)| {
            let known = self.placed.get(subject).map_or(&[][..], Vec::as_slice);
            intervals.iter().any(|new| known.iter().any(|old| self.overlap(*old, *new)))
        })
    }

    /// Whether no object in this position has two partners at once.
    fn is_single_valued(&self, relation: &Relation, position: usize) -> bool {
        let apart = |all: &Vec<Interval>| all.windows(2).all(|two| !self.overlap(two[0], two[1]));
        relation.intervals_by(position).values().all(apart)
    }

    /// What an invalid plan does once it has failed says nothing about the domain.
    fn overlap(&self, a: Interval, b: Interval) -> bool {
        let (from, to) = (a.0.max(b.0), a.1.min(b.1));
        let failure = self.history.replay.failure.as_ref();
        from < to && failure.is_none_or(|failure| from <= failure.time)
    }

    /// The kinds of the objects that hold others and have no place themselves.
    fn place_kinds(&self) -> BTreeSet<usize> {
        let inside = self.relations.iter().filter(|relation| relation.role == ViewRole::Inside);
        let hosts = inside.flat_map(|relation| relation.column(1));
        hosts.filter(|host| !self.placed.contains_key(host)).map(|host| self.kind(host)).collect()
    }

    /// The fluent as a relation between each ordered pair of its positions.
    fn pairs(&self, id: FluentId) -> Vec<Relation> {
        let width = self.width(id);
        if width > WIDEST {
            return Vec::new();
        }
        let (name, rows) = (self.history.narrative[id].name.as_str(), self.history.rows(id));
        let positions = (0..width).flat_map(|a| (0..width).map(move |b| (a, b)));
        let project = |(a, b): (usize, usize)| {
            let rows = rows.iter().map(|(objects, during)| (vec![objects[a], objects[b]], *during));
            Relation::new(name, ViewRole::Inside, rows)
        };
        // Where operators give one argument a new partner, it is that one that moves.
        let backwards = |a, b| self.keeps(id, b) && !self.keeps(id, a);
        positions.filter(|&(a, b)| a != b && !backwards(a, b)).map(project).collect()
    }

    /// Whether some operator swaps one instance of the fluent for another with this argument.
    fn keeps(&self, id: FluentId, position: usize) -> bool {
        self.history.narrative.operators.iter().any(|operator| {
            let made = |truth| {
                let effects =
                    operator.effects.iter().filter(move |it| it.change == Change::Make(truth));
                effects.filter(|it| it.target.fluent == id).map(|it| &it.target.args)
            };
            made(false)
                .any(|old| made(true).any(|new| old != new && old[position] == new[position]))
        })
    }

    fn width(&self, id: FluentId) -> usize {
        let fluent = &self.history.narrative[id];
        fluent.params.len() + usize::from(matches!(fluent.range, Range::Object(_)))
    }

    fn comes_and_goes(&self, id: FluentId) -> bool {
        let narrative = self.history.narrative;
        let effects = narrative.operators.iter().flat_map(|operator| &operator.effects);
        let mut changes = effects.filter(|effect| effect.target.fluent == id).map(|it| &it.change);
        match narrative[id].range {
            Range::Object(_) => changes.next().is_some(),
            _ => [true, false].map(Change::Make).iter().all(|it| changes.clone().any(|c| c == it)),
        }
    }

    fn kind(&self, object: ObjectId) -> usize {
        self.kinds.of(object.index())
    }

    fn kinds_in(&self, relation: &Relation, position: usize) -> BTreeSet<usize> {
        relation.column(position).map(|object| self.kind(object)).collect()
    }
}

/// A relation between all of several places, such as their distances, makes no map.
fn is_complete(relation: &Relation) -> bool {
    let places = relation.tuples.keys().flatten().collect::<BTreeSet<_>>().len();
    let pairs = relation.tuples.keys().filter(|ends| ends[0] != ends[1]);
    let joined: BTreeSet<_> =
        pairs.map(|ends| (ends[0].min(ends[1]), ends[0].max(ends[1]))).collect();
    places > 3 && 2 * joined.len() == places * (places - 1)
}
