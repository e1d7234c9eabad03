//! `framewright build`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use framewright_backend::course::Code;
use framewright_backend::emit::Syntax;
use framewright_backend::observe::{assembly, listing};
use framewright_course::Program;

use crate::course;
use crate::driver::{self, Source};
use crate::failure::Failure;
use crate::options::{Compiling, Convention};
use crate::output::{self, Purpose};
use crate::session::Session;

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
    /// A whole program for nasm and ld, by default under the course's convention
    Nasm,
    /// The course's Paren-x64
    #[value(name = "paren-x64")]
    ParenX64,
    /// Each procedure's graph, and then its code with the stack still symbolic
    Ir,
}

impl Build {
    pub fn execute(mut self, session: &mut Session) -> Result<(), Failure> {
        if matches!(self.emit, Emit::Nasm | Emit::ParenX64) {
            let convention = self.options.switches.convention.get_or_insert(Convention::Course);
            if (self.emit, *convention) == (Emit::ParenX64, Convention::Native) {
                let message = "Paren-x64 has only the course's convention; try `--emit asm`";
                return Err(Failure::Usage(message.into()));
            }
        }
        let (input, mut settings) = driver::start(session, &self.file, &self.options)?;
        let text = match (self.emit, &input.program) {
            (Emit::Exe, _) => {
                let assembly = driver::machine_code(session, input, &settings)?;
                let bytes = driver::link(session, &assembly, None)?;
                let path = self.output.unwrap_or_else(|| executable_name(&self.file));
                return output::write(&path, &bytes, Purpose::Executable, &session.sources);
            }
            (Emit::Asm, Source::Scheme(_)) => {
                settings.backend.keep_findings = true;
                let build = driver::compile(session, input, &settings)?;
                assembly::text(&build.program, &build.compiled, &driver::assemble(session, &build))
            }
            (Emit::Asm, _) => driver::machine_code(session, input, &settings)?.text(Syntax::Asm),
            (Emit::Nasm | Emit::ParenX64, Source::Scheme(_)) => {
                let message =
                    "Scheme needs its runtime, which this text cannot hold; try `--emit asm`";
                return Err(Failure::Usage(message.into()));
            }
            (Emit::Nasm, _) => driver::machine_code(session, input, &settings)?.text(Syntax::Nasm),
            (Emit::ParenX64 | Emit::Ir, Source::Course(Program::Assembly(assembly))) => {
                course::code(session, assembly, &settings)?.paren_x64()
            }
            (Emit::ParenX64, _) => {
                let build = driver::compile(session, input, &settings)?;
                Code::of_compiled(&build.compiled, &build.program).paren_x64()
            }
            (Emit::Ir, _) => {
                settings.backend.keep_findings = true;
                let build = driver::compile(session, input, &settings)?;
                listing(&build.program, &build.compiled)
            }
        };
        output::text(self.output.as_deref(), &text, &session.sources)
    }
}

fn executable_name(file: &Path) -> PathBuf {
    file.file_stem().filter(|stem| *stem != "-").unwrap_or("a.out".as_ref()).into()
}
