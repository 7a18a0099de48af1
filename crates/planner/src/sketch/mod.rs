//! A likeness of a task, in PDDL's shape, for the heuristic to work on where the task itself will
//! not do: because it is written in TAL, or because its `#control`s ask for more than its goal.
//!
//! A sketch is only approximate. Its plans are proposals, which count once the engine has carried
//! them out under the rules, and its failures prove nothing.

mod demands;
mod flatten;
mod formula;
mod proposer;

use talplan_heuristic::Task;
use talplan_source::Interrupt;
use talplan_tal::{DefineBody, Narrative};

use formula::{Copier, Now, Vocabulary};

pub struct Sketch {
    pub task: Task,
    /// Its actions take no time, so a plan gives only their order.
    is_flat: bool,
    /// It has actions and fluents of its own, of which an engine's state says nothing.
    pub has_witnesses: bool,
}

impl Sketch {
    /// `None` if no sketch can be made, or if it would say no more than the task does.
    pub fn new(narrative: &Narrative, is_flat: bool, interrupt: &Interrupt) -> Option<Sketch> {
        if !is_flat && narrative.rules.is_empty() {
            return None;
        }
        let mut sketch = narrative.clone();
        let mut vocabulary = Vocabulary {
            narrative,
            fluents: narrative.fluents.iter().map(|fluent| !fluent.helper).collect(),
            defines: vec![true; narrative.defines.len()],
        };
        for change in narrative.timed.iter().filter(|_| is_flat) {
            vocabulary.fluents[change.fluent.index()] = false;
        }
        copy_defines(&mut sketch, &mut vocabulary);
        if is_flat {
            flatten::flatten(&mut sketch, &vocabulary)?;
        }
        demands::add_demands(&mut sketch, &vocabulary);
        if !is_flat && sketch.goal.conjuncts.len() == narrative.goal.conjuncts.len() {
            return None;
        }
        let has_witnesses = sketch.operators.len() > narrative.operators.len();
        let task = talplan_heuristic::ground(&sketch, interrupt).ok()?;
        Some(Sketch { task, is_flat, has_witnesses })
    }
}

/// Keeps the `#define`s that can be stated exactly, with all that they call.
fn copy_defines(sketch: &mut Narrative, vocabulary: &mut Vocabulary) {
    let mut is_exact = Vec::new();
    for define in &mut sketch.defines {
        let mut copier = Copier::in_place(vocabulary, &mut define.vars, Now::At(define.time));
        is_exact.push(match &mut define.body {
            DefineBody::Formula(body) => {
                *body = copier.formula(body, true);
                copier.is_exact
            }
            DefineBody::Value(..) => false,
        });
    }
    let narrative = vocabulary.narrative;
    for (index, define) in narrative.defines.iter().enumerate() {
        let called = narrative.dependencies(define.body.node()).defines;
        let is_kept = is_exact[index] && called.iter().all(|callee| is_exact[callee.index()]);
        vocabulary.defines[index] = is_kept;
        // Grounding passes over helpers.
        sketch.defines[index].helper = !is_kept;
    }
}
