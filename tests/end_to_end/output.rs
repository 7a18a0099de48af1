//! `-o` and standard output, when things go wrong and when the path is not a plain file.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::Command;

use crate::support::*;

const OLD: &str = "the old plan\n";

fn read(path: &str) -> String {
    fs::read_to_string(path).unwrap()
}

fn small_plan() -> String {
    talplan([DOMAIN, SMALL]).quiet_success()
}

#[test]
fn the_file_gets_what_would_be_printed_and_keeps_its_permissions() {
    let scratch = Scratch::new();
    let file = scratch.write("plan", OLD);
    fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
    assert_eq!(talplan([DOMAIN, SMALL, "-o", &file]).quiet_success(), "");
    assert_eq!(read(&file), small_plan());
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(scratch.files(), [Path::new("plan")]);
}

#[test]
fn a_failed_run_leaves_the_old_file_and_makes_no_new_one() {
    let scratch = Scratch::new();
    let [domain, problem] = case("undefined-distance");
    for file in [scratch.write("old", OLD), scratch.path("new")] {
        let run = talplan([&domain, &problem, "-o", &file, "--format", "json"]);
        assert!(run.code == Some(10) && run.stdout.contains("unsolvable"), "{run:#?}");
    }
    assert_eq!(scratch.files(), [Path::new("old")]);
    assert_eq!(read(&scratch.path("old")), OLD);
}

#[test]
fn an_unwritable_path_is_found_out_before_the_search() {
    let scratch = Scratch::new();
    let [domain, problem] = scratch.endless_task();
    symlink("loop", scratch.path("loop")).unwrap();
    for name in ["no/such/folder", "", "lamps.pddl/plan", "loop", "new/"] {
        talplan([&domain, &problem, "-o", &scratch.path(name)]).assert_ends(2, &["cannot write"]);
    }
}

/// A limit on the size of files stands in for a disk with no room, and with too little.
#[test]
fn a_full_disk_leaves_the_old_file_whole() {
    let scratch = Scratch::new();
    let file = scratch.write("plan", OLD);
    for blocks in ["0", "1"] {
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"ulimit -f "$0"; exec "$@""#, blocks, PROGRAM]);
        shell.args([DOMAIN, MEDIUM, "--rules", RULES, "-o", &file]);
        run(shell).assert_ends(2, &["cannot write"]);
        assert_eq!(read(&file), OLD);
        assert_eq!(scratch.files(), [Path::new("plan")]);
    }
}

#[test]
fn a_link_stays_a_link_even_if_it_dangles() {
    let scratch = Scratch::new();
    scratch.write("old", OLD);
    for target in ["old", "new"] {
        let link = scratch.path(&format!("to-{target}"));
        symlink(target, &link).unwrap();
        talplan([DOMAIN, SMALL, "-o", &link]).quiet_success();
        assert!(Path::new(&link).is_symlink());
        assert_eq!(read(&scratch.path(target)), small_plan());
    }
}

#[test]
fn standard_output_can_be_named_and_is_then_not_replaced() {
    assert_eq!(talplan([DOMAIN, SMALL, "-o", "-"]).quiet_success(), small_plan());
    assert_eq!(talplan([DOMAIN, SMALL, "-o", "/dev/stdout"]).quiet_success(), small_plan());

    let scratch = Scratch::new();
    let log = scratch.write("log", OLD);
    let mut command = Command::new(PROGRAM);
    command.args([DOMAIN, SMALL, "-o", "/dev/stdout"]);
    assert!(
        command
            .stdout(File::options().append(true).open(&log).unwrap())
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(read(&log), format!("{OLD}{}", small_plan()));
}

#[test]
fn a_closed_pipe_is_no_error_but_a_full_device_is() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(PROGRAM);
    command.args([DOMAIN, SMALL]);
    Run::from(command.stdout(writer).output().unwrap()).quiet_success();
    let full = File::options().write(true).open("/dev/full").unwrap();
    Run::from(command.stdout(full).output().unwrap()).assert_ends(2, &["cannot write"]);
}
