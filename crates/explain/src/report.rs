//! An explanation as plain data. `docs/explain.md` describes it as JSON.
//!
//! Times are in the plan's units, and actions and formulas are already text.

use serde::Serialize;

#[derive(Debug, Default, Serialize)]
pub struct Explanation {
    pub search: Option<SearchSummary>,
    /// Where there is no plan.
    pub furthest: Option<Furthest>,
    pub census: Option<Census>,
    pub why_not: Option<WhyNot>,
    pub plan: Option<Audit>,
    pub trace: Option<Trace>,
}

#[derive(Debug, Serialize)]
pub struct SearchSummary {
    pub outcome: Outcome,
    pub started: u64,
    pub taken_back: u64,
    pub seconds: f64,
    /// Of the plan, if one was found.
    pub actions: Option<usize>,
    pub makespan: Option<f64>,
    /// The actions that the last branch starts over and over, with how often.
    pub repeated: Vec<(String, usize)>,
    /// Whether `talplan plan` has hints to drop.
    pub has_hints: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Solved,
    /// Every branch came to a dead end.
    Exhausted,
    /// Stopped on a branch that grew and grew.
    Wandering,
    /// Stopped while it took back most of what it started.
    Backtracking,
    /// Stopped for the time that it took.
    Unfinished,
    /// The initial state breaks a rule.
    BrokenAtFirst,
}

/// The point of the search with the fewest open goals.
#[derive(Debug, Serialize)]
pub struct Furthest {
    pub time: f64,
    pub steps: Vec<TimedAction>,
    pub goals: usize,
    pub open_goals: Vec<String>,
    /// What keeps time from passing, or the plan from ending here.
    pub dead_end: Option<Obstacle>,
    /// How many of the open goals were followed back.
    pub followed: usize,
    pub leads: Vec<Lead>,
}

#[derive(Debug, Serialize)]
pub struct TimedAction {
    pub time: f64,
    pub action: String,
}

/// A way back from an open goal to where it ends.
#[derive(Debug, Serialize)]
pub struct Lead {
    /// The goal that was followed, and then the others that end in the same way.
    pub goals: Vec<String>,
    /// The first would help with the goal, and each other with what the one before needs.
    pub chain: Vec<Link>,
    /// The action that would help with the last need. `None` if there is none.
    pub action: Option<String>,
    /// What refuses `action`. `None` if it can start.
    pub obstacle: Option<Obstacle>,
    /// Where a guard refuses `action`: one like it that the guards allow, and what that lacks.
    pub instead: Option<Link>,
}

#[derive(Debug, Serialize)]
pub struct Link {
    pub action: String,
    /// A condition of the action that is false.
    pub needs: String,
    pub place: Option<Place>,
}

/// Something that refuses an action, or that a plan breaks.
#[derive(Debug, Serialize)]
pub struct Obstacle {
    pub kind: Kind,
    /// Of a rule.
    pub name: Option<String>,
    pub place: Option<Place>,
    /// What is written there.
    pub source: String,
    pub bound: Vec<Bound>,
    pub because: Vec<Reason>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Control,
    Hint,
    /// A precondition or a prevail condition.
    Condition,
    /// Anything else in the task itself, such as a clash with another action.
    Task,
}

#[derive(Clone, Debug, Serialize)]
pub struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

#[derive(Debug, Serialize)]
pub struct Bound {
    pub variable: String,
    pub value: String,
}

/// A statement of fact, and the facts that make it so.
#[derive(Debug, Serialize)]
pub struct Reason {
    pub text: String,
    pub because: Vec<Reason>,
}

/// What each rule, taken alone, says of the actions that the task itself allows.
#[derive(Debug, Serialize)]
pub struct Census {
    /// The points at which the search chose what to do, and those of them that were looked at.
    pub points: usize,
    pub sampled: usize,
    /// The actions that the task allows at the sampled points, and those that no rule refuses.
    pub possible: usize,
    pub allowed: usize,
    pub rules: Vec<RuleTally>,
}

#[derive(Debug, Serialize)]
pub struct RuleTally {
    pub name: String,
    pub kind: Kind,
    pub place: Option<Place>,
    pub checked: usize,
    pub refused: usize,
    /// Those that no other rule refuses.
    pub alone: usize,
    /// The branches of the whole search that ended because time passing broke it.
    pub dead_ends: usize,
    pub seconds: f64,
    /// The first action that it refused.
    pub example: Option<TimedAction>,
}

#[derive(Debug, Serialize)]
pub struct WhyNot {
    pub time: f64,
    /// The ways to fill in the arguments that come nearest to meeting their conditions.
    pub answers: Vec<Answer>,
    /// Whether further ones meet their conditions too.
    pub more: bool,
}

#[derive(Debug, Serialize)]
pub struct Answer {
    pub action: String,
    pub verdict: Verdict,
    pub obstacles: Vec<Obstacle>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// The search did start it then.
    Started,
    Allowed,
    Refused,
    /// It could start, but not together with the actions that the search preferred at that time.
    Displaced,
}

/// What the rules say of a given plan.
#[derive(Debug, Serialize)]
pub struct Audit {
    pub actions: usize,
    /// Why the plan is invalid whatever the rules, if it is.
    pub fault: Option<String>,
    pub obeyed: Vec<String>,
    pub broken: Vec<Broken>,
}

#[derive(Debug, Serialize)]
pub struct Broken {
    /// The first breach, in detail.
    pub obstacle: Obstacle,
    pub breaches: Vec<Breach>,
    /// Whether there are more breaches than are listed.
    pub more: bool,
}

#[derive(Debug, Serialize)]
pub struct Breach {
    pub time: Option<f64>,
    /// The step that brings it about, counted from 0 in order of start.
    pub step: Option<usize>,
    pub action: Option<String>,
}

#[derive(Debug, Default, Serialize)]
pub struct Trace {
    pub moves: Vec<TracedMove>,
    pub omitted: usize,
}

#[derive(Debug, Serialize)]
pub struct TracedMove {
    pub kind: MoveKind,
    /// The time and the length of the plan after the move.
    pub time: f64,
    pub depth: usize,
    pub action: Option<String>,
    pub reason: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum MoveKind {
    Start,
    Refuse,
    TakeBack,
    Solved,
    Exhausted,
}

impl Reason {
    pub(crate) fn plain(text: String) -> Reason {
        Reason { text, because: Vec::new() }
    }
}
