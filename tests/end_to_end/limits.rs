//! Limits and signals, in a search and in a phase that never looks at its interrupt.
//!
//! Each run here would go on for ever, or nearly, so no test needs a stopwatch.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{self, OpenptFlags};

use crate::support::*;

/// A file that cannot be read until someone writes to it.
fn named_pipe(scratch: &Scratch) -> String {
    let path = scratch.path("pipe");
    assert!(Command::new("mkfifo").arg(&path).status().unwrap().success());
    path
}

fn start(arguments: &[&str]) -> Child {
    let mut command = Command::new(PROGRAM);
    command.args(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn stop(child: Child, signal: Signal) -> Run {
    kill_process(Pid::from_child(&child), signal).unwrap();
    child.wait_with_output().unwrap().into()
}

#[test]
fn the_time_limit_holds_while_reading() {
    let scratch = Scratch::new();
    let pipe = named_pipe(&scratch);
    for command in [&["plan"][..], &["check"], &["translate"], &["validate", DOMAIN]] {
        let run = talplan([command, &[SMALL, &pipe, "--time-limit", "0.05"]].concat());
        run.assert_ends(12, &["out of time"]);
    }
}

#[test]
fn the_memory_limit_holds_while_reading_and_while_searching() {
    talplan([DOMAIN, "/dev/zero", "--memory-limit", "30"]).assert_ends(13, &["out of memory"]);
    let scratch = Scratch::new();
    let [domain, problem] = scratch.endless_task();
    talplan([&domain, &problem, "--memory-limit", "20"]).assert_ends(13, &["out of memory"]);
}

#[test]
fn the_time_limit_gives_the_best_plan_so_far() {
    let run = talplan([DOMAIN, MEDIUM, "--rules", RULES, "--optimize", "1e6", "--time-limit", "2"]);
    assert_valid(DOMAIN, MEDIUM, &run.quiet_success());
}

#[test]
fn a_signal_gives_the_best_plan_so_far() {
    for signal in [Signal::INT, Signal::TERM] {
        let scratch = Scratch::new();
        let file = scratch.path("best.plan");
        let child = start(&[DOMAIN, MEDIUM, "--rules", RULES, "--optimize", "120", "-o", &file]);
        let started = Instant::now();
        while !Path::new(&file).exists() && started.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(10));
        }
        assert_eq!(stop(child, signal).quiet_success(), "");
        assert_valid(DOMAIN, MEDIUM, &std::fs::read_to_string(file).unwrap());
        assert_eq!(scratch.files(), [Path::new("best.plan")]);
    }
}

#[test]
fn a_signal_before_any_plan_is_not_a_verdict_on_the_task() {
    for (signal, code) in [(Signal::INT, 130), (Signal::TERM, 143)] {
        let scratch = Scratch::new();
        let pipe = named_pipe(&scratch);
        let child = start(&[DOMAIN, &pipe, "--format", "json"]);
        // This returns once the program has opened the other end, and so is listening for signals.
        let _writer = File::options().write(true).open(&pipe).unwrap();
        let run = stop(child, signal);
        run.assert_ends(code, &["interrupted"]);
        assert!(run.stdout.starts_with(r#"{"status":"interrupted""#), "{run:#?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_address_space_is_enough_or_ends_the_run_in_good_order() {
    let confined = |problem| {
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"ulimit -v 300000; exec "$@""#, "sh", PROGRAM, DOMAIN, problem]);
        run(shell)
    };
    assert_valid(DOMAIN, SMALL, &confined(SMALL).quiet_success());
    confined("/dev/zero").assert_ends(13, &["out of memory"]);
}

#[test]
fn progress_and_colour_are_only_for_a_terminal() {
    let scratch = Scratch::new();
    let arguments = [DOMAIN, &named_pipe(&scratch), "--time-limit", "1"];
    assert_eq!(talplan(arguments).stderr.trim(), "error: out of time: the time limit was reached");

    let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&screen).and_then(|()| pty::unlockpt(&screen)).unwrap();
    let device = pty::ptsname(&screen, Vec::new()).unwrap().into_string().unwrap();
    let terminal = File::options().write(true).open(device).unwrap();
    let mut command = Command::new(PROGRAM);
    command.args(arguments).env("TERM", "xterm").env_remove("NO_COLOR").stderr(terminal);
    assert_eq!(command.status().unwrap().code(), Some(12));
    drop(command);
    let mut shown = Vec::new();
    // Reading ends in an error once the other side has closed.
    let _ = File::from(screen).read_to_end(&mut shown);
    let shown = String::from_utf8(shown).unwrap();
    let (progress, message) = shown.rsplit_once("\r\x1b[K").expect("the progress line is erased");
    assert!(progress.contains(" s") && message.contains("\x1b[0m"), "{shown:?}");
}
