//! `framewright build`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use framewright_backend::emit::Syntax;
use framewright_backend::listing;

use crate::driver::Driver;
use crate::failure::Failure;
use crate::output::{self, Purpose};
use crate::settings::{Compiling, Settings};

/// Compile a program to an executable, or to text
#[derive(Args)]
#[command(after_help = "Example:\n  framewright build examples/fib.vl -o fib")]
pub(super) struct Build {
    /// The program, or - for standard input
    file: PathBuf,
    /// Where to write [default: FILE's name without its ending for an executable, else standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to write
    #[arg(long, value_enum, default_value_t = Emit::Exe)]
    emit: Emit,
    #[command(flatten)]
    options: Compiling,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Emit {
    /// An ELF executable
    Exe,
    /// The procedures' machine code
    Asm,
    /// Each procedure's graph, and then its code with the stack still symbolic
    Ir,
}

impl Build {
    pub fn execute(self, driver: &mut Driver) -> Result<(), Failure> {
        let Compiling { choices, switches, reading } = &self.options;
        let mut settings = Settings::load(choices, switches, driver)?;
        settings.backend.keep_findings = self.emit == Emit::Ir;
        let input = driver.load(&self.file, reading)?;
        let build = driver.compile(input, &settings)?;
        let text = match self.emit {
            Emit::Ir => listing(&build.program, &build.compiled),
            Emit::Asm => driver.assemble(&build).text(Syntax::Asm),
            Emit::Exe => {
                let assembly = driver.assemble(&build);
                let bytes = driver.link(&assembly, None)?;
                let path = self.output.unwrap_or_else(|| executable_name(&self.file));
                return output::write(&path, &bytes, Purpose::Executable, &driver.sources);
            }
        };
        output::text(self.output.as_deref(), &text, &driver.sources)
    }
}

fn executable_name(file: &Path) -> PathBuf {
    file.file_stem().filter(|stem| *stem != "-").unwrap_or("a.out".as_ref()).into()
}
