//! Random temporal tasks with a few atoms, one small number and whole-numbered times.

use fastrand::Rng;

pub const ATOMS: usize = 5;

/// The number stays near `0..=TOP`, since each change to it is guarded.
const TOP: i8 = 2;

#[derive(Clone, Copy, Debug)]
pub enum Test {
    Is(usize, bool),
    Either([(usize, bool); 2]),
    AtLeast(i8),
    AtMost(i8),
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    Make(usize, bool),
    Add(i8),
    Assign(i8),
}

/// An effect's condition at the start, over all and at the end.
pub type When = [Option<(usize, bool)>; 3];

#[derive(Clone, Debug, Default)]
pub struct Happening {
    pub tests: Vec<Test>,
    pub changes: Vec<Change>,
    pub conditional: Option<(When, usize, bool)>,
}

#[derive(Clone, Debug)]
pub struct Action {
    /// The least and the greatest duration; `None` if it is instantaneous.
    pub duration: Option<(u8, u8)>,
    pub start: Happening,
    pub over_all: Vec<Test>,
    pub end: Happening,
}

#[derive(Clone, Debug)]
pub struct Tiny {
    pub actions: Vec<Action>,
    pub initial: [bool; ATOMS],
    /// Each at a time of its own.
    pub timed: Vec<(u8, Change)>,
    pub goal: Vec<Test>,
}

fn literal(rng: &mut Rng) -> (usize, bool) {
    (rng.usize(..ATOMS), rng.u8(..4) > 0)
}

fn tests(rng: &mut Rng, most: usize) -> Vec<Test> {
    let count = rng.usize(..=most);
    let test = |_| match (rng.u8(..10), literal(rng)) {
        (0, first) => Test::Either([first, literal(rng)]),
        (1, (_, true)) => Test::AtLeast(rng.i8(1..=TOP)),
        (1, (_, false)) => Test::AtMost(rng.i8(0..TOP)),
        (_, (atom, truth)) => Test::Is(atom, truth),
    };
    (0..count).map(test).collect()
}

fn happening(rng: &mut Rng, most_tests: usize) -> Happening {
    let mut happening = Happening { tests: tests(rng, most_tests), ..Happening::default() };
    happening
        .changes
        .extend((0..rng.usize(..3)).map(|_| Change::Make(rng.usize(..ATOMS), rng.bool())));
    let (guard, change) = match rng.u8(..12) {
        0 | 1 => (Some(Test::AtMost(TOP - 1)), Change::Add(1)),
        2 => (Some(Test::AtLeast(1)), Change::Add(-1)),
        3 => (None, Change::Assign(rng.i8(0..=TOP))),
        _ => return happening,
    };
    happening.tests.extend(guard);
    happening.changes.push(change);
    happening
}

fn action(rng: &mut Rng, conditional: bool) -> Action {
    let least = if rng.u8(..10) == 0 { 0 } else { rng.u8(1..=4) };
    let duration = (rng.u8(..6) > 0).then(|| (least, least + if rng.u8(..4) == 0 { 2 } else { 0 }));
    let mut action = Action {
        duration,
        start: happening(rng, 1),
        over_all: Vec::new(),
        end: Happening::default(),
    };
    if conditional && rng.bool() {
        action.start.conditional =
            Some(([Some(literal(rng)), None, None], rng.usize(..ATOMS), rng.bool()));
    }
    if duration.is_none() {
        return action;
    }
    action.over_all = tests(rng, 1);
    action.end = happening(rng, 1);
    // An atom that holds only while the action runs is what makes others overlap it.
    if rng.bool() {
        let atom = rng.usize(..ATOMS);
        action.start.changes.push(Change::Make(atom, true));
        action.end.changes.push(Change::Make(atom, false));
    }
    if conditional && rng.bool() {
        let when = [(); 3].map(|()| rng.bool().then(|| literal(rng)));
        action.end.conditional = Some((when, rng.usize(..ATOMS), rng.bool()));
    }
    action
}

impl Tiny {
    pub fn random(seed: u64, conditional: bool) -> Tiny {
        let rng = &mut Rng::with_seed(seed);
        let actions = (0..rng.usize(3..=4)).map(|_| action(rng, conditional)).collect();
        let initial = [(); ATOMS].map(|()| rng.u8(..3) == 0);
        let mut time = 0;
        let count = rng.usize(..6).saturating_sub(2);
        let timed_change = |_| {
            time += rng.u8(1..=3);
            (
                time,
                if rng.u8(..8) == 0 {
                    Change::Assign(1)
                } else {
                    Change::Make(rng.usize(..3), rng.bool())
                },
            )
        };
        let timed = (0..count).map(timed_change).collect();
        let mut goal = tests(rng, 1);
        goal.extend(
            (0..rng.usize(1..=2))
                .map(|_| rng.usize(..ATOMS))
                .map(|atom| Test::Is(atom, !initial[atom])),
        );
        Tiny { actions, initial, timed, goal }
    }

    /// With each action's start as an instantaneous action, and likewise its end.
    pub fn without_time(self) -> Tiny {
        let instant = |start| Action {
            duration: None,
            start,
            over_all: Vec::new(),
            end: Happening::default(),
        };
        let actions = self
            .actions
            .into_iter()
            .flat_map(|action| [action.start, action.end])
            .map(instant)
            .collect();
        Tiny { actions, timed: Vec::new(), ..self }
    }

    pub fn domain(&self) -> String {
        let predicates = spaced((0..ATOMS).map(|atom| atom_text(atom, true)));
        let actions: Vec<_> =
            self.actions.iter().enumerate().map(|(name, action)| action.text(name)).collect();
        format!(
            "(define (domain tiny) (:requirements :adl :fluents :durative-actions :duration-inequalities \
             :timed-initial-literals)\n (:predicates {predicates}) (:functions (n))\n{})",
            actions.join("\n")
        )
    }

    pub fn problem(&self) -> String {
        let atoms =
            spaced((0..ATOMS).filter(|&atom| self.initial[atom]).map(|atom| atom_text(atom, true)));
        let timed = spaced(self.timed.iter().map(|(time, change)| match change {
            Change::Assign(value) => format!("(at {time} (= (n) {value}))"),
            _ => format!("(at {time} {})", change.text()),
        }));
        let goal = spaced(self.goal.iter().map(Test::text));
        format!(
            "(define (problem p) (:domain tiny) (:init (= (n) 0) {atoms} {timed}) (:goal (and {goal})))"
        )
    }
}

fn spaced(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(" ")
}

fn atom_text(atom: usize, truth: bool) -> String {
    if truth { format!("(p{atom})") } else { format!("(not (p{atom}))") }
}

/// Puts a time specifier around a part, unless it is empty.
fn timed(time: &str, part: String) -> String {
    if time.is_empty() { part } else { format!("({time} {part})") }
}

impl Test {
    fn text(&self) -> String {
        match *self {
            Test::Is(atom, truth) => atom_text(atom, truth),
            Test::Either(sides) => format!(
                "(or {})",
                spaced(sides.iter().map(|&(atom, truth)| atom_text(atom, truth)))
            ),
            Test::AtLeast(value) => format!("(>= (n) {value})"),
            Test::AtMost(value) => format!("(<= (n) {value})"),
        }
    }
}

impl Change {
    fn text(&self) -> String {
        match *self {
            Change::Make(atom, truth) => atom_text(atom, truth),
            Change::Add(amount) if amount < 0 => format!("(decrease (n) {})", -amount),
            Change::Add(amount) => format!("(increase (n) {amount})"),
            Change::Assign(value) => format!("(assign (n) {value})"),
        }
    }
}

impl Action {
    fn text(&self, name: usize) -> String {
        let times =
            if self.duration.is_some() { ["at start", "over all", "at end"] } else { [""; 3] };
        let tests = [&self.start.tests, &self.over_all, &self.end.tests].into_iter().zip(times);
        let condition = spaced(
            tests.flat_map(|(tests, time)| tests.iter().map(move |test| timed(time, test.text()))),
        );
        let effects = |(happening, time): (&Happening, &str)| {
            let conditional = happening.conditional.map(|(when, atom, truth)| {
                let parts = when.into_iter().zip(times);
                let parts = parts.filter_map(|(part, time)| {
                    part.map(|(atom, truth)| timed(time, atom_text(atom, truth)))
                });
                format!("(when (and {}) {})", spaced(parts), timed(time, atom_text(atom, truth)))
            });
            spaced(
                happening
                    .changes
                    .iter()
                    .map(|change| timed(time, change.text()))
                    .chain(conditional),
            )
        };
        let effect =
            spaced([(&self.start, times[0]), (&self.end, times[2])].into_iter().map(effects));
        match self.duration {
            None => format!(
                " (:action a{name} :parameters () :precondition (and {condition}) :effect (and {effect}))"
            ),
            Some((least, most)) => format!(
                " (:durative-action a{name} :parameters () :duration (and (>= ?duration {least}) (<= ?duration {most}))\n  \
                 :condition (and {condition})\n  :effect (and {effect}))"
            ),
        }
    }
}
