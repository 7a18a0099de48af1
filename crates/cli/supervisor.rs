//! The main thread's watch over the work: limits, signals and the progress line.
//!
//! The limits hold in every phase, whether or not the work looks at its interrupt: if it has not
//! ended the run soon after being asked to stop, the supervisor ends the run for it. Work that
//! finishes exits the process itself, so nothing here is on the path of a quick run.

use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use talplan::ErrorKind;
use talplan::internals::{self, Limits};
use talplan_source::{Diagnostic, Interrupted};

use crate::answer::Answer;
use crate::commands::Command;
use crate::console::PROGRESS_PERIOD;
use crate::session::Session;
use crate::{allocator, signals};

/// Time for the work to hand in a plan that it has found but not yet reported.
const GRACE: Duration = Duration::from_millis(100);

/// A reason to stop, and the signal if it is one.
type Stop = (Interrupted, Option<i32>);

pub fn run(command: Box<dyn Command>, started: Instant) -> ! {
    let arguments = command.run_arguments();
    let limits = Limits {
        deadline: arguments.time_limit.map(|limit| internals::after(started, limit)),
        memory_bytes: arguments.memory_limit,
    };
    let session: &Session = Box::leak(Box::new(Session::new(arguments, started)));
    // Sending on a bounded channel does not allocate.
    let (sender, requests) = mpsc::sync_channel(1);
    let on_signal = sender.clone();
    signals::listen(move |signal| _ = on_signal.try_send((Interrupted::Cancelled, Some(signal))));
    allocator::on_refusal(move || _ = sender.try_send((Interrupted::Memory, None)));

    if let Err(error) = session.open_destination() {
        session.finish(error.into());
    }
    if let Err(reason) = limits.check() {
        session.abandon(reason);
    }
    if thread::Builder::new().spawn(move || work(&*command, session)).is_err() {
        let reason = Diagnostic::error("out of memory: cannot start a thread");
        session.finish(internals::error(ErrorKind::OutOfMemory, reason).into());
    }

    let (reason, signal) = watch(session, limits, &requests);
    session.interrupt(reason, signal);
    // Memory goes on growing meanwhile, so its limit still holds.
    let grace = Limits { deadline: Some(Instant::now() + GRACE), ..limits };
    while let Ok(wait) = grace.check()
        && reason != Interrupted::Memory
    {
        thread::sleep(wait);
    }
    session.abandon(reason)
}

fn work(command: &dyn Command, session: &Session) {
    let outcome = internals::on_deep_stack(|| session.finish(command.run(session)?));
    session.finish(outcome.unwrap_or_else(Answer::from))
}

/// Waits until there is a reason to stop.
fn watch(session: &Session, limits: Limits, requests: &Receiver<Stop>) -> Stop {
    let mut next_progress = session.shows_progress().then(|| Instant::now() + PROGRESS_PERIOD);
    loop {
        let mut wait = match limits.check() {
            Ok(wait) => wait,
            Err(reason) => return (reason, None),
        };
        if let Some(due) = &mut next_progress {
            if *due <= Instant::now() {
                session.show_progress();
                *due = Instant::now() + PROGRESS_PERIOD;
            }
            wait = wait.min(due.saturating_duration_since(Instant::now()));
        }
        if let Ok(stop) = requests.recv_timeout(wait) {
            return stop;
        }
    }
}
