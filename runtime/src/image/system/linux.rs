//! Files, the environment and clocks, by Linux's system calls.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd, RawFd};
use rustix::fs::{self, FileType, Mode, OFlags};
use rustix::io::{self, Errno, retry_on_intr};
use rustix::time::{ClockId, clock_gettime};

use super::address::PAGE;
use super::invocation::Invocation;
use crate::services::Host;
use crate::services::system::{Cause, Sink, Source, System, SystemError};

const STANDARD_INPUT: BorrowedFd = standard_stream(0);
const STANDARD_OUTPUT: BorrowedFd = standard_stream(1);
const STANDARD_ERROR: BorrowedFd = standard_stream(2);
/// The lowest descriptor that is not a standard stream's.
const FIRST_FILE: RawFd = 3;

const fn standard_stream(number: RawFd) -> BorrowedFd<'static> {
    // SAFETY: the image never closes these numbers, nor leaves a file of its own under one.
    unsafe { BorrowedFd::borrow_raw(number) }
}

/// The host of this process.
pub fn host(invocation: Invocation) -> Host {
    Host::on(
        Box::new(Linux { invocation, started: time(ClockId::Monotonic) }),
        invocation.arguments(),
        Box::new(File(STANDARD_INPUT)),
        Box::new(File(STANDARD_OUTPUT)),
        Box::new(File(STANDARD_ERROR)),
    )
}

/// Writes to standard error without allocating, and ignores failure.
pub fn write_error(mut bytes: &[u8]) {
    while let Ok(count @ 1..) = retry_on_intr(|| io::write(STANDARD_ERROR, bytes)) {
        bytes = &bytes[count..];
    }
}

/// The text of a small file, such as those in `/proc` and `/sys`.
pub fn read_text(path: &str) -> Option<String> {
    String::from_utf8(read_file(path, usize::MAX).ok()?).ok()
}

/// The bytes of a file, read until there are more than `limit`. An error is given as its message.
pub fn read_file(path: &str, limit: usize) -> Result<Vec<u8>, String> {
    let descriptor = open(path, OFlags::RDONLY).map_err(|error| system_error(error).message)?;
    let mut file = File(descriptor);
    let mut bytes = Vec::new();
    let mut buffer = [0; PAGE];
    while bytes.len() <= limit {
        match file.read(&mut buffer).map_err(|error| error.message)? {
            0 => break,
            count => bytes.extend_from_slice(&buffer[..count]),
        }
    }
    Ok(bytes)
}

/// Whether a path leads to anything but a folder.
pub fn is_file(path: &str) -> bool {
    fs::stat(path).is_ok_and(|it| FileType::from_raw_mode(it.st_mode) != FileType::Directory)
}

/// Opens a file under a number above the standard streams'. If one of those is closed, the kernel
/// gives its number to the next file, which would then get that stream's output.
fn open(path: &str, flags: OFlags) -> Result<OwnedFd, Errno> {
    let anyone_may_write = Mode::from_raw_mode(0o666);
    let file = retry_on_intr(|| fs::open(path, flags | OFlags::CLOEXEC, anyone_may_write))?;
    if file.as_raw_fd() < FIRST_FILE { io::fcntl_dupfd_cloexec(file, FIRST_FILE) } else { Ok(file) }
}

fn time(clock: ClockId) -> Duration {
    clock_gettime(clock).try_into().unwrap_or_default()
}

struct File<Descriptor>(Descriptor);

impl<Descriptor: AsFd> Source for File<Descriptor> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, SystemError> {
        retry_on_intr(|| io::read(&self.0, &mut *buffer)).map_err(system_error)
    }
}

impl<Descriptor: AsFd> Sink for File<Descriptor> {
    fn write_all(&mut self, mut bytes: &[u8]) -> Result<(), SystemError> {
        while !bytes.is_empty() {
            match retry_on_intr(|| io::write(&self.0, bytes)).map_err(system_error)? {
                0 => return Err(system_error(Errno::IO)),
                count => bytes = &bytes[count..],
            }
        }
        Ok(())
    }
}

struct Linux {
    invocation: Invocation,
    started: Duration,
}

impl System for Linux {
    fn open(&self, path: &str) -> Result<Box<dyn Source>, SystemError> {
        let file = open(path, OFlags::RDONLY).map_err(system_error)?;
        let mode = fs::fstat(&file).map_err(system_error)?.st_mode;
        if FileType::from_raw_mode(mode) == FileType::Directory {
            return Err(SystemError::folder());
        }
        Ok(Box::new(File(file)))
    }

    fn create(&self, path: &str) -> Result<Box<dyn Sink>, SystemError> {
        let file =
            open(path, OFlags::WRONLY | OFlags::CREATE | OFlags::TRUNC).map_err(system_error)?;
        Ok(Box::new(File(file)))
    }

    fn exists(&self, path: &str) -> bool {
        fs::stat(path).is_ok()
    }

    fn delete(&self, path: &str) -> Result<(), SystemError> {
        fs::unlink(path).map_err(system_error)
    }

    fn input_is_ready(&self) -> bool {
        let mut requests = [PollFd::from_borrowed_fd(STANDARD_INPUT, PollFlags::IN)];
        poll(&mut requests, Some(&Timespec::default())) == Ok(1)
    }

    fn output_is_terminal(&self) -> bool {
        rustix::termios::isatty(STANDARD_OUTPUT)
    }

    fn variable(&self, name: &str) -> Option<String> {
        self.invocation.variable(name).map(String::from)
    }

    fn variables(&self) -> Vec<(String, String)> {
        self.invocation.variables().map(|(name, value)| (name.into(), value.into())).collect()
    }

    fn since_epoch(&self) -> Duration {
        time(ClockId::Realtime)
    }

    fn since_start(&self) -> Duration {
        time(ClockId::Monotonic).saturating_sub(self.started)
    }
}

fn system_error(error: Errno) -> SystemError {
    let cause = match error {
        Errno::PIPE => Cause::BrokenPipe,
        Errno::BADF => Cause::Closed,
        Errno::MFILE | Errno::NFILE => Cause::TooManyFiles,
        _ => Cause::Other,
    };
    let message = match error_text(error) {
        Some(words) => words.into(),
        None => format!("System error {}", error.raw_os_error()),
    };
    SystemError { cause, message }
}

/// The text that `strerror` has for each error that files give.
fn error_text(error: Errno) -> Option<&'static str> {
    Some(match error {
        Errno::ACCESS => "Permission denied",
        Errno::AGAIN => "Resource temporarily unavailable",
        Errno::BADF => "Bad file descriptor",
        Errno::BUSY => "Device or resource busy",
        Errno::CONNRESET => "Connection reset by peer",
        Errno::DQUOT => "Disk quota exceeded",
        Errno::EXIST => "File exists",
        Errno::FBIG => "File too large",
        Errno::INVAL => "Invalid argument",
        Errno::IO => "Input/output error",
        Errno::ISDIR => "Is a directory",
        Errno::LOOP => "Too many levels of symbolic links",
        Errno::MFILE => "Too many open files",
        Errno::NAMETOOLONG => "File name too long",
        Errno::NFILE => "Too many open files in system",
        Errno::NODEV => "No such device",
        Errno::NOENT => "No such file or directory",
        Errno::NOMEM => "Cannot allocate memory",
        Errno::NOSPC => "No space left on device",
        Errno::NOTDIR => "Not a directory",
        Errno::NXIO => "No such device or address",
        Errno::OPNOTSUPP => "Operation not supported",
        Errno::PERM => "Operation not permitted",
        Errno::PIPE => "Broken pipe",
        Errno::ROFS => "Read-only file system",
        Errno::STALE => "Stale file handle",
        Errno::TIMEDOUT => "Connection timed out",
        Errno::TXTBSY => "Text file busy",
        _ => return None,
    })
}
