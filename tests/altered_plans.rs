//! Our validator and VAL agree on valid plans that have been tampered with, and the lowered
//! narrative allows none that they reject.

use std::path::Path;

use fastrand::Rng;
use talplan_heuristic::{Config, Outcome, ground, portfolio};
use talplan_pddl::{Task, read_task};
use talplan_plan::{Name, Plan, Summary};
use talplan_source::{Diagnostics, Interrupt, Sources};
use talplan_tal::{Clock, Narrative};
use talplan_validate::{FailureKind, Numbers, execute, validate};
use testkit::{Val, Verdict};

const TOLERANCE: f64 = 0.001;
const ALTERATIONS_PER_PLAN: usize = 80;

/// Small problems, which between them have every construct that VAL can judge.
const PROBLEMS: &[(&str, u32)] = &[
    ("assembly-round-1-adl", 1),
    ("crew-planning-temporal-satisficing", 1),
    ("depots-numeric-automatic", 1),
    ("depots-strips-automatic", 2),
    ("depots-time-automatic", 1),
    ("driverlog-numeric-automatic", 3),
    ("driverlog-time-automatic", 3),
    ("driverlog-time-simple-automatic", 3),
    ("elevator-adl-full-typed", 20),
    ("elevator-temporal-satisficing-numeric-fluents", 1),
    ("match-cellar-temporal-satisficing", 1),
    ("openstacks-temporal-satisficing-numeric-fluents", 1),
    ("pipesworld-no-tankage-temporal-deadlines-strips", 1),
    ("psr-middle-derived-predicates-adl", 1),
    ("rovers-numeric-automatic", 1),
    ("rovers-strips-automatic", 3),
    ("rovers-time-automatic", 3),
    ("satellite-complex-automatic", 3),
    ("satellite-numeric-automatic", 1),
    ("satellite-time-automatic", 3),
    ("schedule-adl-typed", 10),
    ("storage-time", 5),
    ("tpp-metric-time", 1),
    ("transport-temporal-satisficing-numeric-fluents", 1),
    ("trucks-time", 1),
    ("umts-temporal-time-windows-strips", 1),
    ("woodworking-temporal-satisficing-numeric-fluents", 1),
    ("zenotravel-numeric-automatic", 3),
    ("zenotravel-time-automatic", 3),
    ("zenotravel-time-simple-automatic", 4),
];

/// A task and a valid plan for it.
struct Original<'a> {
    domain: &'a Path,
    problem: &'a Path,
    task: Task,
    narrative: Narrative,
    plan: Plan,
    /// False where a domain with time does not require `:durative-actions`, so VAL counts steps.
    val_knows_time: bool,
}

#[derive(Debug, Default)]
struct Tally {
    valid: usize,
    invalid: usize,
    documented_differences: usize,
    allowed_by_narrative: usize,
}

#[test]
fn altered_plans_of_ours_are_judged_as_val_judges_them() {
    let (Some(ipc), Some(val)) = (testkit::ipc(), testkit::val()) else { return };
    let mut tally = Tally::default();
    for &(variant, number) in PROBLEMS {
        let files = ipc.problem(variant, number);
        Original::read(&files.domain, &files.problem, None).compare(&val, &mut tally);
    }
    println!("{tally:?}");
    assert!(tally.valid + tally.invalid >= 2000 && tally.allowed_by_narrative >= 100, "{tally:?}");
    assert!(
        tally.valid.min(tally.invalid) >= 200 && tally.documented_differences < 20,
        "{tally:?}"
    );
}

#[test]
fn altered_witness_plans_are_judged_as_val_judges_them() {
    let Some(val) = testkit::val() else { return };
    let mut tally = Tally::default();
    for case in testkit::cases().into_iter().chain(testkit::users().unwrap_or_default()) {
        let Some(witness) = &case.witness else { continue };
        let is_continuous = std::fs::read_to_string(&case.domain).is_ok_and(|it| it.contains("#t"));
        let is_unreadable_to_val = case.name == "typed-in-a-hurry";
        if !is_continuous && !is_unreadable_to_val {
            Original::read(&case.domain, &case.problem, Some(witness)).compare(&val, &mut tally);
        }
    }
    println!("{tally:?}");
    assert!(tally.valid.min(tally.invalid) >= 50 && tally.documented_differences < 20, "{tally:?}");
}

impl<'a> Original<'a> {
    /// Searches for a plan unless one is given.
    fn read(domain: &'a Path, problem: &'a Path, plan: Option<&Path>) -> Original<'a> {
        let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
        let files = [domain, problem].map(|path| sources.load(path).unwrap());
        let task = read_task(&sources, files[0], files[1], &mut diagnostics).unwrap();
        let narrative = talplan_lower::lower(&task, TOLERANCE, &mut diagnostics).unwrap();
        let plan = match plan.map(|path| sources.load(path).unwrap()) {
            Some(file) => talplan_plan::read(&sources, file, &mut diagnostics).unwrap(),
            None => search(&narrative).unwrap_or_else(|| panic!("no plan for {problem:?}")),
        };
        assert_eq!(validate(&task, &plan, TOLERANCE).err(), None, "{problem:?}");
        let is_declared = sources.text(files[0]).to_lowercase().contains(":durative-actions");
        let val_knows_time = is_declared || narrative.clock == Clock::Steps;
        Original { domain, problem, task, narrative, plan, val_knows_time }
    }

    fn compare(&self, val: &Val, tally: &mut Tally) {
        let mut random = Rng::with_seed(self.plan.steps.len() as u64);
        let plans: Vec<_> = (0..ALTERATIONS_PER_PLAN).map(|_| self.altered(&mut random)).collect();
        for (plan, theirs) in plans.iter().zip(self.ask_val(val, &plans)) {
            let ours = validate(&self.task, plan, TOLERANCE);
            let context =
                || format!("{:?}\n{}{ours:?}\n{}", self.problem, text(plan), theirs.output);
            if self.is_allowed_by_narrative(plan) {
                assert!(ours.is_ok(), "the lowered task allows {}", context());
                tally.allowed_by_narrative += 1;
            }
            match (&ours, theirs.valid) {
                (Ok(ours), true) => {
                    let metrics = ours.metric.zip(theirs.value).filter(|_| self.val_knows_time);
                    let is_close = |(a, b): (f64, f64)| (a - b).abs() <= 1e-5 * a.abs().max(1.0);
                    assert!(metrics.is_none_or(is_close), "{}", context());
                    assert_ne!(ours.numbers, Numbers::OnlyExact, "{}", context());
                    tally.valid += 1;
                }
                (Err(_), false) => tally.invalid += 1,
                (Ok(ours), false) => {
                    assert_eq!(ours.numbers, Numbers::OnlyExact, "{}", context());
                    tally.documented_differences += 1;
                }
                (Err(failure), true) => {
                    let mut reversed = plan.clone();
                    reversed.steps.reverse();
                    let depends_on_order = !self.ask_val(val, &[reversed])[0].valid;
                    assert!(
                        failure.kind == FailureKind::Interference && depends_on_order,
                        "{}",
                        context()
                    );
                    tally.documented_differences += 1;
                }
            }
        }
    }

    /// The narrative is the stricter: it wants exact durations, and times on its ticks.
    fn is_allowed_by_narrative(&self, plan: &Plan) -> bool {
        let is_on_ticks = plan.tick_needed(TOLERANCE) == TOLERANCE;
        let steps = plan.to_steps(&self.narrative, &mut Diagnostics::new()).filter(|_| is_on_ticks);
        steps.is_some_and(|steps| execute(&self.narrative, &steps).is_ok())
    }

    /// One run of VAL judges them all, which spares reading the task each time.
    fn ask_val(&self, val: &Val, plans: &[Plan]) -> Vec<Verdict> {
        let folder = tempfile::tempdir().unwrap();
        let mut command = val.command();
        command.args([self.domain, self.problem]);
        for (number, plan) in plans.iter().enumerate() {
            let file = folder.path().join(number.to_string());
            std::fs::write(&file, text(plan)).unwrap();
            command.arg(file);
        }
        let output = String::from_utf8(command.output().unwrap().stdout).unwrap();
        let parts = output.split("Checking plan:").skip(1);
        let verdicts: Vec<_> = parts.map(|part| Verdict::read(part.to_owned())).collect();
        if verdicts.len() == plans.len() {
            return verdicts;
        }
        // VAL sometimes dies part of the way through, on tasks with timed literals.
        plans.iter().map(|plan| val.check(self.domain, self.problem, &text(plan))).collect()
    }

    fn altered(&self, random: &mut Rng) -> Plan {
        let mut plan = self.plan.clone();
        let [one, other] = [(); 2].map(|()| random.usize(..plan.steps.len()));
        let (other_time, other_length) = (plan.steps[other].time, plan.steps[other].duration);
        let nudge =
            random.choice([0.0, 0.0, 0.00005, 0.0005, -0.0005, 0.001, -0.001, 0.5]).unwrap();
        let step = &mut plan.steps[one];
        match random.u8(..8) {
            0 => _ = plan.steps.remove(one),
            1 => step.time += nudge,
            // Where happenings meet is where validators differ.
            2 | 3 => {
                let mut start_or_end =
                    |length: Option<f64>| length.filter(|_| random.bool()).unwrap_or(0.0);
                step.time =
                    other_time + start_or_end(other_length) - start_or_end(step.duration) + nudge;
            }
            4 if step.duration.is_some() => {
                step.duration = step.duration.map(|length| (length + 1.5 * nudge).max(0.0));
            }
            4 | 5 => plan.steps[other].time = std::mem::replace(&mut step.time, other_time),
            6 if !step.args.is_empty() => {
                let position = random.usize(..step.args.len());
                step.args[position] = self.object_like(&step.args[position], random);
            }
            _ => {
                let repeat = talplan_plan::PlanStep { time: other_time + nudge, ..step.clone() };
                plan.steps.push(repeat);
            }
        }
        plan.steps.iter_mut().for_each(|step| step.time = (step.time.max(0.0) * 1e6).round() / 1e6);
        plan.steps.sort_by(|a, b| a.time.total_cmp(&b.time));
        plan
    }

    /// Another object, nearly always of the same type.
    fn object_like(&self, name: &Name, random: &mut Rng) -> Name {
        let objects = &self.task.problem.objects;
        let types = &objects.iter().find(|object| object.name == name.symbol).unwrap().types;
        let any_type = random.u8(..10) == 0;
        let fitting: Vec<_> = objects.iter().filter(|it| any_type || it.types == *types).collect();
        Name::from(&random.choice(fitting).unwrap().name)
    }
}

fn text(plan: &Plan) -> String {
    plan.to_ipc(&Summary::default())
}

fn search(narrative: &Narrative) -> Option<Plan> {
    let interrupt = Interrupt::default();
    let task = ground(narrative, &interrupt).ok()?;
    let mut searches = portfolio(&task, &Config::default());
    (0..1000).find_map(|_| {
        searches.iter_mut().find_map(|search| match search.run(200_000, &interrupt) {
            Outcome::Plan(steps) => Some(Plan::from_steps(narrative, &steps)),
            _ => None,
        })
    })
}
