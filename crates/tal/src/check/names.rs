//! What each name stands for. Sorts, objects and operators have a table each; fluents, `#define`s
//! and distances share one.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use talplan_source::{Diagnostic, Span, Symbol};

use super::shape::Shape;
use super::{Checked, Checker, Reported};
use crate::model::*;
use crate::spelling::stems;
use crate::syntax::expr::{Form, Name};

#[derive(Default)]
pub struct Names {
    pub sorts: FxHashMap<Symbol, SortId>,
    /// The stems that `#valuevar` declares.
    pub value_vars: FxHashMap<Symbol, SortId>,
    pub callables: FxHashMap<Symbol, Signature>,
    /// `None` for an operator whose declaration failed.
    pub operators: FxHashMap<Symbol, Option<OperatorId>>,
    /// Built at the first look-up: a problem may have many objects, and most overlays name none.
    objects: OnceCell<FxHashMap<Symbol, ObjectId>>,
    /// The members of integer sorts, by their number.
    pub numbers: FxHashMap<i64, ObjectId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callable {
    Fluent(FluentId),
    Define(DefineId),
    Distance(DistanceId),
    Nearest(DistanceId),
    /// Its declaration failed, so its uses fail without another message.
    Broken,
}

#[derive(Clone)]
pub struct Signature {
    pub callable: Callable,
    /// `None` for a sort that is still to be inferred.
    pub params: Rc<[Option<SortId>]>,
    pub shape: Shape,
    pub span: Span,
}

impl Signature {
    pub fn new(
        callable: Callable,
        params: impl IntoIterator<Item = Option<SortId>>,
        shape: Shape,
        span: Span,
    ) -> Signature {
        Signature { callable, params: params.into_iter().collect(), shape, span }
    }

    pub fn broken(span: Span) -> Signature {
        Signature::new(Callable::Broken, [], Shape::Unknown, span)
    }

    pub fn of_fluent(id: FluentId, fluent: &Fluent) -> Signature {
        let params = fluent.params.iter().copied().map(Some);
        Signature::new(Callable::Fluent(id), params, fluent.range.into(), fluent.span)
    }

    pub fn of_define(id: DefineId, define: &Define) -> Signature {
        let shape = match define.body {
            DefineBody::Formula(_) => Shape::Formula,
            DefineBody::Value(range, _) => range.into(),
        };
        let params = sorts_of(&define.vars[..define.arity]);
        Signature::new(Callable::Define(id), params, shape, define.span)
    }

    pub fn of_distance(callable: Callable, distance: &Distance) -> Signature {
        let params = sorts_of(&distance.vars[..distance.arity]);
        Signature::new(callable, params, Shape::Number, distance.span)
    }
}

fn sorts_of(vars: &[Variable]) -> impl Iterator<Item = Option<SortId>> {
    vars.iter().map(|var| var.sort.of_objects())
}

impl VarSort {
    pub(super) fn of_objects(self) -> Option<SortId> {
        match self {
            VarSort::Object(sort) => Some(sort),
            VarSort::Time => None,
        }
    }
}

impl Names {
    pub fn of(narrative: &Narrative) -> Names {
        let mut names = Names::default();
        for (index, sort) in narrative.sorts.iter().enumerate() {
            names.sorts.entry(sort.name.clone()).or_insert(SortId::new(index));
        }
        for (index, operator) in narrative.operators.iter().enumerate() {
            names.operators.entry(operator.name.clone()).or_insert(Some(OperatorId::new(index)));
        }
        for (index, object) in narrative.objects.iter().enumerate() {
            names.numbers.extend(object.number.map(|it| (it as i64, ObjectId::new(index))));
        }
        let mut add = |name: &Symbol, signature| {
            names.callables.entry(name.clone()).or_insert(signature);
        };
        for (index, fluent) in narrative.fluents.iter().enumerate() {
            add(&fluent.name, Signature::of_fluent(FluentId::new(index), fluent));
        }
        for (index, define) in narrative.defines.iter().enumerate() {
            add(&define.name, Signature::of_define(DefineId::new(index), define));
        }
        for (index, distance) in narrative.distances.iter().enumerate() {
            let id = DistanceId::new(index);
            add(&distance.name, Signature::of_distance(Callable::Distance(id), distance));
            for name in &distance.nearest {
                add(name, Signature::of_distance(Callable::Nearest(id), distance));
            }
        }
        names
    }

    /// The sort of which the name is a variable, as `city2` is of `city`.
    pub fn conventional_sort(&self, name: &Name) -> Option<SortId> {
        stems(name.as_str()).filter(|_| name.form == Form::Plain).find_map(|stem| {
            let stem = Symbol::new(stem);
            self.value_vars.get(&stem).or_else(|| self.sorts.get(&stem)).copied()
        })
    }

    pub fn callable(&self, name: &Name) -> Option<&Signature> {
        self.callables.get(&name.text).filter(|_| name.form == Form::Plain)
    }

    /// The signature, if the name can stand for a value without arguments.
    pub fn constant(&self, name: &Name) -> Option<&Signature> {
        self.callable(name).filter(|signature| signature.params.is_empty())
    }
}

/// In alphabetical order, so that a suggestion does not depend on how a table is hashed.
pub fn spellings<'a>(names: impl IntoIterator<Item = &'a Symbol>) -> Vec<&'a str> {
    let mut spellings: Vec<&str> = names.into_iter().map(Symbol::as_str).collect();
    spellings.sort_unstable();
    spellings
}

impl Checker<'_> {
    pub(super) fn object(&self, name: &Symbol) -> Option<ObjectId> {
        let table = self.names.objects.get_or_init(|| {
            let objects = self.narrative.objects.iter().enumerate();
            let named = objects.filter(|(_, object)| object.number.is_none());
            named.map(|(index, object)| (object.name.clone(), ObjectId::new(index))).collect()
        });
        table.get(name).copied()
    }

    pub(super) fn add_object(&mut self, name: Symbol, number: Option<f64>) -> ObjectId {
        let id = ObjectId::new(self.narrative.objects.len());
        match (number, self.names.objects.get_mut()) {
            (Some(number), _) => _ = self.names.numbers.insert(number as i64, id),
            (None, Some(table)) => _ = table.insert(name.clone(), id),
            (None, None) => {}
        }
        self.narrative.objects.push(Object { name, sorts: Vec::new(), number });
        id
    }

    pub(super) fn declare(&mut self, name: &Name, signature: Signature) -> Checked<()> {
        if let Some(first) = self.names.callable(name) {
            return self.fail(declared_twice(name, first.span));
        }
        self.names.callables.insert(name.text.clone(), signature);
        Ok(())
    }

    pub(super) fn signature(&mut self, name: &Name) -> Checked<Signature> {
        match self.names.callable(name) {
            Some(Signature { callable: Callable::Broken, .. }) => Err(Reported),
            Some(signature) => Ok(signature.clone()),
            None => {
                let message = format!("`{}` is not a declared fluent or `#define`", name.text);
                let known = spellings(self.names.callables.keys());
                let builtin = format!("${}", name.text);
                let builtins =
                    super::builtin::names().filter(|it| it.eq_ignore_ascii_case(&builtin));
                let error = Diagnostic::error(message);
                let error = match builtins.last() {
                    Some(meant) => error.label(name.span, format!("did you mean `{meant}`?")),
                    None => error.suggest(
                        name.span,
                        name.as_str(),
                        known.into_iter().chain(["goal", "value"]),
                    ),
                };
                self.fail(error)
            }
        }
    }

    pub(super) fn operator_named(&mut self, name: &Name) -> Checked<OperatorId> {
        if let Some(operator) = self.names.operators.get(&name.text) {
            return operator.ok_or(Reported);
        }
        let known = spellings(self.names.operators.keys());
        let error = Diagnostic::error(format!("`{}` is not an operator", name.text));
        self.fail(error.suggest(name.span, name.as_str(), known))
    }
}

pub fn declared_twice(name: &Name, first: Span) -> Diagnostic {
    let error = Diagnostic::error(format!("`{}` is declared twice", name.text)).at(name.span);
    if first == Span::NONE { error } else { error.label(first, "first declared here") }
}
