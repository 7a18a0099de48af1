//! Rule files on disk, and `#include`.

use std::fs;
use std::path::Path;

use talplan_overlay::{Pack, merge, open};
use talplan_source::{Diagnostics, Sources, limits};

use crate::{ferry, rule_names};

const PACKS: &[Pack] = &[("ferry", "#pack :domain ferry #hint :name \"bundled\" true")];

/// Writes the files, merges those in `given`, and returns the rules' names or the errors.
fn merged(files: &[(&str, &str)], given: &[&str]) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), text).unwrap();
    }
    let ((mut narrative, mut sources), mut diagnostics) = (ferry(), Diagnostics::new());
    let given: Vec<_> = given
        .iter()
        .map(|it| open(&mut sources, PACKS, &folder.path().join(it)).unwrap())
        .collect();
    match merge(&mut narrative, &mut sources, &given, PACKS, &mut diagnostics) {
        Some(_) => Ok(rule_names(&narrative).join(" ")),
        None => {
            Err(diagnostics.render(&sources, false).replace(folder.path().to_str().unwrap(), ""))
        }
    }
}

#[test]
fn includes_are_relative_and_read_once() {
    let files = [
        ("main.tal", "#include \"lib/a.tal\" #include \"b.tal\" #control moored(boat)"),
        ("lib/a.tal", "#include \"../b.tal\" #define moored(boat): at(boat, east)"),
        ("b.tal", "#control :name \"b\" true"),
    ];
    assert_eq!(merged(&files, &["main.tal", "b.tal", "main.tal"]).unwrap(), "b main.tal:1");
}

#[test]
fn a_file_named_like_a_pack_can_include_that_pack() {
    assert_eq!(merged(&[("ferry.tal", "#include \"ferry\"")], &["ferry.tal"]).unwrap(), "bundled");
}

#[test]
fn a_cycle_is_spelt_out() {
    let files = [("a.tal", "#include \"b.tal\""), ("b.tal", "#include \"a.tal\"")];
    let errors = merged(&files, &["a.tal"]).unwrap_err();
    assert!(errors.contains("/a.tal includes /b.tal includes /a.tal"), "{errors}");
}

#[test]
fn a_missing_file_is_located_and_gets_a_suggestion() {
    let errors = merged(&[("a.tal", "\n#include \"fery\"")], &["a.tal"]).unwrap_err();
    assert!(
        errors.contains("a.tal:2:10") && errors.contains("the bundled pack `ferry`"),
        "{errors}"
    );
}

#[test]
fn includes_nest_up_to_the_limit() {
    let chain = |length: usize| {
        let link = |it: usize| {
            if it < length { format!("#include \"{}.tal\"", it + 1) } else { String::new() }
        };
        let files: Vec<_> = (0..=length).map(|it| (format!("{it}.tal"), link(it))).collect();
        merged(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>(), &["0.tal"])
    };
    assert!(chain(limits::INCLUDE_DEPTH).is_ok());
    assert!(chain(limits::INCLUDE_DEPTH + 1).unwrap_err().contains("nested more than"));
}

#[test]
fn a_name_that_is_no_file_is_a_pack() {
    let mut sources = Sources::new();
    let file = open(&mut sources, PACKS, Path::new("Ferry")).unwrap();
    assert_eq!(sources.text(file), PACKS[0].1);
}
