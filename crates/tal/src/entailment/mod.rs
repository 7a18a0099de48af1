//! What `goal(φ)` means.
//!
//! Negation is pushed inwards, with `->` and `<->` written out, and then:
//!
//! | `φ` | `goal(φ)` holds when |
//! |---|---|
//! | a literal | [`Entailment::entails`] says so |
//! | `&`, `forall` | it holds of every part |
//! | `\|`, `exists` | it holds of some part, or [`Entailment::covers`] the parts that are literals |
//! | a comparison, negated or not | [`Entailment::value`] fixes each fluent in it, and it is true |
//! | a call | [`Entailment::entails_call`], or it holds of the body without needing itself |
//!
//! The parts of a disjunction include those of the disjunctions directly inside it. These rules
//! find less than logical entailment does. They find more only where overlapping actions break an
//! invariant that whole actions keep.

mod expand;
mod invariant;

use std::collections::hash_map::Entry;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::model::*;
use expand::{Claim, Clause, Subject};
use invariant::Exclusions;
pub use invariant::Part as InvariantPart;

type Args = SmallVec<[ObjectId; 4]>;
type Table = FxHashMap<Args, Value>;

/// What holds in every goal state of one narrative. Each query takes constant time.
#[derive(Debug)]
pub struct Entailment<'n> {
    narrative: &'n Narrative,
    changing: Vec<bool>,
    stated: Vec<Facts>,
    /// For each fluent, [`Entailment::facts`] by arguments.
    tables: Vec<OnceLock<Table>>,
    calls: FxHashMap<(DefineId, Args), bool>,
    clauses: Vec<Clause>,
    /// The clauses whose first branch makes a claim about this instance.
    clauses_by_subject: FxHashMap<(Subject, Args), Vec<usize>>,
    exclusions: OnceLock<Exclusions>,
}

/// A boolean fluent, its arguments, and whether it is to be true.
pub type GroundLiteral<'a> = (FluentId, &'a [ObjectId], bool);

impl<'n> Entailment<'n> {
    pub fn new(narrative: &'n Narrative) -> Self {
        let mut changing = vec![false; narrative.fluents.len()];
        let effects = narrative.operators.iter().flat_map(|operator| &operator.effects);
        effects.for_each(|effect| changing[effect.target.fluent.index()] = true);
        narrative.timed.iter().for_each(|change| changing[change.fluent.index()] = true);

        let mut entailment = Entailment {
            narrative,
            changing,
            stated: vec![Facts::default(); narrative.fluents.len()],
            tables: vec![OnceLock::new(); narrative.fluents.len()],
            calls: FxHashMap::default(),
            clauses: Vec::new(),
            clauses_by_subject: FxHashMap::default(),
            exclusions: OnceLock::new(),
        };
        let (claims, clauses) = expand::goal(&entailment);
        entailment.record(claims);
        entailment.index(clauses);
        entailment
    }

    fn record(&mut self, claims: Vec<Claim>) {
        let mut tables: FxHashMap<FluentId, Table> = FxHashMap::default();
        for Claim { subject, args, value } in claims {
            match subject {
                Subject::Fluent(fluent) => {
                    if let Entry::Vacant(entry) = tables.entry(fluent).or_default().entry(args) {
                        self.stated[fluent.index()].push(entry.key(), value);
                        entry.insert(value);
                    }
                }
                Subject::Define(define) => {
                    self.calls.insert((define, args), value == Value::Bool(true));
                }
            }
        }
        for (fluent, table) in tables {
            self.tables[fluent.index()] = table.into();
        }
    }

    fn index(&mut self, clauses: Vec<Clause>) {
        for (number, clause) in clauses.iter().enumerate() {
            for claim in clause.first().into_iter().flatten() {
                let key = (claim.subject, claim.args.clone());
                self.clauses_by_subject.entry(key).or_default().push(number);
            }
        }
        self.clauses = clauses;
    }

    /// Whether no effect and no timed change names this fluent.
    pub fn is_static(&self, fluent: FluentId) -> bool {
        !self.changing[fluent.index()]
    }

    /// The instances whose value the goal fixes, false ones included, in the goal's order. For a
    /// fluent that never changes, its initial facts. Every entailed positive literal is here.
    pub fn facts(&self, fluent: FluentId) -> &Facts {
        if self.is_static(fluent) {
            &self.narrative[fluent].initial
        } else {
            &self.stated[fluent.index()]
        }
    }

    /// The value that [`Entailment::facts`] lists for an instance.
    pub fn value(&self, fluent: FluentId, args: &[ObjectId]) -> Option<Value> {
        let by_args =
            || self.facts(fluent).iter().map(|(args, value)| (args.into(), value)).collect();
        self.tables[fluent.index()].get_or_init(by_args).get(args).copied()
    }

    /// Whether a boolean fluent has this truth in every goal state: the goal says so, or it never
    /// changes, or (for `false`) the goal wants another atom that cannot hold together with it.
    pub fn entails(&self, fluent: FluentId, args: &[ObjectId], truth: bool) -> bool {
        match self.value(fluent, args) {
            Some(value) => value == Value::Bool(truth),
            None if truth => false,
            None if self.is_static(fluent) => true,
            None => {
                let mut sorted = self.narrative[fluent].params.iter().zip(args);
                self.exclusions.get_or_init(|| Exclusions::new(self)).rule_out(fluent, args)
                    || sorted.any(|(&sort, &object)| !self.narrative[sort].contains(object))
            }
        }
    }

    /// Whether the goal itself states this truth of a boolean `#define`.
    pub fn entails_call(&self, define: DefineId, args: &[ObjectId], truth: bool) -> bool {
        self.calls.get(&(define, args.into())) == Some(&truth)
    }

    /// Whether [`Entailment::covers`] can ever be true.
    pub fn has_clauses(&self) -> bool {
        !self.clauses.is_empty()
    }

    /// Whether the goal has a disjunction each of whose branches states one of these literals.
    pub fn covers(&self, literals: &[GroundLiteral]) -> bool {
        let offered = |claim: &Claim| {
            literals.iter().any(|&(fluent, args, truth)| {
                claim.subject == Subject::Fluent(fluent)
                    && claim.args[..] == *args
                    && claim.value == Value::Bool(truth)
            })
        };
        let clauses_of = |&(fluent, args, _): &GroundLiteral| {
            self.clauses_by_subject.get(&(Subject::Fluent(fluent), args.into()))
        };
        let mut candidates = literals.iter().filter_map(clauses_of).flatten();
        candidates
            .any(|&clause| self.clauses[clause].iter().all(|branch| branch.iter().any(offered)))
    }
}
