//! The relaxed task, in which nothing is ever deleted, and the estimates drawn from it.
//!
//! Whatever some sequence of moves can make true, the relaxation reaches. So a state from which it
//! cannot reach the goal is a dead end.

mod deadline;
mod explore;
mod gauge;
mod graph;
mod ledger;
mod plan;
mod weighting;

pub(crate) use graph::Graph;
pub(crate) use plan::{Estimate, PlannedMove, Relaxation};
pub(crate) use weighting::Weighting;
