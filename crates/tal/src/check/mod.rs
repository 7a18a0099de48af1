//! Statements to a narrative: names are looked up, sorts checked, and variables numbered.
//!
//! Statements may come in any order, so they are taken in passes: sorts, then fluents, then
//! `#define`s with callees first, then operators, then all that refers to those. After an error the
//! narrative is half-built, and the caller must discard what was added.

mod builtin;
mod committed;
mod define;
mod distance;
mod effect;
mod extend;
mod facts;
mod formula;
mod ground;
mod names;
mod operator;
mod recursion;
mod rule;
mod scope;
mod shape;
mod sorts;
mod task;
mod term;
mod time;
mod value;

use talplan_source::{Diagnostic, Diagnostics, Sources, Span};

use crate::model::Narrative;
use crate::syntax::ast::{Statement, StatementKind};
use names::Names;
use scope::Scope;

/// A statement that no `#if` has left out.
pub struct Item {
    pub statement: Statement,
    /// It comes from a file with `#pack`, or from one that such a file includes.
    pub from_pack: bool,
}

/// Whether statements make up the task, or only add rules and helpers to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Task,
    Overlay,
}

/// The error has been pushed to the diagnostics.
struct Reported;

type Checked<T> = Result<T, Reported>;

struct Checker<'a> {
    narrative: &'a mut Narrative,
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
    lints: &'a mut Diagnostics,
    layer: Layer,
    names: Names,
    /// The sorts and fluents from these indices on are declared by the statements at hand.
    first_sort: usize,
    first_fluent: usize,
    /// The variables of the statement being checked.
    scope: Scope,
    from_pack: bool,
}

/// Adds the statements to the narrative. Remarks on style go to `lints`.
pub fn check(
    narrative: &mut Narrative,
    items: &[Item],
    layer: Layer,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
    lints: &mut Diagnostics,
) {
    let known_errors = diagnostics.error_count();
    let mut checker = Checker {
        names: Names::of(narrative),
        first_sort: narrative.sorts.len(),
        first_fluent: narrative.fluents.len(),
        scope: Scope::default(),
        from_pack: false,
        narrative,
        sources,
        diagnostics,
        lints,
        layer,
    };
    checker.each(items, Checker::setting);
    checker.declare_sorts(items);
    // Without its sorts, nearly every other statement would be reported too.
    if checker.diagnostics.error_count() > known_errors {
        return;
    }
    checker.each(items, Checker::declare_fluents);
    checker.definitions(items);
    checker.each(items, Checker::operator);
    checker.observations(items);
    checker.goals(items);
    checker.each(items, Checker::remaining);
    checker.confine_committed();
}

impl Checker<'_> {
    /// Runs a pass, which picks out the statements that it is for.
    fn each<'i>(
        &mut self,
        items: &'i [Item],
        mut pass: impl FnMut(&mut Self, &'i Statement) -> Checked<()>,
    ) {
        for item in items {
            if self.diagnostics.is_full() {
                return;
            }
            self.from_pack = item.from_pack;
            // A failure has been reported, and the next statement does not depend on it.
            let _ = pass(self, &item.statement);
        }
    }

    fn remaining(&mut self, statement: &Statement) -> Checked<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Timed(changes) => self.timed_changes(changes),
            StatementKind::Metric { maximize, value } => self.metric(*maximize, value),
            StatementKind::Rule(demand) => self.rule(demand, span),
            StatementKind::Extend(heads, clauses) => self.extend(heads, clauses),
            StatementKind::Disable { hint, operators } => self.disable(*hint, operators, span),
            StatementKind::View { role, subjects, formula } => {
                self.view(*role, subjects, formula.as_ref(), span)
            }
            _ => Ok(()),
        }
    }

    fn fail<T>(&mut self, error: Diagnostic) -> Checked<T> {
        self.diagnostics.push(error);
        Err(Reported)
    }

    fn fail_at<T>(&mut self, span: Span, message: impl Into<String>) -> Checked<T> {
        self.fail(Diagnostic::error(message).at(span))
    }

    /// Packs run on problems that their authors never saw, so what they trip over is not reported.
    fn warn(&mut self, warning: Diagnostic) {
        if !self.from_pack {
            self.diagnostics.push(warning);
        }
    }

    /// Checks every part, even after one fails, so that all their errors are reported.
    fn all<P, T>(
        &mut self,
        parts: impl IntoIterator<Item = P>,
        mut check: impl FnMut(&mut Self, P) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let parts = parts.into_iter();
        let mut checked = Ok(Vec::with_capacity(parts.size_hint().0));
        for part in parts {
            match (check(self, part), &mut checked) {
                (Ok(result), Ok(results)) => results.push(result),
                _ if self.diagnostics.is_full() => return Err(Reported),
                _ => checked = Err(Reported),
            }
        }
        checked
    }
}
