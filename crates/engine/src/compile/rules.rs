//! Compiles rules, resource bounds and the goal into checks, and rules into preconditions.
//!
//! A rule over `[t]` and `[t+1]` is checked exactly, as a standing search for a violation. The
//! preconditions drawn from it only save trying actions that would fail that check: for each
//! effect that can falsify a literal of the rule, the rule's instance is regressed through the
//! operator.

use talplan_tal::*;

use super::Compiler;
use super::regress::{Supposed, Supposition};
use super::tables::has_bounds;
use super::unit::{Anchor, Found, Scope, Unit, When};
use crate::code::{Cond, Layer, Lookup, Obj, Query, Slot, Table, View};
use crate::program::{Check, CheckRole, Mode};
use crate::refusal::Cause;

/// A literal whose coming true at `[t+1]` may break a rule.
#[derive(PartialEq)]
pub struct Trigger {
    rule: usize,
    role: CheckRole,
    fluent: FluentId,
    truth: bool,
    /// For each argument, the universal variable that it is, if any.
    args: Vec<Option<VarId>>,
}

/// An operator's effects as regression sees them.
pub struct Changes {
    pub at_start: Vec<Supposed>,
    pub later: Vec<Supposed>,
    /// The literals of the operator's precondition.
    pub known: Vec<(Lookup, bool)>,
}

impl Changes {
    /// Supposes that the action has just started.
    pub fn just_started(&self) -> Supposition {
        let next = (Layer::Next, self.at_start.clone());
        let committed = (Layer::Committed, [&self.at_start[..], &self.later].concat());
        Supposition {
            layers: [(Layer::Now, Vec::new()), next, committed],
            known: self.known.clone(),
        }
    }

    /// Supposes that the action is ending, in a world that is otherwise as in `layer`.
    fn ending_in(&self, layer: Layer) -> Supposition {
        let all = [&self.at_start[..], &self.later].concat();
        let layers =
            [(layer, self.at_start.clone()), (layer, all.clone()), (Layer::Committed, all)];
        Supposition { layers, known: self.known.clone() }
    }
}

impl<'n> Compiler<'n> {
    pub(super) fn rules(&mut self) -> Vec<Trigger> {
        let mut triggers = Vec::new();
        for (index, rule) in self.narrative.rules.iter().enumerate() {
            let translate = |this: &mut Self, role| {
                let mut unit = Unit::new(&rule.vars, 0, When::Here);
                let (witnesses, body) = this.violation(&mut unit, rule, role, &[]);
                (unit, witnesses, body)
            };
            let (unit, ..) = translate(self, CheckRole::Step);
            let Found { next, other_ticks, clock, timeline, .. } = unit.found;
            let times = universal(rule)
                .0
                .into_iter()
                .filter(|v| rule.vars[v.index()].sort == VarSort::Time);
            if other_ticks || clock || timeline || times.count() > 1 {
                let (free, body) = universal(rule);
                self.monitor_rule(index, &free, body);
                continue;
            }
            let mut roles = vec![if next { CheckRole::Step } else { CheckRole::State }];
            roles.extend((!next && self.wants_foresight()).then_some(CheckRole::Foresight));
            for role in roles {
                let (mut unit, witnesses, body) = translate(self, role);
                for way in body.disjuncts() {
                    let found = self.triggers(&way, &witnesses, index, role);
                    let split = found.first().and_then(|t| t.args.iter().find_map(|var| *var));
                    triggers.extend(found.into_iter().filter(|_| role != CheckRole::Foresight));
                    let mut witnesses = witnesses.clone();
                    witnesses.sort_by_key(|(var, _)| Some(*var) != split);
                    self.add_check(&mut unit, Cause::Rule(index), role, witnesses, way);
                }
            }
        }
        triggers.dedup();
        triggers
    }

    /// Whether an action can break a state rule later than one tick after it starts.
    fn wants_foresight(&self) -> bool {
        self.program.mode == Mode::Greedy && self.narrative.clock != Clock::Steps
    }

    /// The negation of a rule, with slots for the universal variables that are not `given`.
    fn violation(
        &mut self,
        unit: &mut Unit<'n>,
        rule: &'n Rule,
        role: CheckRole,
        given: &[(VarId, Obj)],
    ) -> (Vec<(VarId, Slot)>, Cond) {
        let (vars, body) = universal(rule);
        let mut witnesses = Vec::new();
        for var in vars {
            match (rule.vars[var.index()].sort, given.iter().find(|(given, _)| *given == var)) {
                (VarSort::Time, _) => unit.bind_time(var, time_of(role)),
                (_, Some((_, obj))) => unit.bind_object(var, obj.clone()),
                (_, None) => witnesses.push((var, unit.declare(&[var])[0])),
            }
        }
        (witnesses, unit.at(time_of(role), |unit| self.signed(unit, body, false)))
    }

    /// The check is split by its first witness.
    fn add_check(
        &mut self,
        unit: &mut Unit<'n>,
        cause: Cause,
        role: CheckRole,
        witnesses: Vec<(VarId, Slot)>,
        violation: Cond,
    ) {
        let split = witnesses.first().map(|&(_, slot)| (slot, unit.sorts[slot]));
        let mut violation = Query::new(witnesses.iter().skip(1).map(|w| w.1).collect(), violation);
        self.plan_query(unit, &mut violation);
        self.note_needs(unit);
        self.program.checks.push(Check { cause, split, violation, witnesses, role });
    }

    fn triggers(
        &self,
        way: &Cond,
        witnesses: &[(VarId, Slot)],
        rule: usize,
        role: CheckRole,
    ) -> Vec<Trigger> {
        let layer = if role == CheckRole::Foresight { Layer::Committed } else { Layer::Next };
        let mut literals = Vec::new();
        literals_in(way, layer, &mut literals);
        // Where the rule speaks of a change, nothing else can break it.
        let changes = |&(table, args, truth): &(usize, &[Obj], bool)| {
            let fact = |layer| {
                Cond::Fact(Lookup {
                    table: Table::Live(table, View::Layer(layer)),
                    args: args.to_vec(),
                })
            };
            matches!(way, Cond::And(parts) if parts.contains(&fact(Layer::Next).signed(truth))
                && parts.contains(&fact(Layer::Now).signed(!truth)))
        };
        if let Some(change) = literals.iter().copied().find(changes) {
            literals = vec![change];
        }
        let var_of = |arg: &Obj| witnesses.iter().find(|w| *arg == Obj::Slot(w.1)).map(|w| w.0);
        let trigger = |(table, args, truth): (usize, &[Obj], bool)| {
            let fluent = self.program.live[table].fluent;
            Trigger { rule, role, fluent, truth, args: args.iter().map(var_of).collect() }
        };
        literals.into_iter().map(trigger).collect()
    }

    /// The preconditions that the rules put on the operator of `unit`.
    pub(super) fn rule_filters(
        &mut self,
        unit: &mut Unit<'n>,
        changes: &Changes,
        triggers: &[Trigger],
    ) -> Vec<(Cause, Cond)> {
        let mut filters = Vec::new();
        for trigger in triggers {
            let at_start = changes.at_start.iter().map(|effect| (effect, true));
            let later = changes.later.iter().map(|effect| (effect, false));
            for (effect, immediate) in
                at_start.chain(later).filter(|e| e.0.fluent == trigger.fluent)
            {
                let Some((args, _)) = effect.literal.as_ref().filter(|l| l.1 == trigger.truth)
                else {
                    continue;
                };
                // How the world will be when the action ends is not known. It is refused only if
                // it breaks the rule both as things stand and as they are set to become.
                let worlds = match immediate {
                    true => vec![changes.just_started()],
                    false => {
                        vec![changes.ending_in(Layer::Next), changes.ending_in(Layer::Committed)]
                    }
                };
                let broken =
                    worlds.into_iter().map(|world| self.broken_in(unit, world, trigger, args));
                if let Some(mut broken) = broken.collect::<Option<Vec<_>>>() {
                    broken.dedup();
                    let allowed = Cond::all(broken).negated().conjuncts();
                    filters
                        .extend(allowed.into_iter().map(|cond| (Cause::Rule(trigger.rule), cond)));
                }
            }
        }
        filters
    }

    /// When the instance of a rule that an effect on `args` touches is broken, if that can be said.
    fn broken_in(
        &mut self,
        unit: &mut Unit<'n>,
        world: Supposition,
        trigger: &Trigger,
        args: &[Obj],
    ) -> Option<Cond> {
        let rule = &self.narrative.rules[trigger.rule];
        let given: Vec<_> = trigger
            .args
            .iter()
            .zip(args)
            .filter_map(|(var, arg)| Some(((*var)?, arg.clone())))
            .collect();
        let mut broken = Vec::new();
        for (var, arg) in &given {
            if let VarSort::Object(sort) = rule.vars[var.index()].sort {
                broken.push(self.in_sort(unit, arg, sort));
            }
        }
        if broken.contains(&Cond::Const(false)) {
            return None;
        }
        let scope = std::mem::replace(&mut unit.scope, Scope::new(&rule.vars));
        let found = std::mem::take(&mut unit.found);
        unit.supposed = world;
        let (witnesses, body) = self.violation(unit, rule, trigger.role, &given);
        broken.push(Cond::exists(witnesses.into_iter().map(|w| w.1).collect(), body));
        let exact = !unit.found.inexact;
        (unit.scope, unit.found, unit.supposed) = (scope, found, Supposition::default());
        exact.then(|| Cond::all(broken))
    }

    pub(super) fn resource_bounds(&mut self) {
        for (id, fluent) in (0..).map(FluentId).zip(&self.narrative.fluents) {
            if !fluent.resource || !has_bounds(fluent) {
                continue;
            }
            let foresight = self.wants_foresight().then_some(CheckRole::Foresight);
            for role in [CheckRole::State].into_iter().chain(foresight) {
                let mut unit = Unit::new(&[], 0, time_of(role));
                unit.sorts = fluent.params.clone();
                let args: Vec<_> = (0..fluent.params.len()).map(Obj::Slot).collect();
                let limits =
                    [(Comparison::Less, Aspect::Minimum), (Comparison::Greater, Aspect::Maximum)];
                let beyond = limits.map(|(beyond, limit)| {
                    let available = self.aspect(&mut unit, Aspect::Available, id, &args);
                    Cond::compare(beyond, available, self.aspect(&mut unit, limit, id, &args))
                });
                let witnesses = (0..args.len()).map(|slot| (VarId::new(slot), slot)).collect();
                self.add_check(&mut unit, Cause::Bounds(id), role, witnesses, Cond::any(beyond));
            }
        }
    }

    pub(super) fn goal(&mut self) {
        let narrative = self.narrative;
        let is_timed = |fluent: &FluentId| narrative.timed.iter().any(|c| c.fluent == *fluent);
        let mut unit = Unit::new(&narrative.goal.vars, 0, When::Here);
        for (index, goal) in narrative.goal.conjuncts.iter().enumerate() {
            unit.sorts.clear();
            let cond = self.planned_cond(&mut unit, &goal.formula);
            self.note_needs(&unit);
            // The committed state knows nothing of timed changes still to come.
            if narrative.timed.is_empty()
                || !narrative.dependencies(&goal.formula).fluents.iter().any(is_timed)
            {
                let steps = vec![crate::code::JoinStep::Test(cond.clone().negated())];
                self.program.checks.push(Check {
                    cause: Cause::Goal(index),
                    split: None,
                    violation: Query { steps, ..Query::default() },
                    witnesses: Vec::new(),
                    role: CheckRole::Goal,
                });
            }
            self.program.goal.push(cond);
        }
        let mut unit = Unit::new(narrative.metric.as_ref().map_or(&[], |m| &m.vars), 0, When::Here);
        let expr = narrative.metric.as_ref().map_or(&Expr::TotalTime, |metric| &metric.expr);
        self.program.metric = self.planned_num(&mut unit, expr);
        self.note_needs(&unit);
    }
}

/// What a rule's `t` stands for.
fn time_of(role: CheckRole) -> When {
    match role {
        CheckRole::Step => When::At(Anchor::Now, 0),
        CheckRole::State => When::At(Anchor::Now, 1),
        CheckRole::Foresight | CheckRole::Goal => When::Committed,
    }
}

/// A rule's free and outermost universal variables, and what is left of it.
fn universal(rule: &Rule) -> (Vec<VarId>, &Formula) {
    let (mut vars, mut body) = (rule.free.clone(), &rule.formula);
    while let Formula::Forall(more, inner) = body {
        vars.extend(more);
        body = inner;
    }
    (vars, body)
}

fn literals_in<'c>(cond: &'c Cond, layer: Layer, found: &mut Vec<(usize, &'c [Obj], bool)>) {
    match (cond, cond.as_literal()) {
        (Cond::And(parts) | Cond::Or(parts), _) => {
            parts.iter().for_each(|p| literals_in(p, layer, found))
        }
        (_, Some((Lookup { table: Table::Live(table, view), args }, truth)))
            if *view == View::Layer(layer) =>
        {
            found.push((*table, args, truth));
        }
        _ => {}
    }
}
