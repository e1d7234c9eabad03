//! `framewright check`.

use std::path::PathBuf;

use clap::Args;

use crate::driver::Driver;
use crate::failure::Failure;
use crate::output;
use crate::settings::Compiling;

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
        let name = driver.sources.get(input.file).map_or("", |file| &file.name);
        output::print(format!("{name}: {}\n", input.language.title()))
    }
}
