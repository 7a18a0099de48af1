//! A checked PDDL task, as plain data.
//!
//! Names are resolved to indices, every atom has the right number of arguments, and nesting is
//! shallow enough to recurse on. Nothing is simplified, since a condition reads all that it mentions.

mod action;
mod domain;
mod formula;
mod problem;

pub use action::*;
pub use domain::*;
pub use formula::*;
pub use problem::*;

talplan_source::ids! {
    TypeId,
    /// An index into [`Problem::objects`], which begins with [`Domain::constants`].
    ObjectId,
    PredicateId,
    FunctionId,
    /// An index into the `vars` of the enclosing action, axiom or goal. The parts into which a
    /// `forall` was split share its variables.
    VarId,
}

impl TypeId {
    /// The root type, `object`.
    pub const OBJECT: TypeId = TypeId(0);
}
