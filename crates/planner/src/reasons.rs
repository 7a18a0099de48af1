//! Sentences for the ways in which a run can end without a plan.

use talplan_engine::{Cause, Halt, MAX_RECURSION, Refusal};
use talplan_tal::{Narrative, Printer, Strength};

use crate::{Ending, Reason};

pub const HINTS_DROPPED: &str = "no plan was found that obeys the hints, so they were dropped";

pub const TOO_LARGE: &str = "the task is too large to ground, so the search has no heuristic; \
    control rules (`--rules`) guide it without grounding";

pub fn halted(narrative: &Narrative, halt: Halt) -> Ending {
    match halt {
        Halt::Interrupted(reason) => Ending::Interrupted(reason),
        Halt::Unsupported(span, text) => {
            Ending::Refused(Reason { text: text.into(), span: Some(span) })
        }
        Halt::TooDeep(id) => {
            let name = &narrative[id].name;
            let text = format!("calls of `{name}` nest more than {MAX_RECURSION} deep");
            Ending::Refused(Reason { text, span: Some(narrative[id].span) })
        }
    }
}

pub fn unsolvable(narrative: &Narrative, goal: Option<usize>) -> Ending {
    Ending::Unsolvable(match goal.and_then(|goal| narrative.goal.conjuncts.get(goal)) {
        Some(goal) => {
            let shown = Printer::new(narrative).show(&goal.formula, &narrative.goal.vars, &[]);
            Reason {
                text: format!("no actions can reach the goal `{shown}`"),
                span: Some(goal.span),
            }
        }
        None => {
            let text = "every reachable state was tried, and the goal holds in none".into();
            Reason { text, span: None }
        }
    })
}

pub fn broken_at_first(narrative: &Narrative, refusal: &Refusal) -> Ending {
    Ending::NoPlan(match refusal.cause {
        Cause::Rule(index) => {
            let rule = &narrative.rules[index];
            let text = format!("the initial state already breaks the rule \"{}\"", rule.name);
            Reason { text, span: Some(rule.span) }
        }
        Cause::Bounds(fluent) => {
            let text = format!("`{}` starts outside its bounds", narrative[fluent].name);
            Reason { text, span: Some(narrative[fluent].span) }
        }
        _ => Reason { text: "the task's timed changes contradict one another".into(), span: None },
    })
}

pub fn gave_up(narrative: &Narrative, too_large: bool) -> Ending {
    let text = match narrative.has_rules_of(Strength::Control) {
        true => {
            "the search found none that obeys the rules; `talplan explain` shows what they refuse"
        }
        false if too_large => TOO_LARGE,
        false => "the search gave up, which does not prove that there is none",
    };
    Ending::NoPlan(Reason { text: text.into(), span: None })
}
