//! Tells formulas, numbers and objects apart where the context does not: on the two sides of `==`,
//! and in the body of a `#define`. Nothing is reported or recorded here.

use super::Checker;
use super::scope::Place;
use crate::model::*;
use crate::spelling::is_time_name;
use crate::syntax::expr::{Form, Kind, Name, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Formula,
    Number,
    /// With its sort, if that is known.
    Object(Option<SortId>),
    Unknown,
}

impl From<Range> for Shape {
    fn from(range: Range) -> Shape {
        match range {
            Range::Boolean => Shape::Formula,
            Range::Real | Range::Bounded(_) => Shape::Number,
            Range::Object(sort) => Shape::Object(Some(sort)),
        }
    }
}

impl Shape {
    pub fn noun(self) -> &'static str {
        match self {
            Shape::Formula => "a formula",
            Shape::Number => "a number",
            Shape::Object(_) => "an object",
            Shape::Unknown => "a value",
        }
    }

    /// The shape of two things that must agree. An object comes first, since `3` may name one.
    pub fn with(self, other: Shape) -> Shape {
        match (self, other) {
            (Shape::Object(_), _) | (_, Shape::Object(_)) => Shape::Object(None),
            (Shape::Unknown, _) => other,
            _ => self,
        }
    }
}

impl Checker<'_> {
    pub(super) fn shape(&self, tree: &Tree) -> Shape {
        match &tree.kind {
            Kind::Number(_) | Kind::Negate(_) | Kind::AfterStart(_) | Kind::Binary(..) => {
                Shape::Number
            }
            Kind::Compare(..) | Kind::Not(_) | Kind::Join(..) | Kind::Quantified(..) => {
                Shape::Formula
            }
            Kind::Marked(_, body) | Kind::Timed(_, body) => self.shape(body),
            Kind::Binders(_) | Kind::Effect(..) => Shape::Unknown,
            Kind::Name(name) if name.form != Form::Builtin => self.shape_of_name(name),
            Kind::Name(name) => self.shape_of_call(name, &[]),
            Kind::Call(name, args) => self.shape_of_call(name, args),
        }
    }

    fn shape_of_call(&self, name: &Name, args: &[Tree]) -> Shape {
        let Some(builtin) = self.builtin_name(name, args) else {
            return self.names.callable(name).map_or(Shape::Unknown, |it| it.shape);
        };
        match (builtin.as_str(), args) {
            ("$goal" | "$defined", _) => Shape::Formula,
            ("$argmin" | "$argmax", [first, ..]) if self.binds_an_integer(first) => Shape::Number,
            ("$argmin" | "$argmax", _) => Shape::Object(None),
            ("$committed", [inner]) | ("$value", [_, inner]) => self.shape(inner),
            ("$if", [_, then, otherwise]) => self.shape(then).with(self.shape(otherwise)),
            _ => Shape::Number,
        }
    }

    fn binds_an_integer(&self, tree: &Tree) -> bool {
        let Kind::Binders(binders) = &tree.kind else { return false };
        let sort = match &binders[0].sort {
            Some(sort) => self.names.sorts.get(&sort.text).copied(),
            None => self.names.conventional_sort(&binders[0].name),
        };
        sort.is_some_and(|sort| self.is_numeric(sort))
    }

    fn shape_of_name(&self, name: &Name) -> Shape {
        let of_sort = |sort| match sort {
            VarSort::Object(sort) if !self.is_numeric(sort) => Shape::Object(Some(sort)),
            _ => Shape::Number,
        };
        let is_object = || self.object(&name.text).is_some();
        if let Some(var) = self.scope.find(name, |_| true) {
            self.scope.slot(var).sort.map_or(Shape::Unknown, of_sort)
        } else if let Some(constant) = self.names.constant(name) {
            constant.shape
        } else if name.form == Form::Object || self.scope.place == Place::Problem && is_object() {
            Shape::Object(None)
        } else if is_time_name(name.as_str()) {
            let is_ambiguous = self.names.conventional_sort(name).is_some() || is_object();
            if is_ambiguous { Shape::Unknown } else { Shape::Number }
        } else if let Some(sort) = self.names.conventional_sort(name) {
            of_sort(VarSort::Object(sort))
        } else if name.form == Form::Plain && is_object() {
            Shape::Object(None)
        } else if name.is("true") || name.is("false") {
            Shape::Formula
        } else {
            Shape::Unknown
        }
    }

    /// The sort of a checked object-valued expression, if it can be told.
    pub(super) fn sort_of_value(&self, expr: &Expr) -> Option<SortId> {
        let of_shape = |shape| if let Shape::Object(sort) = shape { sort } else { None };
        match expr {
            Expr::Object(term) => self.sort_of_term(term),
            Expr::Fluent(atom) => of_shape(self.narrative[atom.fluent].range.into()),
            Expr::Call(id, _) => {
                of_shape(self.names.callables.get(&self.narrative[*id].name)?.shape)
            }
            Expr::Aggregate(_, vars, ..) => self.sort_of_term(&Term::Var(*vars.first()?)),
            Expr::At(_, inner) | Expr::Committed(inner) => self.sort_of_value(inner),
            Expr::If(_, then, otherwise) => {
                match (self.sort_of_value(then), self.sort_of_value(otherwise)) {
                    (Some(one), Some(other)) => self.common_sort(&[one, other]),
                    (one, other) => one.or(other),
                }
            }
            _ => None,
        }
    }

    pub(super) fn sort_of_term(&self, term: &Term) -> Option<SortId> {
        match term {
            Term::Var(var) => self.scope.slot(*var).sort?.of_objects(),
            Term::Object(object) => self.narrative[*object].sorts.first().copied(),
            Term::Value(expr) => self.sort_of_value(expr),
        }
    }
}
