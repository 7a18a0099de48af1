//! Loading files, and showing places in them.

use expect_test::expect;
use talplan_source::{Diagnostic, Diagnostics, FileId, Severity, Sources, Span, limits};

fn find(sources: &Sources, file: FileId, word: &str) -> Span {
    let start = sources.text(file).find(word).unwrap();
    Span::new(file, start, start + word.len())
}

#[test]
fn labels_show_their_lines_and_placeless_ones_become_notes() {
    let mut sources = Sources::new();
    let file = sources.add("p.pddl", "(distance)\r\n\r\n\r\n\r\n  (é distnace \u{1b})\r\n");
    let span = find(&sources, file, "distnace");
    let error = Diagnostic::error("unknown name")
        .suggest(span, "distnace", ["distance"])
        .label(find(&sources, file, "distance"), "declared here")
        .label(Span::NONE, "built in");
    assert_eq!(sources.snippet(span), "distnace");
    assert_eq!(error.report(&sources).location.unwrap().to_string(), "p.pddl:5:6");
    expect![[r#"
        error: unknown name
          ┌─ p.pddl:5:6
          │
        1 │ (distance)
          │  -------- declared here
          ·
        5 │   (é distnace ?)
          │      ^^^^^^^^ did you mean `distance`?
          │
          = built in

    "#]]
    .assert_eq(&error.render(&sources, false));
    assert!(error.render(&sources, true).contains("\u{1b}["));
}

#[test]
fn a_huge_line_is_cut_and_keeps_its_column() {
    let mut sources = Sources::new();
    let padding = "(é) ".repeat(500_000);
    let file = sources.add("p.pddl", format!("{padding}(oops) {padding}"));
    let shown = Diagnostic::error("no").at(find(&sources, file, "oops")).render(&sources, false);
    assert!(shown.contains("p.pddl:1:2000002") && shown.contains("(oops)"), "{shown}");
    assert!(shown.len() < 500);
}

#[test]
fn any_span_can_be_shown() {
    let mut sources = Sources::new();
    let file = sources.add("p.pddl", "é\n\nb\n");
    for (start, end) in (0..9).flat_map(|start| (0..9).map(move |end| (start, end))) {
        let error = Diagnostic::error("no").at(Span::new(file, start, end));
        assert!(error.render(&sources, false).contains("p.pddl:"));
    }
}

#[test]
fn many_warnings_do_not_crowd_out_an_error() {
    let mut diagnostics = Diagnostics::new();
    diagnostics.extend((0..100).map(|n| Diagnostic::warning(n.to_string())));
    assert!(!diagnostics.has_errors());
    diagnostics.extend([Diagnostic::error("no"), Diagnostic::error("no")]);
    assert_eq!(diagnostics.iter().count(), limits::DIAGNOSTICS + 1);
    assert_eq!(diagnostics.worst(), Some(Severity::Error));
    assert!(diagnostics.render(&Sources::new(), false).ends_with("... and 75 more\n"));
}

#[test]
fn unreadable_files_say_why() {
    let folder = tempfile::tempdir().unwrap();
    let huge = folder.path().join("huge.pddl");
    std::fs::File::create(&huge).unwrap().set_len(limits::FILE_SIZE as u64 + 1).unwrap();
    let reason = |path: &std::path::Path| Sources::new().load(path).unwrap_err().message;
    assert!(reason(&huge).ends_with("it is larger than the limit of 256 MB"));
    assert!(reason(&huge.with_extension("tal")).ends_with("there is no such file"));
}
