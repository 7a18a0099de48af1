//! `talplan explain`.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::*;

/// A lamp that is wired can be lit, and then looked at.
const LAMP: &str = "
#domain lamp :elements { red, blue }
#feature on(lamp) :domain boolean
#feature seen(lamp) :domain boolean
#feature wired(lamp) :domain boolean
#operator light(lamp) :at s
  :precond [s] !on(lamp) & wired(lamp)
  :duration 2
  :effects [s+2] on(lamp) := true
#operator look(lamp) :at s
  :precond [s] on(lamp) & !seen(lamp)
  :duration 1
  :effects [s+1] seen(lamp) := true
#obs [0] wired(red)
";

fn explanation(arguments: &[&str]) -> Value {
    let run = talplan([&["explain", "--format=json", "--quiet"], arguments].concat());
    serde_json::from_str::<Value>(&run.quiet_success()).unwrap()["explanation"].take()
}

/// The text after the search's summary and before the table of rules, which have times in them.
fn story(arguments: &[&str], scratch: &Scratch) -> String {
    let text = talplan([&["explain", "--quiet"], arguments].concat()).quiet_success();
    let is_timed = |part: &&str| part.contains(" ms") || part.starts_with("There are no rules");
    let parts: Vec<_> = text.split("\n\n").filter(|part| !is_timed(part)).collect();
    parts.join("\n\n").replace(&scratch.path(""), "").trim_end().to_owned()
}

fn lamp_story(statements: &str, options: &[&str]) -> String {
    let scratch = Scratch::new();
    let task = scratch.write("lamp.tal", &format!("{LAMP}{statements}"));
    story(&[&[&*task], options].concat(), &scratch)
}

fn warehouse_story(options: &[&str]) -> String {
    story(&[&[DOMAIN, SMALL, "--rules", RULES], options].concat(), &Scratch::new())
}

fn check_the_articles_mistake(variant: &str, number: u32, set: u32) {
    let Some(ipc) = testkit::ipc() else { return };
    let task = ipc.problem(&format!("zenotravel-time-simple-{variant}"), number);
    let [domain, problem] = [&task.domain, &task.problem].map(|path| path.to_str().unwrap());
    let rules = format!("paper/zenotravel-strips-{set}");
    let found = explanation(&[domain, problem, "--rules", &rules]);
    assert_ne!(found["search"]["outcome"], "solved");

    let lead = &found["furthest"]["leads"][0];
    let (action, obstacle) = (lead["action"].as_str().unwrap(), &lead["obstacle"]);
    let words: Vec<_> = action.split(' ').collect();
    assert_eq!((words[0], &obstacle["name"]), ("(fly", &json!("planes-always-fly-to-goal")));
    assert_eq!(obstacle["bound"][0], json!({"variable": "aircraft", "value": words[1]}));
    let why = &obstacle["because"][2];
    let (nowhere, late) = (why["text"].as_str().unwrap(), &why["because"][0]["text"]);
    assert!(nowhere.starts_with("but there is no") && nowhere.contains(words[1]), "{nowhere}");
    let arrival = format!("at({}, {}) becomes true only at", words[1], words[3]);
    assert!(late.as_str().unwrap().starts_with(&arrival), "{late}");
}

#[test]
fn the_articles_strips_rules_are_found_to_ground_every_plane_in_a_timed_problem() {
    (1..=5).for_each(|set| check_the_articles_mistake("automatic", 3, set));
}

#[test]
fn so_they_are_in_a_problem_too_large_to_search_to_the_end() {
    check_the_articles_mistake("hand-coded", 2, 4);
}

#[test]
fn each_rule_is_counted_by_itself() {
    let scratch = Scratch::new();
    let rules = r#"
        #obs [0] wired(blue)
        #goal seen(red)
        #control :name "not-blue" [t] !on("blue")
        #hint :name "only-if-wanted" [t] !on(lamp) & [t+1] on(lamp) -> goal(seen(lamp))
        #control :name "idle" [t] seen(lamp) -> wired(lamp)"#;
    let census =
        explanation(&[&scratch.write("lamp.tal", &format!("{LAMP}{rules}"))])["census"].take();
    let counts =
        |index: usize| ["checked", "refused", "alone"].map(|it| census["rules"][index][it].clone());
    // Blue could be lit at each of the five points and red at the first; red is looked at once.
    assert_eq!((&census["points"], &census["sampled"]), (&json!(5), &json!(5)));
    assert_eq!([counts(0), counts(1), counts(2)], [[6, 5, 0], [6, 5, 0], [1, 0, 0]]);
    assert_eq!(census["rules"][0]["example"], json!({"time": 0.0, "action": "(light blue)"}));
}

#[test]
fn helpers_and_guards_on_later_states_are_counted_too() {
    let scratch = Scratch::new();
    let rules = "#resource hoist :domain integer\n#obs [0] $init(hoist) == 1 & $minimum(hoist) == 0
        #feature served(robot) :domain boolean
        #extend pick(robot) :resources [start+1, end] :borrow hoist :amount 2
        #extend recharge(robot) :effects [end+1] served(robot) := true
        #extend drive(robot) :hint :name \"unserved\" [start] !served(robot)
        #extend drive(robot) :hint :name \"later\" [start+1] battery(robot) > 20";
    let found = explanation(&[DOMAIN, SMALL, "--rules", &scratch.write("r.tal", rules)]);
    let rules = found["census"]["rules"].as_array().unwrap();
    let names: Vec<_> = rules.iter().map(|rule| rule["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["hoist", "unserved", "later"]);
    assert_eq!(rules[0]["refused"], rules[0]["checked"]);
    assert!(rules.iter().all(|rule| rule["refused"].as_u64() > Some(0)), "{rules:#?}");
}

#[test]
fn a_goal_is_followed_back_to_a_fact_that_nothing_changes() {
    expect![[r#"
        Furthest point: time 0, after 0 actions, with 1 of 1 goal open.
        Open: seen(blue)

        To reach seen(blue):
          (look blue) would help, but needs on(blue)  [lamp.tal:11]
          (light blue) would help, but needs wired(blue)  [lamp.tal:7]
          no action can bring that about"#]]
    .assert_eq(&lamp_story("#goal seen(blue)", &[]));
}

#[test]
fn a_goal_is_followed_back_to_the_rule_in_the_way() {
    let rules = "#goal forall lamp [ wired(lamp) -> seen(lamp) ]
#control :name \"dark\" [t] on(lamp) -> seen(lamp)";
    expect![[r#"
        Furthest point: time 0, after 0 actions, with 1 of 1 goal open.
        Open: forall lamp [ wired(lamp) -> seen(lamp) ]

        To reach forall lamp [ wired(lamp) -> seen(lamp) ]:
          (look red) would help, but needs on(red)  [lamp.tal:11]
          (light red) would help, but the control "dark" refuses it:
            ┌─ lamp.tal:16:1
            │ #control :name "dark" [t] on(lamp) -> seen(lamp)
            with lamp = red, t = 2
            - on(red) is true at 2
            - but seen(red) is false at 2"#]]
    .assert_eq(&lamp_story(rules, &[]));
}

#[test]
fn a_rule_that_the_initial_state_breaks_is_shown() {
    let rules = "#goal seen(red)\n#control :name \"all-wired\" [t] wired(lamp) | on(lamp)";
    expect![[r#"
        No plan: the search cannot begin.

        Furthest point: time 0, after 0 actions, with 1 of 1 goal open.
        Open: seen(red)

        If nothing more is done, the control "all-wired" is broken:
            ┌─ lamp.tal:16:1
            │ #control :name "all-wired" [t] wired(lamp) | on(lamp)
            with lamp = blue, t = 0
            - wired(blue) is false at 0
            - on(blue) is false at 0"#]]
    .assert_eq(&lamp_story(rules, &[]));
}

#[test]
fn a_deadline_that_cannot_be_met_is_shown() {
    let rules = "#goal seen(red)\n#control :name \"soon\" exists t [ t <= 2 & [t] seen(\"red\") ]";
    expect![[r#"
        Furthest point: time 1, after 1 action, with 1 of 1 goal open.
          0: (light red)
        Open: seen(red)

        If nothing more is done, the control "soon" is broken:
            ┌─ lamp.tal:16:1
            │ #control :name "soon" exists t [ t <= 2 & [t] seen("red") ]
            - there is no t with t <= 2 & [t] seen(red)"#]]
    .assert_eq(&lamp_story(rules, &[]));
}

#[test]
fn a_search_that_would_never_end_is_stopped() {
    let scratch = Scratch::new();
    let counter = "(define (domain counter) (:requirements :fluents) (:predicates (done))
        (:functions (count)) (:action raise :effect (increase (count) 1))
        (:action stop :precondition (< (count) 0) :effect (done)))";
    let problem = "(define (problem p) (:domain counter) (:init (= (count) 0)) (:goal (done)))";
    let found =
        explanation(&[&scratch.write("d.pddl", counter), &scratch.write("p.pddl", problem)]);
    assert_eq!(found["search"]["outcome"], "wandering");
    assert_eq!(found["search"]["repeated"][0][0], "(raise)");
    let lead = &found["furthest"]["leads"][0];
    assert_eq!((&lead["chain"][0]["needs"], &lead["action"]), (&json!("count < 0"), &Value::Null));
}

#[test]
fn an_undefined_duration_is_traced_to_the_missing_value() {
    let [domain, problem] = case("undefined-distance");
    let text = story(&[&domain, &problem], &Scratch::new());
    assert!(text.ends_with("outside its bounds\n      - gap(hall, lab) is undefined"), "{text}");
}

#[test]
fn why_not_names_the_action_that_needs_things_to_stay() {
    let scratch = Scratch::new();
    let charged =
        std::fs::read_to_string(SMALL).unwrap().replace("(battery bo) 5)", "(battery bo) 7)");
    let problem = scratch.write("charged.pddl", &charged);
    let options =
        [DOMAIN, &problem, "--rules", RULES, "--why-not", "(drive bo dock shelf-b)", "--at", "1"];
    let text = story(&options, &scratch);
    assert!(text.contains("at(bo, dock)"), "{text}");
    assert!(text.ends_with("(recharge bo dock) from 0 to 8.6 needs that"), "{text}");
}

#[test]
fn hints_are_not_dropped() {
    let scratch = Scratch::new();
    let rules = "#extend pick(robot) :hint :name \"<b>\\\"no\" [start] !empty(robot)";
    let found =
        explanation(&[DOMAIN, SMALL, "--rules", RULES, "--rules", &scratch.write("r.tal", rules)]);
    let obstacle = &found["furthest"]["leads"][0]["obstacle"];
    assert_eq!((&obstacle["name"], &obstacle["kind"]), (&json!("<b>\"no"), &json!("hint")));
}

#[test]
fn why_not_gives_every_false_condition_with_its_values() {
    expect![[r#"
        (drive bo dock shelf-b) cannot start at 9.
          It is refused by an action's condition:
            ┌─ pddl/warehouse/domain.pddl:25:31
            │ (>= (battery ?r) (metres ?from ?to))
            with r = bo, from = dock, to = shelf-b
            - battery(bo) >= metres(dock, shelf-b) is false at 9
              - battery(bo) is 5, and becomes 44 at 9.001
              - metres(dock, shelf-b) is 6"#]]
    .assert_eq(&warehouse_story(&["--why-not", "(drive bo dock shelf-b)", "--at", "9"]));
}

#[test]
fn why_not_gives_every_rule_against_an_action() {
    let rules = "#goal seen(red)\n#obs [0] wired(blue)
#control :name \"first\" [t] !on(\"blue\")\n#control :name \"second\" [t] on(lamp) -> goal(seen(lamp))";
    expect![[r#"
        (light blue) cannot start at 0.
          It is refused by the control "first":
            ┌─ lamp.tal:17:1
            │ #control :name "first" [t] !on("blue")
            with t = 2
            - on(blue) is true at 2
          It is refused by the control "second":
            ┌─ lamp.tal:18:1
            │ #control :name "second" [t] on(lamp) -> goal(seen(lamp))
            with lamp = blue, t = 2
            - on(blue) is true at 2
            - but goal(seen(blue)) is false"#]]
    .assert_eq(&lamp_story(rules, &["--why-not", "light(blue)"]));
}

#[test]
fn why_not_tells_of_actions_that_start_or_are_displaced() {
    let started = warehouse_story(&["--why-not", "(DRIVE bo)", "--at", "9.001"]);
    assert_eq!(started, "(drive bo dock shelf-b) does start at 9.001.");
    let options = ["--why-not", "(recharge bo)", "--sequential"];
    expect![[r#"
        (recharge bo dock) is allowed, but not with the actions that the search preferred at 0.
          It is refused by the task itself:
            - the plan is sequential, and an action is under way"#]]
    .assert_eq(&warehouse_story(&options));
}

#[test]
fn a_bad_question_is_refused() {
    let ask =
        |options: &[&str]| talplan([&["explain", DOMAIN, SMALL, "--why-not"], options].concat());
    ask(&["(driev ada)"]).assert_ends(2, &["not a declared action", "did you mean `drive`?"]);
    ask(&["(drive adda)"]).assert_ends(2, &["not a declared object", "did you mean `ada`?"]);
    ask(&["(drive dock)"]).assert_ends(2, &["argument 1 of `drive` is of type `robot`"]);
    ask(&["(recharge bo dock dock)"]).assert_ends(2, &["takes 2 arguments"]);
    ask(&["()"]).assert_ends(2, &["needs an action"]);
    for time in ["-1", "nan", "1e300"] {
        ask(&["(drive)", "--at", time]).assert_ends(2, &["`--at` needs a time"]);
    }
}

#[test]
fn a_plan_is_held_against_hints_too() {
    let scratch = Scratch::new();
    let rules = "#goal seen(red)\n#obs [0] wired(blue)
#hint :name \"wanted\" [t] !on(lamp) & [t+1] on(lamp) -> goal(seen(lamp))
#control :name \"fine\" [t] seen(lamp) -> on(lamp)";
    let plan = scratch.write("plan", "0: (light red) [2]\n1: (light blue) [2]\n");
    expect![[r#"
        The plan has 2 actions, and breaks 1 of 2 rules.
        It is invalid whatever the rules: it does not reach the goal seen(red). `talplan validate` says more.

        It breaks the hint "wanted" at 2, with step 2, (light blue):
            ┌─ lamp.tal:17:1
            │ #hint :name "wanted" [t] !on(lamp) & [t+1] on(lamp) -> goal(seen(lamp))
            with lamp = blue, t = 2
            - on(blue) is false at 2
            - on(blue) is true at 3
            - but goal(seen(blue)) is false"#]].assert_eq(&lamp_story(rules, &["--plan", &plan]));
}

#[test]
fn a_plan_off_our_ticks_that_obeys_the_rules_breaks_none() {
    let scratch = Scratch::new();
    let options = [DOMAIN, SMALL, "--rules", RULES];
    let plan = talplan([&options[..], &["--search=dfs", "--epsilon=0.0005"]].concat());
    let plan = scratch.write("plan", &plan.quiet_success());
    assert_eq!(
        warehouse_story(&["--plan", &plan]),
        "The plan has 8 actions, and breaks none of 4 rules."
    );
}

#[test]
fn the_trace_shows_branches_and_is_cut() {
    let rules = "#goal seen(blue)";
    let trace = |option| lamp_story(rules, &[option]).rsplit("\n\n").next().unwrap().to_owned();
    expect![[r#"
         depth       time  move
             1          0  start (light red)
             2          2  start (look red)
             1          2  take back (look red): it came to a state that was met before
             0          0  take back (light red): it came to a state that was met before
             0          0  nothing is left to take back: it came to a state in which no action can start"#]].assert_eq(&trace("--trace"));
    assert!(trace("--trace=1").ends_with("(light red)\n… and 4 more. `--trace=N` lists N moves."));
}
