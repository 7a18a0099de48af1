//! A short run of the fuzzer on each reader.

use fuzz::{Corpus, Target};

const INPUTS: u64 = 2000;

/// Both outcomes must occur, or the inputs are not reaching much of the reader.
fn survives(target: Target) {
    let corpus = Corpus::load(target).unwrap();
    let accepted = (0..INPUTS).filter(|&number| target.run(&corpus.input(number))).count() as u64;
    assert!((INPUTS / 50..INPUTS * 9 / 10).contains(&accepted), "{accepted} accepted");
}

#[test]
fn pddl() {
    survives(Target::Pddl);
}

#[test]
fn tal() {
    survives(Target::Tal);
}

#[test]
fn overlay() {
    survives(Target::Overlay);
}

#[test]
fn plan() {
    survives(Target::Plan);
}
