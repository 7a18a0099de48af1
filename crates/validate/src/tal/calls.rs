//! `#define`s and distances, each result remembered for the stretch of ticks in which it stands.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use talplan_tal::{
    Define, DefineBody, DefineId, Distance, DistanceId, Narrative, Node, ObjectId, Tick, Value,
    VarId, VarSort, Variable,
};

use super::frame::{Args, Frame, Slot};
use super::linear::Linear;
use super::timeline::Instance;
use super::world::{Chosen, View, World};
use crate::recursion::{OpenCalls, deeper};

/// With this many results remembered, all are forgotten, which bounds memory.
const MOST_REMEMBERED: usize = 1 << 21;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Callee {
    Define(DefineId),
    /// Whether the goal entails that a `#define` has this truth.
    Entailed(DefineId, bool),
    /// The edges from a node; the arguments are the leading ones and that node.
    Edges(DistanceId),
    /// The shortest paths from a node.
    Paths(DistanceId),
}

#[derive(Clone)]
pub(super) enum Answer {
    /// False or undefined.
    Nothing,
    Value(Value),
    /// In order of object.
    Costs(Rc<[(ObjectId, f64)]>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Call {
    callee: Callee,
    args: Args,
    view: View,
    /// Only where the callee uses `$committed`.
    chosen: Option<Chosen>,
}

/// An answer that is good for the ticks `from..until`.
#[derive(Clone)]
struct Remembered {
    answer: Answer,
    from: Tick,
    until: Tick,
    /// The stretch is one tick because time was used in a way that the sweep cannot follow.
    crawls: bool,
}

pub(super) struct Calls {
    /// In order of `from`.
    remembered: FxHashMap<Call, Vec<Remembered>>,
    count: usize,
    open: OpenCalls<(Call, Tick)>,
    define_commits: Vec<bool>,
    distance_commits: Vec<bool>,
}

impl Answer {
    pub fn value(self) -> Option<Value> {
        if let Answer::Value(value) = self { Some(value) } else { None }
    }

    pub fn costs(self) -> Option<Rc<[(ObjectId, f64)]>> {
        if let Answer::Costs(costs) = self { Some(costs) } else { None }
    }

    fn truth(holds: bool) -> Answer {
        if holds { Answer::Value(Value::Bool(true)) } else { Answer::Nothing }
    }
}

impl Calls {
    pub fn new(narrative: &Narrative) -> Calls {
        let commits = |node: Node| narrative.dependencies(node).committed;
        let of_distance = |it: &Distance| commits(it.link.node()) || commits(it.cost.node());
        Calls {
            remembered: FxHashMap::default(),
            count: 0,
            open: OpenCalls::default(),
            define_commits: narrative.defines.iter().map(|it| commits(it.body.node())).collect(),
            distance_commits: narrative.distances.iter().map(of_distance).collect(),
        }
    }

    fn uses_committed(&self, callee: Callee) -> bool {
        match callee {
            Callee::Define(id) | Callee::Entailed(id, _) => self.define_commits[id.index()],
            Callee::Edges(id) | Callee::Paths(id) => self.distance_commits[id.index()],
        }
    }

    fn recall(&self, call: &Call, tick: Tick) -> Option<&Remembered> {
        let stretches = self.remembered.get(call)?;
        let earlier = &stretches[..stretches.partition_point(|it| it.from <= tick)];
        earlier.last().filter(|it| tick < it.until || it.until == Tick::MAX)
    }

    fn remember(&mut self, call: Call, result: Remembered) {
        // What `$weight` raises is not part of a call.
        if call.view == View::Weighing {
            return;
        }
        self.count += 1;
        if self.count > MOST_REMEMBERED {
            (self.count, self.remembered) = Default::default();
        }
        let stretches = self.remembered.entry(call).or_default();
        stretches.insert(stretches.partition_point(|it| it.from <= result.from), result);
    }
}

impl World<'_> {
    pub fn call(&mut self, callee: Callee, args: Args, now: &Linear) -> Answer {
        let chosen = self.calls.uses_committed(callee).then_some(self.chosen);
        let call = Call { callee, args, view: self.view, chosen };
        let tick = self.sweep.current(now) as Tick;
        let result = match self.calls.recall(&call, tick) {
            Some(result) => result.clone(),
            None => match self.work_out(call, tick) {
                Some(result) => result,
                None => return Answer::Nothing,
            },
        };
        if result.crawls {
            self.sweep.fix(now);
        }
        self.sweep.confine(now, result.from, result.until);
        result.answer
    }

    /// Gives nothing for a call that is under way. The body has a sweep of its own, whose one
    /// variable is the tick of the call.
    fn work_out(&mut self, call: Call, tick: Tick) -> Option<Remembered> {
        let entered = self.calls.open.enter(&(call.clone(), tick))?;
        let outer = std::mem::take(&mut self.sweep);
        let now = Linear::variable(self.sweep.open(tick.into()));
        let answer = deeper(|| self.answer(call.callee, &call.args, &now));
        let (until, crawls) = std::mem::replace(&mut self.sweep, outer).outermost_limit();
        let stands = match answer {
            Answer::Nothing => false,
            Answer::Value(Value::Bool(_)) => true,
            Answer::Value(_) | Answer::Costs(_) => !self.calls.open.is_circular(&entered),
        };
        let answer = if stands { answer } else { Answer::Nothing };
        let result = Remembered { answer, from: tick, until, crawls };
        if stands {
            self.calls.open.succeed(entered);
            self.calls.remember(call, result.clone());
        } else {
            for (call, _) in self.calls.open.fail(entered).into_iter().filter(|it| it.1 == tick) {
                self.calls.remember(call, result.clone());
            }
        }
        Some(result)
    }

    fn answer(&mut self, callee: Callee, args: &[ObjectId], now: &Linear) -> Answer {
        let narrative = self.narrative;
        match callee {
            Callee::Define(id) => match (self.enter(&narrative[id], args), &narrative[id].body) {
                (None, _) => Answer::Nothing,
                (Some(mut frame), DefineBody::Formula(body)) => {
                    Answer::truth(self.holds(body, &mut frame, now))
                }
                (Some(mut frame), DefineBody::Value(_, body)) => {
                    self.plain_value(body, &mut frame, now).map_or(Answer::Nothing, Answer::Value)
                }
            },
            Callee::Entailed(id, truth) => {
                Answer::truth(match (self.enter(&narrative[id], args), &narrative[id].body) {
                    (Some(mut frame), DefineBody::Formula(body)) => {
                        self.entails(body, truth, &mut frame)
                    }
                    _ => !truth,
                })
            }
            Callee::Edges(id) => Answer::Costs(self.edges(&narrative[id], args, now).into()),
            Callee::Paths(id) => self.paths(id, args, now).map_or(Answer::Nothing, Answer::Costs),
        }
    }

    /// The frame of a call, unless an argument is outside its sort.
    fn enter<'d>(&self, define: &'d Define, args: &[ObjectId]) -> Option<Frame<'d>> {
        let mut frame = Frame::with_args(&define.vars, args);
        frame[define.time] = Slot::Swept(0);
        self.are_of_sorts(args, &define.vars).then_some(frame)
    }

    fn edges(
        &mut self,
        distance: &Distance,
        args: &[ObjectId],
        now: &Linear,
    ) -> Vec<(ObjectId, f64)> {
        let (mut edges, to) = (Vec::new(), VarId::new(distance.arity - 1));
        if !self.are_of_sorts(args, &distance.vars) {
            return edges;
        }
        self.any(&[to], None, &mut Frame::with_args(&distance.vars, args), &mut |world, frame| {
            if world.holds(&distance.link, frame, now) {
                let cost = world.plain_number(&distance.cost, frame, now);
                edges.extend(frame.object(to).filter(|_| cost >= 0.0).map(|to| (to, cost)));
            }
            false
        });
        edges
    }

    /// Dijkstra's algorithm. Costs are not negative, so their bits sort as they do.
    fn paths(
        &mut self,
        id: DistanceId,
        args: &[ObjectId],
        now: &Linear,
    ) -> Option<Rc<[(ObjectId, f64)]>> {
        let (&from, leading) = args.split_last()?;
        let mut costs = BTreeMap::new();
        let mut queue = BinaryHeap::from([Reverse((0f64.to_bits(), from))]);
        while let Some(Reverse((bits, node))) = queue.pop() {
            if costs.contains_key(&node) {
                continue;
            }
            let cost = f64::from_bits(bits);
            costs.insert(node, cost);
            let args = leading.iter().copied().chain([node]).collect();
            let edges = self.call(Callee::Edges(id), args, now).costs()?;
            let onward = edges.iter().filter(|(to, _)| !costs.contains_key(to));
            queue.extend(onward.map(|&(to, length)| Reverse(((cost + length).to_bits(), to))));
        }
        Some(costs.into_iter().collect())
    }

    pub fn is_of_sort(&self, object: ObjectId, var: &Variable) -> bool {
        matches!(var.sort, VarSort::Object(sort) if self.narrative[sort].contains(object))
    }

    pub fn are_of_sorts(&self, objects: &[ObjectId], vars: &[Variable]) -> bool {
        objects.iter().zip(vars).all(|(&object, var)| self.is_of_sort(object, var))
    }

    pub fn is_well_sorted(&self, instance: &Instance) -> bool {
        let mut args = self.narrative[instance.fluent].params.iter().zip(&instance.args);
        args.all(|(&sort, &object)| self.narrative[sort].contains(object))
    }
}
