//! Where there is no plan: how far the search got, and what keeps the open goals open there.

use std::cmp::Reverse;

use talplan_engine::{Cause, Engine, Program, Refusal};
use talplan_tal::{Formula, Strength, Tick};
use talplan_validate::{Evaluation, Scope};

use crate::Inquiry;
use crate::achievers::Achievers;
use crate::leads::{End, Finding, Trail};
use crate::moment::Moment;
use crate::obstacle::Case;
use crate::report::{Explanation, Furthest, Lead, Outcome};
use crate::search::Record;
use crate::words::action_text;

/// So many open goals are followed back, and no further one after so many evaluations.
const MOST_GOALS: usize = 20;
const MOST_EVALUATIONS: usize = 2_000_000;
const MOST_LEADS: usize = 4;

impl Inquiry<'_> {
    pub(crate) fn furthest(&self, program: &Program, record: &Record) -> Furthest {
        let mut moment = record.tree.moment(record.furthest);
        let Some(mut engine) = self.engine(program).ok().and_then(|it| moment.enter(it)) else {
            return self.standing(&moment);
        };
        let dead_end = settle(&mut engine, &moment);
        moment.tick = engine.now();
        let mut furthest = self.standing(&moment);
        furthest.dead_end = dead_end.map(|it| Case::new(self, &moment.steps).obstacle(&it, None));
        // Where the running actions cannot even end, the goals are not what is in the way.
        if engine.is_idle() {
            self.follow_goals(&moment, &mut engine, record.summary.outcome, &mut furthest);
        }
        furthest
    }

    pub(crate) fn broken_at_first(&self, refusal: &Refusal) -> Explanation {
        let dead_end = Some(Case::new(self, &[]).obstacle(refusal, None));
        Explanation {
            search: Some(self.summary(Outcome::BrokenAtFirst, &[])),
            furthest: Some(Furthest { dead_end, ..self.standing(&Moment::default()) }),
            ..Explanation::default()
        }
    }

    /// The facts of a moment, with nothing explained yet.
    fn standing(&self, moment: &Moment) -> Furthest {
        let mut evaluation = Evaluation::new(self.narrative, &moment.steps, Strength::Hint);
        let (open, scope) = (self.open_goals(moment, &mut evaluation), self.goal_scope(0));
        Furthest {
            time: self.time(moment.tick),
            steps: moment.steps.iter().map(|step| self.timed_action(step)).collect(),
            goals: self.narrative.goal.conjuncts.len(),
            open_goals: open.into_iter().map(|goal| self.show(goal, &scope)).collect(),
            dead_end: None,
            followed: 0,
            leads: Vec::new(),
        }
    }

    /// Those that are false once every action and timed change is over.
    fn open_goals(&self, moment: &Moment, evaluation: &mut Evaluation) -> Vec<&Formula> {
        let last_change = evaluation.changes().last().map_or(0, |change| change.0);
        let scope = self.goal_scope(moment.tick.max(last_change + 1));
        let goals = self.narrative.goal.conjuncts.iter().map(|goal| &goal.formula);
        goals.filter(|goal| !evaluation.truth(goal, &scope)).collect()
    }

    fn goal_scope(&self, tick: Tick) -> Scope<'_> {
        Scope { vars: &self.narrative.goal.vars, bound: Vec::new(), tick, step: None }
    }

    fn follow_goals(
        &self,
        moment: &Moment,
        engine: &mut Engine,
        outcome: Outcome,
        furthest: &mut Furthest,
    ) {
        let mut evaluation = Evaluation::new(self.narrative, &moment.steps, Strength::Hint);
        let (open, scope) =
            (self.open_goals(moment, &mut evaluation), self.goal_scope(moment.tick));
        let mut achievers = Achievers::new(self, evaluation, moment.tick);
        let mut stories: Vec<(Finding, Vec<String>)> = Vec::new();
        for goal in open.into_iter().take(self.settings.effort * MOST_GOALS) {
            if achievers.work > self.settings.effort * MOST_EVALUATIONS {
                break;
            }
            furthest.followed += 1;
            let mut findings = Trail::new(self, &mut achievers, engine).follow(goal, &scope);
            // A search that wanders with a way open is not held up by the ways that are closed.
            let is_open = |finding: &Finding| matches!(finding.end, End::Allowed(_));
            if outcome == Outcome::Wandering && findings.iter().any(is_open) {
                findings.retain(is_open);
            }
            for finding in findings {
                match stories.iter_mut().find(|(known, _)| known.story == finding.story) {
                    Some((_, goals)) => goals.push(self.show(goal, &scope)),
                    None => stories.push((finding, vec![self.show(goal, &scope)])),
                }
            }
        }
        stories.sort_by_key(|(finding, goals)| {
            // A rule that has let an operator through is less suspect than one that never has.
            let has_started = matches!(&finding.end, End::Refused(action, _)
                if moment.steps.iter().any(|step| step.operator == action.operator));
            (finding.story.rank(), has_started, Reverse(goals.len()))
        });
        let leads = stories.into_iter().take(MOST_LEADS);
        furthest.leads = leads
            .map(|(finding, goals)| self.lead(finding, goals, moment, &mut achievers))
            .collect();
    }

    fn lead(
        &self,
        finding: Finding,
        goals: Vec<String>,
        moment: &Moment,
        achievers: &mut Achievers,
    ) -> Lead {
        let (action, obstacle) = match &finding.end {
            End::Refused(action, why) => {
                (Some(action), Some(self.obstacle_to(action, moment, why)))
            }
            End::Allowed(action) => (Some(action), None),
            End::Nothing => (None, None),
        };
        let variant = match &finding.end {
            End::Refused(action, why) if matches!(why.cause, Cause::Guard(..)) => {
                achievers.variant_of(action)
            }
            _ => None,
        };
        let instead = variant.map(|it| self.link(&it.action, &it.unmet[0], &it.scope));
        let action = action.map(|it| action_text(self.narrative, it.operator, &it.args));
        Lead { goals, chain: finding.chain, action, obstacle, instead }
    }
}

/// Lets the running actions end, as far as that is allowed, so that the state is one to go on from.
/// Returns what would be broken, by that or by ending the plan here, other than the goal.
fn settle(engine: &mut Engine, moment: &Moment) -> Option<Box<Refusal>> {
    let over = moment.steps.iter().map(|step| step.end() + 1).max().unwrap_or(0);
    loop {
        let mark = engine.mark();
        let is_over = engine.now() >= over;
        match if is_over { engine.finish().map(|()| false) } else { engine.advance() } {
            Ok(true) if engine.halted().is_none() => {}
            verdict => {
                engine.undo_to(mark);
                return verdict.err().filter(|refusal| !matches!(refusal.cause, Cause::Goal(_)));
            }
        }
    }
}
