//! The reader, on one clean task with one thing changed at a time.

mod brackets;
mod declarations;
mod formulas;
mod limits;
mod problems;
mod tolerance;

use expect_test::Expect;
use talplan_pddl::{Task, read_task};
use talplan_source::{Diagnostics, Sources};

const DOMAIN: &str = "\
(define (domain door)
  (:requirements :typing :durative-actions :fluents)
  (:types robot room - object)
  (:constants dock - room)
  (:predicates
    (at ?r - robot ?x - room)
    (locked ?x - room))
  (:functions (gap ?a ?b - room) (trips))
  (:action unlock
    :parameters (?x - room)
    :precondition (locked ?x)
    :effect (not (locked ?x)))
  (:durative-action go
    :parameters (?r - robot ?from ?to - room)
    :duration (= ?duration (gap ?from ?to))
    :condition (and
      (at start (at ?r ?from))
      (over all (not (locked ?to))))
    :effect (and
      (at start (not (at ?r ?from)))
      (at end (increase (trips) 1))
      (at end (at ?r ?to)))))
";

const PROBLEM: &str = "\
(define (problem visit)
  (:domain door)
  (:objects bot - robot hall lab - room)
  (:init
    (at bot hall)
    (locked lab)
    (= (gap hall lab) 4)
    (= (trips) 0))
  (:goal (and
    (at bot lab)
    (locked dock)))
  (:metric minimize (total-time)))
";

/// The task, and the messages as a user sees them.
fn read(domain: &str, problem: &str) -> (Option<Task>, Diagnostics, Sources) {
    let (mut sources, mut diagnostics) = (Sources::new(), Diagnostics::new());
    let (domain, problem) = (sources.add("domain", domain), sources.add("problem", problem));
    let task = read_task(&sources, domain, problem, &mut diagnostics);
    assert_eq!(task.is_none(), diagnostics.has_errors());
    (task, diagnostics, sources)
}

/// The two files, with each edit made where its text first occurs.
fn edited(edits: &[(&str, &str)]) -> [String; 2] {
    let mut files = [DOMAIN, PROBLEM].map(String::from);
    for (old, new) in edits {
        let file = files.iter_mut().find(|file| file.contains(old)).expect(old);
        *file = file.replacen(old, new, 1);
    }
    files
}

/// Each message on a line, and under it each label with the text that it points at.
fn messages(domain: &str, problem: &str) -> String {
    let (_, diagnostics, sources) = read(domain, problem);
    let mut lines = String::new();
    for diagnostic in diagnostics.iter() {
        lines += &format!("{}: {}\n", diagnostic.severity.as_str(), diagnostic.message);
        for label in &diagnostic.labels {
            let (place, text) =
                (sources.location(label.span).unwrap(), sources.snippet(label.span));
            let text = text.replace(char::is_control, "?");
            lines += format!("  {place} «{text}» {}", label.text).trim_end();
            lines += "\n";
        }
        lines.extend(diagnostic.notes.iter().map(|note| format!("  = {note}\n")));
    }
    lines
}

/// Makes each edit alone, and compares all the messages.
fn check(edits: &[(&str, &str)], expect: Expect) {
    let outcomes = edits.iter().map(|&edit| {
        let [domain, problem] = edited(&[edit]);
        let messages = messages(&domain, &problem);
        assert!(!messages.is_empty(), "{edit:?} gave no message");
        messages
    });
    expect.assert_eq(&outcomes.collect::<String>());
}
