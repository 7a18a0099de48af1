//! From files to a task: read, lower to TAL, merge the rules.

use talplan_overlay::Reading;
use talplan_source::{self as source, Diagnostics, FileId, Sources};
use talplan_tal::Narrative;

use crate::packs::PACKS;
use crate::statistics::timed;
use crate::{Diagnostic, Error, Input, Statistics, Task, worker};

/// Names a task's files and rules, to [`load`](Loader::load) it, to [`check`](Loader::check) it or
/// to [`validate`](Loader::validate) a plan for it.
///
/// ```
/// use talplan::{Input, Loader, Options};
///
/// let domain = "(define (domain lamp) (:predicates (lit)) (:action light :effect (lit)))";
/// let problem = "(define (problem dark) (:domain lamp) (:goal (lit)))";
/// let task = Loader::new(Input::text("domain", domain))
///     .problem(Input::text("problem", problem))
///     .load()?;
/// assert!(task.plan(&Options::new())?.to_ipc().ends_with("0: (light)\n"));
/// # Ok::<(), talplan::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Loader {
    first: Input,
    problem: Option<Input>,
    pub(crate) rules: Vec<Input>,
    choose_pack: bool,
    pub(crate) epsilon: f64,
}

/// What [`Loader::check`] gives for files without errors.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// What is doubtful in the files, and in the rules that were given.
    pub warnings: Vec<Diagnostic>,
    /// The time that it took.
    pub statistics: Statistics,
}

/// What every pass of one load adds to. A pass that gives `None` has reported an error here.
#[derive(Default)]
pub(crate) struct Context {
    pub sources: Sources,
    pub diagnostics: Diagnostics,
    pub statistics: Statistics,
}

/// A task as its files state it.
pub(crate) enum Written {
    Pddl(talplan_pddl::Task),
    Tal(Narrative, Reading),
}

/// A task with its rules.
pub(crate) struct Merged {
    pub pddl: Option<talplan_pddl::Task>,
    pub narrative: Narrative,
    /// Of each TAL file that the user wrote.
    readings: Vec<Reading>,
    rules: Option<String>,
}

impl Loader {
    /// The tick, unless [`epsilon`](Loader::epsilon) sets another.
    pub const DEFAULT_EPSILON: f64 = 0.001;

    /// Starts from a PDDL domain, or from a whole task written in TAL.
    pub fn new(domain_or_task: impl Into<Input>) -> Loader {
        Loader {
            first: domain_or_task.into(),
            problem: None,
            rules: Vec::new(),
            choose_pack: true,
            epsilon: Loader::DEFAULT_EPSILON,
        }
    }

    /// The PDDL problem.
    pub fn problem(self, problem: impl Into<Input>) -> Loader {
        Loader { problem: Some(problem.into()), ..self }
    }

    /// Adds an overlay, or the bundled pack of that name. No pack is then chosen automatically.
    pub fn rules(mut self, rules: impl Into<Input>) -> Loader {
        self.rules.push(rules.into());
        self
    }

    /// Chooses no bundled pack, even if one is meant for the domain.
    pub fn no_rules(self) -> Loader {
        Loader { choose_pack: false, ..self }
    }

    /// The tick: the least PDDL time between two happenings of which one depends on the other.
    pub fn epsilon(self, epsilon: f64) -> Loader {
        Loader { epsilon, ..self }
    }

    /// Reads and checks the files, and merges the rules in.
    pub fn load(&self) -> Result<Task, Error> {
        worker::run(|| {
            let mut context = Context::default();
            let merged = self.read(&mut context).and_then(|task| self.merge(task, &mut context));
            let (Merged { pddl, narrative, rules, .. }, warnings) = context.settle(merged)?;
            let Context { sources, statistics, .. } = context;
            Ok(Task { sources, pddl, narrative, rules, warnings, statistics })
        })
    }

    /// Reports what [`load`](Loader::load) would, and rules that are probably not what was meant.
    /// A PDDL domain can be checked without a problem.
    pub fn check(&self) -> Result<Checked, Error> {
        worker::run(|| {
            let mut context = Context::default();
            let passed = self.lint(&mut context);
            let ((), warnings) = context.settle(passed)?;
            Ok(Checked { warnings, statistics: context.statistics })
        })
    }

    fn lint(&self, context: &mut Context) -> Option<()> {
        let (first, mut problem) = self.open(context)?;
        if problem.is_none() && is_pddl(&context.sources, first) {
            let Context { sources, diagnostics, statistics } = context;
            let domain = timed(&mut statistics.read, || {
                talplan_pddl::read_domain(sources, first, diagnostics)
            })?;
            if self.rules.is_empty() {
                return Some(());
            }
            // Rules are checked against a narrative, which takes a problem.
            let text = format!("(define (problem none) (:domain {}) (:goal (and)))", domain.name);
            problem = Some(sources.add("(no problem)", text));
        }
        let merged = self.merge(context.parse(first, problem)?, context)?;
        for reading in &merged.readings {
            context.diagnostics.extend(talplan_overlay::lint(&merged.narrative, reading));
        }
        Some(())
    }

    pub(crate) fn read(&self, context: &mut Context) -> Option<Written> {
        let (first, problem) = self.open(context)?;
        context.parse(first, problem)
    }

    fn open(&self, context: &mut Context) -> Option<(FileId, Option<FileId>)> {
        if !(1e-9..=1e9).contains(&self.epsilon) {
            return context.fail("epsilon must be between 0.000000001 and 1000000000");
        }
        // Both are tried, so that two wrong paths are reported in one run.
        let first = context.open(&self.first);
        match &self.problem {
            Some(problem) => context.open(problem).and_then(|file| Some((first?, Some(file)))),
            None => Some((first?, None)),
        }
    }

    pub(crate) fn merge(&self, task: Written, context: &mut Context) -> Option<Merged> {
        let Context { sources, diagnostics, statistics } = context;
        let (pddl, narrative, readings) = match task {
            Written::Tal(narrative, reading) => (None, narrative, vec![reading]),
            Written::Pddl(task) => {
                let lower = || talplan_lower::lower(&task, self.epsilon, diagnostics);
                let narrative = timed(&mut statistics.lower, lower)?;
                (Some(task), narrative, Vec::new())
            }
        };
        let mut merged = Merged { pddl, narrative, readings, rules: None };
        timed(&mut statistics.rules, || self.add_rules(&mut merged, sources, diagnostics))?;
        Some(merged)
    }

    fn add_rules(
        &self,
        merged: &mut Merged,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<()> {
        let narrative = &mut merged.narrative;
        if self.rules.is_empty() {
            // A TAL task says all that there is to it, or a translation would get its pack twice.
            if self.choose_pack && merged.pddl.is_some() {
                let pack = talplan_overlay::choose_pack(narrative, sources, PACKS);
                merged.rules = pack.map(|name| format!("{name} (bundled)"));
            }
            return Some(());
        }
        let mut open =
            |rules: &Input| rules.open_rules(sources).map_err(|e| diagnostics.push(e)).ok();
        let files: Vec<_> = self.rules.iter().map(&mut open).collect();
        let files: Vec<_> = files.into_iter().collect::<Option<_>>()?;
        merged.readings.push(talplan_overlay::merge(
            narrative,
            sources,
            &files,
            PACKS,
            diagnostics,
        )?);
        merged.rules = Some(self.rules.iter().map(Input::name).collect::<Vec<_>>().join(", "));
        Some(())
    }
}

impl Context {
    pub fn open(&mut self, input: &Input) -> Option<FileId> {
        let opened = timed(&mut self.statistics.read, || input.open(&mut self.sources));
        opened.map_err(|error| self.diagnostics.push(error)).ok()
    }

    fn parse(&mut self, first: FileId, problem: Option<FileId>) -> Option<Written> {
        if problem.is_none() && is_pddl(&self.sources, first) {
            let name = self.sources.name(first);
            return self.fail(format!("`{name}` is PDDL, which needs both a domain and a problem"));
        }
        let Context { sources, diagnostics, statistics } = self;
        timed(&mut statistics.read, || match problem {
            Some(problem) => {
                talplan_pddl::read_task(sources, first, problem, diagnostics).map(Written::Pddl)
            }
            None => talplan_overlay::read_task(sources, first, PACKS, diagnostics)
                .map(|(narrative, reading)| Written::Tal(narrative, reading)),
        })
    }

    fn fail<T>(&mut self, message: impl Into<String>) -> Option<T> {
        self.diagnostics.push(source::Diagnostic::error(message));
        None
    }

    /// The result of the passes with their warnings, or else their errors.
    pub fn settle<T>(&self, result: Option<T>) -> Result<(T, Vec<Diagnostic>), Error> {
        match result.filter(|_| !self.diagnostics.has_errors()) {
            Some(value) => Ok((value, Diagnostic::resolve_all(&self.diagnostics, &self.sources))),
            None => Err(Error::of_input(&self.diagnostics, &self.sources)
                .with_statistics(self.statistics.clone())),
        }
    }
}

/// By the file's extension if that tells, and otherwise by how the text begins.
fn is_pddl(sources: &Sources, file: FileId) -> bool {
    let name = sources.name(file).to_ascii_lowercase();
    let begins_like_pddl = sources.text(file).trim_start().starts_with(['(', ';']);
    name.ends_with(".pddl") || begins_like_pddl && !name.ends_with(".tal")
}
