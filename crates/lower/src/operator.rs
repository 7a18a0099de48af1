//! Actions as operators. A happening at tick `k` reads the state at `k`, and writes `k + 1`.

use rustc_hash::FxHashSet;
use talplan_pddl::{self as pddl, Point, Time};
use talplan_source::{Diagnostics, Span, Symbol};
use talplan_tal::*;

use crate::declarations::Declarations;
use crate::formula::{Scope, all, comparison, forall};

pub const AT_START: Time = Time::At(Point::Start);
const AT_END: Time = Time::At(Point::End);

/// An operator in the making.
pub struct Builder<'s, 't> {
    pub scope: Scope<'s, 't>,
    start: VarId,
    end: VarId,
    precond: Vec<Condition>,
    prevail: Vec<Condition>,
}

/// `between_ticks` are the fluents that timed literals change between two ticks.
pub fn lower<'t>(
    action: &'t pddl::Action,
    between_ticks: &FxHashSet<FluentId>,
    declarations: &mut Declarations<'t>,
    diagnostics: &mut Diagnostics,
) -> Operator {
    let mut scope = Scope::new(declarations, &action.vars);
    scope.bind(&(0..action.arity).map(pddl::VarId::new).collect::<Vec<_>>());
    let [start, end] = ["start", "end"].map(|name| scope.declare(Symbol::new(name), VarSort::Time));
    let mut builder = Builder { scope, start, end, precond: Vec::new(), prevail: Vec::new() };

    for pddl::TimedCondition { time, condition } in &action.conditions {
        for formula in builder.scope.required(condition) {
            builder.require(*time, formula, condition.span);
        }
        if *time == Time::OverAll && builder.straddles(condition, between_ticks) {
            builder.read_at_start(&[], condition);
        }
    }
    let duration =
        action.duration.as_ref().map_or(Duration::Instant, |bounds| builder.duration(bounds));
    let effects = action.effects.iter().map(|effect| builder.effect(effect)).collect();
    for group in action.effects.chunk_by(under_same_when) {
        builder.guard_when(&group[0], between_ticks);
    }
    builder.forbid_clashes(action, diagnostics);
    Operator {
        name: action.name.clone(),
        vars: builder.scope.vars,
        arity: action.arity,
        start,
        end,
        duration,
        precond: builder.precond,
        prevail: builder.prevail,
        effects,
        guards: Vec::new(),
        preferences: Vec::new(),
        priority: 0,
        disabled: None,
        span: action.span,
    }
}

fn under_same_when(first: &pddl::Effect, second: &pddl::Effect) -> bool {
    let place = |timed: &pddl::TimedCondition| timed.condition.span;
    first.point == second.point
        && first.forall == second.forall
        && first.when.iter().map(place).eq(second.when.iter().map(place))
}

impl Builder<'_, '_> {
    pub fn require(&mut self, time: Time, formula: Formula, span: Span) {
        match time {
            AT_START => self.precond.push(Condition { formula, span }),
            _ => self.prevail.push(Condition { formula: self.timed(time, formula), span }),
        }
    }

    fn tick(&self, point: Point) -> VarId {
        if point == Point::Start { self.start } else { self.end }
    }

    fn timed(&self, time: Time, formula: Formula) -> Formula {
        match time {
            Time::At(point) => Formula::At(Expr::Time(self.tick(point)), Box::new(formula)),
            Time::OverAll => {
                Formula::During(Expr::after(self.start, 1), Expr::Time(self.end), Box::new(formula))
            }
        }
    }

    /// The conjuncts of an effect's condition, for a place whose current tick is `now`.
    pub fn when(&mut self, effect: &pddl::Effect, now: Point) -> Vec<Formula> {
        let conjunct = |pddl::TimedCondition { time, condition }: &pddl::TimedCondition| {
            let formula = self.scope.formula(condition, true);
            if *time == Time::At(now) { formula } else { self.timed(*time, formula) }
        };
        effect.when.iter().map(conjunct).collect()
    }

    fn duration(&mut self, constraints: &[pddl::DurationConstraint]) -> Duration {
        let ticks = |time: Expr| Expr::Ticks(Box::new(time));
        let mut bounds = Vec::new();
        for constraint in constraints {
            let (relation, value) =
                (comparison(constraint.comparison), self.scope.expr(&constraint.value));
            let declarations = &*self.scope.declarations;
            let changes = |fluent| declarations.is_changing(fluent);
            if constraint.point == Point::Start || !declarations.reads(&constraint.value, changes) {
                bounds.push((relation, ticks(value)));
                continue;
            }
            let formula = match relation {
                // No whole number of ticks need equal the value exactly.
                Comparison::Equal => {
                    Formula::Compare(relation, ticks(Expr::Duration), ticks(value))
                }
                _ => Formula::Compare(relation, Expr::Duration, value),
            };
            self.require(AT_END, formula, constraint.span);
        }
        match &bounds[..] {
            [(Comparison::Equal, length)] => Duration::Fixed(length.clone()),
            _ => Duration::Within(bounds),
        }
    }

    fn effect(&mut self, effect: &pddl::Effect) -> Effect {
        let forall = self.scope.bind(&effect.forall);
        let when = (!effect.when.is_empty()).then(|| all(self.when(effect, effect.point)));
        let (target, change) = change(&effect.change, &self.scope);
        let from = Expr::after(self.tick(effect.point), 1);
        Effect { forall, when, from, to: None, target, change, overlay: None, span: effect.span }
    }

    /// Adds what VAL asks of an effect's condition whether or not the effect fires: that it reads no
    /// undefined number, and that nothing interferes with the part that an end effect has `at start`.
    fn guard_when(&mut self, effect: &pddl::Effect, between_ticks: &FxHashSet<FluentId>) {
        for time in [AT_START, Time::OverAll, AT_END] {
            let conjuncts = effect.when.iter().filter(|it| it.time == time);
            let parts: Vec<_> = conjuncts.map(|it| (&it.condition, true)).collect();
            if let Some(guard) = self.scope.readable_for_all(&effect.forall, &parts, None) {
                self.require(time, guard, parts[0].0.span);
            }
        }
        for pddl::TimedCondition { time, condition } in &effect.when {
            let declarations = &*self.scope.declarations;
            let is_read_at_start = match *time {
                AT_START => {
                    effect.point == Point::End
                        && declarations.mentions(condition, |it| declarations.is_changing(it))
                }
                Time::OverAll => self.straddles(condition, between_ticks),
                AT_END => false,
            };
            if is_read_at_start {
                self.read_at_start(&effect.forall, condition);
            }
        }
    }

    fn straddles(&self, condition: &pddl::Condition, between_ticks: &FxHashSet<FluentId>) -> bool {
        !between_ticks.is_empty()
            && self.scope.declarations.mentions(condition, |it| between_ticks.contains(&it))
    }

    fn read_at_start(&mut self, vars: &[pddl::VarId], condition: &pddl::Condition) {
        let formula = forall(self.scope.bind(vars), self.scope.mention(condition));
        self.require(AT_START, formula, condition.span);
    }
}

fn change(change: &pddl::Change, scope: &Scope) -> (Atom, Change) {
    let make = |atom: &pddl::Atom, value| {
        let fluent = scope.declarations.settable(atom.predicate);
        (Atom { fluent, args: scope.terms(&atom.args) }, Change::Make(value))
    };
    let (update, target, value) = match change {
        pddl::Change::Add(atom) => return make(atom, true),
        pddl::Change::Delete(atom) => return make(atom, false),
        pddl::Change::Update(update, target, value) => {
            (update, scope.fluent(target), scope.expr(value))
        }
    };
    let scaled =
        |operator, by| Expr::Binary(operator, Box::new(Expr::Fluent(target.clone())), Box::new(by));
    let change = match update {
        pddl::Update::Assign => Change::Assign(value),
        pddl::Update::Increase => Change::Produce(value),
        pddl::Update::Decrease => Change::Consume(value),
        pddl::Update::ScaleUp => Change::Assign(scaled(Arithmetic::Multiply, value)),
        pddl::Update::ScaleDown => Change::Assign(scaled(Arithmetic::Divide, value)),
    };
    (target, change)
}
