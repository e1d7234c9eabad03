//! Built engines, kept by content in the user's cache directory.
//!
//! An engine appears there by a rename, so it is whole or absent, and using one takes no lock.
//! Builds share one cargo project, which keeps crepe compiled, and take turns under a file lock.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use framewright_ir::Diagnostic;
use sha2::{Digest, Sha256};

use super::cargo::{self, OptLevel};
use super::process::Process;
use super::source::EngineSource;

/// The project's files, apart from the user's rules.
const PROJECT: [(&str, &str); 3] = [
    ("Cargo.toml", include_str!("project/manifest.toml")),
    ("Cargo.lock", include_str!("project/versions.lock")),
    ("harness.rs", include_str!("project/harness.rs")),
];

/// The place in the cache of one rule file's engines.
#[derive(Debug)]
pub(super) struct CacheEntry {
    folder: PathBuf,
    digest: String,
}

impl CacheEntry {
    pub fn of(source: &EngineSource) -> Result<Self, Vec<Diagnostic>> {
        let Some(folder) = dirs::cache_dir().map(|cache| cache.join("framewright")) else {
            let message = "there is no cache directory in which to build these rules";
            let error = Diagnostic::error(source.start(), message);
            return Err(vec![error.with_note("set XDG_CACHE_HOME or HOME")]);
        };
        let digest = Sha256::digest(PROJECT.map(|(_, text)| text).concat() + &source.code);
        let digest = digest[..16].iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self { folder, digest })
    }

    /// The name of an engine's file, which the engine also gives when it starts.
    fn name(&self, level: OptLevel) -> String {
        format!("{}-{}", self.digest, level.number())
    }

    pub fn executable(&self, level: OptLevel) -> PathBuf {
        let path = self.folder.join("engines").join(self.name(level));
        path.with_extension(std::env::consts::EXE_EXTENSION)
    }

    /// Whether an engine is there. One that is missing and one that is damaged both fail to start.
    pub fn has(&self, level: OptLevel) -> bool {
        Process::start(&self.executable(level)).is_ok()
    }

    /// Builds an engine, unless another run does so first. `name` is the rule file's.
    pub fn build(
        &self,
        level: OptLevel,
        source: &EngineSource,
        name: &str,
        progress: &dyn Fn(&str),
    ) -> Result<(), Vec<Diagnostic>> {
        let unusable = |cause: io::Error| {
            let folder = self.folder.display();
            let message = format!("cannot use the cache directory {folder}: {cause}");
            let error = Diagnostic::error(source.start(), message);
            vec![error.with_note("XDG_CACHE_HOME chooses another")]
        };
        let project = self.folder.join("build");
        let _lock = lock_project(&project, progress).map_err(unusable)?;
        if self.has(level) {
            return Ok(());
        }
        let first = !project.join("target").exists();
        let wait =
            if first { "; the first build also compiles crepe, and takes longer" } else { "" };
        progress(&format!("building {name} with cargo{wait}"));
        write_project(&project, source).map_err(unusable)?;
        let built = cargo::build(&project, &self.name(level), level, source, progress)?;
        install(&built, &self.executable(level)).map_err(unusable)?;
        Process::start(&self.executable(level)).map_err(unusable)?;
        Ok(())
    }
}

/// Waits until no other build uses the project. Closing the file releases the lock.
fn lock_project(project: &Path, progress: &dyn Fn(&str)) -> io::Result<File> {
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

fn write_project(project: &Path, source: &EngineSource) -> io::Result<()> {
    for (name, text) in PROJECT.into_iter().chain([("rules.rs", source.code.as_str())]) {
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
