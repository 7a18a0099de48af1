//! `cargo xtask fuzz`.
//!
//! Each input is written to a file before it is read, and the file is removed after a clean run. So
//! whatever ends the process, a stack overflow included, leaves the input behind.

use std::fs::{self, File};
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use clap::Parser;
use fuzz::{Corpus, Target};

/// An input that takes longer counts as a hang.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Parser)]
#[command(bin_name = "cargo xtask fuzz", about = "Feed mutated files to a reader")]
struct Options {
    parser: Target,
    /// How long to go on
    #[arg(long, default_value_t = 60)]
    seconds: u64,
    /// Runs with one seed try the same inputs
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// Read only this input
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,
}

fn main() -> Result<()> {
    let options = Options::parse();
    if let Some(path) = &options.replay {
        println!("{}", if options.parser.run(&fs::read(path)?) { "accepted" } else { "refused" });
        return Ok(());
    }
    let folder = testkit::root().join("target/fuzz");
    fs::create_dir_all(&folder)?;
    let saved = folder.join(format!("{:?}-{}.input", options.parser, options.seed).to_lowercase());
    eprintln!("if this run fails, its last input is {}", saved.display());

    let (heartbeat, beats) = mpsc::channel();
    let path = saved.clone();
    let worker = thread::spawn(move || fuzz(&options, &path, &heartbeat));
    loop {
        match beats.recv_timeout(PATIENCE) {
            Ok(()) => {}
            Err(RecvTimeoutError::Timeout) => bail!("an input took more than {PATIENCE:?}"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    worker.join().map_err(|_| anyhow!("an input caused a panic"))??;
    Ok(fs::remove_file(saved)?)
}

fn fuzz(options: &Options, saved: &Path, heartbeat: &Sender<()>) -> Result<()> {
    let corpus = Corpus::load(options.parser)?;
    let mut file = File::create(saved)?;
    let (mut tried, mut accepted, mut slowest) = (0, 0, Duration::ZERO);
    let start = Instant::now();
    while start.elapsed().as_secs() < options.seconds {
        let input = corpus.input((u64::from(options.seed) << 32) + tried);
        file.rewind()?;
        file.write_all(&input)?;
        file.set_len(input.len() as u64)?;
        let before = Instant::now();
        accepted += u64::from(options.parser.run(&input));
        slowest = slowest.max(before.elapsed());
        tried += 1;
        heartbeat.send(())?;
    }
    println!(
        "{tried} inputs, {accepted} of them accepted, the slowest in {slowest:.2?}: no panic and no hang"
    );
    Ok(())
}
