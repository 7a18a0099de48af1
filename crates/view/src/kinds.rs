//! Which objects look alike: those of one sort or, without sorts, of one static unary predicate.

use talplan_source::Symbol;
use talplan_tal::{ObjectId, Range};

use crate::history::History;

pub(crate) struct Kinds {
    pub names: Vec<String>,
    of: Vec<usize>,
}

impl Kinds {
    pub fn new(history: &History) -> Kinds {
        let narrative = history.narrative;
        let mut labels: Vec<Option<&Symbol>> = (narrative.objects.iter())
            .map(|object| object.sorts.first().map(|&sort| &narrative[sort].name))
            .collect();
        if labels.windows(2).all(|pair| pair[0] == pair[1]) {
            label_by_predicates(history, &mut labels);
        }
        let mut distinct = Vec::new();
        let mut number = |label| {
            distinct.iter().position(|&known| known == label).unwrap_or_else(|| {
                distinct.push(label);
                distinct.len() - 1
            })
        };
        let of = labels.into_iter().map(&mut number).collect();
        let name = |label: Option<&Symbol>| label.map_or("object", Symbol::as_str).to_owned();
        Kinds { names: distinct.into_iter().map(name).collect(), of }
    }

    pub fn of(&self, object: usize) -> usize {
        self.of[object]
    }

    pub fn members(&self, kind: usize) -> impl Iterator<Item = ObjectId> {
        (0..self.of.len()).filter(move |&object| self.of[object] == kind).map(ObjectId::new)
    }
}

/// Of an object's predicates, the one with the fewest members names it.
fn label_by_predicates<'a>(history: &History<'a>, labels: &mut [Option<&'a Symbol>]) {
    let narrative = history.narrative;
    let mut predicates: Vec<_> = (history.fluents())
        .filter(|&id| history.is_static(id))
        .map(|id| &narrative[id])
        .filter(|fluent| fluent.params.len() == 1 && fluent.range == Range::Boolean)
        .collect();
    predicates.sort_by_key(|fluent| std::cmp::Reverse(fluent.initial.len()));
    for fluent in predicates {
        for (args, _) in fluent.initial.iter() {
            labels[args[0].index()] = Some(&fluent.name);
        }
    }
}
