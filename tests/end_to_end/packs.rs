//! The bundled packs solve their variants by themselves, whatever the names and the order.

use std::path::Path;

use testkit::Problem;

use crate::scramble::scrambled;
use crate::support::{Scratch, assert_valid, steps, talplan};

/// These have no plan: `docs/packs.md` says why.
const UNSOLVABLE: [(&str, &[u32]); 2] =
    [("logistics-strips-typed", &[19]), ("umtranslog-2-numeric-hand-coded", &[3, 5, 10, 11, 12])];

/// The solvable problems of each variant whose name starts so.
fn problems(domain: &str) -> Vec<Problem> {
    let Some(ipc) = testkit::ipc() else { return Vec::new() };
    let variants = ipc.variants().into_iter();
    let variants = variants.filter(|v| matches!(v.year, 2000 | 2002) && v.name.starts_with(domain));
    let solvable =
        |p: &Problem| !UNSOLVABLE.iter().any(|(v, bad)| *v == p.variant && bad.contains(&p.number));
    let problems: Vec<_> =
        variants.flat_map(|variant| variant.problems()).filter(solvable).collect();
    assert!(!problems.is_empty(), "no problems of {domain}");
    problems
}

/// The plan, which must obey the pack and be found without the heuristic.
#[track_caller]
fn plan(pack: &str, domain: &Path, problem: &Path) -> String {
    let files = [domain, problem].map(|file| file.to_str().unwrap());
    let run = talplan(["plan", files[0], files[1], "--stats"]);
    assert_eq!(run.code, Some(0), "{files:?}: {}", run.stderr);
    assert!(run.stdout.starts_with(&format!("; rules: {pack} (bundled)\n")), "{files:?}: {run:#?}");
    assert!(!run.stderr.contains("warning"), "{files:?}: {}", run.stderr);
    // The images of one problem fill 82% of all storage, which takes search to pack.
    let is_tight =
        files[0].contains("satellite-numeric-automatic") && files[1].ends_with("-20.pddl");
    assert!(is_tight || run.stderr.ends_with("depth-first\n"), "{files:?}: {}", run.stderr);
    run.stdout
}

/// VAL judges every seventh problem as published, and every seventh scrambled. The rest are
/// scrambled too, and left to our own validator.
fn check(pack: &str) {
    let scratch = Scratch::new();
    for (seed, Problem { number, domain, problem, .. }) in (0..).zip(problems(pack)) {
        if number % 7 == 1 {
            assert_valid(&domain, &problem, &plan(pack, &domain, &problem));
        }
        let text = scrambled(&std::fs::read_to_string(&problem).unwrap(), seed);
        let scrambled = scratch.write(&format!("scrambled-{number}.pddl"), &text);
        let found = plan(pack, &domain, scrambled.as_ref());
        if number % 7 == 2 {
            assert_valid(&domain, &scrambled, &found);
        }
    }
}

macro_rules! packs {
    ($($pack:ident),*) => {$(
        #[test]
        fn $pack() {
            check(stringify!($pack));
        }
    )*};
}

packs!(blocks, depots, driverlog, logistics, rovers, satellite, umtranslog, zenotravel);

#[test]
fn satellites_turn_by_way_of_other_directions() {
    let Some(ipc) = testkit::ipc() else { return };
    let Problem { domain, problem, .. } = ipc.problem("satellite-time-hand-coded", 14);
    // The article's example: 82.860 directly, and 1.183 through two other directions.
    let text = std::fs::read_to_string(&problem).unwrap().to_lowercase();
    let (start, _) = text.split_once("(:goal").unwrap();
    let (before, after) = start.split_once("(pointing satellite0 ").unwrap();
    let after = after.split_once(')').unwrap().1;
    let goal = "(:goal (pointing satellite0 groundstation4)) (:metric minimize (total-time)))";
    let scratch = Scratch::new();
    let turn = scratch
        .write("turn.pddl", &format!("{before}(pointing satellite0 phenomenon86){after}{goal}"));
    let found = plan("satellite", &domain, turn.as_ref());
    assert!(found.contains("; actions: 3, makespan: 1.18"), "{found}");
    assert_valid(&domain, &turn, &found);
}

#[test]
fn umtranslog_plans_use_hubs_ramps_and_every_kind_of_freight_side_by_side() {
    let Some(ipc) = testkit::ipc() else { return };
    let largest = ipc.problem("umtranslog-2-numeric-hand-coded", 15);
    let own =
        ["four-legs", "freight", "crowded"].map(|name| format!("tests/umtranslog/{name}.pddl"));
    for problem in own.iter().map(Path::new).chain([&*largest.problem]) {
        let found = plan("umtranslog", &largest.domain, problem);
        assert_valid(&largest.domain, problem, &found);
        let starts: Vec<_> = steps(&found).into_iter().map(|step| step.split(':').next()).collect();
        assert!(starts.windows(2).any(|pair| pair[0] == pair[1]), "{found}");
    }
}
