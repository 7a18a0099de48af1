//! What is done with an input, and what must be true afterwards.

use std::sync::LazyLock;

use talplan_pddl::Task;
use talplan_source::{Diagnostic, Diagnostics, FileId, Sources};
use talplan_tal::{Includer, Narrative};

/// The task that overlays and plans are read for.
pub const TASK: &str = include_str!("../seeds/task.pddl");

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Target {
    /// A PDDL domain and problem, read, lowered, printed and read back
    Pddl,
    /// A whole TAL task
    Tal,
    /// A rule overlay, merged into a task
    Overlay,
    /// A plan, read and validated
    Plan,
}

struct Fixture {
    sources: Sources,
    task: Task,
    narrative: Narrative,
}

static FIXTURE: LazyLock<Fixture> = LazyLock::new(|| {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let file = sources.add("task.pddl", TASK);
    let (task, narrative) = pddl(&sources, file, &mut diagnostics).expect("the seed task is valid");
    Fixture { sources, task, narrative }
});

/// Gives the same small file for any name, so that no input can make the fuzzer read the disk.
struct OnePart;

impl Includer for OnePart {
    fn include(
        &mut self,
        sources: &mut Sources,
        _: FileId,
        name: &str,
    ) -> Result<FileId, Diagnostic> {
        Ok(sources.add(name, "#define [t] included(): true"))
    }
}

impl Target {
    /// Reads an input, and tells whether it was accepted.
    ///
    /// # Panics
    /// If the reader does, or if its result and its messages disagree.
    pub fn run(self, input: &[u8]) -> bool {
        let (mut sources, mut diagnostics) = (FIXTURE.sources.clone(), Diagnostics::new());
        let file = sources.add_bytes("input", input.to_vec());
        let is_accepted = match self {
            Target::Pddl => pddl(&sources, file, &mut diagnostics)
                .inspect(|(_, narrative)| reads_back(narrative))
                .is_some(),
            Target::Tal => {
                talplan_tal::read_task(&mut sources, file, &mut OnePart, &mut diagnostics).is_some()
            }
            Target::Overlay => {
                let narrative = &mut FIXTURE.narrative.clone();
                talplan_tal::read_overlay(
                    narrative,
                    &mut sources,
                    &[file],
                    &mut OnePart,
                    &mut diagnostics,
                )
                .is_some()
            }
            Target::Plan => plan(&sources, file, &mut diagnostics).is_some(),
        };
        let shown = diagnostics.render(&sources, false);
        assert_eq!(is_accepted, !diagnostics.has_errors(), "{shown}");
        for label in diagnostics.iter().flat_map(|diagnostic| &diagnostic.labels) {
            assert_eq!(sources.snippet(label.span).len(), label.span.range().len(), "{label:?}");
        }
        is_accepted
    }
}

fn pddl(
    sources: &Sources,
    file: FileId,
    diagnostics: &mut Diagnostics,
) -> Option<(Task, Narrative)> {
    let task = talplan_pddl::read_task(sources, file, file, diagnostics)?;
    let narrative = talplan_lower::lower(&task, 0.001, diagnostics)?;
    Some((task, narrative))
}

/// What `translate` prints must be TAL, unless it passes one of TAL's limits.
fn reads_back(narrative: &Narrative) {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let file = sources.add("translated", talplan_tal::print(narrative));
    let is_read =
        talplan_tal::read_task(&mut sources, file, &mut OnePart, &mut diagnostics).is_some();
    let shown = diagnostics.render(&sources, false);
    assert!(is_read || shown.contains(" more than "), "{shown}");
}

fn plan(sources: &Sources, file: FileId, diagnostics: &mut Diagnostics) -> Option<()> {
    let plan = talplan_plan::read(sources, file, diagnostics)?;
    if let Err(failure) = talplan_validate::validate(&FIXTURE.task, &plan, 0.001) {
        assert!(failure.diagnostic().render(sources, false).starts_with("error: "));
    }
    Some(())
}
