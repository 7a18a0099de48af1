//! Progression: what is left of a formula once a stretch of ticks with one state has passed.
//!
//! A quantifier over the ticks to come splits into one over the stretch and one over the rest. In
//! the first the samples become constants, and then its variable can usually be eliminated. So the
//! length of the stretch costs nothing, and the result never speaks of a past state. After a
//! stretch that lasts for ever, nothing is left but true or false.

use talplan_tal::{Clock, Tick};

use super::prop::*;

/// Ticks that share a state.
#[derive(Clone, Copy)]
pub struct Stretch<'v> {
    pub first: Tick,
    pub last: Tick,
    /// By sample.
    pub values: &'v [f64],
}

#[derive(Clone, Copy)]
pub(super) enum Binding {
    Within(Tick, Tick),
    Is(Point),
}

pub struct Rewriter<'v> {
    pub(super) clock: Clock,
    pub(super) bindings: Vec<Binding>,
    /// Without one, variables are only replaced.
    pub(super) stretch: Option<Stretch<'v>>,
    /// The first tick that has yet to come, once the stretch has passed.
    pub(super) frontier: Tick,
    /// A comparison of ticks was not one of a difference with a number. The result is meaningless.
    pub beyond_reach: bool,
    pub work: u64,
}

impl<'v> Rewriter<'v> {
    /// Free variables stand for ticks from `now` on.
    pub fn new(clock: Clock, vars: usize, now: Tick) -> Self {
        let mut bindings = vec![Binding::Within(now, FOREVER); vars];
        bindings[ZERO] = Binding::Within(0, 0);
        Rewriter { clock, bindings, stretch: None, frontier: now + 1, beyond_reach: false, work: 0 }
    }

    pub fn fix(&mut self, var: Var, tick: Tick) {
        self.bindings[var] = Binding::Is(Point::date(tick));
    }

    pub fn progress(&mut self, prop: &Prop, stretch: Stretch<'v>) -> Prop {
        (self.stretch, self.frontier) = (Some(stretch), stretch.last + 1);
        self.rewrite(prop)
    }

    pub fn rewrite(&mut self, prop: &Prop) -> Prop {
        self.work += 1;
        match prop {
            Prop::Const(_) => prop.clone(),
            Prop::Order(early, late) => self.order(*early, *late),
            Prop::Holds(sample, at, truth) => self.holds(*sample, self.point(*at), *truth),
            Prop::Test(test) => self.test(test),
            Prop::Over(over) => self.over(over),
            Prop::Junction(all, parts) => {
                Prop::junction(*all, parts.iter().map(|part| self.rewrite(part)))
            }
        }
    }

    pub(super) fn point(&self, point: Point) -> Point {
        match self.bindings[point.var] {
            Binding::Is(other) => other.plus(point.offset),
            Binding::Within(first, last) if first == last => Point::date(first + point.offset),
            Binding::Within(..) => point,
        }
    }

    pub(super) fn order(&self, early: Point, late: Point) -> Prop {
        let (early, late) = (self.point(early), self.point(late));
        let (Binding::Within(a, b), Binding::Within(c, d)) =
            (self.bindings[early.var], self.bindings[late.var])
        else {
            return Prop::order(early, late);
        };
        if b < FOREVER && b + early.offset <= c + late.offset {
            Prop::Const(true)
        } else if d < FOREVER && a + early.offset > d + late.offset {
            Prop::Const(false)
        } else {
            Prop::order(early, late)
        }
    }

    /// The value of a sample in the stretch, and when a point has that value. Whatever lies before
    /// the stretch was guarded against when it passed.
    pub(super) fn known(&self, sample: usize, at: Point) -> (Prop, f64) {
        match self.stretch {
            None => (Prop::Const(false), f64::NAN),
            Some(Stretch { last: FOREVER, values, .. }) => (Prop::Const(true), values[sample]),
            Some(Stretch { last, values, .. }) => {
                (self.order(at, Point::date(last)), values[sample])
            }
        }
    }

    fn holds(&self, sample: usize, at: Point, truth: bool) -> Prop {
        let (known, value) = self.known(sample, at);
        let (agrees, later) = ((value == 1.0) == truth, Prop::Holds(sample, at, truth));
        match known {
            Prop::Const(true) => Prop::Const(agrees),
            Prop::Const(false) => later,
            _ if agrees => Prop::junction(false, [known, later]),
            _ => Prop::junction(true, [known.negated(), later]),
        }
    }

    fn over(&mut self, &Over { all, var, past, ref body }: &Over) -> Prop {
        let Some(Stretch { first, last, .. }) = self.stretch.filter(|_| past.is_none()) else {
            return self.quantify(all, var, past, body);
        };
        let ranges = [Some((first, last)), None];
        let ranges = &ranges[..if last == FOREVER { 1 } else { 2 }];
        Prop::junction(all, ranges.iter().map(|&past| self.quantify(all, var, past, body)))
    }

    pub(super) fn rewrite_with(&mut self, var: Var, binding: Binding, body: &Prop) -> Prop {
        let outer = std::mem::replace(&mut self.bindings[var], binding);
        let body = self.rewrite(body);
        self.bindings[var] = outer;
        body
    }
}
