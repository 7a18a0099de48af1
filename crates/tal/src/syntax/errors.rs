//! The parser's errors, in the language's own words.

use lalrpop_util::ParseError;
use talplan_source::{Diagnostic, FileId, Span};

use super::lexer::Token;
use super::tokens::Lexeme;

pub fn describe(
    error: ParseError<usize, Token, Diagnostic>,
    lexemes: &[Lexeme],
    text: &str,
    file: FileId,
) -> Diagnostic {
    match error {
        ParseError::User { error } => error,
        ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
            let error = Diagnostic::error(format!("unexpected `{}`", &text[start..end]))
                .label(Span::new(file, start, end), expectation(&expected));
            let before = &lexemes[..lexemes.partition_point(|lexeme| lexeme.0 < start)];
            advice(before, token).into_iter().fold(error, Diagnostic::note)
        }
        ParseError::UnrecognizedEof { location, expected } => {
            let start = lexemes.last().map_or(location, |last| last.0);
            Diagnostic::error(format!("this `{}` is unfinished", &text[lexemes[0].0..lexemes[0].2]))
                .label(Span::new(file, start, location), expectation(&expected) + " after this")
        }
        ParseError::InvalidToken { location: at } | ParseError::ExtraToken { token: (at, ..) } => {
            Diagnostic::error("expected the end of the statement").at(Span::new(file, at, at))
        }
    }
}

/// Sums up the terminals that could have come next.
fn expectation(terminals: &[String]) -> String {
    let terminals: Vec<&str> = terminals.iter().map(|it| it.trim_matches('"')).collect();
    let has = |terminal| terminals.contains(&terminal);
    if has("NUMBER") && has("NAME") {
        return if has("forall") { "expected a formula" } else { "expected a value" }.to_owned();
    }
    let after_operand = has("&") || has("*");
    let mut options = Vec::from_iter(after_operand.then(|| "an operator".to_owned()));
    for &terminal in &terminals {
        match terminal {
            "NAME" => options.push(if has("VARIABLE") { "a variable" } else { "a name" }.into()),
            "NUMBER" => options.push("a number".into()),
            "TEXT" if !has("NAME") => options.push("a text in double quotes".into()),
            "TEXT" | "QUOTED" | "VARIABLE" | "BUILTIN" => {}
            _ if after_operand && !matches!(terminal, "," | ")" | "]" | ":amount") => {}
            _ => options.push(format!("`{terminal}`")),
        }
    }
    match options.split_last() {
        None => "expected the end of the statement".to_owned(),
        Some((only, [])) => format!("expected {only}"),
        Some((last, others)) => format!("expected {} or {last}", others.join(", ")),
    }
}

/// Recognises habits from PDDL and from other logics.
fn advice(before: &[Lexeme], token: Token) -> Option<&'static str> {
    let previous = before.last()?.1;
    let is_word = |token| {
        matches!(token, Token::Name(word)
            if ["and", "or", "not", "imply", "implies"].iter().any(|it| it.eq_ignore_ascii_case(word)))
    };
    if is_word(token) || is_word(previous) {
        return Some("the connectives are written `!`, `&`, `|`, `->` and `<->`");
    }
    let mut binders = before.iter().rev().map(|lexeme| lexeme.1);
    let lead = binders.find(|it| !matches!(it, Token::Name(_) | Token::Variable(_) | Token::Comma));
    match (lead?, previous, token) {
        (Token::Forall | Token::Exists, ..) => Some("a quantifier is written `forall x, y [ … ]`"),
        (
            Token::OpenParen,
            Token::Name(_) | Token::Variable(_),
            Token::Name(_) | Token::Variable(_),
        ) => Some("an atom is written `at(truck, loc)`, with commas between its arguments"),
        _ => None,
    }
}
