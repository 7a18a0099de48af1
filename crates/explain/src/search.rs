//! The planner's depth-first search, with a record of where it went and a bound on how far.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Instant;

use talplan_engine::{Cause, DeadEnd, DepthFirst, Engine, Move, Refusal};
use talplan_tal::{Clock, Step, Strength};

use crate::budget::Budget;
use crate::moment::{Point, Tree};
use crate::report::{MoveKind, Outcome, SearchSummary, Trace, TracedMove};
use crate::rules::{RuleId, rule_behind};
use crate::words::{action_text, cause_text, dead_end_text};
use crate::{Failure, Inquiry};

/// An action that one branch starts this often is worth pointing out.
const OFTEN: usize = 10;
const MOST_REPEATED: usize = 3;

pub struct Record {
    pub summary: SearchSummary,
    pub tree: Tree,
    /// Where the search chose what to do next, in the order of its visits.
    pub points: Vec<Point>,
    /// The plan, or else the point with the fewest open goals.
    pub furthest: Point,
    pub dead_ends: BTreeMap<RuleId, usize>,
    pub trace: Option<Trace>,
}

/// Less is further. Among points with as many open goals, the first dead end tells the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    open_goals: usize,
    can_go_on: bool,
}

#[derive(Default)]
struct Recorder {
    tree: Tree,
    /// The node after each step of the plan so far.
    path: Vec<usize>,
    points: Vec<Point>,
    /// The last point, and the goals that are open there.
    here: (Point, usize),
    furthest: Option<(Distance, Point)>,
    dead_ends: BTreeMap<RuleId, usize>,
}

impl Inquiry<'_> {
    pub(crate) fn search(&self, engine: Engine) -> Result<Record, Failure> {
        let began = Instant::now();
        let (mut search, mut recorder) = (DepthFirst::new(engine), Recorder::default());
        let mut trace = self.settings.trace.map(|_| Trace::default());
        recorder.arrive(search.engine());
        let mut budget = Budget::new(self);
        let outcome = loop {
            if let Some(outcome) = budget.verdict(&mut search, recorder.here.1) {
                break outcome;
            }
            let made = search.step();
            budget.spend(&made);
            search.engine().halted().map_or(Ok(()), |halt| Err(self.failure(halt)))?;
            recorder.note(&made, search.engine());
            trace.iter_mut().for_each(|trace| self.trace(trace, &made, search.engine()));
            match made {
                Move::Solved => break Outcome::Solved,
                Move::Exhausted(_) => break Outcome::Exhausted,
                _ => {}
            }
        };
        let summary = SearchSummary {
            started: search.nodes,
            taken_back: search.backtracks,
            seconds: began.elapsed().as_secs_f64(),
            ..self.summary(outcome, &search.engine().plan())
        };
        let Recorder { tree, points, here, furthest, dead_ends, .. } = recorder;
        let furthest = furthest.filter(|_| outcome != Outcome::Solved).map_or(here.0, |it| it.1);
        Ok(Record { summary, tree, points, furthest, dead_ends, trace })
    }

    /// Of a search that ended on this branch, without its counts.
    pub(crate) fn summary(&self, outcome: Outcome, branch: &[Step]) -> SearchSummary {
        let is_plan = outcome == Outcome::Solved;
        let end = |step: &Step| step.end() + i64::from(self.narrative.clock == Clock::Steps);
        SearchSummary {
            outcome,
            started: 0,
            taken_back: 0,
            seconds: 0.0,
            actions: is_plan.then_some(branch.len()),
            makespan: is_plan.then(|| self.time(branch.iter().map(end).max().unwrap_or(0))),
            repeated: if matches!(outcome, Outcome::Wandering | Outcome::Unfinished) {
                self.repeated(branch)
            } else {
                Vec::new()
            },
            has_hints: self.narrative.has_rules_of(Strength::Hint),
        }
    }

    fn repeated(&self, branch: &[Step]) -> Vec<(String, usize)> {
        let mut counts = BTreeMap::<String, usize>::new();
        branch.iter().for_each(|step| *counts.entry(self.action(step)).or_default() += 1);
        let mut repeated: Vec<_> = counts.into_iter().filter(|it| it.1 >= OFTEN).collect();
        repeated.sort_by_key(|it| Reverse(it.1));
        repeated.truncate(MOST_REPEATED);
        repeated
    }

    fn trace(&self, trace: &mut Trace, made: &Move, engine: &Engine) {
        let narrative = self.narrative;
        let (kind, action, reason) = match made {
            Move::Advanced => return,
            Move::Refused(_, why) if why.cause == Cause::Overlap => return,
            _ if Some(trace.moves.len()) == self.settings.trace => return trace.omitted += 1,
            Move::Started(action) => (MoveKind::Start, Some(action), None),
            Move::Refused(action, why) => (MoveKind::Refuse, Some(action), Some(self.brief(why))),
            Move::Backtracked(action, why) => {
                (MoveKind::TakeBack, Some(action), Some(dead_end_text(narrative, why)))
            }
            Move::Solved => (MoveKind::Solved, None, None),
            Move::Exhausted(why) => {
                (MoveKind::Exhausted, None, Some(dead_end_text(narrative, why)))
            }
        };
        let action = action.map(|it| action_text(narrative, it.operator, &it.args));
        let (time, depth) = (self.time(engine.now()), engine.step_count());
        trace.moves.push(TracedMove { kind, time, depth, action, reason });
    }

    fn brief(&self, refusal: &Refusal) -> String {
        match rule_behind(self.narrative, refusal) {
            Some((rule, _)) => format!("it would break \"{rule}\""),
            None => cause_text(refusal.cause, self.settings.sequential).to_owned(),
        }
    }
}

impl Recorder {
    fn note(&mut self, made: &Move, engine: &mut Engine) {
        match made {
            Move::Started(_) => {
                let step = engine.step(engine.step_count() - 1);
                self.path.push(self.tree.grow(self.here.0.node, step));
                self.arrive(engine);
            }
            Move::Advanced => self.arrive(engine),
            Move::Backtracked(_, dead_end) => {
                self.note_dead_end(dead_end, engine);
                self.path.truncate(engine.step_count());
                // The search has chosen here before, so it is no new point.
                self.stand(engine);
            }
            Move::Exhausted(dead_end) => self.note_dead_end(dead_end, engine),
            Move::Refused(..) | Move::Solved => {}
        }
    }

    fn arrive(&mut self, engine: &mut Engine) {
        self.stand(engine);
        self.points.push(self.here.0);
        self.consider(true);
    }

    fn stand(&mut self, engine: &mut Engine) {
        let node = self.path.last().copied().unwrap_or(0);
        self.here = (Point { node, tick: engine.now() }, engine.open_goals());
    }

    fn note_dead_end(&mut self, dead_end: &DeadEnd, engine: &Engine) {
        self.consider(matches!(dead_end, DeadEnd::Repeated));
        if let DeadEnd::Broken(refusal) = dead_end
            && let Some(rule) = RuleId::behind(engine.program().narrative, refusal)
        {
            *self.dead_ends.entry(rule).or_default() += 1;
        }
    }

    fn consider(&mut self, can_go_on: bool) {
        let distance = Distance { open_goals: self.here.1, can_go_on };
        if self.furthest.is_none_or(|(least, _)| distance < least) {
            self.furthest = Some((distance, self.here.0));
        }
    }
}
