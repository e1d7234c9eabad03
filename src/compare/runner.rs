//! Runs programs so that nothing outlives the comparison, however it is interrupted: no file has a
//! name, and the system kills a running program when this process ends.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use crate::failure::Failure;
use crate::launch::cannot_run;

/// How much of a program's standard error is kept, and how much of a line is quoted.
const ERROR_BYTES: u64 = 2000;
const QUOTED_BYTES: usize = 60;

fn scratch_file() -> Result<File, Failure> {
    tempfile::tempfile()
        .map_err(|error| Failure::new(format!("cannot make a temporary file: {error}")))
}

/// Gives every run the same input.
pub(super) struct Runner {
    input: File,
}

/// How a run ended.
#[derive(Clone)]
pub(super) struct Ending {
    pub status: ExitStatus,
    /// The start of what it wrote to standard error.
    pub errors: String,
}

impl Ending {
    /// The status of a run-time error.
    pub const ERROR: u8 = 70;

    pub fn is_error(&self) -> bool {
        self.status.code().is_none_or(|code| code == i32::from(Self::ERROR))
    }
}

/// A run that is over.
pub(super) struct Run {
    pub ending: Ending,
    pub time: Duration,
    output: File,
}

impl Runner {
    /// Takes a copy of the input, which may be a pipe.
    pub fn new(path: Option<&Path>) -> Result<Self, Failure> {
        let mut input = scratch_file()?;
        if let Some(path) = path {
            let copied = match path.to_str() {
                Some("-") => io::copy(&mut io::stdin().lock(), &mut input),
                _ => File::open(path).and_then(|mut file| io::copy(&mut file, &mut input)),
            };
            copied.map_err(|error| {
                Failure::new(format!("cannot read {}: {error}", path.display()))
            })?;
        }
        Ok(Self { input })
    }

    pub fn run(&self, mut command: Command) -> Result<Run, Failure> {
        let output = scratch_file()?;
        let errors = scratch_file()?;
        let run = || {
            command.stdin(rewound(&self.input)?.try_clone()?);
            command.stdout(output.try_clone()?).stderr(errors.try_clone()?);
            host::end_with_parent(&mut command);
            let start = Instant::now();
            let status = command.status()?;
            let time = start.elapsed();
            let mut text = Vec::new();
            rewound(&errors)?.take(ERROR_BYTES).read_to_end(&mut text)?;
            let errors = String::from_utf8_lossy(&text).into_owned();
            Ok(Run { ending: Ending { status, errors }, time, output })
        };
        run().map_err(cannot_run)
    }
}

fn rewound(mut file: &File) -> io::Result<&File> {
    file.rewind().map(|()| file)
}

impl Run {
    /// The first place where this run has printed something else than another.
    pub fn difference_in_output(&self, other: &Run) -> io::Result<Option<String>> {
        let mut own_output = BufReader::new(rewound(&self.output)?);
        let mut other_output = BufReader::new(rewound(&other.output)?);
        let mut own = Vec::new();
        let mut other = Vec::new();
        for number in 1.. {
            own.clear();
            other.clear();
            own_output.read_until(b'\n', &mut own)?;
            other_output.read_until(b'\n', &mut other)?;
            if own != other {
                let shared = own.iter().zip(&other).take_while(|(a, b)| a == b).count();
                let start = shared.saturating_sub(QUOTED_BYTES / 2);
                let own = quote(&own[start..]);
                let other = quote(&other[start..]);
                return Ok(Some(format!("line {number} has {own} instead of {other}")));
            }
            if own.is_empty() {
                break;
            }
        }
        Ok(None)
    }

    pub fn difference_in_status(&self, other: &Run) -> Option<String> {
        let own = self.ending.status;
        let other = other.ending.status;
        (own != other).then(|| format!("it ends with {own} instead of {other}"))
    }
}

fn quote(line: &[u8]) -> String {
    format!("{:?}", String::from_utf8_lossy(&line[..line.len().min(QUOTED_BYTES)]))
}

/// The memory that an instrumented program counts in.
pub(super) struct CounterFile(File);

impl CounterFile {
    pub fn new(counters: u32) -> Result<Self, Failure> {
        let file = scratch_file()?;
        file.set_len(8 * u64::from(counters)).map_err(cannot_run)?;
        Ok(Self(file))
    }

    /// Where a child finds it.
    pub fn path(&self) -> PathBuf {
        host::path_of(&self.0)
    }

    pub fn values(mut self) -> Result<Vec<u64>, Failure> {
        let mut bytes = Vec::new();
        self.0.read_to_end(&mut bytes).map_err(cannot_run)?;
        Ok(bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect())
    }
}

#[cfg(target_os = "linux")]
mod host {
    use std::os::fd::AsRawFd;
    use std::os::unix::process::CommandExt;

    use rustix::process::{Signal, getpid, getppid, set_parent_process_death_signal};

    use super::{Command, File, PathBuf, io};

    pub fn path_of(file: &File) -> PathBuf {
        let process = std::fs::canonicalize("/proc/self").unwrap_or_default();
        process.join(format!("fd/{}", file.as_raw_fd()))
    }

    #[expect(unsafe_code, reason = "only code between fork and exec can ask this for a child")]
    pub fn end_with_parent(command: &mut Command) {
        let parent = getpid();
        let ask = move || {
            set_parent_process_death_signal(Some(Signal::KILL))?;
            if getppid() == Some(parent) { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
        };
        // SAFETY: `ask` makes two system calls, and neither allocates nor takes a lock.
        unsafe { command.pre_exec(ask) };
    }
}

/// Elsewhere no program gets as far as running.
#[cfg(not(target_os = "linux"))]
mod host {
    use super::{Command, File, PathBuf};

    pub fn path_of(_: &File) -> PathBuf {
        PathBuf::new()
    }

    pub fn end_with_parent(_: &mut Command) {}
}
