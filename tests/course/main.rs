//! The course's languages, from the command line.

mod annotate;
mod claims;
mod machine;
mod milestones;
mod stages;
#[path = "../support/mod.rs"]
pub mod support;
mod tagged;
mod values;

/// The text of a file of the repository.
fn text(path: &str) -> String {
    std::fs::read_to_string(support::repository(path)).unwrap()
}

/// A stage of the program `pick`, with each run of white space made one space.
fn pick(stage: &str) -> String {
    let text = text(&format!("tests/course/stages/pick/{stage}.sexp"));
    Vec::from_iter(text.split_whitespace()).join(" ")
}

/// The text with the first `old` made `new`.
#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no `{old}` in {text}");
    text.replacen(old, new, 1)
}

#[track_caller]
fn assert_mentions(message: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(message.contains(phrase), "no `{phrase}` in:\n{message}");
    }
}

/// Both the interpreter and the compiled program must print this value.
#[track_caller]
fn assert_value(program: &str, value: i64) {
    for command in ["interpret", "run"] {
        assert_eq!(support::on_text(command, program).success(), format!("{value}\n"), "{command}");
    }
}
