//! What the tests and `xtask` share: where the competition's files are, and VAL as a judge.
//!
//! It depends on no other crate of the workspace, so any of them can test with it. What cannot be
//! had is `None` after a visible [`skip`]:
//!
//! ```text
//! let (Some(ipc), Some(val)) = (testkit::ipc(), testkit::val()) else { return };
//! let task = ipc.problem("zenotravel-time-automatic", 3);
//! assert!(val.check(&task.domain, &task.problem, plan_text).valid);
//! ```

mod cases;
mod ipc;
mod pip;
mod val;

use std::io::Write;
use std::path::{Path, PathBuf};

pub use cases::{Case, cases, users};
pub use ipc::{Ipc, Problem, Variant, ipc};
pub use pip::{make_executable, pip_install};
pub use val::{Val, Verdict, val};

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("crates/testkit has a root")
}

/// Says that the current test cannot run, past the test runner's capture.
///
/// # Panics
/// Under `CI=true`, where everything must run.
pub fn skip(reason: &str) {
    assert!(!in_ci(), "cannot skip under CI=true: {reason}");
    let thread = std::thread::current();
    let _ = writeln!(std::io::stderr(), "SKIPPED {}: {reason}", thread.name().unwrap_or("a test"));
}

fn in_ci() -> bool {
    std::env::var("CI").is_ok_and(|value| value == "true")
}

/// The entries of a folder, in order of name.
fn sorted_entries(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
