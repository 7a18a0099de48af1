//! Random actions and plans: whatever the narrative accepts, the PDDL validator accepts.

use fastrand::Rng;

use crate::*;

fn pick(rng: &mut Rng, choices: &[&str]) -> String {
    choices[rng.usize(..choices.len())].to_owned()
}

/// `thing` is the variable or constant to use as an argument.
fn atom(rng: &mut Rng, thing: &str) -> String {
    pick(rng, &["(yes)", "(yes)", "(no)", &format!("(big {thing})")])
}

fn number(rng: &mut Rng, thing: &str) -> String {
    pick(rng, &["(one)", "(one)", "(unset)", &format!("(size {thing})")])
}

fn condition(rng: &mut Rng, depth: u32, thing: &str) -> String {
    match rng.u8(..if depth == 0 { 3 } else { 8 }) {
        0 | 1 => atom(rng, thing),
        2 => format!("({} {} 1.3)", pick(rng, &["<", "<=", ">"]), number(rng, thing)),
        3 => format!("(not {})", condition(rng, depth - 1, thing)),
        4 => format!(
            "({} (?x - thing) {})",
            pick(rng, &["forall", "exists"]),
            condition(rng, depth - 1, "?x")
        ),
        _ => {
            let [left, right] = [(); 2].map(|()| condition(rng, depth - 1, thing));
            format!("({} {left} {right})", pick(rng, &["and", "or", "imply"]))
        }
    }
}

fn change(rng: &mut Rng, thing: &str) -> String {
    match rng.u8(..3) {
        0 => atom(rng, thing),
        1 => format!("(not {})", atom(rng, thing)),
        _ => {
            format!("({} {} 2)", pick(rng, &["assign", "increase", "scale-up"]), number(rng, thing))
        }
    }
}

fn effect(rng: &mut Rng) -> String {
    let point = pick(rng, &["start", "end"]);
    match rng.u8(..5) {
        0 => {
            let time = pick(rng, &["at start", "over all", "at end"]);
            format!("(when ({time} {}) (at end {}))", condition(rng, 1, "a"), change(rng, "a"))
        }
        1 => format!(
            "(at {point} (forall (?y - thing) (when {} {})))",
            condition(rng, 1, "?y"),
            change(rng, "?y")
        ),
        _ => format!("(at {point} {})", change(rng, "a")),
    }
}

fn action(rng: &mut Rng, name: &str) -> String {
    let time = pick(rng, &["at start", "over all", "at end"]);
    format!(
        "(:durative-action {name} :parameters () :duration (<= ?duration 1)
           :condition ({time} {}) :effect (and {} {}))",
        condition(rng, 2, "a"),
        effect(rng),
        effect(rng),
    )
}

#[test]
fn the_narrative_accepts_no_invalid_plan_and_most_valid_ones() {
    let (mut accepted, mut valid) = (0, 0);
    for seed in 0..5000 {
        let rng = &mut Rng::with_seed(seed);
        let time = pick(rng, &["0.001", "0.00105", "0.0015", "0.00195", "9"]);
        let literal = format!("(at {time} {})", pick(rng, &["(no)", "(not (yes))", "(= (one) 2)"]));
        let example = Example::new(
            &(action(rng, "x") + &action(rng, "y")),
            &literal,
            &condition(rng, 1, "a"),
        );
        let (task, narrative) = example.lower().unwrap();
        for _ in 0..4 {
            let mut plan = [0, 1].map(|index| (index, rng.i64(0..4), rng.i64(1..3)));
            plan.sort_by_key(|&(_, start, _)| start);
            let mut sources = Sources::new();
            let file = sources.add("plan", plan_text(&narrative, &plan));
            let written = talplan_plan::read(&sources, file, &mut Diagnostics::new()).unwrap();
            let verdict = talplan_validate::validate(&task, &written, 0.001);
            valid += usize::from(verdict.is_ok());
            if narrative_accepts(&narrative, &plan) {
                accepted += 1;
                assert!(
                    verdict.is_ok(),
                    "{}\n{}\n{plan:?}\n{verdict:?}",
                    example.domain,
                    example.problem
                );
            }
        }
    }
    assert!(accepted > 500 && accepted * 2 > valid, "{accepted} of {valid}");
}
