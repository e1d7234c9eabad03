//! `framewright interpret`.

use std::path::PathBuf;

use clap::Args;

use crate::driver::{Driver, Source};
use crate::failure::Failure;
use crate::settings::Reading;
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
    pub fn execute(self, driver: &mut Driver) -> Result<(), Failure> {
        match driver.load(&self.file, &self.reading)?.program {
            Source::Scheme(program) => {
                let name = self.file.display().to_string();
                scheme::interpret(
                    driver,
                    &program,
                    [name].into_iter().chain(self.arguments).collect(),
                )
            }
            Source::Course(program) => course::interpret(driver, &program),
        }
    }
}
