//! Tiny tasks over the facts `p`, `q`, `r` and `(h ?o)` and the numbers `x` = 5, `y` = 0 and `u`,
//! which has no value.

use talplan_validate::{FailureKind, validate};

#[derive(Clone)]
pub struct Probe {
    actions: String,
    init: String,
    goal: String,
    metric: String,
    tolerance: f64,
}

pub fn action(name: &str, precondition: &str, effect: &str) -> String {
    format!(
        "(:action {name} :parameters () :precondition (and {precondition}) :effect (and {effect}))"
    )
}

pub fn constrained(name: &str, duration: &str, condition: &str, effect: &str) -> String {
    format!(
        "(:durative-action {name} :parameters () :duration {duration}
           :condition (and {condition}) :effect (and {effect}))"
    )
}

/// A durative action of length 2.
pub fn durative(name: &str, condition: &str, effect: &str) -> String {
    constrained(name, "(= ?duration 2)", condition, effect)
}

pub fn probe(actions: &[&str]) -> Probe {
    let [init, goal, metric] = [const { String::new() }; 3];
    Probe { actions: actions.join("\n"), init, goal, metric, tolerance: 0.001 }
}

impl Probe {
    pub fn init(self, init: &str) -> Probe {
        Probe { init: init.to_owned(), ..self }
    }

    pub fn goal(self, goal: &str) -> Probe {
        Probe { goal: goal.to_owned(), ..self }
    }

    pub fn minimize(self, metric: &str) -> Probe {
        Probe { metric: format!("(:metric minimize {metric})"), ..self }
    }

    pub fn tolerance(self, tolerance: f64) -> Probe {
        Probe { tolerance, ..self }
    }

    pub fn texts(&self) -> (String, String) {
        let Probe { actions, init, goal, metric, .. } = self;
        let timed = if actions.contains(":durative-action") { ":durative-actions" } else { "" };
        let domain = format!(
            "(define (domain d)
               (:requirements :adl :fluents :derived-predicates :timed-initial-literals
                              :duration-inequalities {timed})
               (:types o) (:constants o1 o2 o3 - o)
               (:predicates (p) (q) (r) (h ?o - o) (next ?a ?b - o) (far ?a ?b - o))
               (:functions (x) (y) (u))
               {actions})"
        );
        let problem = format!(
            "(define (problem p) (:domain d)
               (:init (= (x) 5) (= (y) 0) {init}) (:goal (and {goal})) {metric})"
        );
        (domain, problem)
    }

    /// Our verdict on a plan whose steps are parted by `|`: its metric, or the kind of failure.
    pub fn ours(&self, plan: &str) -> Result<Option<f64>, FailureKind> {
        let (domain, problem) = self.texts();
        let (_, task, plan) = crate::load(&domain, &problem, &plan.replace('|', "\n"));
        validate(&task, &plan, self.tolerance).map(|it| it.metric).map_err(|it| it.kind)
    }

    /// Holds VAL to a verdict, and returns the value that it gives.
    #[track_caller]
    pub fn val_says(&self, plan: &str, valid: bool) -> Option<f64> {
        let (domain, problem) = self.texts();
        let val = testkit::val()?.with_tolerance(self.tolerance);
        let verdict = val.check_texts(&domain, &problem, &(plan.replace('|', "\n") + "\n"));
        let context = format!("{}\n{plan}\n{}", self.actions, verdict.output);
        assert_eq!(verdict.valid, valid, "VAL on {context}");
        assert!(!verdict.output.contains("definition!"), "VAL cannot read {context}");
        verdict.value
    }

    /// Both validators accept the plan.
    #[track_caller]
    pub fn accepts(&self, plan: &str) {
        assert_eq!(self.ours(plan).err(), None, "{}\n{plan}", self.actions);
        self.val_says(plan, true);
    }

    /// Both validators reject the plan, ours for this kind of reason.
    #[track_caller]
    pub fn rejects(&self, plan: &str, kind: FailureKind) {
        assert_eq!(self.ours(plan).err(), Some(kind), "{}\n{plan}", self.actions);
        self.val_says(plan, false);
    }

    /// Both validators accept the plan, and give the metric this value.
    #[track_caller]
    pub fn scores(&self, plan: &str, metric: f64) {
        assert_eq!(self.ours(plan), Ok(Some(metric)), "{}\n{plan}", self.actions);
        let theirs = self.val_says(plan, true);
        assert!(theirs.is_none_or(|theirs| theirs == metric), "VAL gives {theirs:?} for {plan}");
    }

    /// A deliberate difference: ours fails so, or accepts, and VAL does the opposite.
    #[track_caller]
    pub fn differs(&self, plan: &str, ours: Option<FailureKind>) {
        assert_eq!(self.ours(plan).err(), ours, "{}\n{plan}", self.actions);
        self.val_says(plan, ours.is_some());
    }
}
