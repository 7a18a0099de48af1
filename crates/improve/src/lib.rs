//! Internal to `talplan`, with no stable API: plan clean-up and optimisation.
