//! The `talplan` program as its users meet it. One binary, because linking is the slow part.

mod article;
mod callers;
mod cases;
mod commands;
mod competition;
mod exit_codes;
mod explain;
mod hybrid;
mod json;
mod library;
#[cfg(unix)]
mod limits;
#[cfg(target_os = "linux")]
mod output;
mod packs;
mod scramble;
mod sketches;
mod support;
mod temporal;
mod tutorial;
mod warehouse;
