//! A task that has been read, checked and merged with its rules.

use std::fmt;

use talplan_source::Sources;
use talplan_tal::Narrative;

use crate::{Diagnostic, Error, Event, Options, Plan, Statistics, search, worker};

/// What [`Loader::load`](crate::Loader::load) gives. It can be planned for many times, and from
/// several threads at once.
pub struct Task {
    pub(crate) sources: Sources,
    /// Absent for a task written in TAL.
    pub(crate) pddl: Option<talplan_pddl::Task>,
    pub(crate) narrative: Narrative,
    pub(crate) rules: Option<String>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) statistics: Statistics,
}

impl Task {
    /// Finds a plan. At a limit or on cancellation, the best plan so far is the result.
    pub fn plan(&self, options: &Options) -> Result<Plan, Error> {
        self.plan_with(options, |_| {})
    }

    /// As [`plan`](Task::plan), telling `listener` of each better plan and of progress.
    ///
    /// The listener is called on the search's threads, which wait for it.
    ///
    /// ```
    /// use std::time::Duration;
    /// use talplan::{Cancel, Event, Loader, Options};
    ///
    /// let task =
    ///     Loader::new("pddl/warehouse/domain.pddl").problem("pddl/warehouse/small.pddl").load()?;
    /// let cancel = Cancel::new();
    /// let options = Options::new().optimize(Duration::from_secs(60)).cancel(&cancel);
    /// let plan = task.plan_with(&options, |event| {
    ///     if let Event::Plan(plan) = event
    ///         && plan.makespan() < 500.0
    ///     {
    ///         cancel.cancel(); // Good enough.
    ///     }
    /// })?;
    /// assert!(plan.makespan() < 500.0);
    /// # Ok::<(), talplan::Error>(())
    /// ```
    pub fn plan_with(
        &self,
        options: &Options,
        listener: impl Fn(Event<'_>) + Sync,
    ) -> Result<Plan, Error> {
        worker::run(|| search::run(self, options, &listener))
    }

    /// The task as TAL text, with its rules merged in. Planning from that gives the same steps.
    pub fn translate(&self) -> Result<String, Error> {
        worker::run(|| Ok(talplan_tal::print(&self.narrative)))
    }

    /// The rules in use, as a plan's header names them: `zenotravel (bundled)`, or the files.
    pub fn rules(&self) -> Option<&str> {
        self.rules.as_deref()
    }

    /// What was doubtful in the files.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The time that loading took.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

impl fmt::Debug for Task {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task")
            .field("domain", &self.narrative.domain_name)
            .field("problem", &self.narrative.problem_name)
            .field("rules", &self.rules)
            .finish_non_exhaustive()
    }
}
