//! Temporally extended goals, by example.

use talplan_engine::{Cause, Halt, Mode, Program};
use talplan_tal::{ObjectId, OperatorId};

use crate::task::{Found, check_no_plan, check_plan, engine, read, search};

const ROBOT: &str = "
#domain room :elements { hall, lab, yard }
#feature at(room), lit
#operator go(room, room2)
  :precond at(room) & room != room2
  :effects [+1] at(room) := false, [+10] at(room2) := true
#operator light :precond !lit :effects [+1] lit := true
#obs at(hall)
#control at(room) & at(room2) -> room == room2
";

fn robot(rules: &str) -> String {
    format!("{ROBOT}{rules}")
}

const DARK: &str = "#control !lit\n";

#[test]
fn always() {
    check_plan(
        &robot("#goal at(yard) #control [0, $end] !at(lab) & !lit"),
        "0: go(hall, yard) [10]",
    );
}

#[test]
fn eventually_may_need_a_cycle() {
    check_plan(
        &(robot(DARK) + "#goal at(hall) #control exists t [ [t] at(lab) ]"),
        "0: go(hall, lab) [10]; 10: go(lab, hall) [10]",
    );
}

#[test]
fn until() {
    check_plan(
        &robot(
            "#goal lit #control exists t [ ([t] at(lab)) & [0, t] !lit ] #control !at(yard)
                #extend light :priority 1",
        ),
        "0: go(hall, lab) [10]; 10: light [1]",
    );
}

#[test]
fn a_deadline_is_met_or_there_is_no_plan() {
    let by = |tick| format!("{ROBOT}{DARK}#control exists t [ t <= {tick} & [t] at(yard) ]");
    check_plan(&by(10), "0: go(hall, yard) [10]");
    check_no_plan(&by(9));
}

#[test]
fn a_distant_deadline_does_not_hide_cycles() {
    check_no_plan(&robot("#control exists t [ t <= 1000000000 & [t] at(lab) & at(yard) ]"));
}

#[test]
fn an_obligation_that_recurs_does_not_hide_cycles() {
    check_no_plan(&robot(
        "#goal at(lab) & at(yard) #control ([t] at(lab)) -> exists t2 [ t2 > t & [t2] at(hall) ]",
    ));
}

#[test]
fn bounded_response() {
    check_plan(
        &(robot(DARK)
            + "#control exists t [ [t] at(lab) ]
               #control ([t] at(lab)) -> exists t2 [ t2 >= t & t2 <= t + 10 & [t2] at(yard) ]"),
        "0: go(hall, lab) [10]; 10: go(lab, yard) [10]",
    );
}

#[test]
fn the_search_waits_for_a_tick_that_a_guard_names() {
    check_plan(
        &robot("#goal lit #disable go #extend light :control start >= 1000000000000"),
        "1000000000000: light [1]",
    );
}

#[test]
fn the_search_starts_an_action_so_that_it_lands_on_time() {
    check_plan(
        &(robot(DARK) + "#control !at(yard) #control ([0, 499] !at(lab)) & [500] at(lab)"),
        "490: go(hall, lab) [10]",
    );
}

#[test]
fn a_guard_may_look_back() {
    check_plan(
        &robot(
            "#goal lit #control !at(yard)
                #extend light :priority 1 :control [start - 500, start] at(lab)
                #extend go(room) :control room == hall",
        ),
        "0: go(hall, lab) [10]; 510: light [1]",
    );
}

#[test]
fn a_precondition_may_quantify_over_time() {
    check_plan(
        &(robot(DARK)
            + "#feature done #goal done
               #operator report :priority 1
                 :precond at(hall) & exists t [ t < start & [t] at(lab) ]
                 :effects [+1] done := true"),
        "0: go(hall, lab) [10]; 10: go(lab, hall) [10]; 20: report [1]",
    );
}

#[test]
fn a_refusal_names_the_rule_the_tick_and_the_objects() {
    let narrative = read(&robot("#control exists t [ t <= 70 & [t] at(room) ]")).unwrap();
    let program = Program::compile(&narrative, Mode::Exact);
    let mut engine = engine(&program).unwrap();
    assert_eq!(engine.open_obligations(), 2);
    let refusal = engine.advance_to(1000).unwrap_err();
    assert_eq!((refusal.cause, refusal.tick), (Cause::Rule(1), 70));
    assert_eq!(narrative[refusal.bound[0].1].name.as_str(), "lab");
}

#[test]
fn a_rule_about_later_ticks_prunes_at_once_after_a_wait() {
    let narrative = read(&robot("#control [t + 5] (!lit | !at(hall))")).unwrap();
    let program = Program::compile(&narrative, Mode::Greedy);
    let mut engine = engine(&program).unwrap();
    engine.advance_to(50).unwrap();
    assert_eq!(engine.start(OperatorId(1), &[], None).unwrap_err().cause, Cause::Rule(1));
}

#[test]
fn greedy_search_does_not_start_what_ends_too_late() {
    let narrative = read(&robot("#control exists t [ t <= 9 & [t] at(lab) ]")).unwrap();
    let program = Program::compile(&narrative, Mode::Greedy);
    let started = engine(&program).unwrap().start(OperatorId(0), &[ObjectId(0), ObjectId(1)], None);
    assert_eq!(started.unwrap_err().cause, Cause::Rule(1));
}

#[test]
fn work_follows_changes_and_not_obligations() {
    let work = |items: u32| {
        let narrative = read(&format!(
            "#domain item :elements {{ i<1..{items}> }} #feature busy, begun(item), done(item)
             #operator do(item) :precond !busy & !begun(item)
               :prevail [start+1] busy
               :effects [+1] begun(item) := true, [+1] busy := true,
                        [+500] done(item) := true, [+500] busy := false
             #control exists t [ [t] done(item) ]
             #control ([t] !begun(item)) & ([t+1] begun(item)) ->
               exists t2 [ t2 > t & t2 <= t + 600 & [t2] done(item) ]"
        ))
        .unwrap();
        let program = Program::compile(&narrative, Mode::Exact);
        let mut engine = engine(&program).unwrap();
        for item in 0..items {
            engine.advance_to(i64::from(item) * 500).unwrap();
            engine.start(OperatorId(0), &[ObjectId(item)], None).unwrap();
        }
        engine.finish().unwrap();
        engine.work()
    };
    assert!(work(1000) < 11 * work(100), "{} against {}", work(1000), work(100));
}

#[test]
fn what_cannot_be_followed_is_refused() {
    for text in [
        "#control exists t [ t * t > 5 & [t] lit ]",
        "#extend light :prefer exists t [ t < start & [t] at(lab) ]",
    ] {
        let found = search(&read(&robot(text)).unwrap(), Mode::Exact, 1000);
        assert!(matches!(found, Found::Halted(Halt::Unsupported(..))), "{text}: {found:?}");
    }
}
