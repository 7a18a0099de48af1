//! `:requirements`. They change nothing here, so a fault in them is only ever a warning.

use talplan_source::{Diagnostic, Diagnostics};

use crate::syntax::ast::{Section, Word};

const KNOWN: &str = ":strips :typing :negative-preconditions :disjunctive-preconditions :equality \
    :existential-preconditions :universal-preconditions :quantified-preconditions \
    :conditional-effects :adl :fluents :numeric-fluents :object-fluents :action-costs \
    :durative-actions :duration-inequalities :continuous-effects :derived-predicates \
    :timed-initial-literals :timed-initial-fluents :timed-initial-effects :preferences \
    :constraints :time :domain-axioms :ucpop :expression-evaluation :safety-constraints \
    :subgoals-through-axioms :open-world :true-negation :action-expansions :foreach-expansions \
    :dag-expansions :hierarchy :method-preconditions :non-deterministic :probabilistic-effects";

/// Warns of requirements that PDDL does not have, and tells whether there was none.
pub fn check_spelling(requirements: &[Word], diagnostics: &mut Diagnostics) -> bool {
    let is_known = |word: &&Word| KNOWN.split(' ').any(|known| word.is(known));
    let mut unknown = requirements.iter().filter(|word| !is_known(word)).peekable();
    let all_known = unknown.peek().is_none();
    diagnostics.extend(unknown.map(|word| {
        Diagnostic::warning(format!("`{}` is not a requirement of PDDL", word.text)).suggest(
            word.span,
            word.text,
            KNOWN.split(' '),
        )
    }));
    all_known
}

/// Gives one warning for all the kinds of section that a domain has without requiring them.
pub fn check_domain(sections: &[(Word, Section)], diagnostics: &mut Diagnostics) {
    let mut stated = Vec::new();
    for (_, section) in sections {
        if let Section::Requirements(words) = section {
            stated.extend(words);
        }
    }
    if !check_spelling(&stated, diagnostics) {
        return;
    }
    let mut missing = Vec::new();
    let mut first_use = None;
    for (keyword, section) in sections {
        let Some(any_of) = needs(section) else { continue };
        if !missing.contains(&any_of[0])
            && !any_of.iter().any(|it| stated.iter().any(|word| word.is(it)))
        {
            missing.push(any_of[0]);
            first_use.get_or_insert(keyword.span);
        }
    }
    if let Some(span) = first_use {
        let warning = Diagnostic::warning(format!("`:requirements` lacks `{}`", missing.join(" ")));
        let mut warning =
            warning.label(span, "needed from here on").note("other tools may insist on it");
        if missing.contains(&":durative-actions") {
            warning =
                warning.note("without it, VAL takes `(total-time)` for the number of actions");
        }
        diagnostics.push(warning);
    }
}

/// The requirement that a section needs, and then those that imply it.
fn needs(section: &Section) -> Option<&'static [&'static str]> {
    match section {
        Section::Types(types) if !types.is_empty() => Some(&[":typing", ":adl", ":ucpop"]),
        Section::Functions(functions) if !functions.is_empty() => {
            Some(&[":fluents", ":numeric-fluents", ":action-costs", ":durative-actions"])
        }
        Section::Action(action) if action.durative => {
            Some(&[":durative-actions", ":timed-initial-literals"])
        }
        Section::Derived(..) => Some(&[":derived-predicates"]),
        _ => None,
    }
}
