//! Brackets and other matters of syntax.

use expect_test::expect;

use crate::*;

/// Replaces each `)` in turn. Checks that a message points within a line of it, and gives the most
/// messages that any replacement caused.
fn most_messages(replacement: &str) -> usize {
    let mut most = 0;
    for (file, text) in [DOMAIN, PROBLEM].into_iter().enumerate() {
        for (at, _) in text.match_indices(')') {
            let mut files = edited(&[]);
            files[file].replace_range(at..=at, replacement);
            let (_, diagnostics, sources) = read(&files[0], &files[1]);
            let labels = diagnostics.iter().flat_map(|it| &it.labels);
            let mut blamed = labels.map(|label| sources.location(label.span).unwrap().line);
            let line = text[..=at].lines().count();
            assert!(
                blamed.any(|it| it.abs_diff(line) <= 1),
                "line {line}: {}",
                diagnostics.render(&sources, false)
            );
            most = most.max(diagnostics.iter().count());
        }
    }
    most
}

#[test]
fn any_missing_bracket_gives_one_error_near_it() {
    assert_eq!(most_messages(" "), 1);
}

#[test]
fn any_extra_bracket_gives_few_errors_and_one_near_it() {
    assert!(most_messages("))") <= 3);
}

#[test]
fn missing_brackets() {
    check(
        &[
            ("(at start (at ?r ?from))", "(at start (at ?r ?from)"),
            ("(locked ?to))))", "(locked ?to)))"),
            ("(at bot hall)", "(at bot hall"),
            ("(= (trips) 0))", "(= (trips) 0)"),
            ("(total-time)))", "(total-time))"),
            (
                "(locked ?x)\n    :effect (not (locked ?x)))",
                "(locked ?x\n    :effect (not (locked ?x))))",
            ),
        ],
        expect![[r#"
            error: this bracket is never closed
              domain:17:7 «(at start»
              domain:18:7 «(over all» a `)` is probably missing before this
            error: this bracket is never closed
              domain:16:16 «(and»
              domain:19:5 «:effect» a `)` is probably missing before this
            error: this bracket is never closed
              problem:5:5 «(»
              problem:6:5 «(» a `)` is probably missing before this
            error: this bracket is never closed
              problem:4:3 «(:init»
              problem:8:17 «)» a `)` is probably missing after this
            error: this bracket is never closed
              problem:1:1 «(define»
              problem:12:33 «)» a `)` is probably missing after this
            error: this bracket is still open at `:effect`
              domain:11:19 «(» a `)` is missing for this
              domain:12:5 «:effect» it should be closed before here
        "#]],
    );
}

#[test]
fn extra_brackets() {
    check(
        &[
            ("(at start (at ?r ?from))", "(at start (at ?r ?from)))"),
            ("(at bot hall)", "(at bot hall))"),
            ("(locked dock)))", "(locked dock))))"),
            ("(total-time)))", "(total-time))))"),
        ],
        expect![[r#"
            error: `:durative-action` has a `)` too many
              domain:17:31 «)» it is here or a little earlier, unless a `(` is missing
              domain:19:5 «:effect» so this is left over
            error: `:init` has a `)` too many
              problem:5:18 «)» it is here or a little earlier, unless a `(` is missing
              problem:6:5 «(» so this is left over
            error: `:metric` stands outside the problem
              problem:12:4 «:metric»
              problem:11:20 «)» this `)` ends the problem
            warning: this `)` closes nothing
              problem:12:35 «)»
        "#]],
    );
}

#[test]
fn syntax() {
    check(
        &[
            ("(define (domain", "(defne (domain"),
            ("(define (domain", "\u{1b}[1m(define (domain"),
            ("(locked lab)", "(locked \0lab)"),
            ("(:predicates", "(:predicate"),
            ("(:objects", "(objects"),
            ("(:action", "// opens a door\n(:action"),
            ("(?x - room)", "(x - room)"),
            ("hall lab - room", "hall, lab - room"),
            (":precondition (locked ?x)", ":precondition (locked ?x) (locked dock)"),
            ("(not (locked ?x))", "(not (locked ?x) (locked dock))"),
            (":parameters (?x", "parameters (?x"),
            ("(locked lab)", "(locked lab) the lab is locked"),
        ],
        expect![[r#"
            error: expected `define`, found `defne`
              domain:1:2 «defne»
              = a PDDL file begins `(define (domain NAME)` or `(define (problem NAME)`
            error: expected `(define`, found a terminal's escape code
              domain:1:1 «?»
              = a PDDL file begins `(define (domain NAME)` or `(define (problem NAME)`
            error: expected a formula or a value or `)`, found the control character U+0000
              problem:6:13 «?»
            error: `:predicate` is not a section of PDDL
              domain:5:4 «:predicate» did you mean `:predicates`?
            error: a section opens with `(:objects`
              problem:3:3 «(objects»
            error: expected a section, found `/`
              domain:9:3 «/»
              = comments start with `;`
            error: expected a variable, `- TYPE` or `)`, found `x`
              domain:10:18 «x» did you mean `?x`, or `- x`?
              domain:9:3 «(:action» in this
              = it is written (:action NAME :parameters (?x - TYPE …) :precondition CONDITION :effect EFFECT)
            error: expected a name, `- TYPE` or `)`, found `,`
              problem:3:29 «,» PDDL separates with spaces alone
              problem:3:3 «(:objects» in this
              = it is written (:objects NAME … - TYPE …)
            error: expected a keyword or `)`, found `(`
              domain:11:31 «(» is an `(and …)` or a `)` missing before this?
              domain:9:3 «(:action» in this
              = it is written (:action NAME :parameters (?x - TYPE …) :precondition CONDITION :effect EFFECT)
            error: expected `)`, found `(`
              domain:12:30 «(» is an `(and …)` or a `)` missing before this?
              domain:12:13 «(not» in this
              = it is written (not FORMULA)
            error: expected a keyword or `)`, found `parameters`
              domain:10:5 «parameters» did you mean `:parameters`?
              domain:9:3 «(:action» in this
              = it is written (:action NAME :parameters (?x - TYPE …) :precondition CONDITION :effect EFFECT)
            error: expected a fact or `(= (FUNCTION …) NUMBER)`, found `the`
              problem:6:18 «the»
        "#]],
    );
}

#[test]
fn files_of_the_wrong_kind() {
    let twice = format!("{DOMAIN}{DOMAIN}");
    let pairs =
        [(PROBLEM, DOMAIN), (DOMAIN, DOMAIN), (PROBLEM, PROBLEM), (DOMAIN, ""), (&twice, PROBLEM)];
    expect![[r#"
        warning: the problem was given before the domain
          domain:1:18 «visit»
          = the usual order is DOMAIN PROBLEM
        error: expected a problem, but this file holds a domain
          problem:1:17 «door»
          = the files are given as DOMAIN PROBLEM
        error: expected a domain, but this file holds a problem
          domain:1:18 «visit»
          = the files are given as DOMAIN PROBLEM
        error: expected `(define`, found the end of the file
          problem:1:1 «»
          = a PDDL file begins `(define (domain NAME)` or `(define (problem NAME)`
        error: a second domain in one file
          domain:23:17 «door»
          domain:1:17 «door» the first
    "#]]
    .assert_eq(&pairs.map(|(first, second)| messages(first, second)).concat());
}

#[test]
fn one_run_reports_independent_errors_in_both_files() {
    let [domain, problem] = edited(&[
        (":precondition (locked ?x)", ":precondition (locked ?x"),
        ("(gap ?from ?to)", "(gab ?from ?to)"),
        ("(at end (at ?r ?to))", "(at end (at ?r))"),
        ("(locked lab)", "(locked labb) (at bot labb)"),
    ]);
    expect![[r#"
        error: this bracket is never closed
          domain:11:19 «(»
          domain:12:5 «:effect» a `)` is probably missing before this
        error: `gab` is not a declared function
          domain:15:29 «gab» did you mean `gap`?
        error: `at` takes 2 arguments, not 1
          domain:22:16 «at»
          domain:6:6 «at» declared here
        error: `labb` is not a declared object
          problem:6:13 «labb» did you mean `lab`?
    "#]]
    .assert_eq(&messages(&domain, &problem));
}
