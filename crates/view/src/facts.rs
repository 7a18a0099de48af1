//! The goals, facts and numbers of a replay, with their names as the task spells them.

use talplan_source::Sources;
use talplan_tal::{
    Condition, FluentId, Formula, Narrative, Node, ObjectId, Range, Semantics, Term, Value,
};

use crate::history::History;
use crate::query::{Queries, ground};
use crate::scene::{Curve, Fact, ObjectIndex, Quantity};

/// A static fluent with more instances than this is left out of what can be looked up.
const MOST_STATIC_FACTS: usize = 500;

pub(crate) fn goals(narrative: &Narrative, sources: &Sources, queries: &mut Queries) -> Vec<Fact> {
    let goal = |conjunct: &Condition| {
        let mut objects = Vec::new();
        conjunct.formula.node().walk(|node| {
            if let Node::Term(Term::Object(object)) = node {
                objects.push(object.index());
            }
        });
        let spans = queries.intervals(&conjunct.formula, &narrative.goal.vars, &[]);
        Fact { text: goal_text(narrative, sources, conjunct), objects, spans }
    };
    narrative.goal.conjuncts.iter().map(goal).collect()
}

fn goal_text(narrative: &Narrative, sources: &Sources, conjunct: &Condition) -> String {
    if let Formula::Atom(atom) = &conjunct.formula
        && let Some(args) = ground(atom, &[])
    {
        return text(narrative, atom.fluent, &args);
    }
    sources.snippet(conjunct.span).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Everything that is not a curve.
pub(crate) fn facts(history: &History) -> Vec<Fact> {
    let narrative = history.narrative;
    let listed =
        |&id: &FluentId| !history.is_static(id) || history.tracks(id).len() <= MOST_STATIC_FACTS;
    let mut fluents: Vec<_> = history.fluents().filter(listed).collect();
    fluents.sort_by_key(|&id| history.is_static(id));
    let mut facts = Vec::new();
    for id in fluents.into_iter().filter(|&id| !is_charted(history, id)) {
        for (args, track) in history.tracks(id) {
            let (name, first) = (text(narrative, id, args), facts.len());
            for (value, during) in history.values(track) {
                let text = match value {
                    Value::Bool(_) => name.clone(),
                    Value::Number(number) => format!("{name} = {number}"),
                    Value::Object(object) => format!("{name} = {}", narrative[object].name),
                };
                match facts[first..].iter_mut().find(|fact: &&mut Fact| fact.text == text) {
                    Some(fact) => fact.spans.push(during),
                    None => facts.push(Fact { text, objects: indices(args), spans: vec![during] }),
                }
            }
        }
    }
    facts
}

pub(crate) fn quantities(history: &History) -> Vec<Quantity> {
    let quantity = |id: FluentId| {
        let curve = |(args, track): (&&[ObjectId], _)| {
            let number = |(value, (from, _))| match value {
                Value::Number(number) if number.is_finite() => Some((from, number)),
                _ => None,
            };
            let points = history.values(track).into_iter().filter_map(number).collect();
            Curve { text: text(history.narrative, id, args), objects: indices(args), points }
        };
        let mut curves: Vec<Curve> = history.tracks(id).iter().map(curve).collect();
        // The key has room for the first few only.
        curves.sort_by_key(|curve| curve.points.len() < 2);
        Quantity { name: history.narrative[id].name.to_string(), curves }
    };
    history.fluents().filter(|&id| is_charted(history, id)).map(quantity).collect()
}

/// A numeric fluent that the replay changes.
fn is_charted(history: &History, id: FluentId) -> bool {
    let mut values = history.tracks(id).values().flatten();
    matches!(history.narrative[id].range, Range::Real | Range::Bounded(_))
        && values.any(|&(frame, _)| frame > 0)
}

fn indices(args: &[ObjectId]) -> Vec<ObjectIndex> {
    args.iter().map(|arg| arg.index()).collect()
}

/// `(at truck1 depot)` in a task that came from PDDL, and `at(truck1, depot)` in one that did not.
fn text(narrative: &Narrative, fluent: FluentId, args: &[ObjectId]) -> String {
    let name = narrative[fluent].name.as_str();
    let args: Vec<_> = args.iter().map(|&arg| narrative[arg].name.as_str()).collect();
    match narrative.semantics {
        Semantics::Pddl => format!("({})", [&[name], &args[..]].concat().join(" ")),
        Semantics::Tal if args.is_empty() => name.to_owned(),
        Semantics::Tal => format!("{name}({})", args.join(", ")),
    }
}
