//! Runs the searches that a request calls for.

use std::time::Instant;

use talplan_engine::{Engine, Halt, MAX_RECURSION, Mode, Program};
use talplan_improve::clean_up;
use talplan_tal::{Narrative, Step, Strength};

use crate::*;

pub fn solve(narrative: &Narrative, options: &Options, observer: &dyn Observer) -> Outcome {
    let mut statistics = Statistics { search: "depth-first", ..Statistics::default() };
    let mut ending = depth_first(narrative, options, observer, &mut statistics);
    let hints_dropped =
        matches!(ending, Ending::NoPlan(_)) && narrative.has_rules_of(Strength::Hint);
    if hints_dropped {
        observer.notice("the hints leave no plan, so the search goes on without them");
        ending = depth_first(&narrative.without_hints(), options, observer, &mut statistics);
    }
    Outcome { ending, hints_dropped, statistics }
}

fn depth_first(
    narrative: &Narrative,
    options: &Options,
    observer: &dyn Observer,
    statistics: &mut Statistics,
) -> Ending {
    for mode in [Mode::Greedy, Mode::Exact] {
        let began = Instant::now();
        let program = Program::compile(narrative, mode);
        let Ok(engine) = Engine::new(&program, options.sequential, options.interrupt.clone())
        else {
            break;
        };
        statistics.compile += began.elapsed();
        let (began, mut search) = (Instant::now(), DepthFirst::new(engine));
        let ending = loop {
            let made = search.step();
            match (search.engine().halted(), made) {
                (Some(Halt::Interrupted(reason)), _) => break Some(Ending::Interrupted(reason)),
                (Some(Halt::TooDeep(id)), _) => {
                    let text = format!(
                        "`{}` nests more than {MAX_RECURSION} calls deep",
                        narrative[id].name
                    );
                    break Some(Ending::Refused(Reason { text, span: Some(narrative[id].span) }));
                }
                (Some(Halt::Unsupported(span, reason)), _) => {
                    break Some(Ending::Refused(Reason { text: reason.into(), span: Some(span) }));
                }
                (None, Move::Solved) => {
                    let plan = search.engine().plan();
                    match offer(narrative, plan, options, observer, statistics) {
                        Some(plan) => break Some(Ending::Plan(plan)),
                        None => _ = search.backtrack(),
                    }
                }
                (None, Move::Exhausted(_)) => break None,
                (None, _) => {}
            }
        };
        statistics.searching += began.elapsed();
        statistics.nodes += search.nodes;
        statistics.backtracks += search.backtracks;
        if let Some(ending) = ending {
            return ending;
        }
    }
    Ending::NoPlan(Reason { text: "the search found no plan under these rules".into(), span: None })
}

/// The plan cleaned up, or as it was found, whichever the observer accepts first.
fn offer(
    narrative: &Narrative,
    found: Vec<Step>,
    options: &Options,
    observer: &dyn Observer,
    statistics: &mut Statistics,
) -> Option<Vec<Step>> {
    if options.search != Search::DepthFirst {
        let began = Instant::now();
        let cleaned = clean_up(narrative, found.clone(), options.sequential, &options.interrupt);
        statistics.clean_up += began.elapsed();
        if cleaned != found && observer.plan(&cleaned) {
            return Some(cleaned);
        }
    }
    observer.plan(&found).then_some(found)
}
