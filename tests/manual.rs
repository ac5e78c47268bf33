//! Runs the commands that the manual shows, beside a copy of `examples/`, and compares what they print.

use crate::support::{office, purlin, root};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

fn blocks<'t>(page: &'t str, language: &'t str) -> impl Iterator<Item = &'t str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// A command goes on for as long as a quote is open.
fn command_and_output(example: &str) -> (&str, &str) {
    let is_closed = |&end: &usize| example[..end].matches('\'').count().is_multiple_of(2);
    example.split_at(example.match_indices('\n').map(|(end, _)| end).find(is_closed).unwrap_or(example.len()))
}

/// Without the rules of tables, and the spaces that align them.
fn lines(text: &str) -> Vec<String> {
    let lines = text.lines().filter(|line| !line.trim_matches(['-', ' ']).is_empty());
    lines.map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

/// A table's warnings are repeated on standard error unless the table goes to a terminal, as it does for a reader.
fn on_a_terminal(printed: &str) -> Vec<String> {
    let is_repeated = |line: &String| line.strip_prefix('w').is_some_and(|rest| printed.contains(&format!("W{rest}")));
    lines(printed).into_iter().filter(|line| !is_repeated(line)).collect()
}

/// A line `...` stands for any lines.
fn fits(shown: &[String], printed: &[String]) -> bool {
    match shown {
        [] => printed.is_empty(),
        [gap, rest @ ..] if gap == "..." => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

fn run(command: &str, folder: &Path) -> std::process::Output {
    let programs = Path::new(purlin().get_program()).parent().unwrap().display().to_string();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(folder).stdin(Stdio::null()).env_clear();
    shell.env("PATH", format!("{programs}:{}", env::var("PATH").unwrap())).output().unwrap()
}

/// The number of commands that were run.
fn run_page(path: &str) -> usize {
    let (page, folder) = (fs::read_to_string(root(path)).unwrap(), tempfile::tempdir().unwrap());
    assert!(run(&format!("cp -R '{}' .", office().parent().unwrap().display()), folder.path()).status.success());
    let examples = blocks(&page, "console").flat_map(|block| block.trim_start_matches("$ ").split("\n$ "));
    let mut count = 0;
    for (command, shown) in examples.map(command_and_output).filter(|(command, _)| !command.starts_with("curl ")) {
        let command = command.replace("purlin serve", "purlin serve --bind 127.0.0.1:0 --stop-with-stdin");
        let output = run(&command, folder.path());
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(matches!(output.status.code(), Some(0 | 1)), "{path}: {command}\n{printed}");
        assert!(
            shown.trim().is_empty() || fits(&lines(shown), &on_a_terminal(&printed)),
            "{path}: {command}\n{printed}"
        );
        count += 1;
    }
    count
}

#[test]
fn the_tutorial_can_be_followed() {
    assert!(run_page("docs/tutorial.md") >= 8);
}

#[test]
fn the_cookbook_shows_each_question_with_its_answer() {
    let page = fs::read_to_string(root("docs/cookbook.md")).unwrap();
    let files = fs::read_dir(root("examples/cookbook")).unwrap();
    let queries: Vec<_> = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    for shown in blocks(&page, "sparql") {
        assert!(queries.iter().any(|query| query.ends_with(shown)), "{shown}");
    }
    assert_eq!([run_page("docs/cookbook.md"), blocks(&page, "sparql").count()], [queries.len(); 2]);
}

#[test]
fn the_examples_of_the_other_pages_print_what_they_show() {
    let pages = [
        "checks",
        "coordination",
        "design-rules",
        "differences",
        "editing",
        "extraction",
        "linked-data",
        "profiles",
        "projects",
        "quantities",
        "requirements",
        "spatial",
    ];
    for path in pages.map(|page| format!("docs/{page}.md")).into_iter().chain(["README.md".to_owned()]) {
        assert!(run_page(&path) > 0, "{path}");
    }
}
