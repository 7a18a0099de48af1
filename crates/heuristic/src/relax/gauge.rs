//! Inequalities as thresholds on gauges, and what each move does to a gauge.
//!
//! All linear inequalities over the same sum of numbers share one gauge, which they want high. Any
//! other inequality has its own margin for a gauge.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use talplan_tal::{Arithmetic, TOLERANCE};

use crate::task::*;

#[derive(Debug)]
pub(super) struct Gauge {
    pub expr: Expr,
    linear: Option<Linear>,
    /// In ascending order of level.
    pub thresholds: Vec<(Fact, Level)>,
}

/// A value for a gauge to reach or, if strict, to pass.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Level {
    pub value: f64,
    pub strict: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Gain {
    By(f64),
    To(f64),
    /// It depends on the state.
    Varying,
}

/// What a relaxed operator does to a gauge.
#[derive(Clone, Copy, Debug)]
pub(super) struct Push {
    pub gauge: u32,
    pub gain: Gain,
    /// For a drain that the move's own condition guards, the least that it can leave.
    pub floor: Option<Level>,
}

#[derive(Debug, Default)]
pub(super) struct Gauges {
    pub list: Vec<Gauge>,
    /// By compound, the gauge and the level of an inequality, unless it reads a duration.
    places: Vec<Option<(u32, Level)>>,
    by_number: Vec<Vec<u32>>,
}

impl Level {
    /// How many gains of this size it takes to get from a value to this level.
    pub fn repetitions(self, value: f64, gain: f64) -> u32 {
        let times = (self.value - value) / gain;
        (if self.strict { (times + 1e-6).floor() + 1.0 } else { (times - 1e-6).ceil() }) as u32
    }

    /// Errs on the side of yes.
    pub fn may_be_met_by(self, value: f64) -> bool {
        value + 2.0 * TOLERANCE * self.value.abs().max(1e3) >= self.value
    }

    pub fn is_met_by(self, value: f64) -> bool {
        if self.strict { value > self.value + TOLERANCE } else { value + TOLERANCE >= self.value }
    }
}

fn sum(terms: &[(NumberId, f64)]) -> Expr {
    let product = |&(number, weight): &(NumberId, f64)| match weight {
        1.0 => Expr::Number(number),
        _ => Expr::binary(Arithmetic::Multiply, Expr::Constant(weight), Expr::Number(number)),
    };
    let sum =
        terms.iter().map(product).reduce(|sum, term| Expr::binary(Arithmetic::Add, sum, term));
    sum.unwrap_or(Expr::Constant(0.0))
}

impl Gauges {
    pub fn new(task: &Task) -> Gauges {
        let mut gauges =
            Gauges { by_number: vec![Vec::new(); task.initial.numbers.len()], ..Gauges::default() };
        let mut known = FxHashMap::default();
        for (index, compound) in task.logic.compounds.iter().enumerate() {
            let place = match compound {
                Compound::Inequality(inequality) if !inequality.uses_elapsed() => {
                    let (expr, value) = split(inequality.margin());
                    let gauge = *known.entry(expr).or_insert_with_key(|expr| gauges.add(expr));
                    let level = Level { value, strict: inequality.needs_room() };
                    gauges.list[gauge as usize]
                        .thresholds
                        .push((Fact::compound(CompoundId::new(index)), level));
                    Some((gauge, level))
                }
                _ => None,
            };
            gauges.places.push(place);
        }
        for gauge in &mut gauges.list {
            gauge.thresholds.sort_by(|(_, low), (_, high)| low.value.total_cmp(&high.value));
        }
        gauges
    }

    fn add(&mut self, expr: &Expr) -> u32 {
        let gauge = self.list.len() as u32;
        expr.for_each_number(|number| self.by_number[number.index()].push(gauge));
        self.list.push(Gauge { expr: expr.clone(), linear: expr.linear(), thresholds: Vec::new() });
        gauge
    }

    pub fn place(&self, fact: Fact) -> Option<(u32, Level)> {
        match fact.kind() {
            FactKind::Compound(compound) => self.places[compound.index()],
            FactKind::Literal(..) => None,
        }
    }

    /// What some updates do, in a move with these needs.
    pub fn pushes(&self, updates: &[&Update], needs: &[Fact]) -> impl Iterator<Item = Push> {
        let moved = updates.iter().flat_map(|update| &self.by_number[update.number.index()]);
        let mut moved: SmallVec<[u32; 8]> = moved.copied().collect();
        moved.sort_unstable();
        moved.dedup();
        moved.into_iter().filter_map(move |gauge| {
            let gain = self.list[gauge as usize].gain(updates);
            let mut guards = needs.iter().filter_map(|&fact| self.place(fact));
            let floor = match gain {
                Gain::By(0.0) => return None,
                Gain::By(by) if by < 0.0 => guards
                    .find(|&(guarded, _)| guarded == gauge)
                    .map(|(_, level)| Level { value: level.value + by, ..level }),
                _ => None,
            };
            Some(Push { gauge, gain, floor })
        })
    }
}

/// A margin as a gauge and the level at which the margin is zero.
fn split(margin: Expr) -> (Expr, f64) {
    let Some(mut linear) = margin.linear().filter(|linear| !linear.terms.is_empty()) else {
        return (margin, 0.0);
    };
    let scale = linear.terms[0].1.abs();
    linear.terms.iter_mut().for_each(|(_, weight)| *weight /= scale);
    (sum(&linear.terms), -linear.constant / scale)
}

impl Gauge {
    fn gain(&self, updates: &[&Update]) -> Gain {
        let Some(linear) = &self.linear else { return Gain::Varying };
        let weighed = updates.iter().map(|update| (update, linear.weight(update.number)));
        let weighed: SmallVec<[_; 4]> = weighed.filter(|&(_, weight)| weight != 0.0).collect();
        let mut total = 0.0;
        for &(update, weight) in &weighed {
            match update.amount.constant() {
                Some(amount) if !update.assigns => total += weight * amount,
                Some(amount) if weighed.len() == 1 && linear.terms.len() == 1 => {
                    return Gain::To(weight * amount);
                }
                _ => return Gain::Varying,
            }
        }
        Gain::By(total)
    }
}
