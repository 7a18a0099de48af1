//! A linear guess at what one action adds to the cost. It only guides; whole plans are scored exactly.

use talplan_tal::{Change, FluentId, ObjectId, OperatorId, Tick};

use crate::ground::{Grounder, Instance, Item, Length, Model, Var};

/// What every action is charged beyond the metric, in units, so that needless ones never pay.
const SURCHARGE: f64 = 0.03;

/// The cost of an action or a journey apart from time, and the time that it takes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Price {
    pub cost: f32,
    pub ticks: f32,
}

impl std::ops::Add for Price {
    type Output = Price;

    fn add(self, other: Price) -> Price {
        Price { cost: self.cost + other.cost, ticks: self.ticks + other.ticks }
    }
}

impl std::ops::Sub for Price {
    type Output = Price;

    fn sub(self, other: Price) -> Price {
        Price { cost: self.cost - other.cost, ticks: self.ticks - other.ticks }
    }
}

impl Price {
    pub const UNREACHABLE: Price = Price { cost: f32::INFINITY, ticks: 0.0 };

    pub fn at(self, per_tick: f32) -> f32 {
        self.cost + self.ticks * per_tick
    }
}

/// The metric's slopes at the end of one plan.
pub struct Prices {
    pub per_tick: f32,
    pub surcharge: f32,
    /// The price of a typical action, which is the scale of everything random.
    pub unit: f32,
    pub weights: Vec<(Var, f64)>,
    per_action: f64,
    weighted: Vec<FluentId>,
}

impl Prices {
    /// `last` are the values that `items` end with.
    pub fn new(model: &mut Model, items: &[Item], last: &[f64], makespan: Tick) -> Prices {
        let count = items.len();
        let base = model.score(last, makespan, count).cost;
        let slope = |values: &[f64], makespan, count| {
            Some(model.score(values, makespan, count).cost - base)
                .filter(|it| it.is_finite())
                .unwrap_or(0.0)
        };
        let (mut values, mut weights) = (last.to_vec(), Vec::new());
        for &var in &model.final_reads {
            values[var.index()] += 1.0;
            weights.push((var, slope(&values, makespan, count)));
            values[var.index()] = last[var.index()];
        }
        weights.retain(|weight| weight.1 != 0.0);
        weights.sort_by_key(|weight| weight.0);
        weights.dedup();
        let mut weighted: Vec<_> = weights.iter().map(|it| model.variables.fluent(it.0)).collect();
        weighted.sort_unstable();
        weighted.dedup();
        let mut prices = Prices {
            per_tick: (slope(last, makespan + 1000, count) / 1000.0).max(0.0) as f32,
            per_action: slope(last, makespan, count + 1),
            surcharge: 0.0,
            unit: 1.0,
            weights,
            weighted,
        };
        prices.scale_to(model, items);
        prices
    }

    /// Takes these actions for typical, unless they are all free.
    pub fn scale_to(&mut self, model: &mut Model, items: &[Item]) {
        self.surcharge = 0.0;
        let mut total = 0.0;
        for item in items {
            let (operator, args) = (model[item.action].operator, model[item.action].args.clone());
            total += self.of(model, operator, &args).map_or(0.0, |it| it.at(self.per_tick).abs());
        }
        if total > 0.0 {
            self.unit = total / items.len() as f32;
        }
        self.surcharge = SURCHARGE as f32 * self.unit;
    }

    /// In the initial state, and without grounding the action. `None` if it can never run.
    pub fn of(&self, model: &mut Model, operator: OperatorId, args: &[ObjectId]) -> Option<Price> {
        let schema = model.schemas[operator.index()].as_ref()?;
        let grounder = &mut Grounder::new(&mut model.variables, &schema.operator.vars, args);
        let length = Length::new(grounder, &schema.operator.duration)?;
        let ticks = length.choose(&grounder.variables.initial, 0).unwrap_or(1);
        let (elapsed, mut cost) = (ticks as f64 * model.narrative.clock.tick(), self.per_action);
        for (_, effect) in &schema.effects {
            let (sign, amount) = match &effect.change {
                _ if !effect.forall.is_empty()
                    || !self.weighted.contains(&effect.target.fluent) =>
                {
                    continue;
                }
                Change::Produce(amount) => (1.0, grounder.amount(amount)?),
                Change::Consume(amount) => (-1.0, grounder.amount(amount)?),
                _ => continue,
            };
            if let Instance::Changing(var) = grounder.instance(&effect.target)?
                && let Ok(place) = self.weights.binary_search_by_key(&var, |weight| weight.0)
            {
                let value = amount.value(&grounder.variables.initial, elapsed);
                if value.is_nan() && grounder.mentioned.is_empty() {
                    return None;
                }
                cost += sign * self.weights[place].1 * if value.is_finite() { value } else { 0.0 };
            }
        }
        Some(Price { cost: cost as f32 + self.surcharge, ticks: ticks as f32 })
    }
}
