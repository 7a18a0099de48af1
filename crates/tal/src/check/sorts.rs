//! Sorts and their objects: declaring them, and how they relate.

use rustc_hash::FxHashSet;
use talplan_source::{Diagnostic, Span, Symbol};

use super::names::{declared_twice, spellings};
use super::{Checked, Checker, Item, Layer};
use crate::model::*;
use crate::syntax::ast::{Element, Limit, SortShape, Statement, StatementKind};
use crate::syntax::expr::Name;

/// The most objects that `l<1..n>` may declare, or that a variable of an integer sort may have.
const LONGEST_RANGE: f64 = 1e6;
/// The most objects that a task may declare.
const MOST_OBJECTS: usize = 5_000_000;
const MOST_DECIMALS: f64 = 9.0;

impl Checker<'_> {
    pub(super) fn declare_sorts(&mut self, items: &[Item]) {
        let known_errors = self.diagnostics.error_count();
        self.each(items, Checker::name_sort);
        if self.diagnostics.error_count() > known_errors {
            return;
        }
        self.each(items, Checker::relate_sort);
        self.each(items, Checker::declare_objects);
        for sort in (self.first_sort..self.narrative.sorts.len()).map(SortId::new) {
            let below = self.below(sort);
            let mut members: Vec<ObjectId> =
                below.iter().flat_map(|&it| &self.narrative[it].members).copied().collect();
            members.sort_unstable();
            members.dedup();
            self.narrative.sorts[sort.index()].members = members;
        }
    }

    fn name_sort(&mut self, statement: &Statement) -> Checked<()> {
        let StatementKind::Sort(name, shape) = &statement.kind else { return Ok(()) };
        if let Some(&first) = self.names.sorts.get(&name.text) {
            return self.fail(declared_twice(name, self.narrative[first].span));
        }
        let kind = match shape {
            SortShape::Bounded { fixed_point, limits } => {
                self.bounded(*fixed_point, limits, statement.span)?
            }
            _ => SortKind::Objects { parents: Vec::new() },
        };
        self.add_sort(name, kind);
        Ok(())
    }

    pub(super) fn add_sort(&mut self, name: &Name, kind: SortKind) -> SortId {
        let id = SortId::new(self.narrative.sorts.len());
        let sort = Sort { name: name.text.clone(), kind, members: Vec::new(), span: name.span };
        self.narrative.sorts.push(sort);
        self.names.sorts.insert(name.text.clone(), id);
        id
    }

    fn bounded(&mut self, fixed: bool, limits: &[(Limit, f64)], span: Span) -> Checked<SortKind> {
        let given = |wanted| limits.iter().rfind(|(limit, _)| *limit == wanted).map(|it| it.1);
        let (Some(lower), Some(upper)) = (given(Limit::Lower), given(Limit::Upper)) else {
            return self.fail_at(span, "a numeric sort needs both `:lb` and `:ub`");
        };
        let decimals = match (fixed, given(Limit::Decimals)) {
            (false, None) => 0.0,
            (true, Some(count)) if count.fract() == 0.0 && count <= MOST_DECIMALS => count,
            (false, Some(_)) => return self.fail_at(span, "an `:integer` sort has no `:decimals`"),
            (true, _) => {
                let message =
                    format!("a `:fixedpoint` sort needs `:decimals` from 0 to {MOST_DECIMALS}");
                return self.fail_at(span, message);
            }
        };
        if lower > upper {
            return self.fail_at(span, "`:lb` is greater than `:ub`");
        }
        Ok(SortKind::Bounded { lower, upper, decimals: decimals as u32 })
    }

    fn relate_sort(&mut self, statement: &Statement) -> Checked<()> {
        let (sort, kind) = match &statement.kind {
            StatementKind::Sort(name, SortShape::Union(parts)) => {
                (self.sort(name)?, SortKind::Union(self.all(parts, Checker::sort_of_objects)?))
            }
            StatementKind::Sort(name, SortShape::Objects { parents, .. }) => {
                let sort = self.sort(name)?;
                let parents = self.all(parents, |checker, parent| checker.parent(sort, parent))?;
                (sort, SortKind::Objects { parents })
            }
            StatementKind::ValueVar { names, sort } => {
                let sort = self.sort(sort)?;
                self.names.value_vars.extend(names.iter().map(|name| (name.text.clone(), sort)));
                return Ok(());
            }
            _ => return Ok(()),
        };
        self.narrative.sorts[sort.index()].kind = kind;
        Ok(())
    }

    fn parent(&mut self, child: SortId, name: &Name) -> Checked<SortId> {
        let parent = self.open_sort(name)?;
        if self.below(child).contains(&parent) {
            return self.fail_at(name.span, format!("`{}` would be its own subsort", name.text));
        }
        Ok(parent)
    }

    fn declare_objects(&mut self, statement: &Statement) -> Checked<()> {
        let (sorts, elements) = match &statement.kind {
            StatementKind::Sort(name, SortShape::Objects { elements, .. }) => {
                (vec![self.sort(name)?], elements)
            }
            StatementKind::Objects { sorts, elements } => {
                (self.all(sorts, Checker::open_sort)?, elements)
            }
            _ => return Ok(()),
        };
        for name in self.all(elements, Checker::element_names)?.into_iter().flatten() {
            let known = self.object(&name);
            let is_own = |object: ObjectId| {
                self.narrative[object].sorts.iter().all(|sort| sort.index() >= self.first_sort)
            };
            if !known.is_none_or(is_own) {
                return self.fail_at(statement.span, format!("`{name}` is an object of the task"));
            }
            let object = known.unwrap_or_else(|| self.add_object(name, None));
            for &sort in &sorts {
                if !self.narrative[object].sorts.contains(&sort) {
                    self.narrative.objects[object.index()].sorts.push(sort);
                    self.narrative.sorts[sort.index()].members.push(object);
                }
            }
            if object.index() >= MOST_OBJECTS {
                let message = format!("a task may have at most {MOST_OBJECTS} objects");
                return self.fail_at(statement.span, message);
            }
        }
        Ok(())
    }

    fn element_names(
        &mut self,
        element: &Element,
    ) -> Checked<impl Iterator<Item = Symbol> + use<>> {
        let stem = element.name.text.clone();
        let (first, last) = element.numbers.unwrap_or_default();
        if first.fract() != 0.0
            || last.fract() != 0.0
            || !(0.0..LONGEST_RANGE).contains(&(last - first))
        {
            let message =
                format!("a range runs upwards over at most {LONGEST_RANGE} whole numbers");
            return self.fail_at(element.name.span, message);
        }
        let numbered = element.numbers.is_some();
        Ok((first as u64..=last as u64).map(move |number| match numbered {
            true => Symbol::new(&format!("{stem}{number}")),
            false => stem.clone(),
        }))
    }

    pub(super) fn sort(&mut self, name: &Name) -> Checked<SortId> {
        if let Some(&sort) = self.names.sorts.get(&name.text) {
            return Ok(sort);
        }
        let known = spellings(self.names.sorts.keys());
        let known = known
            .into_iter()
            .chain(["boolean", "integer", "real"].into_iter().filter(|it| !name.is(it)));
        let error = Diagnostic::error(format!("`{}` is not a declared sort", name.text));
        self.fail(error.suggest(name.span, name.as_str(), known))
    }

    fn sort_of_objects(&mut self, name: &Name) -> Checked<SortId> {
        let sort = self.sort(name)?;
        if self.is_numeric(sort) {
            return self.fail_at(name.span, format!("`{}` holds numbers, not objects", name.text));
        }
        Ok(sort)
    }

    /// A sort to which objects may be added.
    fn open_sort(&mut self, name: &Name) -> Checked<SortId> {
        let sort = self.sort_of_objects(name)?;
        if self.layer == Layer::Overlay && sort.index() < self.first_sort {
            let message = format!("an overlay cannot add to `{}`, a sort of the task", name.text);
            return self.fail_at(name.span, message);
        }
        Ok(sort)
    }

    pub(super) fn is_numeric(&self, sort: SortId) -> bool {
        matches!(self.narrative[sort].kind, SortKind::Bounded { .. })
    }

    /// Makes sure that a variable or a parameter can range over the sort, by giving an integer sort
    /// its members.
    pub(super) fn enumerable(&mut self, sort: SortId, span: Span) -> Checked<SortId> {
        let SortKind::Bounded { lower, upper, decimals } = self.narrative[sort].kind else {
            return Ok(sort);
        };
        if decimals > 0 || upper - lower >= LONGEST_RANGE {
            let name = &self.narrative[sort].name;
            let error =
                Diagnostic::error(format!("a variable cannot range over `{name}`")).at(span);
            let note =
                format!("only objects, or at most {LONGEST_RANGE} integers, can be tried in turn");
            return self.fail(error.note(note));
        }
        if self.narrative[sort].members.is_empty() {
            let mut members = Vec::new();
            for number in lower.ceil() as i64..=upper.floor() as i64 {
                members.push(self.names.numbers.get(&number).copied().unwrap_or_else(|| {
                    let new =
                        self.add_object(Symbol::new(&number.to_string()), Some(number as f64));
                    self.narrative.objects[new.index()].sorts.push(sort);
                    new
                }));
            }
            members.sort_unstable();
            self.narrative.sorts[sort.index()].members = members;
        }
        Ok(sort)
    }

    /// The sort, its subsorts and its parts.
    fn below(&self, top: SortId) -> FxHashSet<SortId> {
        let mut children = vec![Vec::new(); self.narrative.sorts.len()];
        for (index, sort) in self.narrative.sorts.iter().enumerate() {
            match &sort.kind {
                SortKind::Objects { parents } => {
                    parents.iter().for_each(|it| children[it.index()].push(SortId::new(index)))
                }
                SortKind::Union(parts) => children[index].extend(parts),
                SortKind::Bounded { .. } => {}
            }
        }
        let (mut found, mut pending) = (FxHashSet::default(), vec![top]);
        while let Some(sort) = pending.pop() {
            if found.insert(sort) {
                pending.extend(&children[sort.index()]);
            }
        }
        found
    }

    /// Whether every possible member of `inner` is one of `outer`.
    pub(super) fn is_within(&self, inner: SortId, outer: SortId) -> bool {
        let is_union = |sort: &SortId| matches!(self.narrative[*sort].kind, SortKind::Union(_));
        inner == outer
            || matches!(&self.narrative[inner].kind, SortKind::Objects { parents } if parents.contains(&outer))
            || self.below(inner).difference(&self.below(outer)).all(is_union)
    }

    /// Whether an object could be of both sorts.
    pub(super) fn overlap(&self, one: SortId, other: SortId) -> bool {
        self.is_within(one, other)
            || !self.below(one).is_disjoint(&self.below(other))
            || self.narrative[one].members.iter().any(|&it| self.narrative[other].contains(it))
    }

    /// The narrowest sort that holds all of these.
    pub(super) fn common_sort(&self, sorts: &[SortId]) -> Option<SortId> {
        (0..self.narrative.sorts.len())
            .map(SortId::new)
            .filter(|&outer| sorts.iter().all(|&inner| self.is_within(inner, outer)))
            .reduce(|best, next| if self.is_within(best, next) { best } else { next })
    }
}
