//! The valid files from which inputs are made.

use std::path::Path;
use std::{fs, io};

use fastrand::Rng;

use crate::mutate::mutate;
use crate::targets::{TASK, Target};

pub struct Corpus {
    seeds: Vec<Vec<u8>>,
    /// Files in the same language, the seeds among them, that lend words and lines.
    donors: Vec<Vec<u8>>,
}

impl Corpus {
    pub fn load(target: Target) -> io::Result<Corpus> {
        let seeds = match target {
            Target::Pddl => {
                let mut seeds = vec![TASK.into(); 8];
                for case in testkit::cases() {
                    seeds.push([fs::read(case.domain)?, fs::read(case.problem)?].join(&b'\n'));
                }
                seeds
            }
            Target::Tal => {
                let is_task = |text: &Vec<u8>| String::from_utf8_lossy(text).contains("#operator");
                tal_files()?.into_iter().filter(is_task).collect()
            }
            Target::Overlay => vec![include_bytes!("../seeds/overlay.tal").into()],
            Target::Plan => {
                let mut seeds = Vec::new();
                collect(&testkit::root().join("crates/fuzz/seeds"), "plan", &mut seeds)?;
                seeds
            }
        };
        let donors = match target {
            Target::Tal | Target::Overlay => tal_files()?,
            Target::Pddl | Target::Plan => seeds.clone(),
        };
        Ok(Corpus { seeds, donors })
    }

    pub fn input(&self, number: u64) -> Vec<u8> {
        let rng = &mut Rng::with_seed(number);
        let mut input = self.seeds[rng.usize(..self.seeds.len())].clone();
        // Few changes keep most of a file valid, which is how an input gets past the parser.
        let most = 1 << rng.u32(..4);
        for _ in 0..rng.u32(1..=most) {
            let donor = &self.donors[rng.usize(..self.donors.len())];
            mutate(&mut input, donor, rng);
        }
        input
    }
}

fn tal_files() -> io::Result<Vec<Vec<u8>>> {
    let mut files = Vec::new();
    for folder in ["crates/tal/tests", "crates/fuzz/seeds"] {
        collect(&testkit::root().join(folder), "tal", &mut files)?;
    }
    Ok(files)
}

/// Adds the files with this extension under a folder, in order of path.
fn collect(folder: &Path, extension: &str, files: &mut Vec<Vec<u8>>) -> io::Result<()> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    for path in paths {
        if path.is_dir() {
            collect(&path, extension, files)?;
        } else if path.extension().is_some_and(|own| own == extension) {
            files.push(fs::read(path)?);
        }
    }
    Ok(())
}
