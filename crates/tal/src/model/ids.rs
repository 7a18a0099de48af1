//! Typed indices into a narrative's tables.

talplan_source::ids! {
    SortId,
    /// Objects are numbered in the order of their declaration.
    ObjectId,
    FluentId,
    DefineId,
    DistanceId,
    OperatorId,
    /// An index into the `vars` of the enclosing statement. No two binders share one.
    VarId,
}

/// A point or a length of TAL time. The state at tick `k` follows every happening before `k`.
pub type Tick = i64;

/// The latest tick that a plan may use; every tick up to it is exact as an `f64`.
pub const MAX_TICK: Tick = 1 << 52;
