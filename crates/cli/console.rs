//! Standard error: diagnostics, statistics and the progress line.
//!
//! Progress and colour are only for a terminal. Failure to write here is never an error.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use talplan::{Diagnostic, Plan, Severity, Statistics};

/// A run shorter than this shows no progress.
pub const PROGRESS_PERIOD: Duration = Duration::from_millis(250);

pub struct Console {
    quiet: bool,
    terminal: bool,
    progress_shown: bool,
}

impl Console {
    pub fn new(quiet: bool) -> Console {
        let capable = std::env::var_os("TERM").is_none_or(|kind| kind != "dumb");
        Console { quiet, terminal: capable && io::stderr().is_terminal(), progress_shown: false }
    }

    pub fn shows_progress(&self) -> bool {
        self.terminal && !self.quiet
    }

    pub fn progress(&mut self, elapsed: Duration, work: &Statistics, best: Option<&Plan>) {
        let mut line = format!("{:.1} s", elapsed.as_secs_f64());
        if !work.strategy.is_empty() {
            let _ = write!(line, ", {}: {} nodes", work.strategy, work.nodes);
        }
        if let Some(plan) = best {
            let value = talplan_plan::rounded(plan.metric().unwrap_or_else(|| plan.makespan()), 0);
            let _ = write!(line, ", best: {value} ({} actions)", plan.steps().len());
        }
        // Wrapping is off while it is drawn, so that one erasure is enough on a narrow terminal.
        self.print(&format!("\x1b[?7l{line}\x1b[?7h"));
        self.progress_shown = true;
    }

    pub fn diagnostics(&mut self, diagnostics: &[Diagnostic]) {
        let colour = self.terminal && std::env::var_os("NO_COLOR").is_none_or(|it| it.is_empty());
        for diagnostic in diagnostics {
            if !(self.quiet && diagnostic.severity == Severity::Warning) {
                let text = if colour { diagnostic.coloured() } else { &diagnostic.to_string() };
                self.print(&format!("{text}\n\n"));
            }
        }
    }

    pub fn statistics(&mut self, work: &Statistics, total: Duration) {
        let mut text = String::new();
        for (phase, time) in [
            ("read:", work.read),
            ("lower:", work.lower),
            ("rules:", work.rules),
            ("compile:", work.compile),
            ("search:", work.search),
            ("clean-up:", work.clean_up),
            ("validate:", work.validate),
            ("total:", total),
        ] {
            let _ = writeln!(text, "{phase:11} {:10.3} ms", time.as_secs_f64() * 1000.0);
        }
        let _ = writeln!(text, "nodes:      {:10}\nbacktracks: {:10}", work.nodes, work.backtracks);
        if !work.strategy.is_empty() {
            let _ = writeln!(text, "strategy:   {:>10}", work.strategy);
        }
        self.print(&text);
    }

    /// Writes in place of the progress line.
    pub fn print(&mut self, text: &str) {
        let erase = if std::mem::take(&mut self.progress_shown) { "\r\x1b[K" } else { "" };
        let _ = io::stderr().write_all(format!("{erase}{text}").as_bytes());
    }
}
