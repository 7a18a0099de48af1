//! The current value of every fact and number.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use talplan_pddl::{Change, FunctionId, ObjectId, PredicateId, Table, Task, TimedChange};

use super::schedule::HappeningId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Subject {
    Predicate(PredicateId),
    Function(FunctionId),
}

/// A predicate or a function, with objects for its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ground {
    pub subject: Subject,
    pub args: SmallVec<[ObjectId; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Truth(bool),
    Number(f64),
    Undefined,
}

/// A set of predicates and functions.
#[derive(Clone, Default)]
pub(super) struct Subjects(Vec<bool>);

pub(super) struct State {
    /// With the happening that last changed each.
    values: FxHashMap<Ground, (Value, Option<HappeningId>)>,
    /// By function, the values of those that never change and are dense enough.
    grids: Vec<Option<Grid>>,
    /// What some effect or timed literal names.
    pub changing: Subjects,
}

/// A table such as a distance matrix, which is much cheaper to fill than a hash map.
struct Grid {
    /// For each argument, the lowest object and how many there are from it to the highest.
    axes: Vec<(usize, usize)>,
    /// NaN where undefined.
    values: Vec<f64>,
}

impl Subject {
    pub(super) fn changed_by(change: &Change) -> Subject {
        match change {
            Change::Add(atom) | Change::Delete(atom) => Subject::Predicate(atom.predicate),
            Change::Update(_, fluent, _) => Subject::Function(fluent.function),
        }
    }

    pub(super) fn timed(change: TimedChange) -> Subject {
        match change {
            TimedChange::Literal(predicate, _) => Subject::Predicate(predicate),
            TimedChange::Value(function, _) => Subject::Function(function),
        }
    }

    fn slot(self) -> usize {
        match self {
            Subject::Predicate(id) => 2 * id.index(),
            Subject::Function(id) => 2 * id.index() + 1,
        }
    }

    fn unset(self) -> Value {
        match self {
            Subject::Predicate(_) => Value::Truth(false),
            Subject::Function(_) => Value::Undefined,
        }
    }
}

impl Subjects {
    pub fn insert(&mut self, subject: Subject) {
        self.0.resize(self.0.len().max(subject.slot() + 1), false);
        self.0[subject.slot()] = true;
    }

    pub fn contains(&self, subject: Subject) -> bool {
        self.0.get(subject.slot()) == Some(&true)
    }
}

/// The initial facts, and the initial values of the functions that `wanted` picks.
pub(super) fn initial_values(
    task: &Task,
    wanted: impl Fn(usize) -> bool,
) -> impl Iterator<Item = (Ground, Value)> {
    let ground = |subject, args| Ground { subject, args: SmallVec::from_slice(args) };
    let facts = task.problem.facts.iter().enumerate().flat_map(move |(index, table)| {
        let subject = Subject::Predicate(PredicateId::new(index));
        table.iter().map(move |(args, ())| (ground(subject, args), Value::Truth(true)))
    });
    let tables = task.problem.values.iter().enumerate().filter(move |&(index, _)| wanted(index));
    facts.chain(tables.flat_map(move |(index, table)| {
        let subject = Subject::Function(FunctionId::new(index));
        table.iter().map(move |(args, value)| (ground(subject, args), Value::Number(value)))
    }))
}

impl State {
    pub fn new(task: &Task) -> State {
        let mut changing = Subjects::default();
        let effects = task.domain.actions.iter().flat_map(|action| &action.effects);
        effects.for_each(|effect| changing.insert(Subject::changed_by(&effect.change)));
        task.problem.timed.iter().for_each(|timed| changing.insert(Subject::timed(timed.change)));

        let grid = |(index, table)| {
            let is_static = !changing.contains(Subject::Function(FunctionId::new(index)));
            is_static.then(|| Grid::new(table)).flatten()
        };
        let grids: Vec<_> = task.problem.values.iter().enumerate().map(grid).collect();
        let mut values = FxHashMap::default();
        values.reserve(task.problem.facts.iter().map(Table::len).sum());
        let initial = initial_values(task, |function| grids[function].is_none());
        values.extend(initial.map(|(ground, value)| (ground, (value, None))));
        State { values, grids, changing }
    }

    pub fn get(&self, ground: &Ground) -> Value {
        if let Subject::Function(function) = ground.subject
            && let Some(grid) = &self.grids[function.index()]
        {
            return grid.get(&ground.args);
        }
        self.values.get(ground).map_or(ground.subject.unset(), |&(value, _)| value)
    }

    /// Returns whether the value is a new one.
    pub fn set(&mut self, ground: &Ground, value: Value, by: HappeningId) -> bool {
        let slot = self.values.entry(ground.clone()).or_insert((ground.subject.unset(), None));
        let is_new = slot.0 != value;
        if is_new {
            *slot = (value, Some(by));
        }
        is_new
    }

    pub fn last_change(&self, ground: &Ground) -> Option<HappeningId> {
        self.values.get(ground)?.1
    }
}

impl Grid {
    /// How many cells a grid may have for each value.
    const SPARSEST: usize = 8;

    fn new(table: &Table<f64>) -> Option<Grid> {
        let (first, _) = table.iter().next()?;
        let mut bounds: Vec<_> = first.iter().map(|&object| (object, object)).collect();
        for (args, _) in table.iter() {
            for ((low, high), &object) in bounds.iter_mut().zip(args) {
                (*low, *high) = (object.min(*low), object.max(*high));
            }
        }
        let axis =
            |(low, high): (ObjectId, ObjectId)| (low.index(), high.index() - low.index() + 1);
        let axes: Vec<_> = bounds.into_iter().map(axis).collect();
        let size = axes.iter().try_fold(1usize, |size, &(_, length)| size.checked_mul(length));
        let size = size.filter(|&size| size <= table.len() * Self::SPARSEST)?;
        let mut grid = Grid { axes, values: vec![f64::NAN; size] };
        for (args, value) in table.iter() {
            let cell = grid.cell(args)?;
            grid.values[cell] = value;
        }
        Some(grid)
    }

    fn cell(&self, args: &[ObjectId]) -> Option<usize> {
        self.axes.iter().zip(args).try_fold(0, |cell, (&(low, length), object)| {
            let offset = object.index().checked_sub(low).filter(|&offset| offset < length)?;
            Some(cell * length + offset)
        })
    }

    fn get(&self, args: &[ObjectId]) -> Value {
        let value = self.cell(args).map(|cell| self.values[cell]).filter(|value| !value.is_nan());
        value.map_or(Value::Undefined, Value::Number)
    }
}
