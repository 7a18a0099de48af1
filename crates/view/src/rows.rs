//! The rows of the Gantt chart: one for each agent, and one for each operator that has none.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::kinds::Kinds;
use crate::picture::Picture;
use crate::scene::{Action, ObjectIndex, Row};

/// A step is in the row of every agent that it names. Agents that do nothing have no row.
pub(crate) fn rows(actions: &[Action], picture: &Picture) -> Vec<Row> {
    let mut by_agent: BTreeMap<ObjectIndex, Vec<usize>> = BTreeMap::new();
    let mut by_operator: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (step, action) in actions.iter().enumerate() {
        let own: BTreeSet<_> =
            action.objects.iter().filter(|&&it| picture.objects[it].agent).collect();
        if own.is_empty() {
            by_operator.entry(&action.operator).or_default().push(step);
        }
        for &agent in own {
            by_agent.entry(agent).or_default().push(step);
        }
    }
    let agent_row = |(agent, steps): (ObjectIndex, _)| Row {
        label: picture.objects[agent].name.clone(),
        object: Some(agent),
        steps,
    };
    let operator_row =
        |(name, steps): (&str, _)| Row { label: name.to_owned(), object: None, steps };
    by_agent.into_iter().map(agent_row).chain(by_operator.into_iter().map(operator_row)).collect()
}

/// Kinds of object that between them take part in every step, chosen greedily. A step that names
/// several objects of a kind does not count for it.
pub(crate) fn guess_agents(
    actions: &[Action],
    picture: &Picture,
    kinds: &Kinds,
) -> BTreeSet<ObjectIndex> {
    let habits = Habits::new(picture);
    let names_one = |action: &Action, kind: usize| {
        action.objects.iter().filter(|&&object| kinds.of(object) == kind).count() == 1
    };
    let mut uncovered: Vec<&Action> = actions.iter().collect();
    let mut agents = BTreeSet::new();
    loop {
        let merit = |kind: usize| {
            let steps = uncovered.iter().filter(|action| names_one(action, kind)).count();
            let few = Reverse(kinds.members(kind).count());
            (!habits.is_cargo(kind), habits.moves(kind), steps, few, Reverse(kind))
        };
        let candidates = (0..kinds.names.len()).filter(|&kind| !habits.is_scenery(kind)).map(merit);
        let best = candidates.filter(|&(_, _, steps, ..)| steps > 0).max();
        let Some((.., Reverse(kind))) = best else { return agents };
        agents.extend(kinds.members(kind).map(|member| member.index()));
        uncovered.retain(|action| !action.objects.iter().any(|it| agents.contains(it)));
    }
}

/// What the picture shows of each kind of object.
struct Habits {
    /// Pairs of a guest's kind and its host's.
    nestings: BTreeSet<(usize, usize)>,
    moving: BTreeSet<usize>,
    /// Stacked, or joined by roads.
    passive: BTreeSet<usize>,
}

impl Habits {
    fn new(picture: &Picture) -> Habits {
        let kind = |object: ObjectIndex| picture.objects[object].kind;
        let links = picture.stays.iter().map(|stay| stay.link);
        let stacked = picture.stays.iter().filter(|stay| stay.stacked).map(|stay| &stay.link);
        let roads = picture.roads.iter().flat_map(|network| &network.links);
        Habits {
            nestings: links
                .clone()
                .filter_map(|it| kind(it.subject).zip(kind(it.target)))
                .collect(),
            moving: links
                .filter(|link| link.from > 0.0)
                .filter_map(|it| kind(it.subject))
                .collect(),
            passive: stacked
                .chain(roads)
                .flat_map(|it| [it.subject, it.target])
                .filter_map(kind)
                .collect(),
        }
    }

    fn moves(&self, kind: usize) -> bool {
        self.moving.contains(&kind)
    }

    /// It is found in hosts of several kinds, so something else does the work.
    fn is_cargo(&self, kind: usize) -> bool {
        self.nestings.iter().filter(|(guest, _)| *guest == kind).count() > 1
    }

    /// A fixed host of several kinds is a place; a fixed host of one may be a hand.
    fn is_scenery(&self, kind: usize) -> bool {
        let guests = self.nestings.iter().filter(|(_, host)| *host == kind).count();
        self.passive.contains(&kind) || (guests > 1 && !self.moves(kind))
    }
}
