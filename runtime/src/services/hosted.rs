//! The operating system as the interpreter reaches it: through Rust's standard library.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use super::host::ERROR_STATUS;
use super::system::{Cause, Sink, Source, System, SystemError};
use super::{Exit, Host};
use crate::limits::Limits;

impl Host {
    /// A host with this command line, the program's name first, and these standard streams.
    /// The host does its own buffering.
    pub fn new(
        arguments: Vec<String>,
        input: Box<dyn Read>,
        output: Box<dyn Write>,
        error: Box<dyn Write>,
    ) -> Self {
        let system = Box::new(Hosted { started: Instant::now() });
        let [output, error] = [output, error].map(|stream| Box::new(Stream(stream)));
        Self::on(system, arguments, Box::new(Stream(input)), output, error)
    }

    /// The limits on memory, as a compiled program would find them. A setting that is no size is
    /// reported, and ends the program.
    pub fn limits(&mut self) -> Result<Limits, Exit> {
        let read_text = |path: &str| fs::read_to_string(path).ok();
        Limits::find(|name| self.system.variable(name), read_text).map_err(|complaint| {
            self.report(&format!("error: {complaint}\n"));
            Exit(ERROR_STATUS)
        })
    }
}

fn convert(error: io::Error) -> SystemError {
    let cause = match error.raw_os_error() {
        #[cfg(unix)]
        Some(libc::EMFILE | libc::ENFILE) => Cause::TooManyFiles,
        _ if error.kind() == io::ErrorKind::BrokenPipe => Cause::BrokenPipe,
        _ => Cause::Other,
    };
    let text = error.to_string();
    SystemError { cause, message: text.split(" (os error").next().unwrap_or_default().into() }
}

struct Stream<T>(T);

impl<T: Read> Source for Stream<T> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, SystemError> {
        loop {
            match self.0.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.map_err(convert),
            }
        }
    }
}

impl<T: Write> Sink for Stream<T> {
    fn write_all(&mut self, bytes: &[u8]) -> Result<(), SystemError> {
        self.0.write_all(bytes).map_err(convert)?;
        self.0.flush().map_err(convert)
    }
}

struct Hosted {
    started: Instant,
}

fn lossy(text: OsString) -> String {
    text.to_string_lossy().into_owned()
}

impl System for Hosted {
    fn open(&self, path: &str) -> Result<Box<dyn Source>, SystemError> {
        let file = File::open(path).map_err(convert)?;
        if file.metadata().map_err(convert)?.is_dir() {
            return Err(SystemError::folder());
        }
        Ok(Box::new(Stream(file)))
    }

    fn create(&self, path: &str) -> Result<Box<dyn Sink>, SystemError> {
        Ok(Box::new(Stream(File::create(path).map_err(convert)?)))
    }

    fn exists(&self, path: &str) -> bool {
        Path::new(path).exists()
    }

    fn delete(&self, path: &str) -> Result<(), SystemError> {
        fs::remove_file(path).map_err(convert)
    }

    #[cfg(unix)]
    fn input_is_ready(&self) -> bool {
        let mut request = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLIN, revents: 0 };
        // SAFETY: `poll` is given one valid request, and keeps no pointer to it.
        #[allow(unsafe_code)]
        let ready = unsafe { libc::poll(&raw mut request, 1, 0) };
        ready > 0
    }

    #[cfg(not(unix))]
    fn input_is_ready(&self) -> bool {
        false
    }

    fn output_is_terminal(&self) -> bool {
        io::stdout().is_terminal()
    }

    fn variable(&self, name: &str) -> Option<String> {
        std::env::var_os(name).map(lossy)
    }

    fn variables(&self) -> Vec<(String, String)> {
        std::env::vars_os().map(|(name, value)| (lossy(name), lossy(value))).collect()
    }

    fn since_epoch(&self) -> Duration {
        SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default()
    }

    fn since_start(&self) -> Duration {
        self.started.elapsed()
    }
}
