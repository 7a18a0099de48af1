//! `talplan completions` and `talplan man`, which are generated from the arguments' definitions.

use std::io::{self, Write};

use clap::CommandFactory;
use talplan::Error;

use super::{Command, EXAMPLES, Talplan};
use crate::answer::Answer;
use crate::exit;
use crate::session::Session;

/// Print a completion script for a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(talplan completions bash)")]
pub struct Completions {
    shell: clap_complete::Shell,
}

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  talplan man | man -l -")]
pub struct Man {}

impl Command for Completions {
    fn run(&self, _: &Session) -> Result<Answer, Error> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Talplan::command(), "talplan", &mut script);
        Ok(Answer::text(String::from_utf8_lossy(&script)))
    }
}

impl Command for Man {
    fn run(&self, _: &Session) -> Result<Answer, Error> {
        let mut page = Vec::new();
        write_page(&mut page).expect("writing to memory cannot fail");
        Ok(Answer::text(String::from_utf8_lossy(&page)))
    }
}

/// One page, with a section for each command.
fn write_page(page: &mut Vec<u8>) -> io::Result<()> {
    let mut talplan = Talplan::command().disable_help_subcommand(true);
    talplan.build();
    let top = clap_mangen::Man::new(talplan.clone());
    top.render_title(page)?;
    top.render_name_section(page)?;
    write_verbatim(page, "SYNOPSIS", &talplan.render_usage().to_string())?;
    for command in talplan.get_subcommands_mut() {
        let heading = format!("TALPLAN {}", command.get_name().to_uppercase());
        write_verbatim(page, &heading, &command.clone().term_width(72).render_help().to_string())?;
    }
    for (heading, text) in [("EXAMPLES", EXAMPLES), ("EXIT STATUS", exit::CODES)] {
        write_verbatim(page, heading, text.split_once('\n').map_or(text, |(_, body)| body))?;
    }
    Ok(())
}

fn write_verbatim(page: &mut Vec<u8>, heading: &str, text: &str) -> io::Result<()> {
    writeln!(page, ".SH {heading}\n.nf")?;
    for line in text.lines() {
        writeln!(page, "\\&{}", line.replace('\\', "\\e").replace('-', "\\-"))?;
    }
    writeln!(page, ".fi")
}
