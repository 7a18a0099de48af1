//! Putting pieces of text on one line or on several.

use std::borrow::Borrow;

/// What fits on a line, with room left for indentation.
pub const WIDTH: usize = 80;

/// Where a clause's text starts, after its keyword.
const CLAUSE_COLUMN: usize = 13;

/// Indents every line but the first.
pub fn hang(text: &str, by: usize) -> String {
    text.replace('\n', &format!("\n{}", " ".repeat(by)))
}

/// Joins the parts on one line if they fit, and else puts each on its own.
pub fn join(parts: &[String], separator: &str, width: usize) -> String {
    let line = parts.join(&format!("{separator} "));
    if line.len() <= width && !line.contains('\n') {
        line
    } else {
        parts.join(&format!("{separator}\n"))
    }
}

/// Joins the parts with as many on each line as fit.
pub fn fill(parts: impl IntoIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    let (mut text, mut line_start) = (String::new(), 0);
    for part in parts {
        let part = part.as_ref();
        if !text.is_empty() {
            text += separator;
            let fits = text.len() - line_start + part.len() < WIDTH && !part.contains('\n');
            text.push(if fits { ' ' } else { '\n' });
            line_start = if fits { line_start } else { text.len() };
        }
        text += part;
    }
    text
}

pub fn parenthesised(text: &str) -> String {
    format!("({})", hang(text, 1))
}

/// `head [ body ]`.
pub fn quantified(head: &str, body: &str) -> String {
    match body.contains('\n') {
        true => format!("{head} [\n  {} ]", hang(body, 2)),
        false => format!("{head} [ {body} ]"),
    }
}

/// `name(a, b)`, or the name alone.
pub fn call(name: &str, args: &[impl Borrow<str>]) -> String {
    if args.is_empty() { name.to_owned() } else { format!("{name}({})", hang(&args.join(", "), 2)) }
}

/// A statement's head, with its body after it or below it.
pub fn statement(head: &str, body: &str) -> String {
    match head.len() + body.len() <= WIDTH && !body.contains('\n') {
        true => format!("{head} {body}"),
        false => format!("{head}\n  {}", hang(body, 2)),
    }
}

/// A new line with one of an operator's clauses, or nothing for an empty one.
pub fn clause(keyword: &str, body: &str) -> String {
    if body.is_empty() {
        return String::new();
    }
    let lead = format!("  {keyword} ");
    format!("\n{lead:CLAUSE_COLUMN$}{}", hang(body, lead.len().max(CLAUSE_COLUMN)))
}

pub fn lines(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}
