//! What is known of slots before the code runs: their sorts, and where they are used.

use talplan_tal::SortId;

use super::Compiler;
use super::unit::Unit;
use crate::code::{Cond, GoalTest, Num, Obj, Query, Slot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    Within,
    Partly,
    Apart,
}

impl Compiler<'_> {
    pub(super) fn overlap(&mut self, inner: SortId, outer: SortId) -> Overlap {
        if inner == outer {
            return Overlap::Within;
        }
        *self.overlaps.entry((inner, outer)).or_insert_with(|| {
            let members = &self.narrative[inner].members;
            let ranks = &self.program.ranks[outer.index()];
            match members.iter().filter(|&&object| ranks.contains(object)).count() {
                shared if shared == members.len() => Overlap::Within,
                0 => Overlap::Apart,
                _ => Overlap::Partly,
            }
        })
    }

    pub(super) fn in_sort(&mut self, unit: &Unit, obj: &Obj, sort: SortId) -> Cond {
        let overlap = match obj {
            Obj::Const(object) => return Cond::Const(self.narrative[sort].contains(*object)),
            Obj::Slot(slot) => self.overlap(unit.sorts[*slot], sort),
            Obj::Value(_) => Overlap::Partly,
        };
        match overlap {
            Overlap::Within => Cond::Const(true),
            Overlap::Partly => Cond::InSort(obj.clone(), sort),
            Overlap::Apart => Cond::Const(false),
        }
    }

    pub(super) fn same(&mut self, unit: &Unit, left: Obj, right: Obj) -> Cond {
        match (&left, &right) {
            (Obj::Const(a), Obj::Const(b)) => Cond::Const(a == b),
            (Obj::Slot(a), Obj::Slot(b)) if a == b => Cond::Const(true),
            (other, Obj::Slot(slot)) | (Obj::Slot(slot), other)
                if self.in_sort(unit, other, unit.sorts[*slot]) == Cond::Const(false) =>
            {
                Cond::Const(false)
            }
            _ => Cond::Same(left, right),
        }
    }
}

/// A piece of code, for passes that treat most kinds alike.
pub enum Piece<'c> {
    Cond(&'c mut Cond),
    Num(&'c mut Num),
    Obj(&'c mut Obj),
    Query(&'c mut Query),
}

impl Piece<'_> {
    pub fn reborrow(&mut self) -> Piece<'_> {
        match self {
            Piece::Cond(cond) => Piece::Cond(cond),
            Piece::Num(num) => Piece::Num(num),
            Piece::Obj(obj) => Piece::Obj(obj),
            Piece::Query(query) => Piece::Query(query),
        }
    }

    /// Visits the direct parts. Those of a query are its unplanned conjuncts.
    pub fn for_each_child(self, visit: &mut dyn FnMut(Piece)) {
        let mut objs = |objs: &mut [Obj]| objs.iter_mut().for_each(|obj| visit(Piece::Obj(obj)));
        match self {
            Piece::Obj(Obj::Value(num)) => visit(Piece::Num(num)),
            Piece::Obj(_) | Piece::Cond(Cond::Const(_)) => {}
            Piece::Num(Num::Const(_) | Num::Now | Num::CallTick | Num::Start | Num::End) => {}
            Piece::Cond(Cond::Fact(lookup)) | Piece::Num(Num::Fluent(lookup)) => {
                objs(&mut lookup.args)
            }
            Piece::Cond(Cond::Call(call)) | Piece::Num(Num::Call(call)) => objs(&mut call.args),
            Piece::Cond(Cond::Same(a, b)) => [a, b].into_iter().for_each(|o| visit(Piece::Obj(o))),
            Piece::Cond(Cond::InSort(obj, _))
            | Piece::Num(Num::Object(obj) | Num::NumberOf(obj)) => {
                visit(Piece::Obj(obj));
            }
            Piece::Cond(Cond::Compare(_, a, b)) | Piece::Num(Num::Binary(_, a, b)) => {
                [a, b].into_iter().for_each(|num| visit(Piece::Num(num)));
            }
            Piece::Cond(Cond::Not(inner)) => visit(Piece::Cond(inner)),
            Piece::Cond(Cond::And(parts) | Cond::Or(parts)) | Piece::Query(Query { parts, .. }) => {
                parts.iter_mut().for_each(|part| visit(Piece::Cond(part)));
            }
            Piece::Cond(Cond::Exists(query)) => visit(Piece::Query(query)),
            Piece::Cond(Cond::During(during)) => {
                visit(Piece::Num(&mut during.0));
                visit(Piece::Num(&mut during.1));
                visit(Piece::Cond(&mut during.2));
            }
            Piece::Cond(Cond::Goal(test)) => match &mut **test {
                GoalTest::Denies(_, args) | GoalTest::States(_, args, _) => objs(args),
                GoalTest::Covers(literals) => {
                    for (instances, _, args, _) in literals {
                        visit(Piece::Query(instances));
                        args.iter_mut().for_each(|obj| visit(Piece::Obj(obj)));
                    }
                }
            },
            Piece::Num(Num::Abs(inner) | Num::Floor(inner) | Num::Ticks(inner)) => {
                visit(Piece::Num(inner))
            }
            Piece::Num(Num::If(choice)) => {
                visit(Piece::Cond(&mut choice.0));
                visit(Piece::Num(&mut choice.1));
                visit(Piece::Num(&mut choice.2));
            }
            Piece::Num(Num::Aggregate(_, over)) => {
                visit(Piece::Query(&mut over.0));
                visit(Piece::Num(&mut over.1));
            }
            Piece::Num(Num::Distance(_, _, args)) => objs(args),
            Piece::Num(Num::Nearest(_, _, args, _, wanted)) => {
                objs(args);
                visit(Piece::Cond(wanted));
            }
            Piece::Num(Num::At(at)) => {
                visit(Piece::Num(&mut at.0));
                visit(Piece::Num(&mut at.1));
            }
        }
    }

    /// Adds the slots that this unplanned piece mentions, bound within it or not.
    pub fn collect_slots(self, slots: &mut Vec<Slot>) {
        match self {
            Piece::Obj(Obj::Slot(slot)) if !slots.contains(slot) => slots.push(*slot),
            other => other.for_each_child(&mut |child| child.collect_slots(slots)),
        }
    }

    /// A rough cost of evaluating this unplanned piece, for ordering tests.
    pub fn cost(self) -> usize {
        use crate::code::Table::Fixed;
        let mut cost = match &self {
            Piece::Obj(_) | Piece::Num(Num::Const(_)) => 0,
            Piece::Cond(Cond::Same(..) | Cond::InSort(..) | Cond::Not(_)) => 0,
            Piece::Cond(Cond::Fact(lookup)) if matches!(lookup.table, Fixed(_)) => 1,
            Piece::Cond(Cond::Call(_)) | Piece::Num(Num::Call(_) | Num::Distance(..)) => 8,
            Piece::Query(_) | Piece::Num(Num::Nearest(..)) => 20,
            _ => 2,
        };
        self.for_each_child(&mut |child| cost += child.cost());
        cost
    }
}
