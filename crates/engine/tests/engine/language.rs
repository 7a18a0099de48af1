//! Whole tasks, one feature of the language at a time.

use talplan_engine::Mode;

use crate::task::{Found, check_no_plan, check_plan, judge, read, search};

/// Two jobs of three ticks, which use a resource in some way.
fn jobs(resources: &str, more: &str) -> String {
    format!(
        "#domain job :elements {{ a, b }} #domain amount :integer :lb 0 :ub 9
         #feature done(job), begun(job) #resource power :domain amount #obs $init(power) == 3
         #operator run(job) :duration 3 :precond !begun(job)
           :effects [+1] begun(job) := true, [end] done(job) := true :resources {resources}
         #goal done(a) & done(b) {more}"
    )
}

const TOGETHER: &str = "0: run(a) [3]; 0: run(b) [3]";

#[test]
fn what_is_consumed_is_gone() {
    check_plan(&jobs("[+1] :consume power :amount 1", "#goal power == 1"), TOGETHER);
    check_no_plan(&jobs("[+1] :consume power :amount 2", ""));
}

#[test]
fn what_is_produced_must_fit() {
    check_plan(&jobs("[+1] :produce power :amount 3", "#goal power == 9"), TOGETHER);
    check_no_plan(&jobs("[+1] :produce power :amount 4", ""));
}

#[test]
fn exclusive_loans_add_up() {
    check_plan(&jobs("[+1, end] :borrow power :amount 2", ""), "0: run(a) [3]; 3: run(b) [3]");
}

#[test]
fn shared_loans_do_not() {
    check_plan(&jobs("[+1, end] :borrow-nonex power :amount 2", ""), TOGETHER);
}

#[test]
fn an_assignment_replaces_the_stock() {
    check_plan(&jobs("[+1] :assign power :amount 7", "#goal power == 7"), TOGETHER);
}

#[test]
fn observed_limits_narrow_the_sort() {
    check_no_plan(&jobs("[+1] :consume power :amount 1", "#obs $minimum(power) == 2"));
    check_no_plan(&jobs("[+1] :produce power :amount 1", "#obs $maximum(power) == 4"));
}

#[test]
fn the_eight_aspects() {
    let uses = "[+1] :produce power :amount 4, [+1] :consume power :amount 2,
                [+1] :borrow power :amount 1, [+1] :borrow-nonex power :amount 3";
    let aspects = "#control [1] $init(power) == 3 & $produced(power) == 8 & $consumed(power) == 4 &
        $borrowed(power) == 2 & $borrowed-nonex(power) == 3 & $available(power) == 2 &
        $minimum(power) == 0 & $maximum(power) == 9";
    check_plan(&jobs(uses, aspects), TOGETHER);
}

#[test]
fn helper_resources_space_actions_out() {
    let overlay = "#overlay #resource desk :domain amount #obs $init(desk) == 1
                   #extend run :resources [start+1, end] :borrow desk :amount 1";
    check_plan(&jobs("[+1] :consume power :amount 1", overlay), "0: run(a) [3]; 3: run(b) [3]");
}

#[test]
fn fixed_point_values_are_rounded_and_bounded() {
    let task = |goal| {
        format!(
            "#domain litres :fixedpoint :lb 0 :ub 1 :decimals 1 #feature level :domain litres
             #obs level == 0 #operator pour :effects [+1] level := level + 0.36 #goal {goal}"
        )
    };
    check_plan(&task("level == 0.8"), "0: pour [1]; 1: pour [1]");
    check_no_plan(&task("level > 0.8"));
}

#[test]
fn effects_may_be_quantified_and_conditional() {
    check_plan(
        "#domain lamp :elements { a, b, c } #feature wired(lamp), on(lamp) #obs wired(a) & wired(c)
         #operator switch :effects forall lamp [ [+1] wired(lamp) -> on(lamp) := true ]
         #goal on(a) & !on(b) & on(c) & $sum(<lamp>, on(lamp), 1) == 2",
        "0: switch [1]",
    );
}

#[test]
fn an_interval_effect_and_a_prevail_condition_keep_others_out() {
    for keeps in [":effects [+1, +5] open := true", ":prevail [start+1, start+5] open"] {
        check_plan(
            &format!(
                "#feature open, aired #obs open
                 #operator air :precond open & !aired :effects [+1] aired := true {keeps}
                 #operator shut :precond open :effects [+1] open := false
                 #goal aired & !open"
            ),
            &format!("0: air [{}]; 5: shut [1]", if keeps.starts_with(":effects") { 5 } else { 1 }),
        );
    }
}

#[test]
fn distances_and_recursive_defines_guide_an_object_valued_fluent() {
    check_plan(
        "#domain town :elements { a, b, c, d } #feature road(town, town)
         #feature here :domain town #feature toll(town) :domain real
         #obs here == a & road(a, b) & road(a, c) & road(b, d) & road(c, d)
         #obs toll(b) == 5 & toll(c) == 1 & toll(d) == 1
         #distfeature fare(town, town2) :domain real :link road :cost toll(town2)
         #define [t] leads(town): town == d | exists town2 [ road(town, town2) & leads(town2) ]
         #operator go(town) :precond road(here, town) & leads(town) :effects [+1] here := town
           :prefer :minimize toll(town) + fare(town, d)
         #goal here == d",
        "0: go(c) [1]; 1: go(d) [1]",
    );
}

#[test]
fn the_articles_logistics_task_is_solved_within_its_space() {
    let narrative = read(include_str!("../../../../tal-rules/paper/logistics-task.tal")).unwrap();
    let Found::Plan(plan) = search(&narrative, Mode::Greedy, 2000) else { panic!("no plan") };
    assert_eq!(judge(&narrative, &plan), Ok(None));
    let first_loads = plan.iter().filter(|step| step.start == 0 && step.operator.0 == 0);
    assert_eq!(first_loads.count(), 3, "the lorry takes two of its three objects, and the van one");
}
