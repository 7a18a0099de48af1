//! The relaxed-plan estimate, for a search that keeps its own states.

use talplan_tal::{FluentId, ObjectId, OperatorId, Value};

use crate::relax::{Relaxation, Weighting};
use crate::space::{Grain, Part, State};
use crate::task::{Origin, Reading, Task, VariableId};

/// Estimates states in which no action is running. It takes every timed change to be still to come.
pub struct Estimator<'t> {
    task: &'t Task,
    state: State,
    /// Whole actions are quick, but only single happenings can prove a dead end.
    relaxations: [(Grain, Option<Relaxation<'t>>); 2],
    preferred: Vec<(OperatorId, &'t [ObjectId])>,
    work: u64,
}

impl<'t> Estimator<'t> {
    pub fn new(task: &'t Task) -> Self {
        let relaxations = [(Grain::Whole, None), (Grain::Happenings, None)];
        Estimator { task, state: State::initial(task), relaxations, preferred: Vec::new(), work: 0 }
    }

    /// About how many actions the goal is away, or `None` if no plan of the task's operators leads
    /// on from the state. `value` is asked about each fluent instance that matters; `None` stands
    /// for false or undefined.
    pub fn estimate(
        &mut self,
        value: impl FnMut(FluentId, &[ObjectId]) -> Option<Value>,
    ) -> Option<u32> {
        let task = self.task;
        self.read_state(value);
        self.preferred.clear();
        let tried = if task.traits.durative { 2 } else { 1 };
        for (grain, relaxation) in &mut self.relaxations[..tried] {
            let weighting = Weighting { price: 1.0, ..Weighting::PLAIN };
            let relaxation = relaxation.get_or_insert_with(|| {
                Relaxation::new(task, *grain, weighting, &mut fastrand::Rng::with_seed(0))
            });
            let estimate = relaxation.estimate(&self.state);
            self.work += relaxation.take_work();
            let Some(estimate) = estimate else { continue };
            let (moves, _) = task.view(*grain);
            let mut distance = estimate.distance;
            for planned in relaxation.plan() {
                let is_ready = || {
                    task.logic.all_hold(
                        &moves.needs[planned.id.index()],
                        &self.state.values,
                        Reading::default(),
                    )
                };
                match (&task[moves[planned.id].action].origin, moves[planned.id].part) {
                    (Origin::Timed { .. }, _) | (_, Part::End) => {
                        distance -= planned.repetitions.min(distance)
                    }
                    (Origin::Operator(operator, args), _) if is_ready() => {
                        self.preferred.push((*operator, args))
                    }
                    _ => {}
                }
            }
            return Some(distance);
        }
        None
    }

    /// The actions of the last relaxed plan whose conditions hold already.
    pub fn preferred(&self) -> &[(OperatorId, &'t [ObjectId])] {
        &self.preferred
    }

    /// The work of all estimates so far, in the units of [`crate::Search::run`].
    pub fn work(&self) -> u64 {
        self.work
    }

    fn read_state(&mut self, mut value: impl FnMut(FluentId, &[ObjectId]) -> Option<Value>) {
        let (task, values) = (self.task, &mut self.state.values);
        let mut value_of = |variable: VariableId| {
            let (fluent, args) = task.instances[variable.index()].as_ref()?;
            value(*fluent, args)
        };
        for (atom, variable) in task.atom_variables.iter().enumerate() {
            values.atoms.set(atom, variable.and_then(&mut value_of) == Some(Value::Bool(true)));
        }
        for (number, &variable) in values.numbers.iter_mut().zip(&task.number_variables) {
            *number =
                if let Some(Value::Number(value)) = value_of(variable) { value } else { f64::NAN };
        }
        task.logic.derive(values);
        self.work += 2 * (task.atom_count() + values.numbers.len()) as u64;
    }
}
