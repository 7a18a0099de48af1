//! The words and signs of PDDL. No word is reserved here, and nothing is allocated.

use logos::Logos;
use talplan_source::{FileId, Span};

use super::ast::Word;
use crate::{Arithmetic, Comparison};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t\n]+")]
#[logos(skip r";[^\n]*")]
#[logos(subpattern rest = r"[A-Za-z0-9_.\-\u{80}-\u{10FFFF}]")]
pub enum Lexeme {
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex(r"[A-Za-z_\u{80}-\u{10FFFF}](?&rest)*")]
    Name,
    #[regex(r"\?(?&rest)+")]
    Variable,
    #[regex(r":(?&rest)+")]
    Keyword,
    /// A number, or a name that starts with a digit.
    #[regex(r"-?[0-9.]((?&rest)|\+)*")]
    Numeral,
    /// Text copied from slides has longer dashes.
    #[regex("[-–—−]", priority = 10)]
    Dash,
    #[token("+", |_| Arithmetic::Add)]
    #[token("*", |_| Arithmetic::Multiply)]
    #[token("/", |_| Arithmetic::Divide)]
    Arithmetic(Arithmetic),
    #[token("<", |_| Comparison::Less)]
    #[token("<=", |_| Comparison::AtMost)]
    #[token("=", |_| Comparison::Equal)]
    #[token(">=", |_| Comparison::AtLeast)]
    #[token(">", |_| Comparison::Greater)]
    Comparison(Comparison),
    #[regex("#[tT]")]
    ElapsedTime,
    /// A character that has no place in PDDL.
    Invalid,
}

/// A lexeme as a message names it.
pub fn quoted(text: &str) -> String {
    match text.chars().next() {
        Some('\u{1b}') => "a terminal's escape code".to_owned(),
        Some(first) if first.is_control() => {
            format!("the control character U+{:04X}", u32::from(first))
        }
        _ => format!("`{text}`"),
    }
}

/// The lexemes of a stretch of a file.
#[derive(Clone)]
pub struct Lexer<'a> {
    inner: logos::Lexer<'a, Lexeme>,
    file: FileId,
}

impl<'a> Lexer<'a> {
    /// `text` is the whole file.
    pub fn new(text: &'a str, stretch: Span) -> Lexer<'a> {
        let mut inner = Lexeme::lexer(&text[..stretch.end as usize]);
        inner.bump(stretch.start as usize);
        Lexer { inner, file: stretch.file }
    }

    pub fn peek(&self) -> Option<(Lexeme, Word<'a>)> {
        self.clone().next()
    }

    /// Takes the next lexeme if it is of this kind.
    pub fn accept(&mut self, kind: Lexeme) -> Option<Word<'a>> {
        self.peek().filter(|next| next.0 == kind)?;
        self.next().map(|(_, word)| word)
    }
}

impl<'a> Iterator for Lexer<'a> {
    type Item = (Lexeme, Word<'a>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let kind = self.inner.next()?.unwrap_or(Lexeme::Invalid);
        let bytes = self.inner.span();
        let span = Span::new(self.file, bytes.start, bytes.end);
        Some((kind, Word { text: self.inner.slice(), span }))
    }
}
