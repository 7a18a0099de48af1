//! Tiny TAL tasks over a fixed vocabulary.

use talplan_plan::Plan;
use talplan_source::{Diagnostics, Sources};
use talplan_tal::{Narrative, Step, Strength, Tick};
use talplan_validate::{FaultKind, broken_rules, execute};

const VOCABULARY: &str = "
    #domain node :elements { a, b, c, d }
    #domain amount :integer :lb 0 :ub 10
    #domain litres :fixedpoint :lb 0 :ub 10 :decimals 1
    #feature p, q, at(node), road(node, node) :domain boolean
    #feature n, unset, toll(node, node) :domain amount
    #feature level :domain litres
    #feature home :domain node
    #resource stock, nothing :domain amount
    #obs [0] n == 5 & level == 1 & $init(stock) == 5
";

pub struct Task {
    pub narrative: Narrative,
}

pub fn task(text: &str) -> Task {
    with_overlay(text, "")
}

pub fn with_overlay(text: &str, overlay: &str) -> Task {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let file = sources.add("task", format!("{VOCABULARY}{text}\n#overlay\n{overlay}"));
    let narrative =
        talplan_overlay::read_task(&mut sources, file, &[], &mut diagnostics).map(|it| it.0);
    Task { narrative: narrative.unwrap_or_else(|| panic!("{text}\n{overlay}\n{diagnostics:?}")) }
}

impl Task {
    /// Reads a plan whose steps are parted by `|`.
    pub fn plan(&self, text: &str) -> (Plan, Vec<Step>) {
        let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
        let file = sources.add("plan", text.replace('|', "\n"));
        let plan = talplan_plan::read(&sources, file, &mut diagnostics).unwrap();
        let steps = plan.to_steps(&self.narrative, &mut diagnostics);
        (plan, steps.unwrap_or_else(|| panic!("{diagnostics:?}")))
    }

    /// The metric, or what goes wrong and when.
    pub fn run(&self, plan: &str) -> Result<Option<f64>, (FaultKind, Tick)> {
        let executed = execute(&self.narrative, &self.plan(plan).1);
        executed.map(|it| it.metric).map_err(|fault| (fault.kind, fault.tick))
    }

    /// The messages for all that a plan breaks, hints included.
    pub fn broken(&self, plan: &str) -> Vec<String> {
        let (plan, steps) = self.plan(plan);
        let violations = broken_rules(&self.narrative, &steps, Strength::Hint, usize::MAX);
        violations.iter().map(|it| it.diagnostic(&self.narrative, &plan).message).collect()
    }
}

/// Asserts that `formula` holds of a plan, and that its negation does not.
#[track_caller]
pub fn assert_holds(text: &str, plan: &str, formula: &str) {
    let broken = |formula| task(&format!("{text}\n#hint {formula}")).broken(plan).len();
    assert_eq!(broken(formula), 0, "{formula}");
    assert_ne!(broken(&format!("!({formula})")), 0, "the negation of {formula}");
}
