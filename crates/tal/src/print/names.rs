//! Spells each name so that the checker reads it back as what it is.

use std::borrow::{Borrow, Cow};
use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};
use talplan_source::Symbol;

use super::layout;
use crate::model::*;
use crate::spelling::{is_time_name, stems};
use crate::syntax::is_plain_name;

/// What `city2` means where there is an object of that name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Objects {
    /// The object, as in `#obs` and `#goal`.
    Bare,
    /// A variable, so the object needs quotes.
    Quoted,
}

pub struct Lexicon<'n> {
    narrative: &'n Narrative,
    sorts: FxHashMap<&'n Symbol, SortId>,
    callables: FxHashSet<&'n Symbol>,
    /// Owned, or a printer could not be lent for less than its narrative's lifetime.
    objects: OnceLock<FxHashSet<Symbol>>,
}

impl<'n> Lexicon<'n> {
    pub fn new(narrative: &'n Narrative) -> Self {
        let sorts = narrative.sorts.iter().enumerate().map(|(id, it)| (&it.name, SortId::new(id)));
        let callables = narrative.callable_names().collect();
        Lexicon { narrative, sorts: sorts.collect(), callables, objects: OnceLock::new() }
    }

    pub fn is_object(&self, name: &Symbol) -> bool {
        let all = || self.narrative.objects.iter().map(|object| object.name.clone()).collect();
        self.objects.get_or_init(all).contains(name)
    }

    fn conventional_sort(&self, name: &str) -> Option<SortId> {
        stems(name).find_map(|stem| self.sorts.get(&Symbol::new(stem)).copied())
    }

    fn looks_like_variable(&self, name: &str) -> bool {
        is_time_name(name) || self.conventional_sort(name).is_some()
    }

    /// Whether the name alone says that it is a variable of this sort.
    pub fn implies_sort(&self, name: &Symbol, sort: VarSort, objects: Objects) -> bool {
        let implied = match (is_time_name(name.as_str()), self.conventional_sort(name.as_str())) {
            (true, None) => Some(VarSort::Time),
            (false, Some(sort)) => Some(VarSort::Object(sort)),
            _ => None,
        };
        implied == Some(sort)
            && is_plain_name(name.as_str())
            && !is_reserved(name)
            && !(objects == Objects::Bare && self.is_object(name))
    }

    /// Whether a variable of this name has to be bound, since a free one would be in doubt.
    pub fn is_taken(&self, name: &str) -> bool {
        let name = Symbol::new(name);
        self.callables.contains(&name) || self.is_object(&name)
    }

    pub fn object(&self, object: ObjectId, objects: Objects) -> Cow<'n, str> {
        let Object { name, number, .. } = &self.narrative[object];
        let is_clear = is_plain_name(name.as_str())
            && !is_reserved(name)
            && !self.callables.contains(name)
            && (objects == Objects::Bare || !self.looks_like_variable(name.as_str()));
        if is_clear || number.is_some() { name.as_str().into() } else { text(name.as_str()).into() }
    }

    /// A fluent, a `#define` or a distance with its arguments.
    pub fn call(&self, name: &Symbol, args: &[impl Borrow<str>]) -> String {
        let needs_brackets = args.is_empty()
            && (is_reserved(name)
                || self.looks_like_variable(name.as_str())
                || self.is_object(name));
        layout::call(&plain(name), args) + if needs_brackets { "()" } else { "" }
    }

    /// `goal` or `value`, with a `$` if the narrative has its own.
    pub fn function(&self, builtin: &str) -> String {
        let is_hidden = self.callables.contains(&Symbol::new(builtin));
        format!("{}{builtin}", if is_hidden { "$" } else { "" })
    }

    pub fn sort(&self, sort: SortId) -> String {
        plain(&self.narrative[sort].name)
    }

    pub fn range(&self, range: Range) -> String {
        let builtin = match range {
            Range::Boolean => "boolean",
            Range::Real => "real",
            Range::Bounded(sort) | Range::Object(sort) => return self.sort(sort),
        };
        let is_hidden = self.sorts.contains_key(&Symbol::new(builtin));
        format!("{}{builtin}", if is_hidden { "$" } else { "" })
    }
}

fn is_reserved(name: &Symbol) -> bool {
    ["true", "false", "start", "end"].iter().any(|word| name.is(word))
}

/// A name where only one kind of name can stand.
pub fn plain(name: &Symbol) -> String {
    if is_plain_name(name.as_str()) { name.to_string() } else { quoted(name.as_str(), '`') }
}

pub fn text(text: &str) -> String {
    quoted(text, '"')
}

fn quoted(text: &str, quote: char) -> String {
    let escaped =
        text.replace('\\', "\\\\").replace(quote, &format!("\\{quote}")).replace('\n', "\\n");
    format!("{quote}{escaped}{quote}")
}

/// The name, changed if need be so that it can follow a `?`.
pub fn variable_stem(name: &Symbol) -> String {
    if is_plain_name(&format!("v{name}")) {
        return name.to_string();
    }
    name.as_str().chars().map(|it| if it.is_ascii_alphanumeric() { it } else { '_' }).collect()
}
