//! The tools that tests and lints need besides Cargo, installed inside the checkout.
//!
//! Each installation keeps a copy of the list it was made from, and is redone when that changes.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use testkit::root;

use crate::shell::{command, run};

/// The `bin` folder of a virtual environment with `python/requirements-dev.txt` installed.
pub fn python() -> Result<PathBuf> {
    let venv = root().join("target/venv");
    let requirements = root().join("python/requirements-dev.txt");
    unless_installed(&requirements, &venv, || {
        run(command("python3").args(["-m", "venv"]).arg(&venv))?;
        run(command(venv.join("bin/pip")).args(["install", "--quiet", "-r"]).arg(&requirements))
    })?;
    Ok(venv.join("bin"))
}

/// The viewer's folder, with its npm packages installed.
pub fn node() -> Result<PathBuf> {
    let view = root().join("crates/view");
    unless_installed(&view.join("package-lock.json"), &view.join("node_modules"), || {
        run(command("npm").args(["ci", "--no-audit", "--no-fund"]).current_dir(&view))
    })?;
    Ok(view)
}

fn unless_installed(
    list: &Path,
    folder: &Path,
    install: impl FnOnce() -> Result<()>,
) -> Result<()> {
    let wanted = fs::read(list)?;
    let stamp = folder.join(".installed-from");
    if fs::read(&stamp).ok().as_ref() != Some(&wanted) {
        install()?;
        fs::write(stamp, wanted)?;
    }
    Ok(())
}
