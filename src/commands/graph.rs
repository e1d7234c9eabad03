//! `framewright graph`.

use std::path::PathBuf;

use clap::Args;

use crate::driver::Driver;
use crate::explain::graph::{Format, Show, draw};
use crate::failure::Failure;
use crate::output;
use crate::settings::Compiling;

/// Draw a procedure's control-flow graph or its conflict graph
#[derive(Args)]
#[command(
    after_help = "Example:\n  framewright graph examples/fib.vl --as-written --procedure fib -o fib.svg"
)]
pub(super) struct Graph {
    /// The program, or - for standard input
    file: PathBuf,
    /// The procedure to draw [default: each of the program's own]
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    procedure: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    show: Show,
    /// The picture, whose ending chooses the format
    #[arg(short, long, value_name = "OUT.svg|OUT.dot")]
    output: PathBuf,
    #[command(flatten)]
    options: Compiling,
}

impl Graph {
    pub fn execute(self, driver: &mut Driver) -> Result<(), Failure> {
        let ending = self.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match &*ending {
            "svg" => Format::Svg,
            "dot" | "gv" => Format::Dot,
            _ => return Err(Failure::Usage("the output's name must end in .svg or .dot".into())),
        };
        let (input, settings) = driver.start(&self.file, &self.options)?;
        let report = driver.report(input, settings)?;
        let picture = draw(&report, self.procedure.as_deref(), self.show, format)?;
        output::text(Some(&self.output), &picture, &driver.sources)
    }
}
