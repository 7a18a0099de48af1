//! What a plan picks up on its way through a terminal or a chat: colour codes and code fences.

use std::borrow::Cow;

const ESCAPE: &str = "\u{1b}[";
const FENCE: &str = "```";

/// `text` with a space for each byte of decoration, so that everything else keeps its place.
pub(crate) fn undecorated(text: &str) -> Cow<'_, str> {
    if !text.contains(ESCAPE) && !text.contains(FENCE) {
        return Cow::Borrowed(text);
    }
    let mut plain = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let fence = line.trim().strip_prefix(FENCE);
        if fence.is_some_and(|language| language.chars().all(char::is_alphanumeric)) {
            plain += &" ".repeat(line.len() - 1);
            plain.push('\n');
            continue;
        }
        let mut parts = line.split(ESCAPE);
        plain.extend(parts.next());
        for part in parts {
            let rest = part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
            let rest = rest.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(rest);
            plain += &" ".repeat(ESCAPE.len() + part.len() - rest.len());
            plain += rest;
        }
    }
    Cow::Owned(plain)
}
