//! Internal to `talplan`, with no stable API: what the rules did, and why there is no plan.
