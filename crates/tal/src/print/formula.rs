//! Formulas, with the brackets that precedence and the reach of `[τ]` call for.
//!
//! A `[τ]` reaches right up to the next one. So within one pair of brackets the times go without
//! brackets of their own if every operand after the first timed one is timed too.

use talplan_source::Symbol;

use super::names::{Objects, variable_stem};
use super::{Printer, layout};
use crate::model::*;
use crate::visit::Node;

/// Writes the formulas of one statement, and keeps the names of its variables apart.
pub struct Writer<'w, 'n> {
    pub(super) printer: &'w Printer<'n>,
    pub(super) objects: Objects,
    vars: &'w [Variable],
    /// The variables in scope, as they are spelt.
    visible: Vec<(VarId, Symbol)>,
    width: usize,
}

/// Precedence, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Iff,
    Imply,
    Or,
    And,
    Comparison,
    Primary,
}

/// Whether a `[τ]` may reach past its own operand.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Times {
    Open,
    Bracketed,
}

impl<'w, 'n> Writer<'w, 'n> {
    pub fn new(printer: &'w Printer<'n>, vars: &'w [Variable], objects: Objects) -> Self {
        Writer { printer, objects, vars, visible: Vec::new(), width: layout::WIDTH }
    }

    pub fn on_one_line(self) -> Self {
        Writer { width: usize::MAX, ..self }
    }

    /// Brings a variable into scope under a given spelling.
    pub fn call(&mut self, var: VarId, spelling: &str) {
        self.visible.push((var, Symbol::new(spelling)));
    }

    /// Brings variables into scope, and returns each as a binder.
    pub fn bind(&mut self, vars: &[VarId]) -> Vec<String> {
        vars.iter().map(|&var| self.bind_one(var)).collect()
    }

    fn bind_one(&mut self, var: VarId) -> String {
        let (Variable { name, sort }, lexicon) = (&self.vars[var.index()], &self.printer.lexicon);
        let stem = variable_stem(name);
        let (mut name, mut count) = (Symbol::new(&stem), 1);
        loop {
            let is_bare = lexicon.implies_sort(&name, *sort, self.objects);
            let spelling = if is_bare { name.to_string() } else { format!("?{name}") };
            if !self.visible.iter().any(|(_, taken)| taken.is(&spelling)) {
                self.call(var, &spelling);
                return match sort {
                    _ if is_bare => spelling,
                    VarSort::Object(sort) => format!("{spelling} - {}", lexicon.sort(*sort)),
                    VarSort::Time => format!("{spelling} - $time"),
                };
            }
            count += 1;
            name = Symbol::new(&format!("{stem}{count}"));
        }
    }

    /// Runs `write` with the variables in scope, and gives it their binders.
    pub fn with_bound(
        &mut self,
        vars: &[VarId],
        write: impl FnOnce(&mut Self, String) -> String,
    ) -> String {
        let outer = self.visible.len();
        let binders = self.bind(vars).join(", ");
        let text = write(self, binders);
        self.visible.truncate(outer);
        text
    }

    pub fn variable(&self, var: VarId) -> String {
        let spelling = self.visible.iter().rfind(|(visible, _)| *visible == var);
        spelling.map_or_else(|| format!("?{}", self.vars[var.index()].name), |it| it.1.to_string())
    }

    pub fn node(&mut self, node: Node) -> String {
        match node {
            Node::Formula(formula) => self.formula(formula),
            Node::Expr(expr) => self.expr(expr),
            Node::Term(term) => self.term(term),
            Node::Atom(atom) => self.atom(atom),
        }
    }

    /// A formula that has a pair of brackets, or a whole clause, to itself.
    pub fn formula(&mut self, formula: &Formula) -> String {
        let mut timed = Vec::new();
        note_operands(formula, Level::Iff, &mut timed);
        let times = if timed.is_sorted() { Times::Open } else { Times::Bracketed };
        self.part(formula, Level::Iff, Level::Iff, times)
    }

    /// A formula among others, which must bind at least as tightly as `level`.
    pub fn operand(&mut self, formula: &Formula, level: Level) -> String {
        self.part(formula, level, level, Times::Bracketed)
    }

    pub fn quantified(
        &mut self,
        word: &str,
        vars: &[VarId],
        body: impl FnOnce(&mut Self) -> String,
    ) -> String {
        self.with_bound(vars, |writer, binders| match vars {
            [] => body(writer),
            _ => layout::quantified(&format!("{word} {binders}"), &body(writer)),
        })
    }

    /// `under_time` is the level that the body of an unbracketed `[τ]` must have here.
    fn part(&mut self, formula: &Formula, level: Level, under_time: Level, times: Times) -> String {
        let formula = unwrapped(formula);
        if own_level(formula) < level || is_timed(formula) && times == Times::Bracketed {
            return layout::parenthesised(&self.formula(formula));
        }
        if let Some((symbol, operands)) = connective(formula) {
            let under_time = own_level(formula).max(Level::Or);
            let part = |(operand, level)| self.part(operand, level, under_time, times);
            let parts: Vec<String> = operands.into_iter().map(part).collect();
            return layout::join(&parts, symbol, self.width);
        }
        match formula {
            Formula::Bool(truth) => truth.to_string(),
            Formula::And(_) => "true".to_owned(),
            Formula::Or(_) => "false".to_owned(),
            Formula::Atom(atom) => self.atom(atom),
            Formula::Call(define, args) => {
                self.applied(&self.printer.narrative[*define].name, args)
            }
            Formula::Same(left, right) => format!("{} == {}", self.term(left), self.term(right)),
            Formula::Compare(comparison, left, right) => {
                format!(
                    "{} {} {}",
                    self.expr(left),
                    comparison_symbol(*comparison),
                    self.expr(right)
                )
            }
            Formula::Defined(expr) => format!("$defined({})", self.expr(expr)),
            Formula::Not(body) => match unwrapped(body) {
                Formula::Same(left, right) => {
                    format!("{} != {}", self.term(left), self.term(right))
                }
                body => format!("!{}", self.operand(body, Level::Primary)),
            },
            Formula::Forall(vars, body) => self.quantified("forall", vars, |it| it.formula(body)),
            Formula::Exists(vars, body) => self.quantified("exists", vars, |it| it.formula(body)),
            Formula::At(tick, body) => {
                format!("{} {}", self.time(tick, None), self.operand(body, under_time))
            }
            Formula::During(from, to, body) => {
                format!("{} {}", self.time(from, Some(to)), self.operand(body, under_time))
            }
            Formula::Goal(body) => {
                layout::call(&self.printer.lexicon.function("goal"), &[self.formula(body)])
            }
            Formula::Committed(body) => layout::call("$committed", &[self.formula(body)]),
            Formula::Imply(..) | Formula::Iff(..) => unreachable!("connectives are written above"),
        }
    }
}

pub fn comparison_symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Less => "<",
        Comparison::AtMost => "<=",
        Comparison::Equal => "==",
        Comparison::Unequal => "!=",
        Comparison::AtLeast => ">=",
        Comparison::Greater => ">",
    }
}

/// The formula without the wrappers that no text stands for.
fn unwrapped(formula: &Formula) -> &Formula {
    match formula {
        Formula::And(parts) | Formula::Or(parts) if parts.len() == 1 => unwrapped(&parts[0]),
        Formula::Forall(vars, body) | Formula::Exists(vars, body) if vars.is_empty() => {
            unwrapped(body)
        }
        _ => formula,
    }
}

/// The conjuncts, however the conjunctions are nested.
pub fn flattened(formula: &Formula) -> Vec<&Formula> {
    match unwrapped(formula) {
        Formula::And(parts) => parts.iter().flat_map(flattened).collect(),
        other => vec![other],
    }
}

fn is_timed(formula: &Formula) -> bool {
    matches!(formula, Formula::At(..) | Formula::During(..))
}

fn own_level(formula: &Formula) -> Level {
    match formula {
        Formula::Iff(..) => Level::Iff,
        Formula::Imply(..) => Level::Imply,
        Formula::Or(parts) if !parts.is_empty() => Level::Or,
        Formula::And(parts) if !parts.is_empty() => Level::And,
        Formula::Same(..) | Formula::Compare(..) => Level::Comparison,
        Formula::Not(body) if matches!(unwrapped(body), Formula::Same(..)) => Level::Comparison,
        _ => Level::Primary,
    }
}

/// The symbol, and each operand with the level that it must have.
fn connective(formula: &Formula) -> Option<(&'static str, Vec<(&Formula, Level)>)> {
    Some(match formula {
        Formula::And(parts) if !parts.is_empty() => {
            (" &", parts.iter().map(|it| (it, Level::Comparison)).collect())
        }
        Formula::Or(parts) if !parts.is_empty() => {
            (" |", parts.iter().map(|it| (it, Level::And)).collect())
        }
        Formula::Imply(left, right) => (" ->", vec![(left, Level::Or), (right, Level::Imply)]),
        Formula::Iff(left, right) => (" <->", vec![(left, Level::Imply), (right, Level::Imply)]),
        _ => return None,
    })
}

/// Notes, from left to right, whether each operand within these brackets is timed.
fn note_operands(formula: &Formula, level: Level, timed: &mut Vec<bool>) {
    let formula = unwrapped(formula);
    match connective(formula).filter(|_| own_level(formula) >= level) {
        Some((_, operands)) => {
            operands.into_iter().for_each(|(it, level)| note_operands(it, level, timed))
        }
        None => timed.push(is_timed(formula)),
    }
}
