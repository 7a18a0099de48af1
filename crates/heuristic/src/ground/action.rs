//! Makes a ground action of a schema and its arguments.
//!
//! An end effect whose condition looks back at the start, or over the whole action, gets an atom of
//! its own that remembers how that part of the condition came out.

use talplan_tal::{self as tal, Change, Duration, Formula, MAX_TICK};

use super::formula::Junction;
use super::mentions::{Mentions, merged, touch_written};
use super::shape::{PhasedEffect, Schema, duration_bounds};
use super::tables::{Scope, Tables};
use crate::task::*;

/// A schema, with what its parts mention.
pub(super) struct Template<'s, 'n> {
    schema: &'s Schema<'n>,
    reads: PhasedMentions<'n>,
    effects: Vec<EffectTemplate<'s, 'n>>,
}

struct PhasedMentions<'n> {
    start: Mentions<'n>,
    throughout: Mentions<'n>,
    end: Mentions<'n>,
}

struct EffectTemplate<'s, 'n> {
    phased: &'s PhasedEffect<'n>,
    when: PhasedMentions<'n>,
    amount: Mentions<'n>,
}

#[derive(Default)]
struct EffectsDraft {
    literals: Vec<Fact>,
    updates: Vec<Update>,
    touches: Vec<Touch>,
    fails: bool,
}

#[derive(Default)]
struct HappeningDraft {
    always: EffectsDraft,
    conditionals: Vec<(Fact, EffectsDraft)>,
}

#[derive(Default)]
struct Draft {
    start: HappeningDraft,
    end: HappeningDraft,
    held: Vec<Touch>,
    watches: Vec<(AtomId, Fact)>,
    /// The action takes no time, so nothing is asked of it over all.
    brief: bool,
}

/// The duration of an action, unless it can have none.
pub(super) fn length(tables: &mut Tables, schema: &Schema, scope: &Scope) -> Option<Length> {
    let mut length = match &schema.operator.duration {
        Duration::Instant => return Some(Length::Instant),
        Duration::Fixed(ticks) => Length::Fixed(tables.expr(ticks, scope)),
        Duration::Within(bounds) => Length::Within(
            bounds.iter().map(|(relation, bound)| (*relation, tables.expr(bound, scope))).collect(),
        ),
    };
    if length.exprs().all(|expr| expr.constant().is_some()) {
        let Some(span) = length.span(&[]) else {
            let is_too_long = |ticks: f64| ticks > MAX_TICK as f64;
            tables.lacks_long_action |= length.exprs().filter_map(Expr::constant).any(is_too_long);
            return None;
        };
        length = Length::Known(if schema.momentary { Span::new(span.min, 0)? } else { span });
    }
    let undefined = length.exprs().any(Expr::is_undefined);
    (!undefined).then_some(length)
}

impl EffectsDraft {
    fn finish(mut self) -> (Effects, Box<[Touch]>) {
        self.literals.sort_unstable_by_key(|literal| (literal.atom().is_some(), *literal));
        self.literals.dedup();
        (
            Effects { literals: self.literals.into(), updates: self.updates.into() },
            merged(self.touches),
        )
    }
}

impl HappeningDraft {
    fn under(&mut self, when: Fact) -> &mut EffectsDraft {
        if when == Fact::TRUE {
            return &mut self.always;
        }
        if self.conditionals.last().is_none_or(|(last, _)| *last != when) {
            self.conditionals.push((when, EffectsDraft::default()));
        }
        let last = self.conditionals.len() - 1;
        &mut self.conditionals[last].1
    }

    fn finish(self, condition: Box<[Fact]>) -> Happening {
        let conditional = |(when, draft): (Fact, EffectsDraft)| {
            let fails = draft.fails;
            let (effects, touches) = draft.finish();
            Conditional { when, effects, touches, fails }
        };
        let (effects, touches) = self.always.finish();
        Happening {
            condition,
            effects,
            conditionals: self.conditionals.into_iter().map(conditional).collect(),
            touches,
        }
    }
}

impl<'s, 'n> Template<'s, 'n> {
    pub fn new(tables: &Tables, schema: &'s Schema<'n>) -> Self {
        let conditions = &schema.conditions;
        let duration = duration_bounds(schema.operator).into_iter().map(|(_, bound)| bound.node());
        let reads = PhasedMentions {
            start: Mentions::new(
                tables,
                conditions.start.iter().map(|part| part.node()).chain(duration),
            ),
            throughout: Mentions::of_formulas(tables, &conditions.throughout),
            end: Mentions::of_formulas(tables, &conditions.end),
        };
        let effect = |phased: &'s PhasedEffect<'n>| EffectTemplate {
            phased,
            when: PhasedMentions {
                start: Mentions::of_formulas(tables, &phased.when.start),
                throughout: Mentions::of_formulas(tables, &phased.when.throughout),
                end: Mentions::of_formulas(tables, &phased.when.end),
            },
            amount: Mentions::new(tables, phased.effect.change.value().map(tal::Expr::node)),
        };
        Template { schema, reads, effects: schema.effects.iter().map(effect).collect() }
    }

    /// The action, unless it can never be carried out.
    pub fn instantiate(
        &self,
        tables: &mut Tables,
        scope: &mut Scope,
        args: Args,
        identity: u32,
    ) -> Option<Action> {
        let schema = self.schema;
        scope.bind_parameters(&args);
        let length = length(tables, schema, scope)?;
        let ticks =
            if schema.momentary { Some(0) } else { length.known().and_then(Span::only_tick) };
        scope.elapsed = ticks.map(|ticks| ticks as f64 * tables.narrative.clock.tick());
        let mut conjuncts =
            |formulas: &[&Formula]| tables.conjunction(formulas, scope).into_parts();
        let start = conjuncts(&schema.conditions.start)?;
        let invariant = conjuncts(&schema.conditions.throughout)?;
        let end = conjuncts(&schema.conditions.end)?;

        let mut draft = Draft { brief: ticks == Some(0), ..Draft::default() };
        self.reads.start.touch(Access::Read, tables, scope, &mut draft.start.always.touches);
        self.reads.throughout.touch(Access::Hold, tables, scope, &mut draft.held);
        self.reads.end.touch(Access::Read, tables, scope, &mut draft.end.always.touches);
        for effect in &self.effects {
            let add = &mut |tables: &mut Tables, scope: &mut Scope| {
                effect.add_to(&mut draft, tables, scope)
            };
            if !tables.for_each_binding(&effect.phased.effect.forall, scope, add) {
                return None;
            }
        }

        let mut action = Action::new(Origin::Operator(schema.id, args), identity, length);
        let is_compound = |fact: &Fact| matches!(fact.kind(), FactKind::Compound(_));
        if invariant.iter().any(is_compound)
            || self.reads.throughout.has_families()
            || !draft.watches.is_empty()
        {
            action.ordered =
                merged(draft.held.clone()).iter().map(|touch| touch.variable).collect();
        }
        draft.start.always.touches.extend(&draft.held);
        draft.end.always.touches.extend(&draft.held);
        action.start = draft.start.finish(start);
        action.invariant = invariant;
        action.end = draft.end.finish(end);
        action.watches = draft.watches.into();
        action.momentary = schema.momentary;
        action.needs_time = !action.watches.is_empty() || interferes_with_itself(&action);
        action.reads_duration = ticks.is_none() && reads_duration(&action, &tables.logic);
        tables.budget.keep(action.possible_touches().count() + 4 * action.tests().count());
        (!(draft.brief && action.needs_time)).then_some(action)
    }
}

fn interferes_with_itself(action: &Action) -> bool {
    action.end.possible_touches().any(|late| {
        let clashes = |early: &Touch| {
            early.variable == late.variable && early.access.gap(late.access) == Some(1)
        };
        action.start.possible_touches().any(clashes)
    })
}

fn reads_duration(action: &Action, logic: &Logic) -> bool {
    let mut facts = action.requirements().chain(action.tests());
    action.possible_updates().any(|update| update.amount.uses_elapsed())
        || facts.any(|fact| logic.any_inequality(fact, Inequality::uses_elapsed))
}

impl EffectTemplate<'_, '_> {
    /// Adds one instance of the effect. False if that makes the action inapplicable for good.
    fn add_to(&self, draft: &mut Draft, tables: &mut Tables, scope: &mut Scope) -> bool {
        let when = self.condition(draft, tables, scope);
        if when == Fact::FALSE {
            return true;
        }
        let happening = if self.phased.at_end { &mut draft.end } else { &mut draft.start };
        let effects = happening.under(when);
        let tal::Effect { target, change, .. } = self.phased.effect;
        let args = scope.objects(&target.args);
        let variable = tables.variable(target.fluent, &args);
        let access = match change {
            Change::Make(true) => Access::Add,
            Change::Make(false) => Access::Delete,
            Change::Assign(_) => Access::Exclusive,
            _ => Access::Shift,
        };
        touch_written(tables, target.fluent, Touch { variable, access }, &mut effects.touches);
        let Some(amount) = change.value() else {
            effects.literals.extend(
                tables.atom_of(variable).map(|atom| Fact::literal(atom, access == Access::Add)),
            );
            return true;
        };
        self.amount.touch(Access::Read, tables, scope, &mut effects.touches);
        let amount = match tables.expr(amount, scope) {
            amount if matches!(change, Change::Consume(_)) => amount.negated(),
            amount => amount,
        };
        let number = tables.number(target.fluent, &args).filter(|_| !amount.is_undefined());
        match number {
            Some(number) => effects.updates.push(Update {
                number,
                assigns: access == Access::Exclusive,
                amount,
            }),
            None => effects.fails = true,
        }
        number.is_some() || when != Fact::TRUE
    }

    /// The condition under which the effect fires, in the state just before it.
    fn condition(&self, draft: &mut Draft, tables: &mut Tables, scope: &mut Scope) -> Fact {
        let when = &self.phased.when;
        if self.phased.effect.when.is_none() {
            return Fact::TRUE;
        }
        let throughout = if draft.brief { &[][..] } else { &when.throughout };
        let [start, throughout, end] = [&when.start[..], throughout, &when.end]
            .map(|parts| tables.conjunction(parts, scope).into_fact(tables));
        if [start, throughout, end].contains(&Fact::FALSE) {
            return Fact::FALSE;
        }
        self.when.start.touch(Access::Read, tables, scope, &mut draft.start.always.touches);
        if !self.phased.at_end {
            return start;
        }
        self.when.end.touch(Access::Read, tables, scope, &mut draft.end.always.touches);
        if start == Fact::TRUE && throughout == Fact::TRUE {
            return end;
        }
        let memory = tables.auxiliary_atom();
        draft.start.under(start).literals.push(Fact::literal(memory, true));
        draft.end.always.literals.push(Fact::literal(memory, false));
        if throughout != Fact::TRUE {
            self.when.throughout.touch(Access::Hold, tables, scope, &mut draft.held);
            draft.watches.push((memory, throughout));
        }
        let mut both = Junction::new(true);
        both.push(Fact::literal(memory, true));
        both.push(end);
        both.into_fact(tables)
    }
}
