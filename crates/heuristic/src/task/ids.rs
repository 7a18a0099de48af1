//! Typed indices into a ground task's tables.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) struct $name(pub u32);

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
pub(crate) use ids;

ids! {
    /// A bit of the state.
    AtomId,
    /// A number of the state.
    NumberId,
    CompoundId,
    ActionId,
    /// Something over which happenings can interfere, whether or not the state keeps its value.
    VariableId,
}
