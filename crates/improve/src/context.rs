//! What the optimiser's threads share, and what a method sees of it during its turn.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use fastrand::Rng;
use talplan_engine::Program;
use talplan_heuristic::Task;
use talplan_source::{Interrupt, Interrupted};
use talplan_tal::{Narrative, Step, Strength};

use crate::clean::clean_up;
use crate::judge::Judge;
use crate::optimize::{Limit, Request};
use crate::score::Score;

/// The work of one turn, at some 10 ns to the unit.
pub const TURN: u64 = 1_000_000;

/// The part of the run that grounding may take.
const GROUNDING_SHARE: f64 = 0.08;

/// A way to look for better plans, which can be stopped and taken up again.
pub trait Method<'s> {
    fn take_turn(&mut self, context: &mut Context<'s>) -> Turn;
}

pub enum Turn {
    Worked,
    /// It has nothing to do at present.
    Idle,
    /// It will never have anything more to do.
    Done,
}

pub struct Shared<'n> {
    pub narrative: &'n Narrative,
    /// With all the rules, judging as rule-guided search does.
    pub advised: &'n Program<'n>,
    /// With only the `#control`s, judging exactly.
    pub strict: &'n Program<'n>,
    pub request: &'n Request,
    pub threads: usize,
    pub stop: Interrupt,
    began: Instant,
    best: Mutex<(Vec<Step>, Score)>,
    proved: AtomicBool,

    /// How far the run had come when grounding began, and what ends it.
    grounding: OnceLock<(f64, Interrupt)>,
    task: OnceLock<Option<Task>>,
}

impl<'n> Shared<'n> {
    pub fn new(
        advised: &'n Program<'n>,
        strict: &'n Program<'n>,
        request: &'n Request,
        first: (Vec<Step>, Score),
    ) -> Self {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Shared {
            narrative: advised.narrative,
            advised,
            strict,
            request,
            threads: if request.threads == 0 { cores() } else { request.threads },
            stop: request.interrupt.child(),
            began: Instant::now(),
            best: Mutex::new(first),
            proved: AtomicBool::new(false),

            grounding: OnceLock::new(),
            task: OnceLock::new(),
        }
    }

    /// Each change to it is whole, so it is still good after a panic elsewhere.
    pub fn best(&self) -> MutexGuard<'_, (Vec<Step>, Score)> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the run: no plan costs less than the best.
    pub fn prove(&self) {
        self.proved.store(true, Ordering::Relaxed);
        self.stop.raise(Interrupted::Cancelled);
    }

    pub fn is_proved(&self) -> bool {
        self.proved.load(Ordering::Relaxed)
    }

    /// Raises the interrupts whose time has come.
    pub fn keep_time(&self) {
        let progress = self.time_gone();
        if progress >= 1.0 {
            self.stop.raise(Interrupted::Time);
        }
        if let Some((_, interrupt)) =
            self.grounding.get().filter(|it| progress > it.0 + GROUNDING_SHARE)
        {
            interrupt.raise(Interrupted::Time);
        }
    }

    /// The ground task, if it can be had. `None` while another thread is making it.
    pub fn task(&self) -> Option<Option<&Task>> {
        let interrupt = self.stop.child();
        if self.grounding.set((self.time_gone(), interrupt.clone())).is_ok() {
            self.task
                .get_or_init(|| talplan_heuristic::ground(self.strict.narrative, &interrupt).ok());
        }
        self.task.get().map(Option::as_ref)
    }

    fn time_gone(&self) -> f64 {
        let Limit::Until(deadline) = self.request.limit else { return 0.0 };
        let whole = deadline.saturating_duration_since(self.began).as_secs_f64();
        self.began.elapsed().as_secs_f64() / whole.max(f64::MIN_POSITIVE)
    }
}

/// One thread's part.
pub struct Context<'s> {
    pub shared: &'s Shared<'s>,
    pub rng: Rng,
    pub has_controls: bool,
    /// Another method is still at work on this thread.
    pub has_company: bool,
    /// By what fraction this turn has lowered the best cost.
    pub gain: f64,
    judge: Judge<'s>,
    spent: u64,
    turn_ends: u64,
}

impl<'s> Context<'s> {
    pub fn new(shared: &'s Shared<'s>, index: usize) -> Option<Context<'s>> {
        Some(Context {
            shared,
            rng: Rng::with_seed(shared.request.seed ^ (index as u64).rotate_right(16)),
            has_controls: shared.narrative.has_rules_of(Strength::Control),
            has_company: true,
            gain: 0.0,
            // Nothing interrupts it, so that a plan found at the last moment still counts.
            judge: Judge::new(shared.strict, shared.request.sequential, &Interrupt::default())?,
            spent: 0,
            turn_ends: 0,
        })
    }

    /// Gives a reading for [`Context::effort_since`].
    pub fn begin_turn(&mut self) -> f64 {
        (self.gain, self.turn_ends) = (0.0, self.spent + TURN);
        self.progress()
    }

    pub fn effort_since(&self, reading: f64) -> f64 {
        (self.progress() - reading).max(f64::EPSILON)
    }

    /// What a turn that did nothing is charged, so that it is not given another at once.
    pub fn idle_effort(&mut self) -> f64 {
        self.spent += TURN / 1000;
        0.002
    }

    /// Counts work, and says whether the turn goes on.
    pub fn spend(&mut self, work: u64) -> bool {
        self.spent += work;
        self.spent < self.turn_ends && self.shared.stop.check().is_ok()
    }

    /// The part of the run that is over.
    pub fn progress(&self) -> f64 {
        match self.shared.request.limit {
            Limit::Until(_) => self.shared.time_gone(),
            Limit::Work(limit) => self.spent as f64 / limit.max(1) as f64,
        }
    }

    pub fn is_over(&self) -> bool {
        self.shared.stop.check().is_err() || self.progress() >= 1.0
    }

    pub fn best_score(&self) -> Score {
        self.shared.best().1
    }

    /// `None` unless the plan is valid and obeys every `#control`.
    pub fn judge(&mut self, steps: &[Step]) -> Option<Score> {
        let before = self.judge.work();
        let score = self.judge.score(steps);
        self.spent += 3 * (self.judge.work() - before);
        score
    }

    /// Makes a plan the best if it is allowed and better. Gives its score if it is allowed.
    pub fn offer(&mut self, steps: Vec<Step>) -> Option<Score> {
        let score = self.judge(&steps)?;
        let mut best = self.shared.best();
        if score.beats(best.1) {
            let gain = (best.1.cost - score.cost) / best.1.cost.abs().max(score.cost.abs());
            self.gain += if gain.is_finite() { gain.max(0.0) } else { 0.0 };
            *best = (steps, score);
        }
        Some(score)
    }

    pub fn offer_cleaned(&mut self, steps: Vec<Step>) -> Option<Score> {
        let steps = self.cleaned(steps);
        self.offer(steps)
    }

    pub fn cleaned(&mut self, steps: Vec<Step>) -> Vec<Step> {
        self.spent += 200 * steps.len() as u64;
        let Shared { narrative, request, stop, .. } = self.shared;
        clean_up(narrative, steps, request.sequential, stop)
    }
}
