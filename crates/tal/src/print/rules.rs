//! Definitions, rules, `#disable`s and `#view`s.

use super::Printer;
use super::formula::Writer;
use super::layout::{self, clause, lines};
use super::names::{Objects, plain, text};
use crate::model::*;
use crate::visit::Dependencies;

impl Printer<'_> {
    pub(super) fn defines(&self, helpers: bool) -> impl Iterator<Item = String> {
        self.narrative.defines.iter().filter(move |define| define.helper == helpers).map(|define| {
            let mut writer = Writer::new(self, &define.vars, Objects::Quoted);
            writer.call(define.time, "t");
            let head = layout::call(&plain(&define.name), &writer.bind_params(define.arity));
            layout::statement(&format!("#define [t] {head}:"), &writer.node(define.body.node()))
        })
    }

    /// The distances that the task itself needs, and then the others.
    pub(super) fn distances(&self) -> (Vec<String>, Vec<String>) {
        let narrative = self.narrative;
        let mut needed = Dependencies::default();
        (narrative.operators.iter().flat_map(Operator::own_inputs))
            .chain(narrative.defines.iter().filter(|it| !it.helper).map(|it| it.body.node()))
            .chain(narrative.goal.conjuncts.iter().map(|it| it.formula.node()))
            .chain(narrative.metric.iter().map(|it| it.expr.node()))
            .for_each(|node| needed.add(narrative, node));
        let (mut own, mut added) = (Vec::new(), Vec::new());
        for (index, distance) in narrative.distances.iter().enumerate() {
            let is_own = needed.distances.contains(&DistanceId::new(index));
            if is_own { &mut own } else { &mut added }.push(self.distance(distance));
        }
        (own, added)
    }

    fn distance(&self, distance: &Distance) -> String {
        let (name, mut writer) =
            (plain(&distance.name), Writer::new(self, &distance.vars, Objects::Quoted));
        let mut out =
            format!("#distfeature {}", layout::call(&name, &writer.bind_params(distance.arity)));
        out += &clause(":link", &writer.formula(&distance.link));
        if distance.cost != Expr::Number(1.0) {
            out += &clause(":cost", &writer.expr(&distance.cost));
        }
        let nearest = distance
            .nearest
            .iter()
            .map(|it| format!("#mindistfeature {} :distfeature {name}", plain(it)));
        lines([out].into_iter().chain(nearest))
    }

    /// A free variable stays free if its name tells its sort, and gets a `forall` if not.
    pub(super) fn rule(&self, rule: &Rule) -> String {
        let mut writer = Writer::new(self, &rule.vars, Objects::Quoted);
        let used = rule.formula.node().free_variables();
        let mut explicit = Vec::new();
        for (var, binder) in rule.free.iter().zip(writer.bind(&rule.free)) {
            if binder.starts_with('?') || !used.contains(var) || self.lexicon.is_taken(&binder) {
                explicit.push(binder);
            }
        }
        let mut body = writer.formula(&rule.formula);
        if !explicit.is_empty() {
            body = layout::quantified(&format!("forall {}", explicit.join(", ")), &body);
        }
        let keyword = if rule.strength == Strength::Hint { "#hint" } else { "#control" };
        layout::statement(&format!("{keyword} :name {}", text(&rule.name)), &body)
    }

    pub(super) fn disables(&self) -> String {
        lines(self.narrative.operators.iter().filter_map(|operator| {
            let hint = if operator.disabled?.0 == Strength::Hint { " :hint" } else { "" };
            Some(format!("#disable{hint} {}", plain(&operator.name)))
        }))
    }

    pub(super) fn views(&self) -> String {
        lines(self.narrative.views.iter().map(|view| {
            let role = match view.role {
                ViewRole::Inside => ":inside",
                ViewRole::On => ":on",
                ViewRole::Edge => ":edge",
                ViewRole::Arrow => ":arrow",
                ViewRole::Agent => ":agent",
                ViewRole::Hide => ":hide",
            };
            let mut writer = Writer::new(self, &view.vars, Objects::Quoted);
            let head = format!("#view {role} <{}>", writer.bind(&view.subjects).join(", "));
            let mut others = view.formula.node().free_variables();
            others.retain(|var| !view.subjects.contains(var));
            match &view.formula {
                Formula::Bool(true) => head,
                formula => layout::statement(
                    &head,
                    &writer.quantified("exists", &others, |it| it.formula(formula)),
                ),
            }
        }))
    }
}
