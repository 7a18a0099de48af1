//! Finding the times at which the rules allow actions that were chosen without them.

use talplan_engine::{Engine, Mode, Program};
use talplan_source::Interrupt;
use talplan_tal::{ObjectId, OperatorId, Step, Tick};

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
    let mut engine = Engine::new(program, sequential, interrupt.clone()).ok()?;
    let obeys = match program.mode {
        Mode::Exact => engine.replay(steps).is_ok(),
        Mode::Greedy => {
            let mut start = |step: &Step| {
                start_when_possible(&mut engine, step.operator, &step.args, Some(step.duration))
            };
            steps.iter().all(&mut start) && engine.finish().is_ok()
        }
    };
    (obeys && engine.halted().is_none()).then(|| engine.plan())
}
