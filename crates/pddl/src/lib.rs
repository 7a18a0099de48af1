//! Internal to `talplan`, with no stable API: the PDDL reader and checker.
