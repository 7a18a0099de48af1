//! `#obs` and `#timed`: the facts that no plan decides.

use talplan_source::Diagnostic;

use super::formula::for_all;
use super::ground::{Known, Observer, storable};
use super::scope::{Place, Scope};
use super::time::{Conjunct, conjuncts};
use super::{Checked, Checker, Item};
use crate::model::*;
use crate::syntax::ast::StatementKind;
use crate::syntax::expr::{Kind, Tree};

impl Checker<'_> {
    pub(super) fn observations(&mut self, items: &[Item]) {
        let mut known = Known::default();
        self.each(items, |checker, statement| {
            let StatementKind::Obs(tree) = &statement.kind else { return Ok(()) };
            checker
                .all(conjuncts(tree), |checker, part| checker.observe(part, &mut known))
                .map(drop)
        });
    }

    fn observe(&mut self, (time, tree): Conjunct, known: &mut Known) -> Checked<()> {
        if let Some(time) = time
            && (time.to.is_some() || !matches!(time.from.tick.kind, Kind::Number(0.0)))
        {
            let error =
                Diagnostic::error("an observation is of the initial state, `[0]`").at(time.span);
            return self
                .fail(error.note("a change at a later tick is written `#timed [τ] f := v`"));
        }
        self.scope = Scope::new(Place::Problem);
        let (free, formula) = self.with_free(|checker| checker.formula(tree))?;
        let vars = self.finish_variables()?;
        Observer::new(self.narrative, known, &vars, self.first_fluent)
            .observe(&for_all(free, formula))
            .or_else(|message| self.fail_at(tree.span, message))
    }

    pub(super) fn timed_changes(&mut self, tree: &Tree) -> Checked<()> {
        self.scope = Scope::new(Place::Problem);
        let effects = self.effects(tree)?;
        let changes = self.all(effects, |checker, effect| {
            timed_change(checker.narrative, &effect)
                .or_else(|message| checker.fail_at(effect.span, message))
        })?;
        for change in changes {
            let timed = &mut self.narrative.timed;
            timed.insert(timed.partition_point(|earlier| earlier.tick <= change.tick), change);
        }
        Ok(())
    }
}

fn timed_change(narrative: &Narrative, effect: &Effect) -> Result<TimedChange, String> {
    let too_general = || "a timed change gives one fluent a constant value".to_owned();
    let tick = match (&effect.from, &effect.to) {
        (&Expr::Number(tick), None) => tick,
        (Expr::Ticks(time), None) => match **time {
            Expr::Number(time) => narrative.clock.ticks(time),
            _ => f64::NAN,
        },
        _ => f64::NAN,
    };
    if tick.fract() != 0.0 || !(1.0..=MAX_TICK as f64).contains(&tick) {
        return Err(format!("a timed change lands at one tick, from 1 to {MAX_TICK}"));
    }
    let object = |term: &Term| if let Term::Object(object) = term { Some(*object) } else { None };
    let args =
        effect.target.args.iter().map(object).collect::<Option<_>>().ok_or_else(too_general)?;
    let fluent = effect.target.fluent;
    let value = match &effect.change {
        _ if effect.when.is_some() => return Err(too_general()),
        Change::Make(truth) => Value::Bool(*truth),
        Change::Assign(Expr::Number(number)) => {
            storable(narrative, fluent, Value::Number(*number))?
        }
        Change::Assign(Expr::Object(Term::Object(object))) => Value::Object(*object),
        _ => return Err(too_general()),
    };
    Ok(TimedChange { tick: tick as Tick, fluent, args, value })
}
