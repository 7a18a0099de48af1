//! What a `#view` statement, or a guess at one, comes to: tuples of objects, and when each holds.

use std::collections::BTreeMap;

use talplan_tal::{ObjectId, ViewRole};

use crate::history::merged;
use crate::scene::Interval;

#[derive(Clone, Debug)]
pub(crate) struct Relation {
    pub name: String,
    pub role: ViewRole,
    pub tuples: BTreeMap<Vec<ObjectId>, Vec<Interval>>,
}

impl Relation {
    pub fn new(
        name: &str,
        role: ViewRole,
        rows: impl IntoIterator<Item = (Vec<ObjectId>, Interval)>,
    ) -> Relation {
        let mut tuples: BTreeMap<_, Vec<Interval>> = BTreeMap::new();
        for (objects, during) in rows {
            tuples.entry(objects).or_default().push(during);
        }
        for intervals in tuples.values_mut() {
            *intervals = merged(std::mem::take(intervals));
        }
        Relation { name: name.to_owned(), role, tuples }
    }

    /// The objects in one position of the tuples, with repeats.
    pub fn column(&self, position: usize) -> impl Iterator<Item = ObjectId> {
        self.tuples.keys().filter_map(move |objects| objects.get(position).copied())
    }

    /// For each object in one position, the intervals of its tuples, in order of start.
    pub fn intervals_by(&self, position: usize) -> BTreeMap<ObjectId, Vec<Interval>> {
        let mut by_object: BTreeMap<_, Vec<Interval>> = BTreeMap::new();
        for (objects, intervals) in &self.tuples {
            by_object.entry(objects[position]).or_default().extend(intervals);
        }
        for intervals in by_object.values_mut() {
            intervals.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        by_object
    }
}
