//! A domain's sections, taken in the order in which they depend on each other.

use talplan_source::Diagnostics;

use super::names::{Names, declared_twice};
use super::vocabulary::Vocabulary;
use super::{action, all, axioms, parse_sections, requirements, types};
use crate::syntax::ast::{Section, Word};
use crate::syntax::outline::Definition;

/// Gives a vocabulary if the declarations are sound, even if an action is not, so that the problem
/// can be checked in the same run.
pub fn domain(definition: &Definition, diagnostics: &mut Diagnostics) -> Option<Vocabulary> {
    let sections = parse_sections(definition, diagnostics)?;
    // A section that could not be read may have been `:requirements`.
    if !diagnostics.has_errors() {
        requirements::check_domain(&sections, diagnostics);
    }
    let mut vocabulary = declarations(definition.name, &sections, diagnostics)?;
    axioms::add(&sections, &mut vocabulary, diagnostics);
    let mut declared = Names::default();
    for (_, section) in &sections {
        let Section::Action(action) = section else { continue };
        match declared.get(action.name.text) {
            Some(first) => diagnostics.push(declared_twice(action.name, "action", first)),
            None => declared.insert(action.name.text, action.name.span),
        }
        let checked = action::check(action, &vocabulary, diagnostics);
        vocabulary.domain.actions.extend(checked);
    }
    vocabulary.domain.constants = vocabulary.objects.clone();
    Some(vocabulary)
}

fn declarations(
    name: Word,
    sections: &[(Word, Section)],
    diagnostics: &mut Diagnostics,
) -> Option<Vocabulary> {
    let groups = sections.iter().flat_map(|(_, section)| match section {
        Section::Types(groups) => &groups[..],
        _ => &[],
    });
    let (types, type_ids) = types::hierarchy(groups).map_err(|it| diagnostics.push(it)).ok()?;
    let mut vocabulary = Vocabulary::new(name, types, type_ids);
    all(sections.iter().map(|(_, section)| match section {
        Section::Objects(list) => vocabulary.declare_objects(list, diagnostics),
        Section::Predicates(signatures) => {
            all(signatures.iter().map(|it| vocabulary.declare_predicate(it, diagnostics))).map(drop)
        }
        Section::Functions(groups) => {
            all(groups.iter().map(|it| vocabulary.declare_functions(it, diagnostics))).map(drop)
        }
        _ => Some(()),
    }))?;
    Some(vocabulary)
}
