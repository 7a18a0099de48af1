//! SIGINT and SIGTERM, which ask for the best plan so far.

/// Calls `handler` with the first signal, on a thread of its own.
///
/// A further signal ends the process at once, in case the output is stuck. It must come a second
/// later, because `timeout` sends one signal twice.
#[cfg(unix)]
pub fn listen(handler: impl FnOnce(i32) + Send + 'static) {
    use std::time::{Duration, Instant};

    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // With SIGXFSZ caught, a limit on file size is a failed write and not our death.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    let _ = std::thread::Builder::new().spawn(move || {
        let mut requests = signals.forever().filter(|&signal| signal != SIGXFSZ);
        let Some(first) = requests.next() else { return };
        handler(first);
        let since = Instant::now();
        if let Some(signal) = requests.find(|_| since.elapsed() > Duration::from_secs(1)) {
            std::process::exit(crate::exit::Status::Interrupted(signal).code());
        }
    });
}

/// Elsewhere the system's default stands, and `-o` holds the best plan so far.
#[cfg(not(unix))]
pub fn listen(_handler: impl FnOnce(i32) + Send + 'static) {}
