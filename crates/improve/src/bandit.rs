//! Shares effort among options by what each has lately gained for the effort that it took.

use fastrand::Rng;

pub struct Bandit {
    arms: Vec<Arm>,
    /// The part of the effort that is shared by the arms' weights alone, whatever they gain.
    exploration: f64,
    /// What remains of the record after each pull.
    memory: f64,
}

struct Arm {
    weight: f64,
    gain: f64,
    effort: f64,
}

impl Bandit {
    pub fn new(weights: impl IntoIterator<Item = f64>, exploration: f64, memory: f64) -> Bandit {
        let arm = |weight| Arm { weight, gain: 0.0, effort: 0.0 };
        Bandit { arms: weights.into_iter().map(arm).collect(), exploration, memory }
    }

    /// The arm that has had the least of its due. `None` once all have retired.
    pub fn choose(&self, rng: &mut Rng) -> Option<usize> {
        let live = || self.arms.iter().enumerate().filter(|(_, arm)| arm.weight > 0.0);
        let rate = |arm: &Arm| arm.gain / arm.effort.max(f64::MIN_POSITIVE);
        let weights: f64 = live().map(|(_, arm)| arm.weight).sum();
        let rates = live().map(|(_, arm)| rate(arm)).sum::<f64>().max(f64::MIN_POSITIVE);
        let due = |arm: &Arm| {
            self.exploration * arm.weight / weights + (1.0 - self.exploration) * rate(arm) / rates
        };
        let served =
            live().map(|(index, arm)| (index, arm.effort / due(arm) * (1.0 + 0.01 * rng.f64())));
        served.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }

    pub fn record(&mut self, index: usize, gain: f64, effort: f64) {
        for arm in &mut self.arms {
            arm.gain *= self.memory;
            arm.effort *= self.memory;
        }
        self.arms[index].gain += gain;
        self.arms[index].effort += effort;
    }

    /// Gives the number of arms that remain.
    pub fn retire(&mut self, index: usize) -> usize {
        self.arms[index].weight = 0.0;
        self.arms.iter().filter(|arm| arm.weight > 0.0).count()
    }
}
