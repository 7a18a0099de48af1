//! Seeded properties of the engine on random small tasks. `SEEDS=0..100000` runs other seeds.

use fastrand::Rng;
use talplan_engine::{Action, Engine, Mode, Program};
use talplan_tal::{Duration, Narrative, OperatorId, Step, Tick, VarSort};

use crate::random_task::random_task;
use crate::task::{Found, engine, judge, plan_text, read, search};

/// Checks a property of the tasks of some seeds, and shows the shortest for which it fails.
fn for_tasks(count: u64, mut check: impl FnMut(&Narrative, &mut Rng) -> Result<(), String>) {
    let range = |text: String| {
        let (first, end) = text.split_once("..").expect("SEEDS is written FIRST..END");
        first.parse().unwrap()..end.parse().unwrap()
    };
    let seeds = std::env::var("SEEDS").map_or(0..count, range);
    let (mut failures, mut unreadable) = (Vec::new(), Vec::new());
    for seed in seeds.clone() {
        let text = random_task(seed);
        match read(&text).map(|narrative| check(&narrative, &mut Rng::with_seed(seed))) {
            Ok(Ok(())) => {}
            Ok(Err(fault)) => {
                let own = &text[text.find("#obs n ==").unwrap()..];
                failures.push(format!("seed {seed}: {fault}\n{own}"));
            }
            Err(errors) => unreadable.push(errors),
        }
    }
    failures.sort_by_key(String::len);
    let shortest = failures[..failures.len().min(4)].join("\n\n");
    assert!(failures.is_empty(), "{} tasks fail, among them:\n\n{shortest}", failures.len());
    assert!(
        unreadable.len() <= seeds.count() / 4,
        "most tasks should be legal:\n{}",
        unreadable[..6.min(unreadable.len())].concat()
    );
}

fn ground_actions(narrative: &Narrative) -> Vec<Action> {
    let mut actions = Vec::new();
    for (operator, declared) in (0..).map(OperatorId).zip(&narrative.operators) {
        let mut tuples = vec![Vec::new()];
        for var in &declared.vars[..declared.arity] {
            let VarSort::Object(sort) = var.sort else { unreachable!("parameters are objects") };
            let longer = |tuple: &Vec<_>| {
                narrative[sort]
                    .members
                    .iter()
                    .map(|&it| [&tuple[..], &[it]].concat())
                    .collect::<Vec<_>>()
            };
            tuples = tuples.iter().flat_map(longer).collect();
        }
        actions.extend(tuples.into_iter().map(|args| Action { operator, args: args.into() }));
    }
    actions
}

fn random_step(narrative: &Narrative, rng: &mut Rng, start: Tick) -> Step {
    let Action { operator, args } = rng.choice(ground_actions(narrative)).unwrap();
    let duration = match narrative[operator].duration {
        Duration::Instant => 0,
        Duration::Fixed(talplan_tal::Expr::Number(ticks)) => ticks as Tick,
        _ => rng.i64(0..4),
    };
    Step { operator, args: args.to_vec(), start, duration }
}

/// Mostly steps that the engine lets start, with now and then one that it does not.
fn random_plan(program: &Program, rng: &mut Rng) -> Vec<Step> {
    let (mut plan, mut walker, mut now) = (Vec::new(), engine(program).ok(), 0);
    for _ in 0..rng.usize(..9) {
        now += rng.choice([0, 0, 0, 1, 1, 1, 2, 3, 7, 40]).unwrap();
        walker = walker.and_then(|mut engine| engine.advance_to(now).is_ok().then_some(engine));
        let step = random_step(program.narrative, rng, now);
        let starts =
            |it: &mut Engine| it.start(step.operator, &step.args, Some(step.duration)).is_ok();
        if walker.as_mut().is_some_and(starts) || rng.u8(..6) == 0 {
            plan.push(step);
        }
    }
    plan
}

fn mutate(plan: &mut Vec<Step>, narrative: &Narrative, rng: &mut Rng) {
    let Some(index) = rng.choice(0..plan.len()) else { return };
    match rng.u8(..4) {
        0 => _ = plan.remove(index),
        1 => plan[index] = random_step(narrative, rng, plan[index].start),
        _ => plan[index].start = (plan[index].start + rng.i64(-2..3)).max(0),
    }
    plan.sort_by_key(|step| step.start);
}

#[test]
fn exact_replay_agrees_with_the_plain_evaluator() {
    let (mut accepted, mut rejected) = (0, 0);
    for_tasks(800, |narrative, rng| {
        let program = Program::compile(narrative, Mode::Exact);
        let mut plan = match search(narrative, Mode::Exact, 100) {
            Found::Plan(plan) => plan,
            _ => Vec::new(),
        };
        for round in 1..=24 {
            let mut halted = false;
            let replayed = engine(&program).and_then(|mut engine| {
                let verdict = engine.replay(&plan);
                halted = engine.halted().is_some();
                verdict.map(|()| engine.cost())
            });
            let agree = |cost: f64, metric: Option<f64>| match metric {
                Some(metric) => cost == metric || (cost - metric).abs() < 1e-6,
                None => cost.is_nan(),
            };
            match (replayed, judge(narrative, &plan)) {
                _ if halted => break,
                (Ok(cost), Ok(metric)) if agree(cost, metric) => {
                    accepted += usize::from(plan.len() > 1)
                }
                (Err(_), Err(_)) => rejected += usize::from(plan.len() > 1),
                (ours, plain) => {
                    return Err(format!(
                        "{}\nengine: {ours:?}\nplain: {plain:?}",
                        plan_text(narrative, &plan)
                    ));
                }
            }
            match round % 3 {
                0 => plan = random_plan(&program, rng),
                _ => mutate(&mut plan, narrative, rng),
            }
        }
        Ok(())
    });
    let share = accepted as f64 / (accepted + rejected) as f64;
    assert!((0.15..0.85).contains(&share), "{accepted} plans accepted and {rejected} rejected");
}

#[test]
fn whatever_a_search_finds_is_valid() {
    let mut found = 0;
    for_tasks(1000, |narrative, _| {
        for mode in [Mode::Greedy, Mode::Exact] {
            if let Found::Plan(plan) = search(narrative, mode, 300) {
                found += usize::from(!plan.is_empty());
                let explain =
                    |fault| format!("{mode:?} finds {}\n{fault}", plan_text(narrative, &plan));
                judge(narrative, &plan).map_err(explain)?;
            }
        }
        Ok(())
    });
    assert!(found > 40, "only {found} plans with a step were found");
}

/// The actions that start when each is tried by name.
fn startable(engine: &mut Engine) -> Vec<Action> {
    let mut actions = ground_actions(engine.program().narrative);
    actions.retain(|action| {
        let mark = engine.mark();
        let starts = engine.start(action.operator, &action.args, None).is_ok();
        engine.undo_to(mark);
        starts
    });
    actions
}

/// The actions that `try_next` starts, in its order, if each is taken back and excluded.
fn offered(engine: &mut Engine) -> Vec<Action> {
    let (outer, mut actions) = (engine.mark(), Vec::new());
    let mut mark = outer;
    while let Some((action, verdict)) = engine.try_next() {
        if verdict.is_ok() {
            engine.undo_to(mark);
            engine.exclude(action.clone());
            mark = engine.mark();
            actions.push(action);
        }
    }
    engine.undo_to(outer);
    actions
}

/// What the engine says of where it stands.
fn view(engine: &mut Engine) -> impl PartialEq + std::fmt::Debug + use<> {
    let mark = engine.mark();
    let finishes = engine.finish().is_ok();
    engine.undo_to(mark);
    let is_done = engine.open_goals() == engine.open_obligations();
    (engine.candidates(), startable(engine), finishes, is_done, engine.cost().to_bits())
}

fn check_caches(used: &mut Engine) -> Result<(), String> {
    let (program, signature) = (used.program(), used.signature());
    let (mut offered, startable) = (offered(used), startable(used));
    let mut candidates = used.candidates();
    candidates.retain(|action| startable.contains(action));
    let in_order = offered == candidates;
    offered.sort();
    if !in_order || offered != startable {
        return Err(format!(
            "offered {offered:?}\ncandidates {candidates:?}\nstartable {startable:?}"
        ));
    }
    let mut fresh = engine(program).unwrap();
    let replayed = used.plan().iter().try_for_each(|step| {
        fresh.advance_to(step.start)?;
        fresh.start(step.operator, &step.args, Some(step.duration))
    });
    replayed.and_then(|()| fresh.advance_to(used.now())).map_err(|it| format!("replay: {it:?}"))?;
    match (view(used), view(&mut fresh)) {
        (ours, fresh) if ours != fresh => Err(format!("used {ours:?}\nfresh {fresh:?}")),
        _ if used.signature() != signature => Err("undoing changed the signature".into()),
        _ => Ok(()),
    }
}

#[test]
fn caches_follow_starts_advances_and_undos() {
    let mut steps_seen = 0;
    for_tasks(300, |narrative, rng| {
        let mode = if rng.bool() { Mode::Greedy } else { Mode::Exact };
        let program = Program::compile(narrative, mode);
        let Ok(mut engine) = engine(&program) else { return Ok(()) };
        let mut marks = vec![engine.mark()];
        for _ in 0..40 {
            let mark = engine.mark();
            match rng.u8(..8) {
                0 => engine.undo_to(marks.split_off(rng.usize(..marks.len()))[0]),
                1..4 => _ = engine.advance().inspect_err(|_| engine.undo_to(mark)),
                4 => _ = engine.try_next(),
                _ => {
                    let step = random_step(narrative, rng, 0);
                    _ = engine.start(step.operator, &step.args, Some(step.duration));
                }
            }
            marks.push(engine.mark());
            if rng.u8(..3) == 0 {
                // An action that `try_next` has refused stays out until the engine is undone.
                engine.undo_to(engine.mark());
                let (checked, plan) = (check_caches(&mut engine), engine.plan());
                steps_seen += plan.len();
                let place =
                    format!("{mode:?} at {} after {}", engine.now(), plan_text(narrative, &plan));
                if engine.halted().is_none() {
                    checked.map_err(|fault| format!("{place}\n{fault}"))?;
                }
            }
        }
        Ok(())
    });
    assert!(steps_seen > 1000, "the walks took only {steps_seen} steps");
}

/// Tries every set of actions at every tick that the engine visits, without cutting cycles.
fn brute_force(
    engine: &mut Engine,
    actions: &[Action],
    first: usize,
    (steps, ticks): (u32, u32),
) -> bool {
    let mark = engine.mark();
    if engine.finish().is_ok() {
        return true;
    }
    engine.undo_to(mark);
    if steps == 0 {
        return false;
    }
    for (index, action) in actions.iter().enumerate().skip(first) {
        if engine.start(action.operator, &action.args, None).is_ok()
            && brute_force(engine, actions, index + 1, (steps - 1, ticks))
        {
            return true;
        }
        engine.undo_to(mark);
    }
    ticks > 0
        && matches!(engine.advance(), Ok(true))
        && brute_force(engine, actions, 0, (steps, ticks - 1))
}

#[test]
fn exact_search_finds_a_plan_whenever_brute_force_does() {
    let (mut solved, mut exhausted) = (0, 0);
    for_tasks(600, |narrative, _| {
        match search(narrative, Mode::Exact, 1000) {
            Found::Nothing => exhausted += 1,
            found => {
                solved += usize::from(matches!(found, Found::Plan(_)));
                return Ok(());
            }
        }
        let program = Program::compile(narrative, Mode::Exact);
        let Ok(mut engine) = engine(&program) else { return Ok(()) };
        match brute_force(&mut engine, &ground_actions(narrative), 0, (3, 7)) {
            true => Err(format!("the search misses {}", plan_text(narrative, &engine.plan()))),
            false => Ok(()),
        }
    });
    assert!(solved > 100 && exhausted > 100, "{solved} solved and {exhausted} exhausted");
}
