//! Between a plan's names and times and a narrative's indices and ticks.

use rustc_hash::FxHashMap;
use talplan_source::{Diagnostic, Diagnostics, Span, Symbol};
use talplan_tal::{Clock, Duration, MAX_TICK, Narrative, ObjectId, OperatorId, Step, Tick};

use crate::decimal::{denoise, places};
use crate::{Name, Plan, PlanStep, Timing};

/// Decimals past this tick are the noise of floating point, and are rounded away.
const FINEST_TICK: f64 = 1e-9;

impl Plan {
    /// Names the steps, which are put in order of start if they are not.
    pub fn from_steps(narrative: &Narrative, steps: &[Step]) -> Plan {
        // One division of whole numbers gives the very value that the printed time is read as.
        let scale = 10f64.powi(places(narrative.clock.tick()) as i32);
        let units = (narrative.clock.tick() * scale).round();
        let time = |ticks: Tick| ticks as f64 * units / scale;
        let name = |step: &Step| {
            let operator = &narrative[step.operator];
            PlanStep {
                time: time(step.start),
                action: Name::from(&operator.name),
                args: step.args.iter().map(|&arg| Name::from(&narrative[arg].name)).collect(),
                duration: (operator.duration != Duration::Instant).then(|| time(step.duration)),
                span: Span::NONE,
            }
        };
        let mut steps: Vec<PlanStep> = steps.iter().map(name).collect();
        steps.sort_by(|a, b| a.time.total_cmp(&b.time));
        let timing = match narrative.clock {
            Clock::Steps => Timing::Steps,
            Clock::Tick(tick) => Timing::Grid(tick),
            Clock::Native => Timing::Ticks,
        };
        Plan { steps, timing }
    }

    /// The first of `tick`, a tenth of it, a hundredth … of which every time is a multiple.
    /// A task lowered with that tick can express this plan.
    pub fn tick_needed(&self, mut tick: f64) -> f64 {
        for time in self.steps.iter().flat_map(|step| [step.time, step.duration.unwrap_or(0.0)]) {
            while tick > FINEST_TICK && !is_multiple(time, tick) {
                tick = denoise(tick / 10.0);
            }
        }
        tick
    }

    /// The same steps, in the same order, in a narrative's terms. Returns nothing if errors were
    /// added to `diagnostics`.
    pub fn to_steps(
        &self,
        narrative: &Narrative,
        diagnostics: &mut Diagnostics,
    ) -> Option<Vec<Step>> {
        let resolver = Resolver::new(self, narrative);
        let mut steps = Vec::with_capacity(self.steps.len());
        for (step, time) in self.steps.iter().zip(self.start_times(narrative.clock)) {
            match resolver.step(step, time) {
                Ok(step) => steps.push(step),
                Err(_) if diagnostics.is_full() => break,
                Err(error) => diagnostics.push(error),
            }
        }
        (steps.len() == self.steps.len()).then_some(steps)
    }

    /// Where a tick is a parallel step and the plan does not number them, only the order counts.
    fn start_times(&self, clock: Clock) -> Vec<f64> {
        let times = self.steps.iter().map(|step| step.time);
        let numbered = self.timing != Timing::Sequence && times.clone().all(|t| t.fract() == 0.0);
        if clock != Clock::Steps || numbered {
            return times.collect();
        }
        let instants = self.steps.chunk_by(|a, b| a.time == b.time).enumerate();
        instants.flat_map(|(rank, steps)| steps.iter().map(move |_| rank as f64)).collect()
    }
}

fn is_multiple(time: f64, tick: f64) -> bool {
    let off = (time - (time / tick).round() * tick).abs();
    off <= FINEST_TICK / 2.0 + time.abs() * 4.0 * f64::EPSILON
}

struct Resolver<'a> {
    plan: &'a Plan,
    narrative: &'a Narrative,
    operators: FxHashMap<&'a Symbol, OperatorId>,
    objects: FxHashMap<&'a Symbol, ObjectId>,
}

impl<'a> Resolver<'a> {
    fn new(plan: &'a Plan, narrative: &'a Narrative) -> Resolver<'a> {
        let operators = narrative.operators.iter().enumerate();
        let objects = narrative.objects.iter().enumerate();
        Resolver {
            plan,
            narrative,
            operators: operators.map(|(at, it)| (&it.name, OperatorId::new(at))).collect(),
            objects: objects.map(|(at, it)| (&it.name, ObjectId::new(at))).collect(),
        }
    }

    fn step(&self, step: &PlanStep, time: f64) -> Result<Step, Diagnostic> {
        let Some(&id) = self.operators.get(&step.action.symbol) else {
            let known = self.narrative.operators.iter().map(|it| it.name.as_str());
            return Err(step.action.unknown("action", known));
        };
        let operator = &self.narrative[id];
        step.check_arity(operator.arity)?;
        let args = step.args.iter().map(|arg| self.object(arg)).collect::<Result<_, _>>()?;
        let duration = match operator.duration {
            Duration::Instant => 0,
            _ => self.ticks(step.required_duration()?, step.span)?,
        };
        Ok(Step { operator: id, args, start: self.ticks(time, step.span)?, duration })
    }

    fn object(&self, name: &Name) -> Result<ObjectId, Diagnostic> {
        let known = self.narrative.objects.iter().map(|it| it.name.as_str());
        self.objects.get(&name.symbol).copied().ok_or_else(|| name.unknown("object", known))
    }

    fn ticks(&self, time: f64, span: Span) -> Result<Tick, Diagnostic> {
        let tick = self.narrative.clock.tick();
        let ticks = (time / tick).round();
        let error = |message: String| Diagnostic::error(message).at(span);
        if time < 0.0 {
            return Err(error(format!("times cannot be negative, but this step has {time}")));
        }
        if ticks > (MAX_TICK / 2) as f64 {
            return Err(error(format!("this step is too late or too long for a tick of {tick}")));
        }
        if is_multiple(time, tick) {
            return Ok(ticks as Tick);
        }
        let advice = match self.narrative.clock {
            Clock::Tick(_) => format!("this plan needs a tick of {}", self.plan.tick_needed(tick)),
            Clock::Steps | Clock::Native => "this task counts time in whole ticks".to_owned(),
        };
        Err(error(format!("{time} is not a multiple of the tick, {tick}")).note(advice))
    }
}
