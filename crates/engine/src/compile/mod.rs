//! Compiles a narrative into a [`Program`].
//!
//! Each statement is first translated into code with unplanned queries, then its joins are planned.
//! Tables and indexes are created as the code asks for them.

mod amount;
mod conditions;
mod effects;
mod expr;
mod formula;
mod join;
mod limits;
mod operator;
mod regress;
mod rules;
mod slots;
mod tables;
mod temporal;
mod unit;

use rustc_hash::FxHashMap;
use talplan_tal::*;

use crate::code::{Cond, Num, Query};
use crate::program::*;
use crate::tuples::Ranks;
pub use expr::bounds;
pub use slots::Piece;
use unit::{Anchor, Unit, When};

struct Compiler<'n> {
    narrative: &'n Narrative,
    program: Program<'n>,
    fixed: FxHashMap<(FluentId, tables::Contents), usize>,
    defines: Vec<DefineFacts>,
    /// How the members of one sort lie within another's.
    overlaps: FxHashMap<(SortId, SortId), slots::Overlap>,
}

/// What the compiler needs to know of a `#define` before it has compiled it.
struct DefineFacts {
    depends_on: Dependencies,
    recursive: bool,
    /// It reads a tick other than its own and 0, or the time itself.
    spans_time: bool,
    /// It uses a tick as a number, or names one outright.
    reads_clock: bool,
    /// Evaluating it is cheaper than looking it up.
    trivial: bool,
}

impl<'n> Program<'n> {
    pub fn compile(narrative: &'n Narrative, mode: Mode) -> Program<'n> {
        let program = Program {
            narrative,
            mode,
            entailment: Entailment::new(narrative),
            ranks: narrative.sorts.iter().map(|sort| Ranks::new(&sort.members)).collect(),
            fixed: Vec::new(),
            live: Vec::new(),
            table_of: Vec::new(),
            defines: Vec::new(),
            distances: Vec::new(),
            operators: Vec::new(),
            order: Vec::new(),
            checks: Vec::new(),
            goal: Vec::new(),
            metric: Num::End,
            frame: 0,
            needs_history: false,
            reads_clock: false,
            clauses: Vec::new(),
            unsupported: None,
        };
        let defines = (0..narrative.defines.len()).map(DefineId::new);
        let mut compiler = Compiler {
            narrative,
            program,
            fixed: FxHashMap::default(),
            defines: defines.map(|id| DefineFacts::of(narrative, id)).collect(),
            overlaps: FxHashMap::default(),
        };
        compiler.run();
        compiler.program
    }
}

impl<'n> Compiler<'n> {
    fn run(&mut self) {
        let narrative = self.narrative;
        self.check_limits();
        self.create_live_tables();
        for id in (0..narrative.defines.len()).map(DefineId::new) {
            let code = self.define(id);
            self.program.defines.push(code);
        }
        for distance in &narrative.distances {
            let code = self.distance(distance);
            self.program.distances.push(code);
        }
        let triggers = self.rules();
        self.resource_bounds();
        self.goal();
        for id in (0..narrative.operators.len()).map(OperatorId::new) {
            let code = self.operator(id, &triggers);
            self.program.operators.push(code);
            self.program.order.extend(narrative[id].disabled.is_none().then_some(id));
        }
        self.program.order.sort_by_key(|&id| std::cmp::Reverse(narrative[id].priority));
    }

    fn define(&mut self, id: DefineId) -> DefineCode {
        let define = &self.narrative[id];
        let mut unit = Unit::new(&define.vars, define.arity, When::At(Anchor::Call, 0));
        unit.here = Some((Anchor::Call, 0));
        unit.bind_time(define.time, unit.when.clone());
        let body = match &define.body {
            DefineBody::Formula(formula) => Body::Cond(self.planned_cond(&mut unit, formula)),
            DefineBody::Value(_, expr) => Body::Num(self.planned_num(&mut unit, expr)),
        };
        // The monitor writes out those that span ticks. Other callers note what they need.
        self.program.frame = self.program.frame.max(unit.sorts.len());
        self.program.needs_history |=
            unit.found.other_ticks && !self.defines[id.index()].spans_time;
        self.defines[id.index()].reads_clock = unit.found.clock;
        let facts = &self.defines[id.index()];
        let constant = !facts.spans_time && self.is_constant(&facts.depends_on);
        DefineCode { body, frame: unit.sorts.len(), recursive: facts.recursive, constant }
    }

    fn distance(&mut self, distance: &'n Distance) -> DistanceCode {
        let mut unit = Unit::new(&distance.vars, distance.arity, When::Here);
        let link = self.cond(&mut unit, &distance.link);
        let mut edges = Query::new(vec![distance.arity - 2, distance.arity - 1], link);
        self.plan_query(&mut unit, &mut edges);
        let cost = self.planned_num(&mut unit, &distance.cost);
        DistanceCode {
            edges,
            cost,
            frame: unit.sorts.len(),
            constant: self.is_constant(&self.graph_dependencies(distance)),
        }
    }

    /// What a `#distfeature`'s links and costs read.
    fn graph_dependencies(&self, distance: &'n Distance) -> Dependencies {
        let mut depends_on = self.narrative.dependencies(&distance.link);
        depends_on.add(self.narrative, distance.cost.node());
        depends_on
    }

    fn planned_cond(&mut self, unit: &mut Unit<'n>, formula: &'n Formula) -> Cond {
        let mut cond = self.cond(unit, formula);
        self.plan_cond(unit, &mut cond);
        cond
    }

    fn planned_num(&mut self, unit: &mut Unit<'n>, expr: &'n Expr) -> Num {
        let mut num = self.num(unit, expr);
        self.plan_num(unit, &mut num);
        num
    }

    fn is_constant(&self, depends_on: &Dependencies) -> bool {
        depends_on.fluents.iter().all(|fluent| self.program.table_of[fluent.index()].is_none())
    }

    /// Takes note of what the finished code of a unit needs from an engine.
    fn note_needs(&mut self, unit: &Unit) {
        self.program.frame = self.program.frame.max(unit.sorts.len());
        self.program.needs_history |= unit.found.other_ticks;
        self.program.reads_clock |= unit.found.clock;
    }
}

impl DefineFacts {
    fn of(narrative: &Narrative, id: DefineId) -> DefineFacts {
        const TRIVIAL_NODES: usize = 14;
        let body = narrative[id].body.node();
        let depends_on = narrative.dependencies(body);
        let (mut nodes, mut loops) = (0, false);
        body.walk(|node| {
            nodes += 1;
            loops |= !node.binders().is_empty();
        });
        let spans =
            |id: &DefineId| spans_time(narrative[*id].body.node(), Some(narrative[*id].time));
        DefineFacts {
            spans_time: spans(&id) || depends_on.defines.iter().any(spans),
            reads_clock: false,
            recursive: depends_on.defines.contains(&id),
            trivial: !loops && nodes <= TRIVIAL_NODES,
            depends_on,
        }
    }
}

/// Whether a tick other than `own` and 0 is named, or any is used as a number.
fn spans_time(node: Node, own: Option<VarId>) -> bool {
    let plain =
        |time: &Expr| Some(time) == own.map(Expr::Time).as_ref() || *time == Expr::Number(0.0);
    match node {
        Node::Formula(Formula::At(time, inner)) => !plain(time) || spans_time(inner.node(), own),
        Node::Expr(Expr::At(time, inner)) => !plain(time) || spans_time(inner.node(), own),
        Node::Formula(Formula::During(..)) | Node::Expr(Expr::Time(_) | Expr::PlanEnd) => true,
        _ => {
            let mut found = false;
            node.for_each_child(&mut |child| found |= spans_time(child, own));
            found
        }
    }
}
