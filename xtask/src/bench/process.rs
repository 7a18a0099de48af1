//! Timing one process from its start to its exit, with its peak memory.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rustix::process::{Pid, Signal, kill_process};
use wait4::Wait4;

#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// `None` if a signal ended it.
    pub exit: Option<i32>,
    pub seconds: f64,
    /// User and system time, over all threads.
    pub cpu_seconds: f64,
    pub megabytes: f64,
    /// All that it printed.
    pub output: String,
}

/// The fastest of `runs` runs, or the first alone if that fails or takes a second.
///
/// The output goes through the file `log`, and a run is killed after `limit` seconds.
pub fn best_of(runs: u32, command: &mut Command, log: &Path, limit: f64) -> Result<Usage> {
    let mut best = once(command, log, limit)?;
    for _ in 1..runs {
        if best.exit != Some(0) || best.seconds >= 1.0 {
            break;
        }
        let again = once(command, log, limit)?;
        if again.exit != Some(0) || again.seconds < best.seconds {
            best = again;
        }
    }
    Ok(best)
}

fn once(command: &mut Command, log: &Path, limit: f64) -> Result<Usage> {
    let file = File::create(log)?;
    command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file);
    // On Linux a child's peak starts from its parent's, so forget ours.
    let _ = fs::write("/proc/self/clear_refs", "5");
    let limit = Duration::try_from_secs_f64(limit)?;
    let (finished, waiting) = mpsc::channel::<()>();
    let start = Instant::now();
    let mut child = command.spawn().with_context(|| format!("cannot run {command:?}"))?;
    let pid = Pid::from_child(&child);
    std::thread::spawn(move || {
        if waiting.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
            let _ = kill_process(pid, Signal::KILL);
        }
    });
    let used = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    drop(finished);
    Ok(Usage {
        exit: used.status.code(),
        seconds,
        cpu_seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        megabytes: used.rusage.maxrss as f64 / f64::from(1 << 20),
        output: String::from_utf8_lossy(&fs::read(log)?).into_owned(),
    })
}

/// The number that follows the first `label` in `text`.
pub fn number_after(text: &str, label: &str) -> Option<f64> {
    let word = text.split_once(label)?.1.split_whitespace().next()?;
    word.trim_end_matches(',').parse().ok()
}
