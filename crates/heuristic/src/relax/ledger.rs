//! The books of a relaxed plan: what its moves together do to each gauge.
//!
//! The relaxation lets every move spend the same fuel. The ledger sums what they drain, so that the
//! plan can take on refills, and the estimate a penalty for whatever is still short.

use super::explore::{Exploration, MOST_REPETITIONS};
use super::gauge::{Gain, Level};
use super::graph::OpIndex;

/// How often one gauge is refilled in a plan. Refills can drain each other in a circle.
const REFILLS: u8 = 4;

/// The moves that each drain counts for which nothing makes up for.
const PENALTY: u32 = 2;

#[derive(Clone, Copy, Default)]
struct Account {
    /// The gauge's value before the plan.
    opening: f64,
    supplied: f64,
    drained: f64,
    drains: u32,
    /// The least that the last drain can leave.
    floor: Option<Level>,
    /// The least that the goal accepts.
    target: Option<Level>,
    refills: u8,
}

#[derive(Default)]
pub(super) struct Ledger {
    /// By gauge.
    accounts: Vec<Account>,
    /// The gauges drained since they were last looked at.
    unchecked: Vec<u32>,
}

impl Account {
    /// How many gains of this size it is short of, if any.
    fn shortfall(&self, gain: f64) -> Option<u32> {
        let left = self.opening + self.supplied - self.drained;
        let level =
            self.target.or(self.floor).filter(|level| self.drains > 0 && !level.is_met_by(left))?;
        Some(level.repetitions(left, gain).clamp(1, MOST_REPETITIONS))
    }
}

impl Ledger {
    /// Starts the books of an empty plan.
    pub fn open(&mut self, exploration: &Exploration) {
        let openings = exploration.reservoirs.iter().map(|reservoir| reservoir.value);
        self.accounts.clear();
        self.accounts.extend(openings.map(|opening| Account { opening, ..Account::default() }));
        let gauges = &exploration.graph.gauges;
        for (gauge, level) in exploration.task.goal_facts().filter_map(|fact| gauges.place(fact)) {
            self.accounts[gauge as usize].target = Some(level);
        }
    }

    pub fn book(&mut self, exploration: &mut Exploration, op: OpIndex, times: u32) {
        for &push in &exploration.graph.pushes[op as usize] {
            let amount = exploration.supply_of(op, push) * f64::from(times);
            let account = &mut self.accounts[push.gauge as usize];
            if amount < 0.0 {
                account.drained -= amount;
                account.drains += times;
                let floors = account.floor.into_iter().chain(push.floor);
                account.floor = floors.min_by(|a, b| a.value.total_cmp(&b.value));
                self.unchecked.push(push.gauge);
            } else if matches!(push.gain, Gain::By(_))
                || amount == 0.0
                || !runs_dry_before(exploration, op, push.gauge)
            {
                account.supplied += amount;
            } else {
                account.refills = REFILLS;
            }
        }
    }

    /// An operator that the plan should use more often, and how many more times.
    pub fn next_refill(&mut self, exploration: &Exploration) -> Option<(OpIndex, u32)> {
        std::iter::from_fn(|| self.unchecked.pop()).find_map(|gauge| {
            let account = &mut self.accounts[gauge as usize];
            let (op, supply) = exploration.reservoirs[gauge as usize].source?;
            let times = account.shortfall(supply).filter(|_| account.refills < REFILLS)?;
            account.refills += 1;
            Some((op, times))
        })
    }

    /// Whether the plan drains a gauge by more than it holds now.
    pub fn needs_supply(&self, gauge: u32) -> bool {
        let account = &self.accounts[gauge as usize];
        account.floor.is_some_and(|floor| !floor.is_met_by(account.opening - account.drained))
    }

    pub fn penalty(&self) -> u32 {
        let unpaid =
            |account: &Account| account.shortfall(account.drained / f64::from(account.drains));
        self.accounts
            .iter()
            .filter_map(unpaid)
            .map(|drains| PENALTY * drains)
            .fold(0, u32::saturating_add)
    }
}

/// Whether the chain of costliest supports behind a refill drains more than the gauge holds.
fn runs_dry_before(exploration: &Exploration, refill: OpIndex, gauge: u32) -> bool {
    let Exploration { graph, costs, supports, reservoirs, .. } = exploration;
    let supporter = |&op: &OpIndex| {
        let costliest =
            graph.inputs[op as usize].iter().max_by_key(|&&node| costs[node as usize])?;
        Some(supports[*costliest as usize]?.op)
    };
    let chain = std::iter::successors(Some(refill), supporter).take(graph.nodes);
    let mut left = reservoirs[gauge as usize].value;
    chain.flat_map(|op| &graph.pushes[op as usize]).any(|push| match (push.gain, push.floor) {
        (Gain::By(by), Some(floor)) if push.gauge == gauge => {
            left += by;
            !floor.is_met_by(left)
        }
        _ => false,
    })
}
