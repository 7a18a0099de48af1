//! The values of expressions.

use talplan_tal::{
    Aggregate, Arithmetic, Aspect, Atom, Clock, Comparison, Expr, Formula, ObjectId, Step, Value,
    VarId,
};

use super::calls::Callee;
use super::formula::Wanted;
use super::frame::{Frame, Slot};
use super::linear::Linear;
use super::world::{Raised, View, World};

const UNDEFINED: f64 = f64::NAN;

/// An undefined object is an undefined number, like any other value that is missing.
pub(super) enum Val {
    Number(Linear),
    Object(ObjectId),
}

impl Val {
    pub fn is_defined(&self) -> bool {
        !matches!(self, Val::Number(number) if number.is_undefined())
    }
}

impl From<f64> for Val {
    fn from(number: f64) -> Val {
        Val::Number(number.into())
    }
}

impl From<Option<Value>> for Val {
    fn from(value: Option<Value>) -> Val {
        match value {
            Some(Value::Number(number)) => number.into(),
            Some(Value::Object(object)) => Val::Object(object),
            Some(Value::Bool(_)) | None => UNDEFINED.into(),
        }
    }
}

impl World<'_> {
    pub fn number(&mut self, expr: &Expr, frame: &mut Frame, now: &Linear) -> Linear {
        match self.value(expr, frame, now) {
            Val::Number(number) => number,
            Val::Object(object) => self.narrative[object].number.unwrap_or(UNDEFINED).into(),
        }
    }

    /// A number that depends on no time variable, or NaN.
    pub fn plain_number(&mut self, expr: &Expr, frame: &mut Frame, now: &Linear) -> f64 {
        let number = self.number(expr, frame, now);
        self.sweep.fix(&number)
    }

    /// A value that can be kept.
    pub fn plain_value(&mut self, expr: &Expr, frame: &mut Frame, now: &Linear) -> Option<Value> {
        match self.value(expr, frame, now) {
            Val::Object(object) => Some(Value::Object(object)),
            Val::Number(number) if number.is_undefined() => None,
            Val::Number(number) => Some(Value::Number(self.sweep.fix(&number))),
        }
    }

    pub fn value(&mut self, expr: &Expr, frame: &mut Frame, now: &Linear) -> Val {
        self.try_value(expr, frame, now).unwrap_or(UNDEFINED.into())
    }

    fn try_value(&mut self, expr: &Expr, frame: &mut Frame, now: &Linear) -> Option<Val> {
        let clock = self.narrative.clock;
        Some(match expr {
            Expr::Number(number) => (*number).into(),
            Expr::Time(var) => match frame[*var] {
                Slot::Tick(tick) => Val::Number(tick.into()),
                Slot::Swept(level) => Val::Number(Linear::variable(level)),
                Slot::Unbound | Slot::Object(_) => return None,
            },
            Expr::Object(term) => Val::Object(self.object(term, frame, now)?),
            Expr::NumberOf(term) => {
                let object = self.object(term, frame, now)?;
                self.narrative[object].number?.into()
            }
            Expr::Fluent(atom) => self.aspect(Aspect::Available, atom, frame, now)?,
            Expr::Aspect(aspect, atom) => self.aspect(*aspect, atom, frame, now)?,
            Expr::Call(define, args) => {
                let args = self.objects(args, frame, now)?;
                self.call(Callee::Define(*define), args, now).value().into()
            }
            Expr::Negate(inner) => Val::Number(self.number(inner, frame, now).scale(|it| -it)),
            Expr::Abs(inner) => {
                let number = self.number(inner, frame, now);
                let sign = if self.sweep.is_negative(&number) { -1.0 } else { 1.0 };
                Val::Number(number.scale(|it| sign * it))
            }
            Expr::Floor(inner) => {
                let number = self.number(inner, frame, now);
                Val::Number(self.sweep.round(number, f64::floor))
            }
            Expr::Binary(operation, left, right) => {
                let (left, right) = (self.number(left, frame, now), self.number(right, frame, now));
                Val::Number(self.arithmetic(*operation, left, right)?)
            }
            Expr::If(test, then, otherwise) => {
                let branch = if self.holds(test, frame, now) { then } else { otherwise };
                self.value(branch, frame, now)
            }
            Expr::Aggregate(how, vars, filter, each) => {
                self.aggregate(*how, vars, filter, each, frame, now)?
            }
            Expr::Distance(distance, args) => {
                let mut args = self.objects(args, frame, now)?;
                let to = args.pop()?;
                let paths = self.call(Callee::Paths(*distance), args, now).costs()?;
                let found = paths.binary_search_by_key(&to, |&(node, _)| node);
                found.map_or(f64::INFINITY, |at| paths[at].1).into()
            }
            Expr::Nearest { distance, args, to, wanted } => {
                let args = self.objects(args, frame, now)?;
                let paths = self.call(Callee::Paths(*distance), args, now).costs()?;
                self.nearest(&paths, *to, wanted, frame, now).into()
            }
            Expr::At(time, inner) => {
                let then = self.tick(time, frame, now)?;
                self.value(inner, frame, &then)
            }
            Expr::Committed(inner) => self.committed(now, |it, then| it.value(inner, frame, then)),
            Expr::Ticks(time) => clock.ticks(self.plain_number(time, frame, now)).into(),
            Expr::Duration => (frame.duration as f64 * clock.tick()).into(),
            Expr::PlanEnd => Val::Number(self.plan_end.into()),
            Expr::TotalTime => self.total_time().into(),
            Expr::Weight(of) => self.weight(of, frame, now)?.into(),
        })
    }

    fn aspect(
        &mut self,
        aspect: Aspect,
        atom: &Atom,
        frame: &mut Frame,
        now: &Linear,
    ) -> Option<Val> {
        let instance = self.instance(atom, frame, now)?;
        Some(match aspect {
            Aspect::Available => self.read(&instance, now).value().into(),
            _ if !self.is_well_sorted(&instance) => return None,
            Aspect::Init => self.read(&instance, now).init.into(),
            Aspect::Consumed => self.read(&instance, now).consumed.into(),
            Aspect::Produced => self.read(&instance, now).produced.into(),
            Aspect::Borrowed => self.read(&instance, now).borrowed.into(),
            Aspect::BorrowedNonex => self.read(&instance, now).borrowed_nonex.into(),
            Aspect::Minimum => self.limits(&instance).0.into(),
            Aspect::Maximum => self.limits(&instance).1.into(),
        })
    }

    fn arithmetic(&mut self, operation: Arithmetic, left: Linear, right: Linear) -> Option<Linear> {
        if left.is_undefined() || right.is_undefined() {
            return None;
        }
        Some(match operation {
            Arithmetic::Add => left.plus(1.0, &right),
            Arithmetic::Subtract => left.plus(-1.0, &right),
            Arithmetic::Multiply => {
                let (factor, other) = match right.as_constant() {
                    Some(factor) => (factor, left),
                    None => (self.sweep.fix(&left), right),
                };
                let other = if factor.is_finite() { other } else { self.sweep.fix(&other).into() };
                other.scale(|it| it * factor)
            }
            Arithmetic::Divide => {
                let divisor = Some(self.sweep.fix(&right)).filter(|&divisor| divisor != 0.0)?;
                left.scale(|it| it / divisor)
            }
            Arithmetic::Min | Arithmetic::Max => {
                let left_is_less = self.sweep.is_negative(&left.minus(&right));
                if left_is_less == (operation == Arithmetic::Min) { left } else { right }
            }
        })
    }

    fn aggregate(
        &mut self,
        how: Aggregate,
        vars: &[VarId],
        filter: &Formula,
        each: &Expr,
        frame: &mut Frame,
        now: &Linear,
    ) -> Option<Val> {
        let mut instances = Vec::new();
        let wanted = Wanted { formula: filter, truth: true, now: Some(now) };
        self.any(vars, Some(wanted), frame, &mut |world, frame| {
            if world.holds(filter, frame, now) {
                let object = vars.first().and_then(|&var| frame.object(var));
                instances.push((object, world.number(each, frame, now)));
            }
            false
        });
        let defined = instances.into_iter().filter(|(_, number)| !number.is_undefined());
        let (better, nothing) = match how {
            Aggregate::Sum => {
                let sum = defined.fold(Linear::from(0.0), |sum, (_, it)| sum.plus(1.0, &it));
                return Some(Val::Number(sum));
            }
            Aggregate::Min | Aggregate::ArgMin => (Comparison::Less, f64::INFINITY),
            Aggregate::Max | Aggregate::ArgMax => (Comparison::Greater, f64::NEG_INFINITY),
        };
        let best =
            defined.reduce(
                |best, next| if self.sweep.compare(better, &next.1, &best.1) { next } else { best },
            );
        match how {
            Aggregate::ArgMin | Aggregate::ArgMax => best?.0.map(Val::Object),
            _ => Some(Val::Number(best.map_or(nothing.into(), |(_, number)| number))),
        }
    }

    fn nearest(
        &mut self,
        paths: &[(ObjectId, f64)],
        to: VarId,
        wanted: &Formula,
        frame: &mut Frame,
        now: &Linear,
    ) -> f64 {
        let mut least = f64::INFINITY;
        for &(node, cost) in paths {
            frame[to] = Slot::Object(node);
            if cost < least
                && self.is_of_sort(node, &frame.vars[to.index()])
                && self.holds(wanted, frame, now)
            {
                least = cost;
            }
        }
        frame[to] = Slot::Unbound;
        least
    }

    fn total_time(&self) -> f64 {
        match self.narrative.clock {
            _ if self.view == View::Weighing => {
                f64::from(u8::from(self.raised == Raised::TotalTime))
            }
            Clock::Steps => self.steps.len() as f64,
            clock => self.steps.iter().map(Step::end).max().unwrap_or(0) as f64 * clock.tick(),
        }
    }

    fn weight(&mut self, of: &Expr, frame: &mut Frame, now: &Linear) -> Option<f64> {
        let raised = match of {
            Expr::TotalTime => Raised::TotalTime,
            Expr::Fluent(atom) if self.view != View::Weighing => {
                Raised::Fluent(self.instance(atom, frame, now)?)
            }
            _ => return None,
        };
        let mut cost_with = |raised| {
            self.raised = raised;
            self.viewing(View::Weighing, World::cost)
        };
        Some(cost_with(raised) - cost_with(Raised::Nothing))
    }

    fn cost(&mut self) -> f64 {
        let Some(metric) = &self.narrative.metric else { return self.total_time() };
        let value = self.plain_number(&metric.expr, &mut Frame::new(&metric.vars), &0.0.into());
        if metric.maximize { -value } else { value }
    }
}
