//! Expressions, terms and times.

use talplan_source::Symbol;

use super::formula::Writer;
use super::layout;
use crate::model::*;
use crate::spelling::{AGGREGATES, ASPECTS};

/// Precedence, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Sum,
    Product,
    Sign,
    Primary,
}

/// The shortest decimal that reads back as the same `f64`.
pub fn number(number: f64) -> String {
    match number {
        f64::INFINITY => "$infinity".to_owned(),
        f64::NEG_INFINITY => "-$infinity".to_owned(),
        _ => number.to_string(),
    }
}

fn name_of<T: PartialEq>(table: &[(&'static str, T)], wanted: &T) -> &'static str {
    table.iter().find(|(_, item)| item == wanted).map_or("", |(name, _)| name)
}

impl Writer<'_, '_> {
    pub fn atom(&mut self, atom: &Atom) -> String {
        self.applied(&self.printer.narrative[atom.fluent].name, &atom.args)
    }

    pub fn applied(&mut self, name: &Symbol, args: &[Term]) -> String {
        let args = self.terms(args);
        self.printer.lexicon.call(name, &args)
    }

    fn terms(&mut self, terms: &[Term]) -> Vec<String> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    pub fn term(&mut self, term: &Term) -> String {
        match term {
            Term::Var(var) => self.variable(*var),
            Term::Object(object) => self.printer.lexicon.object(*object, self.objects).into_owned(),
            Term::Value(expr) => self.expr(expr),
        }
    }

    /// `[τ]` or `[τ1, τ2]`.
    pub fn time(&mut self, from: &Expr, to: Option<&Expr>) -> String {
        let mut tick = |tick: &Expr| match tick.as_offset() {
            Some((var, offset @ 1..)) => format!("{}+{offset}", self.variable(var)),
            _ => self.expr(tick),
        };
        let ticks: Vec<String> = std::iter::once(from).chain(to).map(&mut tick).collect();
        format!("[{}]", ticks.join(", "))
    }

    pub fn expr(&mut self, expr: &Expr) -> String {
        let narrative = self.printer.narrative;
        match expr {
            Expr::Number(value) => number(*value),
            Expr::Time(var) => self.variable(*var),
            Expr::Object(term) | Expr::NumberOf(term) => self.term(term),
            Expr::Fluent(atom) => self.atom(atom),
            Expr::Aspect(aspect, atom) => {
                layout::call(name_of(&ASPECTS, aspect), &[self.atom(atom)])
            }
            Expr::Call(define, args) => self.applied(&narrative[*define].name, args),
            Expr::Distance(distance, args) => self.applied(&narrative[*distance].name, args),
            Expr::Negate(inner) => format!("-{}", self.factor(inner, Level::Primary)),
            Expr::Binary(operation, left, right) => self.binary(*operation, left, right),
            Expr::If(test, then, otherwise) => {
                layout::call("$if", &[self.formula(test), self.expr(then), self.expr(otherwise)])
            }
            Expr::Aggregate(aggregate, vars, filter, value) => {
                self.with_bound(vars, |writer, binders| {
                    let args = [format!("<{binders}>"), writer.formula(filter), writer.expr(value)];
                    layout::call(name_of(&AGGREGATES, aggregate), &args)
                })
            }
            Expr::Nearest { distance, args, to, wanted } => {
                let (distance, mut args) = (&narrative[*distance], self.terms(args));
                self.with_bound(&[*to], |writer, _| {
                    args.extend([writer.variable(*to), writer.formula(wanted)]);
                    writer
                        .printer
                        .lexicon
                        .call(distance.nearest.first().unwrap_or(&distance.name), &args)
                })
            }
            Expr::At(tick, value) => {
                self.builtin(&self.printer.lexicon.function("value"), &[tick, value])
            }
            Expr::Abs(inner) => self.builtin("$abs", &[inner]),
            Expr::Floor(inner) => self.builtin("$floor", &[inner]),
            Expr::Committed(inner) => self.builtin("$committed", &[inner]),
            Expr::Ticks(inner) => self.builtin("$time", &[inner]),
            Expr::Weight(inner) => self.builtin("$weight", &[inner]),
            Expr::Duration => "$duration".to_owned(),
            Expr::PlanEnd => "$end".to_owned(),
            Expr::TotalTime => "$total-time".to_owned(),
        }
    }

    fn builtin(&mut self, name: &str, args: &[&Expr]) -> String {
        layout::call(name, &args.iter().map(|arg| self.expr(arg)).collect::<Vec<_>>())
    }

    /// Rounding depends on the grouping, so `a + (b + c)` keeps its brackets.
    fn binary(&mut self, operation: Arithmetic, left: &Expr, right: &Expr) -> String {
        let (symbol, own, tighter) = match operation {
            Arithmetic::Add => ("+", Level::Sum, Level::Product),
            Arithmetic::Subtract => ("-", Level::Sum, Level::Product),
            Arithmetic::Multiply => ("*", Level::Product, Level::Sign),
            Arithmetic::Divide => ("/", Level::Product, Level::Sign),
            Arithmetic::Min => return self.builtin("$min", &[left, right]),
            Arithmetic::Max => return self.builtin("$max", &[left, right]),
        };
        format!("{} {symbol} {}", self.factor(left, own), self.factor(right, tighter))
    }

    fn factor(&mut self, expr: &Expr, level: Level) -> String {
        let own = match expr {
            Expr::Binary(Arithmetic::Add | Arithmetic::Subtract, ..) => Level::Sum,
            Expr::Binary(Arithmetic::Multiply | Arithmetic::Divide, ..) => Level::Product,
            Expr::Negate(_) => Level::Sign,
            Expr::Number(number) if number.is_sign_negative() => Level::Sign,
            _ => Level::Primary,
        };
        let text = self.expr(expr);
        if own < level { layout::parenthesised(&text) } else { text }
    }
}
