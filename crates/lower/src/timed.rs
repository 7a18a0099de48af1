//! Timed initial literals and values, put on ticks.
//!
//! One that falls between ticks `k` and `k + 1` happens at `k`: then it is ordered as in PDDL with
//! every happening that may share its fluent. Two gaps remain. An `over all` condition that begins
//! at `k` would be granted the new value too soon, so operators read such conditions at their start
//! too. And VAL takes a literal just before `k + 1` to be simultaneous with that tick, so such a
//! literal is repeated there.

use rustc_hash::{FxHashMap, FxHashSet};
use talplan_pddl as pddl;
use talplan_source::{Diagnostic, Diagnostics};
use talplan_tal::*;

use crate::declarations::{Declarations, object};

/// A time this close to a tick, in ticks, is off it only by the rounding of the division.
const ON_TICK: f64 = 1e-6;
/// VAL merges happenings within a tenth of its tolerance. This leaves a margin.
const MERGED: f64 = 0.15;

pub struct Timed {
    pub changes: Vec<TimedChange>,
    /// The fluents that have a change between two ticks.
    pub between_ticks: FxHashSet<FluentId>,
}

pub fn lower(declarations: &Declarations, epsilon: f64, diagnostics: &mut Diagnostics) -> Timed {
    let mut timed = Timed { changes: Vec::new(), between_ticks: FxHashSet::default() };
    let mut placed = FxHashMap::default();
    let mut repeats = Vec::new();
    for literal in &declarations.task.problem.timed {
        let ticks = literal.time / epsilon;
        if ticks >= (MAX_TICK - 2) as f64 {
            let error =
                Diagnostic::error(format!("this time is too late to count in ticks of {epsilon}"));
            diagnostics.push(error.at(literal.span).note("a larger `--epsilon` reaches further"));
            continue;
        }
        let fluent = declarations.timed_target(literal);
        let is_on_tick = (ticks - ticks.round()).abs() <= ON_TICK.max(4.0 * f64::EPSILON * ticks);
        let tick = if is_on_tick { ticks.round() } else { ticks.floor() } as Tick + 1;
        if !is_on_tick {
            timed.between_ticks.insert(fluent);
            repeats.extend((ticks.ceil() - ticks < MERGED).then_some((tick + 1, fluent, literal)));
        }
        match placed.insert((tick, fluent, &literal.args), literal) {
            None => timed.changes.push(change(tick, fluent, literal)),
            Some(other) if other.change == literal.change => {}
            Some(other) => diagnostics.push(
                Diagnostic::unsupported(format!(
                    "two timed changes fall within one tick of {epsilon}"
                ))
                .at(literal.span)
                .label(other.span, "the other")
                .note("a smaller `--epsilon` tells them apart"),
            ),
        }
    }
    for (tick, fluent, literal) in repeats {
        if placed.insert((tick, fluent, &literal.args), literal).is_none() {
            timed.changes.push(change(tick, fluent, literal));
        }
    }
    timed.changes.sort_by_key(|change| change.tick);
    timed
}

fn change(tick: Tick, fluent: FluentId, literal: &pddl::TimedInitial) -> TimedChange {
    let value = match literal.change {
        pddl::TimedChange::Literal(_, holds) => Value::Bool(holds),
        pddl::TimedChange::Value(_, number) => Value::Number(number),
    };
    TimedChange { tick, fluent, args: literal.args.iter().copied().map(object).collect(), value }
}
