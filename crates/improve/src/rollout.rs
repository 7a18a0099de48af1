//! Randomised rollouts under the rules.
//!
//! The depth-first search is run again from a prefix of its own best plan, with a few of its
//! choices vetoed: single actions, or for a while all those of one operator or one object. This is
//! the method that knows what the rules know, and that works for any narrative.

use fastrand::Rng;
use talplan_engine::{Action, DepthFirst, Engine, Mark, Move};
use talplan_tal::{ObjectId, OperatorId, Step};

use crate::context::{Context, Method, Turn};
use crate::score::Score;

/// How many moves of the search a rollout may take, for each step of the best plan.
const MOVES_PER_STEP: usize = 30;

/// Rollouts stop if this many fail before one succeeds: the rules do not lead to plans.
const FIRST_FAILURES: usize = 12;

#[derive(Default)]
pub struct Rollouts<'s> {
    /// An engine, and its mark at tick 0.
    engine: Option<(Engine<'s>, Mark)>,
    /// The best plan under all the rules, as it was found, and its score once cleaned up.
    base: Option<(Vec<Step>, Score)>,
    failures: usize,
}

impl<'s> Method<'s> for Rollouts<'s> {
    fn take_turn(&mut self, context: &mut Context<'s>) -> Turn {
        while context.spend(100) {
            let Some((engine, origin)) = self.engine.take().or_else(|| new_engine(context)) else {
                return Turn::Done;
            };
            let (mut engine, found) = self.roll_out(engine, context);
            engine.undo_to(origin);
            self.engine = Some((engine, origin));
            match found.and_then(|steps| Some((context.offer_cleaned(steps.clone())?, steps))) {
                Some((score, steps))
                    if self.base.as_ref().is_none_or(|base| !base.1.beats(score)) =>
                {
                    self.base = Some((steps, score))
                }
                _ => self.failures += 1,
            }
            if self.base.is_none() && self.failures >= FIRST_FAILURES {
                return Turn::Done;
            }
        }
        Turn::Worked
    }
}

fn new_engine<'s>(context: &Context<'s>) -> Option<(Engine<'s>, Mark)> {
    let shared = context.shared;

    let engine =
        Engine::new(shared.advised, shared.request.sequential, shared.stop.clone()).ok()?;
    let origin = engine.mark();
    Some((engine, origin))
}

impl<'s> Rollouts<'s> {
    fn roll_out(
        &self,
        mut engine: Engine<'s>,
        context: &mut Context,
    ) -> (Engine<'s>, Option<Vec<Step>>) {
        let base = self.base.as_ref().map_or(&[][..], |base| &base.0);
        let (prefix, rest) = base.split_at(context.rng.usize(..base.len().max(1)));
        let mut veto = Veto::new(rest, self.failures > 0, &mut context.rng);
        let work = engine.work();
        let replayed = prefix.iter().try_for_each(|step| {
            engine.advance_to(step.start)?;
            engine.start(step.operator, &step.args, Some(step.duration))
        });
        let (mut search, mut found) = (DepthFirst::new(engine), None);
        let moves = MOVES_PER_STEP * (10 + context.best_score().actions.max(base.len()));
        for _ in (0..moves).take_while(|_| replayed.is_ok()) {
            let made = search.step();
            match made {
                _ if search.engine().halted().is_some() => break,
                Move::Started(action) if veto.forbids(&action, &mut context.rng) => {
                    _ = search.backtrack()
                }
                Move::Solved => {
                    found = Some(search.engine().plan());
                    break;
                }
                Move::Exhausted(_) => break,
                _ => {}
            }
        }
        let engine = search.into_engine();
        context.spend(4 * (engine.work() - work));
        (engine, found)
    }
}

/// The choices that one rollout may not make.
struct Veto {
    operator: Option<OperatorId>,
    object: Option<ObjectId>,
    /// How many more actions of that operator and object are turned down.
    remaining: usize,
    /// The chance that any other is.
    chance: f64,
}

impl Veto {
    /// Aims at the next step of the plan that is being varied.
    fn new(rest: &[Step], is_noisy: bool, rng: &mut Rng) -> Veto {
        let chance =
            if is_noisy { 3.0 * rng.f64().powi(2) / (10 + rest.len()) as f64 } else { 0.0 };
        let Some(next) = rest.first() else {
            return Veto { operator: None, object: None, remaining: 0, chance };
        };
        let object = rng.choice(&next.args).copied().filter(|_| rng.u8(..4) > 0);
        let operator = Some(next.operator).filter(|_| object.is_none() || rng.bool());
        Veto { operator, object, remaining: [1, 1, 2, 5, 30][rng.usize(..5)], chance }
    }

    fn forbids(&mut self, action: &Action, rng: &mut Rng) -> bool {
        let is_aimed_at = self.remaining > 0
            && self.operator.is_none_or(|operator| operator == action.operator)
            && self.object.is_none_or(|object| action.args.contains(&object));
        self.remaining -= usize::from(is_aimed_at);
        is_aimed_at || rng.f64() < self.chance
    }
}
