//! A plan in a narrative's own terms: a list of steps in order of start.

use super::{ObjectId, OperatorId, Tick};

/// One action occurrence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub operator: OperatorId,
    pub args: Vec<ObjectId>,
    pub start: Tick,
    /// 0 for an instantaneous operator.
    pub duration: Tick,
}

impl Step {
    pub fn end(&self) -> Tick {
        self.start + self.duration
    }
}
