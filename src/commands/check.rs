//! `framewright check`.

use std::path::PathBuf;

use clap::Args;

use crate::driver::{Driver, Source};
use crate::failure::Failure;
use crate::settings::Compiling;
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
    pub fn execute(self, driver: &mut Driver) -> Result<(), Failure> {
        let input = driver.load(&self.file, &self.options.reading)?;
        if let Source::Course(program) = &input.program {
            course::verify(driver, program)?;
        }
        output::print(format!("{}: {}\n", driver.name(input.file), input.language.title()))
    }
}
