//! What a command's work and the supervisor share, and the one way out of the process.
//!
//! All output happens under one lock, and [`Session::finish`] never gives it back. So an answer is
//! delivered once, and the process never exits while a file is half written.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use talplan::internals;
use talplan::{Cancel, Diagnostic, Error, ErrorKind, Event, Loader, Plan, Statistics, Task};
use talplan_source::Interrupted;

use crate::answer::Answer;
use crate::arguments::{Format, RunArguments};
use crate::console::Console;
use crate::destination::Destination;
use crate::exit::Status;
use crate::json;

pub struct Session {
    pub started: Instant,
    /// Thrown at a limit or a signal.
    pub cancel: Cancel,
    arguments: RunArguments,
    state: Mutex<State>,
}

struct State {
    console: Console,
    destination: Destination,
    /// The task's, once it is loaded.
    rules: Option<String>,
    /// Those that have been shown.
    warnings: Vec<Diagnostic>,
    work: Statistics,
    /// When the task was loaded.
    loaded: Option<Instant>,
    best: Option<Plan>,
    signal: Option<i32>,
}

impl State {
    fn show(&mut self, warnings: &[Diagnostic]) {
        self.console.diagnostics(warnings);
        self.warnings.extend_from_slice(warnings);
    }
}

impl Session {
    pub fn new(arguments: RunArguments, started: Instant) -> Session {
        let state = State {
            console: Console::new(arguments.quiet),
            destination: Destination::Stdout,
            rules: None,
            warnings: Vec::new(),
            work: Statistics::default(),
            loaded: None,
            best: None,
            signal: None,
        };
        Session { started, cancel: Cancel::new(), arguments, state: Mutex::new(state) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn open_destination(&self) -> Result<(), Error> {
        let mut state = self.state();
        let opened = Destination::open(self.arguments.output.as_deref());
        state.destination = opened.map_err(|error| self.unwritable(&error))?;
        Ok(())
    }

    /// Loads a task and shows its warnings. It is never freed, which would only delay the exit.
    pub fn load(&self, loader: &Loader) -> Result<&'static Task, Error> {
        let task = Box::leak(Box::new(loader.load()?));
        let mut state = self.state();
        state.show(task.warnings());
        state.rules = task.rules().map(String::from);
        state.work = task.statistics().clone();
        state.loaded = Some(Instant::now());
        Ok(task)
    }

    /// Notes how the search is going. A plan becomes the answer if the run is cut short.
    pub fn observe(&self, event: Event<'_>) {
        match event {
            Event::Plan(plan) => self.state().best = Some(plan.clone()),
            Event::Warning(warning) => self.state().show(std::slice::from_ref(warning)),
            Event::Progress { strategy, nodes, .. } => {
                if let Ok(mut state) = self.state.try_lock() {
                    strategy.clone_into(&mut state.work.strategy);
                    state.work.nodes = nodes;
                }
            }
            _ => {}
        }
    }

    /// Puts a result that may yet be bettered in the `-o` file, if there is one to replace.
    pub fn save(&self, answer: &Answer) {
        let state = self.state();
        if state.destination.is_replaceable()
            && let Err(error) = state.destination.write(&self.render(answer, &state))
        {
            self.deliver(self.unwritable(&error).into(), state);
        }
    }

    pub fn shows_progress(&self) -> bool {
        self.state().console.shows_progress()
    }

    pub fn show_progress(&self) {
        let State { console, work, best, .. } = &mut *self.state();
        console.progress(self.started.elapsed(), work, best.as_ref());
    }

    /// Asks the work to stop.
    pub fn interrupt(&self, reason: Interrupted, signal: Option<i32>) {
        self.state().signal = signal;
        internals::interrupt(&self.cancel).raise(reason);
    }

    /// Ends a run whose work has not stopped, with the best plan so far.
    pub fn abandon(&self, reason: Interrupted) -> ! {
        let mut state = self.state();
        let mut answer = match state.best.take() {
            Some(best) => Answer::from(best),
            None => internals::interrupted(reason).into(),
        };
        // The search has not said how its time was divided.
        state.work.search = state.loaded.map(|loaded| loaded.elapsed()).unwrap_or_default();
        answer.statistics = state.work.clone();
        self.deliver(answer, state)
    }

    pub fn finish(&self, answer: Answer) -> ! {
        self.deliver(answer, self.state())
    }

    fn deliver(&self, mut answer: Answer, mut state: MutexGuard<'_, State>) -> ! {
        if let (Status::Failed(ErrorKind::Cancelled), Some(signal)) = (answer.status, state.signal)
        {
            answer.status = Status::Interrupted(signal);
        }
        answer.diagnostics.retain(|diagnostic| !state.warnings.contains(diagnostic));
        // The result may be going to the terminal that the progress line is on.
        state.console.print("");
        if answer.status.code() == 0
            && let Err(error) = state.destination.write(&self.render(&answer, &state))
        {
            answer = Answer { statistics: answer.statistics, ..self.unwritable(&error).into() };
        }
        if answer.status.code() != 0 {
            // The exit code already says that something is wrong.
            let _ = Destination::Stdout.write(&self.render(&answer, &state));
        }
        state.console.diagnostics(&answer.diagnostics);
        if self.arguments.stats {
            state.console.statistics(&answer.statistics, self.started.elapsed());
        }
        std::process::exit(answer.status.code())
    }

    fn render(&self, answer: &Answer, state: &State) -> String {
        match self.arguments.format() {
            Format::Json => json::render(answer, state.rules.as_deref(), &state.warnings),
            format => answer.body.text(format),
        }
    }

    fn unwritable(&self, error: &io::Error) -> Error {
        let path = self.arguments.output.as_ref().map(|path| format!("`{}`", path.display()));
        let place = path.unwrap_or_else(|| "to standard output".into());
        let message = format!("cannot write {place}: {error}");
        internals::error(ErrorKind::BadInput, talplan_source::Diagnostic::error(message))
    }
}
