//! Numbers that may depend on the time variables being swept.

use smallvec::{SmallVec, smallvec};
use talplan_tal::Tick;

/// `constant + Σ slopes[level] × variable[level]`, where outer variables have lower levels.
///
/// The last slope is never zero, and a number that is not finite has none. NaN is undefined.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Linear {
    pub constant: f64,
    slopes: SmallVec<[f64; 3]>,
}

impl From<f64> for Linear {
    fn from(constant: f64) -> Linear {
        Linear { constant, slopes: SmallVec::new() }
    }
}

impl From<Tick> for Linear {
    fn from(tick: Tick) -> Linear {
        Linear::from(tick as f64)
    }
}

impl Linear {
    pub fn variable(level: usize) -> Linear {
        let mut slopes = smallvec![0.0; level + 1];
        slopes[level] = 1.0;
        Linear { constant: 0.0, slopes }
    }

    pub fn slopes(&self) -> &[f64] {
        &self.slopes
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.slopes.is_empty().then_some(self.constant)
    }

    pub fn is_undefined(&self) -> bool {
        self.constant.is_nan()
    }

    /// Whether it changes by whole numbers as the variables do.
    pub fn moves_by_whole_ticks(&self) -> bool {
        self.slopes.iter().all(|slope| slope.fract() == 0.0)
    }

    /// The level and the slope of the innermost variable, and all the rest.
    pub fn split_innermost(&self) -> Option<(usize, f64, Linear)> {
        let (&slope, outer) = self.slopes.split_last()?;
        let rest = Linear { constant: self.constant, slopes: SmallVec::from_slice(outer) };
        Some((outer.len(), slope, rest.normal()))
    }

    pub fn map_constant(self, change: impl FnOnce(f64) -> f64) -> Linear {
        Linear { constant: change(self.constant), ..self }.normal()
    }

    /// Applies a multiplication or a division to every coefficient.
    pub fn scale(mut self, by: impl Fn(f64) -> f64) -> Linear {
        self.slopes.iter_mut().for_each(|slope| *slope = by(*slope));
        self.map_constant(by)
    }

    /// `self + factor × other`.
    pub fn plus(mut self, factor: f64, other: &Linear) -> Linear {
        for (level, slope) in other.slopes.iter().enumerate() {
            match self.slopes.get_mut(level) {
                Some(own) => *own += factor * slope,
                None => self.slopes.push(factor * slope),
            }
        }
        self.map_constant(|constant| constant + factor * other.constant)
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.clone().plus(-1.0, other)
    }

    fn normal(mut self) -> Linear {
        while self.slopes.last().is_some_and(|&last| last == 0.0 || !self.constant.is_finite()) {
            self.slopes.pop();
        }
        self
    }
}
