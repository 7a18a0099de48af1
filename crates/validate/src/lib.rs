//! Internal to `talplan`, with no stable API: plan validation and the plain evaluator of rules.
