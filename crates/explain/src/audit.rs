//! Which rules a given plan breaks, and where. The plain evaluator alone decides.

use talplan_tal::{FluentId, Step, Value, VarSort};
use talplan_validate::{Fault, FaultKind, Violation};

use crate::Inquiry;
use crate::obstacle::Case;
use crate::report::{Audit, Breach, Broken, Explanation, Obstacle, Reason};
use crate::rules::{RuleId, universal};

const MOST_BREACHES: usize = 100;

impl Inquiry<'_> {
    /// The steps are in order of start.
    pub fn audit(&self, steps: &[Step]) -> Explanation {
        let mut case = Case::new(self, steps);
        let fault = case.evaluation.execute().err().map(|fault| self.fault_text(&fault, steps));
        let mut by_rule: Vec<(RuleId, Vec<Violation>)> = Vec::new();
        let rules = RuleId::all(self.narrative);
        for violation in case.evaluation.broken_rules(MOST_BREACHES + 1) {
            let Some(rule) = self.rule_of(&violation, &rules) else { continue };
            match by_rule.iter_mut().find(|(known, _)| *known == rule) {
                Some((_, violations)) => violations.push(violation),
                None => by_rule.push((rule, vec![violation])),
            }
        }
        let obeyed = rules.iter().filter(|&rule| by_rule.iter().all(|(broken, _)| broken != rule));
        let obeyed = obeyed.map(|rule| rule.name(self.narrative)).collect();
        let broken = by_rule.iter().map(|(rule, all)| self.broken(*rule, all, steps, &mut case));
        let audit = Audit { actions: steps.len(), fault, obeyed, broken: broken.collect() };
        Explanation { plan: Some(audit), ..Explanation::default() }
    }

    fn fault_text(&self, fault: &Fault, steps: &[Step]) -> String {
        let (time, reason) = (self.time(fault.tick), &fault.reason);
        match fault.step {
            Some(index) => {
                format!(
                    "step {}, {}, fails at {time}: {reason}",
                    index + 1,
                    self.action(&steps[index])
                )
            }
            None if fault.kind == FaultKind::Goal => {
                format!("it does not reach the goal {}", self.sources.snippet(fault.span))
            }
            None => format!("at {time}, {reason}"),
        }
    }

    /// A helper's violation has the place of an effect, and the helper's name.
    fn rule_of(&self, violation: &Violation, rules: &[RuleId]) -> Option<RuleId> {
        let narrative = self.narrative;
        if violation.detail.is_some() {
            let index = narrative.fluents.iter().position(|it| it.name.is(&violation.name))?;
            return Some(RuleId::Helper(FluentId::new(index)));
        }
        let is_it = |rule: &RuleId| {
            rule.span(narrative) == violation.span && rule.name(narrative) == violation.name
        };
        rules.iter().copied().find(is_it)
    }

    fn broken(
        &self,
        rule: RuleId,
        violations: &[Violation],
        steps: &[Step],
        case: &mut Case,
    ) -> Broken {
        let concerns = rule.concerns(self.narrative);
        let breach = |violation: &Violation| {
            let step = violation.step.or_else(|| culprit(violation, &concerns, steps));
            let time = violation.tick.map(|tick| self.time(tick));
            Breach { time, step, action: step.map(|index| self.action(&steps[index])) }
        };
        let breaches: Vec<_> = violations.iter().take(MOST_BREACHES).map(breach).collect();
        let obstacle = self.detail(rule, &violations[0], breaches[0].step, case);
        Broken { obstacle, breaches, more: violations.len() > MOST_BREACHES }
    }

    fn detail(
        &self,
        rule: RuleId,
        violation: &Violation,
        step: Option<usize>,
        case: &mut Case,
    ) -> Obstacle {
        match rule {
            RuleId::Rule(index) => {
                let rule = &self.narrative.rules[index];
                let mut vars = universal(rule).0;
                vars.retain(|var| rule.vars[var.index()].sort != VarSort::Time);
                let known = vars.into_iter().zip(&violation.objects);
                let known = known.map(|(var, &(_, object))| (var, Value::Object(object))).collect();
                case.broken_rule(index, known, violation.tick.unwrap_or(0), step)
            }
            RuleId::Guard(operator, index) => case.broken_guard(operator, index, step.as_slice()),
            RuleId::Disable(_) | RuleId::Helper(_) => {
                let because = violation.detail.iter().cloned().map(Reason::plain).collect();
                Obstacle { because, ..case.named(rule) }
            }
        }
    }
}

/// The step that changes what a rule reads as it comes to be broken, and has most of its objects.
fn culprit(violation: &Violation, concerns: &[bool], steps: &[Step]) -> Option<usize> {
    let tick = violation.tick?;
    let suspects = steps.iter().enumerate().filter_map(|(index, step)| {
        let lag =
            [tick - step.start, tick - step.end()].into_iter().find(|lag| (0..=1).contains(lag))?;
        let absent = violation.objects.iter().filter(|it| !step.args.contains(&it.1)).count();
        let is_related = absent < violation.objects.len() || violation.objects.is_empty();
        (concerns[step.operator.index()] && is_related).then_some((absent, lag, index))
    });
    suspects.min().map(|(.., index)| index)
}
