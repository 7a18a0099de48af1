//! Weak rules, rules that the heuristic would break, and hints that have to give way.

use crate::support::{Run, Scratch, assert_valid, steps, talplan};

const DOMAIN: &str = "(define (domain ferry) (:requirements :typing)
  (:types car bank)
  (:predicates (moored ?b - bank) (at ?c - car ?b - bank) (aboard ?c - car))
  (:action sail :parameters (?from ?to - bank)
    :precondition (moored ?from) :effect (and (not (moored ?from)) (moored ?to)))
  (:action drive-on :parameters (?c - car ?b - bank)
    :precondition (and (moored ?b) (at ?c ?b)) :effect (and (not (at ?c ?b)) (aboard ?c)))
  (:action drive-off :parameters (?c - car ?b - bank)
    :precondition (and (moored ?b) (aboard ?c)) :effect (and (not (aboard ?c)) (at ?c ?b))))";

const ONE_AT_A_TIME: &str = "[t] aboard(car) & aboard(car2) -> car == car2";

struct Ferry {
    scratch: Scratch,
    files: [String; 3],
}

impl Ferry {
    /// Each car is to go on to the next of five banks.
    fn new(cars: usize, rules: &str) -> Ferry {
        let list = |shift| {
            (0..cars).map(|c| format!("(at c{c} b{})", (c + shift) % 5)).collect::<String>()
        };
        let names: String = (0..cars).map(|car| format!("c{car} ")).collect();
        let problem = format!(
            "(define (problem crossing) (:domain ferry) (:objects {names}- car b0 b1 b2 b3 b4 - bank)
               (:init (moored b0) {}) (:goal (and {})))",
            list(0),
            list(1)
        );
        let scratch = Scratch::new();
        let texts = [("domain.pddl", DOMAIN), ("problem.pddl", &problem), ("rules.tal", rules)];
        Ferry { files: texts.map(|(name, text)| scratch.write(name, text)), scratch }
    }

    fn plan(&self, options: &[&str]) -> Run {
        let [domain, problem, rules] = &self.files;
        talplan([&["plan", domain, problem, "--rules", rules], options].concat())
    }

    #[track_caller]
    fn assert_obeys(&self, plan: &str) {
        let [domain, problem, rules] = &self.files;
        assert_valid(domain, problem, plan);
        let saved = self.scratch.write("found.plan", plan);
        talplan(["validate", domain, problem, &saved, "--rules", rules]).quiet_success();
    }
}

#[test]
fn one_weak_rule_gives_a_short_plan() {
    let ferry = Ferry::new(30, "#extend sail(bank, bank2) :hint bank != bank2");
    let plan = ferry.plan(&[]).quiet_success();
    ferry.assert_obeys(&plan);
    assert!(steps(&plan).len() <= 75, "{plan}");
}

#[test]
fn a_control_holds_in_every_search_mode() {
    let ferry = Ferry::new(7, &format!("#control {ONE_AT_A_TIME}"));
    for search in ["auto", "best-first"] {
        ferry.assert_obeys(&ferry.plan(&["--search", search]).quiet_success());
    }
}

#[test]
fn a_hint_that_can_be_obeyed_is() {
    let hinted = Ferry::new(7, &format!("#hint {ONE_AT_A_TIME}"));
    let plan = hinted.plan(&["--search", "best-first"]).quiet_success();
    let controlled = Ferry::new(7, &format!("#control {ONE_AT_A_TIME}"));
    controlled.assert_obeys(&plan);
}

#[test]
fn a_hint_that_leaves_no_plan_is_dropped_and_the_controls_stay() {
    for search in ["auto", "dfs", "best-first"] {
        let ferry = Ferry::new(2, &format!("#hint [t] !aboard(car)\n#control {ONE_AT_A_TIME}"));
        let run = ferry.plan(&["--search", search]);
        run.assert_ends(0, &["hints", "dropped"]);
        ferry.assert_obeys(&run.stdout);
    }
}

#[test]
fn a_control_that_leaves_no_plan_is_not_called_unsolvable() {
    Ferry::new(2, "#control [t] !aboard(car)").plan(&[]).assert_ends(11, &["obeys the rules"]);
    let broken = Ferry::new(2, "#control :name \"afloat\" [t] !moored(bank)");
    broken.plan(&[]).assert_ends(11, &["initial state", "afloat", "rules.tal:1"]);
}

#[test]
fn preferences_order_the_best_first_search() {
    for (first, expected) in [("c0", "(drive-on c0 b0)"), ("c5", "(drive-on c5 b0)")] {
        let rules =
            format!("#control {ONE_AT_A_TIME}\n#extend drive-on(car) :prefer car == \"{first}\"");
        let plan = Ferry::new(6, &rules).plan(&["--search", "best-first"]).quiet_success();
        let boardings: Vec<_> =
            steps(&plan).into_iter().filter(|s| s.contains("on c") && s.ends_with("b0)")).collect();
        assert!(boardings[0].ends_with(expected), "{plan}");
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let ferry = Ferry::new(25, &format!("#control {ONE_AT_A_TIME}"));
    let [one, two] = ["1", "2"].map(|threads| ferry.plan(&["--threads", threads]).quiet_success());
    assert_eq!(one, two);
}

#[test]
fn actions_that_are_allowed_only_together_are_found() {
    let rules = "#control [t] aboard(\"c0\") <-> aboard(\"c5\")";
    let ferry = Ferry::new(6, rules);
    ferry.assert_obeys(&ferry.plan(&[]).quiet_success());
}

#[test]
fn the_clean_up_keeps_what_a_hint_asks_for() {
    let apart =
        "[t] !aboard(car) & !aboard(car2) & [t+1] aboard(car) & aboard(car2) -> car == car2";
    let plan = Ferry::new(11, &format!("#hint {apart}")).plan(&[]).quiet_success();
    Ferry::new(11, &format!("#control {apart}")).assert_obeys(&plan);
}

/// Bacchus and Kabanza's rules, which let the hand pick a block up and put it back.
const GOOD_TOWERS: &str = "
  #define [t] settled(block):
    [t] ontable(block) & !exists block2 [ goal(on(block, block2)) ] |
    exists block2 [ [t] on(block, block2) & goal(on(block, block2)) & settled(block2) ]
  #define [t] good-tower(block): [t] clear(block) & settled(block)
  #control [t] good-tower(block) ->
    [t+1] (clear(block) | exists block2 [ on(block2, block) & good-tower(block2) ])
  #control [t] clear(block) & !settled(block) -> [t+1] !exists block2 [ on(block2, block) ]
  #control [t] ontable(block) & exists block2 [ goal(on(block, block2)) & [t] !good-tower(block2) ] ->
    [t+1] !holding(block)";

#[test]
fn depth_first_search_is_not_given_up_while_it_gets_on() {
    let Some(ipc) = testkit::ipc() else { return };
    let domain = ipc.problem("blocks-strips-typed", 1).domain;
    let mut blocks: Vec<_> = (0..900).map(|block| format!("b{block}")).collect();
    let (names, mut random) = (blocks.join(" "), fastrand::Rng::with_seed(1));
    let [(start, ends), (goal, _)] = [(); 2].map(|()| {
        random.shuffle(&mut blocks);
        let pairs = blocks.chunks(30).flat_map(|tower| tower.windows(2));
        let ends = blocks.chunks(30).map(|it| format!("(clear {}) (ontable {})", it[0], it[29]));
        (
            pairs.map(|it| format!("(on {} {})", it[0], it[1])).collect::<String>(),
            ends.collect::<String>(),
        )
    });
    let scratch = Scratch::new();
    let problem = format!(
        "(define (problem towers) (:domain blocks) (:objects {names} - block)
           (:init (handempty) {start} {ends}) (:goal (and {goal})))"
    );
    let [problem, rules] = [scratch.write("p.pddl", &problem), scratch.write("r.tal", GOOD_TOWERS)];
    let run = talplan([domain.to_str().unwrap(), &problem, "--rules", &rules, "--stats"]);
    run.assert_ends(0, &["depth-first"]);
    assert_valid(&domain, &problem, &run.stdout);
}
