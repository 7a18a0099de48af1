//! Internal to `talplan`, with no stable API: the timeline, compiled formulas and successor generation.
