//! Why one action does not start at one time, on the branch that the search ended with.

use talplan_engine::{Action, Mode, Program};
use talplan_source::{Diagnostic, Span, Symbol, did_you_mean};
use talplan_tal::{MAX_TICK, Narrative, ObjectId, OperatorId, Step, Strength, Tick};
use talplan_tal::{Value, VarId, VarSort};
use talplan_validate::Evaluation;

use crate::Inquiry;
use crate::achievers::Achievers;
use crate::moment::{Moment, refusal_of};
use crate::obstacle::Case;
use crate::report::{Answer, Kind, Obstacle, Outcome, Reason, Verdict, WhyNot};
use crate::rules::{RuleId, without};
use crate::search::Record;
use crate::words::action_text;

const MOST_ANSWERS: usize = 3;

/// An operator with its leading arguments, and perhaps a tick.
pub struct Question {
    operator: OperatorId,
    args: Vec<ObjectId>,
    tick: Option<Tick>,
}

impl Question {
    /// Reads `(fly plane1 city0)`, or `fly(plane1, city0)`. `time` is in the plan's units.
    pub fn read(
        narrative: &Narrative,
        action: &str,
        time: Option<f64>,
    ) -> Result<Self, Diagnostic> {
        let is_gap = |letter: char| letter.is_whitespace() || "(),".contains(letter);
        let mut words = action.split(is_gap).filter(|word| !word.is_empty());
        let missing = || Diagnostic::error("`--why-not` needs an action, such as \"(move a b)\"");
        let name = words.next().ok_or_else(missing)?;
        let id =
            OperatorId::new(find("action", name, narrative.operators.iter().map(|it| &it.name))?);
        let (operator, mut args) = (&narrative[id], Vec::new());
        for (index, word) in words.enumerate() {
            let Some(VarSort::Object(sort)) =
                operator.vars[..operator.arity].get(index).map(|it| it.sort)
            else {
                let (arity, plural) = (operator.arity, if operator.arity == 1 { "" } else { "s" });
                return Err(Diagnostic::error(format!("`{name}` takes {arity} argument{plural}")));
            };
            let names = narrative.objects.iter().map(|object| &object.name);
            let object = ObjectId::new(find("object", word, names)?);
            if !narrative[sort].contains(object) {
                let (place, sort) = (index + 1, &narrative[sort].name);
                let text = format!(
                    "argument {place} of `{name}` is of type `{sort}`, and `{word}` is not"
                );
                return Err(Diagnostic::error(text));
            }
            args.push(object);
        }
        let ticks = time.map(|time| narrative.clock.ticks(time));
        if ticks.is_some_and(|ticks| !(0.0..=(MAX_TICK / 2) as f64).contains(&ticks)) {
            return Err(Diagnostic::error("`--at` needs a time that a plan can have, from 0 on"));
        }
        Ok(Question { operator: id, args, tick: ticks.map(|ticks| ticks as Tick) })
    }

    fn is_about(&self, step: &Step) -> bool {
        step.operator == self.operator && step.args.starts_with(&self.args)
    }
}

fn find<'a>(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = &'a Symbol> + Clone,
) -> Result<usize, Diagnostic> {
    known.clone().position(|it| it.is(name)).ok_or_else(|| {
        let error = Diagnostic::error(format!("`{name}` is not a declared {kind}"));
        match did_you_mean(name, known.map(Symbol::as_str)) {
            Some(near) => error.note(format!("did you mean `{near}`?")),
            None => error,
        }
    })
}

impl Inquiry<'_> {
    pub(crate) fn why_not(
        &self,
        question: &Question,
        program: &Program,
        record: &Record,
    ) -> WhyNot {
        let Moment { mut steps, tick: last } = record.tree.moment(record.furthest);
        let is_solved = record.summary.outcome == Outcome::Solved;
        let settled = steps.iter().map(|step| step.end() + 1).fold(last, Tick::max);
        let tick = question.tick.unwrap_or(if is_solved { 0 } else { settled });
        steps.retain(|step| step.start <= tick);
        let earlier = steps.iter().filter(|step| step.start < tick).cloned().collect();
        let (before, after) = (Moment { steps: earlier, tick }, Moment { steps, tick });

        let chosen = after.steps[before.steps.len()..].iter().filter(|it| question.is_about(it));
        let started = |step| Answer {
            action: self.action(step),
            verdict: Verdict::Started,
            obstacles: Vec::new(),
        };
        let mut answers: Vec<_> = chosen.map(started).collect();
        let meant = if answers.is_empty() { self.meant_by(question, &before) } else { Vec::new() };
        let first = meant.iter().take(MOST_ANSWERS);
        answers.extend(first.map(|action| self.answer(action, program, &before, &after)));
        WhyNot { time: self.time(tick), answers, more: meant.len() > MOST_ANSWERS }
    }

    /// Those whose conditions hold, or else the one that comes nearest.
    fn meant_by(&self, question: &Question, moment: &Moment) -> Vec<Action> {
        let evaluation = Evaluation::new(self.narrative, &moment.steps, Strength::Hint);
        let bound = (0..).map(VarId).zip(question.args.iter().map(|&arg| Value::Object(arg)));
        let attempts = Achievers::new(self, evaluation, moment.tick).complete(
            question.operator,
            bound.collect(),
            None,
        );
        let count = attempts.iter().filter(|it| it.cost == 0).count().max(1);
        attempts.into_iter().take(count).map(|attempt| attempt.action).collect()
    }

    fn answer(
        &self,
        action: &Action,
        program: &Program,
        before: &Moment,
        after: &Moment,
    ) -> Answer {
        let (first, last) =
            (self.obstacles(action, program, before), self.obstacles(action, program, after));
        let (verdict, obstacles) = match (first.is_empty(), last.is_empty()) {
            (_, true) => (Verdict::Allowed, last),
            (true, false) => (Verdict::Displaced, last),
            (false, false) => (Verdict::Refused, first),
        };
        Answer {
            action: action_text(self.narrative, action.operator, &action.args),
            verdict,
            obstacles,
        }
    }

    /// Every false condition; or else every rule against the action, found by taking out each one
    /// that the engine names and asking again.
    fn obstacles(&self, action: &Action, program: &Program, moment: &Moment) -> Vec<Obstacle> {
        let steps = [&moment.steps[..], &[self.step_of(action, moment)]].concat();
        let (mut case, index) = (Case::new(self, &steps), moment.steps.len());
        let ask = |program: &Program| {
            let mut engine = moment.enter(self.engine(program).ok()?)?;
            Some(refusal_of(&mut engine, action))
        };
        let Some(mut verdict) = ask(program) else {
            let because = vec![Reason::plain(
                "the search cannot wait that long without breaking a rule or a condition".into(),
            )];
            return vec![Obstacle { because, ..case.bare(Kind::Task, Span::NONE) }];
        };
        let mut obstacles =
            if verdict.is_some() { case.false_conditions(index) } else { Vec::new() };
        if !obstacles.is_empty() {
            return obstacles;
        }
        let mut named = Vec::new();
        while let Some(refusal) = verdict {
            obstacles.push(case.obstacle(&refusal, Some(index)));
            match RuleId::behind(self.narrative, &refusal) {
                None | Some(RuleId::Helper(_)) => break,
                Some(rule) if named.contains(&rule) => break,
                Some(rule) => named.push(rule),
            }
            let rest = without(self.narrative, named.iter().copied());
            verdict = ask(&Program::compile(&rest, Mode::Greedy)).flatten();
        }
        obstacles
    }
}
