//! `framewright interpret`.

use std::path::PathBuf;

use clap::Args;

use crate::driver::{self, Source};
use crate::failure::Failure;
use crate::options::Reading;
use crate::session::Session;
use crate::{course, scheme};

/// Run a program under the reference semantics, without compiling it
#[derive(Args)]
#[command(after_help = "Example:\n  framewright interpret examples/fib.vl")]
pub(super) struct Interpret {
    /// The program, or - for standard input
    file: PathBuf,
    /// The program's own arguments
    #[arg(last = true, value_name = "ARG")]
    arguments: Vec<String>,
    #[command(flatten)]
    reading: Reading,
}

impl Interpret {
    pub fn execute(self, session: &mut Session) -> Result<(), Failure> {
        match driver::load(session, &self.file, &self.reading)?.program {
            Source::Scheme(program) => {
                let name = self.file.display().to_string();
                let arguments = [name].into_iter().chain(self.arguments).collect();
                scheme::interpret(session, &program, arguments)
            }
            Source::Course(program) => course::interpret(session, &program),
        }
    }
}
