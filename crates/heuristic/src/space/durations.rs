//! Which durations to try for an action whose effects or conditions depend on the choice.
//!
//! Of a long range, only its ends are tried, and the durations at which an inequality that the
//! action bears on just holds.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use talplan_tal::Tick;

use crate::task::*;

/// A range of up to this many ticks is tried in full, and a longer one this many times at most.
const CHOICES: usize = 8;

/// The inequalities that one action aims at.
const TESTS: usize = 24;

/// How far from the least duration a second sample is taken, to find a slope.
const PROBE: Tick = 1_000_000;

pub(super) type Durations = SmallVec<[Tick; CHOICES]>;

/// For each action with a choice to make, its own inequalities, the goal's, and then others'.
pub(super) fn duration_tests(task: &Task) -> FxHashMap<ActionId, Vec<Fact>> {
    let chooses =
        |&id: &ActionId| task[id].reads_duration && !matches!(task[id].length, Length::Fixed(_));
    let choosers: Vec<_> = task.action_ids().filter(chooses).collect();
    if choosers.is_empty() {
        return FxHashMap::default();
    }
    let mut readers = vec![Vec::new(); task.initial.numbers.len()];
    let compounds =
        (0..task.logic.compounds.len()).map(|index| Fact::compound(CompoundId::new(index)));
    for fact in
        task.goal_facts().chain(compounds.filter(|&fact| task.logic.inequality(fact).is_some()))
    {
        task.logic.for_each_leaf(fact, |leaf| {
            let Some(inequality) = task.logic.inequality(leaf) else { return };
            inequality.for_each_number(|number| readers[number.index()].push(leaf));
        });
    }
    let tests = |id: ActionId| {
        let mut tests = Vec::new();
        let mut offer = |leaf| {
            if tests.len() < TESTS
                && task.logic.inequality(leaf).is_some()
                && !tests.contains(&leaf)
            {
                tests.push(leaf);
            }
        };
        task[id]
            .requirements()
            .chain(task[id].tests())
            .for_each(|fact| task.logic.for_each_leaf(fact, &mut offer));
        let scaled = task[id].possible_updates().filter(|update| update.amount.uses_elapsed());
        scaled
            .flat_map(|update| readers[update.number.index()].iter().take(TESTS))
            .copied()
            .for_each(offer);
        (id, tests)
    };
    choosers.into_iter().map(tests).collect()
}

/// Whether [`durations`] leaves none out.
pub(super) fn is_tried_in_full(span: Span) -> bool {
    span.max - span.min < CHOICES as Tick
}

/// The most promising first.
pub(super) fn durations(
    task: &Task,
    action: &Action,
    tests: &[Fact],
    numbers: &[f64],
    span: Span,
) -> Durations {
    if is_tried_in_full(span) {
        return (span.min..=span.max).rev().collect();
    }
    let outcome = |ticks: Tick| Trial::new(task, action, numbers, ticks);
    let inequalities = || tests.iter().filter_map(|&fact| task.logic.inequality(fact));
    let far = span.max.min(span.min + PROBE);
    let (near_trial, far_trial) = (outcome(span.min), outcome(far));
    let mut found: Vec<_> = [span.min].into_iter().chain(span.bound()).collect();
    for inequality in inequalities() {
        let margin = inequality.margin();
        let (near_margin, far_margin) = (near_trial.value(&margin), far_trial.value(&margin));
        let root =
            span.min as f64 + (far - span.min) as f64 * near_margin / (near_margin - far_margin);
        if (span.min as f64..=span.max as f64).contains(&root) {
            let inwards = if far_margin > near_margin { 1 } else { -1 };
            let nearby =
                [0, inwards].map(|step| (root.round() as Tick + step).clamp(span.min, span.max));
            found.extend(nearby.into_iter().find(|&ticks| outcome(ticks).satisfies(inequality)));
        }
    }
    // Short of a goal to hit, more of what the action yields is the safer guess.
    let aims_at_goal = task.goal_facts().any(|fact| tests.contains(&fact));
    found.sort_by_cached_key(|&ticks| {
        let trial = outcome(ticks);
        (
            inequalities().filter(|test| !trial.satisfies(test)).count(),
            if aims_at_goal { ticks } else { -ticks },
        )
    });
    found.dedup();
    found.into_iter().take(CHOICES).collect()
}

/// The numbers after an action, were nothing else to happen meanwhile.
struct Trial {
    numbers: Vec<f64>,
    elapsed: f64,
}

impl Trial {
    fn new(task: &Task, action: &Action, numbers: &[f64], ticks: Tick) -> Trial {
        let mut trial =
            Trial { numbers: numbers.to_vec(), elapsed: ticks as f64 * task.clock.tick() };
        for update in action.possible_updates() {
            let amount = trial.value(&update.amount);
            let number = &mut trial.numbers[update.number.index()];
            *number = if update.assigns { amount } else { *number + amount };
        }
        trial
    }

    fn value(&self, expr: &Expr) -> f64 {
        expr.value(&self.numbers, self.elapsed)
    }

    fn satisfies(&self, inequality: &Inequality) -> bool {
        inequality.holds(&self.numbers, self.elapsed, false)
    }
}
