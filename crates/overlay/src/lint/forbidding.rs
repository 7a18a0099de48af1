//! Finds the rules that an operator breaks whenever it is used.
//!
//! A rule is evaluated in three-valued logic (`None` is "unknown") over the [`Sketch`] of an action.
//! What is unknown is never reported, so the lint may miss a case, and seldom invents one.

use talplan_source::{Diagnostic, Span};
use talplan_tal::*;

use super::sketch::{Sketch, Thing, finest_invariants, same};

/// How many formulas are looked at for one rule and one stage of one operator.
const BUDGET: u32 = 20_000;
/// How many `#define`s are unfolded within one another.
const CALL_DEPTH: u32 = 4;

type Truth = Option<bool>;

pub fn lints(narrative: &Narrative) -> Vec<Diagnostic> {
    let (invariants, mut lints) = (finest_invariants(narrative), Vec::new());
    for sketch in super::enabled(narrative).filter_map(|it| Sketch::new(narrative, it, &invariants))
    {
        lints.extend(narrative.rules.iter().filter_map(|rule| broken_rule(&sketch, rule)));
        lints
            .extend(sketch.operator.guards.iter().filter_map(|guard| broken_guard(&sketch, guard)));
    }
    lints
}

fn ruled_out(name: &str, span: Span, operator: &Operator) -> Diagnostic {
    Diagnostic::warning(format!("the rule `{name}` rules out every `{}`", operator.name)).at(span)
}

fn broken_rule(sketch: &Sketch, rule: &Rule) -> Option<Diagnostic> {
    let (times, objects): (Vec<VarId>, _) =
        rule.free.iter().partition(|it| rule.vars[it.index()].sort == VarSort::Time);
    let ([time], read) = (&times[..], sketch.narrative.dependencies(&rule.formula)) else {
        return None;
    };
    let effect = (0..sketch.last_stage()).find_map(|stage| {
        let effect = sketch.effect_after(stage, &read)?;
        let mut frame = Frame::new(&rule.vars, *time, stage..stage + 2);
        let truth = Judge::new(sketch).quantified(&objects, false, &rule.formula, &mut frame, None);
        (truth == Some(false)).then_some(effect)
    })?;
    let lint = ruled_out(&rule.name, rule.span, sketch.operator)
        .label(effect.span, "this effect always breaks it");
    Some(match sketch.last_stage() {
        1 => lint.note("if that is meant, `#disable` says it plainly"),
        _ => lint.note(
            "the action's effects land at different ticks, and `[t]` and `[t+1]` see only one of them: \
             state the rule in an `#extend`, or use `$committed` in a `#hint`",
        ),
    })
}

fn broken_guard(sketch: &Sketch, guard: &Guard) -> Option<Diagnostic> {
    let operator = sketch.operator;
    let mut frame = Frame::new(&operator.vars, operator.start, 0..1);
    (0..operator.arity).for_each(|it| frame.things[it] = Thing::Parameter(VarId::new(it)));
    (Judge::new(sketch).truth(&guard.formula, &mut frame, Some(0)) == Some(false)).then(|| {
        ruled_out(&guard.name, guard.span, operator)
            .note("it is false wherever the operator's precondition holds")
    })
}

/// The variables of one rule or `#define`.
struct Frame<'n> {
    vars: &'n [Variable],
    things: Vec<Thing>,
    time: VarId,
    /// The stages at `time`, `time + 1` and so on, as far as they are known.
    stages: std::ops::Range<usize>,
}

impl<'n> Frame<'n> {
    fn new(vars: &'n [Variable], time: VarId, stages: std::ops::Range<usize>) -> Self {
        Frame { vars, things: vec![Thing::Anything; vars.len()], time, stages }
    }

    fn thing(&self, term: &Term) -> Thing {
        match term {
            Term::Var(var) => self.things[var.index()],
            Term::Object(object) => Thing::Object(*object),
            Term::Value(_) => Thing::Anything,
        }
    }

    fn stage(&self, tick: &Expr) -> Option<usize> {
        let (_, offset) = tick.as_offset().filter(|(var, _)| *var == self.time)?;
        self.stages.clone().nth(usize::try_from(offset).ok()?)
    }
}

struct Judge<'s, 'n> {
    sketch: &'s Sketch<'n>,
    budget: u32,
    depth: u32,
}

impl<'s, 'n> Judge<'s, 'n> {
    fn new(sketch: &'s Sketch<'n>) -> Self {
        Judge { sketch, budget: BUDGET, depth: 0 }
    }

    fn truth(&mut self, formula: &Formula, frame: &mut Frame, stage: Option<usize>) -> Truth {
        self.budget = self.budget.checked_sub(1)?;
        match formula {
            Formula::Bool(truth) => Some(*truth),
            Formula::Atom(atom) => {
                let args: Vec<Thing> = atom.args.iter().map(|arg| frame.thing(arg)).collect();
                self.sketch.truth(stage?, atom.fluent, &args)
            }
            Formula::Call(define, args) => self.call(*define, args, frame, stage?),
            Formula::Same(left, right) => {
                same(frame.thing(left), frame.thing(right)).then_some(true)
            }
            Formula::Not(body) => self.truth(body, frame, stage).map(|it| !it),
            Formula::And(parts) => {
                settled_by(false, parts.iter().map(|it| self.truth(it, frame, stage)))
            }
            Formula::Or(parts) => {
                settled_by(true, parts.iter().map(|it| self.truth(it, frame, stage)))
            }
            Formula::Imply(premise, conclusion) => {
                let excused = self.truth(premise, frame, stage).map(|it| !it);
                settled_by(true, [excused, self.truth(conclusion, frame, stage)])
            }
            Formula::Iff(left, right) => {
                Some(self.truth(left, frame, stage)? == self.truth(right, frame, stage)?)
            }
            Formula::Forall(vars, body) => self.quantified(vars, false, body, frame, stage),
            Formula::Exists(vars, body) => self.quantified(vars, true, body, frame, stage),
            Formula::At(tick, body) => {
                let stage = frame.stage(tick);
                self.truth(body, frame, stage)
            }
            _ => None,
        }
    }

    /// A quantifier that one instance with the truth `decisive` settles. The instances that can be
    /// known are the action's parameters; the opposite truth has to hold of anything at all.
    fn quantified(
        &mut self,
        vars: &[VarId],
        decisive: bool,
        body: &Formula,
        frame: &mut Frame,
        stage: Option<usize>,
    ) -> Truth {
        let Some((var, others)) = vars.split_first() else { return self.truth(body, frame, stage) };
        let VarSort::Object(sort) = frame.vars[var.index()].sort else { return None };
        self.budget = self.budget.checked_sub(1)?;
        let sketch = self.sketch;
        let parameters = (0..sketch.operator.arity).map(|it| Thing::Parameter(VarId::new(it)));
        for thing in parameters.filter(|&it| sketch.is_of(it, sort)) {
            frame.things[var.index()] = thing;
            if self.quantified(others, decisive, body, frame, stage) == Some(decisive) {
                return Some(decisive);
            }
        }
        frame.things[var.index()] = Thing::Anything;
        self.quantified(others, decisive, body, frame, stage)
    }

    fn call(&mut self, define: DefineId, args: &[Term], caller: &Frame, stage: usize) -> Truth {
        let define = &self.sketch.narrative[define];
        let (DefineBody::Formula(body), ..CALL_DEPTH) = (&define.body, self.depth) else {
            return None;
        };
        let mut frame = Frame::new(&define.vars, define.time, stage..caller.stages.end);
        let mut fits = true;
        for (index, arg) in args.iter().enumerate() {
            frame.things[index] = caller.thing(arg);
            fits &= matches!(define.vars[index].sort, VarSort::Object(sort) if self.sketch.is_of(frame.things[index], sort));
        }
        self.depth += 1;
        let truth = self.truth(body, &mut frame, Some(stage));
        self.depth -= 1;
        // A call is false for an argument outside its sort.
        truth.filter(|&truth| fits || !truth)
    }
}

/// A conjunction or a disjunction: one part with the truth `decisive` settles it.
fn settled_by(decisive: bool, parts: impl IntoIterator<Item = Truth>) -> Truth {
    let mut result = Some(!decisive);
    for part in parts {
        match part {
            Some(truth) if truth == decisive => return part,
            Some(_) => {}
            None => result = None,
        }
    }
    result
}
