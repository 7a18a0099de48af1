//! Playing effects out on a timeline, in order of time.
//!
//! At each tick, first the effects that land there are worked out in the state before it and
//! written. Then the steps that start there say when their effects will land.

use std::collections::BTreeMap;

use talplan_source::Span;
use talplan_tal::{
    Change, Effect, Expr, MAX_TICK, Node, Operator, Range, Strength, Tick, TimedChange, Value,
};

use super::fault::{Fault, FaultKind};
use super::frame::Frame;
use super::landing::{Act, Landing, Write};
use super::linear::Linear;
use super::timeline::Instance;
use super::world::{Chosen, View, World};

/// One instance of an effect of one step.
#[derive(Clone)]
pub(super) struct Firing<'n> {
    pub step: usize,
    pub effect: &'n Effect,
    pub frame: Frame<'n>,
    pub from: Tick,
    pub to: Tick,
}

/// What is due at one tick.
#[derive(Default)]
struct Due<'n> {
    timed: Vec<&'n TimedChange>,
    firings: Vec<Firing<'n>>,
    /// Instances whose standing changes by itself, as when a loan runs out.
    revisits: Vec<Instance>,
    starts: Vec<usize>,
}

pub(super) struct Simulation<'w, 'n> {
    world: &'w mut World<'n>,
    agenda: BTreeMap<Tick, Due<'n>>,
    /// Up to this tick the timeline is written already.
    cut: Tick,
    /// The loans and the values set over an interval that have not run out.
    lasting: BTreeMap<Instance, Vec<Write>>,
    faults: Vec<Fault>,
}

/// Whether a time is written in terms of the operator's `end`.
pub(super) fn is_at_end(operator: &Operator, time: &Expr) -> bool {
    time.node().any(|node: Node| node.as_variable() == Some(operator.end))
}

impl<'w, 'n> Simulation<'w, 'n> {
    /// Writes the timeline in view from `cut` on, as these steps make it.
    pub fn run(
        world: &'w mut World<'n>,
        steps: impl IntoIterator<Item = usize>,
        cut: Tick,
    ) -> Vec<Fault> {
        let mut agenda = BTreeMap::<Tick, Due>::new();
        for change in world.narrative.timed.iter().filter(|change| change.tick > cut) {
            agenda.entry(change.tick).or_default().timed.push(change);
        }
        for step in steps {
            agenda.entry(world.steps[step].start).or_default().starts.push(step);
        }
        let outer = (world.chosen, world.frontier, std::mem::take(&mut world.sweep));
        let mut run =
            Simulation { world, agenda, cut, lasting: BTreeMap::new(), faults: Vec::new() };
        while let Some((tick, due)) = run.agenda.pop_first() {
            run.world.frontier = Some(tick - 1);
            run.land(tick, &due.timed, due.firings, due.revisits);
            run.world.frontier = Some(tick);
            due.starts.into_iter().for_each(|step| run.start(step));
        }
        (run.world.chosen, run.world.frontier, run.world.sweep) = outer;
        run.faults
    }

    fn start(&mut self, index: usize) {
        let (narrative, step) = (self.world.narrative, &self.world.steps[index]);
        let (now, weakest) = (Linear::from(step.start), self.world.weakest);
        let mut reach = step.end().max(step.start + 1);
        self.world.chosen = Chosen::First(index);
        let effects = narrative[step.operator].effects.iter();
        for effect in effects.filter(|effect| effect.overlay.is_none_or(|it| it >= weakest)) {
            let mut frame = Frame::of_step(narrative, step);
            self.world.any(&effect.forall, None, &mut frame, &mut |world, frame| {
                let mut tick = |time| world.plain_number(time, frame, &now).round();
                let from = tick(&effect.from);
                let to = effect.to.as_ref().map_or(from, tick);
                if to < from {
                    return false;
                }
                if from > now.constant && to <= MAX_TICK as f64 {
                    let (from, to) = (from as Tick, to as Tick);
                    let firing = Firing { step: index, effect, frame: frame.clone(), from, to };
                    self.agenda.entry(from).or_default().firings.push(firing);
                    let is_loan =
                        matches!(effect.change, Change::Borrow(_) | Change::BorrowNonex(_));
                    reach = reach.max(to + Tick::from(is_loan));
                } else {
                    let reason =
                        "an effect's time is undefined, out of range or not after the start";
                    self.faults.push(Fault::of_effect(index, effect, step.start, reason.into()));
                }
                false
            });
        }
        self.world.reach[index] = reach;
    }

    fn land(
        &mut self,
        tick: Tick,
        timed: &[&TimedChange],
        firings: Vec<Firing<'n>>,
        revisits: Vec<Instance>,
    ) {
        let mut writes = BTreeMap::<Instance, Vec<Write>>::new();
        writes.extend(revisits.into_iter().map(|instance| (instance, Vec::new())));
        for change in timed {
            let instance = Instance { fluent: change.fluent, args: change.args[..].into() };
            writes.entry(instance).or_default().push(Write {
                act: Act::Set(change.value),
                step: None,
                rank: (false, 0),
                lasts_to: None,
                overlay: None,
                span: Span::NONE,
            });
        }
        for mut firing in firings {
            match self.fire(&mut firing) {
                Ok(None) => {}
                Ok(Some((instance, write))) => {
                    writes.entry(instance).or_default().push(write);
                    if self.world.view == View::Actual {
                        self.world.firings.push(firing);
                    }
                }
                Err(reason) => {
                    self.faults.push(Fault::of_effect(
                        firing.step,
                        firing.effect,
                        tick - 1,
                        reason,
                    ));
                }
            }
        }
        for (instance, writes) in writes {
            self.write(instance, tick, &writes);
        }
    }

    /// What an effect writes, if it fires; or why its action is inapplicable.
    fn fire(&mut self, firing: &mut Firing<'n>) -> Result<Option<(Instance, Write)>, String> {
        let Firing { step, effect, ref mut frame, from, to } = *firing;
        let (world, now) = (&mut *self.world, &Linear::from(from - 1));
        world.chosen = Chosen::First(step);
        if effect.when.as_ref().is_some_and(|when| !world.holds(when, frame, now)) {
            return Ok(None);
        }
        let name = &world.narrative[effect.target.fluent].name;
        let undefined = |what| format!("its effect on `{name}` has an undefined {what}");
        let instance =
            world.instance(&effect.target, frame, now).ok_or_else(|| undefined("argument"))?;
        let act = act(world, effect, frame, now).ok_or_else(|| undefined("value"))?;
        let operator = &world.narrative[world.steps[step].operator];
        let group = operator.effects.iter().position(|other| other.from == effect.from);
        let group =
            group.filter(|_| effect.from != Expr::after(operator.start, 1)).map(|it| it + 1);
        let is_loan = matches!(act, Act::Borrow(_) | Act::BorrowNonex(_));
        let write = Write {
            act,
            step: Some(step),
            rank: (is_at_end(operator, &effect.from), group.unwrap_or(0)),
            lasts_to: (is_loan || effect.to.is_some()).then_some(to),
            overlay: effect.overlay,
            span: effect.span,
        };
        // An instance outside its fluent's sorts stays false or undefined.
        let is_void = matches!(act, Act::Set(_)) && !world.is_well_sorted(&instance);
        Ok((!is_void).then_some((instance, write)))
    }

    fn write(&mut self, instance: Instance, tick: Tick, writes: &[Write]) {
        let mut lasting = self.lasting.remove(&instance).unwrap_or_default();
        lasting.retain(|write| write.lasts_to >= Some(tick));
        let mut revisits: Vec<Tick> =
            writes.iter().filter_map(|write| write.revisit(tick)).collect();
        if tick > self.cut {
            let before = self.world.spell(&instance, tick).standing;
            let landing =
                Landing { world: self.world, instance: &instance, writes, lasting: &lasting };
            let (standing, complaint) = landing.standing_after(&before);
            if let Some((kind, reason)) = complaint {
                self.faults.push(landing_fault(kind, tick, &instance, writes, &lasting, reason));
            }
            if standing != before {
                self.world.timeline_mut().record(instance.clone(), tick, standing);
            }
        } else {
            revisits.push(self.cut + 1);
        }
        for tick in revisits {
            self.agenda.entry(tick).or_default().revisits.push(instance.clone());
        }
        lasting.extend(writes.iter().filter(|write| write.lasts_to > Some(tick)));
        if !lasting.is_empty() {
            self.lasting.insert(instance, lasting);
        }
    }
}

fn act(world: &mut World, effect: &Effect, frame: &mut Frame, now: &Linear) -> Option<Act> {
    let range = world.narrative[effect.target.fluent].range;
    let mut number = |expr| Some(world.plain_number(expr, frame, now)).filter(|it| !it.is_nan());
    Some(match &effect.change {
        Change::Make(truth) => Act::Set(Value::Bool(*truth)),
        Change::Assign(value) if matches!(range, Range::Object(_)) => {
            Act::Set(world.plain_value(value, frame, now)?)
        }
        Change::Assign(value) => Act::Set(Value::Number(number(value)?)),
        Change::Produce(amount) => Act::Produce(number(amount)?),
        Change::Consume(amount) => Act::Consume(number(amount)?),
        Change::Borrow(amount) => Act::Borrow(number(amount)?),
        Change::BorrowNonex(amount) => Act::BorrowNonex(number(amount)?),
    })
}

/// Blames the last of the writes. It is only a hint that is broken if any of them is one.
fn landing_fault(
    kind: FaultKind,
    tick: Tick,
    instance: &Instance,
    writes: &[Write],
    lasting: &[Write],
    reason: String,
) -> Fault {
    let involved = lasting.iter().chain(writes);
    let strength: Option<Strength> = involved.clone().filter_map(|write| write.overlay).min();
    let blamed = involved.max_by_key(|write| write.step);
    let span = blamed.map_or(Span::NONE, |write| write.span);
    let fault = Fault::new(kind, blamed.and_then(|write| write.step), tick, span, reason);
    Fault { fluent: Some((instance.fluent, strength)), ..fault }
}
