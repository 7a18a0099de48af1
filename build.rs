//! Embeds `tal-rules/**/*.tal` in the library, as a list of names and texts.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=tal-rules");
    let mut names = Vec::new();
    collect(Path::new("tal-rules"), "", &mut names)?;
    names.sort();
    // No absolute path is written down, so the checkout can move with its `target` folder.
    let entry = |name: &String| {
        let path = format!("/tal-rules/{name}.tal");
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),\n")
    };
    let entries: String = names.iter().map(entry).collect();
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    fs::write(out.join("packs.rs"), format!("&[\n{entries}]\n"))
}

/// A pack's name is its path under `tal-rules`, without the extension.
fn collect(folder: &Path, prefix: &str, names: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            collect(&entry.path(), &format!("{name}/"), names)?;
        } else if let Some(name) = name.strip_suffix(".tal") {
            names.push(name.to_owned());
        }
    }
    Ok(())
}
