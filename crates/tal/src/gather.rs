//! Settles `#include`, `#if`, `#pack` and `#overlay`, and so decides which statements count.
//!
//! Each file is read once, where it is first included. A section that an `#if` leaves out is parsed
//! and no more, so it may name what only another variant of the domain has.

use rustc_hash::FxHashSet;
use talplan_source::{Diagnostic, Diagnostics, FileId, Sources, Span, Symbol, limits};

use crate::check::{Item, Layer};
use crate::model::{Duration, Narrative};
use crate::read::Includer;
use crate::syntax::ast::{ClauseKind, Statement, StatementKind};
use crate::syntax::expr::{Connective, Kind, Name, Tree};
use crate::syntax::parse;

/// What a file passes on to the files that it includes.
#[derive(Clone, Copy)]
pub struct Origin {
    pub layer: Layer,
    pub from_pack: bool,
}

pub struct Gatherer<'a> {
    pub task: Vec<Item>,
    pub overlay: Vec<Item>,
    sources: &'a mut Sources,
    includer: &'a mut dyn Includer,
    diagnostics: &'a mut Diagnostics,
    seen: FxHashSet<FileId>,
    /// The files being read, outermost first.
    open: Vec<FileId>,
    /// For `$declared`: the names of the narrative, and of the statements so far.
    declared: FxHashSet<Symbol>,
    durative: bool,
}

/// An `#if` whose `#endif` is still to come.
struct Section {
    span: Span,
    taken: bool,
    in_else: bool,
}

impl<'a> Gatherer<'a> {
    pub fn new(
        narrative: &Narrative,
        sources: &'a mut Sources,
        includer: &'a mut dyn Includer,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        let declared = (narrative.sorts.iter().map(|it| &it.name))
            .chain(narrative.callable_names())
            .chain(narrative.operators.iter().map(|it| &it.name));
        Gatherer {
            task: Vec::new(),
            overlay: Vec::new(),
            sources,
            includer,
            diagnostics,
            seen: FxHashSet::default(),
            open: Vec::new(),
            declared: declared.cloned().collect(),
            durative: narrative.operators.iter().any(|it| it.duration != Duration::Instant),
        }
    }

    pub fn file(&mut self, file: FileId, mut origin: Origin) {
        if !self.seen.insert(file) {
            return;
        }
        let known_errors = self.diagnostics.error_count();
        let statements = parse(self.sources.text(file), file, self.diagnostics);
        if self.diagnostics.error_count() > known_errors {
            return;
        }
        if statements.iter().any(|it| matches!(it.kind, StatementKind::Pack(_))) {
            origin = Origin { layer: Layer::Overlay, from_pack: true };
        }
        self.open.push(file);
        let mut sections = Vec::new();
        for statement in statements {
            if let Err(error) = self.statement(statement, &mut origin, &mut sections) {
                self.diagnostics.push(error);
            }
        }
        let unclosed = |it: &Section| Diagnostic::error("this `#if` has no `#endif`").at(it.span);
        self.diagnostics.extend(sections.iter().map(unclosed));
        self.open.pop();
    }

    fn statement(
        &mut self,
        statement: Statement,
        origin: &mut Origin,
        sections: &mut Vec<Section>,
    ) -> Result<(), Diagnostic> {
        let span = statement.span;
        let unopened = |word| Diagnostic::error(format!("this `{word}` has no `#if`")).at(span);
        match &statement.kind {
            StatementKind::If(_) if sections.len() >= limits::NESTING => {
                let message = format!("`#if`s are nested more than {} deep", limits::NESTING);
                return Err(Diagnostic::error(message).at(span));
            }
            StatementKind::If(condition) => {
                let holds = self.holds(condition);
                sections.push(Section { span, taken: holds == Ok(true), in_else: false });
                holds?;
            }
            StatementKind::Else => {
                let section = sections
                    .last_mut()
                    .filter(|it| !it.in_else)
                    .ok_or_else(|| unopened("#else"))?;
                (section.taken, section.in_else) = (!section.taken, true);
            }
            StatementKind::EndIf => _ = sections.pop().ok_or_else(|| unopened("#endif"))?,
            _ if sections.iter().any(|section| !section.taken) => {}
            StatementKind::Include(name) => self.include(name, *origin)?,
            StatementKind::Overlay => origin.layer = Layer::Overlay,
            kind => {
                self.note_declarations(kind);
                let items =
                    if origin.layer == Layer::Task { &mut self.task } else { &mut self.overlay };
                items.push(Item { statement, from_pack: origin.from_pack });
            }
        }
        Ok(())
    }

    fn include(&mut self, name: &Name, origin: Origin) -> Result<(), Diagnostic> {
        if self.open.len() > limits::INCLUDE_DEPTH {
            let message =
                format!("`#include`s are nested more than {} deep", limits::INCLUDE_DEPTH);
            return Err(Diagnostic::error(message).at(name.span));
        }
        let found = self.includer.include(self.sources, name.span.file, name.as_str());
        let file = found.map_err(|error| error.at(name.span))?;
        if let Some(first) = self.open.iter().position(|&open| open == file) {
            let cycle: Vec<&str> =
                self.open[first..].iter().chain([&file]).map(|&it| self.sources.name(it)).collect();
            let error = Diagnostic::error(format!("`{}` includes itself", self.sources.name(file)));
            return Err(error.at(name.span).note(cycle.join(" includes ")));
        }
        self.file(file, origin);
        Ok(())
    }

    fn note_declarations(&mut self, kind: &StatementKind) {
        let names: Vec<&Name> = match kind {
            StatementKind::Sort(name, _) | StatementKind::Nearest { name, .. } => vec![name],
            StatementKind::Fluents { heads, .. } => heads.iter().map(|head| &head.name).collect(),
            StatementKind::Define(define) => vec![&define.head.name],
            StatementKind::Distance(distance) => vec![&distance.head.name],
            StatementKind::Operator(head, clauses) => {
                self.durative |= !clauses.iter().any(|it| matches!(it.kind, ClauseKind::Instant));
                vec![&head.name]
            }
            _ => return,
        };
        self.declared.extend(names.into_iter().map(|name| name.text.clone()));
    }

    fn holds(&self, tree: &Tree) -> Result<bool, Diagnostic> {
        let truths =
            |parts: &[Tree]| parts.iter().map(|it| self.holds(it)).collect::<Result<Vec<_>, _>>();
        let misplaced = || {
            Diagnostic::error("`#if` cannot test this")
                .label(tree.span, "expected `$declared(name)` or `$durative`, with any connectives")
        };
        match (&tree.kind, tree.as_call()) {
            (Kind::Not(body), _) => Ok(!self.holds(body)?),
            (Kind::Join(connective, parts), _) => Ok(match (connective, &truths(parts)?[..]) {
                (Connective::Imply, [premise, conclusion]) => !premise || *conclusion,
                (Connective::Iff, [left, right]) => left == right,
                (Connective::Or, truths) => truths.contains(&true),
                (_, truths) => !truths.contains(&false),
            }),
            (_, Some((name, []))) if name.is("$durative") => Ok(self.durative),
            (_, Some((name, []))) if name.is("true") || name.is("false") => Ok(name.is("true")),
            (_, Some((name, [arg]))) if name.is("$declared") => {
                Ok(self.declared.contains(&arg.as_name().ok_or_else(misplaced)?.text))
            }
            _ => Err(misplaced()),
        }
    }
}
