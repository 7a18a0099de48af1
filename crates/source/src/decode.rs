//! From bytes as editors save them to clean text.
//!
//! Clean text has no byte-order mark, ends its lines with `\n` alone and uses only ASCII spaces.
//! Its lines are the file's, so that a reported place is where an editor shows it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub fn decode(bytes: Vec<u8>) -> String {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let text = match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) if encoding != UTF_8 => encoding.decode(&bytes).0.into_owned(),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| mixed_utf8(error.as_bytes())),
    };
    clean(text)
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(512);
    let zeros = |at: usize| units().filter(|unit| unit[at] == 0 && unit[1 - at] != 0).count();
    let half = units().count() / 2;
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(at, _)| zeros(at) > half).map(|it| it.1)
}

/// Reads whatever is not UTF-8 as Windows-1252, which extends Latin-1. A file that has been
/// through several editors can hold both.
fn mixed_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

pub fn clean(text: String) -> String {
    // No early exit, so that the compiler can scan many bytes at a time.
    let unusual = |byte: u8| byte >= 0x80 || matches!(byte, b'\r' | 0x0b | 0x0c | 0x1a);
    if !text.bytes().fold(false, |found, byte| found | unusual(byte)) {
        return text;
    }
    let mut cleaned = String::with_capacity(text.len());
    let mut letters = text.chars().peekable();
    while let Some(letter) = letters.next() {
        match letter {
            '\r' if letters.peek() == Some(&'\n') => {}
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => cleaned.push('\n'),
            // Byte-order marks, also of concatenated files, and zero-width spaces.
            '\u{feff}' | '\u{200b}' | '\u{2060}' => {}
            '\n' | '\t' => cleaned.push(letter),
            // Ctrl-Z ends a DOS file.
            _ if letter == '\u{1a}' || letter.is_whitespace() => cleaned.push(' '),
            _ => cleaned.push(letter),
        }
    }
    cleaned
}

#[cfg(test)]
mod tests {
    use super::decode;

    const TEXT: &str = "(at café)\n(b c)\n";

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        for bytes in [
            TEXT.into(),
            marked.clone().into(),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            b"(at caf\xe9)\n(b\xa0c)\n".into(),
            b"(at caf\xc3\xa9)\n(b\xa0c)\n".into(),
        ] {
            assert_eq!(decode(bytes), TEXT);
        }
    }

    #[test]
    fn line_ends_and_spaces_become_plain() {
        assert_eq!(decode("a\r\nb\rc\u{a0}d\u{200b}\n\u{1a}".into()), "a\nb\nc d\n ");
    }
}
