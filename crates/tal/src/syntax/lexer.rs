//! The tokens of TAL, in every accepted spelling.

use logos::{FilterResult, Lexer, Logos};

use crate::spelling::PRIMES;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum LexError {
    #[default]
    StrayCharacter,
    UnclosedComment,
    UnclosedQuote,
    NumberTooLarge,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(error = LexError)]
#[logos(skip r"[ \t\r\n\x0B\x0C\x1A\u{A0}\u{2000}-\u{200B}\u{202F}\u{3000}\u{FEFF}]+")]
#[logos(skip r"//[^\n]*")]
pub enum Token<'a> {
    #[regex(r"[a-zA-Z_\u{C0}-\u{1FFF}\u{3040}-\u{D7FF}]", rest_of_name)]
    Name(&'a str),
    #[token("?", rest_of_name)]
    Variable(&'a str),
    #[token("$", rest_of_name)]
    Builtin(&'a str),
    /// As written when lexed, and in its standard spelling once [`super::tokens`] has seen it.
    #[token("#", rest_of_name)]
    Statement(&'a str),
    /// What stands between the quotes, escapes and all.
    #[token("\"", |lexer| quoted(lexer, '"'))]
    #[token("“", |lexer| quoted(lexer, '”'))]
    Text(&'a str),
    #[token("`", |lexer| quoted(lexer, '`'))]
    QuotedName(&'a str),
    Number(f64),
    /// Never produced: its callback gives a `Number` or a `Name`.
    #[regex(r"[0-9]|\.[0-9]", number_or_name)]
    Digit,
    /// A colon and a word. Made by [`super::tokens`], since `#define f:at(x)` holds none.
    Clause(&'static str),

    #[token("∀")]
    Forall,
    #[token("∃")]
    Exists,
    #[token("!")]
    #[token("¬")]
    Not,
    #[token("&")]
    #[token("&&")]
    #[token("∧")]
    And,
    #[token("|")]
    #[token("||")]
    #[token("∨")]
    Or,
    #[token("->")]
    #[token("→")]
    Imply,
    #[token("↔")]
    Iff,
    #[token("=")]
    #[token("==")]
    #[token("≐")]
    #[token("≙")]
    #[token("=\u{302}")]
    Equal,
    #[token("!=")]
    #[token("!==")]
    #[token("≠")]
    #[token("≠\u{302}")]
    #[token("≐\u{338}")]
    #[token("≙\u{338}")]
    #[token("=\u{338}")]
    Unequal,
    #[token("<", less_or_iff)]
    Less,
    #[token("<=")]
    #[token("≤")]
    AtMost,
    #[token(">")]
    Greater,
    #[token(">=")]
    #[token("≥")]
    AtLeast,
    #[token("+")]
    Plus,
    #[token("-")]
    #[token("−")]
    Minus,
    #[token("*")]
    Times,
    #[token("/")]
    #[token("/*", block_comment)]
    Divide,
    #[token(":=")]
    #[token("≔")]
    Assign,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token("..")]
    Through,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
}

type TokenLexer<'a> = Lexer<'a, Token<'a>>;

/// Whether the text, written as it is, reads as one name.
pub fn is_plain_name(text: &str) -> bool {
    Token::lexer(text).next() == Some(Ok(Token::Name(text)))
}

/// Undoes the escapes in a [`Token::Text`] or a [`Token::QuotedName`].
pub fn unescape(quoted: &str) -> String {
    let mut letters = quoted.chars();
    let mut text = String::with_capacity(quoted.len());
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => text.extend(letters.next().map(|it| if it == 'n' { '\n' } else { it })),
            _ => text.push(letter),
        }
    }
    text
}

fn continues_name(letter: char) -> bool {
    let is_accent = ('\u{300}'..='\u{36f}').contains(&letter);
    letter.is_alphanumeric() || letter == '_' || is_accent || PRIMES.contains(&letter)
}

/// A hyphen belongs to a name only if more of the name follows, so `a->b` is three tokens.
fn rest_of_name<'a>(lexer: &mut TokenLexer<'a>) -> &'a str {
    let rest = lexer.remainder();
    let end = rest.find(|it| it != '-' && !continues_name(it)).unwrap_or(rest.len());
    lexer.bump(rest[..end].trim_end_matches('-').len());
    lexer.slice()
}

/// PDDL names may start with a digit, as `2nd-floor` does.
fn number_or_name<'a>(lexer: &mut TokenLexer<'a>) -> Result<Token<'a>, LexError> {
    let digits_after = |lexer: &mut TokenLexer, lead: &str| {
        let Some(rest) = lexer.remainder().strip_prefix(lead) else { return false };
        let count = rest.bytes().take_while(u8::is_ascii_digit).count();
        lexer.bump(if count > 0 { lead.len() + count } else { 0 });
        count > 0
    };
    digits_after(lexer, "");
    digits_after(lexer, ".");
    ["e", "e-", "e+", "E", "E-", "E+"].iter().any(|lead| digits_after(lexer, lead));
    if lexer.remainder().starts_with(continues_name) {
        return Ok(Token::Name(rest_of_name(lexer)));
    }
    match lexer.slice().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(Token::Number(number)),
        Ok(_) => Err(LexError::NumberTooLarge),
        Err(_) => Err(LexError::StrayCharacter),
    }
}

/// `x <-1` is a comparison, so `<->` is told from `<` by looking ahead.
fn less_or_iff<'a>(lexer: &mut TokenLexer<'a>) -> Token<'a> {
    if !lexer.remainder().starts_with("->") {
        return Token::Less;
    }
    lexer.bump(2);
    Token::Iff
}

fn quoted<'a>(lexer: &mut TokenLexer<'a>, closer: char) -> Result<&'a str, LexError> {
    let rest = lexer.remainder();
    let mut escaped = false;
    for (at, letter) in rest.char_indices().take_while(|&(_, letter)| letter != '\n') {
        if letter == closer && !escaped {
            lexer.bump(at + closer.len_utf8());
            return Ok(&rest[..at]);
        }
        escaped = letter == '\\' && !escaped;
    }
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
    Err(LexError::UnclosedQuote)
}

fn block_comment(lexer: &mut TokenLexer) -> FilterResult<(), LexError> {
    let end = lexer.remainder().find("*/");
    lexer.bump(end.map_or(lexer.remainder().len(), |end| end + 2));
    end.map_or(FilterResult::Error(LexError::UnclosedComment), |_| FilterResult::Skip)
}
