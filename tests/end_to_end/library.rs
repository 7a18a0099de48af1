//! The library's limits, cancellation and listener.

use std::sync::Mutex;
use std::time::Duration;

use talplan::{Cancel, ErrorKind, Event, Loader, Options, Task};

use crate::support::{DOMAIN, MEDIUM, RULES, Scratch, assert_valid};

fn endless() -> Task {
    let scratch = Scratch::new();
    let [domain, problem] = scratch.endless_task();
    Loader::new(domain).problem(problem).load().unwrap()
}

#[test]
fn a_limit_stops_the_search_and_leaves_the_switch_alone() {
    let (task, cancel) = (endless(), Cancel::new());
    let ending = |options: Options| task.plan(&options.cancel(&cancel)).unwrap_err().kind();
    assert_eq!(ending(Options::new().time_limit(Duration::from_millis(100))), ErrorKind::OutOfTime);
    assert_eq!(ending(Options::new().memory_limit(1)), ErrorKind::OutOfMemory);
}

#[test]
fn cancelling_stops_a_search_under_way() {
    let cancel = Cancel::new();
    let result = endless().plan_with(&Options::new().cancel(&cancel), |_| cancel.cancel());
    assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn the_listener_hears_valid_plans_that_never_get_worse_and_the_last_is_the_result() {
    let task = Loader::new(DOMAIN).problem(MEDIUM).rules(RULES).load().unwrap();
    let heard = Mutex::new(Vec::new());
    let options = Options::new().optimize(Duration::from_millis(300));
    let result = task.plan_with(&options, |event| {
        if let Event::Plan(plan) = event {
            heard.lock().unwrap().push(plan.clone());
        }
    });
    let heard = heard.into_inner().unwrap();
    assert!(heard.windows(2).all(|pair| pair[1].metric() <= pair[0].metric()));
    assert!(result.unwrap().steps().eq(heard.last().unwrap().steps()));
    for plan in &heard {
        assert_valid(DOMAIN, MEDIUM, &plan.to_ipc());
    }
}

#[test]
fn a_task_can_be_shared_by_threads_with_small_stacks() {
    let task = Loader::new(DOMAIN).problem(MEDIUM).rules(RULES).load().unwrap();
    let plan = || task.plan(&Options::new()).unwrap().to_ipc();
    std::thread::scope(|scope| {
        let small = std::thread::Builder::new().stack_size(64 << 10);
        let other = small.spawn_scoped(scope, plan).unwrap();
        assert_eq!(plan(), other.join().unwrap());
    });
}
