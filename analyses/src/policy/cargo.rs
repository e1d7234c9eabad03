//! Runs cargo on an engine's project, and turns its complaints into ones about the user's file.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use framewright_ir::{Diagnostic, Span};
use serde_json::Value;

use super::source::Source;

const MOST_ERRORS: usize = 20;

/// Builds the project and says where the executable is.
pub(super) fn build(
    project: &Path,
    digest: &str,
    source: &Source,
    progress: &dyn Fn(&str),
) -> Result<PathBuf, Vec<Diagnostic>> {
    let attempt = |options: &[&str]| {
        let output = run(project, digest, options).map_err(|cause| vec![absent(source, &cause)])?;
        let lines = output.stdout.split(|&byte| byte == b'\n');
        let messages: Vec<Value> = lines.flat_map(serde_json::from_slice).collect();
        Ok::<_, Vec<Diagnostic>>((messages, output.stderr))
    };
    // Installing the compiler has usually left crepe in cargo's own cache.
    let (mut messages, mut log) = attempt(&["--offline"])?;
    if messages.is_empty() {
        progress("fetching crepe");
        (messages, log) = attempt(&[])?;
    }
    if let Some(executable) = messages.iter().find_map(|message| message["executable"].as_str()) {
        return Ok(executable.into());
    }

    let complaints = messages.iter().map(|message| &message["message"]);
    let mut errors: Vec<Diagnostic> = complaints.filter_map(|it| translate(it, source)).collect();
    // A fault in the user's text can upset the generated text around it too.
    if errors.iter().any(|error| error.span != source.start()) {
        errors.retain(|error| error.span != source.start());
    }
    errors.sort_by_key(|error| error.span);
    errors.dedup_by_key(|error| error.span);
    errors.truncate(MOST_ERRORS);
    if errors.is_empty() {
        let log = String::from_utf8_lossy(&log);
        let cause = log.find("error").map_or(&*log, |at| &log[at..]).trim();
        errors.push(
            Diagnostic::error(source.start(), "cargo could not build these rules").with_note(cause),
        );
    }
    Err(errors)
}

fn run(project: &Path, digest: &str, options: &[&str]) -> io::Result<Output> {
    Command::new("cargo")
        .args(["build", "--message-format=json", "--color=never", "--target-dir=target"])
        .args(options)
        .current_dir(project)
        .env("FRAMEWRIGHT_RULES_DIGEST", digest)
        // These are meant for the user's own projects.
        .env_remove("CARGO_BUILD_TARGET")
        .env("CARGO_ENCODED_RUSTFLAGS", "")
        .stdin(Stdio::null())
        .output()
}

fn absent(source: &Source, cause: &io::Error) -> Diagnostic {
    let message = match cause.kind() {
        ErrorKind::NotFound => {
            "these rules must be built with cargo, which is not on the PATH".into()
        }
        _ => format!("these rules must be built with cargo, which could not be run: {cause}"),
    };
    let note = "install Rust, which includes cargo; built-in policies do not need it";
    Diagnostic::error(source.start(), message).with_note(note)
}

/// One of rustc's messages, if it is an error with a place.
fn translate(complaint: &Value, source: &Source) -> Option<Diagnostic> {
    let text = complaint["message"].as_str().filter(|_| complaint["level"] == "error")?;
    let mut places: Vec<&Value> = complaint["spans"].as_array()?.iter().collect();
    places.sort_by_key(|place| place["is_primary"] != true);
    let primary = places.first()?;
    let span = places.iter().find_map(|place| origin(place, source)).unwrap_or(source.start());
    let error = Diagnostic::error(span, text);
    Some(if let Some(name) = between(text, "Relation name '", "' was not found") {
        let error = Diagnostic::error(span, format!("there is no relation `{name}`"));
        let advice = format!("declare a helper before using it, as in `struct {name}(Point);`");
        error.with_note(source.vocabulary()).with_note(advice)
    } else if let Some(name) = between(text, "cannot find value `", "`") {
        let error = Diagnostic::error(span, format!("the variable `{name}` is not bound here"));
        error.with_note(
            "only an atom without `!` binds a variable, for the head and what follows it",
        )
    } else if text.starts_with("Relations marked as @input") {
        let error = Diagnostic::error(span, "a rule cannot derive an input");
        error.with_note("declaring a helper of the same name hides the input")
    } else if let Some(label) = primary["label"].as_str() {
        error.with_note(label)
    } else {
        error
    })
}

fn between<'a>(text: &'a str, before: &str, after: &str) -> Option<&'a str> {
    Some(text.strip_prefix(before)?.split_once(after)?.0)
}

/// The user's text at a place that rustc names, or at the macro call that it came from.
fn origin(place: &Value, source: &Source) -> Option<Span> {
    if place["file_name"].as_str()?.ends_with("rules.rs") {
        source.origin(place["byte_start"].as_u64()? as usize..place["byte_end"].as_u64()? as usize)
    } else {
        origin(&place["expansion"]["span"], source)
    }
}
