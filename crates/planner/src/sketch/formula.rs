//! Copies formulas into the form that PDDL has: one state, and no objects as values.
//!
//! A fluent with objects for values becomes a relation, with the value as its last argument. A part
//! that has no such form is replaced by whichever constant gives it the benefit of the doubt.

use talplan_tal::*;

/// What the sketch can speak of.
pub struct Vocabulary<'n> {
    pub narrative: &'n Narrative,
    /// By fluent and by `#define`.
    pub fluents: Vec<bool>,
    pub defines: Vec<bool>,
}

/// Which `[τ]`s stand for the one state.
#[derive(Clone, Copy)]
pub enum Now {
    Any,
    At(VarId),
    Unnamed,
}

/// Copies from one statement into another, whose variables it adds to.
pub struct Copier<'a> {
    vocabulary: &'a Vocabulary<'a>,
    vars: &'a mut Vec<Variable>,
    renamed: Vec<VarId>,
    pub now: Now,
    /// No part has been replaced so far.
    pub is_exact: bool,
}

/// The variables that stand for the values of object fluents, and the atoms that tie them.
#[derive(Default)]
pub struct Lookups {
    pub vars: Vec<VarId>,
    pub atoms: Vec<Formula>,
}

impl<'a> Copier<'a> {
    /// For a statement that keeps its variables.
    pub fn in_place(vocabulary: &'a Vocabulary, vars: &'a mut Vec<Variable>, now: Now) -> Self {
        let renamed = (0..vars.len()).map(VarId::new).collect();
        Copier { vocabulary, vars, renamed, now, is_exact: true }
    }

    /// Appends the variables of `source` to `vars`, beginning with those of `first`.
    pub fn appending(
        vocabulary: &'a Vocabulary,
        vars: &'a mut Vec<Variable>,
        (source, first): (&[Variable], &[VarId]),
        now: Now,
    ) -> Self {
        let mut renamed = vec![VarId::new(0); source.len()];
        let others = (0..source.len()).map(VarId::new).filter(|var| !first.contains(var));
        for var in first.iter().copied().chain(others) {
            renamed[var.index()] = VarId::new(vars.len());
            vars.push(source[var.index()].clone());
        }
        Copier { vocabulary, vars, renamed, now, is_exact: true }
    }

    /// The new names of those of the variables that stand for objects.
    pub fn objects(&self, vars: &[VarId]) -> Vec<VarId> {
        let renamed = vars.iter().map(|var| self.renamed[var.index()]);
        renamed.filter(|var| self.vars[var.index()].sort != VarSort::Time).collect()
    }

    pub fn fresh(&mut self, sort: SortId) -> VarId {
        let name = self.vocabulary.narrative[sort].name.clone();
        self.vars.push(Variable { name, sort: VarSort::Object(sort) });
        VarId::new(self.vars.len() - 1)
    }

    /// `doubt` is the truth that the whole leans to where a part cannot be said.
    pub fn formula(&mut self, formula: &Formula, doubt: bool) -> Formula {
        let mut part = |part: &Formula, doubt| Box::new(self.formula(part, doubt));
        match formula {
            Formula::Not(inner) => Formula::Not(part(inner, !doubt)),
            Formula::And(parts) => Formula::And(parts.iter().map(|it| *part(it, doubt)).collect()),
            Formula::Or(parts) => Formula::Or(parts.iter().map(|it| *part(it, doubt)).collect()),
            Formula::Imply(left, right) => Formula::Imply(part(left, !doubt), part(right, doubt)),
            Formula::Iff(left, right) => Formula::Iff(part(left, doubt), part(right, doubt)),
            Formula::Forall(vars, body) => {
                let body = part(body, doubt);
                Formula::Forall(self.objects(vars), body)
            }
            Formula::Exists(vars, body) => {
                let body = part(body, doubt);
                Formula::Exists(self.objects(vars), body)
            }
            Formula::At(tick, body) if self.is_now(tick) => self.formula(body, doubt),
            Formula::During(.., body) if matches!(self.now, Now::Any) => self.formula(body, doubt),
            _ => self.leaf(formula).unwrap_or_else(|| {
                self.is_exact = false;
                Formula::Bool(doubt)
            }),
        }
    }

    fn is_now(&self, tick: &Expr) -> bool {
        match self.now {
            Now::Any => true,
            Now::At(var) => *tick == Expr::Time(var),
            Now::Unnamed => false,
        }
    }

    fn leaf(&mut self, formula: &Formula) -> Option<Formula> {
        let mut lookups = Lookups::default();
        let found = &mut lookups;
        let leaf = match formula {
            Formula::Bool(truth) => Formula::Bool(*truth),
            Formula::Atom(atom) => Formula::Atom(self.atom(atom, found)?),
            Formula::Call(define, args) if self.vocabulary.defines[define.index()] => {
                Formula::Call(*define, self.terms(args, found)?)
            }
            Formula::Same(Term::Value(value), other) | Formula::Same(other, Term::Value(value)) => {
                let other = self.term(other, found)?;
                self.has_value(value, other, found)?
            }
            Formula::Same(left, right) => {
                Formula::Same(self.term(left, found)?, self.term(right, found)?)
            }
            Formula::Compare(relation, left, right) => {
                Formula::Compare(*relation, self.number(left, found)?, self.number(right, found)?)
            }
            Formula::Goal(wanted) => self.is_listed_goal(wanted, found)?,
            Formula::Defined(value) => Formula::Defined(self.number(value, found)?),
            _ => return None,
        };
        if lookups.vars.is_empty() {
            return Some(leaf);
        }
        lookups.atoms.push(leaf);
        Some(Formula::Exists(lookups.vars, Box::new(Formula::And(lookups.atoms))))
    }

    /// `goal(φ)`, taken to mean that the atom `φ` is one of the goal's conjuncts.
    fn is_listed_goal(&mut self, wanted: &Formula, found: &mut Lookups) -> Option<Formula> {
        let Formula::Atom(wanted) = wanted else { return None };
        let args = self.terms(&wanted.args, found)?;
        let conjuncts = self.vocabulary.narrative.goal.conjuncts.iter();
        let cases = conjuncts.filter_map(|conjunct| match &conjunct.formula {
            Formula::Atom(listed) if listed.fluent == wanted.fluent => {
                let same = |(ours, theirs): (&Term, &Term)| {
                    matches!(theirs, Term::Object(_))
                        .then(|| Formula::Same(ours.clone(), theirs.clone()))
                };
                args.iter().zip(&listed.args).map(same).collect::<Option<_>>().map(Formula::And)
            }
            _ => None,
        });
        Some(Formula::Or(cases.collect()))
    }

    pub fn atom(&mut self, atom: &Atom, found: &mut Lookups) -> Option<Atom> {
        self.vocabulary.fluents[atom.fluent.index()].then_some(())?;
        Some(Atom { fluent: atom.fluent, args: self.terms(&atom.args, found)? })
    }

    fn terms(&mut self, terms: &[Term], found: &mut Lookups) -> Option<Vec<Term>> {
        terms.iter().map(|term| self.term(term, found)).collect()
    }

    fn term(&mut self, term: &Term, found: &mut Lookups) -> Option<Term> {
        match term {
            Term::Var(var) => Some(Term::Var(self.renamed[var.index()])),
            Term::Object(object) => Some(Term::Object(*object)),
            Term::Value(value) => self.object(value, found),
        }
    }

    pub fn object(&mut self, value: &Expr, found: &mut Lookups) -> Option<Term> {
        match value {
            Expr::Object(term) => self.term(term, found),
            Expr::At(tick, inner) if self.is_now(tick) => self.object(inner, found),
            Expr::Fluent(atom) => {
                let var = self.fresh(self.sort_of_values(atom)?);
                let tie = self.has_value(value, Term::Var(var), found)?;
                found.vars.push(var);
                found.atoms.push(tie);
                Some(Term::Var(var))
            }
            _ => None,
        }
    }

    fn has_value(&mut self, value: &Expr, wanted: Term, found: &mut Lookups) -> Option<Formula> {
        let Expr::Fluent(atom) = value else {
            return Some(Formula::Same(self.object(value, found)?, wanted));
        };
        self.sort_of_values(atom)?;
        let mut relation = self.atom(atom, found)?;
        relation.args.push(wanted);
        Some(Formula::Atom(relation))
    }

    fn sort_of_values(&self, atom: &Atom) -> Option<SortId> {
        match self.vocabulary.narrative[atom.fluent].range {
            Range::Object(sort) => Some(sort),
            _ => None,
        }
    }

    pub fn number(&mut self, value: &Expr, found: &mut Lookups) -> Option<Expr> {
        Some(match value {
            Expr::Number(number) => Expr::Number(*number),
            Expr::Fluent(atom) | Expr::Aspect(Aspect::Available | Aspect::Init, atom)
                if self.sort_of_values(atom).is_none() =>
            {
                Expr::Fluent(self.atom(atom, found)?)
            }
            Expr::Negate(inner) => Expr::Negate(Box::new(self.number(inner, found)?)),
            Expr::Binary(operation, left, right) => {
                let (left, right) = (self.number(left, found)?, self.number(right, found)?);
                Expr::Binary(*operation, Box::new(left), Box::new(right))
            }
            Expr::At(tick, inner) if self.is_now(tick) => self.number(inner, found)?,
            _ => return None,
        })
    }
}
