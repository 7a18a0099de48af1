//! Starts `total-cost` and its like at 0 where the problem forgets to.
//!
//! An accumulator is a function that actions only increase or decrease, and that nothing but the
//! metric reads. Its first value cannot affect which plans are valid, and VAL accepts them.

use talplan_source::{Diagnostic, Diagnostics, limits};

use crate::*;

pub fn start_at_zero(domain: &Domain, problem: &mut Problem, diagnostics: &mut Diagnostics) {
    let mut room = limits::DEFAULT_VALUES;
    for index in accumulators(domain, problem) {
        let function = &domain.functions[index];
        let ranges: Vec<_> =
            function.params.iter().map(|it| problem.objects_of(&it.types)).collect();
        let count = ranges.iter().fold(1, |count: usize, range| count.saturating_mul(range.len()));
        let table = &mut problem.values[index];
        if table.len() >= count || count > room {
            continue;
        }
        room -= count;
        let given: rustc_hash::FxHashSet<Vec<_>> =
            table.iter().map(|(args, _)| args.to_vec()).collect();
        let mut args = vec![ObjectId(0); ranges.len()];
        for mut instance in 0..count {
            for (arg, range) in args.iter_mut().zip(&ranges).rev() {
                *arg = range[instance % range.len()];
                instance /= range.len();
            }
            if !given.contains(&args) {
                table.push(&args, 0.0);
            }
        }
        if given.is_empty() && !problem.goal.conjuncts.is_empty() {
            let message = format!("`{}` has no initial value, so it starts at 0", function.name);
            diagnostics.push(Diagnostic::warning(message).at(function.span));
        }
    }
}

/// The indices of the functions that are accumulators.
fn accumulators(domain: &Domain, problem: &Problem) -> Vec<usize> {
    let mut added_to = vec![false; domain.functions.len()];
    let mut otherwise_used = added_to.clone();
    let mut mark = |fluent: &Fluent| otherwise_used[fluent.function.index()] = true;
    let mut conditions: Vec<&Condition> = problem.goal.conjuncts.iter().collect();
    conditions.extend(domain.axioms.iter().map(|axiom| &axiom.body));
    for action in &domain.actions {
        action.duration.iter().flatten().for_each(|bound| bound.value.for_each_fluent(&mut mark));
        conditions.extend(action.conditions.iter().map(|timed| &timed.condition));
        for effect in &action.effects {
            conditions.extend(effect.when.iter().map(|timed| &timed.condition));
            let Change::Update(update, target, value) = &effect.change else { continue };
            value.for_each_fluent(&mut mark);
            match update {
                Update::Increase | Update::Decrease => added_to[target.function.index()] = true,
                _ => mark(target),
            }
        }
    }
    for condition in conditions {
        condition.for_each_leaf(true, &mut |leaf, _| {
            if let ConditionKind::Compare(_, left, right) = &leaf.kind {
                left.for_each_fluent(&mut mark);
                right.for_each_fluent(&mut mark);
            }
        });
    }
    (0..added_to.len()).filter(|&index| added_to[index] && !otherwise_used[index]).collect()
}
