//! Keeps improving a plan on several threads.
//!
//! Each thread gives short turns to the methods, more of them to those that have lately gained the
//! most. They share one best plan, which only a better one that the engine has replayed can replace.
//! The calling thread keeps the time and passes the news on.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

use talplan_engine::{Mode, Program};
use talplan_source::{Interrupt, Interrupted};
use talplan_tal::{Narrative, Step};

use crate::anneal::Annealing;
use crate::bandit::Bandit;
use crate::bounded::Bounded;
use crate::context::{Context, Method, Shared, Turn};
use crate::judge::Judge;
use crate::rollout::Rollouts;
use crate::score::Score;
use crate::window::Windows;

/// How often the calling thread looks at the clock and at the best plan.
const HEARTBEAT: Duration = Duration::from_millis(5);

/// After a report, this many times as long passes before the next.
const REPORT_PAUSE: u32 = 20;

/// The smallest stack that a thread is started with where the system refuses a larger one.
const LEAST_STACK: usize = 2 << 20;

#[derive(Clone, Copy, Debug)]
pub enum Limit {
    Until(Instant),
    /// For each thread, at some 10 ns to the unit. On one thread the result is repeatable.
    Work(u64),
}

#[derive(Clone, Debug)]
pub struct Request {
    pub limit: Limit,
    pub sequential: bool,
    pub seed: u64,
    /// 0 means all cores.
    pub threads: usize,
    pub stack_bytes: usize,
    pub interrupt: Interrupt,
}

#[derive(Clone, Debug)]
pub struct Optimized {
    pub steps: Vec<Step>,
    /// No plan costs less.
    pub is_optimal: bool,
}

/// Improves a valid plan until the limit or the interrupt, or until none can cost less.
///
/// `report` hears of better plans, each better than the last that it accepted, and refuses one by
/// returning false. The result is the last that it accepted, or else `first`.
pub fn optimize(
    narrative: &Narrative,
    first: Vec<Step>,
    request: &Request,
    report: &dyn Fn(&[Step]) -> bool,
) -> Optimized {
    let is_late = matches!(request.limit, Limit::Until(deadline) if Instant::now() >= deadline);
    if is_late || request.interrupt.check().is_err() {
        return Optimized { steps: first, is_optimal: false };
    }
    let strict = narrative.without_advice();
    let program = Program::compile(&strict, Mode::Exact);
    let judge = Judge::new(&program, request.sequential, &request.interrupt);
    let Some(score) = judge.and_then(|mut judge| judge.score(&first)) else {
        return Optimized { steps: first, is_optimal: false };
    };
    let advised = Program::compile(narrative, Mode::Greedy);
    let shared = Shared::new(&advised, &program, request, (first.clone(), score));
    let mut reporter =
        Reporter { shared: &shared, report, accepted: (first, score), has_refused: false };
    thread::scope(|scope| {
        let (alive, all_gone) = mpsc::channel::<()>();
        (0..shared.threads).for_each(|index| spawn(scope, &shared, index, &alive));
        drop(alive);
        let mut next_report = Instant::now();
        while all_gone.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
            shared.keep_time();
            let now = Instant::now();
            if now >= next_report && shared.stop.check().is_ok() {
                reporter.pass_on();
                next_report = now + REPORT_PAUSE * now.elapsed();
            }
        }
        reporter.pass_on();
    });
    let is_optimal = shared.is_proved() && !reporter.has_refused;
    Optimized { steps: reporter.accepted.0, is_optimal }
}

struct Reporter<'a, 'n> {
    shared: &'a Shared<'n>,
    report: &'a dyn Fn(&[Step]) -> bool,
    accepted: (Vec<Step>, Score),
    has_refused: bool,
}

impl Reporter<'_, '_> {
    fn pass_on(&mut self) {
        let best = Some(self.shared.best()).filter(|best| best.1.beats(self.accepted.1));
        let Some(best) = best.map(|best| best.clone()) else { return };
        if (self.report)(&best.0) {
            self.accepted = best;
        } else {
            self.has_refused = true;
            self.shared.best().clone_from(&self.accepted);
        }
    }
}

/// Stops the other threads if one of them panics.
struct Lifeline<'a> {
    _alive: mpsc::Sender<()>,
    stop: &'a Interrupt,
}

impl Drop for Lifeline<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.stop.raise(Interrupted::Cancelled);
        }
    }
}

/// A thread that cannot be started is done without.
fn spawn<'s>(scope: &'s Scope<'s, '_>, shared: &'s Shared, index: usize, alive: &mpsc::Sender<()>) {
    let smaller = |&bytes: &usize| Some(bytes / 8).filter(|&bytes| bytes >= LEAST_STACK);
    for bytes in std::iter::successors(Some(shared.request.stack_bytes), smaller) {
        let lifeline = Lifeline { _alive: alive.clone(), stop: &shared.stop };
        let started = thread::Builder::new().stack_size(bytes).spawn_scoped(scope, move || {
            let _lifeline = lifeline;
            take_turns(shared, index)
        });
        if started.is_ok() {
            return;
        }
    }
}

fn take_turns<'s>(shared: &'s Shared<'s>, index: usize) {
    let Some(mut context) = Context::new(shared, index) else { return };
    let mut methods: [(Box<dyn Method<'s>>, f64); 4] = [
        (Box::<Annealing>::default(), 5.0),
        (Box::<Rollouts>::default(), 0.4),
        (Box::new(Bounded::new(index)), 1.0),
        (Box::<Windows>::default(), 1.0),
    ];
    let mut bandit = Bandit::new(methods.iter().map(|method| method.1), 0.35, 0.99);

    while let Some(arm) = bandit.choose(&mut context.rng).filter(|_| !context.is_over()) {
        let began = context.begin_turn();
        let turn = methods[arm].0.take_turn(&mut context);
        let effort = match turn {
            Turn::Worked => context.effort_since(began),
            Turn::Idle => context.idle_effort(),
            Turn::Done => {
                context.has_company = bandit.retire(arm) > 1;
                continue;
            }
        };

        bandit.record(arm, context.gain, effort);
    }
}
