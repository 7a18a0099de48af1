//! Starting an action at the current tick.

use talplan_tal::{Comparison, MAX_TICK, ObjectId, OperatorId, TOLERANCE, Tick};

use super::claims::{Claim, Kind};
use super::{Event, OpenSpan, Started, Undo, mix};
use crate::candidates::Action;
use crate::code::{Cond, Layer, Num, Table};
use crate::engine::Engine;
use crate::program::{Mode, SpanCode, sorts_of};
use crate::refusal::{Cause, Refusal, Verdict};

impl Engine<'_> {
    /// Starts an action, or changes nothing. Without a `duration` it takes the shortest allowed.
    pub fn start(
        &mut self,
        operator: OperatorId,
        args: &[ObjectId],
        duration: Option<Tick>,
    ) -> Verdict {
        let declared = &self.program.narrative[operator];
        let mut sorted = sorts_of(&declared.vars[..declared.arity]).zip(args);
        let cause = if declared.disabled.is_some() {
            Cause::Disabled(operator)
        } else if args.len() != declared.arity
            || !sorted.all(|(s, &o)| self.program.ranks[s.index()].contains(o))
        {
            Cause::Sort
        } else if self.is_busy() {
            Cause::Overlap
        } else {
            self.check_filters(operator, args)?;
            return self.start_filtered(operator, args, duration);
        };
        Err(Refusal::new(cause, self.now()))
    }

    pub(crate) fn is_busy(&self) -> bool {
        let running = |last: &Started| self.now() < last.end.max(last.start + 1);
        self.sequential && self.timeline.steps.last().is_some_and(running)
    }

    pub(crate) fn check_filters(&mut self, operator: OperatorId, args: &[ObjectId]) -> Verdict {
        self.eval.begin(args, Layer::Now);
        self.pass(&self.program.operators[operator.index()].filters)
    }

    /// Evaluates only the preconditions that guards and rules have become, so that they can be
    /// timed. The action's own must hold. [`Engine::start`] may still find a rule broken.
    pub fn passes_rule_filters(&mut self, action: &Action) -> bool {
        self.eval.begin(&action.args, Layer::Now);
        let filters = self.program.operators[action.operator.index()].filters.iter();
        let mut own =
            filters.filter(|(cause, _)| matches!(cause, Cause::Guard(..) | Cause::Rule(_)));
        own.all(|(_, filter)| self.eval.holds(filter))
    }

    fn pass(&mut self, filters: &[(Cause, Cond)]) -> Verdict {
        self.eval.work += filters.len() as u64;
        match filters.iter().find(|(_, filter)| !self.eval.holds(filter)) {
            Some(&(cause, _)) => Err(Refusal::new(cause, self.now())),
            None => Ok(()),
        }
    }

    /// Starts an action that has just passed its filters.
    pub(crate) fn start_filtered(
        &mut self,
        operator: OperatorId,
        args: &[ObjectId],
        duration: Option<Tick>,
    ) -> Verdict {
        let (now, code) = (self.now(), &self.program.operators[operator.index()]);
        let action = Action { operator, args: args.into() };
        if self.timeline.free_from.get(&action).is_some_and(|&free| now < free) {
            return Err(Refusal::new(Cause::Overlap, now));
        }
        let duration = self.choose_duration(&code.duration, duration);
        let end = now + duration.ok_or_else(|| Refusal::new(Cause::Duration, now))?;
        self.eval.action = (now, end);
        self.pass(&code.late_filters)?;

        let greedy = self.program.mode == Mode::Greedy;
        if greedy {
            self.refresh_checks();
            self.refresh_outlooks();
        }
        let mark = self.mark();
        let step = self.record(action, end);
        let mut verdict = self.lay_out(step);
        if greedy && verdict.is_ok() {
            verdict = match self.refresh_checks() {
                Some(instance) => Err(self.violation(instance)),
                None => self.check_spans(),
            };
        }
        if verdict.is_ok() && !self.program.clauses.is_empty() {
            verdict = self.monitor_start(step, greedy);
        }
        if verdict.is_err() {
            self.roll_back(mark);
        }
        verdict
    }

    fn monitor_start(&mut self, step: u32, greedy: bool) -> Verdict {
        let Started { operator, ref args, end, ref foreseen, .. } =
            self.timeline.steps[step as usize];
        let claims = foreseen.iter().flat_map(|&cell| &self.eval.store[cell].claims);
        let landing = claims
            .filter(|claim| claim.step == step && claim.kind != Kind::Hold)
            .map(|claim| claim.from)
            .max();
        let charged = self.charge(operator, &args.clone(), end)?;
        if greedy { self.foresee_obligations(&charged, landing.unwrap_or(0)) } else { Ok(()) }
    }

    /// The given duration if it is allowed, or else the shortest, but not 0 where there is a choice.
    fn choose_duration(
        &mut self,
        bounds: &[(Comparison, Num)],
        given: Option<Tick>,
    ) -> Option<Tick> {
        let (mut least, mut most) = (0f64, (MAX_TICK - self.now()) as f64);
        let mut forbidden = Vec::new();
        for (comparison, bound) in bounds {
            let bound = Some(self.eval.number(bound)).filter(|bound| !bound.is_nan())?;
            let (below, above) = ((bound + TOLERANCE).floor(), (bound - TOLERANCE).ceil());
            match comparison {
                Comparison::Less => most = most.min(above - 1.0),
                Comparison::AtMost => most = most.min(below),
                Comparison::Equal => (least, most) = (least.max(above), most.min(below)),
                Comparison::Unequal => forbidden.push(bound),
                Comparison::AtLeast => least = least.max(above),
                Comparison::Greater => least = least.max(below + 1.0),
            }
        }
        let allowed = |ticks: &Tick| {
            (least..=most).contains(&(*ticks as f64)) && !forbidden.contains(&(*ticks as f64))
        };
        match given {
            Some(ticks) => Some(ticks).filter(allowed),
            None => (least.clamp(1.0, MAX_TICK as f64) as Tick..)
                .take(forbidden.len() + 1)
                .chain([0])
                .find(allowed),
        }
    }

    fn record(&mut self, action: Action, end: Tick) -> u32 {
        let (start, timeline) = (self.eval.now, &mut self.timeline);
        let Action { operator, args } = action.clone();
        let mut hash = args
            .iter()
            .fold(mix(operator.0.into(), (end - start) as u64), |h, o| mix(h, o.0.into()));
        if self.program.operators[operator.index()].remembers {
            hash = mix(hash, timeline.hashes[Layer::Now as usize]);
        }
        let makespan = timeline.makespan().max(end);
        timeline.steps.push(Started {
            operator,
            args,
            start,
            end,
            makespan,
            hash,
            foreseen: Default::default(),
        });
        let free_from = timeline.free_from.insert(action, end.max(start + 1));
        timeline.trail.push(Undo::Started { free_from });
        timeline.steps.len() as u32 - 1
    }

    /// Puts a new step's happenings and spans on the timeline.
    fn lay_out(&mut self, step: u32) -> Verdict {
        let code = &self.program.operators[self.timeline.steps[step as usize].operator.index()];
        for (index, happening) in (0..).zip(&code.happenings) {
            let tick = self.tick_of(step, &happening.tick)?;
            if tick < self.now() {
                return Err(Refusal::new(Cause::Duration, self.now()));
            }
            self.happen(step, index, tick)?;
            if tick > self.now() {
                self.timeline.schedule(tick, Event::Happening { step, index });
            }
        }
        (0..).zip(&code.spans).try_for_each(|(index, span)| self.lay_out_span(step, index, span))
    }

    /// Makes `step` the action in hand.
    pub(super) fn take_in_hand(&mut self, step: u32, layer: Layer) {
        let started = &self.timeline.steps[step as usize];
        self.eval.begin(&started.args, layer);
        self.eval.action = (started.start, started.end);
    }

    fn tick_of(&mut self, step: u32, tick: &Num) -> Verdict<Tick> {
        self.take_in_hand(step, Layer::Now);
        match self.eval.number(tick).round() {
            tick if tick.is_nan() => Err(Refusal::new(Cause::Undefined, self.now())),
            tick => Ok(tick.clamp(-1.0, MAX_TICK as f64) as Tick),
        }
    }

    fn lay_out_span(&mut self, step: u32, index: u32, span: &SpanCode) -> Verdict {
        let now = self.now();
        let (from, mut to) = (self.tick_of(step, &span.from)?, self.tick_of(step, &span.to)?);
        if from <= now && !self.eval.holds_during(from, to.min(now), &span.cond) {
            return Err(Refusal::new(span.cause, now));
        }
        let from = from.max(now + 1);
        if to < from {
            return Ok(());
        }
        if to > self.timeline.steps[step as usize].end {
            self.timeline.schedule(to, Event::Release(step));
        }
        if let Some((fact, truth)) = &span.literal
            && let Table::Live(table, _) = fact.table
            && let Some(cell) = self.eval.cell(table, &fact.args)
        {
            // The claim keeps the literal true once it is, so only its first tick needs a look.
            let value = f64::from(u8::from(*truth));
            let hold = Claim {
                from,
                to,
                value,
                step,
                happening: 0,
                late: false,
                kind: Kind::Hold,
                firm: true,
            };
            self.claim(cell, hold).map_err(|refusal| Refusal { cause: span.cause, ..*refusal })?;
            let expected = self.forecast(cell, |claim| claim.from <= from) == value;
            if expected && from == now + 1 {
                return Ok(());
            }
            if self.program.mode == Mode::Greedy {
                if !expected {
                    return Err(self.fault_at(cell, span.cause, from));
                }
                self.keep_until(cell, hold);
            }
            to = from;
        }
        if span.constant {
            return self
                .eval
                .holds(&span.cond)
                .then_some(())
                .ok_or_else(|| Refusal::new(span.cause, from));
        }
        let open = OpenSpan { step, index, to };
        if from == now + 1 {
            self.open_span(open);
        } else {
            self.timeline.schedule(from - 1, Event::Span(open));
        }
        Ok(())
    }

    /// Keeps later actions from spoiling a literal between its last expected change and `hold`.
    fn keep_until(&mut self, cell: crate::store::CellId, hold: Claim) {
        let writes = self.eval.store[cell].claims.iter().filter(|claim| claim.kind == Kind::Set);
        let settled = writes.map(|claim| claim.from).filter(|&tick| tick <= hold.from).max();
        let from = settled.unwrap_or(0).max(self.now() + 1);
        // A clash means that the literal is contested already; its own tick is still protected.
        let _ = self.claim(cell, Claim { from, ..hold });
    }

    pub(super) fn open_span(&mut self, span: OpenSpan) {
        self.timeline.tick.spans.push(span);
        self.timeline.trail.push(Undo::SpanOpened);
    }

    /// Every open span must hold in the next state.
    pub(super) fn check_spans(&mut self) -> Verdict {
        for place in 0..self.timeline.tick.spans.len() {
            let OpenSpan { step, index, .. } = self.timeline.tick.spans[place];
            let operator = self.timeline.steps[step as usize].operator;
            let span = &self.program.operators[operator.index()].spans[index as usize];
            self.take_in_hand(step, Layer::Next);
            self.eval.work += 1;
            if !self.eval.holds(&span.cond) {
                let mut refusal = Refusal::new(span.cause, self.now() + 1);
                refusal.step = Some(step as usize);
                return Err(refusal);
            }
        }
        Ok(())
    }
}
