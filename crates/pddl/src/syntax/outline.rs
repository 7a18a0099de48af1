//! Cuts a file into definitions and sections, by its brackets and section keywords alone.
//!
//! No section holds another. So a section that is still open at the next one's keyword has lost a
//! bracket, and reading can go on from that keyword.

use talplan_source::{Diagnostic, Diagnostics, FileId, Span, limits};

use super::ast::Word;
use super::heading::Heading;
use super::lexer::{Lexeme, Lexer, quoted};
use super::{brackets, parse};

/// One `(define …)`.
pub struct Definition<'a> {
    /// The whole file.
    pub text: &'a str,
    pub is_domain: bool,
    pub name: Word<'a>,
    /// Those whose brackets balance, and nest within the limit.
    pub sections: Vec<Extent<'a>>,
    /// A section that may have declared names had to be left out.
    pub lost_declarations: bool,
}

#[derive(Clone, Copy)]
pub struct Extent<'a> {
    pub heading: Heading,
    pub keyword: Word<'a>,
    /// From bracket to bracket.
    pub span: Span,
}

/// How a bracket's contents end, with the offset of what follows them.
pub enum Ending {
    Closed(usize),
    /// At a section or at the end of the file.
    Unclosed(usize),
    TooDeep(usize),
}

/// The definitions in a file: at least one, unless an error has been reported.
pub fn outline<'a>(
    text: &'a str,
    file: FileId,
    diagnostics: &mut Diagnostics,
) -> Vec<Definition<'a>> {
    let mut reader = Reader { text, file, at: 0, diagnostics };
    let mut definitions = Vec::new();
    reader.skip_package();
    while let Some(definition) = reader.definition() {
        definitions.push(definition);
        if reader.ahead().next().is_none() {
            break;
        }
    }
    definitions
}

/// Follows the bracket that `text[open]` opens.
pub fn ending(text: &str, open: usize) -> Ending {
    let bytes = text.as_bytes();
    let (mut at, mut depth) = (open + 1, 1);
    let mut last_open = open;
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'(' if depth == limits::NESTING => return Ending::TooDeep(at),
            b'(' => (depth, last_open) = (depth + 1, at),
            b')' if depth == 1 => return Ending::Closed(at + 1),
            b')' => depth -= 1,
            b';' => at += text[at..].find('\n').unwrap_or(text.len() - at),
            b':' if last_open != open => {
                if opens_section(text, last_open) {
                    return Ending::Unclosed(last_open);
                }
                last_open = open;
            }
            _ => {}
        }
        at += 1;
    }
    Ending::Unclosed(text.len())
}

fn opens_section(text: &str, open: usize) -> bool {
    let mut ahead = Lexer::new(text, Span::new(Span::NONE.file, open + 1, text.len()));
    ahead.accept(Lexeme::Keyword).is_some_and(|keyword| Heading::of(keyword.text).is_some())
}

struct Reader<'a, 'd> {
    text: &'a str,
    file: FileId,
    at: usize,
    diagnostics: &'d mut Diagnostics,
}

impl<'a> Reader<'a, '_> {
    fn ahead(&self) -> Lexer<'a> {
        Lexer::new(self.text, Span::new(self.file, self.at, self.text.len()))
    }

    /// The word after the next lexeme, if that is `(`.
    fn head(&self) -> Option<(Lexeme, Word<'a>)> {
        let mut ahead = self.ahead();
        ahead.accept(Lexeme::Open).and_then(|_| ahead.next())
    }

    fn at_definition(&self) -> bool {
        self.head().is_some_and(|(_, word)| word.is("define"))
    }

    /// Files of 1998 begin with Lisp's `(in-package "PDDL")`.
    fn skip_package(&mut self) {
        if let Some((_, word)) = self.head().filter(|(_, word)| word.is("in-package"))
            && let Ending::Closed(end) = ending(self.text, word.span.start as usize)
        {
            self.at = end;
        }
    }

    fn definition(&mut self) -> Option<Definition<'a>> {
        let (open, mut definition) = self.header().map_err(|it| self.diagnostics.push(it)).ok()?;
        let errors_before = self.diagnostics.error_count();
        let mut close: Option<Span> = None;
        while let Some((kind, word)) = self.ahead().next().filter(|_| !self.at_definition()) {
            // After one misplaced bracket, complaints about the others would only mislead.
            let is_first_fault = self.diagnostics.error_count() == errors_before;
            if let Some((Lexeme::Keyword, keyword)) = self.head() {
                if let Some(close) = close.take().filter(|_| is_first_fault) {
                    self.diagnostics.push(outside(&definition, keyword, close));
                }
                self.section(word.span, keyword, &mut definition);
            } else if kind == Lexeme::Close {
                let is_surplus = close.is_some();
                close.get_or_insert(word.span);
                self.at = word.span.end as usize;
                if is_surplus && self.skip_closing_brackets() && is_first_fault {
                    self.surplus_at_end(word.span, &mut definition);
                }
            } else {
                self.stray(word, close, &mut definition);
            }
        }
        if close.is_none() && self.diagnostics.error_count() == errors_before {
            self.unclosed_definition(open, &mut definition);
        }
        Some(definition)
    }

    /// Reads `(define (domain NAME)`, and gives the place of its first bracket.
    fn header(&mut self) -> Result<(Span, Definition<'a>), Diagnostic> {
        let mut ahead = self.ahead();
        let end = Span::new(self.file, self.text.len(), self.text.len());
        let mut expect = |wanted: &str, fits: fn(Lexeme, Word) -> bool| {
            let (found, span) = match ahead.next() {
                Some((kind, word)) if fits(kind, word) => return Ok(word),
                Some((_, word)) => (quoted(word.text), word.span),
                None => ("the end of the file".to_owned(), end),
            };
            Err(Diagnostic::error(format!("expected {wanted}, found {found}"))
                .at(span)
                .note("a PDDL file begins `(define (domain NAME)` or `(define (problem NAME)`"))
        };
        let open = expect("`(define`", |kind, _| kind == Lexeme::Open)?;
        let define = expect("`define`", |_, word| word.is("define"))?;
        expect("`(`", |kind, _| kind == Lexeme::Open)?;
        let kind = expect("`domain` or `problem`", |_, it| it.is("domain") || it.is("problem"))?;
        let name = expect("a name", |kind, _| matches!(kind, Lexeme::Name | Lexeme::Numeral))?;
        self.at = expect("`)`", |kind, _| kind == Lexeme::Close)?.span.end as usize;
        let definition = Definition {
            text: self.text,
            is_domain: kind.is("domain"),
            name,
            sections: Vec::new(),
            lost_declarations: false,
        };
        Ok((open.span.to(define.span), definition))
    }

    fn section(&mut self, open: Span, keyword: Word<'a>, definition: &mut Definition<'a>) {
        let heading = Heading::of(keyword.text);
        let start = open.start as usize;
        let error =
            match (ending(self.text, start), heading) {
                (Ending::Closed(end), Some(heading)) => {
                    self.at = end;
                    let span = Span::new(self.file, start, end);
                    return definition.sections.push(Extent { heading, keyword, span });
                }
                (Ending::Closed(end) | Ending::Unclosed(end), None) => {
                    self.at = end;
                    Diagnostic::error(format!("`{}` is not a section of PDDL", keyword.text))
                        .suggest(keyword.span, keyword.text, Heading::keywords())
                }
                (Ending::Unclosed(end), Some(_)) => {
                    self.at = end;
                    let stretch = Span::new(self.file, start, end);
                    brackets::missing(self.text, stretch)
                        .unwrap_or_else(|| brackets::unclosed(open))
                }
                (Ending::TooDeep(at), _) => {
                    self.at = at;
                    self.skip_to_section();
                    Diagnostic::error(format!("brackets nest more than {} deep", limits::NESTING))
                        .at(Span::new(self.file, at, at + 1))
                }
            };
        definition.lost_declarations |= heading.is_none_or(Heading::declares);
        self.diagnostics.push(error);
    }

    /// Reports something that stands outside every section, and skips it.
    fn stray(&mut self, word: Word, close: Option<Span>, definition: &mut Definition<'a>) {
        let next = self.head().map_or(word, |(_, head)| head);
        let keyword = format!(":{}", next.text.trim_start_matches(':'));
        let looks_like_pddl = word.text == "(" || word.text.starts_with(':');
        let error = if Heading::of(&keyword).is_some() {
            definition.lost_declarations = true;
            Diagnostic::error(format!("a section opens with `({keyword}`"))
                .at(word.span.to(next.span))
        } else if let Some(last) = definition.sections.pop_if(|_| looks_like_pddl) {
            definition.lost_declarations |= last.heading.declares();
            brackets::surplus(self.text, last, word.span)
        } else {
            let wanted = if close.is_some() { "the end of the file" } else { "a section" };
            Diagnostic::error(format!("expected {wanted}, found {}", quoted(word.text)))
                .at(word.span)
                .note("comments start with `;`")
        };
        self.diagnostics.push(error);
        self.at = word.span.end as usize;
        self.skip_to_section();
    }

    fn skip_to_section(&mut self) {
        let brackets = self.ahead().filter(|(kind, _)| *kind == Lexeme::Open);
        let mut starts = brackets.map(|(_, word)| word.span.start as usize);
        self.at = starts.find(|&at| opens_section(self.text, at)).unwrap_or(self.text.len());
    }

    /// A bracket too many is harmless at the very end, but it may have come from the last section.
    fn surplus_at_end(&mut self, close: Span, definition: &mut Definition<'a>) {
        let is_broken = |last: &mut Extent| {
            last.heading.is_parsed() && parse::section(self.text, last.span).is_err()
        };
        self.diagnostics.push(match definition.sections.pop_if(is_broken) {
            Some(last) => {
                definition.lost_declarations |= last.heading.declares();
                brackets::surplus(self.text, last, close)
            }
            None => Diagnostic::warning("this `)` closes nothing").at(close),
        });
    }

    /// Tells whether the file ends after them.
    fn skip_closing_brackets(&mut self) -> bool {
        let next = self.ahead().find(|(kind, _)| *kind != Lexeme::Close);
        self.at = next.map_or(self.text.len(), |(_, word)| word.span.start as usize);
        next.is_none()
    }

    /// A last section that lacks a bracket takes the one that was meant for `define`.
    fn unclosed_definition(&mut self, open: Span, definition: &mut Definition<'a>) {
        let last = definition.sections.last();
        let error = match last.and_then(|last| brackets::missing(self.text, last.span)) {
            Some(error) => {
                let last = definition.sections.pop();
                definition.lost_declarations |= last.is_some_and(|last| last.heading.declares());
                error
            }
            None => {
                let end = last.map_or(definition.name.span, |last| last.span);
                let end = Span { start: end.end - u32::from(last.is_some()), ..end };
                brackets::unclosed_after(open, end)
            }
        };
        self.diagnostics.push(error);
    }
}

fn outside(definition: &Definition, keyword: Word, close: Span) -> Diagnostic {
    let whole = if definition.is_domain { "domain" } else { "problem" };
    Diagnostic::error(format!("`{}` stands outside the {whole}", keyword.text))
        .at(keyword.span)
        .label(close, format!("this `)` ends the {whole}"))
}
