//! Internal to `talplan`, with no stable API: what the rules did, and why there is no plan.
//!
//! The engine says *whether* an action is refused, so an explanation agrees with the planner. The
//! plain evaluator says *why*, since it works on formulas as they were written. The planner's own
//! search keeps no records for this: an [`Inquiry`] runs a bounded search of its own.

mod achievers;
mod audit;
mod blame;
mod budget;
mod census;
mod furthest;
mod inquiry;
mod leads;
mod moment;
mod obstacle;
mod refusals;
mod report;
mod rules;
mod scopes;
mod search;
mod text;
mod wants;
mod why_not;
mod words;

pub use inquiry::{Failure, Inquiry, Settings};
pub use refusals::{Refusals, RuleRefusals};
pub use report::*;
pub use rules::{rule_behind, without_rules};
pub use why_not::Question;
pub use words::{action_text, dead_end_text};
