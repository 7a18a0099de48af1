//! The `talplan` command: the only code that prints or exits.
//!
//! A command's work runs on another thread, while the main one keeps the limits and hears signals
//! ([`supervisor`]). Whichever way the run ends, one [`answer`] is delivered, once.

mod allocator;
mod answer;
mod arguments;
mod commands;
mod console;
mod destination;
mod exit;
mod json;
mod session;
mod signals;
mod supervisor;

use std::time::Instant;

fn main() {
    let started = Instant::now();
    supervisor::run(commands::parse(), started)
}
