//! The history of every instance of every fluent, kept as the ticks at which it changes.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use talplan_tal::{Comparison, FluentId, Narrative, ObjectId, Tick, Value};

/// A fluent with objects for its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Instance {
    pub fluent: FluentId,
    pub args: SmallVec<[ObjectId; 4]>,
}

/// All that is true of one instance at one tick. Only a resource has more than `init`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Standing {
    /// `None` if undefined or false.
    pub init: Option<Value>,
    pub produced: f64,
    pub consumed: f64,
    pub borrowed: f64,
    pub borrowed_nonex: f64,
}

/// A standing, and the ticks `from..until` that have it.
pub(super) struct Spell {
    pub standing: Standing,
    pub from: Tick,
    pub until: Tick,
}

#[derive(Default)]
pub(super) struct Timeline {
    /// In order of time. Initial values date from `Tick::MIN`.
    histories: FxHashMap<Instance, SmallVec<[(Tick, Standing); 1]>>,
}

impl Instance {
    /// `at(truck1, depot)`.
    pub fn text(&self, narrative: &Narrative) -> String {
        let name = &narrative[self.fluent].name;
        let args: Vec<_> = self.args.iter().map(|&arg| narrative[arg].name.as_str()).collect();
        if args.is_empty() { name.to_string() } else { format!("{name}({})", args.join(", ")) }
    }
}

impl Standing {
    pub fn of(value: Value) -> Standing {
        Standing { init: Some(value).filter(|&it| it != Value::Bool(false)), ..Standing::default() }
    }

    /// The fluent's value; of a resource, what is available.
    pub fn value(&self) -> Option<Value> {
        self.init_plus(self.produced - self.consumed - self.borrowed - self.borrowed_nonex)
    }

    /// The `init` of the next tick, if nothing is assigned then.
    pub fn carried_over(&self) -> Option<Value> {
        self.init_plus(self.produced - self.consumed)
    }

    fn init_plus(&self, amount: f64) -> Option<Value> {
        match self.init? {
            Value::Number(init) => Some(Value::Number(init + amount)),
            other => Some(other),
        }
    }
}

/// Whether two values differ by more than the noise of floating point.
pub(super) fn differ(a: Option<Value>, b: Option<Value>) -> bool {
    match (a, b) {
        (Some(Value::Number(a)), Some(Value::Number(b))) => Comparison::Unequal.holds(a, b),
        _ => a != b,
    }
}

impl Timeline {
    pub fn initial(narrative: &Narrative) -> Timeline {
        let mut histories = FxHashMap::default();
        for (index, fluent) in narrative.fluents.iter().enumerate() {
            histories.extend(fluent.initial.iter().map(|(args, value)| {
                let instance = Instance { fluent: FluentId::new(index), args: args.into() };
                (instance, smallvec![(Tick::MIN, Standing::of(value))])
            }));
        }
        Timeline { histories }
    }

    /// The spell around `tick`. It is from `Tick::MIN` if nothing was recorded by then.
    pub fn spell(&self, instance: &Instance, tick: Tick) -> Spell {
        let history = self.histories.get(instance).map_or(&[][..], |history| history);
        let (past, future) = history.split_at(history.partition_point(|&(from, _)| from <= tick));
        let (from, standing) = past.last().copied().unwrap_or((Tick::MIN, Standing::default()));
        Spell { standing, from, until: future.first().map_or(Tick::MAX, |&(until, _)| until) }
    }

    /// `tick` is later than any recorded for the instance.
    pub fn record(&mut self, instance: Instance, tick: Tick, standing: Standing) {
        self.histories.entry(instance).or_default().push((tick, standing));
    }

    /// Each new value, with the first tick that has it.
    pub fn changes(&self) -> impl Iterator<Item = (Tick, &Instance, Value)> {
        self.histories.iter().flat_map(|(instance, history)| {
            let mut last = None;
            history.iter().filter_map(move |&(tick, standing)| {
                let is_new = differ(std::mem::replace(&mut last, standing.value()), last);
                // Only a boolean ever loses its value.
                let value = last.unwrap_or(Value::Bool(false));
                (is_new && tick > Tick::MIN).then_some((tick, instance, value))
            })
        })
    }
}
