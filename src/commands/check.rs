//! `framewright check`.

use std::path::PathBuf;

use clap::Args;

use crate::driver::{self, Source};
use crate::failure::Failure;
use crate::options::Compiling;
use crate::session::Session;
use crate::{course, output};

/// Check a program, and name its language
#[derive(Args)]
#[command(after_help = "Example:\n  framewright check examples/fib.vl")]
pub(super) struct Check {
    /// The program, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    options: Compiling,
}

impl Check {
    pub fn execute(self, session: &mut Session) -> Result<(), Failure> {
        let input = driver::load(session, &self.file, &self.options.reading)?;
        if let Source::Course(program) = &input.program {
            course::verify(session, program)?;
        }
        output::print(format!("{}: {}\n", session.name(input.file), input.language.title()))
    }
}
