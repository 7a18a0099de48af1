//! Least fixed points of recursive definitions, found on demand.
//!
//! A call that is met again while it is being evaluated is assumed to be false. Recursion is never
//! through a negation, so a result of true stands whatever was assumed. A result of false stays
//! open while it leans on an assumption. It is forgotten if a call around it turns out true, and
//! settled when the outermost call that it leans on turns out false. The bookkeeping is that of
//! Tarjan's search for strongly connected components.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// The calls under way, and those that are false only by assumption.
pub(crate) struct OpenCalls<K> {
    stack: Vec<K>,
    positions: FxHashMap<K, usize>,
    /// The lowest position that the current call has leaned on.
    leans_on: usize,
}

/// A call under way, to be handed back when it ends.
pub(crate) struct Entered {
    position: usize,
    caller_leans_on: usize,
}

impl<K> Default for OpenCalls<K> {
    fn default() -> Self {
        OpenCalls { stack: Vec::new(), positions: FxHashMap::default(), leans_on: usize::MAX }
    }
}

impl<K: Clone + Eq + Hash> OpenCalls<K> {
    /// Begins a call, unless it is open already and is to be taken as false.
    pub fn enter(&mut self, call: &K) -> Option<Entered> {
        if let Some(&position) = self.positions.get(call) {
            self.leans_on = self.leans_on.min(position);
            return None;
        }
        let position = self.stack.len();
        self.positions.insert(call.clone(), position);
        self.stack.push(call.clone());
        let caller_leans_on = std::mem::replace(&mut self.leans_on, usize::MAX);
        Some(Entered { position, caller_leans_on })
    }

    /// Whether the call under way has needed its own result.
    pub fn is_circular(&self, call: &Entered) -> bool {
        self.leans_on <= call.position
    }

    /// Ends a call whose result stands whatever was assumed.
    pub fn succeed(&mut self, call: Entered) {
        self.close(call);
    }

    /// Ends a call that came out false, and returns the calls now known to be false.
    pub fn fail(&mut self, call: Entered) -> Vec<K> {
        if self.leans_on >= call.position {
            return self.close(call);
        }
        self.leans_on = self.leans_on.min(call.caller_leans_on);
        Vec::new()
    }

    fn close(&mut self, call: Entered) -> Vec<K> {
        self.leans_on = call.caller_leans_on;
        let closed = self.stack.split_off(call.position);
        for call in &closed {
            self.positions.remove(call);
        }
        closed
    }
}

/// Runs the body of a definition. Recursion may be as deep as a problem is large, so the stack
/// grows on demand; the margin leaves room for one formula nested to the limit.
pub(crate) fn deeper<T>(body: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, body)
}
