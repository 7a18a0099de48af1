//! The cooling schedule: rounds of growing length, each with a heat of its own.
//!
//! Short rounds come first, so that a brief run still ends cold. No one heat suits every domain,
//! so each round draws its own.

use fastrand::Rng;

/// The moves of the first round and of the longest, for each step of the plan.
const PATIENCE: (usize, usize) = (4, 512);

/// The middle of the range of heats, in units.
const HEAT: f64 = 0.5;

#[derive(Default)]
pub struct Round {
    /// How much the sum of all durations weighs in the energy, against the makespan.
    pub thrift: f64,
    patience: usize,
    length: usize,
    moves: usize,
    heat: f64,
    /// The part of the whole run that was over at its start.
    began: f64,
}

impl Round {
    /// The round after this one, for a plan of so many steps.
    pub fn next(&self, steps: usize, progress: f64, rng: &mut Rng) -> Round {
        let patience = match self.patience {
            longest if longest >= PATIENCE.1 => longest / 8,
            last => (2 * last).max(PATIENCE.0),
        };
        // A short round cannot make up for much heat.
        let heat = HEAT * (patience as f64 / 64.0).min(1.0) * 5f64.powf(2.0 * rng.f64() - 1.0);
        let thrift = if rng.u8(..3) == 0 { 0.3 } else { 1.0 };
        Round {
            thrift,
            patience,
            length: patience * steps.max(10),
            moves: 0,
            heat,
            began: progress,
        }
    }

    /// The temperature of the next move in units, unless the round is over. A round that the run's
    /// end would cut short cools faster.
    pub fn cool(&mut self, progress: f64) -> Option<f64> {
        self.moves += 1;
        let by_time = ((progress - self.began) / (1.0 - self.began)).clamp(0.0, 1.0);
        let cooled = (self.moves as f64 / self.length as f64).max(by_time);
        (self.moves <= self.length).then(|| self.heat * (1.0 - cooled).powi(2))
    }

    pub fn abandon(&mut self) {
        self.moves = self.length;
    }
}
