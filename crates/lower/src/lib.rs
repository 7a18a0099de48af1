//! Internal to `talplan`, with no stable API: the translation from PDDL to TAL.
