//! The commands and options that no other test is about.

use crate::support::{DOMAIN, RULES, SMALL, Scratch, steps, talplan};

#[test]
fn plan_is_the_command_when_none_is_named() {
    let named = talplan(["plan", DOMAIN, SMALL, "--rules", RULES]).quiet_success();
    assert_eq!(talplan([DOMAIN, SMALL, "--rules", RULES]).quiet_success(), named);
    assert_eq!(talplan(["--rules", RULES, DOMAIN, SMALL]).quiet_success(), named);
}

#[test]
fn statistics_go_to_standard_error() {
    let run = talplan([DOMAIN, SMALL, "--rules", RULES, "--stats"]);
    assert_eq!(run.stdout, talplan([DOMAIN, SMALL, "--rules", RULES]).quiet_success());
    let names: Vec<_> = run.stderr.lines().map(|line| line.split_once(':').unwrap().0).collect();
    let phases = "read lower rules compile search clean-up validate total";
    assert_eq!(names.join(" "), format!("{phases} nodes backtracks strategy"));
}

#[test]
fn quiet_hides_warnings_but_not_errors() {
    let scratch = Scratch::new();
    let problem =
        std::fs::read_to_string(SMALL).unwrap().replace(":domain warehouse", ":domain shop");
    let problem = scratch.write("problem.pddl", &problem);
    talplan([DOMAIN, &problem, "--rules", RULES]).assert_ends(0, &["warning", "problem.pddl:7"]);
    talplan([DOMAIN, &problem, "--rules", RULES, "--quiet"]).quiet_success();
    talplan([DOMAIN, "nowhere.pddl", "--quiet"]).assert_ends(2, &["nowhere.pddl"]);
}

#[test]
fn dropped_hints_are_reported_once_and_in_the_header() {
    let scratch = Scratch::new();
    let hint = scratch.write("hint.tal", "#extend drop(robot) :hint false");
    let run = talplan([DOMAIN, SMALL, "--rules", RULES, "--rules", &hint]);
    run.assert_ends(0, &["hints"]);
    assert_eq!(run.stderr.matches("warning").count(), 1, "{run:#?}");
    assert!(run.stdout.starts_with(&format!("; rules: {RULES}, {hint}; hints dropped\n")));
}

#[test]
fn check_points_out_a_rule_that_is_never_used() {
    let scratch = Scratch::new();
    let rules = scratch.write("unused.tal", "#define [t] idle(robot): [t] empty(robot)");
    talplan(["check", DOMAIN, SMALL, "--rules", &rules]).assert_ends(0, &["warning", "idle"]);
}

#[test]
fn validate_checks_each_control_only_when_given_the_rules() {
    let scratch = Scratch::new();
    // Legal, but the books are put down where they do not belong.
    let detour = "0: (pick ada books shelf-a) [3]\n3.0005: (drop ada books shelf-a) [2]\n";
    let found = talplan([DOMAIN, SMALL, "--rules", RULES]).quiet_success();
    let later = |step: &str| {
        let (time, rest) = step.split_once(':').unwrap();
        format!("{:.3}:{rest}\n", time.parse::<f64>().unwrap() + 10.0)
    };
    let plan = detour.to_owned() + &steps(&found).into_iter().map(later).collect::<String>();
    let plan = scratch.write("detour.plan", &plan);

    let verdict = talplan(["validate", DOMAIN, SMALL, &plan]).quiet_success();
    assert!(verdict.starts_with("Plan valid\nactions: "), "{verdict}");
    let with_rules = talplan(["validate", DOMAIN, SMALL, &plan, "--rules", RULES]);
    with_rules.assert_ends(1, &["drop-only-at-the-destination"]);
    assert_eq!(with_rules.stdout, "Plan invalid\n");
}

#[test]
fn a_tal_task_is_checked_planned_and_validated() {
    let scratch = Scratch::new();
    let task = scratch.write(
        "tea.tal",
        "#feature hot :domain boolean
         #operator boil :at s :precond [s] !hot :duration 90 :effects [s+90] hot := true
         #goal hot",
    );
    talplan(["check", &task]).quiet_success();
    let plan = talplan([&task]).quiet_success();
    assert_eq!(steps(&plan), ["0: (boil) [90]"]);
    talplan(["validate", &task, &scratch.write("good", &plan)]).quiet_success();
    talplan(["validate", &task, &scratch.write("bad", "")]).assert_ends(1, &["goal"]);
}

#[test]
fn every_listed_pack_is_shown_as_it_is_in_the_checkout() {
    let list = talplan(["rules", "list"]).quiet_success();
    assert!(
        list.lines().any(|line| line.starts_with("zenotravel ") && line.ends_with("zeno-travel"))
    );
    for line in list.lines() {
        let name = line.split(' ').next().unwrap();
        let file = std::fs::read_to_string(format!("tal-rules/{name}.tal")).unwrap();
        assert_eq!(talplan(["rules", "show", name]).quiet_success(), file);
        assert!(!name.contains('/') || line.ends_with("only with --rules"), "{line}");
    }
    talplan(["rules", "show", "zenotravle"]).assert_ends(2, &["did you mean `zenotravel`?"]);
}

#[test]
fn help_completions_the_man_page_and_the_manual_name_every_option() {
    let help = talplan(["plan", "--help"]).quiet_success();
    let options = help.split([' ', '\n', ',']).filter(|word| word.starts_with("--"));
    let options: Vec<_> = options.filter(|&option| option != "--help").collect();
    assert!(options.contains(&"--time-limit") && help.contains("Examples:"));
    let pages = [
        talplan(["completions", "bash"]).quiet_success(),
        talplan(["completions", "zsh"]).quiet_success(),
        talplan(["man"]).quiet_success().replace("\\-", "-"),
        std::fs::read_to_string("docs/cli.md").unwrap(),
    ];
    for (index, page) in pages.iter().enumerate() {
        let missing: Vec<_> = options.iter().filter(|&option| !page.contains(option)).collect();
        assert!(missing.is_empty(), "page {index} lacks {missing:?}");
    }
}
