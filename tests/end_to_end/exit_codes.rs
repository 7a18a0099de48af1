//! Each way for a run to end has its own code, its own words and its own JSON status.

use crate::support::{DOMAIN, RULES, SMALL, Scratch, case, talplan};

#[test]
fn each_ending_has_its_code_and_its_status() {
    let scratch = Scratch::new();
    let no_dropping = scratch.write("no-dropping.tal", "#disable drop");
    let typo = scratch.write("typo.tal", "#extend pik(robot) :control true");
    let idle = scratch.write("idle.plan", "");
    let garbled = scratch.write("garbled.plan", "0: (pick ada");
    let [lamps, odd] = scratch.endless_task();
    let [misspelt_domain, misspelt] = case("misspelt-function");
    let [cut_off_domain, cut_off] = case("undefined-distance");
    let process = scratch.write(
        "process.pddl",
        "(define (domain d) (:functions (f)) (:process p :parameters () :effect (increase (f) (* #t 1))))",
    );

    let table: &[(&[&str], i32, &str, &str)] = &[
        (&["plan", DOMAIN, SMALL], 0, "solved", ""),
        (&["check", DOMAIN], 0, "ok", ""),
        (&["check", DOMAIN, "--rules", RULES], 0, "ok", ""),
        (&["validate", DOMAIN, SMALL, &idle], 1, "invalid", "does not reach the goal"),
        (&["validate", DOMAIN, SMALL, &garbled], 2, "bad-input", "garbled.plan:1:4"),
        (&["validate", DOMAIN, SMALL], 2, "bad-input", "a domain, a problem and a plan"),
        (&["plan", DOMAIN], 2, "bad-input", "both a domain and a problem"),
        (&["plan", DOMAIN, "nowhere.pddl"], 2, "bad-input", "no such file"),
        (&["plan", &misspelt_domain, &misspelt], 2, "bad-input", "did you mean"),
        (&["plan", DOMAIN, SMALL, "--rules", &typo], 2, "bad-input", "typo.tal:1:9"),
        (&["plan", DOMAIN, SMALL, "--rules", "nowhere"], 2, "bad-input", "nowhere"),
        (&["plan", DOMAIN, SMALL, "--epsilon", "0"], 2, "bad-input", "epsilon"),
        (&["plan", DOMAIN, SMALL, "--epsilon", "nan"], 2, "bad-input", "epsilon"),
        (&["plan", DOMAIN, SMALL, "--time-limit", "-1"], 2, "bad-input", "number of seconds"),
        (&["plan", DOMAIN, SMALL, "--optimise", "1"], 2, "bad-input", "--optimise"),
        (&["plan", &cut_off_domain, &cut_off], 10, "unsolvable", "unsolvable"),
        (&["plan", DOMAIN, SMALL, "--rules", &no_dropping], 11, "no-plan", "no plan found"),
        (&["plan", &lamps, &odd, "--time-limit", "0.2"], 12, "out-of-time", "out of time"),
        (&["plan", DOMAIN, SMALL, "--memory-limit", "0.1"], 13, "out-of-memory", "out of memory"),
        (&["check", &process], 14, "unsupported", "process.pddl:1:"),
    ];
    for &(arguments, code, status, phrase) in table {
        let plain = talplan(arguments);
        plain.assert_ends(code, &[phrase]);
        assert_eq!(plain.stderr.is_empty(), code == 0, "{plain:#?}");
        assert!(code <= 1 || plain.stdout.is_empty(), "{plain:#?}");

        let run = talplan([arguments, &["--format", "json"]].concat());
        let json: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
        assert_eq!((run.code, &json["exit_code"]), (Some(code), &code.into()), "{run:#?}");
        assert_eq!(json["status"], status);
        assert_eq!(json["diagnostics"].as_array().unwrap().is_empty(), code == 0);
    }
}

#[test]
fn a_misspelt_command_is_not_taken_for_a_file() {
    talplan(["valdiate", DOMAIN, SMALL]).assert_ends(2, &["'validate'"]);
    talplan::<&str>([]).assert_ends(2, &["Usage:"]);
}

#[test]
fn limits_too_large_for_the_clock_are_no_limits() {
    talplan([DOMAIN, SMALL, "--time-limit", "1e300", "--memory-limit", "inf"]).quiet_success();
}
