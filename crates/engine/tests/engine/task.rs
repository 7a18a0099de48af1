//! Reading a task from text, and judging and searching it.

use talplan_engine::{DepthFirst, Engine, Halt, Mode, Move, Program, Refusal};
use talplan_source::{Diagnostics, Interrupt, Sources};
use talplan_tal::{Narrative, Step, Strength};
use talplan_validate::Evaluation;

/// The narrative, or the errors in its text.
pub fn read(text: &str) -> Result<Narrative, String> {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let file = sources.add("task.tal", text);
    let read = talplan_overlay::read_task(&mut sources, file, &[], &mut diagnostics);
    read.map(|(narrative, _)| narrative).ok_or_else(|| diagnostics.render(&sources, false))
}

pub fn engine<'p>(program: &'p Program<'p>) -> Result<Engine<'p>, Box<Refusal>> {
    Engine::new(program, false, Interrupt::default())
}

/// The plain evaluator's verdict: the metric, or what is wrong.
pub fn judge(narrative: &Narrative, plan: &[Step]) -> Result<Option<f64>, String> {
    let mut evaluation = Evaluation::new(narrative, plan, Strength::Hint);
    let executed = evaluation.execute().map_err(|it| format!("tick {}: {}", it.tick, it.reason))?;
    match evaluation.broken_rules(1).first() {
        Some(broken) => Err(format!("`{}` is broken at {:?}", broken.name, broken.tick)),
        None => Ok(executed.metric),
    }
}

#[derive(Debug, PartialEq)]
pub enum Found {
    Plan(Vec<Step>),
    Nothing,
    OutOfMoves,
    Halted(Halt),
}

pub fn search(narrative: &Narrative, mode: Mode, moves: usize) -> Found {
    let program = Program::compile(narrative, mode);
    let Ok(engine) = engine(&program) else { return Found::Nothing };
    let mut search = DepthFirst::new(engine);
    for _ in 0..moves {
        match (search.step(), search.engine().halted()) {
            (_, Some(halt)) => return Found::Halted(halt),
            (Move::Solved, _) => return Found::Plan(search.engine().plan()),
            (Move::Exhausted(_), _) => return Found::Nothing,
            _ => {}
        }
    }
    Found::OutOfMoves
}

/// `0: go(a) [2]; 3: stop`.
pub fn plan_text(narrative: &Narrative, plan: &[Step]) -> String {
    let step_text = |step: &Step| {
        let args: Vec<_> = step.args.iter().map(|&arg| narrative[arg].name.as_str()).collect();
        let args = if args.is_empty() { String::new() } else { format!("({})", args.join(", ")) };
        format!("{}: {}{args} [{}]", step.start, narrative[step.operator].name, step.duration)
    };
    plan.iter().map(step_text).collect::<Vec<_>>().join("; ")
}

const ENOUGH_MOVES: usize = 20_000;

/// Checks the plan that greedy search finds, or else exact search, and that it is valid.
#[track_caller]
pub fn check_plan(text: &str, expected: &str) {
    let narrative = read(text).unwrap_or_else(|errors| panic!("{errors}"));
    let found = match search(&narrative, Mode::Greedy, ENOUGH_MOVES) {
        Found::Nothing => search(&narrative, Mode::Exact, ENOUGH_MOVES),
        found => found,
    };
    let Found::Plan(plan) = found else { panic!("{found:?}") };
    assert_eq!(plan_text(&narrative, &plan), expected);
    assert_eq!(judge(&narrative, &plan).err(), None);
}

/// Checks that both searches come to an end without a plan.
#[track_caller]
pub fn check_no_plan(text: &str) {
    let narrative = read(text).unwrap_or_else(|errors| panic!("{errors}"));
    for mode in [Mode::Greedy, Mode::Exact] {
        assert_eq!(search(&narrative, mode, ENOUGH_MOVES), Found::Nothing, "{mode:?}");
    }
}
