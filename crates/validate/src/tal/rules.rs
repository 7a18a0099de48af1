//! Which rules and guards a plan breaks.

use rustc_hash::FxHashMap;
use talplan_source::{Span, Symbol};
use talplan_tal::{Formula, ObjectId, Rule, Strength, Tick, VarId, VarSort};

use super::Evaluation;
use super::fault::Violation;
use super::formula::Wanted;
use super::frame::{Frame, Slot};
use super::linear::Linear;
use super::world::{Chosen, World};

impl Evaluation<'_> {
    /// The earliest `most_per_rule` violations of each rule, guard, `#disable` and helper, in
    /// order of time. A rule is reported once for each choice of objects.
    pub fn broken_rules(&mut self, most_per_rule: usize) -> Vec<Violation> {
        let narrative = self.world.narrative;
        let mut violations = Vec::new();
        for rule in narrative.rules.iter().filter(|rule| rule.strength >= self.weakest) {
            violations.extend(self.world.violations_of(rule, most_per_rule));
        }
        (0..self.world.steps.len()).for_each(|step| self.world.check_guards(step, &mut violations));
        let breaches = self.world.initial_breaches();
        for fault in breaches.iter().chain(&self.faults) {
            let Some((name, strength)) = fault.as_rule(narrative) else { continue };
            violations.push(Violation {
                tick: Some(fault.tick),
                step: fault.step,
                detail: Some(fault.reason.clone()),
                ..Violation::new(name.as_str(), strength, fault.span)
            });
        }
        violations.sort_by_key(|violation| violation.tick);
        let mut counts = FxHashMap::<(String, Span), usize>::default();
        violations.retain(|violation| {
            let count = counts.entry((violation.name.clone(), violation.span)).or_default();
            *count += 1;
            *count <= most_per_rule
        });
        violations
    }
}

impl World<'_> {
    fn violations_of(&mut self, rule: &Rule, most: usize) -> Vec<Violation> {
        let (times, objects): (Vec<_>, Vec<_>) = universal_variables(rule)
            .into_iter()
            .partition(|var| rule.vars[var.index()].sort == VarSort::Time);
        let wanted = Some(Wanted { formula: &rule.formula, truth: false, now: None });
        let mut found: Vec<Violation> = Vec::new();
        self.any(&objects, wanted, &mut Frame::new(&rule.vars), &mut |world, frame| {
            let mut tick = None;
            let is_broken = world.any(&times, wanted, frame, &mut |world, frame| {
                world.is_broken(rule, &times, frame, &mut tick)
            });
            if is_broken {
                let objects = named_objects(frame, objects.iter().copied());
                found.push(Violation {
                    tick,
                    objects,
                    ..Violation::new(&rule.name, rule.strength, rule.span)
                });
                if found.len() / 2 > most {
                    found.sort_by_key(|violation| violation.tick);
                    found.truncate(most);
                }
            }
            false
        });
        found
    }

    /// Evaluates a rule with its variables bound, and if it is false finds the `tick` to report.
    fn is_broken(
        &mut self,
        rule: &Rule,
        times: &[VarId],
        frame: &mut Frame,
        tick: &mut Option<Tick>,
    ) -> bool {
        if let Some(Slot::Swept(level)) = times.first().map(|&var| frame[var]) {
            let now = Linear::variable(level);
            *tick = Some(self.sweep.current(&now) as Tick);
            return !self.holds(&rule.formula, frame, &now);
        }
        // Without a time of its own, `$committed` must hold after each choice of actions.
        self.any_tick(0.0.into(), |world, level| {
            let now = Linear::variable(level);
            let is_broken = !world.holds(&rule.formula, frame, &now);
            *tick = is_broken.then(|| world.failing_tick(&rule.formula, frame, &now)).flatten();
            is_broken
        })
    }

    fn check_guards(&mut self, index: usize, violations: &mut Vec<Violation>) {
        let (narrative, step) = (self.narrative, &self.steps[index]);
        let (operator, weakest) = (&narrative[step.operator], self.weakest);
        let mut report = |name: &str, strength: Strength, span, frame: &Frame| {
            violations.push(Violation {
                tick: Some(step.start),
                step: Some(index),
                objects: named_objects(frame, (0..operator.arity).map(VarId::new)),
                ..Violation::new(name, strength, span)
            });
        };
        let frame = &mut Frame::of_step(narrative, step);
        if let Some((strength, span)) = operator.disabled.filter(|it| it.0 >= weakest) {
            report(&format!("#disable {}", operator.name), strength, span, frame);
        }
        self.chosen = Chosen::First(index);
        for guard in operator.guards.iter().filter(|guard| guard.strength >= weakest) {
            if !self.holds(&guard.formula, frame, &step.start.into()) {
                report(&guard.name, guard.strength, guard.span, frame);
            }
        }
        self.chosen = Chosen::StartedEarlier;
    }
}

/// The free variables, and those of the `forall`s that the rule opens with.
fn universal_variables(rule: &Rule) -> Vec<VarId> {
    let (mut vars, mut formula) = (rule.free.clone(), &rule.formula);
    loop {
        match formula {
            Formula::Forall(bound, body) => {
                vars.extend(bound);
                formula = body;
            }
            Formula::At(_, body) | Formula::During(_, _, body) => formula = body,
            _ => return vars,
        }
    }
}

fn named_objects(frame: &Frame, vars: impl Iterator<Item = VarId>) -> Vec<(Symbol, ObjectId)> {
    vars.filter_map(|var| Some((frame.vars[var.index()].name.clone(), frame.object(var)?)))
        .collect()
}
