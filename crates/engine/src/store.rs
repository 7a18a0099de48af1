//! The ground fluents that can change, in three layers, with indexes for joins.
//!
//! A cell is created when it is first read or written, and stays. A bucket of an index lists the
//! cells that are true in at least one layer.

use smallvec::SmallVec;
use talplan_tal::{ObjectId, Tick};

use crate::code::{LAYERS, Layer};
use crate::program::{Program, encode};
use crate::timeline::Claim;
use crate::tuples::{TupleMap, project};
use crate::watch::{Watch, Watches};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CellId(u32);

pub struct Cell {
    pub values: [f64; 3],
    /// The first of three, one for each layer.
    pub watch: Watch,
    pub table: u32,
    pub row: u32,
    /// What running actions will do to this cell, or need of it.
    pub claims: Vec<Claim>,
    /// The latest entry of `Store::history` for this cell.
    latest: Option<u32>,
}

pub struct Relation {
    pub keys: TupleMap,
    pub cells: Vec<CellId>,
    pub indexes: Vec<Index>,
    /// Holds the claims that read every instance.
    pub whole: CellId,
}

pub struct Index {
    pub positions: Vec<usize>,
    keys: TupleMap,
    pub buckets: Vec<Bucket>,
    /// By row: its bucket, and its place there while it is listed.
    places: Vec<(u32, u32)>,
}

pub struct Bucket {
    pub cells: SmallVec<[CellId; 4]>,
    /// The first of three; each fires when a cell here becomes true in its layer.
    pub watch: Watch,
}

/// Before `tick`, `cell` had the value `before`.
pub struct Past {
    pub tick: Tick,
    pub cell: CellId,
    before: f64,
    earlier: Option<u32>,
}

pub struct Store {
    cells: Vec<Cell>,
    pub relations: Vec<Relation>,
    pub watches: Watches,
    /// The changes up to the current tick in order of time, if the program needs them.
    pub history: Vec<Past>,
}

impl Store {
    pub fn new(program: &Program) -> Store {
        let mut store = Store {
            cells: Vec::new(),
            relations: Vec::new(),
            watches: Watches::new(),
            history: Vec::new(),
        };
        for (table, spec) in program.live.iter().enumerate() {
            let fluent = &program.narrative[spec.fluent];
            let index = |positions: &Vec<usize>| Index {
                keys: TupleMap::new(
                    program.ranks_of(positions.iter().map(|&p| fluent.params[p])),
                    0,
                ),
                positions: positions.clone(),
                buckets: Vec::new(),
                places: Vec::new(),
            };
            let whole = store.add_cell(table, u32::MAX, spec.default);
            store.relations.push(Relation {
                keys: TupleMap::new(program.ranks_of(fluent.params.clone()), fluent.initial.len()),
                cells: Vec::new(),
                indexes: spec.indexes.iter().map(index).collect(),
                whole,
            });
            for (args, value) in fluent.initial.iter().filter(|_| spec.tally.is_none()) {
                if let Some(cell) = store.cell(table, args) {
                    LAYERS.into_iter().for_each(|layer| store.set(cell, layer, encode(value)));
                }
            }
        }
        store
    }

    /// `None` if an argument is outside its sort.
    #[inline]
    pub fn cell(&mut self, table: usize, args: &[ObjectId]) -> Option<CellId> {
        let relation = &mut self.relations[table];
        let row = relation.keys.intern(args)?;
        Some(relation.cells.get(row).copied().unwrap_or_else(|| self.add_row(table, row)))
    }

    fn add_row(&mut self, table: usize, row: usize) -> CellId {
        let default = self[self.relations[table].whole].values[0];
        let cell = self.add_cell(table, row as u32, default);
        let relation = &mut self.relations[table];
        relation.cells.push(cell);
        for index in &mut relation.indexes {
            let key = project(relation.keys.tuple(row), &index.positions);
            let bucket = index.bucket(&key, &mut self.watches);
            index.places.push((bucket.expect("a row's key is of the index's sorts") as u32, 0));
        }
        cell
    }

    fn add_cell(&mut self, table: usize, row: u32, value: f64) -> CellId {
        let watch = self.watches.add_layers();
        let (table, claims) = (table as u32, Vec::new());
        self.cells.push(Cell { values: [value; 3], watch, table, row, claims, latest: None });
        CellId(self.cells.len() as u32 - 1)
    }

    #[inline]
    pub fn bucket(&mut self, table: usize, index: usize, key: &[ObjectId]) -> Option<usize> {
        self.relations[table].indexes[index].bucket(key, &mut self.watches)
    }

    /// Empty for the cell that stands for a whole relation.
    pub fn args(&self, cell: CellId) -> &[ObjectId] {
        match self[cell].row {
            u32::MAX => &[],
            row => self.relations[self[cell].table as usize].keys.tuple(row as usize),
        }
    }

    #[inline]
    pub fn value(&self, cell: CellId, layer: Layer) -> f64 {
        self[cell].values[layer as usize]
    }

    /// Changes a value, keeps the indexes true, and wakes its readers.
    pub fn set(&mut self, id: CellId, layer: Layer, value: f64) {
        let cell = &mut self.cells[id.0 as usize];
        let was_listed = cell.values.contains(&1.0);
        cell.values[layer as usize] = value;
        let is_listed = cell.values.contains(&1.0);
        self.watches.fire(cell.watch.offset(layer as usize));
        let (table, row) = (cell.table as usize, cell.row as usize);
        for index in &mut self.relations[table].indexes {
            let (bucket, place) = index.places[row];
            let bucket = &mut index.buckets[bucket as usize];
            if is_listed && !was_listed {
                index.places[row].1 = bucket.cells.len() as u32;
                bucket.cells.push(id);
            } else if was_listed && !is_listed {
                bucket.cells.swap_remove(place as usize);
                if let Some(moved) = bucket.cells.get(place as usize) {
                    index.places[self.cells[moved.0 as usize].row as usize].1 = place;
                }
            }
            if value == 1.0 {
                self.watches.fire(bucket.watch.offset(layer as usize));
            }
        }
    }

    /// Records that the cell's current value lasted until just before `tick`.
    pub fn remember(&mut self, cell: CellId, tick: Tick) {
        let entry = self.history.len() as u32;
        let earlier = self[cell].latest.replace(entry);
        self.history.push(Past { tick, cell, before: self.value(cell, Layer::Now), earlier });
    }

    pub fn forget_after(&mut self, tick: Tick) {
        while let Some(past) = self.history.pop_if(|past| past.tick > tick) {
            self[past.cell].latest = past.earlier;
        }
    }

    /// The value at a tick that is no later than the current one.
    pub fn value_at(&self, cell: CellId, tick: Tick) -> f64 {
        let mut value = self.value(cell, Layer::Now);
        let mut entry = self[cell].latest;
        while let Some(past) = entry.map(|e| &self.history[e as usize]).filter(|p| p.tick > tick) {
            (value, entry) = (past.before, past.earlier);
        }
        value
    }
}

impl Index {
    #[inline]
    fn bucket(&mut self, key: &[ObjectId], watches: &mut Watches) -> Option<usize> {
        let bucket = self.keys.intern(key)?;
        if bucket == self.buckets.len() {
            self.buckets.push(Bucket { cells: SmallVec::new(), watch: watches.add_layers() });
        }
        Some(bucket)
    }
}

impl std::ops::Index<CellId> for Store {
    type Output = Cell;

    #[inline]
    fn index(&self, id: CellId) -> &Cell {
        &self.cells[id.0 as usize]
    }
}

impl std::ops::IndexMut<CellId> for Store {
    #[inline]
    fn index_mut(&mut self, id: CellId) -> &mut Cell {
        &mut self.cells[id.0 as usize]
    }
}

/// Whether two values are the same, NaN included.
#[inline]
pub fn same(left: f64, right: f64) -> bool {
    left == right || (left.is_nan() && right.is_nan())
}
