//! Guessing the name that was meant.

/// Longer names are not compared, since a comparison takes quadratic time.
const LONGEST: usize = 100;

/// The candidate nearest to a misspelt `name`, if any is near enough to be worth suggesting.
/// Letter case and the choice of `-` or `_` count for nothing; the first among equals wins.
pub fn did_you_mean<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let fold = |name: &str| name.to_lowercase().replace('_', "-");
    let wanted = fold(name);
    let length = wanted.chars().count();
    // One edit turns any name of one or two letters into many others.
    let allowed = if length < 3 { 0 } else { (length / 3).min(3) };
    candidates
        .into_iter()
        .filter(|other| length <= LONGEST && other.chars().count().abs_diff(length) <= allowed)
        .map(|other| (strsim::osa_distance(&wanted, &fold(other)), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::did_you_mean;

    #[test]
    fn only_near_names_are_suggested() {
        let suggest = |name| did_you_mean(name, ["at", "distance", "robot-at", "robot"]);
        assert_eq!(suggest("distnace"), Some("distance"));
        assert_eq!(suggest("ROBOT_AT"), Some("robot-at"));
        assert_eq!(suggest("robots"), Some("robot"));
        assert_eq!(suggest("it"), None);
        assert_eq!(suggest("battery"), None);
    }
}
