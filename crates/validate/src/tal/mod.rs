//! The plain evaluator: what a narrative says of a finished plan.
//!
//! It is the reference that the engine is tested against, so it follows the comments of
//! `tal::model` as directly as it can. First every effect is played out on a timeline; then
//! conditions, rules and the goal are simply evaluated over that.
//!
//! Two things the model leaves to the search are fixed here. The actions "chosen so far" are, for
//! a guard or an effect, the steps listed before its own, and for a rule, those that start before
//! the current tick. `$end` is the last tick at which some fluent gets a new value.

mod calls;
mod executable;
mod expr;
mod fault;
mod formula;
mod frame;
mod goal;
mod happenings;
mod landing;
mod linear;
mod questions;
mod rules;
mod simulate;
mod sweep;
mod timeline;
mod world;

use talplan_tal::{Formula, Narrative, ObjectId, Step, Strength, Tick, Value, VarId, Variable};

pub use executable::Executed;
pub use fault::{Fault, FaultKind, Violation};
use frame::{Frame, Slot};
use linear::Linear;
pub use questions::{Binding, Scope};
pub use timeline::Instance;
use world::World;

/// A plan played out, to which questions can be put. The plan need be neither valid nor finished:
/// every effect that can be worked out is applied.
pub struct Evaluation<'n> {
    world: World<'n>,
    /// What went wrong in playing it out.
    faults: Vec<Fault>,
    weakest: Strength,
}

/// Checks that a plan is executable and reaches the goal, whatever the rules say of it.
pub fn execute(narrative: &Narrative, steps: &[Step]) -> Result<Executed, Box<Fault>> {
    Evaluation::new(narrative, steps, Strength::Control).execute()
}

/// What a plan breaks of the rules and guards that are at least as strong as `weakest`: for each,
/// its earliest `most_per_rule` violations.
pub fn broken_rules(
    narrative: &Narrative,
    steps: &[Step],
    weakest: Strength,
    most_per_rule: usize,
) -> Vec<Violation> {
    Evaluation::new(narrative, steps, weakest).broken_rules(most_per_rule)
}

impl<'n> Evaluation<'n> {
    /// Whatever an overlay adds with less strength than `weakest` is left out. The steps are in
    /// order of start, and each has as many arguments as its operator has parameters.
    pub fn new(narrative: &'n Narrative, steps: &'n [Step], weakest: Strength) -> Evaluation<'n> {
        let mut world = World::new(narrative, steps, weakest);
        let faults = world.play();
        Evaluation { world, faults, weakest }
    }

    /// Each new value that a fluent gets, with the first tick that has it, in order of time.
    pub fn changes(&self) -> Vec<(Tick, &Instance, Value)> {
        let mut changes: Vec<_> = self.world.actual.changes().collect();
        changes.sort_by_key(|&(tick, instance, _)| (tick, instance));
        changes
    }

    /// Whether a formula over `vars` holds at a tick. `binding` covers its free variables.
    pub fn holds(
        &mut self,
        formula: &Formula,
        vars: &[Variable],
        binding: &[(VarId, ObjectId)],
        tick: Tick,
    ) -> bool {
        let mut frame = Frame::new(vars);
        binding.iter().for_each(|&(var, object)| frame[var] = Slot::Object(object));
        self.world.holds(formula, &mut frame, &Linear::from(tick))
    }
}
