//! One object's way through a plan: in exactly one place at a time, or on its way between two.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::scene::{Action, FOREVER, Link, ObjectIndex, Stay};

/// Finds the action that moves an object.
pub(crate) struct Movers<'a> {
    all: &'a [Action],
    by_object: BTreeMap<ObjectIndex, Vec<&'a Action>>,
}

/// Happenings at time 0 are shown a little later, and times have been rounded.
const SLACK: f64 = 1e-6;

impl<'a> Movers<'a> {
    pub fn new(actions: &'a [Action]) -> Movers<'a> {
        let mut by_object: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for action in actions {
            for &object in &action.objects {
                by_object.entry(object).or_default().push(action);
            }
        }
        Movers { all: actions, by_object }
    }

    /// An action that passes the test, and if possible one that names the object.
    fn find(&self, object: ObjectIndex, test: impl Fn(&Action) -> bool) -> Option<&'a Action> {
        let own = self.by_object.get(&object).into_iter().flatten().copied();
        own.chain(self.all).find(|action| test(action))
    }

    /// Whether one action lasts from the object's leaving one place to its reaching the next.
    fn carries(&self, object: ObjectIndex, from: f64, to: f64) -> bool {
        let covers = |it: &Action| it.start <= from + SLACK && to <= it.end + SLACK;
        let exactly = |it: &Action| from <= it.start + SLACK && it.end <= to + SLACK;
        self.find(object, |it| covers(it) && (it.objects.contains(&object) || exactly(it)))
            .is_some()
    }

    /// Spreads each jump from one link to the next over the action that causes it.
    pub fn ease<'l>(&self, links: impl Iterator<Item = &'l mut Link>) {
        let mut links = links.peekable();
        while let (Some(before), Some(after)) = (links.next(), links.peek_mut()) {
            if before.to != after.from {
                continue;
            }
            let is_now = |time: f64| (time - after.from).abs() <= SLACK;
            let names_target = |action: &Action| action.objects.contains(&after.target);
            let causes = |action: &Action| is_now(action.start) || is_now(action.end);
            let cause = (self.find(before.subject, |it| is_now(it.end) && names_target(it)))
                .or_else(|| self.find(before.subject, |it| causes(it) && names_target(it)))
                .or_else(|| self.find(before.subject, |it| is_now(it.end)));
            match cause {
                Some(action) if is_now(action.end) => before.to = action.start.max(before.from),
                Some(action) => after.from = action.end.min(after.to),
                None => {}
            }
        }
    }
}

/// The stays of one object, from time 0 on, given the places that relations of each rank claim for
/// it. It is `elsewhere` while it has no place and no action is carrying it to one.
pub(crate) fn itinerary(
    claims: Vec<(usize, Stay)>,
    movers: &Movers,
    mut elsewhere: impl FnMut() -> ObjectIndex,
) -> Vec<Stay> {
    let subject = claims[0].1.link.subject;
    let mut away =
        |from, to| Stay { link: Link { subject, target: elsewhere(), from, to }, stacked: false };
    let mut stays: Vec<Stay> = Vec::new();
    let mut reached = 0.0;
    for stay in strongest(claims) {
        let from = stay.link.from;
        if reached < from && (stays.is_empty() || !movers.carries(subject, reached, from)) {
            stays.push(away(reached, from));
        }
        reached = stay.link.to;
        stays.push(stay);
    }
    if reached < FOREVER {
        stays.push(away(reached, FOREVER));
    }
    movers.ease(stays.iter_mut().map(|stay| &mut stay.link));
    stays
}

/// At each time, the claim of the lowest rank, and among those the newest.
fn strongest(mut claims: Vec<(usize, Stay)>) -> Vec<Stay> {
    claims.sort_by(|(_, a), (_, b)| a.link.from.total_cmp(&b.link.from));
    let mut times: Vec<f64> =
        claims.iter().flat_map(|(_, it)| [it.link.from, it.link.to]).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();

    let mut waiting = claims.iter().enumerate().peekable();
    let mut open = Vec::new();
    let mut stays: Vec<Stay> = Vec::new();
    for piece in times.windows(2) {
        let (from, to) = (piece[0], piece[1]);
        open.extend(std::iter::from_fn(|| waiting.next_if(|(_, (_, it))| it.link.from <= from)));
        open.retain(|(_, (_, claim))| claim.link.to > from);
        let best = open.iter().min_by_key(|(age, (rank, _))| (rank, Reverse(age)));
        let Some(&(_, &(_, Stay { link, stacked }))) = best else { continue };
        match stays.last_mut() {
            Some(last)
                if (last.link.to, last.link.target, last.stacked)
                    == (from, link.target, stacked) =>
            {
                last.link.to = to;
            }
            _ => stays.push(Stay { link: Link { from, to, ..link }, stacked }),
        }
    }
    stays
}
