//! Finds the bracket to blame in a statement that did not parse.
//!
//! Plain matching blames the outermost bracket, since each later `)` closes the nearest `(`. But
//! neither an atom's arguments nor a `[τ]` hold a connective, so a bracket of those kinds that is
//! open at one is the better guess.

use talplan_source::{Diagnostic, FileId, Span};

use super::lexer::Token;
use super::tokens::Lexeme;

#[derive(Clone, Copy)]
struct Open<'a> {
    lexeme: Lexeme<'a>,
    /// It holds an atom's arguments or a time.
    plain: bool,
    /// It follows no name, so it may begin an interval, whose brackets need not match.
    free_standing: bool,
    commas: usize,
}

pub fn unbalanced(lexemes: &[Lexeme], text: &str, file: FileId) -> Option<Diagnostic> {
    let span = |lexeme: Lexeme| Span::new(file, lexeme.0, lexeme.2);
    let unclosed = |open: Open, next: Option<Lexeme>| {
        let bracket = &text[open.lexeme.0..open.lexeme.2];
        let error =
            Diagnostic::error(format!("this `{bracket}` is not closed")).at(span(open.lexeme));
        next.into_iter().fold(error, |it, next| it.label(span(next), "it should close before this"))
    };
    let mut stack: Vec<Open> = Vec::new();
    let mut suspect = None;
    for pair in lexemes.windows(2) {
        let (previous, lexeme) = (pair[0].1, pair[1]);
        match (lexeme.1, stack.last_mut()) {
            (Token::OpenParen | Token::OpenSquare | Token::OpenBrace, _) => {
                stack.push(Open::new(previous, lexeme))
            }
            (Token::Comma, Some(open)) => open.commas += 1,
            // A `#mindistfeature` takes a formula, but never before its third argument.
            (Token::And | Token::Or | Token::Imply | Token::Iff | Token::Assign, Some(open))
                if open.plain && open.commas < 2 =>
            {
                suspect = suspect.or(Some(unclosed(*open, Some(lexeme))));
            }
            (Token::CloseParen | Token::CloseSquare | Token::CloseBrace, open) => {
                let extra = || {
                    let bracket = &text[lexeme.0..lexeme.2];
                    Diagnostic::error(format!("this `{bracket}` closes nothing")).at(span(lexeme))
                };
                match open {
                    None => return Some(extra()),
                    Some(open) if open.is_closed_by(lexeme.1) => _ = stack.pop(),
                    Some(_) if depth(lexemes) < 0 => return Some(extra()),
                    Some(open) => return suspect.or(Some(unclosed(*open, Some(lexeme)))),
                }
            }
            _ => {}
        }
    }
    stack.pop().map(|open| suspect.unwrap_or_else(|| unclosed(open, None)))
}

/// How many more brackets open than close.
fn depth(lexemes: &[Lexeme]) -> isize {
    let step = |lexeme: &Lexeme| match lexeme.1 {
        Token::OpenParen | Token::OpenSquare | Token::OpenBrace => 1,
        Token::CloseParen | Token::CloseSquare | Token::CloseBrace => -1,
        _ => 0,
    };
    lexemes.iter().map(step).sum()
}

impl<'a> Open<'a> {
    fn new(previous: Token, lexeme: Lexeme<'a>) -> Open<'a> {
        let free_standing = !matches!(
            previous,
            Token::Name(_) | Token::QuotedName(_) | Token::Variable(_) | Token::Builtin(_)
        );
        let plain = match (previous, lexeme.1) {
            (Token::Name(name), Token::OpenParen) => !name.eq_ignore_ascii_case("goal"),
            (_, bracket) => bracket == Token::OpenSquare && free_standing,
        };
        Open { lexeme, plain, free_standing, commas: 0 }
    }

    fn is_closed_by(&self, closer: Token) -> bool {
        match (self.lexeme.1, closer) {
            (Token::OpenParen, Token::CloseParen)
            | (Token::OpenSquare, Token::CloseSquare)
            | (Token::OpenBrace, Token::CloseBrace) => true,
            (Token::OpenBrace, _) | (_, Token::CloseBrace) => false,
            _ => self.free_standing && self.commas == 1,
        }
    }
}
