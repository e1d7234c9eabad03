//! Runs cargo on an engine's project.
//!
//! cargo runs in the user's own folder, so that it finds their configuration: vendored sources, a
//! mirror, a linker. Only the target and the flags of their own projects are overridden.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use framewright_ir::Diagnostic;
use serde_json::Value;

use super::rustc_errors;
use super::source::EngineSource;

/// How much work rustc puts into an engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OptLevel {
    Unoptimised,
    Optimised,
}

impl OptLevel {
    /// rustc's `opt-level`.
    pub fn number(self) -> u8 {
        match self {
            OptLevel::Unoptimised => 0,
            OptLevel::Optimised => 2,
        }
    }
}

/// Builds the project into an engine that calls itself `name`, and says where that is.
pub(super) fn build(
    project: &Path,
    name: &str,
    level: OptLevel,
    source: &EngineSource,
    progress: &dyn Fn(&str),
) -> Result<PathBuf, Vec<Diagnostic>> {
    let run = |mut command: Command| command.output().map_err(|cause| vec![absent(source, &cause)]);
    // Installing the compiler has usually left crepe in cargo's own cache.
    let mut output = run(compile(project, name, level))?;
    if lacks_a_crate(&output) {
        progress("fetching crepe");
        let fetched = run(cargo("fetch", project))?;
        if !fetched.status.success() {
            let message = "cargo could not fetch crepe, which these rules are built with";
            return Err(vec![failure(source, message, &fetched)]);
        }
        output = run(compile(project, name, level))?;
    }

    let lines = output.stdout.split(|&byte| byte == b'\n');
    let messages: Vec<Value> = lines.flat_map(serde_json::from_slice).collect();
    if let Some(executable) = messages.iter().find_map(|message| message["executable"].as_str()) {
        return Ok(executable.into());
    }
    let errors = rustc_errors::errors(&messages, source);
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut error = failure(source, "cargo could not build these rules", &output);
    // Such as a missing linker, of which cargo's own log says only that rustc failed.
    let mut complaints = messages.iter().map(|message| &message["message"]);
    let first = complaints.find(|complaint| complaint["level"] == "error");
    if let Some(text) = first.and_then(|complaint| complaint["rendered"].as_str()) {
        error.notes.insert(0, text.trim().to_owned());
    }
    Err(vec![error])
}

fn cargo(subcommand: &str, project: &Path) -> Command {
    let mut command = Command::new("cargo");
    command.args([subcommand, "--color=never", "--target=host-tuple"]);
    command.arg("--manifest-path").arg(project.join("Cargo.toml"));
    command.env("CARGO_ENCODED_RUSTFLAGS", "");
    command.stdin(Stdio::null());
    command
}

/// `cargo rustc` optimises the rules alone, so both levels share one build of crepe.
fn compile(project: &Path, name: &str, level: OptLevel) -> Command {
    let mut command = cargo("rustc", project);
    command.args(["--offline", "--bin=engine", "--message-format=json"]);
    command.arg("--target-dir").arg(project.join("target"));
    command.arg("--").arg(format!("-Copt-level={}", level.number()));
    if level == OptLevel::Unoptimised {
        command.arg("-Ccodegen-units=1");
    }
    command.env("FRAMEWRIGHT_RULES_DIGEST", name);
    command
}

/// Whether cargo compiled nothing, and blames that on being offline.
fn lacks_a_crate(output: &Output) -> bool {
    output.stdout.is_empty() && String::from_utf8_lossy(&output.stderr).contains("--offline")
}

/// An error that quotes cargo's own.
fn failure(source: &EngineSource, message: &str, output: &Output) -> Diagnostic {
    let log = String::from_utf8_lossy(&output.stderr);
    let cause = log.find("error:").map_or(&*log, |at| &log[at..]).trim();
    let note = if cause.is_empty() { output.status.to_string() } else { cause.to_owned() };
    Diagnostic::error(source.start(), message).with_note(note)
}

fn absent(source: &EngineSource, cause: &io::Error) -> Diagnostic {
    let message = match cause.kind() {
        ErrorKind::NotFound => {
            "these rules must be built with cargo, which is not on the PATH".into()
        }
        _ => format!("these rules must be built with cargo, which could not be run: {cause}"),
    };
    let note = "install Rust, which includes cargo; built-in policies do not need it";
    Diagnostic::error(source.start(), message).with_note(note)
}
