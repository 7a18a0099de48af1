//! The files of the International Planning Competitions, which are read in place.

use std::path::{Path, PathBuf};

use crate::{file_name, root, skip, sorted_entries};

/// A folder that holds `ipc-YYYY/domains/VARIANT/`.
#[derive(Clone, Debug)]
pub struct Ipc {
    folder: PathBuf,
}

/// One domain variant, such as `zenotravel-time-automatic`.
#[derive(Clone, Debug)]
pub struct Variant {
    pub year: u32,
    pub name: String,
    pub folder: PathBuf,
}

#[derive(Clone, Debug)]
pub struct Problem {
    /// The name of its variant.
    pub variant: String,
    pub number: u32,
    pub domain: PathBuf,
    pub problem: PathBuf,
}

/// The competition's files, or a visible skip.
pub fn ipc() -> Option<Ipc> {
    Ipc::find().map_err(|reason| skip(&reason)).ok()
}

impl Ipc {
    /// Looks in `TALPLAN_IPC_DIR`, by default `../shared/ipc`, from the top of the checkout.
    pub fn find() -> Result<Ipc, String> {
        let setting = std::env::var_os("TALPLAN_IPC_DIR").unwrap_or("../shared/ipc".into());
        let folder = root().join(setting);
        match folder.canonicalize() {
            Ok(folder) if folder.join("ipc-2002").is_dir() => Ok(Ipc { folder }),
            _ => Err(format!("no competition files in {} (set TALPLAN_IPC_DIR)", folder.display())),
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// A folder beside the competition's, such as `users` or `peers`.
    pub fn beside(&self, name: &str) -> Result<PathBuf, String> {
        let folder = self.folder.with_file_name(name);
        if folder.is_dir() { Ok(folder) } else { Err(format!("no folder {}", folder.display())) }
    }

    /// Every variant, by year and name.
    pub fn variants(&self) -> Vec<Variant> {
        let mut variants = Vec::new();
        for competition in sorted_entries(&self.folder) {
            let Some(year) = number_between(&competition, "ipc-", "") else { continue };
            for folder in sorted_entries(&competition.join("domains")) {
                variants.push(Variant { year, name: file_name(&folder), folder });
            }
        }
        variants
    }

    /// # Panics
    /// If there is no variant of that name.
    pub fn variant(&self, name: &str) -> Variant {
        let found = self.variants().into_iter().find(|variant| variant.name == name);
        found.unwrap_or_else(|| panic!("no variant {name} in {}", self.folder.display()))
    }

    pub fn problem(&self, variant: &str, number: u32) -> Problem {
        self.variant(variant).problem(number)
    }
}

impl Variant {
    pub fn problem(&self, number: u32) -> Problem {
        let own = self.folder.join(format!("domains/domain-{number}.pddl"));
        Problem {
            variant: self.name.clone(),
            number,
            domain: if own.is_file() { own } else { self.folder.join("domain.pddl") },
            problem: self.folder.join(format!("instances/instance-{number}.pddl")),
        }
    }

    /// Every problem, in order of number.
    pub fn problems(&self) -> Vec<Problem> {
        let files = sorted_entries(&self.folder.join("instances"));
        let mut numbers: Vec<_> =
            files.iter().filter_map(|file| number_between(file, "instance-", ".pddl")).collect();
        numbers.sort_unstable();
        numbers.into_iter().map(|number| self.problem(number)).collect()
    }
}

fn number_between(path: &Path, prefix: &str, suffix: &str) -> Option<u32> {
    file_name(path).strip_prefix(prefix)?.strip_suffix(suffix)?.parse().ok()
}
