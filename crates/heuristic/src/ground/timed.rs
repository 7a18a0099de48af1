//! Timed changes, as windows where that is exact and as actions otherwise.
//!
//! An atom that only the clock changes, and that actions only require outright, leaves the state:
//! it becomes a list of the ticks at which each of them may start. Any other timed change is an
//! action that can happen at one tick only, after the earlier changes to the same variable.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use talplan_tal::{MAX_TICK, Tick, TimedChange, Value};

use super::mentions::{merged, touch_written};
use super::tables::Tables;
use crate::task::*;

/// The timed changes of one variable, at most one to a tick.
type Timeline<'n> = Vec<&'n TimedChange>;

/// An atom that only the clock changes.
struct Timetable {
    atom: Option<AtomId>,
    initially: bool,
    /// The first tick of each new value.
    changes: Vec<(Tick, bool)>,
}

/// Returns the atoms that mark the last change to each variable in `final_reads`: those must have
/// happened before the goal and the metric are read.
pub(super) fn add_timed_changes(
    tables: &mut Tables,
    actions: &mut Vec<Action>,
    final_reads: &FxHashSet<VariableId>,
    first_identity: u32,
) -> Vec<AtomId> {
    let mut timelines = timelines(tables);
    if timelines.is_empty() {
        return Vec::new();
    }
    let mut timetables = FxHashMap::default();
    let entangled = entangled_variables(tables, actions);
    timelines.retain(|variable, timeline| {
        let free = !entangled.contains(variable) && !final_reads.contains(variable);
        let timetable = free.then(|| Timetable::new(tables, *variable, timeline)).flatten();
        timetable.map(|timetable| timetables.insert(*variable, timetable)).is_none()
    });
    actions.retain_mut(|action| fit_windows(action, &timetables));

    let touched: FxHashSet<_> =
        actions.iter().flat_map(Action::possible_touches).map(|touch| touch.variable).collect();
    let mut awaited = Vec::new();
    let mut identities = first_identity..;
    for (variable, timeline) in timelines {
        let fluent = timeline[0].fluent;
        let is_in =
            |set: &FxHashSet<_>| set.contains(&variable) || set.contains(&Tables::family(fluent));
        let is_awaited = is_in(final_reads);
        if is_awaited || is_in(&touched) {
            let mut last = None;
            for (change, identity) in timeline.into_iter().zip(&mut identities) {
                let done = tables.auxiliary_atom();
                actions.push(timed_action(tables, change, last.replace(done), done, identity));
            }
            awaited.extend(last.filter(|_| is_awaited));
        }
    }
    awaited
}

fn timelines<'n>(tables: &mut Tables<'n>) -> BTreeMap<VariableId, Timeline<'n>> {
    let narrative = tables.narrative;
    let mut timelines: BTreeMap<_, Timeline> = BTreeMap::new();
    for change in narrative.timed.iter().filter(|change| !narrative[change.fluent].helper) {
        let timeline = timelines.entry(tables.variable(change.fluent, &change.args)).or_default();
        match timeline.last_mut().filter(|last| last.tick == change.tick) {
            Some(last) if last.value == Value::Bool(true) => {}
            Some(last) => *last = change,
            None => timeline.push(change),
        }
    }
    timelines
}

/// The variables that some action uses in a way that a window of start ticks cannot express.
fn entangled_variables(tables: &Tables, actions: &[Action]) -> FxHashSet<VariableId> {
    let mut entangled = FxHashSet::default();
    for action in actions {
        let is_rigid = action.length.known().and_then(Span::only_tick).is_some();
        let conditional = action.happenings().into_iter().flat_map(|part| &part.conditionals);
        let written = action.possible_touches().filter(|touch| touch.access.writes());
        let late = action.end.touches.iter().filter(|_| !is_rigid);
        let touches = written.chain(late).chain(conditional.flat_map(|part| &part.touches));
        entangled.extend(touches.map(|touch| touch.variable));
        let compounds =
            action.requirements().filter(|fact| matches!(fact.kind(), FactKind::Compound(_)));
        for fact in compounds.chain(action.tests()) {
            tables.logic.for_each_leaf(fact, |leaf| {
                if let FactKind::Literal(atom, _) = leaf.kind() {
                    entangled.extend(tables.atom_variables[atom.index()]);
                }
            });
        }
    }
    entangled
}

impl Timetable {
    fn new(tables: &Tables, variable: VariableId, timeline: &Timeline) -> Option<Timetable> {
        let TimedChange { fluent, args, .. } = timeline.first()?;
        let truth = |change: &&TimedChange| match change.value {
            Value::Bool(truth) if !tables.feeds_define[fluent.index()] => {
                Some((change.tick, truth))
            }
            _ => None,
        };
        let changes = timeline.iter().map(truth).collect::<Option<_>>()?;
        let initially = tables.initial_value(*fluent, args) == Some(Value::Bool(true));
        Some(Timetable { atom: tables.atom_of(variable), initially, changes })
    }

    /// The longest spans of ticks over which the atom has this truth.
    fn spans(&self, truth: bool) -> Vec<Span> {
        let mut spans = Vec::new();
        let mut since = (self.initially == truth).then_some(0);
        for &(tick, value) in &self.changes {
            if value == truth {
                since = since.or(Some(tick));
            } else if let Some(min) = since.take() {
                spans.push(Span { min, max: tick - 1 });
            }
        }
        spans.extend(since.map(|min| Span { min, max: MAX_TICK }));
        spans
    }

    /// The ticks at which it may be read: all but those of the happenings that write it.
    fn quiet_spans(&self) -> Vec<Span> {
        let firsts = std::iter::once(0).chain(self.changes.iter().map(|&(tick, _)| tick));
        let lasts = self.changes.iter().map(|&(tick, _)| tick - 2).chain([MAX_TICK]);
        firsts.zip(lasts).filter_map(|(min, max)| Span::new(min, max)).collect()
    }
}

/// The starts in `windows` for which the ticks from `start + from` to `start + to` lie in a span.
fn restrict(windows: &[Span], spans: &[Span], from: Tick, to: Tick) -> Vec<Span> {
    let mut common = Vec::new();
    let mut rest = windows;
    for span in spans {
        let (min, max) = (span.min - from, span.bound().map_or(MAX_TICK, |max| max - to));
        rest = &rest[rest.partition_point(|window| window.max < min)..];
        let overlapping = rest.iter().take_while(|window| window.min <= max);
        common.extend(
            overlapping.filter_map(|window| Span::new(window.min.max(min), window.max.min(max))),
        );
    }
    common
}

/// Trades an action's conditions on timetabled atoms for windows. False if none is left.
fn fit_windows(action: &mut Action, timetables: &FxHashMap<VariableId, Timetable>) -> bool {
    let ticks = action.length.known().map_or(0, |span| span.min);
    let mut windows = vec![Span::ALWAYS];
    let mut used = Vec::new();
    for (happening, offset) in [(&action.start, 0), (&action.end, ticks)] {
        for touch in &happening.touches {
            let Some(timetable) = timetables.get(&touch.variable) else { continue };
            used.push(timetable);
            if touch.access == Access::Read {
                windows = restrict(&windows, &timetable.quiet_spans(), offset, offset);
            }
        }
    }
    if used.is_empty() {
        return true;
    }
    let phases = [
        (&mut action.start.condition, 0, 0),
        (&mut action.invariant, 1, ticks),
        (&mut action.end.condition, ticks, ticks),
    ];
    for (facts, from, to) in phases {
        let mut stays = |fact: &Fact| {
            let FactKind::Literal(atom, truth) = fact.kind() else { return true };
            let Some(timetable) = used.iter().find(|timetable| timetable.atom == Some(atom)) else {
                return true;
            };
            if from <= to {
                windows = restrict(&windows, &timetable.spans(truth), from, to);
            }
            false
        };
        *facts = facts.iter().copied().filter(&mut stays).collect();
    }
    let possible = !windows.is_empty();
    action.windows = (windows != [Span::ALWAYS]).then(|| windows.into());
    possible
}

fn timed_action(
    tables: &mut Tables,
    change: &TimedChange,
    previous: Option<AtomId>,
    done: AtomId,
    identity: u32,
) -> Action {
    let fluent = change.fluent;
    let variable = tables.variable(fluent, &change.args);
    let mut literals = Vec::new();
    let mut updates = Vec::new();
    let access = match change.value {
        Value::Bool(truth) => {
            literals.extend(tables.atom_of(variable).map(|atom| Fact::literal(atom, truth)));
            if truth { Access::Add } else { Access::Delete }
        }
        Value::Number(value) => {
            let assignment =
                |number| Update { number, assigns: true, amount: Expr::Constant(value) };
            updates.extend(tables.number(fluent, &change.args).map(assignment));
            Access::Exclusive
        }
        Value::Object(_) => unreachable!("object-valued fluents are refused beforehand"),
    };
    literals.push(Fact::literal(done, true));
    let mut touches = Vec::new();
    touch_written(tables, fluent, Touch { variable, access }, &mut touches);

    let mut action = Action::new(Origin::Timed { done }, identity, Length::Instant);
    let follows = previous.map(|atom| Fact::literal(atom, true));
    action.start.condition = follows.into_iter().chain([Fact::literal(done, false)]).collect();
    action.start.effects = Effects { literals: literals.into(), updates: updates.into() };
    action.start.touches = merged(touches);
    action.windows = Some(Box::new([Span::point(change.tick - 1)]));
    action
}
