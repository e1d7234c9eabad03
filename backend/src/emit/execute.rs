//! Runs machine code on the processor, for tests.

use std::io::ErrorKind;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Output};
use std::sync::atomic::{AtomicU32, Ordering};

use framewright_ir::Sources;

use super::{Assembly, Link};

impl Assembly {
    /// Writes the executable to a temporary file, and runs it.
    pub(crate) fn execute(&self) -> Output {
        static RUNS: AtomicU32 = AtomicU32::new(0);
        let run = RUNS.fetch_add(1, Ordering::Relaxed);
        let name = format!("framewright-backend-{}-{run}", std::process::id());
        let path = std::env::temp_dir().join(name);
        let link = Link { sources: &Sources::default(), image: None, counter_file: None };
        std::fs::write(&path, self.executable(&link).unwrap()).unwrap();
        std::fs::set_permissions(&path, PermissionsExt::from_mode(0o700)).unwrap();
        let output = loop {
            match Command::new(&path).output() {
                // Another test's child may still have the file open, between its fork and its exec.
                Err(error) if error.kind() == ErrorKind::ExecutableFileBusy => {}
                output => break output.unwrap(),
            }
        };
        std::fs::remove_file(&path).unwrap();
        output
    }
}
