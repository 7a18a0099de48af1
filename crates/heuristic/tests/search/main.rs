//! The searches, tested from PDDL text. Every plan is checked against the PDDL and the narrative.

mod brute;
mod corpus;
mod features;
mod interface;
mod random;
mod tiny;

use std::fmt::Write;

use talplan_heuristic::{Config, Outcome, ground, portfolio};
use talplan_plan::Plan;
use talplan_source::{Diagnostics, Interrupt, Sources};
use talplan_tal::{Narrative, Step};

/// The work that each lane gets at a time.
const SLICE: u64 = 100_000;

/// The work for each lane after which a test gives up.
const PATIENCE: u64 = 100_000_000;

struct Problem {
    pddl: talplan_pddl::Task,
    narrative: Narrative,
    text: String,
}

impl Problem {
    #[track_caller]
    fn new(domain: &str, problem: &str) -> Problem {
        Problem::with_tick(domain, problem, 0.001)
    }

    #[track_caller]
    fn with_tick(domain: &str, problem: &str, tick: f64) -> Problem {
        let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
        let files = (sources.add("domain.pddl", domain), sources.add("problem.pddl", problem));
        let pddl = talplan_pddl::read_task(&sources, files.0, files.1, &mut diagnostics);
        let narrative =
            pddl.as_ref().and_then(|pddl| talplan_lower::lower(pddl, tick, &mut diagnostics));
        let (Some(pddl), Some(narrative)) = (pddl, narrative) else {
            panic!("{}", diagnostics.render(&sources, false))
        };
        Problem { pddl, narrative, text: format!("{domain}\n{problem}") }
    }

    /// Gives the lanes turns until one has a plan or a proof, or both are exhausted.
    #[track_caller]
    fn solve(&self, config: Config) -> Outcome {
        let interrupt = Interrupt::default();
        let task = ground(&self.narrative, &interrupt).expect("the task has PDDL's shape");
        let mut lanes = portfolio(&task, &config);
        for _ in 0..PATIENCE / SLICE {
            let outcomes: Vec<_> =
                lanes.iter_mut().map(|lane| lane.run(SLICE, &interrupt)).collect();
            for outcome in &outcomes {
                if let Outcome::Plan(steps) = outcome {
                    self.check(steps);
                }
            }
            let ending = outcomes
                .iter()
                .find(|outcome| !matches!(outcome, Outcome::Paused | Outcome::Exhausted));
            if ending.is_some() || !outcomes.contains(&Outcome::Paused) {
                return ending.cloned().unwrap_or(Outcome::Exhausted);
            }
        }
        Outcome::Paused
    }

    #[track_caller]
    fn steps(&self, config: Config) -> Vec<Step> {
        match self.solve(config) {
            Outcome::Plan(steps) => steps,
            outcome => panic!("{outcome:?} for\n{}", self.text),
        }
    }

    /// The plan, one step to a line.
    #[track_caller]
    fn plan(&self) -> String {
        self.print(&self.steps(Config::default()))
    }

    fn print(&self, steps: &[Step]) -> String {
        let text = Plan::from_steps(&self.narrative, steps).to_ipc(&Default::default());
        text.lines().filter(|line| !line.starts_with(';')).fold(String::new(), |mut text, line| {
            writeln!(text, "{line}").unwrap();
            text
        })
    }

    /// Returns the metric's value.
    #[track_caller]
    fn check(&self, steps: &[Step]) -> Option<f64> {
        let tolerance = self.narrative.clock.tick().min(0.001);
        let verdict = talplan_validate::validate(
            &self.pddl,
            &Plan::from_steps(&self.narrative, steps),
            tolerance,
        );
        match (verdict, talplan_validate::execute(&self.narrative, steps)) {
            (Ok(_), Ok(executed)) => executed.metric,
            (pddl, tal) => {
                panic!("{:?}\n{:?}\n{}\n{}", pddl.err(), tal.err(), self.print(steps), self.text)
            }
        }
    }
}
