//! TAL text to statements, with no name looked up yet.
//!
//! Every statement starts with a `#word`, so each is parsed alone. A mistake in one never hides a
//! mistake in the next, and an unclosed bracket is found in the statement that holds it.

pub mod ast;
mod brackets;
mod errors;
pub mod expr;
mod lexer;
mod scoping;
mod tokens;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/syntax/grammar.rs"
);

use talplan_source::{Diagnostic, Diagnostics, FileId, Span, Symbol};

use ast::{Statement, StatementKind};
use lexer::Token;
pub use lexer::is_plain_name;
use tokens::{Lexeme, Statements};

/// The statements that parse. The others are reported.
pub fn parse(text: &str, file: FileId, diagnostics: &mut Diagnostics) -> Vec<Statement> {
    let mut statements = Vec::new();
    for lexemes in Statements::new(text, file) {
        match lexemes.and_then(|lexemes| parse_statement(&lexemes, text, file)) {
            Ok(statement) => statements.push(statement),
            Err(error) => diagnostics.push(error),
        }
        if diagnostics.is_full() {
            break;
        }
    }
    statements
}

/// The PDDL domains that a file's first `#pack` statement names. Nothing after it is read.
pub fn pack_domains(text: &str) -> Vec<Symbol> {
    let file = Span::NONE.file;
    let header = Statements::new(text, file)
        .flatten()
        .find(|lexemes| matches!(lexemes[0].1, Token::Statement("#pack")));
    match header.map(|lexemes| parse_statement(&lexemes, text, file)) {
        Some(Ok(Statement { kind: StatementKind::Pack(domains), .. })) => {
            domains.into_iter().map(|domain| domain.text).collect()
        }
        _ => Vec::new(),
    }
}

fn parse_statement(lexemes: &[Lexeme], text: &str, file: FileId) -> Result<Statement, Diagnostic> {
    grammar::StatementParser::new().parse(file, lexemes.iter().copied().map(Ok)).map_err(|error| {
        brackets::unbalanced(lexemes, text, file)
            .unwrap_or_else(|| errors::describe(error, lexemes, text, file))
    })
}
