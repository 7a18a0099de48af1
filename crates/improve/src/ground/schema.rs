//! Recognises the operators that have PDDL's shape, and sorts their parts by time.

use talplan_tal::*;

use super::Moment;

pub struct Schema<'n> {
    pub operator: &'n Operator,
    /// Conjuncts.
    pub conditions: Vec<(Moment, &'n Formula)>,
    /// At the start or the end. Those of overlays are left out.
    pub effects: Vec<(Moment, &'n Effect)>,
}

impl<'n> Schema<'n> {
    pub fn of(operator: &'n Operator) -> Option<Schema<'n>> {
        if operator.disabled.is_some_and(|(strength, _)| strength == Strength::Control) {
            return None;
        }
        let mut schema = Schema { operator, conditions: Vec::new(), effects: Vec::new() };
        for condition in &operator.precond {
            schema.require(Moment::Start, &condition.formula)?;
        }
        for condition in &operator.prevail {
            schema.require(Moment::Start, &condition.formula)?;
        }
        for effect in operator.effects.iter().filter(|effect| effect.overlay.is_none()) {
            let moment = schema.point(&effect.from, 1).filter(|_| effect.to.is_none())?;
            schema.effects.push((moment, effect));
        }
        Some(schema)
    }

    /// The conditions that are atoms or their negations.
    pub fn literals(&self) -> impl Iterator<Item = (&'n Atom, bool)> {
        self.conditions.iter().filter_map(|&(_, condition)| match condition {
            Formula::Atom(atom) => Some((atom, true)),
            Formula::Not(inner) => match &**inner {
                Formula::Atom(atom) => Some((atom, false)),
                _ => None,
            },
            _ => None,
        })
    }

    fn require(&mut self, moment: Moment, formula: &'n Formula) -> Option<()> {
        match formula {
            Formula::And(parts) => parts.iter().try_for_each(|part| self.require(moment, part)),
            Formula::At(time, inner) if moment == Moment::Start => {
                self.require(self.point(time, 0)?, inner)
            }
            Formula::During(from, to, inner) if moment == Moment::Start => {
                let ends = (self.point(from, 1)?, self.point(to, 0)?);
                (ends == (Moment::Start, Moment::End)).then_some(())?;
                self.require(Moment::Throughout, inner)
            }
            _ => {
                self.conditions.push((moment, formula));
                Some(())
            }
        }
    }

    /// The end of the action that `time` follows by `offset` ticks.
    fn point(&self, time: &Expr, offset: Tick) -> Option<Moment> {
        let (var, _) = time.as_offset().filter(|found| found.1 == offset)?;
        let lasts = self.operator.duration != Duration::Instant;
        match var {
            _ if var == self.operator.start => Some(Moment::Start),
            _ => (var == self.operator.end && lasts).then_some(Moment::End),
        }
    }
}
