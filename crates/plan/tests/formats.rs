//! Writing plans, reading them, and putting them in a narrative's terms.

use expect_test::{Expect, expect};
use talplan_plan::{Plan, Summary, read};
use talplan_source::{Diagnostics, Sources, Span, Symbol};
use talplan_tal::*;

/// `(walk x)` is durative and `(wave)` is not.
fn narrative(clock: Clock) -> Narrative {
    let operator = |name, arity, duration| Operator {
        name: Symbol::new(name),
        vars: Vec::new(),
        arity,
        start: VarId(1),
        end: VarId(2),
        duration,
        precond: Vec::new(),
        prevail: Vec::new(),
        effects: Vec::new(),
        guards: Vec::new(),
        preferences: Vec::new(),
        priority: 0,
        disabled: None,
        span: Span::NONE,
    };
    Narrative {
        clock,
        objects: vec![Object { name: Symbol::new("Robot"), sorts: Vec::new(), number: None }],
        operators: vec![
            operator("walk", 1, Duration::Within(Vec::new())),
            operator("wave", 0, Duration::Instant),
        ],
        ..Narrative::default()
    }
}

fn walk(start: Tick, duration: Tick) -> Step {
    Step { operator: OperatorId(0), args: vec![ObjectId(0)], start, duration }
}

fn wave(start: Tick) -> Step {
    Step { operator: OperatorId(1), args: Vec::new(), start, duration: 0 }
}

/// Reads `text` and hands the plan to `then`; errors come back as one line each.
fn reading<T>(
    text: &str,
    then: impl FnOnce(Plan, &mut Diagnostics) -> Option<T>,
) -> Result<T, String> {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let file = sources.add("plan", text);
    let result = read(&sources, file, &mut diagnostics).and_then(|it| then(it, &mut diagnostics));
    let line = |error: &talplan_source::Diagnostic| {
        let place = sources.location(error.span()).expect("every error has a place");
        let labels = error.labels.iter().map(|label| &label.text).filter(|text| !text.is_empty());
        let advice = labels.chain(&error.notes).next().map_or("", String::as_str);
        format!("{place}: {} ({advice})\n", error.message)
    };
    result.ok_or_else(|| diagnostics.iter().map(line).collect())
}

fn steps(text: &str, clock: Clock) -> Result<Vec<Step>, String> {
    reading(text, |plan, diagnostics| plan.to_steps(&narrative(clock), diagnostics))
}

fn check_errors(text: &str, expected: Expect) {
    expected.assert_eq(&steps(text, Clock::Tick(0.001)).unwrap_err());
}

#[test]
fn timed_plans_are_written_in_both_formats() {
    let steps = [walk(0, 20_000), wave(20_001), walk(20_002, 0)];
    let plan = Plan::from_steps(&narrative(Clock::Tick(0.001)), &steps);
    let rules = Some("walking\n(bundled)".to_owned());
    let summary = Summary { rules, metric: Some(0.1 + 0.2), states_evaluated: 12, seconds: 0.011 };
    expect![[r"
        ; rules: walking (bundled)
        ; actions: 3, makespan: 20.002, metric: 0.300
        ; check with: Validate -t 0.001 DOMAIN PROBLEM PLAN
        0.000: (walk Robot) [20.000]
        20.001: (wave)
        20.002: (walk Robot) [0.000]
    "]]
    .assert_eq(&plan.to_ipc(&summary));
    expect![[r"
        ; States evaluated: 12
        ;;;; Solution Found
        ; Cost: 0.300
        ; Time 0.01
        0.000: (walk Robot)  [20.000]
        20.001: (wave)  [0.000]
        20.002: (walk Robot)  [0.000]
    "]]
    .assert_eq(&plan.to_popf(&summary));
}

#[test]
fn parallel_steps_are_numbered() {
    let plan = Plan::from_steps(&narrative(Clock::Steps), &[wave(0), wave(1)]);
    expect![[r"
        ; actions: 2, makespan: 2
        ; check with: Validate -t 0.001 DOMAIN PROBLEM PLAN
        0: (wave)
        1: (wave)
    "]]
    .assert_eq(&plan.to_ipc(&Summary::default()));
}

#[test]
fn a_plan_keeps_its_makespan_when_read() {
    let makespan = |text| reading(text, |plan, _| Some(plan.makespan()));
    assert_eq!(makespan("0: (wave)\n1: (wave)\n1: (wave)"), Ok(2.0));
    assert_eq!(makespan("(wave)\n(wave)"), Ok(2.0));
    assert_eq!(makespan("0: (wave)\n7: (wave)"), Ok(7.0));
    assert_eq!(makespan("0.1: (walk robot) [0.2]"), Ok(0.3));
}

#[test]
fn tiny_and_huge_numbers_have_no_exponent() {
    let plan = Plan::from_steps(&narrative(Clock::Tick(2.5e-7)), &[walk(1, 3)]);
    expect![[r"
        ; actions: 1, makespan: 0.00000100, metric: 1000000000000000000000.00000000
        ; check with: Validate -t 0.00000025 DOMAIN PROBLEM PLAN
        0.00000025: (walk Robot) [0.00000075]
    "]]
    .assert_eq(&plan.to_ipc(&Summary { metric: Some(1e21), ..Summary::default() }));
}

#[test]
fn what_is_written_reads_back_the_same() {
    let mut random = fastrand::Rng::with_seed(1);
    let ticks = [0.001, 0.01, 0.0003, 0.25, 5.0, 1e-6].map(Clock::Tick);
    for clock in ticks.into_iter().chain([Clock::Native]) {
        let mut original: Vec<_> =
            (0..200).map(|_| walk(random.i64(0..1 << 36), random.i64(0..100_000))).collect();
        original.push(wave(7));
        original.sort_by_key(|step| step.start);
        let plan = Plan::from_steps(&narrative(clock), &original);
        let json = serde_json::json!({ "status": "solved", "steps": plan.to_json_steps() });
        let summary = Summary::default();
        for text in [plan.to_ipc(&summary), plan.to_popf(&summary), json.to_string()] {
            assert_eq!(steps(&text, clock).as_ref(), Ok(&original), "{text}");
        }
    }
}

#[test]
fn other_planners_and_people_are_understood() {
    let texts = [
        "; cost = 7\n0.000000: (walk robot) [2.000000]\n2.001000: (walk robot) [5.000000]\n",
        "\n; Version LPG\n\n0.0000:   (WALK ROBOT) [2.0000])\n2.0010:   (WALK ROBOT) [5.0000])\n",
        "Searching ('.' = 50):\nPlan computed:\n   Time: (ACTION) [action Duration; action Cost]\n \
         0.0000: (walk robot) [D:2.00; C:0.10]\n 2.0010: (walk robot) [D:5.00; C:0.10]\n\
         Actions:         2\n",
        "Number of literals: 4\nTables: [10%] [20%]\nb (2.000 | 2.000)(G)\n\
         ; Plan found with metric 9.000\n0.000: (walk robot)  [9.000]\n\n * No later than 9\n\
         ;;;; Solution Found\n; Time 0.00\n0.000: (walk robot)  [2.000]\n\
         2.001: (walk robot)  [5.000]\n(G)\n50% of the actions (or so)\n",
        "\u{feff}2.001 : ( walk\u{a0}robot )[ 5 ] ; late\r\n\t0 (Walk Robot) [2e0]",
        "```pddl\n\u{1b}[1;32m0: (walk robot) [2]\u{1b}[0m\n2.001: (walk robot) [5]\n```",
        "0:(walk robot)[2] 2.001:(walk\n  robot)\n  [5.]",
    ];
    for text in texts {
        let expected = vec![walk(0, 2000), walk(2001, 5000)];
        assert_eq!(steps(text, Clock::Tick(0.001)), Ok(expected), "{text}");
    }
}

#[test]
fn without_durative_actions_only_the_order_counts() {
    let starts = |text| steps(text, Clock::Steps).unwrap().into_iter().map(|step| step.start);
    assert!(starts("(wave )\n(wave)\n; cost = 2 (unit cost)\n").eq([0, 1]));
    assert!(starts("0.001: (wave) [0.001]\n0.001: (wave)\n0.0025: (wave)").eq([0, 0, 1]));
    assert!(starts("0: (wave) [1]\n4: (wave) [1]").eq([0, 4]));
    assert_eq!(starts("; nothing to do\n").count(), 0);
}

#[test]
fn each_bad_line_is_reported() {
    let text = "0: (walk robot [2]\n1,5: (wave)\n2: (wave) [2\n3: wave\nplan:\n4: ()\n\
                5: (wave) [soon]\n6: (wave)\n(wave)\n1e999: (wave)\n7:";
    check_errors(
        text,
        expect![[r#"
        plan:1:4: this `(` is not closed (a step is written `0.5: (action argument …) [duration]`)
        plan:2:1: expected a start time (numbers have a decimal point, and no commas)
        plan:3:11: this `[` is not closed (a step is written `0.5: (action argument …) [duration]`)
        plan:4:4: expected `(` (a step is written `0.5: (action argument …) [duration]`)
        plan:5:1: expected a step (a step is written `0.5: (action argument …) [duration]`)
        plan:6:5: expected an action's name (a step is written `0.5: (action argument …) [duration]`)
        plan:7:11: expected a duration (a step is written `0.5: (action argument …) [duration]`)
        plan:9:1: either every step has a time, or none has (this step has no time)
        plan:10:1: expected a start time (a step is written `0.5: (action argument …) [duration]`)
        plan:11:3: expected `(` (a step is written `0.5: (action argument …) [duration]`)
    "#]],
    );
}

#[test]
fn a_broken_step_in_a_log_is_not_passed_over() {
    check_errors(
        ";;;; Solution Found\n0.000: walk robot)  [2.000]\n",
        expect![[r#"
        plan:2:8: expected `(` (a step is written `0.5: (action argument …) [duration]`)
    "#]],
    );
}

#[test]
fn bad_json_is_located() {
    check_errors(
        "{\"steps\": [\n {\"time\": \"é\"}]}",
        expect![[r#"
        plan:2:13: this is not a plan in the `json` format (invalid type: string "é", expected f64)
    "#]],
    );
    check_errors(
        "{\"status\": \"unsolvable\"}",
        expect![[r#"
        plan:1:24: this is not a plan in the `json` format (missing field `steps`)
    "#]],
    );
}

#[test]
fn steps_that_the_task_cannot_express_are_reported() {
    let text = "-1: (wave)\n0: (wakl robot) [1]\n1: (walk robt) [1]\n2: (walk) [1]\n\
                3: (walk robot)\n4.00025: (wave)\n1e20: (wave)";
    check_errors(
        text,
        expect![[r#"
        plan:1:1: times cannot be negative, but this step has -1 ()
        plan:2:5: `wakl` is not a declared action (did you mean `walk`?)
        plan:3:10: `robt` is not a declared object (did you mean `Robot`?)
        plan:4:1: `walk` takes 1 argument, but is given 0 ()
        plan:5:1: `walk` is a durative action, but has no duration (expected a duration after this, such as `[2.5]`)
        plan:6:1: 4.00025 is not a multiple of the tick, 0.001 (this plan needs a tick of 0.00001)
        plan:7:1: this step is too late or too long for a tick of 0.001 ()
    "#]],
    );
}

#[test]
fn a_foreign_plan_fits_the_tick_that_it_asks_for() {
    let text = "0.0002: (walk robot) [0.30000000000000004]\n1: (walk robot) [121.951219]";
    let tick = reading(text, |plan, _| Some(plan.tick_needed(0.001))).unwrap();
    assert_eq!(tick, 1e-6);
    let expected = vec![walk(200, 300_000), walk(1_000_000, 121_951_219)];
    assert_eq!(steps(text, Clock::Tick(tick)), Ok(expected));
}

#[test]
fn scrambled_text_gives_a_plan_or_a_located_error() {
    let pieces = "( ) [ ] : ; \n \n 0 1.5 - , walk robot é D: { } \" \"steps\": \u{a0} \0 1e400 \
                  ``` \u{1b}[ (wave) 0: [2] Plan computed:";
    let pieces: Vec<_> = pieces.split(' ').chain([" ", ";;;; Solution Found\n"]).collect();
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..20_000 {
        let length = random.usize(0..12);
        let text: String = (0..length).map(|_| pieces[random.usize(..pieces.len())]).collect();
        assert_ne!(steps(&text, Clock::Tick(0.001)), Err(String::new()), "{text:?}");
    }
}
