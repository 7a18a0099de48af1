//! The simple temporal network behind a sequence of happenings.
//!
//! A sequence orders two happenings in time only where they touch one variable in ways that do not
//! commute ([`Access::gap`](crate::task::Access::gap)). Durations tie an end to its start, and
//! windows tie either to the clock. Any ticks that obey these constraints give every condition the
//! value that it had in the sequence. [`Frontier`] keeps, during search, as much of the network as
//! later happenings can see; [`schedule`] solves the whole of it for a finished plan.

mod frontier;
mod schedule;

pub(crate) use frontier::Frontier;
pub(crate) use schedule::schedule;

use crate::task::{ActionId, Span, Touch};

/// A happening, as the network sees it.
#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub action: ActionId,
    pub role: EventRole,
    /// The ticks at which it may happen.
    pub window: Span,
    pub tie: Tie,
    pub touches: Vec<Touch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventRole {
    Instant,
    /// With the durations that the action may have.
    Start(Span),
    End,
}

/// Happenings between which an `over all` condition fails must share a tick, so that no state does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    Free,
    /// The next event is at the same tick.
    Open,
    /// The last of several at one tick.
    Closing,
}
