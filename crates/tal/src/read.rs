//! Reading whole tasks and overlays: their statements are gathered, and then checked.

use talplan_source::{Diagnostic, Diagnostics, FileId, Sources};

use crate::check::{Layer, check};
use crate::gather::{Gatherer, Origin};
use crate::model::*;

/// Finds the file that an `#include` in `from` names. It gives one file one id, however it is named.
pub trait Includer {
    fn include(
        &mut self,
        sources: &mut Sources,
        from: FileId,
        name: &str,
    ) -> Result<FileId, Diagnostic>;
}

/// What reading found besides the narrative.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// The files that were asked for, without those that they include.
    pub files: Vec<FileId>,
    /// Variables that are used once or never. They are no reason not to plan.
    pub lints: Diagnostics,
}

/// Reads a whole task. `None` means that errors have been reported.
pub fn read_task(
    sources: &mut Sources,
    file: FileId,
    includer: &mut dyn Includer,
    diagnostics: &mut Diagnostics,
) -> Option<(Narrative, Reading)> {
    let mut narrative = Narrative::default();
    let reading = read(&mut narrative, Layer::Task, sources, &[file], includer, diagnostics)?;
    Some((narrative, reading))
}

/// Adds rule files, which may refer to each other, to a narrative. `None` means that errors have
/// been reported, and that the narrative is as it was.
pub fn read_overlay(
    narrative: &mut Narrative,
    sources: &mut Sources,
    files: &[FileId],
    includer: &mut dyn Includer,
    diagnostics: &mut Diagnostics,
) -> Option<Reading> {
    let before = Checkpoint::of(narrative);
    let reading = read(narrative, Layer::Overlay, sources, files, includer, diagnostics);
    if reading.is_none() {
        before.restore(narrative);
    }
    reading
}

fn read(
    narrative: &mut Narrative,
    layer: Layer,
    sources: &mut Sources,
    files: &[FileId],
    includer: &mut dyn Includer,
    diagnostics: &mut Diagnostics,
) -> Option<Reading> {
    let known_errors = diagnostics.error_count();
    let mut gatherer = Gatherer::new(narrative, sources, includer, diagnostics);
    for &file in files {
        gatherer.file(file, Origin { layer, from_pack: false });
    }
    let Gatherer { task, overlay, .. } = gatherer;
    let mut lints = Diagnostics::new();
    for (items, layer) in [(task, Layer::Task), (overlay, Layer::Overlay)] {
        if diagnostics.error_count() == known_errors && !items.is_empty() {
            check(narrative, &items, layer, sources, diagnostics, &mut lints);
        }
    }
    (diagnostics.error_count() == known_errors).then(|| Reading { files: files.to_vec(), lints })
}

/// All that an overlay can change. It only appends to the large tables, so those are not copied.
struct Checkpoint {
    lengths: [usize; 6],
    distances: Vec<Distance>,
    operators: Vec<Operator>,
}

impl Checkpoint {
    fn of(narrative: &Narrative) -> Checkpoint {
        let Narrative { sorts, objects, fluents, defines, rules, views, .. } = narrative;
        Checkpoint {
            lengths: [
                sorts.len(),
                objects.len(),
                fluents.len(),
                defines.len(),
                rules.len(),
                views.len(),
            ],
            distances: narrative.distances.clone(),
            operators: narrative.operators.clone(),
        }
    }

    fn restore(self, narrative: &mut Narrative) {
        let [sorts, objects, fluents, defines, rules, views] = self.lengths;
        narrative.sorts.truncate(sorts);
        narrative.objects.truncate(objects);
        narrative.fluents.truncate(fluents);
        narrative.defines.truncate(defines);
        narrative.rules.truncate(rules);
        narrative.views.truncate(views);
        (narrative.distances, narrative.operators) = (self.distances, self.operators);
        for sort in &mut narrative.sorts {
            // An integer sort gets its members when a variable first ranges over it.
            if sort.members.last().is_some_and(|last| last.index() >= objects) {
                sort.members.clear();
            }
        }
    }
}
