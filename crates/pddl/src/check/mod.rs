//! From syntax trees to the model: names, arities, types, and what may stand where.
//!
//! A function here that gives `None` has reported why. Checking goes on past an error, unless a
//! declaration was lost: every use of it would then be reported too.

mod accumulators;
mod action;
mod axioms;
mod condition;
mod domain;
mod effect;
mod expression;
mod init;
mod names;
mod problem;
mod requirements;
mod scope;
mod state;
mod types;
mod vocabulary;

pub use domain::domain;
pub use problem::problem;
use talplan_source::{Diagnostic, Diagnostics};

use crate::syntax::ast::{Section, Word};
use crate::syntax::heading::Heading;
use crate::syntax::lexer::{Lexeme, Lexer};
use crate::syntax::outline::{Definition, Extent};
use crate::syntax::parse;

/// A definition's sections but `:init`, each with its keyword. `None` if a declaration is lost.
fn parse_sections<'a>(
    definition: &Definition<'a>,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<(Word<'a>, Section<'a>)>> {
    let mut sections = Vec::new();
    let mut lost_declarations = definition.lost_declarations;
    for &extent in &definition.sections {
        match parse_section(definition, extent) {
            Ok(section) => sections.extend(section.map(|section| (extent.keyword, section))),
            Err(error) => {
                diagnostics.push(error);
                lost_declarations |= extent.heading.declares();
            }
        }
    }
    (!lost_declarations).then_some(sections)
}

fn parse_section<'a>(
    definition: &Definition<'a>,
    Extent { heading, keyword, span }: Extent,
) -> Result<Option<Section<'a>>, Diagnostic> {
    let misplaced = |home: &str| {
        let error = Diagnostic::error(format!("`{}` belongs in the {home}", keyword.text));
        error.label(
            keyword.span,
            match heading {
                Heading::Objects => "a domain declares its objects under `:constants`",
                Heading::Constants => "a problem declares its objects under `:objects`",
                _ => "",
            },
        )
    };
    let says_nothing = || {
        let mut contents = Lexer::new(definition.text, span).skip(2);
        contents.all(|(kind, word)| matches!(kind, Lexeme::Open | Lexeme::Close) || word.is("and"))
    };
    match heading {
        _ if definition.is_domain && !heading.belongs_in_domain() => Err(misplaced("problem")),
        _ if !definition.is_domain && !heading.belongs_in_problem() => Err(misplaced("domain")),
        Heading::Init | Heading::Length => Ok(None),
        Heading::Constraints if says_nothing() => Ok(None),
        Heading::Constraints => Err(unsupported("PDDL3 constraints", keyword)
            .note("a `#control` rule in an overlay can state conditions on the whole plan")),
        Heading::Foreign(construct) => Err(unsupported(construct, keyword)),
        _ => parse::section(definition.text, span).map(Some),
    }
}

fn unsupported(constructs: &str, word: Word) -> Diagnostic {
    Diagnostic::unsupported(format!("{constructs} (`{}`) are not supported", word.text))
        .at(word.span)
}

/// Like collecting into an `Option`, but goes on after a failure so that every error is reported.
fn all<T>(results: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let mut failed = false;
    let values = results.inspect(|result| failed |= result.is_none()).flatten().collect();
    (!failed).then_some(values)
}
