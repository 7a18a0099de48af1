//! One ground action: what it needs, what it does, and which variables it touches when.

use smallvec::SmallVec;
use talplan_engine::Tuple;
use talplan_tal::{
    Change, Comparison, Duration, Effect, MAX_TICK, ObjectId, OperatorId, TOLERANCE, Tick,
};

use super::formula::{Amount, Test};
use super::grounder::Grounder;
use super::schema::Schema;
use super::variables::{Instance, Literal, Var, Variables};

pub struct Action {
    pub operator: OperatorId,
    pub args: Tuple,
    /// The literals that must hold before it starts, whenever it reads them.
    pub needs: SmallVec<[Literal; 6]>,
    /// The start and the end. The end's tests include those that must hold throughout.
    pub happenings: [Happening; 2],
    pub length: Length,
    /// Effects that may not fire are counted too, which only keeps more in order than need be.
    pub touches: Vec<Touch>,
    /// The literals that only timed changes set.
    pub windows: Vec<(Moment, Literal)>,
}

#[derive(Default)]
pub struct Happening {
    pub tests: Vec<Test>,
    /// The unconditional literal effects, less the deletes that an add beats.
    pub sets: SmallVec<[Literal; 4]>,
    pub updates: Vec<Update>,
}

/// A numeric or conditional effect.
pub struct Update {
    pub when: Test,
    pub var: Var,
    pub access: Access,
    pub amount: Amount,
}

pub enum Length {
    Known(Tick),
    Fixed(Amount),
    Within(Vec<(Comparison, Amount)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Start,
    Throughout,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    /// Relying on a value throughout the action.
    Hold,
    Add,
    Delete,
    /// An increase or a decrease.
    Shift,
    Assign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Touch {
    pub var: Var,
    pub access: Access,
    pub moment: Moment,
}

impl Access {
    pub const ALL: [Access; 6] =
        [Access::Read, Access::Hold, Access::Add, Access::Delete, Access::Shift, Access::Assign];

    /// The ticks that must lie between two accesses to a variable, if their order matters at all.
    pub const fn gap(self, other: Access) -> Option<Tick> {
        use Access::*;
        match (self, other) {
            (Read | Hold, Read | Hold) | (Add, Add) | (Delete, Delete) | (Shift, Shift) => None,
            (Hold, _) | (_, Hold) => Some(0),
            _ => Some(1),
        }
    }
}

impl Action {
    pub(super) fn new<'n>(
        variables: &mut Variables<'n>,
        operator: OperatorId,
        schema: &Schema<'n>,
        args: &[ObjectId],
    ) -> Option<Action> {
        let grounder = &mut Grounder::new(variables, &schema.operator.vars, args);
        let mut action = Action {
            operator,
            args: args.into(),
            needs: SmallVec::new(),
            happenings: Default::default(),
            length: Length::new(grounder, &schema.operator.duration)?,
            touches: Vec::with_capacity(schema.conditions.len() + schema.effects.len() + 2),
            windows: Vec::new(),
        };
        action.note_reads(grounder, Moment::Start)?;
        for &(moment, effect) in &schema.effects {
            grounder.for_all(&effect.forall, &mut |it| action.add_effect(it, moment, effect))?;
        }
        for &(moment, formula) in &schema.conditions {
            let (test, mut possible) = (grounder.requirement(formula)?, true);
            if let Test::Literal(literal) = test
                && grounder.variables.is_timed(literal.var())
            {
                grounder.mentioned.retain(|var| *var != literal.var());
                action.windows.push((moment, literal));
            } else {
                test.for_each_conjunct(&mut |test| possible &= action.require(moment, test));
            }
            action.note_reads(grounder, moment).filter(|()| possible)?;
        }
        Some(action)
    }

    /// The unconditional literal effects, in order.
    pub fn sets(&self) -> impl Iterator<Item = Literal> {
        self.happenings.iter().flat_map(|happening| &happening.sets).copied()
    }

    pub fn updates(&self) -> impl Iterator<Item = &Update> {
        self.happenings.iter().flat_map(|happening| &happening.updates)
    }

    /// Whether its start and end cannot share a tick.
    pub fn needs_time(&self) -> bool {
        let at = |moment| self.touches.iter().filter(move |touch| touch.moment == moment);
        at(Moment::End).any(|end| {
            at(Moment::Start)
                .any(|start| start.var == end.var && start.access.gap(end.access).is_some())
        })
    }

    /// Returns false if the test can never pass.
    fn require(&mut self, moment: Moment, test: Test) -> bool {
        let (start, later) = (&self.happenings[0], moment != Moment::Start);
        match test {
            Test::Constant(truth) => return truth,
            Test::Literal(literal) if !(later && start.may_update(literal.var())) => {
                if later && start.sets.iter().any(|set| set.var() == literal.var()) {
                    return start.sets.contains(&literal);
                }
                if !self.needs.contains(&literal) {
                    self.needs.push(literal);
                }
            }
            test => self.happenings[usize::from(later)].tests.push(test),
        }
        true
    }

    fn add_effect(
        &mut self,
        grounder: &mut Grounder,
        moment: Moment,
        effect: &Effect,
    ) -> Option<()> {
        let when = effect
            .when
            .as_ref()
            .map_or(Some(Test::Constant(true)), |it| grounder.exact_test(it))?;
        if matches!(when, Test::Constant(false)) {
            grounder.mentioned.clear();
            return Some(());
        }
        let Instance::Changing(var) = grounder.instance(&effect.target)? else { return None };
        let (access, amount) = match &effect.change {
            Change::Make(true) => (Access::Add, Amount::Constant(1.0)),
            Change::Make(false) => (Access::Delete, Amount::Constant(0.0)),
            Change::Assign(value) => (Access::Assign, grounder.amount(value)?),
            Change::Produce(gain) => (Access::Shift, grounder.amount(gain)?),
            Change::Consume(loss) => (Access::Shift, grounder.amount(loss)?.negated()),
            Change::Borrow(_) | Change::BorrowNonex(_) => return None,
        };
        let Happening { sets, updates, .. } =
            &mut self.happenings[usize::from(moment == Moment::End)];
        match (when, access) {
            (Test::Constant(_), Access::Add) => {
                sets.retain(|set| set.var() != var);
                sets.push(var.is(true));
            }
            (Test::Constant(_), Access::Delete) if sets.iter().any(|set| set.var() == var) => {}
            (Test::Constant(_), Access::Delete) => sets.push(var.is(false)),
            (when, _) => updates.push(Update { when, var, access, amount }),
        }
        self.touches.push(Touch { var, access, moment });
        self.note_reads(grounder, moment)
    }

    /// Takes over what the grounder has met. A timed variable has no value in a sequence.
    fn note_reads(&mut self, grounder: &mut Grounder, moment: Moment) -> Option<()> {
        let access = if moment == Moment::Throughout { Access::Hold } else { Access::Read };
        for var in grounder.mentioned.drain(..) {
            if grounder.variables.is_timed(var) {
                return None;
            }
            self.touches.push(Touch { var, access, moment });
        }
        Some(())
    }
}

impl Happening {
    fn may_update(&self, var: Var) -> bool {
        self.updates.iter().any(|update| update.var == var)
    }
}

impl Length {
    pub fn new(grounder: &mut Grounder, duration: &Duration) -> Option<Length> {
        Some(match duration {
            Duration::Instant => Length::Known(0),
            Duration::Fixed(ticks) => match grounder.amount(ticks)? {
                Amount::Constant(ticks) => Length::Known(whole(ticks)?),
                ticks => Length::Fixed(ticks),
            },
            Duration::Within(bounds) => {
                let ground =
                    bounds.iter().map(|(relation, it)| Some((*relation, grounder.amount(it)?)));
                Length::Within(ground.collect::<Option<_>>()?)
            }
        })
    }

    /// The duration in this state: `wish` if that is allowed, or else the shortest positive one.
    #[inline]
    pub fn choose(&self, values: &[f64], wish: Tick) -> Option<Tick> {
        let bounds = match self {
            Length::Known(ticks) => return Some(*ticks),
            Length::Fixed(ticks) => return whole(ticks.value(values, 0.0)),
            Length::Within(bounds) => {
                bounds.iter().map(|(it, bound)| (it, bound.value(values, 0.0)))
            }
        };
        let least = bounds.clone().fold(1.0, |least: f64, (relation, bound)| match relation {
            Comparison::AtLeast | Comparison::Equal => least.max((bound - TOLERANCE).ceil()),
            Comparison::Greater => least.max((bound + TOLERANCE).floor() + 1.0),
            _ => least,
        });
        let allowed = |ticks: &f64| bounds.clone().all(|(it, bound)| it.holds(*ticks, bound));
        whole([least.max(wish as f64), least, 0.0].into_iter().find(allowed)?)
    }
}

fn whole(ticks: f64) -> Option<Tick> {
    Some(ticks.round()).filter(|it| (0.0..=MAX_TICK as f64).contains(it)).map(|it| it as Tick)
}
