//! From relations to what is drawn: objects, their stays, roads and arrows.

use std::collections::{BTreeMap, BTreeSet};

use talplan_tal::{ObjectId, ViewRole};

use crate::history::History;
use crate::itinerary::{Movers, itinerary};
use crate::kinds::Kinds;
use crate::relation::Relation;
use crate::scene::{FOREVER, Link, Network, Object, ObjectIndex, Stay};

/// The box for objects that have a place at some times, while they have none.
const ELSEWHERE: &str = "elsewhere";

pub(crate) struct Picture {
    pub objects: Vec<Object>,
    pub stays: Vec<Stay>,
    pub roads: Vec<Network>,
    pub arrows: Vec<Network>,
}

impl Picture {
    pub fn new(history: &History, kinds: &Kinds, relations: &[Relation]) -> Picture {
        let object = |(index, object): (usize, &talplan_tal::Object)| Object {
            name: object.name.to_string(),
            kind: Some(kinds.of(index)),
            drawn: false,
            agent: false,
        };
        let objects = history.narrative.objects.iter().enumerate().map(object).collect();
        let mut picture = Picture { objects, stays: vec![], roads: vec![], arrows: vec![] };
        let with_role = |role| relations.iter().filter(move |relation| relation.role == role);
        let hidden: BTreeSet<_> = with_role(ViewRole::Hide).flat_map(|it| it.column(0)).collect();
        let movers = Movers::new(&history.replay.actions);

        // A stack beats a container, and an earlier statement a later one.
        let placing = with_role(ViewRole::On).chain(with_role(ViewRole::Inside));
        picture.add_stays(placing, &hidden, &movers);
        for relation in with_role(ViewRole::Edge) {
            let links = picture.links(relation, &hidden);
            picture.roads.push(Network { name: relation.name.clone(), links });
        }
        for relation in with_role(ViewRole::Arrow) {
            let mut links = picture.links(relation, &hidden);
            for own in links.chunk_by_mut(|a, b| a.subject == b.subject) {
                movers.ease(own.iter_mut());
            }
            picture.arrows.push(Network { name: relation.name.clone(), links });
        }
        picture.roads.retain(|network| !network.links.is_empty());
        if picture.objects.iter().any(|object| object.drawn) {
            picture.add_unvisited_places(kinds, &hidden);
        } else {
            picture.group_by_kind(kinds, &hidden);
        }
        picture
    }

    fn add_stays<'a>(
        &mut self,
        relations: impl Iterator<Item = &'a Relation>,
        hidden: &BTreeSet<ObjectId>,
        movers: &Movers,
    ) {
        let mut claims: BTreeMap<ObjectIndex, Vec<(usize, Stay)>> = BTreeMap::new();
        for (rank, relation) in relations.enumerate() {
            let stacked = relation.role == ViewRole::On;
            for link in self.links(relation, hidden) {
                claims.entry(link.subject).or_default().push((rank, Stay { link, stacked }));
            }
        }
        for claims in claims.into_values() {
            let stays = itinerary(claims, movers, || self.labelled_box(ELSEWHERE));
            self.stays.extend(stays);
        }
    }

    /// The relation's links, whose ends are drawn from now on. A tuple of one object links it to a
    /// box with the relation's name.
    fn links(&mut self, relation: &Relation, hidden: &BTreeSet<ObjectId>) -> Vec<Link> {
        let mut links = Vec::new();
        for (objects, intervals) in &relation.tuples {
            if objects.iter().any(|it| hidden.contains(it)) || objects.get(1) == objects.first() {
                continue;
            }
            let subject = objects[0].index();
            let target =
                objects.get(1).map_or_else(|| self.labelled_box(&relation.name), |it| it.index());
            self.objects[subject].drawn = true;
            self.objects[target].drawn = true;
            links.extend(intervals.iter().map(|&(from, to)| Link { subject, target, from, to }));
        }
        links.sort_by(|a, b| a.subject.cmp(&b.subject).then(a.from.total_cmp(&b.from)));
        links
    }

    fn labelled_box(&mut self, name: &str) -> ObjectIndex {
        let mut boxes =
            self.objects.iter().enumerate().rev().take_while(|(_, it)| it.kind.is_none());
        boxes.find(|(_, it)| it.name == name).map(|(index, _)| index).unwrap_or_else(|| {
            self.objects.push(Object {
                name: name.to_owned(),
                kind: None,
                drawn: true,
                agent: false,
            });
            self.objects.len() - 1
        })
    }

    /// A city that nobody visits is still a city. Where there are roads, those say what is a place.
    fn add_unvisited_places(&mut self, kinds: &Kinds, hidden: &BTreeSet<ObjectId>) {
        let kind_of = |object: ObjectIndex| self.objects[object].kind;
        let on_roads = self.roads.iter().flat_map(|network| &network.links);
        let excluded: BTreeSet<_> = (self.stays.iter().map(|stay| &stay.link).chain(on_roads))
            .map(|link| kind_of(link.subject))
            .collect();
        let drawn = self.objects.iter().filter(|it| it.drawn && !excluded.contains(&it.kind));
        let places: BTreeSet<usize> = drawn.filter_map(|object| object.kind).collect();
        for place in places.into_iter().flat_map(|kind| kinds.members(kind)) {
            self.objects[place.index()].drawn = !hidden.contains(&place);
        }
    }

    /// With nothing else to show, objects still light up as they act and as their goals are met.
    fn group_by_kind(&mut self, kinds: &Kinds, hidden: &BTreeSet<ObjectId>) {
        for (kind, name) in kinds.names.iter().enumerate() {
            let rows = kinds.members(kind).map(|member| (vec![member], (0.0, FOREVER)));
            let links = self.links(&Relation::new(name, ViewRole::Inside, rows), hidden);
            self.stays.extend(links.into_iter().map(|link| Stay { link, stacked: false }));
        }
    }
}
