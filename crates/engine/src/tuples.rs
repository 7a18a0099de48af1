//! Numbers tuples of objects, so that everything else can keep its data in plain vectors.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use talplan_tal::ObjectId;

/// Stands for the value of an object-valued expression that has none. It is in no sort.
pub const NO_OBJECT: ObjectId = ObjectId(u32::MAX);

pub type Tuple = SmallVec<[ObjectId; 6]>;

/// An array with a place for every possible tuple is used up to this size.
const DENSE_LIMIT: usize = 1 << 20;

/// The position of each object among a sort's members.
#[derive(Clone, Debug)]
pub struct Ranks {
    by_object: Arc<[u32]>,
    members: usize,
}

impl Ranks {
    pub fn new(members: &[ObjectId]) -> Ranks {
        let mut by_object = vec![u32::MAX; members.last().map_or(0, |last| last.index() + 1)];
        for (rank, member) in members.iter().enumerate() {
            by_object[member.index()] = rank as u32;
        }
        Ranks { by_object: by_object.into(), members: members.len() }
    }

    #[inline]
    pub fn of(&self, object: ObjectId) -> Option<usize> {
        self.by_object.get(object.index()).filter(|&&rank| rank != u32::MAX).map(|&r| r as usize)
    }

    #[inline]
    pub fn contains(&self, object: ObjectId) -> bool {
        self.of(object).is_some()
    }
}

/// Gives the tuples of some sorts consecutive row numbers, in order of first mention.
#[derive(Clone, Debug)]
pub struct TupleMap {
    sorts: Vec<Ranks>,
    tuples: Vec<ObjectId>,
    len: usize,
    rows: Rows,
}

#[derive(Clone, Debug)]
enum Rows {
    /// Row + 1, or 0. Zeroed memory costs nothing until it is touched.
    Dense(Vec<u32>),
    Hashed(HashTable<u32>),
}

impl TupleMap {
    /// A map that will hold at least `expected` tuples.
    pub fn new(sorts: Vec<Ranks>, expected: usize) -> TupleMap {
        let size = sorts.iter().fold(1usize, |size, sort| size.saturating_mul(sort.members));
        let rows = if size <= DENSE_LIMIT.max(expected.saturating_mul(8)) {
            Rows::Dense(vec![0; size])
        } else {
            Rows::Hashed(HashTable::with_capacity(expected))
        };
        TupleMap { tuples: Vec::with_capacity(expected * sorts.len()), sorts, len: 0, rows }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn tuple(&self, row: usize) -> &[ObjectId] {
        &self.tuples[row * self.sorts.len()..][..self.sorts.len()]
    }

    #[inline(always)]
    pub fn find(&self, tuple: &[ObjectId]) -> Option<usize> {
        match &self.rows {
            Rows::Dense(rows) => (rows[place(&self.sorts, tuple)?] as usize).checked_sub(1),
            Rows::Hashed(rows) => self.find_hashed(rows, tuple),
        }
    }

    #[inline(never)]
    fn find_hashed(&self, rows: &HashTable<u32>, tuple: &[ObjectId]) -> Option<usize> {
        let is_it = |&row: &u32| self.tuple(row as usize).iter().eq(tuple);
        rows.find(FxBuildHasher.hash_one(tuple), is_it).map(|&row| row as usize)
    }

    /// The tuple's row, which is the old `len()` if it is new. `None` outside the sorts.
    #[inline(always)]
    pub fn intern(&mut self, tuple: &[ObjectId]) -> Option<usize> {
        self.find(tuple).or_else(|| self.insert(tuple))
    }

    #[inline(never)]
    fn insert(&mut self, tuple: &[ObjectId]) -> Option<usize> {
        let place = place(&self.sorts, tuple)?;
        let row = self.len;
        self.len += 1;
        self.tuples.extend(tuple.iter().copied());
        match &mut self.rows {
            Rows::Dense(rows) => rows[place] = row as u32 + 1,
            Rows::Hashed(rows) => {
                let (tuples, arity) = (&self.tuples, tuple.len());
                let hash =
                    |&row: &u32| FxBuildHasher.hash_one(&tuples[row as usize * arity..][..arity]);
                rows.insert_unique(hash(&(row as u32)), row as u32, hash);
            }
        }
        Some(row)
    }
}

/// Where a dense array keeps the tuple. For other maps only `None` means anything.
#[inline(always)]
fn place(sorts: &[Ranks], tuple: &[ObjectId]) -> Option<usize> {
    match (sorts, tuple) {
        ([sort], [object]) => sort.of(*object),
        ([first, second], [a, b]) => Some(first.of(*a)? * second.members + second.of(*b)?),
        _ => sorts.iter().zip(tuple).try_fold(0usize, |place, (sort, &object)| {
            Some(place.wrapping_mul(sort.members).wrapping_add(sort.of(object)?))
        }),
    }
}

/// The parts of `tuple` at `positions`.
pub fn project(tuple: &[ObjectId], positions: &[usize]) -> Tuple {
    positions.iter().map(|&position| tuple[position]).collect()
}
