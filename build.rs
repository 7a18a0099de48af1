//! Embeds `tal-rules/**/*.tal` in the library, as a list of names and texts.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=tal-rules");
    let folder = |variable| PathBuf::from(env::var_os(variable).expect("Cargo sets it"));
    let mut packs = Vec::new();
    collect(&folder("CARGO_MANIFEST_DIR").join("tal-rules"), "", &mut packs)?;
    packs.sort();
    let entry = |(name, path): &(String, PathBuf)| format!("({name:?}, include_str!({path:?})),\n");
    let entries: String = packs.iter().map(entry).collect();
    fs::write(folder("OUT_DIR").join("packs.rs"), format!("&[\n{entries}]\n"))
}

/// A pack's name is its path under `tal-rules`, without the extension.
fn collect(folder: &Path, prefix: &str, packs: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            collect(&entry.path(), &format!("{name}/"), packs)?;
        } else if let Some(name) = name.strip_suffix(".tal") {
            packs.push((name.to_owned(), entry.path()));
        }
    }
    Ok(())
}
