//! The flag by which limits and cancellation reach every long loop.
//!
//! Whoever owns the clock raises it; the loops only poll, which costs one atomic load.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

/// Why work was cut short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interrupted {
    Time = 1,
    Memory = 2,
    Cancelled = 3,
}

/// A shared flag. Clones see the same flag, and the first reason raised stands.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    raised: Arc<AtomicU8>,
    parent: Option<Arc<Interrupt>>,
}

impl Interrupt {
    /// A flag that is raised whenever this one is, and that can also be raised alone.
    pub fn child(&self) -> Interrupt {
        Interrupt { raised: Arc::default(), parent: Some(Arc::new(self.clone())) }
    }

    pub fn raise(&self, reason: Interrupted) {
        let _ = self.raised.compare_exchange(0, reason as u8, Ordering::Relaxed, Ordering::Relaxed);
    }

    #[inline]
    pub fn check(&self) -> Result<(), Interrupted> {
        match self.raised.load(Ordering::Relaxed) {
            0 => self.parent.as_ref().map_or(Ok(()), |parent| parent.check()),
            1 => Err(Interrupted::Time),
            2 => Err(Interrupted::Memory),
            _ => Err(Interrupted::Cancelled),
        }
    }
}
