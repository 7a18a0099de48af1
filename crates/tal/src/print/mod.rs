//! A narrative as TAL text, and its parts as text for messages.
//!
//! Reading what [`print`] writes gives a narrative that means the same, has its objects and
//! operators in the same order, and prints the same.

mod declarations;
mod formula;
mod layout;
mod names;
mod operator;
mod rules;
mod value;

use crate::model::*;
use crate::visit::Node;
use formula::Writer;
use names::{Lexicon, Objects};

/// Writes parts of one narrative. Make one and keep it, as it indexes the narrative's names.
pub struct Printer<'n> {
    narrative: &'n Narrative,
    lexicon: Lexicon<'n>,
}

/// The whole narrative, with what overlays have added after an `#overlay` line.
pub fn print(narrative: &Narrative) -> String {
    let printer = Printer::new(narrative);
    let (own, added) = printer.distances();
    let mut blocks =
        vec![printer.settings(), printer.sorts(), printer.objects(), printer.fluents(false)];
    blocks.extend(printer.defines(false).chain(own));
    blocks.extend(narrative.operators.iter().map(|operator| printer.operator(operator)));
    blocks.extend([printer.observations(false), printer.timed(), printer.goal(), printer.metric()]);

    let mut overlay = vec![printer.fluents(true), printer.observations(true)];
    overlay.extend(printer.defines(true).chain(added));
    overlay.extend(narrative.rules.iter().map(|rule| printer.rule(rule)));
    overlay.extend(narrative.operators.iter().map(|operator| printer.extension(operator)));
    overlay.extend([printer.disables(), printer.views()]);
    if overlay.iter().any(|block| !block.is_empty()) {
        blocks.push("#overlay".to_owned());
        blocks.extend(overlay);
    }
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n") + "\n"
}

impl<'n> Printer<'n> {
    pub fn new(narrative: &'n Narrative) -> Printer<'n> {
        Printer { narrative, lexicon: Lexicon::new(narrative) }
    }

    /// A formula, an expression, a term or an atom, on one line. `vars` are those of the statement
    /// that holds it. A variable in `bound` is shown as its value: an object, or a number of ticks.
    pub fn show<'a>(
        &self,
        part: impl Into<Node<'a>>,
        vars: &[Variable],
        bound: &[(VarId, Value)],
    ) -> String {
        let part = part.into();
        let mut writer = Writer::new(self, vars, Objects::Bare).on_one_line();
        for var in part.free_variables() {
            match bound.iter().find(|(known, _)| *known == var) {
                Some(&(_, value)) => writer.call(var, &self.value(value)),
                None if vars[var.index()].sort == VarSort::Time => {
                    writer.call(var, vars[var.index()].name.as_str())
                }
                None => _ = writer.bind(&[var]),
            }
        }
        writer.node(part)
    }

    /// `at(truck1, depot)`.
    pub fn ground_atom(&self, fluent: FluentId, args: &[ObjectId]) -> String {
        self.lexicon.call(&self.narrative[fluent].name, &self.object_names(args))
    }

    /// `[0, 180] fly(plane1, city0, city1)`, in ticks.
    pub fn step(&self, step: &Step) -> String {
        let action = layout::call(
            &names::plain(&self.narrative[step.operator].name),
            &self.object_names(&step.args),
        );
        match step.duration {
            0 => format!("[{}] {action}", step.start),
            _ => format!("[{}, {}] {action}", step.start, step.end()),
        }
    }

    pub fn value(&self, value: Value) -> String {
        match value {
            Value::Bool(truth) => truth.to_string(),
            Value::Number(number) => value::number(number),
            Value::Object(object) => self.lexicon.object(object, Objects::Bare).into_owned(),
        }
    }

    fn object_names(&self, objects: &[ObjectId]) -> Vec<String> {
        objects.iter().map(|&object| self.value(Value::Object(object))).collect()
    }
}
