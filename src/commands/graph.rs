//! `framewright graph`.

use std::path::PathBuf;

use clap::Args;
use framewright_analyses::Point;

use crate::driver;
use crate::explain;
use crate::explain::graph::{Format, Show, draw, draw_egraphs};
use crate::failure::Failure;
use crate::options::Compiling;
use crate::output;
use crate::session::Session;

/// Draw a procedure's control-flow graph, its conflict graph, or the e-graph of a point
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
    /// The point whose e-graph is shown, as the relations number it
    #[arg(long, value_name = "N", required_if_eq("show", "egraph"))]
    point: Option<u32>,
    /// The picture, whose ending chooses the format
    #[arg(short, long, value_name = "OUT.svg|OUT.dot")]
    output: PathBuf,
    #[command(flatten)]
    options: Compiling,
}

impl Graph {
    pub fn execute(self, session: &mut Session) -> Result<(), Failure> {
        let ending = self.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let format = match &*ending {
            "svg" => Format::Svg,
            "dot" | "gv" => Format::Dot,
            _ => return Err(Failure::Usage("the output's name must end in .svg or .dot".into())),
        };
        if self.point.is_some() && self.show != Show::Egraph {
            return Err(Failure::Usage("--point goes with --show egraph".into()));
        }
        let (input, settings) = driver::start(session, &self.file, &self.options)?;
        let report = explain::report(session, input, settings)?;
        let procedure = self.procedure.as_deref();
        let picture = match self.point {
            Some(point) => draw_egraphs(&report, procedure, Point(point), format)?,
            None => draw(&report, procedure, self.show, format)?,
        };
        output::text(Some(&self.output), &picture, &session.sources)
    }
}
