//! Internal to `talplan`, with no stable API: the HTML viewer.
