//! An open list: the least key first, and first in, first out among equals.

use std::collections::{BTreeMap, VecDeque};

pub(super) struct Queue<K, T> {
    /// No bucket is empty.
    buckets: BTreeMap<K, VecDeque<T>>,
}

impl<K, T> Default for Queue<K, T> {
    fn default() -> Self {
        Queue { buckets: BTreeMap::new() }
    }
}

impl<K: Ord + Copy, T> Queue<K, T> {
    pub fn is_empty(&self) -> bool {
        self.buckets.is_empty()
    }

    pub fn push(&mut self, key: K, item: T) {
        self.buckets.entry(key).or_default().push_back(item);
    }

    /// Puts an item ahead of its equals.
    pub fn push_front(&mut self, key: K, item: T) {
        self.buckets.entry(key).or_default().push_front(item);
    }

    pub fn pop(&mut self) -> Option<(K, T)> {
        let mut bucket = self.buckets.first_entry()?;
        let popped = (*bucket.key(), bucket.get_mut().pop_front()?);
        if bucket.get().is_empty() {
            bucket.remove();
        }
        Some(popped)
    }
}
