//! Small tasks that come with their right outcome: our own, and users' files.

use std::path::{Path, PathBuf};

use crate::{Ipc, file_name, root, skip, sorted_entries};

#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    pub domain: PathBuf,
    pub problem: PathBuf,
    /// The right outcome, as `tests/cases/README.md` describes it, where that is known.
    pub expect: Option<String>,
    /// A valid plan.
    pub witness: Option<PathBuf>,
}

/// The cases in `tests/cases`.
pub fn cases() -> Vec<Case> {
    cases_in(&root().join("tests/cases"))
}

/// The cases in `users`, beside the competition's files, or a visible skip.
pub fn users() -> Option<Vec<Case>> {
    let folder = Ipc::find().and_then(|ipc| ipc.beside("users"));
    folder.map(|folder| cases_in(&folder)).map_err(|reason| skip(&reason)).ok()
}

fn cases_in(parent: &Path) -> Vec<Case> {
    let case = |folder: PathBuf| Case {
        name: file_name(&folder),
        domain: folder.join("domain.pddl"),
        problem: folder.join("problem.pddl"),
        expect: std::fs::read_to_string(folder.join("expect")).ok().map(|text| text.trim().into()),
        witness: Some(folder.join("witness.plan")).filter(|file| file.is_file()),
    };
    sorted_entries(parent).into_iter().filter(|path| path.is_dir()).map(case).collect()
}
