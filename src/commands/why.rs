//! `framewright why`.

use std::path::PathBuf;

use clap::Args;

use crate::driver::Driver;
use crate::explain::why::explain;
use crate::failure::Failure;
use crate::output;
use crate::settings::Compiling;

/// Explain a row of a relation, in terms of the source
#[derive(Args)]
#[command(
    after_help = "Example:\n  framewright why examples/fib.vl --as-written --procedure fib conflict a b"
)]
pub(super) struct Why {
    /// The program, or - for standard input
    file: PathBuf,
    /// The procedure that the row is about
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    procedure: String,
    /// The relation, such as live_out, conflict or save
    relation: String,
    /// The row's other columns; put -- before any that starts with a hyphen
    #[arg(value_name = "VALUE", allow_negative_numbers = true)]
    values: Vec<String>,
    /// A file of rules without outputs, whose helpers become relations too
    #[arg(long, value_name = "FILE.dl")]
    rules: Option<PathBuf>,
    #[command(flatten)]
    options: Compiling,
}

impl Why {
    pub fn execute(self, driver: &mut Driver) -> Result<(), Failure> {
        let (input, settings) = driver.start(&self.file, &self.options)?;
        let analysis = driver.analysis(self.rules.as_deref())?;
        let report = driver.report(input, settings)?.with_analysis(analysis);
        output::print(explain(
            &report,
            &driver.sources,
            &self.procedure,
            &self.relation,
            &self.values,
        )?)
    }
}
