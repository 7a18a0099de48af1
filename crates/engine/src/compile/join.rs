//! Plans joins: turns a conjunction into nested loops, most selective first.
//!
//! Each conjunct is tested as soon as its slots are bound. The next slots come from whichever
//! conjunct is expected to give the fewest rows: a fact (by an index), an equality, or a
//! disjunction, an `exists` or a `#define` whose own parts do.

use super::Compiler;
use super::slots::{Overlap, Piece};
use super::unit::{Anchor, Unit, When};
use crate::code::*;

/// Opening up a compound conjunct loses its cache, and may give a solution twice, so it is tried
/// only where a plain loop is at least this long, and taken only if it is this many times shorter.
const WORTH_OPENING: f64 = 6.0;
const OPENING_GAIN: f64 = 3.0;
const MAX_OPENINGS: usize = 3;

#[derive(Clone)]
struct Part {
    cond: Cond,
    slots: Vec<Slot>,
}

/// A way to bind more slots.
enum Way {
    Each(Slot),
    Bind(usize, Slot, Obj),
    Scan(usize),
    /// The conjunct as a disjunction of queries.
    Open(usize, Vec<Query>),
}

impl<'n> Compiler<'n> {
    pub(super) fn plan_cond(&mut self, unit: &mut Unit<'n>, cond: &mut Cond) {
        self.plan_piece(unit, Piece::Cond(cond));
    }

    pub(super) fn plan_num(&mut self, unit: &mut Unit<'n>, num: &mut Num) {
        self.plan_piece(unit, Piece::Num(num));
    }

    pub(super) fn plan_objs(&mut self, unit: &mut Unit<'n>, objs: &mut [Obj]) {
        objs.iter_mut().for_each(|obj| self.plan_piece(unit, Piece::Obj(obj)));
    }

    pub(super) fn plan_piece(&mut self, unit: &mut Unit<'n>, piece: Piece) {
        match piece {
            Piece::Query(query) => self.plan_query(unit, query),
            other => other.for_each_child(&mut |child| self.plan_piece(unit, child)),
        }
    }

    /// Every slot that the query does not bind is taken to be bound already.
    pub(super) fn plan_query(&mut self, unit: &mut Unit<'n>, query: &mut Query) {
        let parts = std::mem::take(&mut query.parts);
        query.steps = self.steps(unit, query.slots.clone(), parts, MAX_OPENINGS);
    }

    pub(super) fn plan_query_without_repeats(&mut self, unit: &mut Unit<'n>, query: &mut Query) {
        let parts = std::mem::take(&mut query.parts);
        query.steps = self.steps(unit, query.slots.clone(), parts, 0);
    }

    fn steps(
        &mut self,
        unit: &mut Unit<'n>,
        mut free: Vec<Slot>,
        conds: Vec<Cond>,
        openings: usize,
    ) -> Vec<JoinStep> {
        let mut parts: Vec<Part> = conds.into_iter().map(Part::new).collect();
        let mut steps = Vec::new();
        loop {
            let mut ready: Vec<_> = parts.extract_if(.., |part| !part.needs(&free)).collect();
            let mut costs: Vec<_> =
                ready.iter_mut().map(|p| Piece::Cond(&mut p.cond).cost()).zip(0..).collect();
            costs.sort_unstable();
            for (_, at) in costs {
                let mut cond = std::mem::replace(&mut ready[at].cond, Cond::Const(true));
                self.plan_cond(unit, &mut cond);
                steps.push(JoinStep::Test(cond));
            }
            let Some((_, way)) = self.best_way(unit, &free, &parts, openings) else { return steps };
            let before = free.clone();
            free.retain(|slot| !way.binds(*slot, &parts));
            match way {
                Way::Each(slot) => steps.push(JoinStep::Each(slot, unit.sorts[slot])),
                Way::Bind(part, slot, mut obj) => {
                    parts.remove(part);
                    self.plan_piece(unit, Piece::Obj(&mut obj));
                    steps.push(JoinStep::Bind(slot, unit.sorts[slot], obj));
                }
                Way::Scan(part) => self.scan(unit, parts.remove(part).cond, &before, &mut steps),
                Way::Open(part, branches) => {
                    parts.remove(part);
                    let bound: Vec<_> = before.into_iter().filter(|s| !free.contains(s)).collect();
                    let plan = |branch: Query| {
                        let slots = [&bound[..], &branch.slots].concat();
                        self.steps(unit, slots, branch.parts, openings - 1)
                    };
                    steps.push(JoinStep::Branch(branches.into_iter().map(plan).collect()));
                }
            }
        }
    }

    /// With the number of rows that it is expected to give. `None` once all is bound.
    fn best_way(
        &mut self,
        unit: &mut Unit<'n>,
        free: &[Slot],
        parts: &[Part],
        openings: usize,
    ) -> Option<(f64, Way)> {
        let plain =
            parts.iter().enumerate().filter_map(|(at, part)| self.plain_way(unit, free, at, part));
        // A slot that nothing tests is bound last.
        let tested = |slot: &Slot| parts.iter().any(|part| part.slots.contains(slot));
        let any_tested = free.iter().any(tested);
        let loops = free.iter().filter(|slot| tested(slot) || !any_tested);
        let loops = loops.map(|&slot| (self.size(unit.sorts[slot]) + 0.5, Way::Each(slot)));
        let mut best = plain.chain(loops).min_by(|a, b| a.0.total_cmp(&b.0))?;
        if openings == 0 || best.0 < WORTH_OPENING {
            return Some(best);
        }
        let mut limit = best.0 / OPENING_GAIN;
        for (at, part) in parts.iter().enumerate().filter(|(_, part)| part.needs(free)) {
            let Some(branches) = self.opened(unit, &part.cond) else { continue };
            let wanted: Vec<_> = free.iter().copied().filter(|s| part.slots.contains(s)).collect();
            let mut rows = 0.0;
            for branch in &branches {
                if rows < limit {
                    rows += self.expected_rows(unit, &wanted, branch, openings - 1);
                }
            }
            if rows < limit {
                (limit, best) = (rows, (rows, Way::Open(at, branches)));
            }
        }
        Some(best)
    }

    fn plain_way(&self, unit: &Unit, free: &[Slot], at: usize, part: &Part) -> Option<(f64, Way)> {
        let is_free = |obj: &Obj| matches!(obj, Obj::Slot(slot) if free.contains(slot));
        let is_bound = |obj: &Obj| match obj {
            Obj::Value(_) => !Part::new(Cond::Same(obj.clone(), obj.clone())).needs(free),
            plain => !is_free(plain),
        };
        match &part.cond {
            Cond::Same(a, b) => [(a, b), (b, a)].into_iter().find_map(|pair| match pair {
                (target @ Obj::Slot(slot), value) if is_free(target) && is_bound(value) => {
                    Some((0.0, Way::Bind(at, *slot, value.clone())))
                }
                _ => None,
            }),
            Cond::Fact(fact) if fact.args.iter().all(|arg| is_free(arg) || is_bound(arg)) => {
                let mut fewest_members = 1.0;
                for (position, arg) in fact.args.iter().enumerate() {
                    if let Obj::Slot(slot) = arg
                        && is_free(arg)
                        && !fact.args[..position].contains(arg)
                    {
                        fewest_members *= self.size(unit.sorts[*slot]);
                    }
                }
                let keyed = fact.args.iter().zip(self.params(fact.table)).filter(|a| !is_free(a.0));
                let keys: f64 = keyed.map(|(_, &sort)| self.size(sort).max(1.0)).product();
                let rows = (self.rows(fact.table) / keys).min(fewest_members).max(0.1);
                fact.args.iter().any(is_free).then_some((rows, Way::Scan(at)))
            }
            _ => None,
        }
    }

    fn size(&self, sort: talplan_tal::SortId) -> f64 {
        self.narrative[sort].members.len() as f64
    }

    /// A changing relation that starts out small is expected to grow to a row for each object.
    fn rows(&self, table: Table) -> f64 {
        match table {
            Table::Fixed(table) => self.program.fixed[table].keys.len() as f64,
            Table::Live(live, _) => {
                let initial = self.narrative[self.program.live[live].fluent].initial.len() as f64;
                let largest =
                    self.params(table).iter().map(|&sort| self.size(sort)).fold(1.0, f64::max);
                initial.max(largest / 2.0)
            }
        }
    }

    fn expected_rows(
        &mut self,
        unit: &mut Unit<'n>,
        wanted: &[Slot],
        branch: &Query,
        openings: usize,
    ) -> f64 {
        let mut free = [wanted, &branch.slots].concat();
        let mut parts: Vec<Part> = branch.parts.iter().cloned().map(Part::new).collect();
        let mut rows = 1.0;
        while let Some((more, way)) = self.best_way(unit, &free, &parts, openings) {
            rows *= more.max(1.0);
            free.retain(|slot| !way.binds(*slot, &parts));
            parts.retain(|part| part.needs(&free));
        }
        rows
    }

    fn opened(&mut self, unit: &mut Unit<'n>, cond: &Cond) -> Option<Vec<Query>> {
        let cond = match cond {
            Cond::Or(_) | Cond::Exists(_) => cond.clone(),
            Cond::Call(Call { define, view, args }) => {
                let facts = &self.defines[define.index()];
                if facts.recursive
                    || facts.spans_time
                    || args.iter().any(|a| matches!(a, Obj::Value(_)))
                {
                    return None;
                }
                let when = match view {
                    View::Here => When::Here,
                    View::Layer(Layer::Committed) => When::Committed,
                    View::Layer(layer) => When::At(Anchor::Now, *layer as i64),
                };
                let (here, supposed) = (unit.here.take(), std::mem::take(&mut unit.supposed));
                let body =
                    unit.at(when, |unit| self.inlined_cond(unit, *define, args.clone(), true));
                (unit.here, unit.supposed) = (here, supposed);
                body
            }
            _ => return None,
        };
        let branch = |branch| match branch {
            Cond::Exists(query) => *query,
            other => Query::new(Vec::new(), other),
        };
        Some(cond.disjuncts().into_iter().map(branch).collect())
    }

    fn scan(&mut self, unit: &mut Unit<'n>, fact: Cond, free: &[Slot], steps: &mut Vec<JoinStep>) {
        let Cond::Fact(Lookup { table, args }) = fact else { return };
        let (mut positions, mut key, mut outputs) = (Vec::new(), Vec::new(), Vec::<Output>::new());
        let mut repeated = Vec::new();
        for (position, arg) in args.into_iter().enumerate() {
            match arg {
                Obj::Slot(mut slot) if free.contains(&slot) => {
                    let sort = unit.sorts[slot];
                    if outputs.iter().any(|output| output.slot == slot) {
                        repeated.push(Cond::Same(Obj::Slot(slot), Obj::Slot(unit.sorts.len())));
                        slot = unit.sorts.len();
                        unit.sorts.push(sort);
                    }
                    let wider = self.overlap(self.params(table)[position], sort) != Overlap::Within;
                    outputs.push(Output { position, slot, narrow_to: wider.then_some(sort) });
                }
                bound => {
                    positions.push(position);
                    key.push(bound);
                }
            }
        }
        self.plan_objs(unit, &mut key);
        steps.push(JoinStep::Scan(Scan {
            table,
            index: self.index(table, positions),
            key,
            outputs,
        }));
        steps.extend(repeated.into_iter().map(JoinStep::Test));
    }
}

impl Part {
    fn new(mut cond: Cond) -> Part {
        let mut slots = Vec::new();
        Piece::Cond(&mut cond).collect_slots(&mut slots);
        Part { cond, slots }
    }

    fn needs(&self, free: &[Slot]) -> bool {
        self.slots.iter().any(|slot| free.contains(slot))
    }
}

impl Way {
    fn binds(&self, slot: Slot, parts: &[Part]) -> bool {
        match self {
            Way::Each(bound) | Way::Bind(_, bound, _) => *bound == slot,
            Way::Scan(part) | Way::Open(part, _) => parts[*part].slots.contains(&slot),
        }
    }
}
