//! The conventions on names that the checker reads by and the printer writes by.

use crate::model::{Aggregate, Aspect};

pub const PRIMES: [char; 3] = ['\'', '’', '′'];

pub const ASPECTS: [(&str, Aspect); 8] = [
    ("$init", Aspect::Init),
    ("$consumed", Aspect::Consumed),
    ("$produced", Aspect::Produced),
    ("$borrowed", Aspect::Borrowed),
    ("$borrowed-nonex", Aspect::BorrowedNonex),
    ("$available", Aspect::Available),
    ("$minimum", Aspect::Minimum),
    ("$maximum", Aspect::Maximum),
];

pub const AGGREGATES: [(&str, Aggregate); 5] = [
    ("$sum", Aggregate::Sum),
    ("$min", Aggregate::Min),
    ("$max", Aggregate::Max),
    ("$argmin", Aggregate::ArgMin),
    ("$argmax", Aggregate::ArgMax),
];

/// The sort names of which `name` would be a variable, longest first: `a12'`, `a12`, `a1`, `a`.
pub fn stems(name: &str) -> impl Iterator<Item = &str> {
    let unprimed = name.trim_end_matches(PRIMES);
    let shortest = unprimed.trim_end_matches(|it: char| it.is_ascii_digit()).len();
    let longest = unprimed.len().min(shortest + 20);
    let primed = (unprimed.len() < name.len()).then_some(name);
    primed.into_iter().chain((shortest..=longest).rev().map(|length| &name[..length]))
}

/// Whether the name is `t` or `s`, with any digits and primes.
pub fn is_time_name(name: &str) -> bool {
    matches!(stems(name).last(), Some("t" | "s" | "T" | "S"))
}
