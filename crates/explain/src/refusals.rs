//! What the rules refuse at one point of a search.
//!
//! The search never sees these actions, since rules are compiled into its joins. So the plan so far
//! is replayed twice: without rules to list what could start, and with them to hear why it may not.

use std::collections::BTreeMap;

use talplan_engine::{Action, Engine, Mode, Program};
use talplan_source::{Interrupt, Span};
use talplan_tal::{Narrative, Step, Tick};

use crate::moment::{Moment, refusal_of};
use crate::rules::rule_behind;

/// Without its rules an operator may have more actions than memory can hold.
const MOST_PER_OPERATOR: usize = 20_000;

pub struct Refusals<'p> {
    ruled: &'p Program<'p>,
    bare: Program<'p>,
    sequential: bool,
    interrupt: Interrupt,
}

pub struct RuleRefusals {
    pub rule: String,
    pub span: Span,
    pub actions: Vec<Action>,
}

impl<'p> Refusals<'p> {
    /// `bare` is the narrative of `ruled`, [`without_rules`](crate::without_rules).
    pub fn new(
        ruled: &'p Program<'p>,
        bare: &'p Narrative,
        sequential: bool,
        interrupt: Interrupt,
    ) -> Refusals<'p> {
        Refusals { ruled, bare: Program::compile(bare, Mode::Greedy), sequential, interrupt }
    }

    /// For the next action after `plan`, at `tick`. Each counts for the first rule against it.
    pub fn at(&self, plan: &[Step], tick: Tick) -> Vec<RuleRefusals> {
        let moment = Moment { steps: plan.to_vec(), tick };
        let engines = self.engine(self.ruled, &moment).zip(self.engine(&self.bare, &moment));
        let Some((mut ruled, mut bare)) = engines else { return Vec::new() };
        let mut by_rule: BTreeMap<(Span, String), Vec<Action>> = BTreeMap::new();
        for action in possible_actions(&mut bare) {
            if let Some(refusal) = refusal_of(&mut ruled, &action)
                && let Some((rule, span)) = rule_behind(self.ruled.narrative, &refusal)
            {
                by_rule.entry((span, rule)).or_default().push(action);
            }
        }
        let entry = |((span, rule), actions)| RuleRefusals { rule, span, actions };
        by_rule.into_iter().map(entry).collect()
    }

    fn engine<'e>(&self, program: &'e Program<'e>, moment: &Moment) -> Option<Engine<'e>> {
        moment.enter(Engine::new(program, self.sequential, self.interrupt.clone()).ok()?)
    }
}

/// The actions that can start now, on an engine that has no rules.
pub fn possible_actions(bare: &mut Engine) -> Vec<Action> {
    let mut actions = bare.some_candidates(MOST_PER_OPERATOR);
    actions.retain(|action| refusal_of(bare, action).is_none());
    actions
}
