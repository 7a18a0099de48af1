//! `cargo xtask test` and `cargo xtask lint`, over the Rust, Python and JavaScript sources.
//!
//! A part whose tools cannot be installed is skipped visibly, which is a failure under `CI=true`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::shell::{self, cargo, command, run};
use crate::tools;

pub fn test() -> Result<()> {
    run(&mut cargo("test --workspace --no-fail-fast"))?;
    // The end-to-end tests have had it built.
    let binary = shell::binary("debug");
    if let Some(bin) = available("the Python tests", tools::python()) {
        let mut pytest = command(bin.join("pytest"));
        run(pytest.args(["--quiet", "-rs", "python"]).env("TALPLAN_BINARY", &binary))?;
    }
    if let Some(view) = available("the browser tests", tools::node()) {
        run(npm_script(&view, "test").env("TALPLAN_BINARY", &binary))?;
    }
    Ok(())
}

pub fn lint() -> Result<()> {
    run(&mut cargo("fmt --all --check"))?;
    run(&mut cargo("clippy --workspace --all-targets -- -D warnings"))?;
    run(&mut cargo("package --quiet --workspace --no-verify --allow-dirty"))?;
    if let Some(bin) = available("the Python lints", tools::python()) {
        run(command(bin.join("ruff")).args(["format", "--check", "python"]))?;
        run(command(bin.join("ruff")).args(["check", "python"]))?;
        run(&mut command(bin.join("mypy")))?;
    }
    if let Some(view) = available("the JavaScript lints", tools::node()) {
        run(&mut npm_script(&view, "lint"))?;
        run(&mut npm_script(&view, "typecheck"))?;
    }
    Ok(())
}

fn available(part: &str, installed: Result<PathBuf>) -> Option<PathBuf> {
    installed.map_err(|error| testkit::skip(&format!("{part}: {error:#}"))).ok()
}

fn npm_script(folder: &Path, script: &str) -> std::process::Command {
    let mut npm = command("npm");
    npm.args(["run", "--silent", script]).current_dir(folder);
    npm
}
