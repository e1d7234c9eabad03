//! Built engines, kept by content in the user's cache directory.
//!
//! An engine appears there by a rename, so it is whole or absent, and using one takes no lock.
//! Builds share one cargo project, which keeps crepe compiled, and take turns under a file lock.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

use framewright_ir::Diagnostic;
use sha2::{Digest, Sha256};

use super::cargo;
use super::engine::{Engine, Process};
use super::source::Source;

const MANIFEST: &str = r#"[package]
name = "framewright-engine"
version = "0.0.0"
edition = "2024"

[lib]
name = "harness"
path = "harness.rs"

[[bin]]
name = "engine"
path = "rules.rs"

[dependencies]
crepe = "=0.2.0"
rustc-hash = "2"

[profile.dev]
opt-level = 1
debug = false
debug-assertions = false
overflow-checks = true
incremental = false
panic = "abort"
strip = true

[workspace]
"#;

const HARNESS: &str = include_str!("harness.rs");

pub(super) fn engine_for(
    source: Source,
    name: &str,
    progress: &dyn Fn(&str),
) -> Result<Engine, Vec<Diagnostic>> {
    let start = source.start();
    let Some(folder) = dirs::cache_dir().map(|cache| cache.join("framewright")) else {
        let message = "there is no cache directory in which to build these rules";
        return Err(vec![
            Diagnostic::error(start, message).with_note("set XDG_CACHE_HOME or HOME"),
        ]);
    };
    let unusable = |cause: io::Error| {
        let message = format!("cannot use the cache directory {}: {cause}", folder.display());
        vec![Diagnostic::error(start, message).with_note("XDG_CACHE_HOME chooses another")]
    };
    let digest = Sha256::digest([MANIFEST, HARNESS, &source.code].concat());
    let digest: String = digest[..16].iter().map(|byte| format!("{byte:02x}")).collect();
    let executable =
        folder.join("engines").join(&digest).with_extension(std::env::consts::EXE_EXTENSION);

    // One that is missing and one that is damaged both fail to start.
    if let Ok(process) = Process::start(&executable) {
        return Ok(Engine::new(executable, source, process));
    }
    let project = folder.join("build");
    let _turn = take_turn(&project, progress).map_err(unusable)?;
    if let Ok(process) = Process::start(&executable) {
        return Ok(Engine::new(executable, source, process));
    }
    let first = !project.join("target").exists();
    let wait = if first { "; the first build also compiles crepe, and takes longer" } else { "" };
    progress(&format!("building {name} with cargo{wait}"));
    write_project(&project, &source).map_err(unusable)?;
    let built = cargo::build(&project, &digest, &source, progress)?;
    let process = install(&built, &executable).and_then(|()| Process::start(&executable));
    let process = process.map_err(unusable)?;
    Ok(Engine::new(executable, source, process))
}

/// Waits until no other build uses the project. Closing the file ends the turn.
fn take_turn(project: &Path, progress: &dyn Fn(&str)) -> io::Result<File> {
    fs::create_dir_all(project)?;
    let lock = File::create(project.join("lock"))?;
    match lock.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            progress("waiting for another build of a rule file");
            lock.lock()?;
        }
        Err(TryLockError::Error(cause)) => return Err(cause),
    }
    Ok(lock)
}

fn write_project(project: &Path, source: &Source) -> io::Result<()> {
    for (name, text) in
        [("Cargo.toml", MANIFEST), ("harness.rs", HARNESS), ("rules.rs", &source.code)]
    {
        // Writing the same text again would have cargo build it again.
        if !fs::read_to_string(project.join(name)).is_ok_and(|old| old == text) {
            fs::write(project.join(name), text)?;
        }
    }
    Ok(())
}

fn install(built: &Path, executable: &Path) -> io::Result<()> {
    // Only the holder of the lock writes here, so one name serves.
    let partial = executable.with_file_name("partial");
    fs::create_dir_all(executable.parent().expect("it is in a folder"))?;
    fs::copy(built, &partial)?;
    fs::rename(partial, executable)
}
