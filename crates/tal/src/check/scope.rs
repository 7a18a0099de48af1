//! The variables of one statement: binding them, finding them, and inferring their sorts.

use talplan_source::{Diagnostic, Span, Symbol};

use super::names::spellings;
use super::{Checked, Checker};
use crate::model::*;
use crate::spelling::is_time_name;
use crate::syntax::expr::{Binder, Form, Name};

/// The most variables that can be in scope at once.
const MOST_VARIABLES: usize = 500;

/// The kind of statement, as far as it decides what a formula may hold.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Place {
    /// `#obs`, `#timed` and `#goal`, where `city2` is an object if there is one.
    Problem,
    Metric,
    /// An operator's own conditions, duration and effects.
    Operator,
    #[default]
    Rule,
}

#[derive(Default)]
pub struct Scope {
    pub place: Place,
    /// What the current tick is known to be.
    pub now: Option<(VarId, Tick)>,
    /// The construct, if any, within which no time may be named.
    pub timeless: Option<&'static str>,
    /// Whether the inside of a `[τ]` is being checked.
    pub in_time: bool,
    /// The start and the end of the operator.
    pub action: Option<(VarId, VarId)>,
    slots: Vec<Slot>,
    bound: Vec<(Symbol, VarId)>,
    /// The free variables found since they were last taken.
    free: Vec<(Symbol, VarId)>,
    /// Variables compared with `==` or `!=`, so that one can take the other's sort.
    pub compared: Vec<(VarId, VarId)>,
}

pub struct Slot {
    pub name: Symbol,
    pub sort: Option<VarSort>,
    /// The sort comes from the uses, and a later one may narrow it.
    pub inferred: bool,
    /// For a `t` that is also a sort's name: its sort if it turns out to be an object.
    pub unless_time: Option<SortId>,
    pub span: Span,
    pub uses: u32,
}

impl Scope {
    pub fn new(place: Place) -> Scope {
        Scope { place, ..Scope::default() }
    }

    pub fn timeless(place: Place, construct: &'static str) -> Scope {
        Scope { timeless: Some(construct), ..Scope::new(place) }
    }

    pub fn slot(&self, var: VarId) -> &Slot {
        &self.slots[var.index()]
    }

    pub fn slot_mut(&mut self, var: VarId) -> &mut Slot {
        &mut self.slots[var.index()]
    }

    /// Makes a variable that no name refers to yet.
    pub fn add(&mut self, name: &str, sort: Option<VarSort>, span: Span) -> VarId {
        let name = Symbol::new(name.strip_prefix('?').unwrap_or(name));
        let inferred = sort.is_none();
        self.slots.push(Slot { name, sort, inferred, unless_time: None, span, uses: 0 });
        VarId::new(self.slots.len() - 1)
    }

    pub fn alias(&mut self, name: &str, var: VarId) {
        self.bound.push((Symbol::new(name), var));
    }

    /// The innermost variable of this name whose sort passes the test or is not known yet.
    pub fn find(&self, name: &Name, fits: impl Fn(VarSort) -> bool) -> Option<VarId> {
        let mut visible = self.bound.iter().rev().chain(&self.free);
        let found = visible.find(|(key, var)| {
            name.form != Form::Object && *key == name.text && self.slot(*var).sort.is_none_or(&fits)
        });
        found.map(|&(_, var)| var)
    }

    pub fn visible_names(&self) -> impl Iterator<Item = &Symbol> {
        self.bound.iter().chain(&self.free).map(|(key, _)| key)
    }
}

impl Checker<'_> {
    /// Runs `check` with the binders in scope.
    pub(super) fn with_bound<'b, T>(
        &mut self,
        binders: impl IntoIterator<Item = &'b Binder>,
        check: impl FnOnce(&mut Self, &[VarId]) -> Checked<T>,
    ) -> Checked<(Vec<VarId>, T)> {
        self.nested(|checker| {
            let vars = checker.all(binders, Checker::bind)?;
            let result = check(checker, &vars)?;
            Ok((vars, result))
        })
    }

    /// Runs `check`, and then forgets the names that it bound and the times that it set.
    pub(super) fn nested<T>(&mut self, check: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let Scope { now, timeless, in_time, place, .. } = self.scope;
        let bound = self.scope.bound.len();
        let result = check(self);
        let scope = &mut self.scope;
        (scope.now, scope.timeless, scope.in_time, scope.place) = (now, timeless, in_time, place);
        scope.bound.truncate(bound);
        result
    }

    pub(super) fn bind(&mut self, binder: &Binder) -> Checked<VarId> {
        let name = &binder.name;
        let may_be_time = binder.sort.is_none() && is_time_name(name.as_str());
        let conventional = self.names.conventional_sort(name);
        let sort = match &binder.sort {
            Some(sort) if sort.is("$time") => Some(VarSort::Time),
            None if may_be_time => conventional.is_none().then_some(VarSort::Time),
            _ => self.binder_sort(binder)?.map(VarSort::Object),
        };
        let var = self.bind_as(name, sort)?;
        self.scope.slot_mut(var).unless_time = conventional.filter(|_| may_be_time);
        Ok(var)
    }

    pub(super) fn bind_as(&mut self, name: &Name, sort: Option<VarSort>) -> Checked<VarId> {
        let var = self.new_variable(name, sort)?;
        self.scope.bound.push((name.text.clone(), var));
        Ok(var)
    }

    /// The sort of a variable of objects; `None` for a `?x` that leaves it to be inferred.
    pub(super) fn binder_sort(&mut self, binder: &Binder) -> Checked<Option<SortId>> {
        let name = &binder.name;
        let sort = match (&binder.sort, self.names.conventional_sort(name)) {
            (Some(sort), _) => self.sort(sort)?,
            (None, Some(sort)) => sort,
            (None, None) if name.form == Form::Variable => return Ok(None),
            (None, None) => {
                let stem = crate::spelling::stems(name.as_str()).last().unwrap_or_default();
                let error = Diagnostic::error(format!(
                    "`{}` is not a sort, or a variable of one",
                    name.text
                ))
                .suggest(name.span, stem, spellings(self.names.sorts.keys()))
                .note("a variable is a sort's name with optional digits or primes, or a `?name`");
                return self.fail(error);
            }
        };
        self.enumerable(sort, name.span).map(Some)
    }

    /// Binds the parameters of a statement, whose sorts `sort_of` gives.
    pub(super) fn bind_params(
        &mut self,
        params: &[Binder],
        mut sort_of: impl FnMut(&mut Self, &Binder) -> Checked<Option<SortId>>,
    ) -> Checked<Vec<VarId>> {
        self.all(params, |checker, param| {
            checker.refuse_repeated(&param.name)?;
            let sort = sort_of(checker, param)?;
            checker.bind_as(&param.name, sort.map(VarSort::Object))
        })
    }

    pub(super) fn refuse_repeated(&mut self, param: &Name) -> Checked<()> {
        if self.scope.find(param, |sort| sort != VarSort::Time).is_none() {
            return Ok(());
        }
        let message = format!("two parameters are called `{}`", param.text);
        self.fail(
            Diagnostic::error(message)
                .label(param.span, format!("call this one `{}2`", param.text)),
        )
    }

    pub(super) fn new_free(&mut self, name: &Name, sort: Option<VarSort>) -> Checked<VarId> {
        let var = self.new_variable(name, sort)?;
        self.scope.free.push((name.text.clone(), var));
        Ok(var)
    }

    fn new_variable(&mut self, name: &Name, sort: Option<VarSort>) -> Checked<VarId> {
        if self.scope.bound.len() + self.scope.free.len() >= MOST_VARIABLES {
            let message = format!("more than {MOST_VARIABLES} variables are in scope here");
            return self.fail_at(name.span, message);
        }
        Ok(self.scope.add(name.as_str(), sort, name.span))
    }

    /// Runs `check`, and returns the free variables that it met too.
    pub(super) fn with_free<T>(
        &mut self,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(Vec<VarId>, T)> {
        let result = check(self);
        let free = self.scope.free.drain(..).map(|(_, var)| var).collect();
        Ok((free, result?))
    }

    /// Runs `check` where a free variable would have no meaning.
    pub(super) fn without_free<T>(
        &mut self,
        check: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        let (free, result) = self.with_free(check)?;
        self.all(free, |checker, var| checker.unbound::<()>(var))?;
        Ok(result)
    }

    pub(super) fn unbound<T>(&mut self, var: VarId) -> Checked<T> {
        let Slot { span, sort, .. } = *self.scope.slot(var);
        let written = self.sources.snippet(span);
        let error =
            Diagnostic::error(format!("the variable `{written}` is not bound here")).at(span);
        self.fail(match (sort, self.scope.action) {
            (Some(VarSort::Time), Some(_)) => {
                error.note("an action's ticks are `start` and `end`, or what `:at` calls them")
            }
            _ => error.note("only a formula can have free variables"),
        })
    }

    /// A free variable that is used once is more often a slip than a "for all".
    pub(super) fn lint_single_use(&mut self, free: &[VarId]) {
        for slot in free.iter().map(|&var| self.scope.slot(var)) {
            let is_plain_always = slot.sort == Some(VarSort::Time) && self.scope.action.is_none();
            if slot.uses == 1 && !is_plain_always {
                let written = self.sources.snippet(slot.span);
                let lint =
                    Diagnostic::warning(format!("the variable `{written}` is used only once"))
                        .label(slot.span, "free, so it means \"for all\"")
                        .note(format!("if that is meant, say so with `forall {written} [ … ]`"));
                self.lints.push(lint);
            }
        }
    }

    pub(super) fn lint_unused(&mut self, bound: &[VarId]) {
        for slot in bound.iter().map(|&var| self.scope.slot(var)).filter(|slot| slot.uses == 0) {
            let message =
                format!("the variable `{}` is never used", self.sources.snippet(slot.span));
            self.lints.push(Diagnostic::warning(message).at(slot.span));
        }
    }

    /// The statement's variables, each with its final sort.
    pub(super) fn finish_variables(&mut self) -> Checked<Vec<Variable>> {
        for (one, other) in std::mem::take(&mut self.scope.compared) {
            let known = self.scope.slot(one).sort.or(self.scope.slot(other).sort);
            for var in [one, other] {
                let slot = self.scope.slot_mut(var);
                slot.sort = slot.sort.or(known);
            }
        }
        self.all((0..self.scope.slots.len()).map(VarId::new), |checker, var| {
            let Slot { ref name, sort, unless_time, span, .. } = *checker.scope.slot(var);
            let everything = || checker.names.sorts.get(&Symbol::new("object")).copied();
            match sort.or_else(|| unless_time.or_else(everything).map(VarSort::Object)) {
                Some(sort) => Ok(Variable { name: name.clone(), sort }),
                None => {
                    let written = checker.sources.snippet(span);
                    let error = Diagnostic::error(format!("no use of `{written}` tells its sort"));
                    checker.fail(error.label(span, format!("bind it as `{written} - SORT`")))
                }
            }
        })
    }
}
