//! The initial state as it is collected: each instance once, and no contradictions.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap};
use talplan_source::{Diagnostic, Span};

use crate::*;

pub struct InitialState {
    facts: Vec<Instances<()>>,
    /// `(not …)` in `:init` says nothing new, but may contradict a fact.
    denied: Vec<(PredicateId, Vec<ObjectId>, Span)>,
    values: Vec<Instances<f64>>,
    timed: Vec<TimedInitial>,
}

/// A table with an index on its arguments, and the place of each row.
struct Instances<V> {
    table: Table<V>,
    rows: HashTable<u32>,
    spans: Vec<Span>,
}

impl<V: Copy> Instances<V> {
    fn new(params: &[Variable]) -> Self {
        Instances { table: Table::new(params.len()), rows: HashTable::new(), spans: Vec::new() }
    }

    /// Adds a row, or gives the one that has these arguments already.
    #[inline]
    fn insert(&mut self, args: &[ObjectId], value: V, span: Span) -> Option<usize> {
        let args_of = |row: &u32| self.table.row(*row as usize).0;
        let hash = |args: &[ObjectId]| FxBuildHasher.hash_one(args);
        match self.rows.entry(hash(args), |row| args_of(row) == args, |row| hash(args_of(row))) {
            Entry::Occupied(entry) => return Some(*entry.get() as usize),
            Entry::Vacant(entry) => entry.insert(self.table.len() as u32),
        };
        self.table.push(args, value);
        self.spans.push(span);
        None
    }

    fn find(&self, args: &[ObjectId]) -> Option<Span> {
        let is_it = |row: &u32| self.table.row(*row as usize).0 == args;
        self.rows.find(FxBuildHasher.hash_one(args), is_it).map(|&row| self.spans[row as usize])
    }
}

impl InitialState {
    pub fn new(domain: &Domain) -> InitialState {
        InitialState {
            facts: domain.predicates.iter().map(|it| Instances::new(&it.params)).collect(),
            denied: Vec::new(),
            values: domain.functions.iter().map(|it| Instances::new(&it.params)).collect(),
            timed: Vec::new(),
        }
    }

    #[inline]
    pub fn affirm(&mut self, predicate: PredicateId, args: &[ObjectId], span: Span) {
        self.facts[predicate.index()].insert(args, (), span);
    }

    pub fn deny(&mut self, predicate: PredicateId, args: Vec<ObjectId>, span: Span) {
        self.denied.push((predicate, args, span));
    }

    #[inline]
    pub fn assign(
        &mut self,
        function: FunctionId,
        args: &[ObjectId],
        value: f64,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let values = &mut self.values[function.index()];
        match values.insert(args, value, span) {
            Some(row) if values.table.row(row).1 != value => {
                Err(contradiction("this function has two initial values", span, values.spans[row]))
            }
            _ => Ok(()),
        }
    }

    pub fn schedule(&mut self, timed: TimedInitial) {
        self.timed.push(timed);
    }

    /// Moves the state into a problem, and gives the contradictions that only the whole shows.
    pub fn finish(mut self, problem: &mut Problem) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for (predicate, args, span) in &self.denied {
            let affirmed = self.facts[predicate.index()].find(args);
            errors.extend(
                affirmed.map(|it| contradiction("this fact is both true and false", *span, it)),
            );
        }
        self.timed.sort_by(|first, second| first.time.total_cmp(&second.time));
        let mut seen = FxHashMap::default();
        for timed in &self.timed {
            let target = match timed.change {
                TimedChange::Literal(predicate, _) => Ok(predicate),
                TimedChange::Value(function, _) => Err(function),
            };
            match seen.insert((timed.time.to_bits(), target, &timed.args), timed) {
                None => problem.timed.push(timed.clone()),
                Some(other) if other.change == timed.change => {}
                Some(other) => errors.push(contradiction(
                    "two different changes at one time",
                    timed.span,
                    other.span,
                )),
            }
        }
        problem.facts = self.facts.into_iter().map(|it| it.table).collect();
        problem.values = self.values.into_iter().map(|it| it.table).collect();
        errors
    }
}

fn contradiction(message: &str, span: Span, other: Span) -> Diagnostic {
    Diagnostic::error(message).at(span).label(other, "it contradicts this")
}
