//! Runs `docs/tutorial.md`, and compares what the commands print with what the page says.
//!
//! A code block whose first line is a comment with a file's name is written to that file. In a
//! `console` block, each line that begins with `$ ` is run. `UPDATE_EXPECT=1` rewrites the page.

use std::process::Command;

use regex_lite::Regex;

use crate::support::{PROGRAM, RULES, Scratch, run};

const PAGE: &str = "docs/tutorial.md";

#[test]
fn the_tutorial_shows_what_its_commands_print_and_ends_at_the_examples_rules() {
    let scratch = Scratch::new();
    for name in ["domain.pddl", "small.pddl", "medium.pddl", "large.pddl"] {
        std::fs::copy(format!("pddl/warehouse/{name}"), scratch.path(name)).unwrap();
    }
    let page = std::fs::read_to_string(PAGE).unwrap();
    let blocks = Regex::new(r"(?ms)^```(\w+)\n(.*?)^```$").unwrap();
    let replayed = blocks.replace_all(&page, |block: &regex_lite::Captures| {
        format!("```{}\n{}```", &block[1], replay(&block[1], &block[2], &scratch))
    });
    if without_times(&replayed) != without_times(&page) {
        expect_test::expect_file![testkit::root().join(PAGE)].assert_eq(&replayed);
    }

    let example = testkit::root().join(RULES);
    let [written, example] = ["my.tal", example.to_str().unwrap()].map(|rules| {
        transcript(&["translate", "domain.pddl", "small.pddl", "--rules", rules], &scratch)
    });
    assert!(written.contains("drive-with-a-purpose"), "{written}");
    assert_eq!(written, example);
}

/// The block as it should read.
fn replay(language: &str, block: &str, scratch: &Scratch) -> String {
    if language == "console" {
        let commands = block.lines().filter_map(|line| line.strip_prefix("$ "));
        return commands.map(|line| format!("$ {line}\n{}", execute(line, scratch))).collect();
    }
    if let Some(name) = Regex::new(r"^(?://|;) (\S+\.\w+)\n").unwrap().captures(block) {
        scratch.write(&name[1], block);
    }
    block.to_owned()
}

/// Knows as much of a shell as the page uses: double quotes, and `| head -N`.
fn execute(line: &str, scratch: &Scratch) -> String {
    let (command, most) = match line.split_once(" | head -") {
        Some((command, lines)) => (command, lines.parse().unwrap()),
        None => (line, usize::MAX),
    };
    let word = Regex::new(r#""[^"]*"|\S+"#).unwrap();
    let words: Vec<_> = word.find_iter(command).map(|it| it.as_str().trim_matches('"')).collect();
    assert_eq!(words[0], "talplan");
    transcript(&words[1..], scratch).split_inclusive('\n').take(most).collect()
}

fn transcript(arguments: &[&str], scratch: &Scratch) -> String {
    let mut command = Command::new(PROGRAM);
    command.args(arguments).current_dir(scratch.path(""));
    let run = run(command);
    assert_eq!(run.code, Some(0), "{run:#?}");
    run.stderr + &run.stdout
}

fn without_times(text: &str) -> String {
    Regex::new(r" +\d+\.\d ms").unwrap().replace_all(text, " ms").into_owned()
}
