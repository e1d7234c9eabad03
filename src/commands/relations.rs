//! `framewright relations`.

use std::path::PathBuf;

use clap::Args;

use crate::driver;
use crate::explain;
use crate::explain::relations::{Format, Request, dump};
use crate::failure::Failure;
use crate::options::Compiling;
use crate::session::Session;
use crate::settings::load_analysis;
use crate::{messages, output};

/// Write out what the analyses found, a file for each relation
#[derive(Args)]
#[command(
    after_help = "Example:\n  framewright relations examples/fib.vl --only live_out --as-written"
)]
pub(super) struct Relations {
    /// The program, or - for standard input
    file: PathBuf,
    /// The folder to write in [default: standard output for one relation, else ./relations]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Only these relations
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Only this procedure's rows
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    procedure: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// A file of rules without outputs, whose helpers become relations too
    #[arg(long, value_name = "FILE.dl")]
    rules: Option<PathBuf>,
    #[command(flatten)]
    options: Compiling,
}

impl Relations {
    pub fn execute(self, session: &mut Session) -> Result<(), Failure> {
        let (input, settings) = driver::start(session, &self.file, &self.options)?;
        let analysis = load_analysis(session, self.rules.as_deref())?;
        let report = explain::report(session, input, settings)?.with_analysis(analysis);
        let request =
            Request { only: &self.only, procedure: self.procedure.as_deref(), format: self.format };
        let dumps = dump(&report, &session.sources, &request)?;
        if self.output.is_none()
            && self.only.len() == 1
            && let [only] = &dumps[..]
        {
            return output::print(&only.text);
        }
        let folder = self.output.clone().unwrap_or("relations".into());
        std::fs::create_dir_all(&folder)
            .map_err(|error| Failure::new(format!("cannot make {}: {error}", folder.display())))?;
        for each in &dumps {
            output::text(Some(&folder.join(&each.file_name)), &each.text, &session.sources)?;
        }
        if self.output.is_none() {
            messages::say(&format!("Wrote {} relations in {}", dumps.len(), folder.display()));
        }
        Ok(())
    }
}
