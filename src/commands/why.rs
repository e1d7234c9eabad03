//! `framewright why`.

use std::path::PathBuf;

use clap::Args;

use crate::driver;
use crate::explain::{self, why};
use crate::failure::Failure;
use crate::options::Compiling;
use crate::output;
use crate::session::Session;
use crate::settings::load_analysis;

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
    pub fn execute(self, session: &mut Session) -> Result<(), Failure> {
        let (input, settings) = driver::start(session, &self.file, &self.options)?;
        let analysis = load_analysis(session, self.rules.as_deref())?;
        let report = explain::report(session, input, settings)?.with_analysis(analysis);
        let text =
            why::explain(&report, &session.sources, &self.procedure, &self.relation, &self.values)?;
        output::print(text)
    }
}
