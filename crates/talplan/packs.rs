//! The rule packs that `build.rs` embeds from `tal-rules/`.

/// Each file's path under `tal-rules/`, without the extension, and its text.
pub(crate) const PACKS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/packs.rs"));

/// A bundled rule file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pack {
    /// What [`Loader::rules`](crate::Loader::rules) and `#include` know it by.
    pub name: &'static str,
    /// Its TAL source.
    pub text: &'static str,
}

/// The bundled rule files, by name.
///
/// Those under `paper/` are the rules of the TALplanner article, as published. Those in other folders
/// are meant for `#include`.
pub fn packs() -> impl Iterator<Item = Pack> {
    PACKS.iter().map(|&(name, text)| Pack { name, text })
}

impl Pack {
    /// The names of the PDDL domains for which it is chosen when no rules are given.
    pub fn domains(&self) -> Vec<String> {
        talplan_overlay::pack_domains(self.text).iter().map(ToString::to_string).collect()
    }
}
