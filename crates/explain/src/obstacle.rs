//! From the engine's bare refusal to an [`Obstacle`]: the statement, its objects and the facts.
//!
//! The refused action is put on the end of the plan so far, and the plain evaluator is asked about
//! that plan. Where it finds nothing false, the obstacle is named without reasons.

use talplan_engine::{Action, Cause, Refusal};
use talplan_source::Span;
use talplan_tal::{Comparison, Duration, Expr, Formula, OperatorId, Step, Strength, Tick};
use talplan_tal::{Value, VarId, VarSort};
use talplan_validate::{Binding, Evaluation, Scope};

use crate::Inquiry;
use crate::blame::Blame;
use crate::moment::Moment;
use crate::report::{Kind, Obstacle, Reason};
use crate::rules::{RuleId, universal};
use crate::scopes::{ticks, with};
use crate::words::cause_text;

/// A plan, played out so that its faults can be explained.
pub struct Case<'a> {
    inquiry: &'a Inquiry<'a>,
    steps: &'a [Step],
    pub evaluation: Evaluation<'a>,
}

impl<'n> Inquiry<'n> {
    /// The action as a step that starts at `moment`, with the least duration that it is allowed.
    pub(crate) fn step_of(&self, action: &Action, moment: &Moment) -> Step {
        let (operator, args) = (action.operator, action.args.to_vec());
        let step = Step { operator, args, start: moment.tick, duration: 0 };
        let mut evaluation = Evaluation::new(self.narrative, &moment.steps, Strength::Hint);
        let mut length = |expr| ticks(&mut evaluation, expr, &self.scope_of(&step, None));
        let duration = match &self.narrative[operator].duration {
            Duration::Instant => 0,
            Duration::Fixed(expr) => length(expr).unwrap_or(1).max(0),
            Duration::Within(bounds) => {
                let lower = bounds.iter().filter_map(|(how, bound)| match how {
                    Comparison::Equal | Comparison::AtLeast => length(bound),
                    Comparison::Greater => Some(length(bound)? + 1),
                    _ => None,
                });
                lower.fold(1, Tick::max)
            }
        };
        Step { duration, ..step }
    }

    pub(crate) fn scope_of(&self, step: &Step, index: Option<usize>) -> Scope<'n> {
        let operator = &self.narrative[step.operator];
        let args = step.args.iter().map(|&arg| Value::Object(arg));
        let mut bound: Binding = (0..).map(VarId).zip(args).collect();
        bound.push((operator.start, Value::Number(step.start as f64)));
        bound.push((operator.end, Value::Number(step.end() as f64)));
        Scope { vars: &operator.vars, bound, tick: step.start, step: index }
    }

    /// Why the engine refuses to start `action` at `moment`.
    pub(crate) fn obstacle_to(&self, action: &Action, moment: &Moment, why: &Refusal) -> Obstacle {
        let steps = [&moment.steps[..], &[self.step_of(action, moment)]].concat();
        Case::new(self, &steps).obstacle(why, Some(moment.steps.len()))
    }
}

impl<'a> Case<'a> {
    pub fn new(inquiry: &'a Inquiry<'a>, steps: &'a [Step]) -> Case<'a> {
        Case {
            inquiry,
            steps,
            evaluation: Evaluation::new(inquiry.narrative, steps, Strength::Hint),
        }
    }

    /// `subject` is the step that was refused, if it was not the passing of time.
    pub fn obstacle(&mut self, refusal: &Refusal, subject: Option<usize>) -> Obstacle {
        let narrative = self.inquiry.narrative;
        let suspects: Vec<_> = subject.into_iter().chain(refusal.step).collect();
        let (operator, condition) = match (RuleId::behind(narrative, refusal), refusal.cause) {
            (Some(RuleId::Rule(index)), _) => {
                let objects = refusal.bound.iter().map(|&(var, it)| (var, Value::Object(it)));
                let subject = suspects.first().copied().filter(|&it| it < self.steps.len());
                return self.broken_rule(index, objects.collect(), refusal.tick, subject);
            }
            (Some(RuleId::Guard(operator, index)), _) => {
                return self.broken_guard(operator, index, &suspects);
            }
            (Some(rule @ RuleId::Disable(_)), _) => return self.named(rule),
            (Some(rule), _) => {
                return Obstacle { because: self.clash(refusal), ..self.named(rule) };
            }
            (None, Cause::Precond(id, index)) => (id, &narrative[id].precond[index]),
            (None, Cause::Prevail(id, index)) => (id, &narrative[id].prevail[index]),
            (None, Cause::Duration) => return self.bad_duration(refusal, subject),
            (None, _) => {
                return Obstacle {
                    because: self.clash(refusal),
                    ..self.bare(Kind::Task, Span::NONE)
                };
            }
        };
        let bare = self.bare(Kind::Condition, condition.span);
        let mut obstacle = self.of_step(bare, operator, &condition.formula, &suspects);
        if obstacle.because.is_empty() {
            obstacle.because = self.clash(refusal);
        }
        obstacle
    }

    /// Each precondition and prevail condition of a step that is false.
    pub fn false_conditions(&mut self, index: usize) -> Vec<Obstacle> {
        let id = self.steps[index].operator;
        let operator = &self.inquiry.narrative[id];
        let obstacles = operator.precond.iter().chain(&operator.prevail).map(|condition| {
            let bare = self.bare(Kind::Condition, condition.span);
            self.of_step(bare, id, &condition.formula, &[index])
        });
        obstacles.filter(|obstacle| !obstacle.because.is_empty()).collect()
    }

    pub fn broken_guard(&mut self, id: OperatorId, index: usize, suspects: &[usize]) -> Obstacle {
        let formula = &self.inquiry.narrative[id].guards[index].formula;
        self.of_step(self.named(RuleId::Guard(id, index)), id, formula, suspects)
    }

    /// Looks for the instance that is broken, with the objects `known`: first at `tick` and around
    /// the happenings of `subject`, which is quick and finds the fault that is meant, then anywhere.
    pub fn broken_rule(
        &mut self,
        index: usize,
        known: Binding,
        tick: Tick,
        subject: Option<usize>,
    ) -> Obstacle {
        let (inquiry, named) = (self.inquiry, self.named(RuleId::Rule(index)));
        let rule = &inquiry.narrative.rules[index];
        let (mut vars, body) = universal(rule);
        vars.retain(|var| known.iter().all(|(other, _)| other != var));
        let scope = Scope { vars: &rule.vars, bound: known, tick, step: None };
        let mut ticks = vec![tick];
        if let Some(step) = subject.map(|index| &self.steps[index]) {
            ticks.extend([step.start, step.start + 1, step.end(), step.end() + 1]);
        }
        let mut blame = self.blame(subject, tick);
        let clock = vars.iter().copied().find(|var| rule.vars[var.index()].sort == VarSort::Time);
        let rest: Vec<_> = vars.iter().copied().filter(|&var| Some(var) != clock).collect();
        let nearby = ticks.into_iter().find_map(|tick| {
            let dated = with(&scope, vec![(clock?, Value::Number(tick as f64))]);
            blame.witness(&rest, body, false, &Scope { tick, ..dated })
        });
        let Some(mut broken) = nearby.or_else(|| blame.witness(&vars, body, false, &scope)) else {
            return Obstacle { bound: inquiry.bound(&scope, 0), ..named };
        };
        broken.bound.sort_by_key(|&(var, value)| (matches!(value, Value::Number(_)), var));
        Obstacle {
            bound: inquiry.bound(&broken, 0),
            because: blame.reasons(body, &broken),
            ..named
        }
    }

    pub fn named(&self, rule: RuleId) -> Obstacle {
        let narrative = self.inquiry.narrative;
        let bare = self.bare(rule.kind(narrative), rule.span(narrative));
        Obstacle { name: Some(rule.name(narrative)), ..bare }
    }

    pub fn bare(&self, kind: Kind, span: Span) -> Obstacle {
        let (place, source) = (self.inquiry.place(span), self.inquiry.sources.snippet(span).into());
        Obstacle { kind, name: None, place, source, bound: Vec::new(), because: Vec::new() }
    }

    fn bad_duration(&mut self, refusal: &Refusal, subject: Option<usize>) -> Obstacle {
        let (inquiry, steps, mut because) = (self.inquiry, self.steps, self.clash(refusal));
        if let Some(step) = subject.map(|index| &steps[index]) {
            let (scope, mut blame) =
                (inquiry.scope_of(step, subject), self.blame(subject, step.start));
            for length in inquiry.narrative[step.operator].duration.lengths() {
                let length = if let Expr::Ticks(time) = length { time } else { length };
                because[0].because.extend(blame.values(length.node(), &scope));
            }
        }
        Obstacle { because, ..self.bare(Kind::Task, Span::NONE) }
    }

    /// Adds why a formula of an operator is false, for the first of `suspects` of which it is.
    fn of_step(
        &mut self,
        obstacle: Obstacle,
        operator: OperatorId,
        formula: &Formula,
        suspects: &[usize],
    ) -> Obstacle {
        let (inquiry, steps) = (self.inquiry, self.steps);
        for &index in suspects {
            let Some(step) = steps.get(index).filter(|it| it.operator == operator) else {
                continue;
            };
            let scope = inquiry.scope_of(step, Some(index));
            if self.evaluation.truth(formula, &scope) {
                continue;
            }
            let mut because = self.blame(Some(index), step.start).reasons(formula, &scope);
            if index != suspects[0] {
                because =
                    vec![Reason { text: format!("{} needs it:", self.running(step)), because }];
            }
            let mut bound = inquiry.bound(&scope, 0);
            bound.truncate(step.args.len());
            return Obstacle { bound, because, ..obstacle };
        }
        obstacle
    }

    fn blame(&mut self, subject: Option<usize>, now: Tick) -> Blame<'_, 'a> {
        let begun = &self.steps[..self.steps.partition_point(|step| step.start <= now)];
        let step = subject.map(|index| &self.steps[index]);
        Blame::new(self.inquiry, &mut self.evaluation, begun, step)
    }

    /// A refusal that no formula stands for.
    fn clash(&self, refusal: &Refusal) -> Vec<Reason> {
        let contested = refusal.fluent.iter().map(|(fluent, args)| {
            let fluent = self.inquiry.printer.ground_atom(*fluent, args);
            format!("the fact in question is {fluent}, at {}", self.inquiry.time(refusal.tick))
        });
        let other = refusal.step.and_then(|index| self.steps.get(index));
        let other = other.map(|step| match refusal.cause {
            Cause::Protected => format!("{} needs that", self.running(step)),
            _ => format!("the other action is {}", self.running(step)),
        });
        let because = contested.chain(other).map(Reason::plain).collect();
        vec![Reason {
            text: cause_text(refusal.cause, self.inquiry.settings.sequential).to_owned(),
            because,
        }]
    }

    fn running(&self, step: &Step) -> String {
        let (from, to) = (self.inquiry.time(step.start), self.inquiry.time(step.end()));
        match step.duration {
            0 => format!("{} at {from}", self.inquiry.action(step)),
            _ => format!("{} from {from} to {to}", self.inquiry.action(step)),
        }
    }
}
