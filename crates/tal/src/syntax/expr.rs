//! The tree of a formula, a value or a list of effects. The checker tells which is which.
//!
//! No tree is higher than [`limits::NESTING`] and a wrapper, so passes over one may recurse.

use std::rc::Rc;

use talplan_source::{Diagnostic, Span, Symbol, limits};

use crate::model::{Arithmetic, Comparison};

#[derive(Clone, Debug)]
pub struct Name {
    /// Without quotes, and with its `?` or `$`.
    pub text: Symbol,
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// `city2`, or the same in backquotes.
    Plain,
    /// `?x`.
    Variable,
    /// `"city2"`.
    Object,
    /// `$sum`.
    Builtin,
}

/// A variable where it is introduced: `city2`, `?x` or `?x - city`.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Name,
    pub sort: Option<Name>,
}

#[derive(Debug)]
pub struct Tree {
    pub kind: Kind,
    pub span: Span,
    height: u16,
    /// How many [`Kind::Marked`] it holds.
    pub(super) marks: u32,
}

#[derive(Debug)]
pub enum Kind {
    Number(f64),
    Name(Name),
    Call(Name, Vec<Tree>),
    /// `<x, y>`, as an argument.
    Binders(Vec<Binder>),
    Negate(Box<Tree>),
    /// The `+1` of `[+1]`.
    AfterStart(Box<Tree>),
    Binary(Arithmetic, Box<Tree>, Box<Tree>),
    Compare(Comparison, Box<Tree>, Box<Tree>),
    Not(Box<Tree>),
    /// At least two parts, and exactly two for `->` and `<->`.
    Join(Connective, Vec<Tree>),
    Quantified(Quantifier, Vec<Binder>, Box<Tree>),
    /// A `[τ]` and the operand right after it. [`super::scoping`] leaves none of these.
    Marked(Rc<Time>, Box<Tree>),
    /// A `[τ]` with a whole part that it governs.
    Timed(Rc<Time>, Box<Tree>),
    /// An effect: its target and its value or amount.
    Effect(Verb, Box<Tree>, Box<Tree>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
    Imply,
    Iff,
    /// Between effects.
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Assign,
    Produce,
    Consume,
    Borrow,
    BorrowNonex,
}

/// `[τ]`, or an interval.
#[derive(Debug)]
pub struct Time {
    pub from: Bound,
    pub to: Option<Bound>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Bound {
    pub tick: Tree,
    pub open: bool,
}

impl Name {
    pub fn as_str(&self) -> &str {
        self.text.as_str()
    }

    /// Whether this is the given word, unquoted and in any letter case.
    pub fn is(&self, word: &str) -> bool {
        self.form != Form::Object && self.text.is(word)
    }
}

impl Tree {
    pub fn new(kind: Kind, span: Span) -> Tree {
        let (mut height, mut marks) = (0, u32::from(matches!(kind, Kind::Marked(..))));
        kind.for_each_child(&mut |child| {
            height = height.max(child.height + 1);
            marks += child.marks;
        });
        Tree { kind, span, height, marks }
    }

    /// As `new`, but refuses a tree that is too high.
    pub(super) fn limited(kind: Kind, span: Span) -> Result<Tree, Diagnostic> {
        let tree = Tree::new(kind, span);
        if usize::from(tree.height) <= limits::NESTING {
            return Ok(tree);
        }
        let message = format!("this is nested more than {} levels deep", limits::NESTING);
        Err(Diagnostic::error(message).at(span).note("name its parts with `#define`"))
    }

    /// Visits this tree and everything in it, parents first.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Tree)) {
        visit(self);
        self.kind.for_each_child(&mut |child| child.walk(visit));
    }

    pub fn as_name(&self) -> Option<&Name> {
        match &self.kind {
            Kind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The name and the arguments of `f` or `f(…)`.
    pub fn as_call(&self) -> Option<(&Name, &[Tree])> {
        match &self.kind {
            Kind::Name(name) => Some((name, &[])),
            Kind::Call(name, args) => Some((name, args)),
            _ => None,
        }
    }
}

impl Kind {
    fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Tree)) {
        match self {
            Kind::Number(_) | Kind::Name(_) | Kind::Binders(_) => {}
            Kind::Call(_, parts) | Kind::Join(_, parts) => parts.iter().for_each(visit),
            Kind::Negate(inner)
            | Kind::AfterStart(inner)
            | Kind::Not(inner)
            | Kind::Quantified(_, _, inner) => visit(inner),
            Kind::Binary(_, left, right)
            | Kind::Compare(_, left, right)
            | Kind::Effect(_, left, right) => {
                visit(left);
                visit(right);
            }
            Kind::Marked(time, body) | Kind::Timed(time, body) => {
                visit(&time.from.tick);
                time.to.iter().for_each(|bound| visit(&bound.tick));
                visit(body);
            }
        }
    }
}
