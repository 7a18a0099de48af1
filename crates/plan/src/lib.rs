//! Internal to `talplan`, with no stable API: plans as text.
