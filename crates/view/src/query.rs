//! When a formula holds during a replay, and of which objects.
//!
//! The plain evaluator decides truth. This module only spares it work: it is asked about those
//! objects that the formula's atoms ever hold of, and at those frames where something that the
//! formula reads has changed.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use talplan_source::Diagnostic;
use talplan_tal::{
    Atom, FluentId, Formula, Narrative, Node, ObjectId, SortId, Strength, Term, Tick, VarId,
    VarSort, Variable, View, ViewRole,
};
use talplan_validate::Evaluation;

use crate::history::{Frame, History, merged};
use crate::relation::Relation;
use crate::scene::{FOREVER, Interval};

/// A `#view` that ranges over more combinations of objects than this is refused.
const MOST_BINDINGS: usize = 2_000_000;

/// By variable, its object if it has one.
type Binding = Vec<Option<ObjectId>>;

pub(crate) struct Queries<'a> {
    history: &'a History<'a>,
    evaluation: Evaluation<'a>,
    /// The frames at which some instance of each fluent changes.
    frames: FxHashMap<FluentId, BTreeSet<Frame>>,
}

/// A narrative in which the replay's changes happen by themselves, one frame a tick.
pub(crate) fn recorded(history: &History) -> Narrative {
    let mut narrative =
        Narrative { timed: history.replay.changes.clone(), ..history.narrative.clone() };
    // What a resource has available was recorded as a plain value.
    narrative.fluents.iter_mut().for_each(|fluent| fluent.resource = false);
    narrative
}

impl<'a> Queries<'a> {
    /// `recorded` comes from [`recorded`].
    pub fn new(history: &'a History<'a>, recorded: &'a Narrative) -> Queries<'a> {
        let mut frames: FxHashMap<_, BTreeSet<_>> = FxHashMap::default();
        for change in &recorded.timed {
            frames.entry(change.fluent).or_default().insert(change.tick as Frame);
        }
        Queries { history, evaluation: Evaluation::new(recorded, &[], Strength::Control), frames }
    }

    pub fn relation(&mut self, view: &View) -> Result<Relation, Diagnostic> {
        let too_many = || {
            Diagnostic::error("this `#view` ranges over too many combinations of objects")
                .at(view.span)
                .note("join its variables by predicates that are not negated")
        };
        let mut bindings =
            self.narrow(&view.formula, vec![vec![None; view.vars.len()]]).ok_or_else(too_many)?;
        let mut free = view.formula.node().free_variables();
        free.extend(&view.subjects);
        for &var in &free {
            if let VarSort::Object(sort) = view.vars[var.index()].sort {
                bindings = self.complete(bindings, var, sort).ok_or_else(too_many)?;
            }
        }
        let bound = |binding: &Binding| -> Vec<(VarId, ObjectId)> {
            free.iter().filter_map(|&var| Some((var, binding[var.index()]?))).collect()
        };
        let mut rows = Vec::new();
        for binding in bindings.iter().map(bound).collect::<BTreeSet<_>>() {
            let subjects: Vec<_> =
                view.subjects.iter().filter_map(|&it| lookup(&binding, it)).collect();
            let intervals = self.intervals(&view.formula, &view.vars, &binding);
            rows.extend(intervals.into_iter().map(|during| (subjects.clone(), during)));
        }
        Ok(Relation::new(name(self.history.narrative, view), view.role, rows))
    }

    /// When a formula holds, with `binding` for its free variables.
    pub fn intervals(
        &mut self,
        formula: &Formula,
        vars: &[Variable],
        binding: &[(VarId, ObjectId)],
    ) -> Vec<Interval> {
        let frames = self.frames_of_change(formula, binding);
        let ends = frames.iter().skip(1).map(|&frame| self.history.time(frame)).chain([FOREVER]);
        let pieces = (frames.iter().zip(ends))
            .filter(|&(&frame, _)| self.evaluation.holds(formula, vars, binding, frame as Tick))
            .map(|(&frame, end)| (self.history.time(frame), end));
        merged(pieces.collect())
    }

    /// Frame 0, and those at which the formula's truth may change.
    fn frames_of_change(
        &self,
        formula: &Formula,
        binding: &[(VarId, ObjectId)],
    ) -> BTreeSet<Frame> {
        let mut frames = BTreeSet::from([0]);
        let mut wholly_read = BTreeSet::new();
        formula.node().descend(&mut |node| {
            match node {
                Node::Atom(atom) => match ground(atom, binding) {
                    Some(args) => {
                        let track = self.history.tracks(atom.fluent).get(&args[..]);
                        frames.extend(track.into_iter().flatten().map(|&(frame, _)| frame));
                    }
                    None => _ = wholly_read.insert(atom.fluent),
                },
                _ if is_call(node) => {
                    wholly_read.extend(self.history.narrative.dependencies(node).fluents)
                }
                _ => {}
            }
            !node.is_goal()
        });
        frames.extend(wholly_read.iter().filter_map(|fluent| self.frames.get(fluent)).flatten());
        frames
    }

    /// Extends bindings so that no way of making the formula true is lost. `None` if there are too many.
    fn narrow(&self, formula: &Formula, bindings: Vec<Binding>) -> Option<Vec<Binding>> {
        match formula {
            Formula::Atom(atom) => {
                let facts = self.history.tracks(atom.fluent);
                let matches =
                    |binding| facts.keys().filter_map(move |args| unify(atom, args, binding));
                at_most(bindings.iter().flat_map(matches))
            }
            Formula::And(parts) => {
                parts.iter().try_fold(bindings, |all, part| self.narrow(part, all))
            }
            Formula::Or(parts) => {
                let each = parts.iter().map(|part| self.narrow(part, bindings.clone()));
                at_most(each.collect::<Option<Vec<_>>>()?.into_iter().flatten())
            }
            Formula::Exists(_, body) => self.narrow(body, bindings),
            _ => Some(bindings),
        }
    }

    /// The bindings in which `var` is a member of its sort.
    fn complete(&self, bindings: Vec<Binding>, var: VarId, sort: SortId) -> Option<Vec<Binding>> {
        let sort = &self.history.narrative[sort];
        at_most(bindings.iter().flat_map(|binding| {
            let objects = match &binding[var.index()] {
                Some(object) if sort.contains(*object) => std::slice::from_ref(object),
                Some(_) => &[],
                None => &sort.members[..],
            };
            objects.iter().map(move |&object| {
                let mut binding = binding.clone();
                binding[var.index()] = Some(object);
                binding
            })
        }))
    }
}

fn at_most(bindings: impl Iterator<Item = Binding>) -> Option<Vec<Binding>> {
    Some(bindings.take(MOST_BINDINGS + 1).collect::<Vec<_>>())
        .filter(|it| it.len() <= MOST_BINDINGS)
}

fn is_call(node: Node) -> bool {
    use talplan_tal::Expr::{Call, Distance, Nearest};
    matches!(
        node,
        Node::Formula(Formula::Call(..)) | Node::Expr(Call(..) | Distance(..) | Nearest { .. })
    )
}

fn lookup(binding: &[(VarId, ObjectId)], var: VarId) -> Option<ObjectId> {
    binding.iter().find(|(bound, _)| *bound == var).map(|&(_, object)| object)
}

pub(crate) fn ground(atom: &Atom, binding: &[(VarId, ObjectId)]) -> Option<Vec<ObjectId>> {
    let object = |term: &Term| match *term {
        Term::Object(object) => Some(object),
        Term::Var(var) => lookup(binding, var),
        Term::Value(_) => None,
    };
    atom.args.iter().map(object).collect()
}

fn unify(atom: &Atom, args: &[ObjectId], binding: &Binding) -> Option<Binding> {
    let pairs = || atom.args.iter().zip(args);
    let agrees = |(term, arg): (&Term, &ObjectId)| match term {
        Term::Object(object) => object == arg,
        Term::Var(var) => binding[var.index()].is_none_or(|object| object == *arg),
        Term::Value(_) => true,
    };
    let mut extended = pairs().all(agrees).then(|| binding.clone())?;
    for (term, &arg) in pairs() {
        if let Term::Var(var) = term {
            extended[var.index()] = Some(arg);
        }
    }
    Some(extended)
}

/// A statement goes by the name of the first fluent or `#define` in it, or else by its subject's.
fn name<'a>(narrative: &'a Narrative, view: &'a View) -> &'a str {
    let mut name = None;
    view.formula.node().walk(|node| match node {
        Node::Atom(atom) => _ = name.get_or_insert(&narrative[atom.fluent].name),
        Node::Formula(Formula::Call(define, _)) => _ = name.get_or_insert(&narrative[*define].name),
        _ => {}
    });
    let subject = view.subjects.first().map(|var| &view.vars[var.index()].name);
    name.or(subject).map_or("", |name| name.as_str())
}

/// Whether a role says how the world looks, rather than what to leave out or chart.
pub(crate) fn is_pictorial(role: ViewRole) -> bool {
    !matches!(role, ViewRole::Agent | ViewRole::Hide)
}
