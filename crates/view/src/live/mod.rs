//! `talplan view --live`: the depth-first search, one move at a time, steered from the page.
//!
//! The search moves only when the page asks. Every answer is a whole snapshot, so the page keeps
//! no state that matters, and can be reloaded.

mod server;
mod steering;

use serde::Serialize;
use talplan_engine::{Engine, Mode, Program};
use talplan_explain::{Refusals, RuleRefusals, action_text, rule_behind, without_rules};
use talplan_planner::{DepthFirst, Options};
use talplan_source::{Diagnostic, Sources};
use talplan_tal::Narrative;

use crate::Scene;
use crate::page::{self, Requests};
use server::Request;
pub use server::Server;
use steering::{Status, Steering};

const MOST_EXAMPLES: usize = 12;

/// Where the search stands.
#[derive(Serialize)]
struct Snapshot {
    /// Of the plan so far.
    scene: Scene,
    status: Status,
    /// What the last move did.
    report: String,
    /// The time at which the next action would start.
    time: f64,
    refusals: Vec<Refusal>,
}

/// What one rule refuses there.
#[derive(Serialize)]
struct Refusal {
    rule: String,
    /// The file and line of the rule.
    place: String,
    count: usize,
    /// The first few.
    actions: Vec<String>,
}

impl Refusal {
    fn new(refused: RuleRefusals, narrative: &Narrative, sources: &Sources) -> Refusal {
        let place = sources.location(refused.span).map(|at| format!("{}:{}", at.file, at.line));
        let examples = refused.actions.iter().take(MOST_EXAMPLES);
        Refusal {
            place: place.unwrap_or_default(),
            count: refused.actions.len(),
            actions: examples.map(|it| action_text(narrative, it.operator, &it.args)).collect(),
            rule: refused.rule,
        }
    }
}

impl Server {
    /// Serves the search until something goes wrong, and says what. `ready` is called once there
    /// is a page to open.
    pub fn follow(
        &self,
        narrative: &Narrative,
        sources: &Sources,
        options: &Options,
        ready: impl FnOnce(),
    ) -> Diagnostic {
        let program = Program::compile(narrative, Mode::Greedy);
        let engine = match Engine::new(&program, options.sequential, options.interrupt.clone()) {
            Ok(engine) => engine,
            Err(refusal) => {
                let error = Diagnostic::error(
                    "the initial state breaks a rule, so there is no search to follow",
                );
                return error.at(rule_behind(narrative, &refusal).unwrap_or_default().1);
            }
        };
        let bare = without_rules(narrative);
        let refusals =
            Refusals::new(&program, &bare, options.sequential, options.interrupt.clone());
        let mut steering = Steering::new(DepthFirst::new(engine));
        if let Err(error) = snapshot(&mut steering, &refusals, sources) {
            return error;
        }
        ready();
        let error = self.serve(|request| {
            match request {
                Request::Page => {}
                Request::Step(count) => steering.step(count),
                Request::Backtrack => steering.backtrack(),
            }
            let snapshot =
                snapshot(&mut steering, &refusals, sources).map_err(|error| error.message)?;
            Ok(match request {
                Request::Page => page::page(&snapshot, Requests::ToItsServer),
                Request::Step(_) | Request::Backtrack => page::json(&snapshot),
            })
        });
        Diagnostic::error(format!("the server has stopped: {error}"))
    }
}

fn snapshot(
    steering: &mut Steering,
    refusals: &Refusals,
    sources: &Sources,
) -> Result<Snapshot, Diagnostic> {
    let (status, report) = (steering.status, steering.report.clone());
    let engine = steering.search.engine();
    let (narrative, plan, now) = (engine.program().narrative, engine.plan(), engine.now());
    let mut scene =
        Scene::new(narrative, sources, &crate::Replay::of_partial_plan(narrative, &plan))?;
    let DepthFirst { nodes, backtracks, .. } = steering.search;
    scene.summary += &format!(" · tried: {nodes} · taken back: {backtracks}");
    let (time, refusals) = match status {
        Status::Solved => (scene.end, Vec::new()),
        Status::Searching | Status::Exhausted => {
            let refused = refusals.at(&plan, now).into_iter();
            let refused = refused.map(|refused| Refusal::new(refused, narrative, sources));
            (now as f64 * narrative.clock.tick(), refused.collect())
        }
    };
    Ok(Snapshot { scene, status, report, time, refusals })
}
