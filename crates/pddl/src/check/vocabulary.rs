//! The names that formulas can use: types, objects, predicates and functions.

use talplan_source::{Diagnostic, Diagnostics, Symbol, limits};

use super::names::{Names, declared_twice, undeclared};
use super::{all, unsupported};
use crate::syntax::ast::{Signature, Typed, TypedWords, Word};
use crate::*;

/// A domain as far as it has been read, with the tables that find its names.
pub struct Vocabulary {
    pub domain: Domain,
    /// The constants and, while a problem is read, its objects.
    pub objects: Vec<Object>,
    pub type_ids: Names<TypeId>,
    pub object_ids: Names<ObjectId>,
    pub predicate_ids: Names<PredicateId>,
    pub function_ids: Names<FunctionId>,
}

impl Vocabulary {
    pub fn new(name: Word, types: Vec<Type>, type_ids: Names<TypeId>) -> Vocabulary {
        Vocabulary {
            domain: Domain {
                name: Symbol::new(name.text),
                types,
                constants: Vec::new(),
                predicates: Vec::new(),
                functions: Vec::new(),
                actions: Vec::new(),
                axioms: Vec::new(),
                span: name.span,
            },
            objects: Vec::new(),
            type_ids,
            object_ids: Names::default(),
            predicate_ids: Names::default(),
            function_ids: Names::default(),
        }
    }

    /// The types after a `-`, in ascending order; `object` if there are none.
    fn types(&self, words: &[Word], diagnostics: &mut Diagnostics) -> Option<Vec<TypeId>> {
        let mut types = all(words.iter().map(|&word| {
            self.type_ids.get(word.text).or_else(|| {
                let names = self.domain.types.iter().map(|it| it.name.as_str());
                undeclared(word, "type", diagnostics, |it| it.suggest(word.span, word.text, names));
                None
            })
        }))?;
        types.extend(words.is_empty().then_some(TypeId::OBJECT));
        types.sort();
        types.dedup();
        Some(types)
    }

    /// `outer` variables are in scope already.
    pub fn variables(
        &self,
        list: &TypedWords,
        outer: usize,
        diagnostics: &mut Diagnostics,
    ) -> Option<Vec<Variable>> {
        if let Some(excess) =
            list.iter().flat_map(|group| &group.items).nth(limits::VARIABLES - outer)
        {
            let message = format!("more than {} variables at once", limits::VARIABLES);
            diagnostics.push(Diagnostic::error(message).at(excess.span));
            return None;
        }
        let types = all(list.iter().map(|group| self.types(&group.types, diagnostics)))?;
        let variables = list.iter().zip(&types).flat_map(|(group, types)| {
            group.items.iter().map(|word| Variable {
                name: Symbol::new(&word.text[1..]),
                types: types.clone(),
                span: word.span,
            })
        });
        Some(variables.collect())
    }

    /// An object that is declared again belongs to the types of each declaration.
    pub fn declare_objects(
        &mut self,
        list: &TypedWords,
        diagnostics: &mut Diagnostics,
    ) -> Option<()> {
        let types = all(list.iter().map(|group| self.types(&group.types, diagnostics)))?;
        for (group, types) in list.iter().zip(types) {
            for word in &group.items {
                if let Some(id) = self.object_ids.get(word.text) {
                    let own = &mut self.objects[id.index()].types;
                    own.extend(&types);
                    own.sort();
                    own.dedup();
                } else {
                    self.object_ids.insert(word.text, ObjectId::new(self.objects.len()));
                    let name = Symbol::new(word.text);
                    self.objects.push(Object { name, types: types.clone(), span: word.span });
                }
            }
        }
        Some(())
    }

    pub fn declare_predicate(
        &mut self,
        signature: &Signature,
        diagnostics: &mut Diagnostics,
    ) -> Option<()> {
        let (name, params) = (signature.name, self.variables(&signature.params, 0, diagnostics)?);
        let predicates = &mut self.domain.predicates;
        if let Some(first) = self.predicate_ids.get(name.text).map(|id| &predicates[id.index()]) {
            let error = declared_twice(name, "predicate", first.span);
            return redeclared(error, &first.params, &params, diagnostics);
        }
        self.predicate_ids.insert(name.text, PredicateId::new(predicates.len()));
        predicates.push(Predicate {
            name: Symbol::new(name.text),
            params,
            derived: false,
            span: name.span,
        });
        Some(())
    }

    pub fn declare_functions(
        &mut self,
        group: &Typed<Signature>,
        diagnostics: &mut Diagnostics,
    ) -> Option<()> {
        if let Some(&range) = group.types.iter().find(|range| !range.is("number")) {
            diagnostics.push(match self.type_ids.get(range.text) {
                Some(_) => unsupported("object fluents", range),
                None => Diagnostic::error(format!("`{}` is not a type of function", range.text))
                    .label(range.span, "write `number`"),
            });
            return None;
        }
        all(group.items.iter().map(|it| self.declare_function(it, diagnostics))).map(drop)
    }

    fn declare_function(
        &mut self,
        signature: &Signature,
        diagnostics: &mut Diagnostics,
    ) -> Option<()> {
        let (name, params) = (signature.name, self.variables(&signature.params, 0, diagnostics)?);
        let functions = &mut self.domain.functions;
        if let Some(first) = self.function_ids.get(name.text).map(|id| &functions[id.index()]) {
            let error = declared_twice(name, "function", first.span);
            return redeclared(error, &first.params, &params, diagnostics);
        }
        self.function_ids.insert(name.text, FunctionId::new(functions.len()));
        functions.push(Function { name: Symbol::new(name.text), params, span: name.span });
        Some(())
    }
}

/// A declaration that only repeats another is harmless.
fn redeclared(
    error: Diagnostic,
    first: &[Variable],
    second: &[Variable],
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    if first.iter().map(|it| &it.types).eq(second.iter().map(|it| &it.types)) {
        return Some(());
    }
    diagnostics.push(error.note("to allow several types, write `?x - (either TYPE TYPE)`"));
    None
}
