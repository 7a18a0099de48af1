//! The changes to the state that would help a false condition come true.

use talplan_tal::{Arithmetic, Atom, Change, Comparison, Effect, Expr, FluentId, Formula, Node};
use talplan_tal::{ObjectId, VarId};
use talplan_validate::{Evaluation, Scope};

use crate::Inquiry;
use crate::scopes::{enter, object, with};

/// Of a quantifier, so many instances are followed; of `#define`s, so many within one another.
const MOST_INSTANCES: usize = 8;
const DEEPEST: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Want {
    pub fluent: FluentId,
    pub args: Vec<ObjectId>,
    pub direction: Direction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Make(bool),
    Raise,
    Lower,
    Either,
}

struct Collector<'a, 'e> {
    inquiry: &'a Inquiry<'a>,
    evaluation: &'a mut Evaluation<'e>,
    depth: usize,
    wants: Vec<Want>,
}

impl Want {
    pub fn may_be_served_by(&self, effect: &Effect) -> bool {
        effect.target.fluent == self.fluent
            && match (&effect.change, self.direction) {
                (Change::Make(made), direction) => direction == Direction::Make(*made),
                (Change::Assign(_), _) => true,
                (Change::Produce(_), direction) => direction != Direction::Lower,
                (Change::Consume(_), direction) => direction != Direction::Raise,
                (Change::Borrow(_) | Change::BorrowNonex(_), _) => false,
            }
    }
}

impl Direction {
    fn reversed(self) -> Direction {
        match self {
            Direction::Raise => Direction::Lower,
            Direction::Lower => Direction::Raise,
            other => other,
        }
    }
}

/// For a formula that is false. Its times are ignored: it is about the state at the scope's tick.
pub fn wants(
    inquiry: &Inquiry,
    evaluation: &mut Evaluation,
    formula: &Formula,
    scope: &Scope,
) -> Vec<Want> {
    let mut collector = Collector { inquiry, evaluation, depth: 0, wants: Vec::new() };
    collector.formula(formula, true, scope);
    collector.wants
}

impl Collector<'_, '_> {
    fn formula(&mut self, formula: &Formula, wanted: bool, scope: &Scope) {
        if self.evaluation.truth(formula, scope) == wanted {
            return;
        }
        match formula {
            Formula::Atom(atom) => self.atom(atom, Direction::Make(wanted), scope),
            Formula::Not(inner) => self.formula(inner, !wanted, scope),
            Formula::At(_, inner) | Formula::During(_, _, inner) => {
                self.formula(inner, wanted, scope)
            }
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().for_each(|part| self.formula(part, wanted, scope));
            }
            Formula::Imply(premise, then) => {
                self.formula(then, wanted, scope);
                self.formula(premise, !wanted, scope);
            }
            Formula::Iff(left, right) => {
                for (side, wanted) in [(left, true), (left, false), (right, true), (right, false)] {
                    self.formula(side, wanted, scope);
                }
            }
            Formula::Forall(vars, body) | Formula::Exists(vars, body) => {
                self.instances(vars, body, wanted, scope);
            }
            Formula::Call(define, args) => {
                if let Some((body, inner)) =
                    enter(self.inquiry, self.evaluation, *define, args, scope)
                {
                    self.deeper(body, wanted, &inner);
                }
            }
            Formula::Compare(how, left, right) => {
                let direction = match if wanted { *how } else { how.opposite() } {
                    Comparison::Less | Comparison::AtMost => Direction::Lower,
                    Comparison::Greater | Comparison::AtLeast => Direction::Raise,
                    Comparison::Equal | Comparison::Unequal => Direction::Either,
                };
                self.value(left.node(), direction, scope);
                self.value(right.node(), direction.reversed(), scope);
            }
            Formula::Same(..) | Formula::Defined(_) => {
                self.value(formula.node(), Direction::Either, scope);
            }
            Formula::Bool(_) | Formula::Goal(_) | Formula::Committed(_) => {}
        }
    }

    fn instances(&mut self, vars: &[VarId], body: &Formula, wanted: bool, scope: &Scope) {
        for choice in self.evaluation.witnesses(vars, body, !wanted, scope, MOST_INSTANCES) {
            self.deeper(body, wanted, &with(scope, choice));
        }
    }

    fn deeper(&mut self, formula: &Formula, wanted: bool, scope: &Scope) {
        if self.depth < DEEPEST {
            self.depth += 1;
            self.formula(formula, wanted, scope);
            self.depth -= 1;
        }
    }

    /// Factors are taken to be positive, which at worst follows a lead that does not help.
    fn value(&mut self, node: Node, direction: Direction, scope: &Scope) {
        match node {
            Node::Atom(atom) => self.atom(atom, direction, scope),
            Node::Expr(Expr::Negate(inner)) => {
                self.value(inner.node(), direction.reversed(), scope)
            }
            Node::Expr(Expr::Binary(Arithmetic::Subtract | Arithmetic::Divide, left, right)) => {
                self.value(left.node(), direction, scope);
                self.value(right.node(), direction.reversed(), scope);
            }
            _ => node.for_each_child(&mut |child| self.value(child, direction, scope)),
        }
    }

    fn atom(&mut self, atom: &Atom, direction: Direction, scope: &Scope) {
        let args = atom.args.iter().map(|arg| object(self.evaluation, arg, scope));
        let args: Option<Vec<_>> = args.collect();
        self.wants.extend(args.map(|args| Want { fluent: atom.fluent, args, direction }));
    }
}
