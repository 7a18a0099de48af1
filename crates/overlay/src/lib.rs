//! Internal to `talplan`, with no stable API: merging rule files into a narrative.
