//! The examples in `docs/language.md`.

use talplan_source::{Diagnostics, Sources};
use talplan_tal::{print, read_overlay};

use crate::{EmptyFiles, read, read_and_reprint};

fn examples(kind: &str) -> Vec<String> {
    let manual = std::fs::read_to_string(testkit::root().join("docs/language.md")).unwrap();
    let blocks = manual.split("\n```").skip(1).step_by(2);
    blocks.filter_map(|block| Some(block.strip_prefix(kind)?.to_owned())).collect()
}

#[test]
fn every_example_is_read_and_printed() {
    let (tasks, rules) = (examples("tal task"), examples("tal rules"));
    assert_eq!(tasks.len() + rules.len(), examples("").len(), "an example is not marked");
    assert!(!rules.is_empty());
    for task in &tasks {
        read_and_reprint(task);
    }
    for rules in &rules {
        let (mut narrative, mut sources) = (read(&tasks[0]), Sources::new());
        let (file, mut diagnostics) = (sources.add("rules.tal", rules), Diagnostics::new());
        read_overlay(&mut narrative, &mut sources, &[file], &mut EmptyFiles, &mut diagnostics);
        assert_eq!(diagnostics.render(&sources, false), "");
        assert_eq!(print(&read(&print(&narrative))), print(&narrative));
    }
}
