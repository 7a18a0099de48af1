//! Reading plans as planners print them and people save them.
//!
//! A step is `TIME: (ACTION ARGUMENTS) [DURATION]`, with the time and the duration optional. In a
//! plan file everything but comments must be a step, so that a typo never drops one silently. A
//! planner's log is told by the line that announces a plan; there the last plan is read, and lines
//! that do not begin like a step are passed over.

use std::ops::Range;

use logos::{Lexer, Logos};
use talplan_source::{Diagnostic, Diagnostics, FileId, Sources, Span, Symbol};

use crate::decoration::undecorated;
use crate::{Name, Plan, PlanStep, Timing, json};

/// How POPF, OPTIC and LPG begin the line before a plan.
const ANNOUNCEMENTS: [&str; 3] = [";;;; Solution Found", "; Plan found with", "Plan computed:"];

const STEP_FORM: &str = "a step is written `0.5: (action argument …) [duration]`";

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"\s+|;[^\n]*")]
enum Token {
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(":")]
    Colon,
    /// It may hold a `;`, as LPG's `[D:180.00; C:0.10]` does.
    #[regex(r"\[[^\[\]\n]*\]?")]
    Bracket,
    #[regex(r"[^\s()\[\]:;]+")]
    Word,
    #[token("]")]
    Stray,
}

/// Reads a plan in any format. Returns nothing if errors were added to `diagnostics`.
pub fn read(sources: &Sources, file: FileId, diagnostics: &mut Diagnostics) -> Option<Plan> {
    let text = &*undecorated(sources.text(file));
    let errors = diagnostics.error_count();
    let mut plan = if text.trim_start().starts_with('{') {
        let steps = json::read_steps(text, file).map_err(|error| diagnostics.push(error)).ok()?;
        Plan { steps, timing: Timing::AsWritten }
    } else {
        Reader::new(text, file).plan(diagnostics)
    };
    plan.steps.sort_by(|a, b| a.time.total_cmp(&b.time));
    if counts_parallel_steps(&plan.steps) {
        plan.timing = Timing::Steps;
    }
    (diagnostics.error_count() == errors).then_some(plan)
}

/// Whether the times run 0, 1, 2 and so on, with no durations.
fn counts_parallel_steps(steps: &[PlanStep]) -> bool {
    let mut instants = steps.chunk_by(|a, b| a.time == b.time).enumerate();
    steps.iter().all(|step| step.duration.is_none())
        && instants.all(|(rank, steps)| steps[0].time == rank as f64)
}

struct Reader<'text> {
    lexer: Lexer<'text, Token>,
    /// The token under the lexer's span, not yet taken.
    token: Option<Token>,
    /// Where the last token taken ended.
    taken: usize,
    file: FileId,
    is_log: bool,
    /// The first step, and whether it has a time.
    first: Option<(Span, bool)>,
}

impl<'text> Reader<'text> {
    fn new(text: &'text str, file: FileId) -> Reader<'text> {
        let announced = last_announcement(text);
        let (lexer, is_log) = (Token::lexer(text), announced.is_some());
        let mut reader = Reader { lexer, token: None, taken: 0, file, is_log, first: None };
        reader.restart(announced.map_or(0, |line| reader.line_end(line)));
        reader
    }

    fn plan(mut self, diagnostics: &mut Diagnostics) -> Plan {
        let mut steps = Vec::new();
        while self.token.is_some() && !diagnostics.is_full() {
            let start = self.lexer.span().start;
            if !self.is_log || self.begins_like_a_step() {
                match self.step(steps.len() + 1) {
                    Ok(step) => {
                        steps.push(step);
                        continue;
                    }
                    Err(error) => diagnostics.push(error),
                }
            }
            self.restart(self.line_end(start));
        }
        let untimed = matches!(self.first, Some((_, false)));
        Plan { steps, timing: if untimed { Timing::Sequence } else { Timing::AsWritten } }
    }

    fn begins_like_a_step(&self) -> bool {
        let rest = &self.lexer.source()[self.lexer.span().start..];
        let after_time = rest.trim_start_matches(|c: char| c.is_ascii_digit() || ".,".contains(c));
        let next = after_time.trim_start_matches([' ', '\t']);
        // POPF's search prints `(G)` on meeting a goal.
        next.starts_with(['(', ':']) && !rest.starts_with("(G)")
    }

    fn step(&mut self, position: usize) -> Result<PlanStep, Diagnostic> {
        let start = self.lexer.span().start;
        let time = self.time()?;
        let (action, args) = self.action()?;
        let duration = self.duration()?;
        let span = self.span(start..self.taken);
        if duration.is_some() {
            // LPG prints a stray bracket here.
            self.take(Token::Close);
        }
        let (first, timed) = *self.first.get_or_insert((span, time.is_some()));
        if timed != time.is_some() {
            let (with, without) = if timed { (first, span) } else { (span, first) };
            return Err(Diagnostic::error("either every step has a time, or none has")
                .label(without, "this step has no time")
                .label(with, "this one has"));
        }
        Ok(PlanStep { time: time.unwrap_or(position as f64), action, args, duration, span })
    }

    fn time(&mut self) -> Result<Option<f64>, Diagnostic> {
        let Some((text, span)) = self.take(Token::Word) else { return Ok(None) };
        if !text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) {
            return Err(expected("a step", span).note("a comment begins with `;`"));
        }
        let time = number(text, span, "a start time")?;
        self.take(Token::Colon);
        Ok(Some(time))
    }

    fn action(&mut self) -> Result<(Name, Vec<Name>), Diagnostic> {
        let (_, open) = self.take(Token::Open).ok_or_else(|| expected("`(`", self.here()))?;
        let action = self.name().ok_or_else(|| expected("an action's name", self.here()))?;
        let args = std::iter::from_fn(|| self.name()).collect();
        match self.take(Token::Close) {
            Some(_) => Ok((action, args)),
            None => Err(Diagnostic::error("this `(` is not closed").at(open).note(STEP_FORM)),
        }
    }

    fn name(&mut self) -> Option<Name> {
        self.take(Token::Word).map(|(text, span)| Name { symbol: Symbol::new(text), span })
    }

    fn duration(&mut self) -> Result<Option<f64>, Diagnostic> {
        let Some((text, span)) = self.take(Token::Bracket) else { return Ok(None) };
        let Some(inside) = text[1..].strip_suffix(']') else {
            return Err(Diagnostic::error("this `[` is not closed").at(span).note(STEP_FORM));
        };
        let duration = match inside.strip_prefix("D:") {
            Some(with_cost) => with_cost.split(';').next().unwrap_or_default(),
            None => inside,
        };
        number(duration.trim(), span, "a duration").map(Some)
    }

    fn take(&mut self, wanted: Token) -> Option<(&'text str, Span)> {
        if self.token != Some(wanted) {
            return None;
        }
        let taken = (self.lexer.slice(), self.span(self.lexer.span()));
        self.taken = self.lexer.span().end;
        self.advance();
        Some(taken)
    }

    fn advance(&mut self) {
        self.token = self.lexer.next().map(|token| token.unwrap_or(Token::Stray));
    }

    fn restart(&mut self, offset: usize) {
        self.lexer = Token::lexer(self.lexer.source());
        self.lexer.bump(offset);
        self.advance();
    }

    fn line_end(&self, offset: usize) -> usize {
        let text = self.lexer.source();
        text[offset..].find('\n').map_or(text.len(), |length| offset + length)
    }

    /// The next token, or the end of the last one if the file ends there.
    fn here(&self) -> Span {
        self.span(self.token.map_or(self.taken..self.taken, |_| self.lexer.span()))
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span { file: self.file, start: range.start as u32, end: range.end as u32 }
    }
}

/// Where the last line that announces a plan begins.
fn last_announcement(text: &str) -> Option<usize> {
    let mut offset = text.len();
    text.split_inclusive('\n').rev().find_map(|line| {
        offset -= line.len();
        ANNOUNCEMENTS.iter().any(|words| line.trim_start().starts_with(words)).then_some(offset)
    })
}

fn number(text: &str, span: Span, what: &str) -> Result<f64, Diagnostic> {
    match text.parse::<f64>() {
        // Adding zero turns -0 into 0.
        Ok(value) if value.is_finite() => Ok(value + 0.0),
        _ if text.contains(',') && text.replace(',', ".").parse::<f64>().is_ok() => {
            Err(Diagnostic::error(format!("expected {what}"))
                .label(span, "numbers have a decimal point, and no commas"))
        }
        _ => Err(expected(what, span)),
    }
}

fn expected(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("expected {what}")).at(span).note(STEP_FORM)
}
