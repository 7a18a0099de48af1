//! Gives each `[τ]` its scope: everything to its right, up to the next `[τ]` or the closing bracket.
//!
//! That scope cuts across the tree: in `a & [t] b -> c` it holds `b` and `c`. So the grammar only
//! marks where a `[τ]` stands, and when a bracket closes, each largest whole part under one `[τ]`
//! is wrapped in it. The parts must be the largest, since `[t, u] a | b` is weaker than
//! `[t, u] a | [t, u] b`.

use std::rc::Rc;

use super::expr::{Connective, Kind, Time, Tree};

/// Resolves the marks of all that stands in one pair of brackets.
pub fn resolve(tree: Tree) -> Tree {
    Scoper { current: None }.part(tree)
}

struct Scoper {
    /// The nearest `[τ]` to the left.
    current: Option<Rc<Time>>,
}

impl Scoper {
    fn part(&mut self, tree: Tree) -> Tree {
        if tree.marks == 0 {
            return self.wrap(tree);
        }
        if has_only_a_leading_mark(&tree) {
            let bare = self.take_leading_mark(tree);
            return self.wrap(bare);
        }
        let span = tree.span;
        let kind = match tree.kind {
            Kind::Marked(time, body) => {
                self.current = Some(time);
                return self.part(*body);
            }
            Kind::Not(body) => Kind::Not(Box::new(self.part(*body))),
            Kind::Join(connective, parts) => Kind::Join(connective, self.runs(connective, parts)),
            Kind::Compare(op, left, right) => {
                return self
                    .with_own_right(*right, |r| Tree::new(Kind::Compare(op, left, r), span));
            }
            Kind::Effect(verb, left, right) => {
                return self
                    .with_own_right(*right, |r| Tree::new(Kind::Effect(verb, left, r), span));
            }
            other => other,
        };
        Tree::new(kind, span)
    }

    /// `[t] x < [t+1] x`: the whole is at the first time, and its right side at the second.
    fn with_own_right(&mut self, right: Tree, build: impl FnOnce(Box<Tree>) -> Tree) -> Tree {
        let left = Scoper { current: self.current.clone() };
        left.wrap(build(Box::new(self.part(right))))
    }

    /// Joins each marked part with the unmarked ones after it.
    fn runs(&mut self, connective: Connective, parts: Vec<Tree>) -> Vec<Tree> {
        let mut scoped = Vec::new();
        let mut parts = parts.into_iter().peekable();
        while let Some(first) = parts.next() {
            let span = first.span;
            let is_carried = first.marks == 0 && self.current.is_some();
            let starts_run = is_carried || has_only_a_leading_mark(&first);
            let mut run = vec![first];
            run.extend(std::iter::from_fn(|| parts.next_if(|it| starts_run && it.marks == 0)));
            scoped.push(self.part(match &run[1..] {
                [] => run.remove(0),
                [.., last] => {
                    let span = span.to(last.span);
                    Tree::new(Kind::Join(connective, run), span)
                }
            }));
        }
        scoped
    }

    fn take_leading_mark(&mut self, tree: Tree) -> Tree {
        match tree.kind {
            Kind::Marked(time, body) => {
                self.current = Some(time);
                *body
            }
            Kind::Join(connective, mut parts) => {
                let first = self.take_leading_mark(parts.remove(0));
                let span = first.span.to(tree.span);
                parts.insert(0, first);
                Tree::new(Kind::Join(connective, parts), span)
            }
            _ => tree,
        }
    }

    fn wrap(&self, tree: Tree) -> Tree {
        let Some(time) = &self.current else { return tree };
        let span = tree.span;
        Tree::new(Kind::Timed(time.clone(), Box::new(tree)), span)
    }
}

fn has_only_a_leading_mark(tree: &Tree) -> bool {
    tree.marks == 1
        && match &tree.kind {
            Kind::Marked(..) => true,
            Kind::Join(_, parts) => has_only_a_leading_mark(&parts[0]),
            _ => false,
        }
}
