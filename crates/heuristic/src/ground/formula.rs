//! Grounds formulas and expressions, deciding on the way whatever is the same in every state.

use talplan_tal::{
    self as tal, Arithmetic, Comparison, DefineBody, DefineId, Formula, Node, Value, VarId,
};

use super::shape::define_body;
use super::tables::{Scope, Tables};
use crate::task::*;

/// The parts of a conjunction or a disjunction, as they are found.
pub(super) struct Junction {
    conjunctive: bool,
    parts: Vec<Fact>,
    /// One part settles the whole.
    decided: bool,
}

impl Junction {
    pub fn new(conjunctive: bool) -> Self {
        Junction { conjunctive, parts: Vec::new(), decided: false }
    }

    /// Tells whether further parts can still matter.
    pub fn push(&mut self, part: Fact) -> bool {
        if part == Fact::constant(!self.conjunctive) {
            self.decided = true;
        } else if part != Fact::constant(self.conjunctive) {
            self.parts.push(part);
        }
        !self.decided
    }

    /// `None` if it is decided. Literals come first, since they are quick to test.
    pub fn into_parts(mut self) -> Option<Box<[Fact]>> {
        self.parts
            .sort_unstable_by_key(|&part| (matches!(part.kind(), FactKind::Compound(_)), part));
        self.parts.dedup();
        let has_opposites = self.parts.windows(2).any(|pair| pair[0].negation() == Some(pair[1]));
        (!self.decided && !has_opposites).then(|| self.parts.into())
    }

    pub fn into_fact(self, tables: &mut Tables) -> Fact {
        let conjunctive = self.conjunctive;
        match self.into_parts() {
            None => Fact::constant(!conjunctive),
            Some(parts) => match *parts {
                [] => Fact::constant(conjunctive),
                [only] => only,
                _ if conjunctive => tables.share(Compound::All(parts)),
                _ => tables.share(Compound::Any(parts)),
            },
        }
    }
}

/// Whether a formula with this truth is a conjunction or a disjunction, if it is either.
fn is_conjunctive(formula: &Formula, truth: bool) -> Option<bool> {
    match formula {
        Formula::And(_) | Formula::Forall(..) => Some(truth),
        Formula::Or(_) | Formula::Exists(..) | Formula::Imply(..) => Some(!truth),
        _ => None,
    }
}

impl Tables<'_> {
    pub fn conjunction(&mut self, formulas: &[&Formula], scope: &mut Scope) -> Junction {
        let mut all = Junction::new(true);
        let _ = formulas.iter().all(|formula| self.gather(formula, true, scope, &mut all));
        all
    }

    /// Adds a formula to a junction, flattening it if it is of the same kind.
    fn gather(
        &mut self,
        formula: &Formula,
        truth: bool,
        scope: &mut Scope,
        into: &mut Junction,
    ) -> bool {
        match formula {
            Formula::Not(inner) => self.gather(inner, !truth, scope, into),
            _ if is_conjunctive(formula, truth) != Some(into.conjunctive) => {
                into.push(self.fact(formula, truth, scope))
            }
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().all(|part| self.gather(part, truth, scope, into))
            }
            Formula::Imply(premise, conclusion) => {
                self.gather(premise, !truth, scope, into)
                    && self.gather(conclusion, truth, scope, into)
            }
            Formula::Forall(vars, body) | Formula::Exists(vars, body) => {
                self.for_each_binding(vars, scope, &mut |tables, scope| {
                    tables.gather(body, truth, scope, into)
                })
            }
            _ => unreachable!("every other formula is no junction"),
        }
    }

    /// The condition that `formula` has this truth.
    pub fn fact(&mut self, formula: &Formula, truth: bool, scope: &mut Scope) -> Fact {
        if let Some(conjunctive) = is_conjunctive(formula, truth) {
            let mut junction = Junction::new(conjunctive);
            self.gather(formula, truth, scope, &mut junction);
            return junction.into_fact(self);
        }
        match formula {
            Formula::Bool(value) => Fact::constant(*value == truth),
            Formula::Not(inner) => self.fact(inner, !truth, scope),
            Formula::Atom(atom) => self.literal(atom, truth, scope),
            Formula::Call(define, args) => self.call(*define, scope.objects(args), truth),
            Formula::Same(left, right) => {
                Fact::constant((scope.object(left) == scope.object(right)) == truth)
            }
            Formula::Compare(relation, left, right) => {
                let (left, right) = (self.expr(left, scope), self.expr(right, scope));
                self.comparison(*relation, left, right, truth)
            }
            Formula::Defined(expr) => {
                let expr = self.expr(expr, scope);
                self.definedness(expr, truth)
            }
            Formula::Iff(left, right) => {
                let cases = [true, false].map(|case| {
                    let sides =
                        [self.fact(left, case, scope), self.fact(right, case == truth, scope)];
                    self.join(true, sides)
                });
                self.join(false, cases)
            }
            _ => unreachable!("formulas over time are refused beforehand"),
        }
    }

    fn join(&mut self, conjunctive: bool, parts: [Fact; 2]) -> Fact {
        let mut junction = Junction::new(conjunctive);
        let _ = parts.into_iter().all(|part| junction.push(part));
        junction.into_fact(self)
    }

    fn literal(&self, atom: &tal::Atom, truth: bool, scope: &Scope) -> Fact {
        let args = scope.objects(&atom.args);
        if !self.changing[atom.fluent.index()] {
            return Fact::constant(
                (self.initial_value(atom.fluent, &args) == Some(Value::Bool(true))) == truth,
            );
        }
        self.atom(atom.fluent, &args)
            .map_or(Fact::constant(!truth), |atom| Fact::literal(atom, truth))
    }

    fn call(&mut self, define: DefineId, args: Args, truth: bool) -> Fact {
        let parameters = Scope::new(&self.narrative[define].vars);
        let fits = |(position, &arg)| self.is_member(parameters.sort(VarId::new(position)), arg);
        if !args.iter().enumerate().all(fits) {
            return Fact::constant(!truth);
        }
        Fact::literal(self.derived_atom(define, args), truth)
    }

    fn comparison(&mut self, relation: Comparison, left: Expr, right: Expr, truth: bool) -> Fact {
        let mut at_least = |left: Expr, right: Expr, strict| {
            let inequality = Inequality { left, right, strict, negated: !truth };
            match (inequality.left.constant(), inequality.right.constant()) {
                (Some(_), Some(_)) => Fact::constant(inequality.holds(&[], 0.0, false)),
                _ if inequality.left.is_undefined() || inequality.right.is_undefined() => {
                    Fact::constant(!truth)
                }
                _ => self.share(Compound::Inequality(inequality)),
            }
        };
        match relation {
            Comparison::AtLeast => at_least(left, right, false),
            Comparison::Greater => at_least(left, right, true),
            Comparison::AtMost => at_least(right, left, false),
            Comparison::Less => at_least(right, left, true),
            Comparison::Equal | Comparison::Unequal => {
                let strict = relation == Comparison::Unequal;
                let sides =
                    [at_least(left.clone(), right.clone(), strict), at_least(right, left, strict)];
                self.join(strict != truth, sides)
            }
        }
    }

    /// A number that has a value keeps one, so most expressions are defined for good.
    fn definedness(&mut self, expr: Expr, truth: bool) -> Fact {
        let doubtful = expr.any(&mut |part| match part {
            Expr::Number(number) => self.numbers[number.index()].is_nan(),
            Expr::Binary(Arithmetic::Divide, sides) => {
                sides[1].constant().is_none_or(|by| by == 0.0)
            }
            _ => part.is_undefined(),
        });
        if doubtful {
            self.comparison(Comparison::AtLeast, expr.clone(), expr, truth)
        } else {
            Fact::constant(truth)
        }
    }

    pub fn expr(&mut self, expr: &tal::Expr, scope: &Scope) -> Expr {
        match expr {
            tal::Expr::Number(value) => Expr::Constant(*value),
            tal::Expr::Fluent(atom) => {
                let args = scope.objects(&atom.args);
                if !self.changing[atom.fluent.index()] {
                    return Expr::Constant(self.initial_number(atom.fluent, &args));
                }
                self.number(atom.fluent, &args).map_or(Expr::Constant(f64::NAN), Expr::Number)
            }
            tal::Expr::Negate(inner) => self.expr(inner, scope).negated(),
            tal::Expr::Binary(operation, left, right) => {
                Expr::binary(*operation, self.expr(left, scope), self.expr(right, scope))
            }
            tal::Expr::Ticks(time) => match self.expr(time, scope) {
                Expr::Constant(time) => Expr::Constant(self.narrative.clock.ticks(time)),
                time => Expr::Ticks(self.narrative.clock, Box::new(time)),
            },
            tal::Expr::Duration | tal::Expr::TotalTime => {
                scope.elapsed.map_or(Expr::Elapsed, Expr::Constant)
            }
            _ => unreachable!("other expressions are refused beforehand"),
        }
    }

    /// Whether something is the same in every state and for every duration.
    pub fn is_static(&self, node: Node) -> bool {
        !node.any(|node| match node {
            Node::Atom(atom) => self.changing[atom.fluent.index()],
            _ => matches!(node, Node::Formula(Formula::Call(..)) | Node::Expr(tal::Expr::Duration)),
        })
    }

    /// Gives an axiom to each derived atom that has been mentioned, by a condition or an axiom.
    pub fn define_derived_atoms(&mut self) {
        let narrative = self.narrative;
        // The defines of one cycle reach the same defines, and any that builds on them reaches more.
        let stratum = |(index, define): (usize, &tal::Define)| {
            let mut reached = narrative.dependencies(define.body.node()).defines;
            reached.insert(DefineId::new(index));
            reached.len()
        };
        let strata: Vec<_> = narrative.defines.iter().enumerate().map(stratum).collect();
        while let Some((id, args, head)) = self.undefined.pop().filter(|_| self.budget.step()) {
            let define = &narrative[id];
            let DefineBody::Formula(body) = &define.body else { continue };
            let mut scope = Scope::new(&define.vars);
            scope.bind_parameters(&args);
            let body = self.fact(define_body(define, body), true, &mut scope);
            self.logic.axioms.push(Axiom {
                head,
                body,
                stratum: strata[id.index()],
                readers: Vec::new(),
            });
        }
    }
}
