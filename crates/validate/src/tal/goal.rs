//! `goal(φ)`, by the table in `tal::entailment`. All of it is evaluated with the goal in view.

use talplan_tal::Formula;

use super::calls::Callee;
use super::frame::Frame;
use super::linear::Linear;
use super::timeline::Instance;
use super::world::World;

/// The parts of a disjunction that are literals.
type Literals = Vec<(Instance, bool)>;

impl World<'_> {
    /// Whether the goal entails that `formula` has this truth.
    pub fn entails(&mut self, formula: &Formula, truth: bool, frame: &mut Frame) -> bool {
        let mut literals = Literals::new();
        self.entails_part(formula, truth, frame, &mut literals) || self.covers(&literals)
    }

    fn covers(&self, literals: &Literals) -> bool {
        let ground = literals.iter().map(|(it, truth)| (it.fluent, &it.args[..], *truth));
        !literals.is_empty() && self.entailment().covers(&ground.collect::<Vec<_>>())
    }

    /// Takes `formula` as a disjunction, of one part if need be.
    fn entails_part(
        &mut self,
        formula: &Formula,
        truth: bool,
        frame: &mut Frame,
        literals: &mut Literals,
    ) -> bool {
        let now = &Linear::from(0.0);
        match (formula, truth) {
            (Formula::Atom(atom), _) => {
                let Some(instance) = self.instance(atom, frame, now) else { return false };
                let entailed = self.entailment().entails(instance.fluent, &instance.args, truth);
                literals.extend(self.entailment().has_clauses().then_some((instance, truth)));
                entailed
            }
            (Formula::Call(define, args), _) => {
                self.objects(args, frame, now).is_some_and(|args| {
                    self.entailment().entails_call(*define, &args, truth)
                        || self.call(Callee::Entailed(*define, truth), args, now).value().is_some()
                })
            }
            (Formula::Same(left, right), _) => {
                let objects = self.object(left, frame, now).zip(self.object(right, frame, now));
                objects.is_some_and(|(left, right)| (left == right) == truth)
            }
            (Formula::Compare(comparison, left, right), _) => {
                let (left, right) = (self.number(left, frame, now), self.number(right, frame, now));
                let comparison = if truth { *comparison } else { comparison.opposite() };
                self.sweep.compare(comparison, &left, &right)
            }
            (Formula::Defined(_), false) => false,
            (Formula::Not(inner), _) => self.entails_part(inner, !truth, frame, literals),
            (Formula::And(parts), true) | (Formula::Or(parts), false) => {
                parts.iter().all(|part| self.entails(part, truth, frame))
            }
            (Formula::And(parts), false) | (Formula::Or(parts), true) => {
                parts.iter().any(|part| self.entails_part(part, truth, frame, literals))
            }
            (Formula::Imply(premise, then), true) => {
                self.entails_part(premise, false, frame, literals)
                    || self.entails_part(then, true, frame, literals)
            }
            (Formula::Imply(premise, then), false) => {
                self.entails(premise, true, frame) && self.entails(then, false, frame)
            }
            (Formula::Iff(left, right), true) => [true, false].into_iter().all(|side| {
                let mut literals = Literals::new();
                self.entails_part(left, side, frame, &mut literals)
                    || self.entails_part(right, !side, frame, &mut literals)
                    || self.covers(&literals)
            }),
            (Formula::Iff(left, right), false) => [true, false]
                .into_iter()
                .any(|side| self.entails(left, side, frame) && self.entails(right, !side, frame)),
            (Formula::Forall(vars, body), true) | (Formula::Exists(vars, body), false) => {
                !self.any(vars, None, frame, &mut |world, frame| !world.entails(body, truth, frame))
            }
            (Formula::Forall(vars, body), false) | (Formula::Exists(vars, body), true) => {
                self.any(vars, None, frame, &mut |world, frame| {
                    world.entails_part(body, truth, frame, literals)
                })
            }
            // The body of a `#define` may name its own tick.
            (Formula::At(_, body) | Formula::Committed(body), _) => {
                self.entails_part(body, truth, frame, literals)
            }
            (
                Formula::Bool(_) | Formula::Defined(_) | Formula::Goal(_) | Formula::During(..),
                _,
            ) => self.holds(formula, frame, now) == truth,
        }
    }
}
