//! The way in: one task, and the questions that can be put about it.

use std::time::Instant;

use talplan_engine::{Engine, Halt, MAX_RECURSION, Mode, Program, Refusal};
use talplan_source::{Diagnostic, Interrupt, Interrupted, Sources};
use talplan_tal::{Narrative, Printer};

use crate::report::{Explanation, Outcome};
use crate::why_not::Question;

pub struct Settings {
    pub sequential: bool,
    /// Multiplies every budget.
    pub effort: usize,
    /// When to stop searching, so that there is time left to explain.
    pub deadline: Option<Instant>,
    /// How many moves of the search to list.
    pub trace: Option<usize>,
    pub interrupt: Interrupt,
}

#[derive(Debug)]
pub enum Failure {
    Interrupted(Interrupted),
    /// The engine cannot follow the narrative.
    Input(Diagnostic),
}

pub struct Inquiry<'n> {
    pub(crate) narrative: &'n Narrative,
    pub(crate) sources: &'n Sources,
    pub(crate) printer: Printer<'n>,
    pub(crate) settings: Settings,
}

impl<'n> Inquiry<'n> {
    pub fn new(narrative: &'n Narrative, sources: &'n Sources, settings: Settings) -> Inquiry<'n> {
        Inquiry { narrative, sources, printer: Printer::new(narrative), settings }
    }

    /// Searches depth-first under all the rules. Then answers `question`, or without one says what
    /// each rule did and what is in the way of a plan.
    pub fn explain(&self, question: Option<&Question>) -> Result<Explanation, Failure> {
        let program = Program::compile(self.narrative, Mode::Greedy);
        let mut record = match self.engine(&program) {
            Ok(engine) => self.search(engine)?,
            Err(refusal) => return Ok(self.broken_at_first(&refusal)),
        };
        let mut explanation = Explanation { trace: record.trace.take(), ..Explanation::default() };
        if let Some(question) = question {
            explanation.why_not = Some(self.why_not(question, &program, &record));
        } else {
            let is_open = !matches!(record.summary.outcome, Outcome::Solved | Outcome::Unfinished);
            explanation.furthest = is_open.then(|| self.furthest(&program, &record));
            explanation.census = Some(self.census(&program, &record));
        }
        // An engine that is interrupted refuses everything, so nothing that it said can be shown.
        self.settings.interrupt.check().map_err(Failure::Interrupted)?;
        Ok(Explanation { search: Some(record.summary), ..explanation })
    }

    pub(crate) fn engine<'p>(&self, program: &'p Program<'p>) -> Result<Engine<'p>, Box<Refusal>> {
        Engine::new(program, self.settings.sequential, self.settings.interrupt.clone())
    }

    pub(crate) fn failure(&self, halt: Halt) -> Failure {
        match halt {
            Halt::Interrupted(reason) => Failure::Interrupted(reason),
            Halt::Unsupported(span, text) => Failure::Input(Diagnostic::unsupported(text).at(span)),
            Halt::TooDeep(id) => {
                let define = &self.narrative[id];
                let text =
                    format!("calls of `{}` nest more than {MAX_RECURSION} deep", define.name);
                Failure::Input(Diagnostic::unsupported(text).at(define.span))
            }
        }
    }
}
