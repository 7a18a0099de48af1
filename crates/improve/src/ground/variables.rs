//! Numbers the ground fluents that can change, and looks up those that cannot.

use rustc_hash::FxHashMap;
use talplan_engine::{Ranks, Tuple, TupleMap};
use talplan_tal::*;

/// A ground fluent that can change. Its value is a number, 1 or 0 for a truth, or NaN if undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is(self, truth: bool) -> Literal {
        Literal(self.0 << 1 | u32::from(truth))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    #[inline]
    pub fn truth(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn value(self) -> f64 {
        f64::from(self.0 & 1)
    }

    #[inline]
    pub fn negated(self) -> Literal {
        Literal(self.0 ^ 1)
    }

    #[inline]
    pub fn holds(self, values: &[f64]) -> bool {
        values[self.var().index()] == self.value()
    }
}

pub enum Instance {
    Constant(f64),
    Changing(Var),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Static,
    Changing,
    /// Only increased and decreased, and only the metric reads it.
    Account,
    /// Only timed changes set it.
    Timed,
}

/// The instances of one fluent that have been met. The initial ones come first.
struct Table {
    rows: TupleMap,
    initial: Vec<f64>,
    vars: Vec<Var>,
}

pub struct Variables<'n> {
    pub narrative: &'n Narrative,
    /// By variable. For a timed one it is the last value, which is what the goal reads.
    pub initial: Vec<f64>,
    /// For a timed variable, each value and the tick from which it holds.
    pub timelines: FxHashMap<Var, Vec<(Tick, bool)>>,
    origins: Vec<(FluentId, u32)>,
    roles: Vec<Role>,
    ranks: Vec<Ranks>,
    /// By fluent, built at first use.
    tables: Vec<Option<Table>>,
}

impl<'n> Variables<'n> {
    /// `None` if a timed change sets a number, or a fluent that actions set too.
    pub fn new(narrative: &'n Narrative) -> Option<Variables<'n>> {
        let mut variables = Variables {
            narrative,
            initial: Vec::new(),
            timelines: FxHashMap::default(),
            origins: Vec::new(),
            roles: roles(narrative)?,
            ranks: narrative.sorts.iter().map(|sort| Ranks::new(&sort.members)).collect(),
            tables: narrative.fluents.iter().map(|_| None).collect(),
        };
        for change in &narrative.timed {
            let Instance::Changing(var) = variables.instance(change.fluent, &change.args)? else {
                continue;
            };
            let Value::Bool(truth) = change.value else { return None };
            let last = &mut variables.initial[var.index()];
            let timeline = variables.timelines.entry(var).or_insert(vec![(0, *last == 1.0)]);
            timeline.push((change.tick, truth));
            *last = var.is(truth).value();
        }
        Some(variables)
    }

    pub fn all(&self) -> impl Iterator<Item = Var> {
        (0..self.len() as u32).map(Var)
    }

    pub fn len(&self) -> usize {
        self.initial.len()
    }

    /// `None` for a fluent whose values are neither truths nor plain numbers.
    pub fn instance(&mut self, fluent: FluentId, args: &[ObjectId]) -> Option<Instance> {
        let role = self.roles[fluent.index()];
        if role == Role::Static {
            return self.initial_value(fluent, args).map(Instance::Constant);
        }
        let default = self.default(fluent)?;
        let table = self.table(fluent)?;
        let Some(row) = table.rows.intern(args) else { return Some(Instance::Constant(default)) };
        if let Some(&var) = table.vars.get(row) {
            return Some(Instance::Changing(var));
        }
        let next = Var(self.initial.len() as u32);
        self.table(fluent)?.vars.push(next);
        self.initial.push(default);
        self.origins.push((fluent, row as u32));
        Some(Instance::Changing(next))
    }

    pub fn initial_value(&mut self, fluent: FluentId, args: &[ObjectId]) -> Option<f64> {
        let default = self.default(fluent)?;
        let table = self.table(fluent)?;
        Some(table.rows.find(args).and_then(|row| table.initial.get(row)).map_or(default, |v| *v))
    }

    pub fn fluent(&self, var: Var) -> FluentId {
        self.origins[var.index()].0
    }

    pub fn args(&self, var: Var) -> Tuple {
        let (fluent, row) = self.origins[var.index()];
        let table = self.tables[fluent.index()].as_ref();
        table.map(|table| table.rows.tuple(row as usize).into()).unwrap_or_default()
    }

    pub fn is_account(&self, var: Var) -> bool {
        self.roles[self.fluent(var).index()] == Role::Account
    }

    pub fn is_timed(&self, var: Var) -> bool {
        !self.timelines.is_empty() && self.timelines.contains_key(&var)
    }

    fn default(&self, fluent: FluentId) -> Option<f64> {
        match self.narrative[fluent].range {
            Range::Boolean => Some(0.0),
            Range::Real => Some(f64::NAN),
            Range::Bounded(_) | Range::Object(_) => None,
        }
    }

    #[inline]
    fn table(&mut self, fluent: FluentId) -> Option<&mut Table> {
        if self.tables[fluent.index()].is_none() {
            self.tables[fluent.index()] = self.initial_table(fluent);
        }
        self.tables[fluent.index()].as_mut()
    }

    fn initial_table(&mut self, id: FluentId) -> Option<Table> {
        let fluent = &self.narrative[id];
        if !(fluent.minimum.is_empty() && fluent.maximum.is_empty()) {
            return None;
        }
        let sorts = fluent.params.iter().map(|sort| self.ranks[sort.index()].clone()).collect();
        let rows = TupleMap::new(sorts, fluent.initial.len());
        let mut table = Table { rows, initial: Vec::new(), vars: Vec::new() };
        for (args, value) in fluent.initial.iter() {
            let Some(row) = table.rows.intern(args) else { continue };
            let value = match value {
                Value::Bool(truth) => f64::from(u8::from(truth)),
                Value::Number(number) => number,
                Value::Object(_) => return None,
            };
            table.initial.push(value);
            if self.roles[id.index()] != Role::Static {
                table.vars.push(Var(self.initial.len() as u32));
                self.initial.push(value);
                self.origins.push((id, row as u32));
            }
        }
        Some(table)
    }
}

fn roles(narrative: &Narrative) -> Option<Vec<Role>> {
    let mut read = Dependencies::default();
    let goals = narrative.goal.conjuncts.iter().map(|goal| goal.formula.node());
    let inputs = narrative.operators.iter().flat_map(Operator::inputs);
    inputs.chain(goals).for_each(|node| read.add(narrative, node));
    let mut roles = vec![Role::Static; narrative.fluents.len()];
    for effect in narrative.operators.iter().flat_map(|operator| &operator.effects) {
        let (fluent, shifts) = (
            effect.target.fluent,
            matches!(effect.change, Change::Produce(_) | Change::Consume(_)),
        );
        let role = &mut roles[fluent.index()];
        let is_account = shifts && *role != Role::Changing && !read.fluents.contains(&fluent);
        *role = if is_account { Role::Account } else { Role::Changing };
    }
    for change in &narrative.timed {
        let role = &mut roles[change.fluent.index()];
        *role = matches!(role, Role::Static | Role::Timed).then_some(Role::Timed)?;
    }
    Some(roles)
}
