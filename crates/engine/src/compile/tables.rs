//! Decides where each fluent's values are kept, and builds the fixed tables and their indexes.

use talplan_tal::*;

use super::Compiler;
use crate::code::Table;
use crate::program::{FixedIndex, FixedTable, LiveTable, encode};
use crate::tuples::{TupleMap, project};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Contents {
    Initial,
    Goal,
    Minimum,
    Maximum,
}

impl Compiler<'_> {
    pub(super) fn create_live_tables(&mut self) {
        let narrative = self.narrative;
        let changing = narrative.changing_fluents();
        let (read, aspects) = everything_read(narrative);
        let effects = || narrative.operators.iter().flat_map(|operator| &operator.effects);
        for (id, fluent) in (0..).map(FluentId).zip(&narrative.fluents) {
            let live = &mut self.program.live;
            self.program.table_of.push(changing[id.index()].then_some(live.len()));
            if !changing[id.index()] {
                continue;
            }
            let changes = || effects().filter(|e| e.target.fluent == id).map(|e| &e.change);
            let table = |tally: Option<Aspect>, default| LiveTable {
                fluent: id,
                tally,
                default,
                strict: narrative.semantics == Semantics::Pddl && !fluent.helper && tally.is_none(),
                account: false,
                read_whole: false,
                indexes: Vec::new(),
            };
            let account = !read.fluents.contains(&id)
                && !has_bounds(fluent)
                && changes()
                    .all(|change| matches!(change, Change::Produce(_) | Change::Consume(_)))
                && narrative.timed.iter().all(|change| change.fluent != id);
            let default = if fluent.range == Range::Boolean { 0.0 } else { f64::NAN };
            live.push(LiveTable { account, ..table(None, default) });
            let flows = aspects.contains(&id);
            for (aspect, needed) in [
                (Aspect::Borrowed, changes().any(|c| matches!(c, Change::Borrow(_)))),
                (Aspect::BorrowedNonex, changes().any(|c| matches!(c, Change::BorrowNonex(_)))),
                (Aspect::Produced, flows),
                (Aspect::Consumed, flows),
            ] {
                live.extend(needed.then(|| table(Some(aspect), 0.0)));
            }
        }
    }

    pub(super) fn tally(&self, fluent: FluentId, aspect: Aspect) -> Option<usize> {
        self.program.live.iter().position(|t| t.fluent == fluent && t.tally == Some(aspect))
    }

    pub(super) fn fixed_table(&mut self, id: FluentId, contents: Contents) -> Table {
        let program = &mut self.program;
        let contents = match contents {
            Contents::Goal if program.entailment.is_static(id) => Contents::Initial,
            other => other,
        };
        Table::Fixed(*self.fixed.entry((id, contents)).or_insert_with(|| {
            let fluent = &self.narrative[id];
            let facts = match contents {
                Contents::Initial => &fluent.initial,
                Contents::Goal => program.entailment.facts(id),
                Contents::Minimum => &fluent.minimum,
                Contents::Maximum => &fluent.maximum,
            };
            let mut keys = TupleMap::new(program.ranks_of(fluent.params.clone()), facts.len());
            let mut values = Vec::with_capacity(facts.len());
            for (args, value) in facts.iter().filter(|fact| fact.1 != Value::Bool(false)) {
                if keys.intern(args) == Some(values.len()) {
                    values.push(encode(value));
                }
            }
            let params = fluent.params.clone();
            program.fixed.push(FixedTable { params, keys, values, indexes: Vec::new() });
            program.fixed.len() - 1
        }))
    }

    pub(super) fn params(&self, table: Table) -> &[SortId] {
        match table {
            Table::Fixed(table) => &self.program.fixed[table].params,
            Table::Live(table, _) => &self.narrative[self.program.live[table].fluent].params,
        }
    }

    /// The number of the table's index on these positions.
    pub(super) fn index(&mut self, table: Table, positions: Vec<usize>) -> usize {
        let sorts = self.program.ranks_of(positions.iter().map(|&at| self.params(table)[at]));
        match table {
            Table::Live(table, _) => {
                let indexes = &mut self.program.live[table].indexes;
                indexes.iter().position(|index| *index == positions).unwrap_or_else(|| {
                    indexes.push(positions);
                    indexes.len() - 1
                })
            }
            Table::Fixed(table) => {
                let table = &mut self.program.fixed[table];
                let known = table.indexes.iter().position(|index| index.positions == positions);
                known.unwrap_or_else(|| {
                    table.indexes.push(fixed_index(table, TupleMap::new(sorts, 0), positions));
                    table.indexes.len() - 1
                })
            }
        }
    }
}

fn fixed_index(table: &FixedTable, mut keys: TupleMap, positions: Vec<usize>) -> FixedIndex {
    let mut buckets: Vec<Vec<u32>> = Vec::new();
    for row in 0..table.keys.len() {
        if let Some(bucket) = keys.intern(&project(table.keys.tuple(row), &positions)) {
            buckets.resize_with(keys.len(), Vec::new);
            buckets[bucket].push(row as u32);
        }
    }
    FixedIndex { positions, keys, buckets }
}

pub fn has_bounds(fluent: &Fluent) -> bool {
    matches!(fluent.range, Range::Bounded(_))
        || !fluent.minimum.is_empty()
        || !fluent.maximum.is_empty()
}

/// What anything but the metric depends on, and the resources whose flows are asked about.
fn everything_read(narrative: &Narrative) -> (Dependencies, Vec<FluentId>) {
    let operators = narrative.operators.iter().flat_map(Operator::inputs);
    let rules = narrative.rules.iter().map(|rule| rule.formula.node());
    let goals = narrative.goal.conjuncts.iter().map(|goal| goal.formula.node());
    let defines = narrative.defines.iter().map(|define| define.body.node());
    let (mut read, mut flows) = (Dependencies::default(), Vec::new());
    for root in operators.chain(rules).chain(goals).chain(defines) {
        read.add(narrative, root);
        root.walk(|node| {
            use Aspect::{Consumed, Init, Produced};
            if let Node::Expr(Expr::Aspect(Init | Consumed | Produced, atom)) = node {
                flows.push(atom.fluent);
            }
        });
    }
    (read, flows)
}
