//! Internal to `talplan`, with no stable API: the searches and how they share the machine.

mod request;

pub use request::*;
