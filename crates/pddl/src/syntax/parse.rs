//! Runs the generated parser, and puts its errors into PDDL's words.

use std::convert::Infallible;

use lalrpop_util::ParseError;
use talplan_source::{Diagnostic, Span};

use super::ast::{Form, Section};
use super::grammar::{FormParser, SectionParser};
use super::lexer::quoted;
use super::token::{Opener, Token, tokenize};

type Tokens<'a> = [(Token<'a>, Span)];

/// Parses the section at `stretch` of a file's `text`.
pub fn section(text: &str, stretch: Span) -> Result<Section<'_>, Diagnostic> {
    let tokens = tokenize(text, stretch);
    let parsed = SectionParser::new().parse(stretch.file, tokens.iter().map(located));
    parsed.map_err(|error| explain(error, &tokens, text, stretch))
}

/// Parses the one form at `stretch` of a file's `text`.
pub fn form(text: &str, stretch: Span) -> Result<Form<'_>, Diagnostic> {
    let tokens = tokenize(text, stretch);
    let parsed = FormParser::new().parse(stretch.file, tokens.iter().map(located));
    parsed.map_err(|error| explain(error, &tokens, text, stretch))
}

fn located<'a>(&(token, span): &(Token<'a>, Span)) -> (usize, Token<'a>, usize) {
    (span.start as usize, token, span.end as usize)
}

fn explain(
    error: ParseError<usize, Token, Infallible>,
    tokens: &Tokens,
    text: &str,
    stretch: Span,
) -> Diagnostic {
    let ParseError::UnrecognizedToken { token: (start, token, end), expected } = error else {
        // The brackets of a stretch balance, so the parser cannot run out of tokens or rules.
        return Diagnostic::error("this cannot be read as PDDL").at(stretch);
    };
    let span = Span::new(stretch.file, start, end);
    let found = &text[start..end];
    let before = &tokens[..tokens.partition_point(|(_, span)| (span.start as usize) < start)];
    let open = open_brackets(before);
    let expects = |terminal: &str| expected.iter().any(|it| it.trim_matches('"') == terminal);
    let wanted = expectation(&expects);

    if let (Token::Keyword(_) | Token::ListKeyword(_), [_, .., (_, bracket)]) = (token, &open[..]) {
        return Diagnostic::error(format!("this bracket is still open at `{found}`"))
            .label(*bracket, "a `)` is missing for this")
            .label(span, "it should be closed before here");
    }
    let is_extra_form = matches!(token, Token::Open(_)) && expects(")") && !expects("(");
    let label = match token {
        Token::Name(_) if expects("variable") && !expects("name") => {
            format!("did you mean `?{found}`, or `- {found}`?")
        }
        Token::Name(_) if expects("keyword") => format!("did you mean `:{found}`?"),
        Token::Invalid if found == "," => "PDDL separates with spaces alone".to_owned(),
        Token::Invalid if ["/", "#", "%"].contains(&found) => "comments start with `;`".to_owned(),
        _ if is_extra_form => "is an `(and …)` or a `)` missing before this?".to_owned(),
        _ => String::new(),
    };
    let error =
        Diagnostic::error(format!("expected {wanted}, found {}", quoted(found))).label(span, label);
    match open.iter().rev().find(|(opener, _)| *opener != Opener::Plain) {
        Some(&(opener, bracket)) => match opener.usage() {
            Some(usage) => error.label(bracket, "in this").note(format!("it is written {usage}")),
            None => error,
        },
        None => error,
    }
}

/// The brackets that are open after these tokens, outermost first.
fn open_brackets(tokens: &Tokens) -> Vec<(Opener, Span)> {
    let mut open = Vec::new();
    for &(token, span) in tokens {
        match token {
            Token::Open(opener) => open.push((opener, span)),
            Token::Close => drop(open.pop()),
            _ => {}
        }
    }
    open
}

fn expectation(expects: &impl Fn(&str) -> bool) -> String {
    let any_form = expects("(and");
    let mut wanted = if any_form { vec!["a formula or a value"] } else { Vec::new() };
    let starts_of_forms = [("name", "a name"), ("variable", "a variable"), ("(", "`(`")];
    let others = [("keyword", "a keyword"), ("-", "`- TYPE`"), (")", "`)`")];
    let terminals = starts_of_forms.iter().filter(|_| !any_form).chain(&others);
    wanted.extend(terminals.filter(|(terminal, _)| expects(terminal)).map(|(_, words)| words));
    match wanted.split_last() {
        Some((last, [])) => (*last).to_owned(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
        None => "nothing more".to_owned(),
    }
}
