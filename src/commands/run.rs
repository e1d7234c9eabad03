//! `framewright run`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;

use crate::driver;
use crate::failure::Failure;
use crate::launch::{Executable, become_command};
use crate::options::Compiling;
use crate::session::Session;

/// Compile a program and run it
#[derive(Args)]
#[command(after_help = "Example:\n  framewright run examples/fib.vl --policy twobit")]
pub(super) struct Run {
    /// The program, or - for standard input
    file: PathBuf,
    /// The program's own arguments
    #[arg(last = true, value_name = "ARG")]
    arguments: Vec<OsString>,
    #[command(flatten)]
    options: Compiling,
}

impl Run {
    pub fn execute(self, session: &mut Session) -> Result<(), Failure> {
        let (input, settings) = driver::start(session, &self.file, &self.options)?;
        let assembly = driver::machine_code(session, input, &settings)?;
        let executable = Executable::new(&driver::link(session, &assembly, None)?)?;
        session.report_timings();
        let mut command = executable.command(&self.file.to_string_lossy());
        command.args(&self.arguments);
        Err(become_command(command))
    }
}
