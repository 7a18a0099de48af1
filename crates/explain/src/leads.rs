//! Following an open goal back: to the actions that would achieve it, to those that would meet
//! their false conditions, and so on, until an action lacks nothing or nothing can help.
//!
//! Everything is judged in one state, nearest first by the number of false conditions on the way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use talplan_engine::{Action, Cause, Engine, Refusal};
use talplan_source::Span;
use talplan_tal::{Formula, OperatorId};
use talplan_validate::Scope;

use crate::Inquiry;
use crate::achievers::{Achievers, Attempt, HOPELESS, Need};
use crate::moment::refusal_of;
use crate::report::Link;
use crate::wants::{Want, wants};
use crate::words::action_text;

/// How many conditions may be evaluated for one goal.
const MOST_EVALUATIONS: usize = 1_000_000;

/// How a way back ends.
pub enum End {
    Refused(Action, Box<Refusal>),
    Allowed(Action),
    /// No action can meet the last need.
    Nothing,
}

/// Ends that are of one sort tell the same story.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Story {
    Refused(Cause),
    Allowed(OperatorId),
    Nothing(Option<Span>),
}

impl Story {
    /// The lower, the likelier to be why there is no plan.
    pub fn rank(self) -> u8 {
        match self {
            Story::Nothing(_) => 0,
            Story::Refused(Cause::Disabled(_)) => 2,
            Story::Refused(_) => 1,
            Story::Allowed(_) => 3,
        }
    }
}

pub struct Finding {
    pub chain: Vec<Link>,
    pub end: End,
    pub story: Story,
}

/// An action that would help, and one thing that it lacks.
struct Hop<'n> {
    parent: Option<usize>,
    action: Action,
    scope: Scope<'n>,
    need: Need<'n>,
}

pub struct Trail<'a, 'n, 'p> {
    inquiry: &'n Inquiry<'n>,
    achievers: &'a mut Achievers<'n>,
    engine: &'a mut Engine<'p>,
    hops: Vec<Hop<'n>>,
    /// Each with the hop that has it, if it is not the goal's own.
    wants: Vec<(Want, Option<usize>)>,
    /// Distances, with indices into `wants`.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    /// The first end of each story, with its distance and its last hop.
    ends: Vec<(usize, Option<usize>, End, Story)>,
}

impl Inquiry<'_> {
    pub(crate) fn link(&self, action: &Action, need: &Need, scope: &Scope) -> Link {
        Link {
            action: action_text(self.narrative, action.operator, &action.args),
            needs: self.show(need.formula, scope),
            place: self.place(need.span),
        }
    }
}

impl<'a, 'n, 'p> Trail<'a, 'n, 'p> {
    /// `achievers` and `engine` stand at the same moment.
    pub fn new(
        inquiry: &'n Inquiry<'n>,
        achievers: &'a mut Achievers<'n>,
        engine: &'a mut Engine<'p>,
    ) -> Self {
        let (hops, wants, queue, ends) = Default::default();
        Trail { inquiry, achievers, engine, hops, wants, queue, ends }
    }

    /// The nearest ends that come to an action; or else the nearest need that nothing can meet.
    pub fn follow(mut self, goal: &Formula, scope: &Scope) -> Vec<Finding> {
        let limit = self.achievers.work + self.inquiry.settings.effort * MOST_EVALUATIONS;
        let mut seen = FxHashSet::default();
        self.pursue(goal, scope, None, 0);
        while let Some(Reverse((distance, index))) = self.queue.pop()
            && self.nearest_action().is_none_or(|nearest| distance <= nearest)
            && self.achievers.work < limit
        {
            let (want, hop) = self.wants[index].clone();
            if seen.insert(want.clone()) {
                self.expand(&want, hop, distance);
            }
        }
        let mut ends = std::mem::take(&mut self.ends);
        if ends.iter().any(|it| !matches!(it.2, End::Nothing)) {
            ends.retain(|it| !matches!(it.2, End::Nothing));
        } else {
            ends.sort_by_key(|it| it.0);
            ends.truncate(1);
        }
        let finding = |(_, hop, end, story)| Finding { chain: self.chain(hop), end, story };
        ends.into_iter().map(finding).collect()
    }

    /// An operator that is left out on purpose is no reason to stop looking.
    fn nearest_action(&self) -> Option<usize> {
        let is_telling =
            |story| !matches!(story, Story::Nothing(_) | Story::Refused(Cause::Disabled(_)));
        self.ends.iter().find(|it| is_telling(it.3)).map(|it| it.0)
    }

    fn expand(&mut self, want: &Want, hop: Option<usize>, distance: usize) {
        let attempts = self.achievers.of(want);
        if attempts.is_empty() {
            self.end(distance, hop, End::Nothing);
        }
        let has_hope = attempts.first().is_some_and(|best| best.cost < HOPELESS);
        for attempt in attempts {
            let is_disabled = self.inquiry.narrative[attempt.action.operator].disabled.is_some();
            if attempt.cost == 0 {
                let end = match refusal_of(self.engine, &attempt.action) {
                    Some(refusal) => End::Refused(attempt.action, refusal),
                    None => End::Allowed(attempt.action),
                };
                self.end(distance, hop, end);
            } else if !is_disabled && has_hope == (attempt.cost < HOPELESS) {
                self.step_back(&attempt, hop, distance + attempt.unmet.len());
            }
        }
    }

    fn step_back(&mut self, attempt: &Attempt<'n>, parent: Option<usize>, distance: usize) {
        let is_hopeless = attempt.cost >= HOPELESS;
        for need in attempt.unmet.iter().filter(|need| !is_hopeless || need.cost == HOPELESS) {
            let (action, scope) = (attempt.action.clone(), attempt.scope.clone());
            self.hops.push(Hop { parent, action, scope, need: need.clone() });
            let hop = Some(self.hops.len() - 1);
            match is_hopeless {
                true => self.end(distance, hop, End::Nothing),
                false => self.pursue(need.formula, &attempt.scope, hop, distance),
            }
        }
    }

    fn pursue(&mut self, formula: &Formula, scope: &Scope, hop: Option<usize>, distance: usize) {
        let wants = wants(self.inquiry, &mut self.achievers.evaluation, formula, scope);
        if wants.is_empty() {
            self.end(distance, hop, End::Nothing);
        }
        for want in wants {
            self.queue.push(Reverse((distance, self.wants.len())));
            self.wants.push((want, hop));
        }
    }

    fn end(&mut self, distance: usize, hop: Option<usize>, end: End) {
        let story = match &end {
            End::Refused(_, refusal) => Story::Refused(refusal.cause),
            End::Allowed(action) => Story::Allowed(action.operator),
            End::Nothing => Story::Nothing(hop.map(|hop| self.hops[hop].need.span)),
        };
        if self.ends.iter().all(|known| known.3 != story) {
            self.ends.push((distance, hop, end, story));
        }
    }

    fn chain(&self, last: Option<usize>) -> Vec<Link> {
        let hops = std::iter::successors(last, |&hop| self.hops[hop].parent);
        let links = hops.map(|hop| &self.hops[hop]);
        let links = links.map(|hop| self.inquiry.link(&hop.action, &hop.need, &hop.scope));
        let mut chain: Vec<_> = links.collect();
        chain.reverse();
        chain
    }
}
