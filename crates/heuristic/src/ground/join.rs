//! Finds the bindings that satisfy a rule's body, by joins over indexed relations.
//!
//! Rows of changing fluents arrive one at a time. A binding is found exactly once: when the last of
//! its rows arrives, at the first atom of the body that this row matches.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use talplan_tal::{Atom, FluentId, Formula, ObjectId, Term, VarId};

use super::tables::{Scope, Tables};
use crate::task::{Args, Fact};

type Positions = SmallVec<[usize; 4]>;

/// What a binding must satisfy.
#[derive(Clone)]
pub(super) struct Body<'n> {
    pub atoms: Vec<&'n Atom>,
    /// Static formulas, with their free variables.
    pub filters: Vec<(&'n Formula, Vec<VarId>)>,
    /// The variables to bind even if no atom has them.
    pub wanted: Vec<VarId>,
}

/// The order in which a body is searched.
pub(super) struct Join<'n> {
    steps: Vec<JoinStep<'n>>,
}

enum JoinStep<'n> {
    /// The row that has just arrived.
    Arrival(Pattern<'n>),
    Lookup {
        pattern: Pattern<'n>,
        index: usize,
        /// The atom stands before the one that the arrival matched, so it may not use that row.
        earlier: bool,
    },
    Enumerate(VarId),
    Filter(&'n Formula),
}

struct Pattern<'n> {
    atom: &'n Atom,
    /// For each argument, the variable that it is the first to bind.
    binds: Vec<Option<VarId>>,
}

pub(super) struct Relations {
    rows: Vec<Vec<Args>>,
    indexes: Vec<Index>,
    indexes_of: Vec<Vec<usize>>,
}

/// A relation's rows by a hash of some of their arguments.
struct Index {
    positions: Positions,
    rows: FxHashMap<u64, SmallVec<[u32; 4]>>,
}

impl Index {
    fn key(&self, arg: impl Fn(usize) -> ObjectId) -> u64 {
        let mix = |key: u64, &position| key.rotate_left(21) ^ u64::from(arg(position).0);
        self.positions.iter().fold(0, mix)
    }

    fn insert(&mut self, args: &[ObjectId], row: usize) {
        let key = self.key(|position| args[position]);
        self.rows.entry(key).or_default().push(row as u32);
    }
}

impl Relations {
    pub fn new(fluents: usize) -> Self {
        Relations {
            rows: vec![Vec::new(); fluents],
            indexes: Vec::new(),
            indexes_of: vec![Vec::new(); fluents],
        }
    }

    pub fn insert(&mut self, fluent: FluentId, args: Args) {
        let rows = &mut self.rows[fluent.index()];
        for &index in &self.indexes_of[fluent.index()] {
            self.indexes[index].insert(&args, rows.len());
        }
        rows.push(args);
    }

    fn index(&mut self, fluent: FluentId, positions: Positions) -> usize {
        let known = &mut self.indexes_of[fluent.index()];
        if let Some(&index) =
            known.iter().find(|&&index| self.indexes[index].positions == positions)
        {
            return index;
        }
        let mut index = Index { positions, rows: FxHashMap::default() };
        self.rows[fluent.index()]
            .iter()
            .enumerate()
            .for_each(|(row, args)| index.insert(args, row));
        known.push(self.indexes.len());
        self.indexes.push(index);
        self.indexes.len() - 1
    }
}

fn is_bound(term: &Term, bound: &[VarId]) -> bool {
    !matches!(term, Term::Var(var) if !bound.contains(var))
}

impl<'n> Pattern<'n> {
    fn new(atom: &'n Atom, bound: &mut Vec<VarId>) -> Self {
        let bind = |term: &Term| match term {
            Term::Var(var) if !bound.contains(var) => {
                bound.push(*var);
                Some(*var)
            }
            _ => None,
        };
        Pattern { atom, binds: atom.args.iter().map(bind).collect() }
    }

    fn matches(&self, row: &[ObjectId], tables: &Tables, scope: &mut Scope) -> bool {
        (self.atom.args.iter().zip(&self.binds).zip(row)).all(|((term, binds), &object)| {
            match *binds {
                Some(var) => {
                    scope.binding[var.index()] = object;
                    tables.is_member(scope.sort(var), object)
                }
                None => scope.object(term) == object,
            }
        })
    }
}

impl<'n> Join<'n> {
    /// Plans the search that follows a row's arrival at one atom, or the search from nothing.
    pub fn new(body: &Body<'n>, arrival: Option<usize>, relations: &mut Relations) -> Self {
        let mut bound = Vec::new();
        let mut steps = Vec::new();
        steps.extend(
            arrival.map(|atom| JoinStep::Arrival(Pattern::new(body.atoms[atom], &mut bound))),
        );
        let mut atoms: Vec<_> =
            (0..body.atoms.len()).filter(|&atom| Some(atom) != arrival).collect();
        let mut filters: Vec<_> = body.filters.iter().collect();
        loop {
            let ready =
                filters.extract_if(.., |(_, vars)| vars.iter().all(|var| bound.contains(var)));
            steps.extend(ready.map(|(formula, _)| JoinStep::Filter(formula)));
            let next = Self::next_atoms(body, &mut atoms, &bound);
            if next.is_empty() {
                let Some(&var) = body.wanted.iter().find(|var| !bound.contains(var)) else { break };
                bound.push(var);
                steps.push(JoinStep::Enumerate(var));
            }
            for position in next {
                let atom = body.atoms[position];
                let known = (0..atom.args.len()).filter(|&arg| is_bound(&atom.args[arg], &bound));
                let index = relations.index(atom.fluent, known.collect());
                let earlier =
                    arrival.is_some_and(|at| position < at && body.atoms[at].fluent == atom.fluent);
                steps.push(JoinStep::Lookup {
                    pattern: Pattern::new(atom, &mut bound),
                    index,
                    earlier,
                });
            }
        }
        Join { steps }
    }

    /// Takes every atom that is a mere test, or else the one that promises the fewest rows.
    fn next_atoms(body: &Body, atoms: &mut Vec<usize>, bound: &[VarId]) -> Vec<usize> {
        let open = |atom: usize| {
            body.atoms[atom].args.iter().filter(|term| !is_bound(term, bound)).count()
        };
        let tests: Vec<_> = atoms.extract_if(.., |atom| open(*atom) == 0).collect();
        if !tests.is_empty() {
            return tests;
        }
        let breadth = |&slot: &usize| {
            let (open, arity) = (open(atoms[slot]), body.atoms[atoms[slot]].args.len());
            (open == arity, open)
        };
        (0..atoms.len()).min_by_key(breadth).map(|slot| atoms.remove(slot)).into_iter().collect()
    }

    /// Calls `found` with each binding. An arrival must already be in its relation.
    pub fn run(
        &self,
        arrival: &[ObjectId],
        relations: &Relations,
        tables: &mut Tables,
        scope: &mut Scope,
        found: &mut dyn FnMut(&mut Tables, &mut Scope),
    ) {
        Run { arrival, relations, found }.descend(&self.steps, tables, scope);
    }
}

struct Run<'r> {
    arrival: &'r [ObjectId],
    relations: &'r Relations,
    found: &'r mut dyn FnMut(&mut Tables, &mut Scope),
}

impl Run<'_> {
    fn descend(&mut self, steps: &[JoinStep], tables: &mut Tables, scope: &mut Scope) {
        let Some((step, rest)) = steps.split_first() else { return (self.found)(tables, scope) };
        match step {
            JoinStep::Arrival(pattern) => {
                if pattern.matches(self.arrival, tables, scope) {
                    self.descend(rest, tables, scope);
                }
            }
            JoinStep::Lookup { pattern, index, earlier } => {
                let relations = self.relations;
                let index = &relations.indexes[*index];
                let key = index.key(|position| scope.object(&pattern.atom.args[position]));
                for &row in index.rows.get(&key).into_iter().flatten() {
                    let row = &relations.rows[pattern.atom.fluent.index()][row as usize][..];
                    if !tables.budget.step() {
                        return;
                    }
                    if !(*earlier && row == self.arrival) && pattern.matches(row, tables, scope) {
                        self.descend(rest, tables, scope);
                    }
                }
            }
            JoinStep::Enumerate(var) => {
                tables.for_each_binding(&[*var], scope, &mut |tables, scope| {
                    self.descend(rest, tables, scope);
                    true
                });
            }
            JoinStep::Filter(formula) => {
                if tables.fact(formula, true, scope) != Fact::FALSE {
                    self.descend(rest, tables, scope);
                }
            }
        }
    }
}
