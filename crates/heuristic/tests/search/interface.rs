//! What the planner relies on: refusals, budgets, further plans, bounds and estimates.

use talplan_heuristic::*;
use talplan_source::{Interrupt, Interrupted, Span};
use talplan_tal::{Expr, Semantics, Step, Strength, Value};

use crate::features::{durative, instant, task};
use crate::{PATIENCE, Problem};

const ROADS: &str = "
(define (domain roads) (:requirements :typing :fluents :durative-actions)
  (:types van place)
  (:predicates (at ?v - van ?p - place) (seen ?p - place))
  (:functions (length ?a ?b - place) (driven))
  (:durative-action drive :parameters (?v - van ?a ?b - place)
    :duration (= ?duration (length ?a ?b))
    :condition (at start (at ?v ?a))
    :effect (and (at start (not (at ?v ?a))) (at end (at ?v ?b)) (at end (seen ?b))
                 (at end (increase (driven) (length ?a ?b))))))";

/// Two vans at the hub are to see east and west, which are 4 from it and 3 from each other.
fn roads(metric: &str) -> Problem {
    let problem = format!(
        "(define (problem p) (:domain roads) (:objects red blue - van hub east west - place)
           (:init (at red hub) (at blue hub) (= (driven) 0)
             (= (length hub east) 4) (= (length hub west) 4) (= (length east west) 3))
           (:goal (and (seen east) (seen west))) (:metric minimize {metric}))"
    );
    Problem::new(ROADS, &problem)
}

fn grounded(problem: &Problem) -> Task {
    ground(&problem.narrative, &Interrupt::default()).unwrap()
}

/// The metric, or else the makespan in ticks, of each plan that the second lane gives below a bound,
/// and how the lane ends.
pub fn improvements(problem: &Problem, bound: f64) -> (Vec<f64>, Outcome) {
    let task = grounded(problem);
    let mut lane = portfolio(&task, &Config { bound: Some(bound), ..Config::default() }).remove(1);
    let mut values = Vec::new();
    loop {
        match lane.run(PATIENCE, &Interrupt::default()) {
            Outcome::Plan(steps) => {
                let makespan = steps.iter().map(Step::end).max().unwrap_or(0);
                values.push(problem.check(&steps).unwrap_or(makespan as f64));
            }
            ending => return (values, ending),
        }
    }
}

#[test]
fn cheaper_plans_end_in_a_proof_of_the_best() {
    for (metric, best) in
        [("(total-time)", 4.0), ("(driven)", 7.0), ("(+ (driven) (total-time))", 12.0)]
    {
        let (values, ending) = improvements(&roads(metric), f64::INFINITY);
        assert!(values.is_sorted_by(|earlier, later| earlier > later), "{values:?}");
        assert_eq!((values.last(), ending), (Some(&best), Outcome::Optimal), "{metric}");
        assert_eq!(improvements(&roads(metric), best), (Vec::new(), Outcome::Optimal));
    }
}

#[test]
fn a_maximised_metric_is_pursued_beyond_the_goal() {
    let domain = "(define (domain d) (:requirements :fluents) (:functions (room) (worth))
        (:action small :parameters () :precondition (>= (room) 2) :effect (and (decrease (room) 2) (increase (worth) 3)))
        (:action large :parameters () :precondition (>= (room) 5) :effect (and (decrease (room) 5) (increase (worth) 8))))";
    let problem = "(define (problem p) (:domain d) (:init (= (room) 11) (= (worth) 0)) (:goal (and)) (:metric maximize (worth)))";
    let (values, ending) = improvements(&Problem::new(domain, problem), f64::INFINITY);
    assert_eq!((values.last(), ending), (Some(&17.0), Outcome::Optimal));
}

#[test]
fn a_lane_goes_on_to_other_plans_and_never_calls_the_task_unsolvable() {
    let problem = roads("(driven)");
    let task = grounded(&problem);
    for mut lane in portfolio(&task, &Config::default()) {
        let mut plans: Vec<Vec<Step>> = Vec::new();
        let ending = loop {
            match lane.run(PATIENCE, &Interrupt::default()) {
                Outcome::Plan(steps) => {
                    problem.check(&steps);
                    assert!(!plans.contains(&steps));
                    plans.push(steps);
                }
                ending => break ending,
            }
        };
        assert!(plans.len() >= 4, "{}", plans.len());
        assert_eq!(ending, Outcome::Exhausted);
    }
}

#[test]
fn the_slicing_of_the_budget_changes_nothing() {
    let problem = roads("(driven)");
    let task = grounded(&problem);
    let history = |slice| {
        let mut lane = portfolio(&task, &Config { seed: 7, ..Config::default() }).remove(1);
        let outcomes =
            std::iter::repeat_with(|| (lane.run(slice, &Interrupt::default()), lane.work()));
        let news = outcomes.filter(|(outcome, _)| *outcome != Outcome::Paused);
        news.take_while(|(outcome, _)| *outcome != Outcome::Exhausted).collect::<Vec<_>>()
    };
    assert!(history(1).len() > 1);
    assert_eq!(history(1), history(PATIENCE));
}

#[test]
fn a_sequential_plan_has_no_overlap() {
    let problem = task(
        &[durative("one", "2", "", "(at end (p))"), durative("two", "3", "", "(at end (q))")]
            .concat(),
        "",
        "(and (p) (q))",
    );
    let makespan = |sequential| {
        problem.steps(Config { sequential, ..Config::default() }).iter().map(Step::end).max()
    };
    assert_eq!((makespan(false), makespan(true)), (Some(3000), Some(5000)));
}

#[test]
fn a_disabled_operator_is_left_out_and_spoils_the_proof() {
    let mut problem = task(&instant("finish", "", "(done)"), "", "(done)");
    problem.narrative.operators[0].disabled = Some((Strength::Control, Span::NONE));
    assert_eq!(problem.solve(Config::default()), Outcome::Exhausted);
}

#[test]
fn other_shapes_are_refused() {
    let refusal = |problem: &Problem| ground(&problem.narrative, &Interrupt::default()).err();
    let mut problem = roads("(driven)");
    let operator = &mut problem.narrative.operators[0];
    operator.effects[0].from = Expr::after(operator.start, 2);
    assert!(
        matches!(refusal(&problem), Some(Refusal::Shape { what, .. }) if what.contains("between"))
    );
    let mut problem = roads("(driven)");
    problem.narrative.semantics = Semantics::Tal;
    assert!(matches!(refusal(&problem), Some(Refusal::Shape { .. })));
}

#[test]
fn grounding_stops_when_it_is_interrupted_or_too_large() {
    let domain = "(define (domain d) (:predicates (done))
        (:action any :parameters (?a ?b ?c ?d ?e ?f) :precondition (and) :effect (done)))";
    let objects: String = (0..40).map(|number| format!("o{number} ")).collect();
    let problem = Problem::new(
        domain,
        &format!("(define (problem p) (:domain d) (:objects {objects}) (:init) (:goal (done)))"),
    );
    let interrupt = Interrupt::default();
    assert_eq!(ground(&problem.narrative, &interrupt).err(), Some(Refusal::TooLarge));
    interrupt.raise(Interrupted::Memory);
    assert_eq!(
        ground(&problem.narrative, &interrupt).err(),
        Some(Refusal::Interrupted(Interrupted::Memory))
    );
}

#[test]
fn an_interrupt_pauses_a_search() {
    let task = grounded(&roads("(driven)"));
    let interrupt = Interrupt::default();
    interrupt.raise(Interrupted::Time);
    assert_eq!(portfolio(&task, &Config::default())[0].run(PATIENCE, &interrupt), Outcome::Paused);
}

#[test]
fn the_estimator_reads_a_state_through_its_callback() {
    let actions = [
        instant("earn", "(p)", "(increase (x) 2)"),
        instant("buy", "(>= (x) 5)", "(done) (not (p))"),
    ];
    let problem = task(&actions.concat(), "(p) (= (x) 0)", "(done)");
    let (narrative, task) = (&problem.narrative, grounded(&problem));
    let mut estimator = Estimator::new(&task);
    let mut estimate = |has_job: bool, savings: f64| {
        let distance = estimator.estimate(|fluent, _| match narrative[fluent].name.as_str() {
            "p" => Some(Value::Bool(has_job)),
            "x" => Some(Value::Number(savings)),
            _ => None,
        });
        let preferred: Vec<_> = estimator
            .preferred()
            .iter()
            .map(|&(operator, _)| narrative[operator].name.as_str())
            .collect();
        (distance, preferred)
    };
    assert_eq!(estimate(true, 0.0), (Some(4), vec!["earn"]));
    assert_eq!(estimate(false, 5.0), (Some(1), vec!["buy"]));
    assert_eq!(estimate(false, 4.0), (None, vec![]));
}
