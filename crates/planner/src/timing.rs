//! Finding the times at which the rules allow actions that were chosen without them.

use talplan_engine::{Engine, Mode, Program};
use talplan_source::Interrupt;
use talplan_tal::{ObjectId, OperatorId, Step, Tick};

/// How many ticks are tried as the start of a whole plan.
const FIRST_DATES: usize = 12;

/// Starts an action at the first tick that allows it, or changes nothing.
pub fn start_when_possible(
    engine: &mut Engine,
    operator: OperatorId,
    args: &[ObjectId],
    duration: Option<Tick>,
) -> bool {
    let mark = engine.mark();
    while let Err(refusal) = engine.start(operator, args, duration) {
        engine.note_refusal(&refusal);
        if !matches!(engine.advance(), Ok(true)) || engine.halted().is_some() {
            engine.undo_to(mark);
            return false;
        }
    }
    true
}

/// The plan, if it obeys the program's rules. A greedy program may delay steps to make it obey.
pub fn fitted(
    program: &Program,
    steps: &[Step],
    sequential: bool,
    interrupt: &Interrupt,
) -> Option<Vec<Step>> {
    let engine = || Engine::new(program, sequential, interrupt.clone()).ok();
    match program.mode {
        Mode::Exact => {
            let mut engine = engine()?;
            (engine.replay(steps).is_ok() && engine.halted().is_none()).then(|| engine.plan())
        }
        Mode::Greedy => in_order(engine()?, steps, Keep::Durations)
            .or_else(|| in_order(engine()?, steps, Keep::Gaps)),
    }
}

/// What is kept of a plan's times when its steps are started anew.
#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    Order,
    /// The order and the durations.
    Durations,
    /// Also the gaps between starts, as far as they are not widened, so that actions still overlap.
    Gaps,
}

/// The plan that starts each of the steps in turn, as early as it can. Where that runs into a rule,
/// such as a curfew, the whole plan is put off to a later date.
pub fn in_order(mut engine: Engine, steps: &[Step], keep: Keep) -> Option<Vec<Step>> {
    for _ in 0..FIRST_DATES {
        let outset = engine.mark();
        let obeys = start_all(&mut engine, steps, keep) && engine.finish().is_ok();
        if obeys || engine.halted().is_some() {
            return engine.halted().is_none().then(|| engine.plan());
        }
        engine.undo_to(outset);
        engine.advance().ok().filter(|&moved| moved)?;
    }
    None
}

fn start_all(engine: &mut Engine, steps: &[Step], keep: Keep) -> bool {
    let mut delay = engine.now();
    steps.iter().all(|step| {
        let duration = (keep != Keep::Order).then_some(step.duration);
        let has_started = (keep != Keep::Gaps || engine.advance_to(step.start + delay).is_ok())
            && start_when_possible(engine, step.operator, &step.args, duration);
        delay = engine.now() - step.start;
        has_started
    })
}
