//! What the page is given: everything that it draws, with no formula left to evaluate.
//!
//! `web/src/types.js` declares the same shapes. Times are those of the plan; where a tick is a
//! parallel step, step `k` lasts from `k` to `k + 1`.

use serde::Serialize;

/// An index into [`Scene::objects`]. The narrative's objects keep their numbers.
pub type ObjectIndex = usize;

/// From a time up to, but not including, another.
pub type Interval = (f64, f64);

/// The end of an interval that has none. JSON has no infinity.
pub const FOREVER: f64 = 1e300;

#[derive(Clone, Debug, Serialize)]
pub struct Scene {
    pub title: String,
    pub summary: String,
    /// Time is counted in parallel steps.
    pub discrete: bool,
    pub end: f64,
    /// The names of the groups of objects that look alike.
    pub kinds: Vec<String>,
    pub objects: Vec<Object>,
    /// By subject, then in order of time. Between two stays the subject is on its way.
    pub stays: Vec<Stay>,
    pub roads: Vec<Network>,
    pub arrows: Vec<Network>,
    /// In order of start.
    pub steps: Vec<Action>,
    /// The rows of the Gantt chart.
    pub rows: Vec<Row>,
    pub goals: Vec<Fact>,
    /// What can be looked up about an object.
    pub facts: Vec<Fact>,
    /// The numeric fluents that the plan changes.
    pub quantities: Vec<Quantity>,
    pub failure: Option<Failure>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Object {
    pub name: String,
    /// `None` for a box that stands for no object, such as the table of a blocks world.
    pub kind: Option<usize>,
    pub drawn: bool,
    pub agent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Link {
    pub subject: ObjectIndex,
    pub target: ObjectIndex,
    pub from: f64,
    pub to: f64,
}

/// The subject is at rest inside the target, or stacked on it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Stay {
    #[serde(flatten)]
    pub link: Link,
    pub stacked: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct Network {
    pub name: String,
    /// By subject, then in order of time.
    pub links: Vec<Link>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Action {
    pub operator: String,
    pub text: String,
    /// The arguments that name an object.
    pub objects: Vec<ObjectIndex>,
    pub start: f64,
    pub end: f64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Row {
    pub label: String,
    /// The agent. Steps that have none get a row for their operator.
    pub object: Option<ObjectIndex>,
    pub steps: Vec<usize>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Fact {
    pub text: String,
    pub objects: Vec<ObjectIndex>,
    /// When it holds.
    pub spans: Vec<Interval>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Quantity {
    pub name: String,
    pub curves: Vec<Curve>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Curve {
    pub text: String,
    pub objects: Vec<ObjectIndex>,
    /// Each time at which it gets a value, and the value.
    pub points: Vec<(f64, f64)>,
}

/// The first thing that goes wrong in an invalid plan.
#[derive(Clone, Debug, Serialize)]
pub struct Failure {
    pub time: f64,
    pub step: Option<usize>,
    pub message: String,
}
