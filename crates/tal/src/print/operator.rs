//! An operator as its `#operator`, and what overlays added to it as an `#extend`.

use super::Printer;
use super::formula::{Level, Writer, comparison_symbol, flattened};
use super::layout::{self, clause};
use super::names::{Objects, plain, text};
use crate::model::*;

impl<'n> Printer<'n> {
    pub(super) fn operator(&self, operator: &Operator) -> String {
        let (mut writer, params) = self.enter(operator);
        let mut out =
            format!("#operator {} :at start, end", layout::call(&plain(&operator.name), &params));
        out += &writer.duration(&operator.duration);
        let precond = operator.precond.iter().flat_map(|part| flattened(&part.formula));
        let precond: Vec<String> =
            precond.map(|part| writer.operand(part, Level::Comparison)).collect();
        if !precond.is_empty() {
            out += &clause(
                ":precond",
                &format!("[start] {}", layout::hang(&layout::fill(precond, " &"), 8)),
            );
        }
        let prevail: Vec<String> =
            operator.prevail.iter().flat_map(|it| writer.prevail(&it.formula)).collect();
        out += &clause(":prevail", &prevail.join(" &\n"));
        out + &writer.effects(operator.effects.iter().filter(|effect| effect.overlay.is_none()))
    }

    /// Empty if nothing has been added.
    pub(super) fn extension(&self, operator: &Operator) -> String {
        let (mut writer, _) = self.enter(operator);
        let mut out = String::new();
        for Guard { name, strength, formula, .. } in &operator.guards {
            let keyword = if *strength == Strength::Hint { ":hint" } else { ":control" };
            out += &titled(keyword, name, &writer.formula(formula));
        }
        for Preference { name, ranking, .. } in &operator.preferences {
            let direction = match ranking {
                Ranking::Holds(_) => "",
                Ranking::Minimize(_) => ":minimize ",
                Ranking::Maximize(_) => ":maximize ",
            };
            out += &titled(":prefer", name, &format!("{direction}{}", writer.node(ranking.node())));
        }
        if operator.priority != 0 {
            out += &clause(":priority", &operator.priority.to_string());
        }
        out += &writer.effects(operator.effects.iter().filter(|effect| effect.overlay.is_some()));
        if out.is_empty() {
            return out;
        }
        let params: Vec<String> =
            (0..operator.arity).map(|it| writer.variable(VarId::new(it))).collect();
        format!("#extend {}{out}", layout::call(&plain(&operator.name), &params))
    }

    /// A writer with the operator's parameters and ticks in scope, and the parameters' binders.
    fn enter<'w>(&'w self, operator: &'w Operator) -> (Writer<'w, 'n>, Vec<String>) {
        let mut writer = Writer::new(self, &operator.vars, Objects::Quoted);
        writer.call(operator.start, "start");
        writer.call(operator.end, "end");
        let params = writer.bind_params(operator.arity);
        (writer, params)
    }
}

fn titled(keyword: &str, name: &str, body: &str) -> String {
    let head = format!("{keyword} :name {}", text(name));
    format!("\n  {}", layout::hang(&layout::statement(&head, body), 2))
}

impl Writer<'_, '_> {
    pub fn bind_params(&mut self, arity: usize) -> Vec<String> {
        self.bind(&(0..arity).map(VarId::new).collect::<Vec<_>>())
    }

    fn duration(&mut self, duration: &Duration) -> String {
        let length = match duration {
            Duration::Instant => return " :instant".to_owned(),
            Duration::Fixed(length) => self.expr(length),
            Duration::Within(bounds) if bounds.is_empty() => ">= 0".to_owned(),
            Duration::Within(bounds) => {
                let bound =
                    |(op, bound): &_| format!("{} {}", comparison_symbol(*op), self.expr(bound));
                bounds.iter().map(bound).collect::<Vec<_>>().join(", ")
            }
        };
        clause(":duration", &length)
    }

    /// Each conjunct under its own time.
    fn prevail(&mut self, condition: &Formula) -> Vec<String> {
        let (time, body) = match condition {
            Formula::At(tick, body) => (self.time(tick, None), &**body),
            Formula::During(from, to, body) => (self.time(from, Some(to)), &**body),
            _ => ("[start]".to_owned(), condition),
        };
        let parts = flattened(body).into_iter();
        parts.map(|part| format!("{time} {}", self.operand(part, Level::Comparison))).collect()
    }

    /// One clause for each run of like effects, since their order can matter.
    fn effects<'e>(&mut self, effects: impl Iterator<Item = &'e Effect>) -> String {
        let written: Vec<(&str, String)> =
            effects.map(|it| (keyword(it), self.effect(it))).collect();
        let run = |run: &[(&str, String)]| {
            let effects: Vec<&str> = run.iter().map(|(_, effect)| effect.as_str()).collect();
            clause(run[0].0, &effects.join(",\n"))
        };
        written.chunk_by(|one, next| one.0 == next.0).map(run).collect()
    }

    fn effect(&mut self, effect: &Effect) -> String {
        self.quantified("forall", &effect.forall, |writer| {
            let time = writer.time(&effect.from, effect.to.as_ref());
            let when = effect.when.iter().map(|when| writer.operand(when, Level::Or));
            let mut parts: Vec<String> = when.collect();
            parts.push(writer.change(&effect.target, &effect.change));
            format!("{time} {}", layout::hang(&layout::join(&parts, " ->", layout::WIDTH), 2))
        })
    }

    fn change(&mut self, target: &Atom, change: &Change) -> String {
        let target = self.atom(target);
        let (verb, amount) = match change {
            Change::Make(truth) => return format!("{target} := {truth}"),
            Change::Assign(value) => return format!("{target} := {}", self.expr(value)),
            Change::Produce(amount) => (":produce", amount),
            Change::Consume(amount) => (":consume", amount),
            Change::Borrow(amount) => (":borrow", amount),
            Change::BorrowNonex(amount) => (":borrow-nonex", amount),
        };
        format!("{verb} {target} :amount {}", self.expr(amount))
    }
}

fn keyword(effect: &Effect) -> &'static str {
    match (&effect.change, effect.overlay) {
        (Change::Make(_) | Change::Assign(_), Some(Strength::Hint)) => ":hint :effects",
        (Change::Make(_) | Change::Assign(_), _) => ":effects",
        (_, Some(Strength::Hint)) => ":hint :resources",
        _ => ":resources",
    }
}
