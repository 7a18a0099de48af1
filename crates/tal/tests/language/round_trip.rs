//! Printing and then reading changes nothing, and damaged text never panics.

use std::mem::discriminant;

use fastrand::Rng;
use talplan_tal::*;

use crate::{random, read, read_and_reprint, try_read};

/// Every formula of a narrative as a tree, with variables numbered by their first use. It does not
/// go through the printer, so a bracket that the printer loses shows here.
pub fn outline(narrative: &Narrative) -> Vec<String> {
    let mut lines = Vec::new();
    let mut add = |vars: &[Variable], nodes: Vec<Node>| {
        let (mut seen, mut line) = (Vec::new(), String::new());
        nodes.into_iter().for_each(|node| write(node, vars, &mut seen, &mut line));
        lines.push(line);
    };
    narrative.rules.iter().for_each(|it| add(&it.vars, vec![it.formula.node()]));
    narrative.defines.iter().for_each(|it| add(&it.vars, vec![it.body.node()]));
    add(
        &narrative.goal.vars,
        narrative.goal.conjuncts.iter().map(|it| it.formula.node()).collect(),
    );
    for operator in &narrative.operators {
        let targets = operator.effects.iter().map(|effect| effect.target.node());
        add(&operator.vars, operator.inputs().chain(targets).collect());
    }
    let effects = narrative.operators.iter().flat_map(|operator| &operator.effects);
    lines.extend(effects.map(|it| match it.change {
        Change::Make(truth) => format!("{} {truth}", it.forall.len()),
        _ => format!("{} {:?}", it.forall.len(), discriminant(&it.change)),
    }));
    lines
}

fn write(node: Node, vars: &[Variable], seen: &mut Vec<VarId>, line: &mut String) {
    for var in node.binders().iter().copied().chain(node.as_variable()) {
        seen.extend((!seen.contains(&var)).then_some(var));
        *line +=
            &format!("{:?}:{:?} ", seen.iter().position(|it| *it == var), vars[var.index()].sort);
    }
    *line += &match node {
        Node::Formula(leaf @ Formula::Bool(_)) => format!("{leaf:?}"),
        Node::Formula(Formula::Compare(comparison, ..)) => format!("{comparison:?}"),
        Node::Formula(Formula::Call(id, _)) | Node::Expr(Expr::Call(id, _)) => format!("{id:?}"),
        Node::Formula(other) => format!("formula {:?}", discriminant(other)),
        Node::Expr(Expr::Number(number)) => format!("{number:?}"),
        Node::Expr(Expr::Binary(operation, ..)) => format!("{operation:?}"),
        Node::Expr(Expr::Aggregate(aggregate, ..)) => format!("{aggregate:?}"),
        Node::Expr(Expr::Aspect(aspect, _)) => format!("{aspect:?}"),
        Node::Expr(other) => format!("expr {:?}", discriminant(other)),
        Node::Term(Term::Object(object)) => format!("{object:?}"),
        Node::Term(_) => String::new(),
        Node::Atom(atom) => format!("{:?}", atom.fluent),
    };
    line.push('(');
    node.for_each_child(&mut |child| write(child, vars, seen, line));
    line.push(')');
}

#[test]
fn random_narratives_survive_printing() {
    for seed in 0..3000 {
        let text = random::task(&mut Rng::with_seed(seed));
        let narrative = read_and_reprint(&text);
        let printed = print(&narrative);
        assert!(outline(&narrative) == outline(&read(&printed)), "{text}\nchanged in\n{printed}");
    }
}

#[test]
fn damaged_text_is_read_or_gets_a_located_error() {
    let manual = std::fs::read_to_string(testkit::root().join("docs/language.md")).unwrap();
    let tasks: Vec<&str> =
        manual.split("```").filter_map(|it| it.strip_prefix("tal task")).collect();
    for seed in 0..6000 {
        let rng = &mut Rng::with_seed(seed);
        let text =
            if rng.bool() { random::task(rng) } else { tasks[rng.usize(..tasks.len())].to_owned() };
        let mut pieces: Vec<&str> =
            text.split_inclusive(|it: char| !it.is_alphanumeric()).collect();
        for _ in 0..rng.usize(1..3) {
            let (at, other) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
            match rng.u8(..3) {
                0 => _ = pieces.remove(at),
                1 => pieces.insert(at, pieces[other]),
                _ => pieces[at] = pieces[other],
            }
        }
        let damaged = pieces.concat();
        match try_read(&damaged) {
            Ok(_) => _ = read_and_reprint(&damaged),
            Err(errors) => assert!(errors.contains("task.tal:"), "{errors}"),
        }
    }
}
