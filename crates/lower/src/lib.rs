//! Internal to `talplan`, with no stable API: the translation from PDDL to TAL.

use talplan_pddl::Task;
use talplan_source::{Diagnostic, Diagnostics};
use talplan_tal::model::Narrative;

/// Translates a task, with ticks of `epsilon`. `None` means that an error has been reported.
pub fn lower(_: &Task, _epsilon: f64, diagnostics: &mut Diagnostics) -> Option<Narrative> {
    diagnostics.push(Diagnostic::unsupported("the lowering is not written yet"));
    None
}
