//! The constraints on a happening's time beyond those that its own conditions and effects bring.

use super::State;
use super::stepper::Stepper;
use crate::task::*;
use crate::time::EventRole;

impl Stepper<'_> {
    /// The touches that keep an action from overlapping itself or, in a sequential plan, any other.
    pub(super) fn exclusions(
        &self,
        action: &Action,
        access: Access,
    ) -> impl Iterator<Item = Touch> + use<> {
        let variable = if self.policy.sequential {
            self.task.sequence_variable()
        } else {
            self.task.repeat_variable(action)
        };
        (!action.is_timed()).then_some(Touch { variable, access }).into_iter()
    }

    /// An action whose `over all` condition another's end deletes must be over by then.
    pub(super) fn order_ends(&mut self, started: ActionId, state: &mut State) {
        for other in state
            .timing
            .running
            .iter()
            .map(|running| running.action)
            .filter(|&other| other != started)
        {
            for (first, second) in [(started, other), (other, started)] {
                if self.task[first]
                    .invariant
                    .iter()
                    .any(|&fact| self.task[second].end.falsifies(fact))
                {
                    state.timing.frontier.order_ends(first, second);
                }
            }
        }
    }

    /// Adds the touches of variables that stand for no fluent.
    pub(super) fn add_ordering_touches(&mut self, id: ActionId, role: EventRole, state: &State) {
        let (task, action) = (self.task, &self.task[id]);
        let others =
            state.timing.running.iter().map(|running| running.action).filter(|&other| other != id);
        for (other, is_own) in others.map(|other| (&task[other], false)).chain([(action, true)]) {
            let changes = |touch: &Touch| {
                touch.access.writes() && other.ordered.binary_search(&touch.variable).is_ok()
            };
            if !other.ordered.is_empty() && (is_own || self.touches.iter().any(changes)) {
                // A watch must see each state that the sequence passes through.
                let access =
                    if other.watches.is_empty() { Access::Queue } else { Access::Exclusive };
                self.touches.push(Touch { variable: task.order_variable(other), access });
            }
        }
        let exclusions = self.exclusions(
            action,
            if role == EventRole::End { Access::Hold } else { Access::Exclusive },
        );
        self.touches.extend(exclusions);
        if self.policy.tracks_makespan(task) && !action.is_timed() {
            self.touches.push(Touch { variable: task.makespan_variable(), access: Access::Shift });
        }
    }

    /// Narrows a window so that the event precedes the timed changes that are yet to be made.
    pub(super) fn before_timed_changes(
        &self,
        id: ActionId,
        mut window: Span,
        values: &Values,
    ) -> Option<Span> {
        if self.task.timers.is_empty() {
            return Some(window);
        }
        for touch in &self.touches {
            let mut timers = self.task.timers.get(&touch.variable).into_iter().flatten();
            let latest = timers.find_map(|&(timer, access)| {
                let Origin::Timed { done } = self.task[timer].origin else { return None };
                let is_pending = timer != id && !values.atoms.contains(done.index());
                let gap = access.gap(touch.access).filter(|_| is_pending)?;
                Some(self.task[timer].windows.as_ref()?[0].min - gap)
            });
            window.max = latest.map_or(window.max, |latest| latest.min(window.max));
        }
        Span::new(window.min, window.max)
    }
}
