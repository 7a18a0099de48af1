//! Random changes to a text, by byte, word, line or pair of brackets.

use std::ops::Range;

use fastrand::Rng;

/// Repetition stops at this size, at which quadratic work already shows as a hang.
const LARGEST: usize = 1 << 18;

const ODDITIES: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "<",
    ">",
    "\"",
    "'",
    "?",
    ":",
    "#",
    "$",
    ";",
    ",",
    "-",
    ".",
    "..",
    "\n",
    "\r",
    "\0",
    "\\",
    "/*",
    "//",
    "é",
    "İ",
    "¬",
    "–",
    "\u{feff}",
    "0",
    "-1",
    "0.0004",
    "1e308",
    "1e999",
    "1e-320",
    "4294967296",
    "9223372036854775807",
    "nan",
    "inf",
    "#t",
    "?duration",
];

#[derive(Clone, Copy)]
enum Unit {
    Bytes,
    Word,
    Line,
    Brackets,
}

pub fn mutate(text: &mut Vec<u8>, donor: &[u8], rng: &mut Rng) {
    const UNITS: [Unit; 6] =
        [Unit::Bytes, Unit::Word, Unit::Word, Unit::Line, Unit::Brackets, Unit::Brackets];
    let unit = UNITS[rng.usize(..UNITS.len())];
    let place = piece(text, unit, rng);
    let old = &text[place.clone()];
    let new = match rng.u8(..20) {
        0..3 => Vec::new(),
        3..9 => text[piece(text, unit, rng)].to_vec(),
        9..12 => donor[piece(donor, unit, rng)].to_vec(),
        12..14 => [old, &donor[piece(donor, unit, rng)]].join(&b' '),
        14..17 => ODDITIES[rng.usize(..ODDITIES.len())].into(),
        17 => vec![rng.u8(..)],
        18 => old.repeat(copies(text, old, rng)),
        _ => nested(old, copies(text, old, rng), rng),
    };
    text.splice(place, new);
}

/// Usually two, and sometimes enough to pass a limit.
fn copies(text: &[u8], piece: &[u8], rng: &mut Rng) -> usize {
    let wanted = match rng.u8(..32) {
        0 => 100_000,
        1..5 => rng.usize(20..300),
        _ => 2,
    };
    wanted.min(LARGEST.saturating_sub(text.len()) / piece.len().max(1)).max(1)
}

/// Puts a piece inside itself, again and again.
fn nested(outer: &[u8], depth: usize, rng: &mut Rng) -> Vec<u8> {
    let hole = piece(outer, Unit::Brackets, rng);
    [&outer[..hole.start].repeat(depth), &outer[hole.clone()], &outer[hole.end..].repeat(depth)]
        .concat()
}

fn piece(text: &[u8], unit: Unit, rng: &mut Rng) -> Range<usize> {
    let at = rng.usize(..=text.len());
    let around = |inside: fn(&u8) -> bool| {
        let before = text[..at].iter().rev().take_while(|byte| inside(byte)).count();
        at - before..at + text[at..].iter().take_while(|byte| inside(byte)).count()
    };
    match unit {
        Unit::Bytes => at..text.len().min(at + rng.usize(..4)),
        Unit::Word => around(|byte| byte.is_ascii_alphanumeric() || b"-_.?:#$".contains(byte)),
        Unit::Line => {
            let line = around(|&byte| byte != b'\n');
            line.start..text.len().min(line.end + 1)
        }
        Unit::Brackets => brackets(text, at).unwrap_or(at..at),
    }
}

/// The next bracket from `at` on, up to the one that closes it.
fn brackets(text: &[u8], at: usize) -> Option<Range<usize>> {
    let start = at + text[at..].iter().position(|byte| b"([".contains(byte))?;
    let mut depth = 0;
    let length = text[start..].iter().position(|byte| {
        depth += i32::from(b"([".contains(byte)) - i32::from(b")]".contains(byte));
        depth == 0
    })?;
    Some(start..start + length + 1)
}
