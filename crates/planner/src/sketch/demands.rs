//! Turns what the `#control`s ask a plan to achieve into goals, which a heuristic can head for.
//!
//! What must hold at `$end` is a goal as it stands. What must hold at some time gets a witness: an
//! extra action that needs it, and that the goal needs in turn. A deadline is the witness's window.

use talplan_source::Symbol;
use talplan_tal::*;

use super::formula::{Copier, Now, Vocabulary};

pub fn add_demands(sketch: &mut Narrative, vocabulary: &Vocabulary) {
    let changing = vocabulary.narrative.changing_fluents();
    for rule in &vocabulary.narrative.rules {
        let mut reader = Reader { sketch, vocabulary, changing: &changing, rule };
        reader.read(&rule.formula, &Cases { vars: rule.free.clone(), premises: Vec::new() });
    }
}

/// For all `vars` of which the static `premises` hold.
#[derive(Clone)]
struct Cases<'n> {
    vars: Vec<VarId>,
    premises: Vec<&'n Formula>,
}

struct Reader<'a> {
    sketch: &'a mut Narrative,
    vocabulary: &'a Vocabulary<'a>,
    changing: &'a [bool],
    rule: &'a Rule,
}

impl<'a> Reader<'a> {
    fn read(&mut self, formula: &'a Formula, cases: &Cases<'a>) {
        match formula {
            Formula::And(parts) => parts.iter().for_each(|part| self.read(part, cases)),
            Formula::Forall(vars, body) => {
                self.read(body, &Cases { vars: [&cases.vars[..], vars].concat(), ..cases.clone() })
            }
            Formula::Imply(premise, body) if self.is_static(premise) => {
                let premises = [&cases.premises[..], &[&**premise]].concat();
                self.read(body, &Cases { premises, ..cases.clone() })
            }
            Formula::At(tick, body) => {
                match (tick, self.date(tick)) {
                    (Expr::PlanEnd, _) => self.add_goal(body, cases),
                    (_, Some(date @ 1..)) => {
                        self.add_witness(body, Now::Unnamed, Some(date), cases)
                    }
                    _ => {}
                }
                self.read(body, cases)
            }
            Formula::Exists(vars, body) => {
                let rule = self.rule;
                for &time in vars.iter().filter(|var| rule.vars[var.index()].sort == VarSort::Time)
                {
                    self.add_witness(formula, Now::At(time), self.deadline(time, body), cases);
                }
            }
            _ => {}
        }
    }

    fn is_static(&self, formula: &Formula) -> bool {
        let read = self.vocabulary.narrative.dependencies(formula).fluents;
        read.iter().all(|fluent| !self.changing[fluent.index()])
    }

    fn date(&self, tick: &Expr) -> Option<Tick> {
        let ticks = match tick {
            Expr::Number(ticks) => *ticks,
            Expr::Ticks(time) => match **time {
                Expr::Number(time) => self.vocabulary.narrative.clock.ticks(time),
                _ => return None,
            },
            _ => return None,
        };
        (0.0..MAX_TICK as f64 / 2.0).contains(&ticks).then_some(ticks as Tick)
    }

    /// The latest tick that a conjunct allows for `time`.
    fn deadline(&self, time: VarId, formula: &Formula) -> Option<Tick> {
        match formula {
            Formula::And(parts) => parts.iter().filter_map(|it| self.deadline(time, it)).min(),
            Formula::At(_, body) => self.deadline(time, body),
            Formula::Compare(relation, Expr::Time(var), limit) if *var == time => match relation {
                Comparison::AtMost => self.date(limit),
                Comparison::Less => Some(self.date(limit)? - 1),
                _ => None,
            },
            _ => None,
        }
    }

    fn add_goal(&mut self, demand: &Formula, cases: &Cases) {
        self.require(cases, |copier| copier.formula(demand, true));
    }

    /// Adds the goal that `demand` holds in all the cases.
    fn require(&mut self, cases: &Cases, demand: impl FnOnce(&mut Copier) -> Formula) {
        let Goal { vars, conjuncts } = &mut self.sketch.goal;
        let mut copier =
            Copier::appending(self.vocabulary, vars, (&self.rule.vars, &[]), Now::Unnamed);
        let demand = demand(&mut copier);
        copier.now = Now::Any;
        let premises = cases.premises.iter().map(|premise| copier.formula(premise, false));
        let body = Formula::Imply(Box::new(Formula::And(premises.collect())), Box::new(demand));
        let formula = Formula::Forall(copier.objects(&cases.vars), Box::new(body));
        conjuncts.push(Condition { formula, span: self.rule.span });
    }

    fn add_witness(&mut self, sight: &Formula, now: Now, deadline: Option<Tick>, cases: &Cases) {
        let (rule, span) = (self.rule, self.rule.span);
        let sort = |var: &VarId| match rule.vars[var.index()].sort {
            VarSort::Object(sort) => Some((*var, sort)),
            VarSort::Time => None,
        };
        let used = sight.node().free_variables();
        let (params, sorts): (Vec<_>, Vec<_>) = used.iter().filter_map(sort).unzip();
        let fluent = self.add_flag(sorts);
        let seen =
            |vars: Vec<VarId>| Atom { fluent, args: vars.into_iter().map(Term::Var).collect() };
        self.require(cases, |copier| Formula::Atom(seen(copier.objects(&params))));

        let mut vars = Vec::new();
        let mut copier = Copier::appending(self.vocabulary, &mut vars, (&rule.vars, &params), now);
        let target = seen(copier.objects(&params));
        let needs = [Some(copier.formula(sight, true)), deadline.and_then(|it| self.window(it))];
        let [start, end] = ["start", "end"].map(|name| {
            vars.push(Variable { name: Symbol::new(name), sort: VarSort::Time });
            VarId::new(vars.len() - 1)
        });
        let (from, change) = (Expr::after(start, 1), Change::Make(true));
        let forall = Vec::new();
        self.sketch.operators.push(Operator {
            name: Symbol::new("witness"),
            vars,
            arity: params.len(),
            start,
            end,
            duration: Duration::Instant,
            precond: needs
                .into_iter()
                .flatten()
                .map(|formula| Condition { formula, span })
                .collect(),
            prevail: Vec::new(),
            effects: vec![Effect {
                forall,
                when: None,
                from,
                to: None,
                target,
                change,
                overlay: None,
                span,
            }],
            guards: Vec::new(),
            preferences: Vec::new(),
            priority: 0,
            disabled: None,
            span,
        });
    }

    /// A condition that an action can meet up to the deadline, if the sketch keeps time.
    fn window(&mut self, deadline: Tick) -> Option<Formula> {
        matches!(self.sketch.clock, Clock::Tick(_)).then_some(())?;
        let fluent = self.add_flag(Vec::new());
        self.sketch.fluents[fluent.index()].initial.push(&[], Value::Bool(true));
        // The change happens a tick before it shows, and no happening may read it at that tick.
        let (tick, value) = (deadline + 2, Value::Bool(false));
        let place = self.sketch.timed.partition_point(|change| change.tick <= tick);
        self.sketch.timed.insert(place, TimedChange { tick, fluent, args: Vec::new(), value });
        Some(Formula::Atom(Atom { fluent, args: Vec::new() }))
    }

    fn add_flag(&mut self, params: Vec<SortId>) -> FluentId {
        self.sketch.fluents.push(Fluent {
            name: Symbol::new("flag"),
            params,
            range: Range::Boolean,
            resource: false,
            helper: false,
            initial: Facts::default(),
            minimum: Facts::default(),
            maximum: Facts::default(),
            span: self.rule.span,
        });
        FluentId::new(self.sketch.fluents.len() - 1)
    }
}
