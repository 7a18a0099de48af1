//! For the command line only, with no stable API: the inner crates' view of a task and a plan.

use talplan_source::{self as source, Diagnostics, Interrupt, Interrupted, Sources};
use talplan_tal::{Narrative, Step};

pub use crate::limits::Limits;
pub use crate::options::after;
pub use crate::worker::run as on_deep_stack;
use crate::{Cancel, Diagnostic, Error, ErrorKind, Options, Plan, Task};

/// What was loaded.
#[derive(Clone, Copy)]
pub struct Parts<'task> {
    pub sources: &'task Sources,
    /// Absent for a task written in TAL.
    pub pddl: Option<&'task talplan_pddl::Task>,
    /// With the rules merged in.
    pub narrative: &'task Narrative,
}

pub fn parts(task: &Task) -> Parts<'_> {
    Parts { sources: &task.sources, pddl: task.pddl.as_ref(), narrative: &task.narrative }
}

/// A plan's steps in the narrative's terms, and by name.
pub fn steps(plan: &Plan) -> (&[Step], &talplan_plan::Plan) {
    (&plan.steps.indexed, &plan.steps.named)
}

/// The options as the planner takes them, for a search that starts now.
pub fn planner_options(options: &Options) -> talplan_planner::Options {
    options.for_planner(std::time::Instant::now())
}

pub fn interrupt(cancel: &Cancel) -> &Interrupt {
    &cancel.0
}

pub fn interrupted(reason: Interrupted) -> Error {
    Error::interrupted(reason)
}

/// An error that is about no place in a file.
pub fn error(kind: ErrorKind, diagnostic: source::Diagnostic) -> Error {
    Error::plain(kind, diagnostic)
}

/// Bad or unsupported input, by the worst of the diagnostics.
pub fn input_error(diagnostics: &Diagnostics, sources: &Sources) -> Error {
    Error::of_input(diagnostics, sources)
}

pub fn resolve(diagnostics: &Diagnostics, sources: &Sources) -> Vec<Diagnostic> {
    Diagnostic::resolve_all(diagnostics, sources)
}
