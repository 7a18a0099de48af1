//! Groups an operator's effects into happenings, and works out what each happening reads.

use talplan_tal::*;

use super::Compiler;
use super::expr::subtract;
use super::operator::Draft;
use super::regress::Supposed;
use super::unit::{Anchor, Unit, When};
use crate::code::{Cond, Num, Query};
use crate::program::{EffectCode, Happening, Read, Write};

const START: When = When::At(Anchor::Start, 0);

impl<'n> Compiler<'n> {
    pub(super) fn effects(&mut self, draft: &mut Draft<'n>) {
        let operator = draft.operator;
        let mut unit = draft.running(START);
        let reads = self.reads(&mut unit, operator.duration.lengths().map(Expr::node));
        self.note_needs(&unit);
        happening(draft, Num::Start, false).reads = reads;

        operator.effects.iter().for_each(|effect| self.effect(draft, effect));
        // An action that has yet to end is always on the agenda.
        if operator.duration != Duration::Instant {
            happening(draft, Num::End, true);
        }
        draft.code.happenings.iter_mut().for_each(|h| h.effects.sort_by_key(|effect| effect.write));
        for effects in [&mut draft.changes.at_start, &mut draft.changes.later] {
            effects.sort_by_key(|effect| effect.literal.as_ref().map(|(_, truth)| *truth));
        }
        if operator.duration == Duration::Instant {
            let Draft { changes, .. } = draft;
            changes.at_start.append(&mut changes.later);
        }
    }

    fn effect(&mut self, draft: &mut Draft<'n>, effect: &'n Effect) {
        let Some(stock) = self.program.table_of[effect.target.fluent.index()] else { return };
        let (tick, when) = self.tick_before(draft, &effect.from);
        let by_end = is_by_end(draft.operator, &effect.from);
        let mut unit = draft.running(when.clone());
        let slots = unit.declare(&effect.forall);
        let condition = effect.when.as_ref().map_or(Cond::Const(true), |c| self.cond(&mut unit, c));
        let mut instances = Query::new(slots, condition);
        self.plan_query_without_repeats(&mut unit, &mut instances);
        let mut args = self.objs(&mut unit, &effect.target.args);
        self.plan_objs(&mut unit, &mut args);
        let amount =
            effect.change.value().map_or(Num::Const(1.0), |e| self.planned_num(&mut unit, e));
        let until = effect.to.as_ref().map(|to| self.start_number(draft, to));

        let (earlier, own) =
            effect.when.as_ref().map_or_else(Default::default, |c| split(draft.operator, c));
        let inputs =
            effect.target.args.iter().map(Term::node).chain(effect.change.value().map(Expr::node));
        let mut reads = Vec::new();
        if effect.overlay.is_none() {
            reads = self.reads(&mut unit, own.into_iter().map(Formula::node).chain(inputs));
            self.start_reads(draft, effect, &earlier);
        }
        self.note_needs(&unit);
        draft.code.remembers |= unit.found.other_ticks;

        let computed_target = effect.target.args.iter().any(|arg| matches!(arg, Term::Value(_)));
        let certain = effect.when.is_none() && !computed_target;
        self.suppose(
            draft,
            effect,
            certain,
            effect.from.as_offset() == Some((draft.operator.start, 1)),
        );
        let tally = |aspect| {
            self.tally(effect.target.fluent, aspect).map(|t| (t, Write::Loan, amount.clone()))
        };
        let writes = match effect.change {
            Change::Make(true) => [Some((stock, Write::Add, Num::Const(1.0))), None],
            Change::Make(false) => [Some((stock, Write::Delete, Num::Const(0.0))), None],
            Change::Assign(_) => [Some((stock, Write::Assign, amount.clone())), None],
            Change::Produce(_) => {
                [Some((stock, Write::Shift, amount.clone())), tally(Aspect::Produced)]
            }
            Change::Consume(_) => {
                let loss = subtract(Num::Const(0.0), amount.clone());
                [Some((stock, Write::Shift, loss)), tally(Aspect::Consumed)]
            }
            Change::Borrow(_) => [tally(Aspect::Borrowed), None],
            Change::BorrowNonex(_) => [tally(Aspect::BorrowedNonex), None],
        };
        let effects = &mut happening(draft, tick, by_end).effects;
        for (table, write, value) in writes.into_iter().flatten() {
            let (instances, args, until) = (instances.clone(), args.clone(), until.clone());
            let reads = std::mem::take(&mut reads);
            effects.push(EffectCode {
                instances,
                certain,
                reads,
                table,
                args,
                write,
                value,
                until,
            });
        }
    }

    /// The tick of the happening whose effects land at `from`.
    fn tick_before(&mut self, draft: &Draft<'n>, from: &'n Expr) -> (Num, When) {
        let mut unit = draft.running(START);
        match self.time(&mut unit, from) {
            When::At(anchor, offset) => {
                let when = When::At(anchor, offset - 1);
                (unit.tick(when.clone()), when)
            }
            _ => (self.start_number(draft, from).plus(-1), When::Here),
        }
    }

    /// A tick that is worked out from the state in which the action starts.
    fn start_number(&mut self, draft: &Draft<'n>, time: &'n Expr) -> Num {
        let mut unit = draft.running(When::Here);
        let mut tick = unit.at(START, |unit| self.tick(unit, time));
        self.plan_num(&mut unit, &mut tick);
        self.note_needs(&unit);
        tick
    }

    fn suppose(
        &mut self,
        draft: &mut Draft<'n>,
        effect: &'n Effect,
        certain: bool,
        at_start: bool,
    ) {
        let literal = match effect.change {
            Change::Make(truth) if certain && effect.forall.is_empty() && effect.to.is_none() => {
                Some((self.objs(&mut draft.starting, &effect.target.args), truth))
            }
            _ => None,
        };
        let supposed = Supposed { fluent: effect.target.fluent, literal };
        if at_start { &mut draft.changes.at_start } else { &mut draft.changes.later }
            .push(supposed);
    }

    /// The start reads the parts of a later effect's condition that speak of it, if they hold.
    fn start_reads(&mut self, draft: &mut Draft<'n>, effect: &'n Effect, parts: &[&'n Formula]) {
        let mut unit = draft.running(START);
        let slots = unit.declare(&effect.forall);
        let holds =
            Cond::all(parts.iter().map(|part| self.cond(&mut unit, part)).collect::<Vec<_>>());
        let mut outer = Query::new(slots, holds);
        self.plan_query(&mut unit, &mut outer);
        for mut read in self.reads(&mut unit, parts.iter().map(|part| part.node())) {
            read.instances.steps.splice(0..0, outer.steps.iter().cloned());
            happening(draft, Num::Start, false).reads.push(read);
        }
        self.note_needs(&unit);
    }

    /// Adds what a condition at one tick mentions to the reads of the happening there.
    pub(super) fn condition_reads(
        &mut self,
        draft: &mut Draft<'n>,
        formula: &'n Formula,
        time: Option<&'n Expr>,
    ) {
        let mut unit = draft.running(When::Here);
        let reads = self.reads(&mut unit, [formula.node()]);
        self.note_needs(&unit);
        if !reads.is_empty() {
            let tick = time.map_or(Num::Start, |time| self.start_number(draft, time));
            let by_end = time.is_some_and(|time| is_by_end(draft.operator, time));
            happening(draft, tick, by_end).reads.extend(reads);
        }
    }

    fn reads(
        &mut self,
        unit: &mut Unit<'n>,
        roots: impl IntoIterator<Item = Node<'n>>,
    ) -> Vec<Read> {
        let mut reads = Vec::new();
        if self.narrative.semantics == Semantics::Pddl {
            roots.into_iter().for_each(|root| self.mentions(unit, root, &[], &mut reads));
        }
        reads
    }

    fn mentions(
        &mut self,
        unit: &mut Unit<'n>,
        node: Node<'n>,
        binders: &[VarId],
        reads: &mut Vec<Read>,
    ) {
        let strict = |this: &Self, fluent: FluentId| {
            this.program.table_of[fluent.index()].filter(|&table| this.program.live[table].strict)
        };
        let mut whole = Dependencies::default();
        match node {
            Node::Formula(Formula::Goal(_) | Formula::At(..) | Formula::During(..))
            | Node::Expr(Expr::At(..) | Expr::Weight(_)) => {
                return;
            }
            Node::Atom(atom) => {
                if let Some(table) = strict(self, atom.fluent) {
                    let used = node.free_variables();
                    let vars: Vec<_> =
                        binders.iter().copied().filter(|var| used.contains(var)).collect();
                    let mut instances = Query::new(unit.declare(&vars), Cond::Const(true));
                    self.plan_query(unit, &mut instances);
                    let mut args = self.objs(unit, &atom.args);
                    self.plan_objs(unit, &mut args);
                    reads.push(Read { instances, table, args: Some(args) });
                }
            }
            Node::Formula(Formula::Call(id, _)) | Node::Expr(Expr::Call(id, _)) => {
                whole.clone_from(&self.defines[id.index()].depends_on);
            }
            Node::Expr(Expr::Distance(id, _) | Expr::Nearest { distance: id, .. }) => {
                whole.add(self.narrative, self.narrative[*id].link.node());
                whole.add(self.narrative, self.narrative[*id].cost.node());
            }
            _ => {}
        }
        for fluent in whole.fluents {
            if let Some(table) = strict(self, fluent) {
                self.program.live[table].read_whole = true;
                reads.push(Read { instances: Query::default(), table, args: None });
            }
        }
        // A quantifier over time speaks of an interval, which reads nothing.
        let is_empty = |var: &VarId| match unit.scope.vars[var.index()].sort {
            VarSort::Object(sort) => self.narrative[sort].members.is_empty(),
            VarSort::Time => true,
        };
        if !node.binders().iter().any(is_empty) {
            let binders = [binders, node.binders()].concat();
            node.for_each_child(&mut |child| self.mentions(unit, child, &binders, reads));
        }
    }
}

/// The conjuncts of an effect's condition that speak of an earlier start, and the others.
fn split<'n>(operator: &Operator, condition: &'n Formula) -> (Vec<&'n Formula>, Vec<&'n Formula>) {
    let parts = match condition {
        Formula::And(parts) => parts.iter().collect(),
        single => vec![single],
    };
    let (mut earlier, mut own) = (Vec::new(), Vec::new());
    for part in parts {
        match part {
            Formula::At(Expr::Time(var), inner) if *var == operator.start => earlier.push(&**inner),
            _ => own.push(part),
        }
    }
    (earlier, own)
}

fn is_by_end(operator: &Operator, time: &Expr) -> bool {
    time.node().free_variables().contains(&operator.end)
}

/// What is written in terms of `end` gets a happening of its own, even if the action is
/// instantaneous, and comes after all else.
fn happening<'d>(draft: &'d mut Draft, tick: Num, by_end: bool) -> &'d mut Happening {
    let happenings = &mut draft.code.happenings;
    let known = happenings.iter().position(|it| it.tick == tick && it.by_end == by_end);
    let at = known.unwrap_or_else(|| {
        let at = happenings.partition_point(|it| it.by_end <= by_end);
        happenings.insert(at, Happening { tick, by_end, reads: Vec::new(), effects: Vec::new() });
        at
    });
    &mut happenings[at]
}
