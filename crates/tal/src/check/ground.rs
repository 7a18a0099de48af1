//! Expands one observation into facts.
//!
//! An observation is a literal or an equation, under any `forall`, `&` and `φ ->`. The conditions
//! and the right-hand sides are read in the facts observed so far.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::model::*;

/// The most instances that the observations of one run may be expanded to.
const MOST_INSTANCES: u32 = 10_000_000;

const TOO_GENERAL: &str = "this does not give a fluent one value, as `f(x)` or `f(x) == 3` does";
const TOO_INVOLVED: &str =
    "an observation can only read fluents, with connectives, quantifiers and arithmetic";

type Args = SmallVec<[ObjectId; 4]>;
type Outcome<T> = Result<T, String>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Table {
    Initial,
    Minimum,
    Maximum,
}

/// The facts so far, by instance.
#[derive(Default)]
pub struct Known {
    values: FxHashMap<(FluentId, Table, Args), Value>,
    /// The task's fluents whose facts have been copied here, for an overlay to read.
    copied: FxHashSet<FluentId>,
    instances: u32,
}

pub struct Observer<'a> {
    narrative: &'a mut Narrative,
    known: &'a mut Known,
    vars: &'a [Variable],
    binding: Vec<ObjectId>,
    /// Earlier fluents can be read, but not observed.
    first_fluent: usize,
}

impl<'a> Observer<'a> {
    pub fn new(
        narrative: &'a mut Narrative,
        known: &'a mut Known,
        vars: &'a [Variable],
        first_fluent: usize,
    ) -> Self {
        Observer { narrative, known, vars, binding: vec![ObjectId(0); vars.len()], first_fluent }
    }

    pub fn observe(&mut self, formula: &Formula) -> Outcome<()> {
        match formula {
            Formula::Bool(true) => Ok(()),
            Formula::Atom(atom) => self.store(atom, Table::Initial, Some(Value::Bool(true))),
            Formula::Not(inner) => match &**inner {
                Formula::Atom(atom) => self.store(atom, Table::Initial, Some(Value::Bool(false))),
                _ => Err(TOO_GENERAL.into()),
            },
            Formula::And(parts) => parts.iter().try_for_each(|part| self.observe(part)),
            Formula::At(Expr::Number(0.0), body) => self.observe(body),
            Formula::Forall(vars, body) => {
                self.any(vars, &mut |it| it.observe(body).map(|()| false)).map(drop)
            }
            Formula::Imply(test, body) if self.holds(test)? => self.observe(body),
            Formula::Imply(..) => Ok(()),
            Formula::Same(Term::Value(target), value) => {
                let value = self.object(value)?.map(Value::Object);
                self.equate(target, value)
            }
            Formula::Compare(Comparison::Equal, target, value) => {
                let value = self.value(value)?;
                self.equate(target, value)
            }
            _ => Err(TOO_GENERAL.into()),
        }
    }

    fn equate(&mut self, target: &Expr, value: Option<Value>) -> Outcome<()> {
        match target {
            Expr::Fluent(atom) | Expr::Aspect(Aspect::Init, atom) => {
                self.store(atom, Table::Initial, value)
            }
            Expr::Aspect(Aspect::Minimum, atom) => self.store(atom, Table::Minimum, value),
            Expr::Aspect(Aspect::Maximum, atom) => self.store(atom, Table::Maximum, value),
            Expr::Aspect(..) => {
                Err("of a resource, only `$init`, `$minimum` and `$maximum` are observed".into())
            }
            _ => Err(TOO_GENERAL.into()),
        }
    }

    /// An instance with an undefined part, or outside the fluent's sorts, is passed over.
    fn store(&mut self, atom: &Atom, table: Table, value: Option<Value>) -> Outcome<()> {
        if atom.fluent.index() < self.first_fluent {
            let name = &self.narrative[atom.fluent].name;
            return Err(format!("an overlay can only observe its own fluents, and not `{name}`"));
        }
        let (Some(args), Some(value)) = (self.arguments(atom)?, value) else { return Ok(()) };
        let value = storable(self.narrative, atom.fluent, value)?;
        let fluent = &mut self.narrative.fluents[atom.fluent.index()];
        match (self.known.values.insert((atom.fluent, table, args.clone()), value), table) {
            (Some(earlier), _) if earlier != value => {
                let names: Vec<&str> =
                    args.iter().map(|&it| self.narrative[it].name.as_str()).collect();
                let name = &self.narrative[atom.fluent].name;
                return Err(format!("`{name}({})` already has another value", names.join(", ")));
            }
            (Some(_), _) => {}
            (None, _) if value == Value::Bool(false) => {}
            (None, Table::Initial) => fluent.initial.push(&args, value),
            (None, Table::Minimum) => fluent.minimum.push(&args, value),
            (None, Table::Maximum) => fluent.maximum.push(&args, value),
        }
        Ok(())
    }

    /// Whether the test passes for some objects in place of the variables.
    fn any(
        &mut self,
        vars: &[VarId],
        test: &mut dyn FnMut(&mut Self) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let Some((var, others)) = vars.split_first() else { return test(self) };
        let VarSort::Object(sort) = self.vars[var.index()].sort else {
            return Err("an observation is of the initial state, `[0]`".into());
        };
        for index in 0..self.narrative[sort].members.len() {
            self.known.instances += 1;
            if self.known.instances > MOST_INSTANCES {
                return Err(format!("the observations have more than {MOST_INSTANCES} instances"));
            }
            self.binding[var.index()] = self.narrative[sort].members[index];
            if self.any(others, test)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn holds(&mut self, formula: &Formula) -> Outcome<bool> {
        Ok(match formula {
            Formula::Bool(truth) => *truth,
            Formula::Atom(atom) => self.read(atom)? == Some(Value::Bool(true)),
            Formula::Same(left, right) => {
                self.object(left)?.zip(self.object(right)?).is_some_and(|(a, b)| a == b)
            }
            Formula::Compare(comparison, left, right) => {
                comparison.holds(self.number(left)?, self.number(right)?)
            }
            Formula::Defined(expr) => self.value(expr)?.is_some(),
            Formula::Not(body) => !self.holds(body)?,
            Formula::And(parts) => {
                parts.iter().try_fold(true, |all, part| Outcome::Ok(all && self.holds(part)?))?
            }
            Formula::Or(parts) => {
                parts.iter().try_fold(false, |any, part| Outcome::Ok(any || self.holds(part)?))?
            }
            Formula::Imply(left, right) => !self.holds(left)? || self.holds(right)?,
            Formula::Iff(left, right) => self.holds(left)? == self.holds(right)?,
            Formula::Forall(vars, body) => !self.any(vars, &mut |it| Ok(!it.holds(body)?))?,
            Formula::Exists(vars, body) => self.any(vars, &mut |it| it.holds(body))?,
            Formula::At(Expr::Number(0.0), body) => self.holds(body)?,
            _ => return Err(TOO_INVOLVED.into()),
        })
    }

    fn value(&mut self, expr: &Expr) -> Outcome<Option<Value>> {
        let number = match expr {
            Expr::Fluent(atom) | Expr::Aspect(Aspect::Init, atom) => return self.read(atom),
            Expr::Object(term) => return Ok(self.object(term)?.map(Value::Object)),
            Expr::Number(number) => *number,
            Expr::NumberOf(term) => {
                self.object(term)?.and_then(|it| self.narrative[it].number).unwrap_or(f64::NAN)
            }
            Expr::Negate(inner) => -self.number(inner)?,
            Expr::Ticks(inner) => {
                let time = self.number(inner)?;
                self.narrative.clock.ticks(time)
            }
            Expr::Binary(operation, left, right) => {
                match (operation, self.number(left)?, self.number(right)?) {
                    (Arithmetic::Add, left, right) => left + right,
                    (Arithmetic::Subtract, left, right) => left - right,
                    (Arithmetic::Multiply, left, right) => left * right,
                    (Arithmetic::Divide, _, 0.0) => f64::NAN,
                    (Arithmetic::Divide, left, right) => left / right,
                    _ => return Err(TOO_INVOLVED.into()),
                }
            }
            _ => return Err(TOO_INVOLVED.into()),
        };
        Ok((!number.is_nan()).then_some(Value::Number(number)))
    }

    /// NaN stands for undefined.
    fn number(&mut self, expr: &Expr) -> Outcome<f64> {
        Ok(if let Some(Value::Number(number)) = self.value(expr)? { number } else { f64::NAN })
    }

    fn object(&mut self, term: &Term) -> Outcome<Option<ObjectId>> {
        Ok(match term {
            Term::Var(var) => Some(self.binding[var.index()]),
            Term::Object(object) => Some(*object),
            Term::Value(expr) => match self.value(expr)? {
                Some(Value::Object(object)) => Some(object),
                _ => None,
            },
        })
    }

    fn arguments(&mut self, atom: &Atom) -> Outcome<Option<Args>> {
        let mut args = Args::new();
        for (index, term) in atom.args.iter().enumerate() {
            let sort = self.narrative[atom.fluent].params[index];
            match self.object(term)? {
                Some(object)
                    if matches!(term, Term::Object(_)) || self.narrative[sort].contains(object) =>
                {
                    args.push(object)
                }
                _ => return Ok(None),
            }
        }
        Ok(Some(args))
    }

    fn read(&mut self, atom: &Atom) -> Outcome<Option<Value>> {
        let fluent = atom.fluent;
        if fluent.index() < self.first_fluent && self.known.copied.insert(fluent) {
            let facts = self.narrative[fluent].initial.iter();
            self.known
                .values
                .extend(facts.map(|(args, value)| ((fluent, Table::Initial, args.into()), value)));
        }
        let args = self.arguments(atom)?;
        Ok(args.and_then(|args| self.known.values.get(&(fluent, Table::Initial, args)).copied()))
    }
}

/// The value as the fluent holds it, if its range allows it.
pub fn storable(narrative: &Narrative, fluent: FluentId, value: Value) -> Outcome<Value> {
    let (Range::Bounded(sort), Value::Number(number)) = (narrative[fluent].range, value) else {
        return Ok(value);
    };
    let SortKind::Bounded { lower, upper, decimals } = narrative[sort].kind else {
        return Ok(value);
    };
    let scale = 10f64.powi(decimals as i32);
    let rounded = (number * scale).round() / scale;
    if (lower..=upper).contains(&rounded) {
        return Ok(Value::Number(rounded));
    }
    Err(format!(
        "{number} is outside `{}`, which runs from {lower} to {upper}",
        narrative[sort].name
    ))
}
