//! A state of the search, and what one happening does to its values.

use smallvec::SmallVec;
use talplan_tal::Tick;

use super::MoveId;
use crate::task::*;
use crate::time::Frontier;

#[derive(Debug, Default)]
pub(crate) struct State {
    pub values: Values,
    pub timing: Timing,
    /// How many actions have started.
    pub steps: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Timing {
    /// In order of action.
    pub running: Vec<Running>,
    pub frontier: Frontier,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Running {
    pub action: ActionId,
    /// The move that started it.
    pub start: MoveId,
    /// Its duration, if anything reads it.
    pub ticks: Tick,
}

impl Running {
    pub fn end(self) -> MoveId {
        MoveId(self.start.0 + 1)
    }
}

impl State {
    pub fn initial(task: &Task) -> State {
        State { values: task.initial.clone(), ..State::default() }
    }

    pub fn copy_from(&mut self, other: &State) {
        self.values.clone_from(&other.values);
        self.timing.copy_from(&other.timing);
        self.steps = other.steps;
    }

    /// The work of copying it.
    pub fn size(&self) -> u64 {
        let words = self.values.atoms.as_slice().len() + self.values.numbers.len();
        (3 + words / 24 + self.timing.frontier.len() / 8) as u64
    }
}

impl Timing {
    pub fn copy_from(&mut self, other: &Timing) {
        self.running.clone_from(&other.running);
        self.frontier.clone_from(&other.frontier);
    }

    pub fn is_blank(&self) -> bool {
        self.running.is_empty() && self.frontier.len() == 0
    }
}

/// Tests conditions exactly and, if careful, with VAL's slack as well.
#[derive(Clone, Copy)]
pub(super) struct Judge<'t> {
    pub logic: &'t Logic,
    pub careful: bool,
}

impl Judge<'_> {
    #[inline]
    pub fn accepts(self, facts: &[Fact], values: &Values, elapsed: f64) -> bool {
        self.logic.all_hold(facts, values, Reading { elapsed, lenient: false })
            && (!self.careful
                || self.logic.all_hold(facts, values, Reading { elapsed, lenient: true }))
    }

    /// `None` if the slack would change the answer.
    pub fn decides(self, fact: Fact, values: &Values, elapsed: f64) -> Option<bool> {
        let holds = |lenient| self.logic.holds(fact, values, Reading { elapsed, lenient });
        let truth = holds(false);
        (!self.careful || truth == holds(true)).then_some(truth)
    }

    /// Carries out a happening, adding to `touches` those of the conditional effects that fire.
    /// `None`, with the values spoilt, if it is inapplicable.
    pub fn happen(
        self,
        happening: &Happening,
        values: &mut Values,
        elapsed: f64,
        touches: &mut Vec<Touch>,
    ) -> Option<()> {
        self.accepts(&happening.condition, values, elapsed).then_some(())?;
        let mut fired: SmallVec<[&Effects; 8]> = smallvec::smallvec![&happening.effects];
        for conditional in &happening.conditionals {
            if self.decides(conditional.when, values, elapsed)? {
                (!conditional.fails).then_some(())?;
                fired.push(&conditional.effects);
                touches.extend(&conditional.touches);
            }
        }
        update_numbers(&fired, &mut values.numbers, elapsed)?;
        let mut set = |literal: &Fact| {
            if let FactKind::Literal(atom, truth) = literal.kind() {
                values.atoms.set(atom.index(), truth);
            }
        };
        let literals = || fired.iter().flat_map(|effects| &effects.literals);
        literals().for_each(&mut set);
        if fired.len() > 1 {
            literals().filter(|literal| literal.atom().is_some()).for_each(set);
        }
        if !self.logic.axioms.is_empty() {
            self.logic.derive(values);
        }
        Some(())
    }
}

/// Every amount is read before anything changes, and assignments come first.
fn update_numbers(fired: &[&Effects], numbers: &mut [f64], elapsed: f64) -> Option<()> {
    if fired.iter().all(|effects| effects.updates.is_empty()) {
        return Some(());
    }
    let updates = fired.iter().flat_map(|effects| &effects.updates);
    let amounts: SmallVec<[_; 8]> =
        updates.map(|update| (update, update.amount.value(numbers, elapsed))).collect();
    if amounts.iter().any(|(update, amount)| {
        amount.is_nan() || !update.assigns && numbers[update.number.index()].is_nan()
    }) {
        return None;
    }
    for &(update, amount) in amounts.iter().filter(|(update, _)| update.assigns) {
        numbers[update.number.index()] = amount;
    }
    for &(update, amount) in amounts.iter().filter(|(update, _)| !update.assigns) {
        numbers[update.number.index()] += amount;
    }
    amounts.iter().all(|(update, _)| numbers[update.number.index()].is_finite()).then_some(())
}
