//! Runs the commands that the README and the pages under `docs/` show.
//!
//! In a `console` block each line that starts with `$ ` is a command, and the lines after it are
//! its output, in which `...` stands for anything. A block marked `file=NAME` is written to that
//! file, and one marked `needs=PROGRAM` runs only among the ignored tests.

pub mod support;

use std::path::Path;
use std::process::Command;

use support::{files, finish, repository};

struct Block<'a> {
    marks: Vec<&'a str>,
    text: &'a str,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let fenced = page.split("\n```").skip(1).step_by(2);
    let split = fenced.map(|block| block.split_once('\n').unwrap_or((block, "")));
    split.map(|(marks, text)| Block { marks: marks.split(' ').collect(), text }).collect()
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some((head, rest)) = pattern.split_once("...") else { return pattern == text };
    let Some(text) = text.strip_prefix(head) else { return false };
    (0..=text.len()).any(|skipped| text.get(skipped..).is_some_and(|tail| matches(rest, tail)))
}

fn tidy(text: &str) -> String {
    text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
}

fn run(command: &str, expected: &str, folder: &Path) {
    let framewright = support::command([""; 0]);
    let bin = Path::new(framewright.get_program()).parent().unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(folder);
    shell.envs(framewright.get_envs().filter_map(|(name, value)| Some((name, value?))));
    shell.env("PATH", format!("{}:{}", bin.display(), std::env::var("PATH").unwrap()));
    let outcome = finish(&mut shell, "");
    assert_eq!(outcome.status, Some(0), "$ {command}\n{}", outcome.stdout);
    let fits = expected.trim().is_empty() || matches(&tidy(expected), &tidy(&outcome.stdout));
    assert!(fits, "$ {command}\n{}\nbut the page shows\n{expected}", outcome.stdout);
}

/// Returns how many commands ran.
fn run_page(path: &Path, with_other_programs: bool) -> usize {
    let page = std::fs::read_to_string(path).unwrap();
    let needs_more = |block: &Block| block.marks.iter().any(|mark| mark.starts_with("needs="));
    if with_other_programs && !blocks(&page).iter().any(needs_more) {
        return 0;
    }
    let folder = tempfile::tempdir().unwrap();
    for shared in ["examples", "benches"] {
        std::os::unix::fs::symlink(repository(shared), folder.path().join(shared)).unwrap();
    }
    let mut count = 0;
    for block in blocks(&page) {
        if let Some(name) = block.marks.iter().find_map(|mark| mark.strip_prefix("file=")) {
            let file = folder.path().join(name);
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, format!("{}\n", block.text)).unwrap();
        } else if block.marks[0] != "console" {
            let untested = block.text.lines().find(|line| line.starts_with("framewright "));
            assert!(untested.is_none() || block.marks[0] == "text", "{path:?}: {untested:?}");
        } else if with_other_programs || !needs_more(&block) {
            for entry in format!("\n{}", block.text).split("\n$ ").skip(1) {
                let entry = entry.replace("\\\n", "");
                let (command, expected) = entry.split_once('\n').unwrap_or((&entry, ""));
                run(command, expected, folder.path());
                count += 1;
            }
        }
    }
    count
}

fn pages() -> Vec<std::path::PathBuf> {
    [vec![repository("README.md")], files("docs", "md")].concat()
}

#[test]
fn every_command_shown_works() {
    assert!(pages().iter().map(|page| run_page(page, false)).sum::<usize>() > 0);
}

#[test]
#[ignore = "needs nasm, gdb and sqlite3"]
fn every_command_that_needs_another_program_works() {
    assert!(pages().iter().map(|page| run_page(page, true)).sum::<usize>() > 0);
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String =
            text.split("```").step_by(2).flat_map(|it| it.split('`').step_by(2)).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let local = !link.is_empty() && !link.contains("://");
            assert!(!local || page.parent().unwrap().join(link).exists(), "{page:?}: {link}");
        }
    }
}

#[test]
fn every_example_in_the_help_works() {
    let overview = support::framewright(["--help"]).success();
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(repository("examples"), folder.path().join("examples")).unwrap();
    for name in names.filter(|name| *name != "help") {
        let help = support::framewright([name, "--help"]).success();
        let examples = help.lines().map(str::trim).filter(|line| line.starts_with("framewright "));
        assert!(examples.map(|example| run(example, "", folder.path())).count() > 0, "{name}");
    }
}
