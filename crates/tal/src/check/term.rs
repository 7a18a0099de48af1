//! Terms and arguments: deciding what a name stands for, and whether its sort fits.

use talplan_source::{Diagnostic, Span, Symbol};

use super::names::{Callable, Signature, spellings};
use super::scope::Place;
use super::shape::Shape;
use super::value::Wanted;
use super::{Checked, Checker, Layer, Reported};
use crate::model::*;
use crate::spelling::{is_time_name, stems};
use crate::syntax::expr::{Form, Kind, Name, Tree};

impl Checker<'_> {
    /// A fluent with its arguments.
    pub(super) fn atom(&mut self, tree: &Tree) -> Checked<Atom> {
        let Some((name, args)) = tree.as_call() else {
            return self.fail_at(tree.span, "expected a fluent");
        };
        let signature = self.signature(name)?;
        let Callable::Fluent(fluent) = signature.callable else {
            return self
                .fail_at(name.span, format!("`{}` is computed, so it is no fluent", name.text));
        };
        Ok(Atom { fluent, args: self.arguments(name, &signature, args)? })
    }

    pub(super) fn arguments(
        &mut self,
        name: &Name,
        signature: &Signature,
        args: &[Tree],
    ) -> Checked<Vec<Term>> {
        if args.len() != signature.params.len() {
            let sort_name =
                |sort: &Option<SortId>| sort.map_or("?", |it| self.narrative[it].name.as_str());
            let sorts: Vec<&str> = signature.params.iter().map(sort_name).collect();
            let usage = format!("{}({})", name.text, sorts.join(", "));
            return self.fail(wrong_arity(name, sorts.len(), args.len(), &usage));
        }
        self.all(args.iter().zip(&*signature.params), |checker, (arg, sort)| {
            checker.term(arg, *sort)
        })
    }

    pub(super) fn term(&mut self, tree: &Tree, expected: Option<SortId>) -> Checked<Term> {
        if let Some(sort) = expected.filter(|&sort| self.is_numeric(sort)) {
            return self.integer_term(tree, sort);
        }
        let term = match &tree.kind {
            Kind::Name(name) if name.form != Form::Builtin => self.named_term(name, tree)?,
            &Kind::Number(number) => match self.object(&Symbol::new(&number.to_string())) {
                Some(object) => Term::Object(object),
                None => return self.wrong_shape(tree, Shape::Object(None)),
            },
            _ => match self.value(tree, Wanted::Object(expected))? {
                Expr::Object(term) => term,
                expr => Term::Value(Box::new(expr)),
            },
        };
        if let Some(sort) = expected {
            self.fit(&term, sort, tree.span)?;
        }
        Ok(term)
    }

    fn named_term(&mut self, name: &Name, tree: &Tree) -> Checked<Term> {
        if let Some(var) = self.scope.find(name, |sort| sort != VarSort::Time) {
            return Ok(self.use_as_object(var));
        }
        if self.names.constant(name).is_some_and(|it| matches!(it.shape, Shape::Object(_))) {
            return Ok(Term::Value(Box::new(self.value(tree, Wanted::Object(None))?)));
        }
        if name.form == Form::Variable {
            return self.new_query(name).map(|var| self.use_as_object(var));
        }
        if self.scope.place != Place::Rule
            && self.scope.place != Place::Operator
            && let Some(object) = self.object(&name.text)
        {
            return Ok(Term::Object(object));
        }
        if let Some(sort) = self.names.conventional_sort(name) {
            return self.new_conventional(name, sort).map(|var| self.use_as_object(var));
        }
        match self.object(&name.text) {
            Some(object) => Ok(Term::Object(object)),
            None if self.shape(tree) != Shape::Unknown && name.form == Form::Plain => {
                self.wrong_shape(tree, Shape::Object(None))
            }
            None => self.unknown_name(name),
        }
    }

    /// A free `?x`, whose sort its uses will tell.
    pub(super) fn new_query(&mut self, name: &Name) -> Checked<VarId> {
        let is_time = self.scope.find(name, |sort| sort == VarSort::Time).is_some();
        if is_time {
            return self.fail_at(name.span, format!("`{}` is a time, and no object", name.text));
        }
        self.new_free(name, None)
    }

    /// A free variable that is named after its sort.
    pub(super) fn new_conventional(&mut self, name: &Name, sort: SortId) -> Checked<VarId> {
        if !self.from_pack && self.object(&name.text).is_some() {
            let (written, sort) = (&name.text, &self.narrative[sort].name);
            let warning = Diagnostic::warning(format!("`{written}` is also the name of an object"))
                .label(name.span, format!("here it is a variable, and means every `{sort}`"))
                .note(format!(
                    "write `\"{written}\"` for the object, or bind the variable with `forall`"
                ));
            self.warn(warning);
        }
        let sort = self.enumerable(sort, name.span)?;
        self.new_free(name, Some(VarSort::Object(sort)))
    }

    fn use_as_object(&mut self, var: VarId) -> Term {
        let slot = self.scope.slot_mut(var);
        slot.uses += 1;
        if let Some(sort) = slot.unless_time {
            (slot.sort, slot.inferred) = (Some(VarSort::Object(sort)), false);
        }
        Term::Var(var)
    }

    /// An argument of an integer sort: a variable, a constant or any expression.
    fn integer_term(&mut self, tree: &Tree, sort: SortId) -> Checked<Term> {
        if tree
            .as_name()
            .is_some_and(|name| name.form == Form::Variable && self.shape(tree) == Shape::Unknown)
        {
            let term = self.term(tree, None)?;
            return self.fit(&term, sort, tree.span).map(|()| term);
        }
        match self.number(tree)? {
            Expr::NumberOf(term) => Ok(term),
            Expr::Number(number) => {
                let object = self.names.numbers.get(&(number as i64)).copied();
                match object
                    .filter(|&it| number.fract() == 0.0 && self.narrative[sort].contains(it))
                {
                    Some(object) => Ok(Term::Object(object)),
                    None => {
                        let message = format!("{number} is not a `{}`", self.narrative[sort].name);
                        self.fail_at(tree.span, message)
                    }
                }
            }
            // The member that equals the value, and undefined if there is none.
            value => {
                let name = self.narrative[sort].name.clone();
                let member = self.scope.add(name.as_str(), Some(VarSort::Object(sort)), tree.span);
                let equal =
                    Formula::Compare(Comparison::Equal, Expr::NumberOf(Term::Var(member)), value);
                let any = Box::new(Expr::Number(0.0));
                let found = Expr::Aggregate(Aggregate::ArgMin, vec![member], Box::new(equal), any);
                Ok(Term::Value(Box::new(found)))
            }
        }
    }

    /// Requires that the term could be of the sort. A wider variable passes, and the atom is then
    /// false for some of its values.
    pub(super) fn fit(&mut self, term: &Term, expected: SortId, span: Span) -> Checked<()> {
        let actual = self.sort_of_term(term);
        let fits = match term {
            Term::Object(object) => self.narrative[expected].contains(*object),
            _ => actual.is_none_or(|actual| self.overlap(actual, expected)),
        };
        if let Term::Var(var) = *term
            && self.scope.slot(var).inferred
            && actual.is_none_or(|actual| self.is_within(expected, actual))
        {
            self.scope.slot_mut(var).sort = Some(VarSort::Object(expected));
        }
        // A translated task has been through the PDDL checker, whose verdict stands.
        let is_translated =
            self.layer == Layer::Task && self.narrative.semantics == Semantics::Pddl;
        let Some(actual) = actual.filter(|_| !fits && !is_translated) else { return Ok(()) };
        let (actual, expected) = (&self.narrative[actual].name, &self.narrative[expected].name);
        let written = self.sources.snippet(span);
        let error = Diagnostic::error(format!("`{written}` is of the wrong sort"));
        self.fail(error.label(span, format!("expected `{expected}`, found `{actual}`")))
    }

    pub(super) fn wrong_shape<T>(&mut self, tree: &Tree, expected: Shape) -> Checked<T> {
        let found = match (&tree.kind, self.shape(tree)) {
            (Kind::Effect(..), _) => "an effect",
            (Kind::Binders(_), _) => "a list of variables",
            (_, Shape::Unknown) => "a variable",
            (_, shape) => shape.noun(),
        };
        self.fail_at(tree.span, format!("expected {}, found {found}", expected.noun()))
    }

    pub(super) fn unknown_name<T>(&mut self, name: &Name) -> Checked<T> {
        match self.names.callable(name).cloned() {
            Some(Signature { callable: Callable::Broken, .. }) => return Err(Reported),
            Some(signature) => _ = self.arguments(name, &signature, &[])?,
            None => self.refuse_hyphen(name)?,
        }
        let objects = self.narrative.objects.iter().map(|object| object.name.as_str());
        if name.form == Form::Object {
            let error = Diagnostic::error(format!("there is no object `{}`", name.text));
            return self.fail(error.suggest(name.span, name.as_str(), objects));
        }
        let stem = stems(name.as_str()).last().unwrap_or_default();
        let suffix = &name.as_str()[stem.len()..];
        let variables: Vec<String> = spellings(self.names.sorts.keys())
            .iter()
            .map(|sort| format!("{sort}{suffix}"))
            .collect();
        let known = (self.scope.visible_names().map(Symbol::as_str))
            .chain(variables.iter().map(String::as_str))
            .chain(spellings(self.names.callables.keys()))
            .chain(objects);
        let error =
            Diagnostic::error(format!("`{}` is not a variable, an object or a fluent", name.text))
                .suggest(name.span, name.as_str(), known);
        self.fail(match name.is("start") || name.is("end") {
            true => error.note("`start` and `end` belong to an operator; the plan ends at `$end`"),
            false => error,
        })
    }

    /// Reports `t-1`, which reads as one name.
    pub(super) fn refuse_hyphen(&mut self, name: &Name) -> Checked<()> {
        let Some((left, right)) = name.as_str().rsplit_once('-') else { return Ok(()) };
        let stem = Name { text: Symbol::new(left), ..name.clone() };
        let is_number = is_time_name(left)
            || self.scope.find(&stem, |_| true).is_some()
            || self.names.constant(&stem).is_some_and(|it| it.shape == Shape::Number)
            || stem.is("$end")
            || stem.is("$duration");
        if !is_number || name.form == Form::Object {
            return Ok(());
        }
        let error = Diagnostic::error(format!(
            "`{}` reads as one name, since names may hold `-`",
            name.text
        ));
        self.fail(error.label(name.span, format!("to subtract, write `{left} - {right}`")))
    }
}

pub fn wrong_arity(name: &Name, wanted: usize, given: usize, usage: &str) -> Diagnostic {
    let plural = if wanted == 1 { "" } else { "s" };
    Diagnostic::error(format!("`{}` takes {wanted} argument{plural}, but has {given}", name.text))
        .label(name.span, format!("expected `{usage}`"))
}
