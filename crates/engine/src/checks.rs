//! Keeps track of which rules are broken and which goals are open.
//!
//! Each check has an instance for each object of one of its variables, and an instance is
//! evaluated again only when something that it read has changed.

use std::collections::BTreeSet;

use talplan_tal::{ObjectId, Tick};

use crate::code::Layer;
use crate::engine::Engine;
use crate::program::{Check, CheckRole, Program};
use crate::refusal::{Cause, Refusal, Verdict};
use crate::tuples::NO_OBJECT;
use crate::watch::{Owner, Watch, Watches};

pub struct Checks {
    instances: Vec<Instance>,
    /// The violated instances of step and state rules.
    broken: BTreeSet<u32>,
    open_goals: usize,
}

struct Instance {
    check: usize,
    object: ObjectId,
    watch: Watch,
    violated: bool,
}

impl Checks {
    pub fn new(program: &Program, watches: &mut Watches) -> Checks {
        let mut instances = Vec::new();
        for (index, check) in program.checks.iter().enumerate() {
            let objects =
                check.split.map_or(&[NO_OBJECT][..], |(_, sort)| &program.narrative[sort].members);
            for &object in objects {
                let instance = instances.len() as u32;
                let watch = watches.add(Owner::Check { instance });
                watches.stale_checks.push(instance);
                instances.push(Instance { check: index, object, watch, violated: false });
            }
        }
        Checks { instances, broken: BTreeSet::new(), open_goals: 0 }
    }
}

impl<'p> Engine<'p> {
    /// How many of the goal's conjuncts will be false once the actions chosen so far have ended.
    /// Those that timed changes bear on are not counted. The [`Engine::open_obligations`] are.
    pub fn open_goals(&mut self) -> usize {
        self.refresh_checks();
        self.checks.open_goals + self.open_obligations()
    }

    /// Returns the first rule instance that has newly become violated.
    pub(crate) fn refresh_checks(&mut self) -> Option<u32> {
        let mut first: Option<u32> = None;
        self.eval.settle();
        while let Some(index) = self.eval.store.watches.stale_checks.pop() {
            let violated = self.find_violation(index);
            let role = self.check_of(index).role;
            let instance = &mut self.checks.instances[index as usize];
            self.eval.store.watches.subscribe(instance.watch, &self.eval.reads);
            if std::mem::replace(&mut instance.violated, violated) == violated {
                continue;
            }
            match (role, violated) {
                (CheckRole::Goal, true) => self.checks.open_goals += 1,
                (CheckRole::Goal, false) => self.checks.open_goals -= 1,
                (CheckRole::Foresight, _) => {}
                (_, true) => _ = self.checks.broken.insert(index),
                (_, false) => _ = self.checks.broken.remove(&index),
            }
            if violated && role != CheckRole::Goal {
                first = Some(first.map_or(index, |first| first.min(index)));
            }
        }
        first
    }

    /// Before anything has happened the next state is the initial one, so state rules see that.
    pub(crate) fn check_initial_state(&mut self) -> Verdict {
        self.refresh_checks();
        let mut broken = self.checks.broken.iter().copied();
        match broken.find(|&index| self.check_of(index).role == CheckRole::State) {
            Some(index) => Err(Box::new(Refusal { tick: 0, ..*self.violation(index) })),
            None => Ok(()),
        }
    }

    /// No rule may be broken when a tick closes.
    pub(crate) fn check_rules(&mut self) -> Verdict {
        self.refresh_checks();
        let Some(&index) = self.checks.broken.first() else { return Ok(()) };
        let mut refusal = self.violation(index);
        if self.check_of(index).role == CheckRole::State {
            refusal.step = self.timeline.tick.latest_ending;
        }
        Err(refusal)
    }

    pub(crate) fn violation(&mut self, index: u32) -> Box<Refusal> {
        self.find_violation(index);
        let check = self.check_of(index);
        let mut refusal =
            Refusal::new(check.cause, self.now() + Tick::from(check.role != CheckRole::Step));
        refusal.bound =
            check.witnesses.iter().map(|&(var, slot)| (var, self.eval.slot(slot))).collect();
        refusal.bound.sort_unstable();
        if let Cause::Bounds(fluent) = check.cause {
            refusal.fluent = Some((fluent, refusal.bound.drain(..).map(|bound| bound.1).collect()));
        }
        refusal
    }

    fn check_of(&self, instance: u32) -> &'p Check {
        &self.program.checks[self.checks.instances[instance as usize].check]
    }

    fn find_violation(&mut self, index: u32) -> bool {
        let check = self.check_of(index);
        self.eval.begin(&[], Layer::Committed);
        if let Some((slot, _)) = check.split {
            self.eval.bind(slot, self.checks.instances[index as usize].object);
        }
        self.eval.work += 1;
        self.eval.has_solution(&check.violation)
    }
}
