//! What each rule refuses at one point of the search.
//!
//! The search never sees these actions, since rules are compiled into its joins. So the plan so far
//! is replayed twice: without rules to list what could start, and with them to hear why it may not.

use std::collections::BTreeMap;

use serde::Serialize;
use talplan_engine::{Action, Cause, Engine, Mode, Program};
use talplan_planner::Options;
use talplan_source::{Sources, Span};
use talplan_tal::{Narrative, Step, Tick};

const MOST_EXAMPLES: usize = 12;

#[derive(Serialize)]
pub(super) struct Refusal {
    rule: String,
    /// The file and line of the rule.
    place: String,
    count: usize,
    /// The first few.
    actions: Vec<String>,
}

pub(super) struct Refusals<'p> {
    ruled: &'p Program<'p>,
    lawless: Program<'p>,
    options: &'p Options,
}

pub(super) fn without_rules(narrative: &Narrative) -> Narrative {
    let mut lawless = narrative.without_advice();
    lawless.rules.clear();
    for operator in &mut lawless.operators {
        operator.guards.clear();
        operator.disabled = None;
        operator.effects.retain(|effect| effect.overlay.is_none());
    }
    lawless
}

impl<'p> Refusals<'p> {
    /// `lawless` is the narrative of `ruled`, [`without_rules`].
    pub fn new(
        ruled: &'p Program<'p>,
        lawless: &'p Narrative,
        options: &'p Options,
    ) -> Refusals<'p> {
        Refusals { ruled, lawless: Program::compile(lawless, Mode::Greedy), options }
    }

    /// For the next action after `plan`, at `now`. Each action counts for the first rule against it.
    pub fn at(&self, plan: &[Step], now: Tick, sources: &Sources) -> Vec<Refusal> {
        let engines = self.replay(self.ruled, plan, now).zip(self.replay(&self.lawless, plan, now));
        let Some((mut ruled, mut lawless)) = engines else { return Vec::new() };
        let narrative = self.ruled.narrative;
        let mut by_rule: BTreeMap<(Span, String), Vec<Action>> = BTreeMap::new();
        for action in lawless.candidates() {
            if let Some((name, span)) =
                attempt(&mut ruled, &action).and_then(|cause| rule_of(narrative, cause))
                && attempt(&mut lawless, &action).is_none()
            {
                by_rule.entry((span, name)).or_default().push(action);
            }
        }
        let refusal = |((span, rule), actions): ((Span, String), Vec<Action>)| Refusal {
            rule,
            place: sources
                .location(span)
                .map(|at| format!("{}:{}", at.file, at.line))
                .unwrap_or_default(),
            count: actions.len(),
            actions: actions
                .iter()
                .take(MOST_EXAMPLES)
                .map(|it| action_text(narrative, it))
                .collect(),
        };
        by_rule.into_iter().map(refusal).collect()
    }

    fn replay<'e>(&self, program: &'e Program<'e>, plan: &[Step], now: Tick) -> Option<Engine<'e>> {
        let mut engine =
            Engine::new(program, self.options.sequential, self.options.interrupt.clone()).ok()?;
        for step in plan {
            engine.advance_to(step.start).ok()?;
            engine.start(step.operator, &step.args, Some(step.duration)).ok()?;
        }
        engine.advance_to(now).ok().map(|()| engine)
    }
}

/// Why the action cannot start, if it cannot.
fn attempt(engine: &mut Engine, action: &Action) -> Option<Cause> {
    let mark = engine.mark();
    let verdict = engine.start(action.operator, &action.args, None);
    engine.undo_to(mark);
    verdict.err().map(|refusal| refusal.cause)
}

/// The name and the place of the rule behind a cause, unless the task itself is behind it.
pub(super) fn rule_of(narrative: &Narrative, cause: Cause) -> Option<(String, Span)> {
    match cause {
        Cause::Rule(index) => {
            Some((narrative.rules[index].name.clone(), narrative.rules[index].span))
        }
        Cause::Guard(operator, index) => {
            let guard = &narrative[operator].guards[index];
            Some((guard.name.clone(), guard.span))
        }
        Cause::Disabled(operator) => {
            let operator = &narrative[operator];
            Some((format!("#disable {}", operator.name), operator.disabled?.1))
        }
        Cause::Bounds(fluent) if narrative[fluent].helper => {
            Some((narrative[fluent].name.to_string(), narrative[fluent].span))
        }
        _ => None,
    }
}

pub(super) fn action_text(narrative: &Narrative, action: &Action) -> String {
    let args: String = action.args.iter().map(|&arg| format!(" {}", narrative[arg].name)).collect();
    format!("({}{args})", narrative[action.operator].name)
}
