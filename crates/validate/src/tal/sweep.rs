//! Quantifying over all ticks by visiting few of them.
//!
//! A time variable starts at its first tick, and the body is evaluated there. Every question whose
//! answer depends on the variable (which state a tick falls in, how two times compare) also says
//! at which tick the answer may next differ. Up to the least of those, the evaluation would go
//! exactly the same way, so the variable jumps there. When nothing limits it, all ticks are done.
//!
//! An inner variable's position is kept as a function of the outer ones, such as `t + 5`. So what
//! is asked about it in turn limits how far they jump. The ticks visited are thus the change
//! points, the constants and the outer variables, shifted by whatever offsets the formula really
//! applies, including those that it reads from the state.
//!
//! This is exact for sums of multiples of time variables. Under anything else (`t * t`,
//! `$floor(t / 10)`) a variable crawls a tick at a time, and gives up past a horizon.

use talplan_tal::{Comparison, TOLERANCE, Tick};

use super::linear::Linear;

#[derive(Default)]
pub(super) struct Sweep {
    /// From the outermost in.
    variables: Vec<Swept>,
}

struct Swept {
    /// In terms of outer variables.
    position: Linear,
    /// The position as things stand.
    tick: f64,
    /// The first position at which some answer given at this one may be wrong.
    limit: Option<Linear>,
    crawls: bool,
}

impl Sweep {
    /// Begins a variable inside all the others, and returns its level.
    pub fn open(&mut self, position: Linear) -> usize {
        let tick = self.current(&position);
        self.variables.push(Swept { position, tick, limit: None, crawls: false });
        self.variables.len() - 1
    }

    /// Ends the innermost variable.
    pub fn close(&mut self) {
        self.variables.pop();
    }

    /// Moves the innermost variable on, unless no tick is left that could make a difference. One
    /// that crawls stops `horizon` ticks after the latest of those around it.
    pub fn advance(&mut self, horizon: Tick) -> bool {
        let Some((variable, outer)) = self.variables.split_last() else { return false };
        let latest = outer.iter().map(|outer| outer.tick).fold(0.0, f64::max);
        let gives_up = variable.crawls && variable.tick >= latest + horizon as f64;
        let Some(next) = variable.limit.clone().filter(|_| !gives_up) else { return false };
        self.close();
        self.open(next);
        true
    }

    /// For a sweep of one variable: the tick that it would move to, and whether it crawls.
    pub fn outermost_limit(&self) -> (Tick, bool) {
        let variable = &self.variables[0];
        (variable.limit.as_ref().map_or(Tick::MAX, |limit| limit.constant as Tick), variable.crawls)
    }

    /// The value as things stand. Whoever acts on it must say within what bounds it has to stay.
    pub fn current(&self, number: &Linear) -> f64 {
        let terms = number.slopes().iter().zip(&self.variables);
        terms.fold(number.constant, |sum, (slope, variable)| sum + slope * variable.tick)
    }

    /// Notes that an answer is good only while `time` is in `from..until`, as it is now.
    pub fn confine(&mut self, time: &Linear, from: Tick, until: Tick) {
        // The outermost variable only moves up, so it alone can never fall below `from`.
        if from > Tick::MIN && time.slopes() != [1.0] {
            self.is_negative(&time.minus(&from.into()));
        }
        if until < Tick::MAX {
            self.is_negative(&time.minus(&until.into()));
        }
    }

    /// The value as things stand, at the price of every variable in it crawling.
    pub fn fix(&mut self, number: &Linear) -> f64 {
        match number.split_innermost() {
            Some((level, slope, rest)) => {
                let position = self.crawl(level);
                self.fix(&rest.plus(slope, &position))
            }
            None => number.constant,
        }
    }

    /// Rounds with `whole`, which is `f64::round` or the like.
    pub fn round(&mut self, number: Linear, whole: fn(f64) -> f64) -> Linear {
        if number.moves_by_whole_ticks() {
            return number.map_constant(whole);
        }
        whole(self.fix(&number)).into()
    }

    pub fn compare(&mut self, comparison: Comparison, left: &Linear, right: &Linear) -> bool {
        let is_finite = left.constant.is_finite() && right.constant.is_finite();
        if !is_finite || left.slopes() == right.slopes() {
            return comparison.holds(left.constant, right.constant);
        }
        let mut less =
            |a: &Linear, b| self.is_negative(&a.minus(b).map_constant(|c| c + TOLERANCE));
        match comparison {
            Comparison::Less => less(left, right),
            Comparison::Greater => less(right, left),
            Comparison::AtLeast => !less(left, right),
            Comparison::AtMost => !less(right, left),
            Comparison::Unequal => less(left, right) || less(right, left),
            Comparison::Equal => !less(left, right) && !less(right, left),
        }
    }

    pub fn is_negative(&mut self, number: &Linear) -> bool {
        let Some((level, slope, rest)) = number.split_innermost() else {
            return number.constant < 0.0;
        };
        let root = rest.clone().scale(|coefficient| -coefficient / slope);
        if !root.moves_by_whole_ticks() {
            let position = self.crawl(level);
            self.is_negative(&rest.plus(slope, &position))
        } else if slope > 0.0 {
            self.is_before(level, root.map_constant(f64::ceil))
        } else {
            !self.is_before(level, root.map_constant(|tick| tick.floor() + 1.0))
        }
    }

    /// Whether a variable is below `bound`. If so, that is where the answer changes.
    fn is_before(&mut self, level: usize, bound: Linear) -> bool {
        let is_before = self.is_negative(&self.variables[level].position.minus(&bound));
        if is_before && bound.constant.is_finite() {
            self.limit(level, bound);
        }
        is_before
    }

    fn limit(&mut self, level: usize, bound: Linear) {
        let gain = self.variables[level].limit.as_ref().map(|limit| bound.minus(limit));
        if gain.is_none_or(|gain| self.is_negative(&gain)) {
            self.variables[level].limit = Some(bound);
        }
    }

    /// Holds a variable to its position, and returns that.
    fn crawl(&mut self, level: usize) -> Linear {
        let position = self.variables[level].position.clone();
        self.variables[level].crawls = true;
        self.limit(level, position.clone().map_constant(|tick| tick + 1.0));
        position
    }
}
