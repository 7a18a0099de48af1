//! Internal to `talplan`, with no stable API: grounding and heuristic search.
