//! A problem's sections, in any order. All may be left out.

use talplan_source::{Diagnostic, Diagnostics, Symbol};

use super::scope::{Place, Scope};
use super::state::InitialState;
use super::vocabulary::Vocabulary;
use super::{accumulators, all, init, parse_sections, requirements};
use crate::syntax::ast::{Form, Section, Word};
use crate::syntax::heading::Heading;
use crate::syntax::outline::Definition;
use crate::*;

/// Without a vocabulary, only the syntax is checked.
pub fn problem(
    definition: &Definition,
    vocabulary: Option<Vocabulary>,
    diagnostics: &mut Diagnostics,
) -> Option<Task> {
    let sections = parse_sections(definition, diagnostics)?;
    let mut vocabulary = vocabulary?;
    check_repeats(definition, diagnostics);
    all(sections.iter().map(|(_, section)| {
        match section {
            Section::Objects(list) => vocabulary.declare_objects(list, diagnostics)?,
            Section::Domain(name) => check_domain_name(*name, &vocabulary.domain, diagnostics),
            Section::Requirements(words) => drop(requirements::check_spelling(words, diagnostics)),
            _ => {}
        }
        Some(())
    }))?;

    let mut problem = Problem {
        name: Symbol::new(definition.name.text),
        objects: Vec::new(),
        members: members(&vocabulary),
        facts: Vec::new(),
        values: Vec::new(),
        timed: Vec::new(),
        goal: Goal::default(),
        metric: None,
    };
    let mut state = InitialState::new(&vocabulary.domain);
    let mut scope = Scope::new(&vocabulary, Place::Problem, diagnostics);
    for &section in definition.sections.iter().filter(|it| it.heading == Heading::Init) {
        init::read(definition.text, section, &mut scope, &mut state);
    }
    diagnostics.extend(state.finish(&mut problem));
    for (_, section) in &sections {
        match section {
            Section::Goal(form) => {
                problem.goal = goal(form, &vocabulary, diagnostics).unwrap_or_default()
            }
            Section::Metric(direction, form) => {
                problem.metric = metric(*direction, form, &vocabulary, diagnostics)
            }
            _ => {}
        }
    }
    if !diagnostics.has_errors() {
        warn_of_missing_goal(definition, diagnostics);
        accumulators::start_at_zero(&vocabulary.domain, &mut problem, diagnostics);
    }
    problem.objects = vocabulary.objects;
    Some(Task { domain: vocabulary.domain, problem })
}

fn check_repeats(definition: &Definition, diagnostics: &mut Diagnostics) {
    for heading in [Heading::Goal, Heading::Metric] {
        let mut keywords =
            definition.sections.iter().filter(|it| it.heading == heading).map(|it| it.keyword);
        if let (Some(first), Some(second)) = (keywords.next(), keywords.next()) {
            let error = Diagnostic::error(format!("the problem has a second `{}`", second.text));
            diagnostics.push(error.at(second.span).label(first.span, "the first"));
        }
    }
}

/// A problem with nothing in it is how PlanSys2 tries out a planner, and gets no warning.
fn warn_of_missing_goal(definition: &Definition, diagnostics: &mut Diagnostics) {
    let has = |heading| definition.sections.iter().any(|it| it.heading == heading);
    if has(Heading::Init) && !has(Heading::Goal) {
        let warning =
            Diagnostic::warning("the problem has no `:goal`, so the empty plan solves it");
        diagnostics.push(warning.at(definition.name.span));
    }
}

fn check_domain_name(name: Word, domain: &Domain, diagnostics: &mut Diagnostics) {
    if !domain.name.is(name.text) {
        let message =
            format!("the problem is for the domain `{}`, not `{}`", name.text, domain.name);
        diagnostics.push(
            Diagnostic::warning(message).at(name.span).label(domain.span, "the domain given"),
        );
    }
}

fn members(vocabulary: &Vocabulary) -> Vec<Vec<ObjectId>> {
    let types = &vocabulary.domain.types;
    let mut members = vec![Vec::new(); types.len()];
    for (index, object) in vocabulary.objects.iter().enumerate() {
        let id = ObjectId::new(index);
        for ancestor in object.types.iter().flat_map(|own| &types[own.index()].ancestors) {
            if members[ancestor.index()].last() != Some(&id) {
                members[ancestor.index()].push(id);
            }
        }
    }
    members
}

fn goal(form: &Form, vocabulary: &Vocabulary, diagnostics: &mut Diagnostics) -> Option<Goal> {
    let mut scope = Scope::new(vocabulary, Place::Problem, diagnostics);
    let conjuncts = scope.conjuncts(form, Some(Time::At(Point::End)))?;
    Some(Goal {
        vars: scope.vars,
        conjuncts: conjuncts.into_iter().map(|it| it.condition).collect(),
    })
}

fn metric(
    direction: Word,
    form: &Form,
    vocabulary: &Vocabulary,
    diagnostics: &mut Diagnostics,
) -> Option<Metric> {
    let mut scope = Scope::new(vocabulary, Place::Metric, diagnostics);
    let maximize = direction.is("maximize") || direction.is("maximise");
    if !(maximize || direction.is("minimize") || direction.is("minimise")) {
        let message = format!("expected `minimize` or `maximize`, found `{}`", direction.text);
        return scope.fail(Diagnostic::error(message).at(direction.span));
    }
    Some(Metric { maximize, expr: scope.expression(form)?, span: form.span })
}
