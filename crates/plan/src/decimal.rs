//! Numbers as plans spell them: never with an exponent, which most readers of plans refuse.

/// The shortest text that reads back as exactly `value`, with at least `places` decimals.
pub fn decimal(value: f64, places: usize) -> String {
    // Adding zero turns -0 into 0.
    let mut text = (value + 0.0).to_string();
    let written = places_in(&text);
    if value.is_finite() && written < places {
        if written == 0 {
            text.push('.');
        }
        text.extend(std::iter::repeat_n('0', places - written));
    }
    text
}

/// As [`decimal`] for a computed value, so that 0.1 + 0.2 is shown as 0.3.
pub fn rounded(value: f64, places: usize) -> String {
    decimal(denoise(value), places)
}

/// `value` to 13 significant digits, which is less than long sums keep exact.
pub(crate) fn denoise(value: f64) -> f64 {
    format!("{value:.12e}").parse().unwrap_or(value)
}

/// How many decimals it takes to write `value`.
pub(crate) fn places(value: f64) -> usize {
    places_in(&value.to_string())
}

fn places_in(text: &str) -> usize {
    text.split_once('.').map_or(0, |(_, decimals)| decimals.len())
}
