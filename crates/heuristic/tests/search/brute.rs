//! Decides a tiny task by trying every set of actions at every tick. It shares nothing with the
//! planner. Conditional effects are beyond it, so it tells only of tasks without them.

use std::collections::{HashSet, VecDeque};

use crate::tiny::{ATOMS, Change, Happening, Test, Tiny};

#[derive(Clone, PartialEq, Eq, Hash)]
struct World {
    atoms: [bool; ATOMS],
    number: i8,
    /// By action, the ticks until it ends.
    left: Vec<Option<u8>>,
    /// Stops counting after the last timed change.
    tick: u8,
}

#[derive(Clone, Copy, PartialEq)]
enum Use {
    Read,
    Add,
    Delete,
    Shift,
    Assign,
}

/// The number counts as one more atom.
fn uses(happening: &Happening) -> Vec<(usize, Use)> {
    let read = happening.tests.iter().flat_map(|test| match *test {
        Test::Is(atom, _) => vec![atom],
        Test::Either([first, second]) => vec![first.0, second.0],
        Test::AtLeast(_) | Test::AtMost(_) => vec![ATOMS],
    });
    let written = happening.changes.iter().map(|change| match *change {
        Change::Make(atom, true) => (atom, Use::Add),
        Change::Make(atom, false) => (atom, Use::Delete),
        Change::Add(_) => (ATOMS, Use::Shift),
        Change::Assign(_) => (ATOMS, Use::Assign),
    });
    read.map(|atom| (atom, Use::Read)).chain(written).collect()
}

fn interfere(first: &Happening, second: &Happening) -> bool {
    let others = uses(second);
    let clashes = |&(atom, own): &(usize, Use)| {
        others.iter().any(|&(same, other)| same == atom && (own != other || own == Use::Assign))
    };
    uses(first).iter().any(clashes)
}

impl World {
    fn satisfies(&self, tests: &[Test]) -> bool {
        tests.iter().all(|test| match *test {
            Test::Is(atom, truth) => self.atoms[atom] == truth,
            Test::Either(sides) => sides.iter().any(|&(atom, truth)| self.atoms[atom] == truth),
            Test::AtLeast(value) => self.number >= value,
            Test::AtMost(value) => self.number <= value,
        })
    }

    fn change(&mut self, happening: &Happening) {
        let (adds, others): (Vec<&Change>, _) =
            happening.changes.iter().partition(|change| matches!(change, Change::Make(_, true)));
        for change in others.into_iter().chain(adds) {
            match *change {
                Change::Make(atom, truth) => self.atoms[atom] = truth,
                Change::Add(amount) => self.number += amount,
                Change::Assign(value) => self.number = value,
            }
        }
    }
}

struct Tick<'t> {
    task: &'t Tiny,
    before: &'t World,
    happenings: Vec<&'t Happening>,
    left: Vec<Option<u8>>,
    successors: Vec<World>,
}

impl<'t> Tick<'t> {
    /// Goes on with these happenings added, if they can join the others.
    fn with(&mut self, added: &[&'t Happening], go_on: &mut dyn FnMut(&mut Self)) {
        let count = self.happenings.len();
        let joins = added.iter().all(|&happening| {
            let fits = self.before.satisfies(&happening.tests)
                && !self.happenings.iter().any(|other| interfere(happening, other));
            self.happenings.push(happening);
            fits
        });
        if joins {
            go_on(self);
        }
        self.happenings.truncate(count);
    }

    /// Tries each way to start, or not to start, the actions from `index` on.
    fn choose(&mut self, index: usize) {
        let Some(action) = self.task.actions.get(index) else { return self.finish() };
        self.choose(index + 1);
        if self.left[index].is_some() {
            return;
        }
        let (least, most) = action.duration.unwrap_or((0, 0));
        for duration in least..=most {
            self.left[index] = (duration > 0).then_some(duration);
            let happenings = [&action.start, &action.end];
            self.with(&happenings[..if duration > 0 { 1 } else { 2 }], &mut |tick| {
                tick.choose(index + 1)
            });
        }
        self.left[index] = None;
    }

    fn finish(&mut self) {
        let mut after = self.before.clone();
        self.happenings.iter().for_each(|happening| after.change(happening));
        after.left = self.left.iter().map(|left| left.map(|ticks| ticks - 1)).collect();
        after.tick += u8::from(self.task.timed.iter().any(|&(time, _)| time >= after.tick));
        if self
            .task
            .actions
            .iter()
            .zip(&after.left)
            .all(|(action, left)| left.is_none() || after.satisfies(&action.over_all))
        {
            self.successors.push(after);
        }
    }
}

fn successors(task: &Tiny, before: &World) -> Vec<World> {
    let changes =
        task.timed.iter().filter(|&&(time, _)| time == before.tick).map(|&(_, change)| change);
    let timed = Happening { changes: changes.collect(), ..Happening::default() };
    let ending = task.actions.iter().zip(&before.left).filter(|(_, left)| **left == Some(0));
    let due: Vec<_> = ending.map(|(action, _)| &action.end).chain([&timed]).collect();
    let left = before.left.iter().map(|left| left.filter(|&ticks| ticks > 0)).collect();
    let mut tick = Tick { task, before, happenings: Vec::new(), left, successors: Vec::new() };
    tick.with(&due, &mut |tick| tick.choose(0));
    tick.successors
}

pub fn has_plan(task: &Tiny) -> bool {
    last_happening(task).is_some()
}

/// The earliest tick at which a plan can have its last happening, timed changes included.
pub fn last_happening(task: &Tiny) -> Option<i64> {
    let start =
        World { atoms: task.initial, number: 0, left: vec![None; task.actions.len()], tick: 0 };
    let mut seen = HashSet::from([start.clone()]);
    let mut queue = VecDeque::from([(start, 0)]);
    while let Some((world, ticks)) = queue.pop_front() {
        let is_over = world.left.iter().all(Option::is_none)
            && task.timed.iter().all(|&(time, _)| time < world.tick);
        if is_over && world.satisfies(&task.goal) {
            return Some((ticks - 1).max(0));
        }
        let unseen = successors(task, &world).into_iter().filter(|next| seen.insert(next.clone()));
        queue.extend(unseen.map(|next| (next, ticks + 1)));
    }
    None
}
