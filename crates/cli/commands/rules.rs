//! `talplan rules`.

use talplan::{Error, Pack, packs};
use talplan_source::{Diagnostic, did_you_mean};

use super::{Command, bad_input};
use crate::answer::Answer;
use crate::session::Session;

/// List or print the bundled rule packs
#[derive(clap::Subcommand)]
pub enum Rules {
    /// List the packs, with the domains that each is chosen for
    List,
    /// Print a pack's source, to read or to start your own rules from
    Show {
        /// A name that `talplan rules list` gives
        name: String,
    },
}

impl Command for Rules {
    fn run(&self, _: &Session) -> Result<Answer, Error> {
        match self {
            Rules::List => Ok(Answer::text(list())),
            Rules::Show { name } => Ok(Answer::text(find(name)?.text)),
        }
    }
}

fn list() -> String {
    // The other folders are for `#include`.
    let is_whole = |pack: &Pack| !pack.name.contains('/') || pack.name.starts_with("paper/");
    let mut listed: Vec<_> = packs().filter(is_whole).collect();
    listed.sort_by_key(|pack| pack.name.contains('/'));
    let width = listed.iter().map(|pack| pack.name.len()).max().unwrap_or(0);
    let line = |pack: &Pack| match pack.domains().as_slice() {
        [] => format!("{:width$}  only with --rules\n", pack.name),
        domains => format!("{:width$}  chosen for {}\n", pack.name, domains.join(", ")),
    };
    listed.iter().map(line).collect()
}

fn find(name: &str) -> Result<Pack, Error> {
    let stem = name.strip_suffix(".tal").unwrap_or(name);
    packs().find(|pack| pack.name.eq_ignore_ascii_case(stem)).ok_or_else(|| {
        let advice = match did_you_mean(stem, packs().map(|pack| pack.name)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "`talplan rules list` names them all".to_owned(),
        };
        bad_input(Diagnostic::error(format!("`{name}` is not a bundled pack")).note(advice))
    })
}
