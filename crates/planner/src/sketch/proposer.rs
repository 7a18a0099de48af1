//! A search of a sketch, as a runner whose plans obey the rules.

use talplan_engine::Halt;
use talplan_heuristic::{Config, Outcome, Search};
use talplan_tal::Step;

use super::Sketch;
use crate::Options;
use crate::race::{News, Runner, Tally};
use crate::rulebook::Rulebook;

pub struct Proposer<'r, 'n> {
    search: Box<dyn Search + Send + 'r>,
    sketch: &'r Sketch,
    rules: &'r Rulebook<'n>,
    /// The work that it may yet do.
    patience: u64,
}

impl Sketch {
    /// One for each lane.
    pub fn proposers<'r, 'n>(
        &'r self,
        rules: &'r Rulebook<'n>,
        patience: u64,
    ) -> impl Iterator<Item = Proposer<'r, 'n>> {
        let Options { seed, sequential, .. } = *rules.options;
        let config = Config { seed, sequential, bound: None };
        let searches = talplan_heuristic::portfolio(&self.task, &config).into_iter();
        searches.map(move |search| Proposer { search, sketch: self, rules, patience })
    }
}

impl Proposer<'_, '_> {
    fn realize(&self, mut steps: Vec<Step>) -> Option<Vec<Step>> {
        steps.retain(|step| step.operator.index() < self.rules.narrative.operators.len());
        if self.sketch.is_flat { self.rules.schedule(&steps) } else { self.rules.admit(&steps) }
    }
}

impl Runner for Proposer<'_, '_> {
    fn run(&mut self, work: u64) -> Option<News> {
        self.patience = self.patience.saturating_sub(work);
        let interrupt = &self.rules.options.interrupt;
        match self.search.run(work, interrupt) {
            Outcome::Plan(steps) => {
                if let Some(plan) = self.realize(steps) {
                    return Some(News::Plan(plan));
                }
                // Where one proposal fails, the next ones are likely to.
                self.patience /= 2;
            }
            Outcome::Paused => {}
            _ => return Some(News::GaveUp),
        }
        let halt = interrupt.check().err().map(Halt::Interrupted);
        halt.map(News::Halted).or((self.patience == 0).then_some(News::GaveUp))
    }

    fn tally(&self) -> Tally {
        Tally { name: self.search.name(), nodes: self.search.nodes(), backtracks: 0 }
    }
}
