//! The rule on simultaneous happenings.
//!
//! Two of them may share a fact or a number only if both read it, both only add it, both only
//! delete it, or both only increase or decrease it. To mention something is to read it, whether or
//! not the answer depends on it. Even one happening may not assign a number and update it again.

use rustc_hash::FxHashSet;
use talplan_pddl::{Condition, ConditionKind, Expr, Update};
use talplan_source::Span;

use super::effects::{Instant, Mention, Mentioned, Operation, Write};
use super::evaluate::{Evaluator, for_each_subject, is_derived};
use super::frame::Frame;
use super::schedule::{HappeningId, Schedule};
use super::state::{Ground, Subject, Subjects};

/// A write, and another use of its target that cannot go with it.
pub(super) struct Clash<'w> {
    pub write: &'w Write,
    pub other: HappeningId,
    /// `None` for a read.
    pub other_operation: Option<Operation>,
    pub other_span: Span,
}

/// The writes must be sorted by target, and then by happening.
pub(super) fn check<'w>(
    instant: &'w Instant,
    schedule: &Schedule,
    evaluator: &Evaluator,
) -> Result<(), Clash<'w>> {
    for writes in instant.writes.chunk_by(|a, b| a.target == b.target) {
        // No plan is to blame for timed literals that contradict each other.
        let by_plan = || writes.iter().any(|write| schedule.step_of(write.by).is_some());
        if let Some((write, other)) = clashing_writes(writes).filter(|_| by_plan()) {
            let other_operation = Some(other.operation);
            return Err(Clash { write, other: other.by, other_operation, other_span: other.span });
        }
    }
    if instant.mentions.is_empty() {
        return Ok(());
    }
    let mut written = Subjects::default();
    instant.writes.iter().for_each(|write| written.insert(write.target.subject));
    let basis = &evaluator.axiom_basis;
    let derived_changes = instant.writes.iter().any(|it| basis.contains(it.target.subject));
    for mentions in instant.mentions.chunk_by(|a, b| a.by == b.by) {
        let mut reader = Reader {
            evaluator,
            writes: &instant.writes,
            written: &written,
            derived_changes,
            by: mentions[0].by,
            derived_seen: FxHashSet::default(),
            derived_to_read: Vec::new(),
        };
        mentions.iter().try_for_each(|mention| reader.mention(mention))?;
    }
    Ok(())
}

/// Two of the writes to one target that cannot go together.
fn clashing_writes(writes: &[Write]) -> Option<(&Write, &Write)> {
    let [first, .., last] = writes else { return None };
    if let Subject::Function(_) = first.target.subject {
        let adds_up = |write: &Write| {
            matches!(write.operation, Operation::Update(Update::Increase | Update::Decrease, _))
        };
        let odd = writes.iter().position(|write| !adds_up(write))?;
        return Some((&writes[odd], if odd == 0 { last } else { first }));
    }
    let with = |operation| writes.iter().filter(move |write| write.operation == operation);
    let apart = |early, late| {
        let (early, late) = (with(early).next()?, with(late).next_back()?);
        (early.by != late.by).then_some((early, late))
    };
    apart(Operation::Add, Operation::Delete).or_else(|| apart(Operation::Delete, Operation::Add))
}

/// Goes through all that one happening mentions, for something that another writes.
struct Reader<'r, 'w> {
    evaluator: &'r Evaluator<'r>,
    writes: &'w [Write],
    written: &'r Subjects,
    /// Whether anything that an axiom mentions is written.
    derived_changes: bool,
    by: HappeningId,
    derived_seen: FxHashSet<Ground>,
    derived_to_read: Vec<Ground>,
}

impl<'w> Reader<'_, 'w> {
    fn mention(&mut self, mention: &Mention) -> Result<(), Clash<'w>> {
        let task = self.evaluator.task;
        match mention.what {
            Mentioned::Condition(it) => self.condition(it, &mut mention.frame.clone())?,
            Mentioned::Expr(expr, span) => self.expr(expr, &mention.frame, span)?,
        }
        while let Some(fact) = self.derived_to_read.pop() {
            for axiom in &task.domain.axioms {
                if let Some(mut frame) = Frame::of_axiom(task, axiom, &fact) {
                    self.condition(&axiom.body, &mut frame)?;
                }
            }
        }
        Ok(())
    }

    fn condition(&mut self, condition: &Condition, frame: &mut Frame) -> Result<(), Clash<'w>> {
        use ConditionKind::*;
        match &condition.kind {
            Atom(atom) => self.ground(frame.fact(atom), condition.span),
            Same(..) => Ok(()),
            Compare(_, left, right) => {
                [left, right].iter().try_for_each(|side| self.expr(side, frame, condition.span))
            }
            Not(inner) => self.condition(inner, frame),
            And(parts) | Or(parts) => parts.iter().try_for_each(|part| self.condition(part, frame)),
            Imply(premise, then) => {
                [premise, then].iter().try_for_each(|part| self.condition(part, frame))
            }
            Forall(vars, body) | Exists(vars, body) => {
                let mut may_clash = false;
                for_each_subject(body, &mut |subject| may_clash |= self.may_change(subject));
                if !may_clash {
                    return Ok(());
                }
                frame.try_each(self.evaluator.task, vars, &mut |frame| self.condition(body, frame))
            }
        }
    }

    fn expr(&mut self, expr: &Expr, frame: &Frame, span: Span) -> Result<(), Clash<'w>> {
        match expr {
            Expr::Number(_) | Expr::Duration | Expr::TotalTime => Ok(()),
            Expr::Fluent(fluent) => self.ground(frame.number(fluent), span),
            Expr::Negate(inner) => self.expr(inner, frame, span),
            Expr::Binary(_, left, right) => {
                [left, right].iter().try_for_each(|side| self.expr(side, frame, span))
            }
        }
    }

    fn may_change(&self, subject: Subject) -> bool {
        self.written.contains(subject)
            || (self.derived_changes && is_derived(self.evaluator.task, subject))
    }

    fn ground(&mut self, ground: Ground, span: Span) -> Result<(), Clash<'w>> {
        if !self.may_change(ground.subject) {
            return Ok(());
        }
        if is_derived(self.evaluator.task, ground.subject) {
            if self.derived_seen.insert(ground.clone()) {
                self.derived_to_read.push(ground);
            }
            return Ok(());
        }
        let from = self.writes.partition_point(|write| write.target < ground);
        let mut writes = self.writes[from..].iter().take_while(|write| write.target == ground);
        match writes.find(|write| write.by != self.by) {
            Some(write) => {
                Err(Clash { write, other: self.by, other_operation: None, other_span: span })
            }
            None => Ok(()),
        }
    }
}
