//! What the writes that land on one instance at one tick come to.

use talplan_source::Span;
use talplan_tal::{Comparison, Range, SortKind, Strength, Tick, Value};

use super::fault::FaultKind;
use super::timeline::{Instance, Standing, differ};
use super::world::{World, sort_bounds};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Act {
    Set(Value),
    Produce(f64),
    Consume(f64),
    Borrow(f64),
    BorrowNonex(f64),
}

#[derive(Clone, Copy)]
pub(super) struct Write {
    pub act: Act,
    /// `None` for a timed change.
    pub step: Option<usize>,
    /// Orders one step's `from` expressions: whether it uses `end`, and its first effect.
    pub rank: (bool, usize),
    /// The last tick of a loan, or of a value set over an interval.
    pub lasts_to: Option<Tick>,
    pub overlay: Option<Strength>,
    pub span: Span,
}

type Complaint = (FaultKind, String);

pub(super) struct Landing<'l, 'n> {
    pub world: &'l World<'n>,
    pub instance: &'l Instance,
    /// The new writes, each step's in the order of its effects.
    pub writes: &'l [Write],
    /// Earlier writes that cover this tick.
    pub lasting: &'l [Write],
}

impl Write {
    /// When the standing changes again because of this write, which lands at `tick`.
    pub fn revisit(&self, tick: Tick) -> Option<Tick> {
        match self.act {
            Act::Set(_) => None,
            Act::Produce(_) | Act::Consume(_) => Some(tick + 1),
            Act::Borrow(_) | Act::BorrowNonex(_) => self.lasts_to.map(|last| last + 1),
        }
    }
}

impl Landing<'_, '_> {
    /// The new standing, as best it can be worked out, and the first thing wrong with it.
    pub fn standing_after(&self, before: &Standing) -> (Standing, Option<Complaint>) {
        let settings = self.settings();
        let init = match settings.last() {
            Some(&(_, value)) => Standing::of(value).init,
            None => before.carried_over().map(|value| self.stored(value)),
        };
        let mut standing = Standing { init, ..Standing::default() };
        for write in self.lasting.iter().chain(self.writes) {
            match write.act {
                Act::Set(_) => {}
                Act::Produce(amount) => standing.produced += self.rounded(amount),
                Act::Consume(amount) => standing.consumed += self.rounded(amount),
                Act::Borrow(amount) => standing.borrowed += self.rounded(amount),
                Act::BorrowNonex(amount) => {
                    standing.borrowed_nonex = standing.borrowed_nonex.max(self.rounded(amount));
                }
            }
        }
        let complaint = self.conflict().or_else(|| self.breach(&settings, &standing));
        (standing, complaint)
    }

    /// The values set, in the order in which they apply. Those of one step at one `from` expression
    /// are together.
    fn sets(&self) -> Vec<(&Write, Value)> {
        let writes = self.lasting.iter().chain(self.writes);
        let mut sets: Vec<_> = (writes.filter_map(|write| match write.act {
            Act::Set(value) => Some((write, self.stored(value))),
            _ => None,
        }))
        .collect();
        sets.sort_by_key(|(write, value)| (write.step, write.rank, *value == Value::Bool(true)));
        sets
    }

    /// Each step's last word at each `from` expression.
    fn settings(&self) -> Vec<(&Write, Value)> {
        let sets = self.sets();
        let groups = sets.chunk_by(|a, b| (a.0.step, a.0.rank) == (b.0.step, b.0.rank));
        groups.map(|own| own[own.len() - 1]).collect()
    }

    fn conflict(&self) -> Option<Complaint> {
        let (sets, settings) = (self.sets(), self.settings());
        let mut flows =
            self.writes.iter().filter(|it| matches!(it.act, Act::Produce(_) | Act::Consume(_)));
        let disagree = |among: &[(&Write, Value)], rivals: fn(&Write, &Write) -> bool| {
            let mut pairs = among.iter().flat_map(|a| among.iter().map(move |b| (a, b)));
            pairs.any(|(a, b)| rivals(a.0, b.0) && differ(Some(a.1), Some(b.1)))
        };
        let undoes = |set: &Write, flow: &Write| {
            set.step != flow.step || set.rank > flow.rank || set.lasts_to.is_some()
        };
        let reason = if disagree(&settings, |a, b| a.step != b.step)
            || disagree(&sets, |a, _| a.lasts_to.is_some())
        {
            "is given different values at one tick"
        } else if flows.any(|flow| sets.iter().any(|(set, _)| undoes(set, flow))) {
            "is assigned at the tick at which another action produces or consumes it"
        } else {
            return None;
        };
        Some((FaultKind::Conflict, format!("`{}` {reason}", self.name())))
    }

    fn breach(&self, settings: &[(&Write, Value)], standing: &Standing) -> Option<Complaint> {
        let narrative = self.world.narrative;
        let fluent = &narrative[self.instance.fluent];
        let outside_sort = settings.iter().find_map(|setting| match (setting.1, fluent.range) {
            (Value::Number(number), _) => {
                outside(number, sort_bounds(narrative, self.instance.fluent))
            }
            (Value::Object(object), Range::Object(sort)) => {
                let names =
                    || format!("`{}`, not a `{}`", narrative[object].name, narrative[sort].name);
                (!narrative[sort].contains(object)).then(names)
            }
            _ => None,
        });
        let breach = outside_sort.or_else(|| match standing.value() {
            Some(Value::Number(available)) => outside(available, self.world.limits(self.instance)),
            _ => None,
        });
        if let Some(breach) = breach {
            return Some((FaultKind::OutOfBounds, format!("`{}` would be {breach}", self.name())));
        }
        let is_used = self.writes.iter().any(|write| !matches!(write.act, Act::Set(_)));
        (is_used && standing.init.is_none())
            .then(|| (FaultKind::Undefined, format!("the resource `{}` has no value", self.name())))
    }

    fn stored(&self, value: Value) -> Value {
        if let Value::Number(number) = value { Value::Number(self.rounded(number)) } else { value }
    }

    /// To the nearest that the fluent's sort can hold.
    fn rounded(&self, number: f64) -> f64 {
        let narrative = self.world.narrative;
        let Range::Bounded(sort) = narrative[self.instance.fluent].range else { return number };
        let SortKind::Bounded { decimals, .. } = narrative[sort].kind else { return number };
        let scale = 10f64.powi(decimals as i32);
        (number * scale).round() / scale
    }

    fn name(&self) -> String {
        self.instance.text(self.world.narrative)
    }
}

/// How a number misses its bounds, if it does.
pub(super) fn outside(number: f64, (lower, upper): (f64, f64)) -> Option<String> {
    let shown = || talplan_plan::rounded(number, 0);
    if Comparison::Less.holds(number, lower) {
        Some(format!("{}, below its minimum of {lower}", shown()))
    } else {
        let is_above = Comparison::Greater.holds(number, upper);
        is_above.then(|| format!("{}, above its maximum of {upper}", shown()))
    }
}
