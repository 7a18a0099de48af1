//! Cancellation, and the watch kept on time and memory.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use talplan_source::{Interrupt, Interrupted};

use crate::Error;
use crate::worker::no_thread;

/// Memory is looked at again before it could reach the limit at this many bytes a second, which is
/// more than a process can have mapped in.
const FASTEST_GROWTH: f64 = 8e9;
const SHORTEST_WAIT: Duration = Duration::from_micros(200);
const LONGEST_WAIT: Duration = Duration::from_secs(3600);

/// Stops a search from another thread. Clones are the same switch.
///
/// The search then gives its best plan so far, or [`Cancelled`](crate::ErrorKind::Cancelled).
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub(crate) Interrupt);

impl Cancel {
    /// A switch that is not yet thrown.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Stops every search that has this switch, now and later.
    pub fn cancel(&self) {
        self.0.raise(Interrupted::Cancelled);
    }
}

/// The limits of one run.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// When time is up.
    pub deadline: Option<Instant>,
    /// On the resident memory of the whole process.
    pub memory_bytes: Option<usize>,
}

impl Limits {
    /// The limit that has been reached, or else how long it is safe not to look.
    pub fn check(&self) -> Result<Duration, Interrupted> {
        let mut wait = LONGEST_WAIT;
        if let Some(deadline) = self.deadline {
            wait =
                wait.min(deadline.checked_duration_since(Instant::now()).ok_or(Interrupted::Time)?);
        }
        if let Some(limit) = self.memory_bytes {
            let room = limit.checked_sub(resident_bytes()).ok_or(Interrupted::Memory)?;
            wait = wait.min(Duration::from_secs_f64(room as f64 / FASTEST_GROWTH));
        }
        Ok(wait.max(SHORTEST_WAIT))
    }

    /// Does `work`, and raises `interrupt` if a limit is reached meanwhile.
    pub(crate) fn watch<T>(
        self,
        interrupt: &Interrupt,
        work: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.deadline.is_none() && self.memory_bytes.is_none() {
            return work();
        }
        self.check().map_err(Error::interrupted)?;
        thread::scope(|scope| {
            // The watcher wakes and leaves as soon as the sender is dropped.
            let (_working, finished) = mpsc::channel::<()>();
            let watcher = move || loop {
                match self.check() {
                    Err(reason) => return interrupt.raise(reason),
                    Ok(wait) if finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) => {}
                    Ok(_) => return,
                }
            };
            thread::Builder::new().spawn_scoped(scope, watcher).map_err(|_| no_thread())?;
            work()
        })
    }
}

/// Zero where the system does not say.
fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}
