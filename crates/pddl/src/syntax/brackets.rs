//! Guesses where a bracket is missing or one too many, in a section that is known to have one.
//!
//! Counting finds only the outermost bracket that is out of balance. The evidence for the real
//! place is a bracket that holds more than its operator takes, a keyword, and the indentation.

use talplan_source::{Diagnostic, Span};

use super::outline::Extent;
use super::token::{Opener, Token, tokenize};

struct Bracket {
    opener: Opener,
    span: Span,
    /// The indentation of its line.
    indent: usize,
    children: usize,
    /// A name follows the bracket, so only terms can follow that.
    is_atom: bool,
    /// It has a child on its own line or indented further, so its indentation means something.
    is_laid_out: bool,
}

/// A token with its line's indentation, and whether it is the first on that line.
struct Placed<'a> {
    token: Token<'a>,
    span: Span,
    indent: usize,
    starts_line: bool,
}

pub fn unclosed(bracket: Span) -> Diagnostic {
    Diagnostic::error("this bracket is never closed").at(bracket)
}

pub fn unclosed_after(bracket: Span, last: Span) -> Diagnostic {
    unclosed(bracket).label(last, "a `)` is probably missing after this")
}

/// Finds the bracket that lacks its `)`, if anything in the stretch points to one.
pub fn missing(text: &str, stretch: Span) -> Option<Diagnostic> {
    let blame = |bracket: Span, before: Span| {
        unclosed(bracket).label(before, "a `)` is probably missing before this")
    };
    let mut open: Vec<Bracket> = Vec::new();
    let mut outdented = None;
    let mut last = stretch;
    for Placed { token, span, indent, starts_line } in placed(text, stretch) {
        last = span;
        if token == Token::Close {
            open.pop();
            continue;
        }
        let depth = open.len();
        if let Some(parent) = open.last_mut() {
            let is_keyword = matches!(token, Token::Keyword(_) | Token::ListKeyword(_));
            if is_keyword && depth > 1 {
                let (bracket, before) = outdented.unwrap_or((parent.span, span));
                return Some(blame(bracket, before));
            }
            if parent.is_full_before(token) {
                return Some(blame(parent.span, span));
            }
            if is_keyword {
                outdented = None;
            } else if starts_line && depth > 1 && parent.is_left_at(indent) {
                outdented.get_or_insert((parent.span, span));
            }
            parent.is_atom |= parent.opener == Opener::Plain
                && parent.children == 0
                && matches!(token, Token::Name(_));
            parent.is_laid_out |= !starts_line || indent > parent.indent;
            parent.children += 1;
        }
        if let Token::Open(opener) = token {
            open.push(Bracket {
                opener,
                span,
                indent,
                children: 0,
                is_atom: false,
                is_laid_out: false,
            });
        }
    }
    match outdented {
        Some((bracket, before)) => Some(blame(bracket, before)),
        None => open.last().map(|innermost| unclosed_after(innermost.span, last)),
    }
}

impl Bracket {
    fn is_full_before(&self, token: Token) -> bool {
        let is_list = matches!(token, Token::Open(opener) if opener != Opener::Either);
        let holds_only_words = self.is_atom || self.opener == Opener::Either;
        (holds_only_words && is_list) || self.opener.capacity() == Some(self.children)
    }

    /// Whether a line so indented looks to be outside this bracket.
    fn is_left_at(&self, indent: usize) -> bool {
        indent < self.indent || (indent == self.indent && self.is_laid_out)
    }
}

/// Explains a section that closes before `stray`, which seems to belong in it.
pub fn surplus(text: &str, section: Extent, stray: Span) -> Diagnostic {
    let last = Span { start: section.span.end - 1, ..section.span };
    let culprit = early_close(text, section.span).unwrap_or(last);
    Diagnostic::error(format!("`{}` has a `)` too many", section.keyword.text))
        .label(culprit, "it is here or a little earlier, unless a `(` is missing")
        .label(stray, "so this is left over")
}

/// The first `)` that ends an `and` although the next line is indented as part of it.
fn early_close(text: &str, stretch: Span) -> Option<Span> {
    let mut open = Vec::new();
    let mut closed: Option<(usize, Span)> = None;
    for Placed { token, span, indent, starts_line } in placed(text, stretch) {
        match token {
            Token::Close => {
                if let Some((Opener::And, indent)) = open.pop() {
                    closed = Some((indent, span));
                }
            }
            Token::Open(opener) => {
                let early = closed.take().filter(|&(outer, _)| starts_line && indent > outer);
                if let Some((_, close)) = early {
                    return Some(close);
                }
                open.push((opener, indent));
            }
            _ => closed = None,
        }
    }
    None
}

fn placed(text: &str, stretch: Span) -> impl Iterator<Item = Placed<'_>> {
    let mut seen = 0;
    let mut indent = 0;
    tokenize(text, stretch).into_iter().map(move |(token, span)| {
        let gap = &text[seen..span.start as usize];
        let line = gap.rfind('\n').map(|at| &gap[at + 1..]);
        if let Some(line) = line {
            let blanks = line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t'));
            indent = blanks.fold(0, |at, byte| if byte == b'\t' { at / 8 * 8 + 8 } else { at + 1 });
        }
        seen = span.end as usize;
        Placed { token, span, indent, starts_line: line.is_some() }
    })
}
