//! The grammar's terminals.
//!
//! A word such as `and` or `at start` is an operator only just after `(`, and only if what follows
//! could not be a predicate's arguments. It is then joined to its bracket as one token. So every
//! word stays free to name an object or a predicate, and the grammar has no conflicts.

use talplan_source::Span;

use super::ast::Word;
use super::heading::Heading;
use super::lexer::{Lexeme, Lexer};
use crate::{Arithmetic, Comparison, Point, Time, Update};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Open(Opener),
    Close,
    Dash,
    Name(Word<'a>),
    Number(Word<'a>),
    Variable(Word<'a>),
    Keyword(Word<'a>),
    /// A keyword before a list of variables: `:parameters`, however it is spelt.
    ListKeyword(Word<'a>),
    ElapsedTime,
    Invalid,
}

/// An opening bracket, with the operator that follows it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Opener {
    Plain,
    Section(Heading),
    Either,
    And,
    Or,
    Not,
    Imply,
    Forall,
    Exists,
    When,
    Timed(Time),
    /// `(at`, before a number and a bracket.
    At,
    Compare(Comparison),
    Arithmetic(Arithmetic),
    Update(Update),
}

pub fn tokenize(text: &str, stretch: Span) -> Vec<(Token<'_>, Span)> {
    let mut lexer = Lexer::new(text, stretch);
    let mut tokens: Vec<(Token, Span)> = Vec::new();
    while let Some((kind, word)) = lexer.next() {
        let mut span = word.span;
        let token = match kind {
            Lexeme::Open => {
                let after_dash = matches!(tokens.last(), Some((Token::Dash, _)));
                let (opener, length) =
                    opener(lexer.clone(), after_dash).unwrap_or((Opener::Plain, 0));
                span = lexer.by_ref().take(length).fold(span, |span, (_, it)| span.to(it.span));
                Token::Open(opener)
            }
            // `?x- room`.
            Lexeme::Variable
                if word.text.len() > 2 && word.text.ends_with('-') && precedes_type(&lexer) =>
            {
                let name = Span { end: span.end - 1, ..span };
                let text = &word.text[..word.text.len() - 1];
                tokens.push((Token::Variable(Word { text, span: name }), name));
                span.start = name.end;
                Token::Dash
            }
            Lexeme::Variable => Token::Variable(word),
            Lexeme::Close => Token::Close,
            Lexeme::Dash => Token::Dash,
            Lexeme::Numeral if word.number().is_some() => Token::Number(word),
            Lexeme::Name | Lexeme::Numeral => Token::Name(word),
            Lexeme::Keyword if word.is(":parameters") || precedes_variables(lexer.clone()) => {
                Token::ListKeyword(word)
            }
            Lexeme::Keyword => Token::Keyword(word),
            Lexeme::ElapsedTime => Token::ElapsedTime,
            Lexeme::Arithmetic(_) | Lexeme::Comparison(_) | Lexeme::Invalid => Token::Invalid,
        };
        tokens.push((token, span));
    }
    tokens
}

fn precedes_type(ahead: &Lexer) -> bool {
    matches!(ahead.peek(), Some((Lexeme::Name, _)))
}

fn precedes_variables(mut ahead: Lexer) -> bool {
    ahead.accept(Lexeme::Open).is_some() && ahead.accept(Lexeme::Variable).is_some()
}

/// The operator after a bracket, if there is one, and how many lexemes it takes up.
fn opener(mut ahead: Lexer, after_dash: bool) -> Option<(Opener, usize)> {
    let (kind, head) = ahead.next()?;
    let opener = match kind {
        Lexeme::Keyword => Opener::Section(Heading::of(head.text)?),
        Lexeme::Dash => Opener::Arithmetic(Arithmetic::Subtract),
        Lexeme::Arithmetic(operator) => Opener::Arithmetic(operator),
        Lexeme::Comparison(comparison) => Opener::Compare(comparison),
        Lexeme::Name if after_dash && head.is("either") => Opener::Either,
        Lexeme::Name if head.is("at") || head.is("over") => return time_opener(head, ahead),
        Lexeme::Name => word_opener(head, ahead)?,
        _ => return None,
    };
    Some((opener, 1))
}

fn time_opener(head: Word, mut ahead: Lexer) -> Option<(Opener, usize)> {
    let (_, time) = ahead.next()?;
    ahead.accept(Lexeme::Open)?;
    let time = match head.is("at") {
        true if time.is("start") => Time::At(Point::Start),
        true if time.is("end") => Time::At(Point::End),
        true if time.number().is_some() => return Some((Opener::At, 1)),
        false if time.is("all") => Time::OverAll,
        _ => return None,
    };
    Some((Opener::Timed(time), 2))
}

fn word_opener(head: Word, mut ahead: Lexer) -> Option<Opener> {
    const CONNECTIVES: [(&str, Opener); 7] = [
        ("and", Opener::And),
        ("or", Opener::Or),
        ("not", Opener::Not),
        ("imply", Opener::Imply),
        ("forall", Opener::Forall),
        ("exists", Opener::Exists),
        ("when", Opener::When),
    ];
    let opener = match CONNECTIVES.iter().find(|(word, _)| head.is(word)) {
        Some(&(_, opener)) => opener,
        None => Opener::Update(Update::named(head)?),
    };
    // `(increase trips 1)` stays an application: `increase` might be a predicate.
    match (opener, ahead.next()?.0) {
        (Opener::And, _) | (Opener::Or, Lexeme::Close) | (_, Lexeme::Open) => Some(opener),
        _ => None,
    }
}

impl Opener {
    /// How many forms or lists it takes at most, where that is fixed.
    pub fn capacity(self) -> Option<usize> {
        use Opener::*;
        match self {
            Not | Timed(_) | Section(Heading::Goal | Heading::Domain) => Some(1),
            Imply | Forall | Exists | When | At | Compare(_) | Update(_) => Some(2),
            _ => None,
        }
    }

    /// How it is written, for the note under a syntax error.
    pub fn usage(self) -> Option<&'static str> {
        Some(match self {
            Opener::Either => "(either TYPE TYPE …)",
            Opener::Not => "(not FORMULA)",
            Opener::Imply => "(imply CONDITION CONDITION)",
            Opener::Forall => "(forall (?x - TYPE …) FORMULA)",
            Opener::Exists => "(exists (?x - TYPE …) CONDITION)",
            Opener::When => "(when CONDITION EFFECT)",
            Opener::Timed(Time::At(Point::Start)) => "(at start FORMULA)",
            Opener::Timed(Time::At(Point::End)) => "(at end FORMULA)",
            Opener::Timed(Time::OverAll) => "(over all CONDITION)",
            Opener::At => "(at TIME FACT)",
            Opener::Compare(_) => "(>= (FUNCTION …) VALUE)",
            Opener::Arithmetic(_) => "(+ VALUE VALUE)",
            Opener::Update(_) => "(increase (FUNCTION …) VALUE)",
            Opener::Section(heading) => return heading_usage(heading),
            Opener::Plain | Opener::And | Opener::Or => return None,
        })
    }
}

fn heading_usage(heading: Heading) -> Option<&'static str> {
    Some(match heading {
        Heading::Requirements => "(:requirements :typing …)",
        Heading::Types => "(:types NAME … - SUPERTYPE …)",
        Heading::Constants => "(:constants NAME … - TYPE …)",
        Heading::Objects => "(:objects NAME … - TYPE …)",
        Heading::Predicates => "(:predicates (NAME ?x - TYPE …) …)",
        Heading::Functions => "(:functions (NAME ?x - TYPE …) …)",
        Heading::Action => {
            "(:action NAME :parameters (?x - TYPE …) :precondition CONDITION :effect EFFECT)"
        }
        Heading::DurativeAction => {
            "(:durative-action NAME :parameters (?x - TYPE …) :duration (= ?duration VALUE) \
             :condition CONDITION :effect EFFECT)"
        }
        Heading::Derived => "(:derived (NAME ?x - TYPE …) CONDITION)",
        Heading::Domain => "(:domain NAME)",
        Heading::Goal => "(:goal CONDITION)",
        Heading::Metric => "(:metric minimize VALUE)",
        Heading::Init | Heading::Length | Heading::Constraints | Heading::Foreign(_) => {
            return None;
        }
    })
}
