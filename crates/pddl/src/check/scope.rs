//! The variables of one action, axiom or goal, and the checking of terms and argument lists.

use talplan_source::{Diagnostic, Diagnostics, Span, did_you_mean};

use super::names::{declared_twice, undeclared};
use super::vocabulary::Vocabulary;
use super::{all, unsupported};
use crate::syntax::ast::{Form, FormKind, TypedWords, Word};
use crate::*;

/// Where a formula stands, as far as that decides what it may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// An instantaneous action, an axiom, or the bound on a duration.
    Domain,
    /// A durative action's condition or effect.
    Durative,
    Problem,
    Metric,
}

pub struct Scope<'s> {
    pub vocabulary: &'s Vocabulary,
    pub diagnostics: &'s mut Diagnostics,
    pub place: Place,
    pub vars: Vec<Variable>,
    /// The variables that can be named here, innermost last.
    visible: Vec<VarId>,
}

/// How a term's types stand to a parameter's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    Always,
    Sometimes,
    Never,
}

impl<'s> Scope<'s> {
    pub fn new(vocabulary: &'s Vocabulary, place: Place, diagnostics: &'s mut Diagnostics) -> Self {
        Scope { vocabulary, diagnostics, place, vars: Vec::new(), visible: Vec::new() }
    }

    pub fn fail<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.diagnostics.push(error);
        None
    }

    /// Reports a form of the wrong kind.
    pub fn expected<T>(&mut self, wanted: &str, form: &Form, hint: &str) -> Option<T> {
        let message = format!("expected {wanted}, found {}", form.description());
        self.fail(Diagnostic::error(message).label(form.span, hint))
    }

    /// Declares variables for the rest of the scope.
    pub fn bind(&mut self, list: &TypedWords) -> Option<Vec<VarId>> {
        let variables = self.vocabulary.variables(list, self.visible.len(), self.diagnostics)?;
        for (index, &word) in list.iter().flat_map(|group| &group.items).enumerate() {
            if let Some(first) =
                variables[..index].iter().find(|it| it.name == variables[index].name)
            {
                return self.fail(declared_twice(word, "variable", first.span));
            }
        }
        let ids: Vec<_> = (0..variables.len()).map(|at| VarId::new(self.vars.len() + at)).collect();
        self.vars.extend(variables);
        self.visible.extend(&ids);
        Some(ids)
    }

    /// Declares variables for the length of `body`.
    pub fn quantify<T>(
        &mut self,
        list: &TypedWords,
        body: impl FnOnce(&mut Self, Vec<VarId>) -> Option<T>,
    ) -> Option<T> {
        let outer = self.visible.len();
        let result = self.bind(list).and_then(|ids| body(self, ids));
        self.visible.truncate(outer);
        result
    }

    /// Finds a variable by its name without the `?`.
    pub fn variable(&self, name: &str) -> Option<VarId> {
        self.visible.iter().rev().copied().find(|id| self.vars[id.index()].name.is(name))
    }

    pub fn term(&mut self, form: &Form) -> Option<Term> {
        match form.kind {
            FormKind::Variable(word) => match self.variable(&word.text[1..]) {
                Some(id) => Some(Term::Var(id)),
                None => self.fail(self.unbound(word)),
            },
            FormKind::Word(word) => self.object(word).map(Term::Object),
            FormKind::Apply(name, _) if self.vocabulary.function_ids.get(name.text).is_some() => {
                self.expected("an object or a variable", form, "a number cannot be an argument")
            }
            _ => self.expected("an object or a variable", form, "is a `)` missing before this?"),
        }
    }

    fn unbound(&self, word: Word) -> Diagnostic {
        let error = Diagnostic::error(format!("`{}` is not a declared variable", word.text));
        let name = &word.text[1..];
        let visible = self.visible.iter().map(|id| self.vars[id.index()].name.as_str());
        error.label(
            word.span,
            match did_you_mean(name, visible.clone()) {
                Some(meant) => format!("did you mean `?{meant}`?"),
                None if self.vocabulary.object_ids.get(name).is_some() => {
                    format!("did you mean `{name}`?")
                }
                None if self.place == Place::Problem => {
                    "no `forall` or `exists` declares it".to_owned()
                }
                None if self.visible.is_empty() => {
                    "no parameter or quantifier declares it".to_owned()
                }
                None => format!(
                    "the variables here are `?{}`",
                    visible.collect::<Vec<_>>().join("`, `?")
                ),
            },
        )
    }

    fn object(&mut self, word: Word) -> Option<ObjectId> {
        let vocabulary = self.vocabulary;
        if let Some(id) = vocabulary.object_ids.get(word.text) {
            return Some(id);
        }
        let is_variable = self.variable(word.text).is_some();
        let in_domain = matches!(self.place, Place::Domain | Place::Durative);
        let names = vocabulary.objects.iter().map(|object| object.name.as_str());
        undeclared(
            word,
            if in_domain { "constant" } else { "object" },
            self.diagnostics,
            |error| {
                if is_variable {
                    error.label(word.span, format!("did you mean `?{}`?", word.text))
                } else if in_domain {
                    let error = error.suggest(word.span, word.text, names);
                    error.note("an object that the domain names must be under `:constants`")
                } else {
                    error.suggest(word.span, word.text, names)
                }
            },
        );
        None
    }

    pub fn atom(&mut self, name: Word, args: &[Form]) -> Option<Atom> {
        let Some(predicate) = self.vocabulary.predicate_ids.get(name.text) else {
            return self.unknown_predicate(name, args);
        };
        let declared = &self.vocabulary.domain.predicates[predicate.index()];
        Some(Atom { predicate, args: self.arguments(name, args, &declared.params, declared.span)? })
    }

    /// An atom that an effect or `:init` makes true or false.
    pub fn settable_atom(&mut self, name: Word, args: &[Form]) -> Option<Atom> {
        let atom = self.atom(name, args)?;
        if !self.vocabulary.domain.predicates[atom.predicate.index()].derived {
            return Some(atom);
        }
        let error = Diagnostic::error(format!("`{}` is a derived predicate", name.text));
        self.fail(error.label(name.span, "only its `:derived` rules can make it true or false"))
    }

    fn unknown_predicate<T>(&mut self, name: Word, args: &[Form]) -> Option<T> {
        if let Some(constructs) = foreign_operator(name) {
            return self.fail(unsupported(constructs, name));
        }
        let vocabulary = self.vocabulary;
        if vocabulary.function_ids.get(name.text).is_some() {
            let error =
                Diagnostic::error(format!("`{}` is a function, not a predicate", name.text));
            let hint = "it has a number for a value: compare it, or give it one";
            return self.fail(error.label(name.span, hint));
        }
        const OPERATORS: [&str; 15] = [
            "and",
            "or",
            "not",
            "imply",
            "forall",
            "exists",
            "when",
            "at start",
            "at end",
            "over all",
            "assign",
            "increase",
            "decrease",
            "scale-up",
            "scale-down",
        ];
        if OPERATORS.iter().any(|operator| name.is(operator)) {
            let error = Diagnostic::error(format!("expected `(` after `{}`", name.text));
            return self.fail(error.at(args.first().map_or(name.span, |first| first.span)));
        }
        let holds_forms =
            args.iter().any(|it| !matches!(it.kind, FormKind::Word(_) | FormKind::Variable(_)));
        let predicates = vocabulary.domain.predicates.iter().map(|it| it.name.as_str());
        undeclared(name, "predicate", self.diagnostics, |error| match holds_forms {
            true => error.suggest(name.span, name.text, OPERATORS),
            false => error.suggest(name.span, name.text, predicates),
        });
        None
    }

    pub fn check_arity(
        &mut self,
        name: Word,
        given: usize,
        params: &[Variable],
        declared: Span,
    ) -> Option<()> {
        let wanted = params.len();
        if given == wanted {
            return Some(());
        }
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("`{}` takes {wanted} argument{plural}, not {given}", name.text);
        self.fail(Diagnostic::error(message).at(name.span).label(declared, "declared here"))
    }

    pub fn arguments(
        &mut self,
        name: Word,
        args: &[Form],
        params: &[Variable],
        declared: Span,
    ) -> Option<Vec<Term>> {
        let terms = all(args.iter().map(|arg| self.term(arg)))?;
        self.check_arity(name, terms.len(), params, declared)?;
        for (index, param) in params.iter().enumerate() {
            let fit = self.fit(terms[index], param);
            if fit == Fit::Always {
                continue;
            }
            let domain = &self.vocabulary.domain;
            let message = format!(
                "argument {} of `{}` must be of type `{}`, but {} is of type `{}`",
                index + 1,
                name.text,
                domain.type_name(&param.types),
                args[index].description(),
                domain.type_name(self.types_of(terms[index])),
            );
            if fit == Fit::Never {
                let hint = if self.fits_swapped(&terms, params, index) {
                    "are the arguments swapped?"
                } else {
                    ""
                };
                let error = Diagnostic::error(message).label(args[index].span, hint);
                return self.fail(error.label(param.span, "declared here"));
            }
            self.diagnostics
                .push(Diagnostic::warning(message).label(args[index].span, "this type is wider"));
        }
        Some(terms)
    }

    fn types_of(&self, term: Term) -> &[TypeId] {
        match term {
            Term::Var(id) => &self.vars[id.index()].types,
            Term::Object(id) => &self.vocabulary.objects[id.index()].types,
        }
    }

    fn fit(&self, term: Term, param: &Variable) -> Fit {
        let domain = &self.vocabulary.domain;
        let within =
            |own: TypeId, types: &[TypeId]| types.iter().any(|&it| domain.is_subtype(own, it));
        let own = self.types_of(term);
        let mut all_types = (0..domain.types.len()).map(TypeId::new);
        match term {
            Term::Object(_) if own.iter().any(|&it| within(it, &param.types)) => Fit::Always,
            Term::Var(_) if own.iter().all(|&it| within(it, &param.types)) => Fit::Always,
            Term::Var(_) if all_types.any(|it| within(it, own) && within(it, &param.types)) => {
                Fit::Sometimes
            }
            _ => Fit::Never,
        }
    }

    fn fits_swapped(&self, terms: &[Term], params: &[Variable], wrong: usize) -> bool {
        let fits = |term: usize, param: usize| self.fit(terms[term], &params[param]) == Fit::Always;
        (0..terms.len()).any(|other| fits(wrong, other) && fits(other, wrong))
    }
}

/// What an operator of another dialect of PDDL stands for.
pub fn foreign_operator(name: Word) -> Option<&'static str> {
    const FOREIGN: [(&str, &str); 4] = [
        ("preference is-violated", "PDDL3 preferences"),
        (
            "always sometime within at-most-once sometime-after sometime-before always-within \
             hold-during hold-after",
            "PDDL3 constraints",
        ),
        ("oneof unknown", "uncertain facts and effects"),
        ("probabilistic", "probabilistic effects"),
    ];
    FOREIGN.iter().find(|(words, _)| words.split(' ').any(|word| name.is(word))).map(|it| it.1)
}
