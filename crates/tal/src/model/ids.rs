//! Typed indices into a narrative's tables.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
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
