//! What a domain declares.

use talplan_source::{Span, Symbol};

use super::*;

#[derive(Clone, Debug)]
pub struct Domain {
    pub name: Symbol,
    /// The first is `object`, an ancestor of all the others. There is no cycle.
    pub types: Vec<Type>,
    pub constants: Vec<Object>,
    pub predicates: Vec<Predicate>,
    pub functions: Vec<Function>,
    pub actions: Vec<Action>,
    /// In ascending order of stratum.
    pub axioms: Vec<Axiom>,
    /// The place of the name.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub name: Symbol,
    /// Empty only for `object`.
    pub parents: Vec<TypeId>,
    /// Itself and everything above it, in ascending order.
    pub ancestors: Vec<TypeId>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Object {
    pub name: Symbol,
    /// It belongs to each of these.
    pub types: Vec<TypeId>,
    pub span: Span,
}

/// A parameter or a quantified variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// Without the `?`.
    pub name: Symbol,
    /// It ranges over the objects of any of these: one type, or those of an `either`.
    pub types: Vec<TypeId>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Predicate {
    pub name: Symbol,
    pub params: Vec<Variable>,
    /// Axioms define it, and no effect or initial fact mentions it.
    pub derived: bool,
    pub span: Span,
}

/// A numeric function.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: Symbol,
    pub params: Vec<Variable>,
    pub span: Span,
}

/// A `:derived` rule: the predicate holds of the parameters wherever the body does.
#[derive(Clone, Debug)]
pub struct Axiom {
    pub predicate: PredicateId,
    /// The first `arity` are the predicate's arguments, in order.
    pub vars: Vec<Variable>,
    pub arity: usize,
    pub body: Condition,
    /// The body mentions derived predicates of this stratum only positively, and none of a higher
    /// one. So the least fixed point of each stratum in turn gives the meaning.
    pub stratum: usize,
    pub span: Span,
}

impl Domain {
    pub fn is_subtype(&self, sub: TypeId, of: TypeId) -> bool {
        self.types[sub.index()].ancestors.binary_search(&of).is_ok()
    }

    /// Whether the object belongs to any of `types`.
    pub fn admits(&self, types: &[TypeId], object: &Object) -> bool {
        types.iter().any(|&wanted| object.types.iter().any(|&own| self.is_subtype(own, wanted)))
    }

    /// `truck`, or `(either truck van)`.
    pub fn type_name(&self, types: &[TypeId]) -> String {
        let names: Vec<_> = types.iter().map(|id| self.types[id.index()].name.as_str()).collect();
        match names[..] {
            [name] => name.to_owned(),
            _ => format!("(either {})", names.join(" ")),
        }
    }
}
