//! A temporal planner for PDDL2.1 that takes control rules in Temporal Action Logic (TAL).
//!
//! A [`Loader`] names the files and the rules, and gives a [`Task`]. A task can be planned for, or
//! printed as TAL. Every [`Plan`] has passed an independent validator.
//!
//! ```
//! use std::time::Duration;
//! use talplan::{Loader, Options};
//!
//! let task = Loader::new("pddl/warehouse/domain.pddl")
//!     .problem("pddl/warehouse/small.pddl")
//!     .rules("pddl/warehouse/rules.tal")
//!     .load()?;
//! let plan = task.plan(&Options::new().time_limit(Duration::from_secs(10)))?;
//! for step in plan.steps() {
//!     println!("at {}: {} {}", step.time, step.action, step.args.join(" "));
//! }
//! assert!(plan.steps().any(|step| step.action == "pick"));
//! # Ok::<(), talplan::Error>(())
//! ```
//!
//! Nothing here prints, exits or panics on bad input: an [`Error`] says what kind of thing went
//! wrong, and where. The work runs on a thread of its own, so the caller's stack may be small.

#![warn(missing_docs)]

mod diagnostic;
mod error;
mod input;
#[doc(hidden)]
pub mod internals;
mod limits;
mod loader;
mod options;
mod packs;
mod plan;
mod search;
mod statistics;
mod task;
mod validation;
mod worker;

pub use diagnostic::{Diagnostic, Label, Location, Severity};
pub use error::{Error, ErrorKind};
pub use input::Input;
pub use limits::Cancel;
pub use loader::{Checked, Loader};
pub use options::{Options, Search};
pub use packs::{Pack, packs};
pub use plan::{Plan, Step};
pub use search::Event;
pub use statistics::Statistics;
pub use task::Task;
pub use validation::Validation;
