//! Runs compiled programs, from memory, so that no file is left behind.

use std::fs::File;
use std::io;
use std::process::Command;

use crate::failure::Failure;

/// An executable that exists only while this process does.
pub(crate) struct Executable(File);

impl Executable {
    /// Fails on a machine that cannot run it.
    pub fn new(bytes: &[u8]) -> Result<Self, Failure> {
        host::in_memory(bytes).map(Executable).map_err(cannot_run)
    }

    /// The command that runs it under this name.
    pub fn command(&self, name: &str) -> Command {
        host::command(&self.0, name)
    }
}

/// Turns this process into the command's, so that signals and the status reach the caller directly.
/// It returns only if that fails.
pub(crate) fn become_command(mut command: Command) -> Failure {
    cannot_run(host::replace_process(&mut command))
}

pub(crate) fn cannot_run(error: io::Error) -> Failure {
    Failure::new(format!("cannot run the compiled program: {error}"))
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod host {
    use std::io::Write;
    use std::os::fd::AsRawFd;
    use std::os::unix::process::CommandExt;

    use rustix::fs::{MemfdFlags, memfd_create};

    use super::{Command, File, io};

    pub fn in_memory(bytes: &[u8]) -> io::Result<File> {
        // Newer kernels may want to be told that the file is for executing; older ones refuse that.
        let create = |flags| memfd_create("framewright", MemfdFlags::CLOEXEC | flags);
        let mut file =
            File::from(create(MemfdFlags::EXEC).or_else(|_| create(MemfdFlags::empty()))?);
        file.write_all(bytes)?;
        Ok(file)
    }

    pub fn command(file: &File, name: &str) -> Command {
        let mut command = Command::new(format!("/proc/self/fd/{}", file.as_raw_fd()));
        command.arg0(name);
        command
    }

    pub fn replace_process(command: &mut Command) -> io::Error {
        command.exec()
    }
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64")))]
mod host {
    use std::env::consts::{ARCH, OS};

    use super::{Command, File, io};

    fn unsuitable() -> io::Error {
        io::Error::other(format!(
            "it is for x86-64 Linux, and this is {ARCH} {OS}; try `interpret`"
        ))
    }

    pub fn in_memory(_: &[u8]) -> io::Result<File> {
        Err(unsuitable())
    }

    pub fn command(_: &File, name: &str) -> Command {
        Command::new(name)
    }

    pub fn replace_process(_: &mut Command) -> io::Error {
        unsuitable()
    }
}
