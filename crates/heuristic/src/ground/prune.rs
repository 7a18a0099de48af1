//! Drops the actions that serve neither the goal nor the metric, and the atoms that no remaining
//! condition can tell apart.
//!
//! An action is relevant if it can make true a literal that the goal or a relevant action needs, or
//! change a number that one of them reads. A plan without its other actions is still a plan.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::task::*;

enum Need {
    /// With `true`, its falsity is needed as well.
    Fact(Fact, bool),
    Number(NumberId),
    Action(usize),
}

/// What is needed, as far as it has been followed.
struct Relevance<'t> {
    task: &'t Task,
    /// By `2 * atom + truth`.
    literals: FixedBitSet,
    /// By `2 * compound + both ways`.
    compounds: FixedBitSet,
    numbers: FixedBitSet,
    actions: FixedBitSet,
    achievers: Vec<Vec<u32>>,
    updaters: Vec<Vec<u32>>,
    bodies: Vec<Option<Fact>>,
    pending: Vec<Need>,
}

fn slot(atom: AtomId, truth: bool) -> usize {
    2 * atom.index() + usize::from(truth)
}

/// Drops the actions that falsify a literal of the goal which nothing can make true again.
fn drop_fatal_actions(task: &mut Task) {
    let mut irreplaceable: FxHashSet<Fact> = task.goal_facts().collect();
    for effects in task.actions.iter().flat_map(Action::possible_effects) {
        effects.literals.iter().for_each(|literal| _ = irreplaceable.remove(literal));
    }
    let is_fatal =
        |literal: &Fact| literal.negation().is_some_and(|lost| irreplaceable.contains(&lost));
    task.actions.retain(|action| {
        action.is_timed()
            || !action.happenings().iter().any(|part| part.effects.literals.iter().any(is_fatal))
    });
}

pub(super) fn prune(task: &mut Task) {
    drop_fatal_actions(task);
    let Relevance { literals, compounds, actions, achievers, bodies, .. } = Relevance::of(task);
    let mut kept = (0..).map(|action| actions.contains(action));
    task.actions.retain(|_| kept.next() == Some(true));

    let is_achieved =
        |slot: usize| achievers[slot].iter().any(|&action| actions.contains(action as usize));
    let mut renumbering =
        Renumbering { atoms: Vec::new(), compounds: vec![Fact::TRUE, Fact::FALSE] };
    let mut variables = Vec::new();
    let mut true_atoms = Vec::new();
    for (index, &variable) in task.atom_variables.iter().enumerate() {
        let (atom, initially) = (AtomId::new(index), task.initial.atoms.contains(index));
        let varies = bodies[index].is_some() || is_achieved(slot(atom, !initially));
        let is_needed = literals.contains_any_in_range(2 * index..2 * index + 2);
        renumbering.atoms.push(if varies && is_needed {
            true_atoms.extend(initially.then_some(variables.len()));
            variables.push(variable);
            Ok(AtomId::new(variables.len() - 1))
        } else {
            Err(initially)
        });
    }
    task.initial.atoms = FixedBitSet::with_capacity(variables.len());
    task.initial.atoms.extend(true_atoms);
    task.atom_variables = variables;

    renumbering.rewrite_logic(&mut task.logic, &compounds);
    task.actions.retain_mut(|action| renumbering.rewrite_action(action));
    task.goal.iter_mut().for_each(|(fact, _)| *fact = renumbering.fact(*fact));
    task.goal.retain(|&(fact, _)| fact != Fact::TRUE);
}

impl<'t> Relevance<'t> {
    fn of(task: &'t Task) -> Self {
        let (atoms, numbers) = (task.atom_count(), task.initial.numbers.len());
        let mut relevance = Relevance {
            task,
            literals: FixedBitSet::with_capacity(2 * atoms),
            compounds: FixedBitSet::with_capacity(2 * task.logic.compounds.len()),
            numbers: FixedBitSet::with_capacity(numbers),
            actions: FixedBitSet::with_capacity(task.actions.len()),
            achievers: vec![Vec::new(); 2 * atoms],
            updaters: vec![Vec::new(); numbers],
            bodies: vec![None; atoms],
            pending: task.goal_facts().map(|fact| Need::Fact(fact, false)).collect(),
        };
        task.logic
            .axioms
            .iter()
            .for_each(|axiom| relevance.bodies[axiom.head.index()] = Some(axiom.body));
        let cost = task.cost.linear();
        let mut costly = FixedBitSet::with_capacity(numbers);
        task.cost.for_each_number(|number| costly.insert(number.index()));
        for (index, action) in task.actions.iter().enumerate() {
            relevance.index(index, action);
            let may_pay = |update: &Update| match (&cost, update.amount.constant()) {
                _ if !costly.contains(update.number.index()) => false,
                (Some(cost), Some(amount)) if !update.assigns => {
                    cost.weight(update.number) * amount < 0.0
                }
                _ => true,
            };
            if action.is_timed() || action.possible_updates().any(may_pay) {
                relevance.pending.push(Need::Action(index));
            }
        }
        while let Some(need) = relevance.pending.pop() {
            match need {
                Need::Fact(fact, both_ways) => relevance.follow_fact(fact, both_ways),
                Need::Number(number) => relevance.follow_number(number),
                Need::Action(action) => relevance.follow_action(action),
            }
        }
        relevance
    }

    fn index(&mut self, index: usize, action: &Action) {
        for effects in action.possible_effects() {
            for literal in &effects.literals {
                if let FactKind::Literal(atom, truth) = literal.kind() {
                    self.achievers[slot(atom, truth)].push(index as u32);
                }
            }
            effects
                .updates
                .iter()
                .for_each(|update| self.updaters[update.number.index()].push(index as u32));
        }
    }

    fn follow_fact(&mut self, fact: Fact, both_ways: bool) {
        match fact.kind() {
            FactKind::Literal(atom, truth) => {
                if both_ways {
                    self.pending.push(Need::Fact(Fact::literal(atom, !truth), false));
                }
                if !self.literals.put(slot(atom, truth)) {
                    let achievers = self.achievers[slot(atom, truth)].iter();
                    self.pending.extend(achievers.map(|&action| Need::Action(action as usize)));
                    self.pending
                        .extend(self.bodies[atom.index()].map(|body| Need::Fact(body, !truth)));
                }
            }
            FactKind::Compound(compound)
                if self.compounds.put(2 * compound.index() + usize::from(both_ways)) => {}
            FactKind::Compound(compound) => match &self.task.logic.compounds[compound.index()] {
                Compound::All(parts) | Compound::Any(parts) => {
                    self.pending.extend(parts.iter().map(|&part| Need::Fact(part, both_ways)));
                }
                Compound::Inequality(test) => {
                    test.for_each_number(|number| self.pending.push(Need::Number(number)))
                }
            },
        }
    }

    fn follow_number(&mut self, number: NumberId) {
        if !self.numbers.put(number.index()) {
            self.pending.extend(
                self.updaters[number.index()].iter().map(|&action| Need::Action(action as usize)),
            );
        }
    }

    fn follow_action(&mut self, index: usize) {
        if self.actions.put(index) {
            return;
        }
        let (action, pending) = (&self.task.actions[index], &mut self.pending);
        pending.extend(action.requirements().map(|fact| Need::Fact(fact, false)));
        pending.extend(action.tests().map(|fact| Need::Fact(fact, true)));
        for expr in
            action.possible_updates().map(|update| &update.amount).chain(action.length.exprs())
        {
            expr.for_each_number(|number| pending.push(Need::Number(number)));
        }
        // Something must give it a value before it can be increased.
        let is_undefined = |number: &NumberId| self.task.initial.numbers[number.index()].is_nan();
        pending.extend(
            action
                .possible_updates()
                .map(|update| update.number)
                .filter(is_undefined)
                .map(Need::Number),
        );
    }
}

struct Renumbering {
    /// By old atom, the new one, or else the truth that it is taken to keep.
    atoms: Vec<Result<AtomId, bool>>,
    compounds: Vec<Fact>,
}

impl Renumbering {
    fn fact(&self, fact: Fact) -> Fact {
        match fact.kind() {
            FactKind::Compound(compound) => self.compounds[compound.index()],
            FactKind::Literal(atom, truth) => match self.atoms[atom.index()] {
                Ok(atom) => Fact::literal(atom, truth),
                Err(constant) => Fact::constant(constant == truth),
            },
        }
    }

    /// The parts that are not neutral, unless one decides the junction.
    fn junction(&self, parts: &[Fact], conjunctive: bool) -> Option<Box<[Fact]>> {
        let parts = parts
            .iter()
            .map(|&part| self.fact(part))
            .filter(|&part| part != Fact::constant(conjunctive));
        parts.map(|part| (part != Fact::constant(!conjunctive)).then_some(part)).collect()
    }

    fn rewrite_logic(&mut self, logic: &mut Logic, needed: &FixedBitSet) {
        let old = std::mem::take(logic);
        for (index, compound) in old.compounds.into_iter().enumerate().skip(self.compounds.len()) {
            let mut keep = |compound| {
                logic.compounds.push(compound);
                Fact::compound(CompoundId::new(logic.compounds.len() - 1))
            };
            let conjunctive = matches!(compound, Compound::All(_));
            self.compounds.push(match compound {
                _ if !needed.contains_any_in_range(2 * index..2 * index + 2) => Fact::FALSE,
                Compound::Inequality(_) => keep(compound),
                Compound::All(parts) | Compound::Any(parts) => match self
                    .junction(&parts, conjunctive)
                {
                    None => Fact::constant(!conjunctive),
                    Some(parts) if parts.len() < 2 => {
                        parts.first().copied().unwrap_or(Fact::constant(conjunctive))
                    }
                    Some(parts) => {
                        keep(if conjunctive { Compound::All(parts) } else { Compound::Any(parts) })
                    }
                },
            });
        }
        for axiom in old.axioms {
            if let Ok(head) = self.atoms[axiom.head.index()] {
                logic.axioms.push(Axiom { head, body: self.fact(axiom.body), ..axiom });
            }
        }
    }

    /// False if the action turns out to be inapplicable.
    fn rewrite_action(&self, action: &mut Action) -> bool {
        for facts in [&mut action.start.condition, &mut action.invariant, &mut action.end.condition]
        {
            let Some(rewritten) = self.junction(facts, true) else { return false };
            *facts = rewritten;
        }
        for happening in [&mut action.start, &mut action.end] {
            self.rewrite_effects(&mut happening.effects);
            for conditional in &mut happening.conditionals {
                conditional.when = self.fact(conditional.when);
                self.rewrite_effects(&mut conditional.effects);
            }
        }
        let watch = |&(atom, fact): &(AtomId, Fact)| {
            Some((self.atoms[atom.index()].ok()?, self.fact(fact)))
        };
        action.watches = action.watches.iter().filter_map(watch).collect();
        if let Origin::Timed { done } = &mut action.origin {
            *done = self.atoms[done.index()].unwrap_or(*done);
        }
        true
    }

    fn rewrite_effects(&self, effects: &mut Effects) {
        let literals = effects.literals.iter().map(|&literal| self.fact(literal));
        effects.literals =
            literals.filter(|literal| matches!(literal.kind(), FactKind::Literal(..))).collect();
    }
}
