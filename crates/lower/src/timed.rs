//! Timed initial literals and values, put on ticks.
//!
//! One that falls between ticks `k` and `k + 1` happens at `k`: then it is ordered as in PDDL with
//! every happening that may share its fluent. Only an `over all` condition that begins at `k` would
//! be granted the new value too soon, so operators read such conditions at their start too.
//!
//! VAL takes a literal within a tenth of a tick of `k + 1` to happen at `k + 1`, and so do we. At
//! just a tenth its choice hangs on rounding, so the literal happens at both ticks.

use rustc_hash::{FxHashMap, FxHashSet};
use talplan_pddl as pddl;
use talplan_source::{Diagnostic, Diagnostics};
use talplan_tal::*;

use crate::declarations::{Declarations, object};

/// A time this close to a tick, in ticks, is off it only by the rounding of the division.
const ON_TICK: f64 = 1e-6;
/// The gaps before a tick, in ticks, that VAL may or may not close. It closes smaller ones.
const DOUBTFUL: std::ops::Range<f64> = 0.099..0.101;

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
        let gap = ticks.ceil() - ticks;
        let is_on_tick =
            gap < DOUBTFUL.start || ticks.fract() <= ON_TICK.max(4.0 * f64::EPSILON * ticks);
        let tick = if is_on_tick { ticks.round() } else { ticks.floor() } as Tick + 1;
        if !is_on_tick {
            timed.between_ticks.insert(fluent);
            repeats.extend(DOUBTFUL.contains(&gap).then_some((tick + 1, fluent, literal)));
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
