//! Internal to `talplan`, with no stable API: grounding and heuristic search.
//!
//! [`ground`] turns a narrative of PDDL's shape into a [`Task`], without its rules. [`portfolio`]
//! gives the searches for a plan, or for cheaper ones; [`Estimator`] lends their heuristic to a
//! search with states of its own. `docs/heuristic-search.md` says how they work and what they prove.

mod estimator;
mod ground;
mod lists;
mod relax;
mod search;
mod space;
mod task;
mod time;

pub use estimator::Estimator;
pub use ground::{Refusal, ground};
pub use search::{Config, Outcome, Search, portfolio};
pub use task::Task;
