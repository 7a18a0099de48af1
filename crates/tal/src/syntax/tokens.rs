//! Cuts a file's tokens into statements, and settles the tokens that depend on their neighbours.

use std::iter::Peekable;
use std::ops::Range;

use logos::{Logos, SpannedIter};
use talplan_source::{Diagnostic, FileId, Span};

use super::lexer::{LexError, Token};

/// A token between its first byte and the byte after its last.
pub type Lexeme<'a> = (usize, Token<'a>, usize);

#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "#clock", "#control", "#define", "#disable", "#distfeature", "#domain", "#else", "#endif",
    "#extend", "#feature", "#goal", "#hint", "#if", "#include", "#metric", "#mindistfeature",
    "#objects", "#obs", "#operator", "#overlay", "#pack", "#resource", "#semantics", "#task",
    "#timed", "#valuevar", "#view",
];

#[rustfmt::skip]
const CLAUSES: &[&str] = &[
    ":agent", ":amount", ":arrow", ":assign", ":at", ":borrow", ":borrow-nonex", ":consume",
    ":control", ":cost", ":decimals", ":distfeature", ":domain", ":duration", ":edge", ":effects",
    ":elements", ":fixedpoint", ":hide", ":hint", ":inside", ":instant", ":integer", ":lb", ":link",
    ":maximize", ":minimize", ":name", ":on", ":parent", ":pddl", ":precond", ":prefer", ":prevail",
    ":priority", ":problem", ":produce", ":resources", ":steps", ":tick", ":ub", ":union",
];

/// Yields each statement's tokens, of which there is at least one, or its first mistake.
pub struct Statements<'a> {
    tokens: Peekable<SpannedIter<'a, Token<'a>>>,
    text: &'a str,
    file: FileId,
}

impl<'a> Iterator for Statements<'a> {
    type Item = Result<Vec<Lexeme<'a>>, Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let (first, bytes) = self.tokens.next()?;
        let statement = self.statement(first, bytes);
        while self.next_in_statement().is_some() {}
        Some(statement)
    }
}

impl<'a> Statements<'a> {
    pub fn new(text: &'a str, file: FileId) -> Self {
        Statements { tokens: Token::lexer(text).spanned().peekable(), text, file }
    }

    fn next_in_statement(&mut self) -> Option<(Result<Token<'a>, LexError>, Range<usize>)> {
        self.tokens.next_if(|(token, _)| !matches!(token, Ok(Token::Statement(_))))
    }

    fn statement(
        &mut self,
        first: Result<Token<'a>, LexError>,
        bytes: Range<usize>,
    ) -> Result<Vec<Lexeme<'a>>, Diagnostic> {
        let keyword = match first.map_err(|error| self.unreadable(error, &bytes))? {
            Token::Statement(word) => self.keyword(&word[1..], STATEMENTS, "statement", &bytes)?,
            other => return Err(self.not_a_statement(other, &bytes)),
        };
        let mut lexemes = vec![(bytes.start, Token::Statement(keyword), bytes.end)];
        while let Some((token, mut bytes)) = self.next_in_statement() {
            let token = token.map_err(|error| self.unreadable(error, &bytes))?;
            let token = match (token, self.tokens.peek().cloned()) {
                (Token::Colon, Some((Ok(Token::Name(word)), next)))
                    if keyword != "#define" && next.start == bytes.end =>
                {
                    self.tokens.next();
                    bytes.end = next.end;
                    Token::Clause(self.keyword(word, CLAUSES, "clause", &bytes)?)
                }
                (Token::Name(word), Some((Ok(Token::Name(_) | Token::Variable(_)), _))) => {
                    quantifier(word).unwrap_or(token)
                }
                _ => token,
            };
            lexemes.push((bytes.start, token, bytes.end));
        }
        Ok(lexemes)
    }

    fn keyword(
        &self,
        word: &str,
        known: &[&'static str],
        kind: &str,
        bytes: &Range<usize>,
    ) -> Result<&'static str, Diagnostic> {
        known.iter().copied().find(|it| it[1..].eq_ignore_ascii_case(word)).ok_or_else(|| {
            let written = &self.text[bytes.clone()];
            // PDDL's `:precondition` is too far from `:precond` to pass for a misspelling.
            let stem = known.iter().find(|it| it.len() > 5 && written.starts_with(**it));
            Diagnostic::error(format!("`{written}` is not a {kind} of TAL")).suggest(
                self.span(bytes),
                stem.unwrap_or(&written),
                known.iter().copied(),
            )
        })
    }

    fn not_a_statement(&self, token: Token, bytes: &Range<usize>) -> Diagnostic {
        let error = Diagnostic::error("expected a statement, such as `#control` or `#define`");
        let error = error.at(self.span(bytes));
        match token {
            Token::OpenParen => error.note("this looks like PDDL, where a TAL file was expected"),
            _ => error,
        }
    }

    fn unreadable(&self, error: LexError, bytes: &Range<usize>) -> Diagnostic {
        let first = self.text[bytes.start..].chars().next().unwrap_or(' ');
        let message = match error {
            LexError::StrayCharacter => format!("`{}` has no meaning here", first.escape_debug()),
            LexError::UnclosedComment => "this comment is never closed by `*/`".to_owned(),
            LexError::UnclosedQuote => "this quote is not closed on its line".to_owned(),
            LexError::NumberTooLarge => "this number is too large".to_owned(),
        };
        let place = self.span(&(bytes.start..bytes.start + first.len_utf8()));
        let error = Diagnostic::error(message).at(place);
        match first {
            ';' | '%' => error.note("a comment starts with `//`, and a statement needs no ending"),
            _ => error,
        }
    }

    fn span(&self, bytes: &Range<usize>) -> Span {
        Span::new(self.file, bytes.start, bytes.end)
    }
}

/// `forall` and `exists` are keywords only before a variable, which leaves them free as names.
fn quantifier(word: &str) -> Option<Token<'static>> {
    let spellings = [("forall", Token::Forall), ("exists", Token::Exists)];
    spellings.into_iter().find(|(it, _)| it.eq_ignore_ascii_case(word)).map(|(_, token)| token)
}
