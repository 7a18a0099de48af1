//! One set of rules, compiled when a search first needs it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use talplan_engine::{Engine, Mode, Program, Refusal};
use talplan_tal::{Narrative, Step};

use crate::Options;
use crate::sketch::Sketch;
use crate::timing::{Keep, fitted, in_order};

pub struct Rulebook<'n> {
    pub narrative: &'n Narrative,
    pub options: &'n Options,
    greedy: OnceLock<Program<'n>>,
    exact: OnceLock<Program<'n>>,
    sketch: OnceLock<Option<Sketch>>,
    compile_nanos: AtomicU64,
}

impl<'n> Rulebook<'n> {
    pub fn new(narrative: &'n Narrative, options: &'n Options) -> Self {
        let (greedy, exact, sketch) = Default::default();
        Rulebook { narrative, options, greedy, exact, sketch, compile_nanos: AtomicU64::new(0) }
    }

    /// Fails if the initial state breaks a rule.
    pub fn engine(&self, mode: Mode) -> Result<Engine<'_>, Box<Refusal>> {
        let program = self.program(mode);
        self.timed(|| Engine::new(program, self.options.sequential, self.options.interrupt.clone()))
    }

    /// A plan that was found without these rules, if it obeys them as it is or with delays.
    pub fn admit(&self, steps: &[Step]) -> Option<Vec<Step>> {
        if !self.narrative.has_rules() {
            return Some(steps.to_vec());
        }
        let Options { sequential, interrupt, .. } = self.options;
        let fit = |mode| fitted(self.program(mode), steps, *sequential, interrupt);
        fit(Mode::Exact).or_else(|| fit(Mode::Greedy))
    }

    /// A plan of these actions, in this order, at whatever times the rules allow.
    pub fn schedule(&self, actions: &[Step]) -> Option<Vec<Step>> {
        let Options { sequential, interrupt, .. } = self.options;
        let schedule = |sequential| {
            let engine = Engine::new(self.program(Mode::Greedy), sequential, interrupt.clone());
            in_order(engine.ok()?, actions, Keep::Order)
        };
        if *sequential { schedule(true) } else { schedule(false).or_else(|| schedule(true)) }
    }

    pub fn sketch(&self, is_flat: bool) -> Option<&Sketch> {
        let make = || Sketch::new(self.narrative, is_flat, &self.options.interrupt);
        self.sketch.get_or_init(|| self.timed(make)).as_ref()
    }

    pub fn compile_time(&self) -> Duration {
        Duration::from_nanos(self.compile_nanos.load(Ordering::Relaxed))
    }

    fn program(&self, mode: Mode) -> &Program<'n> {
        let slot = if mode == Mode::Greedy { &self.greedy } else { &self.exact };
        slot.get_or_init(|| self.timed(|| Program::compile(self.narrative, mode)))
    }

    fn timed<T>(&self, work: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = work();
        self.compile_nanos.fetch_add(began.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }
}
