//! `framewright annotate`.

use std::path::PathBuf;

use clap::Args;
use framewright_course::{Colour, Program};
use framewright_ir::{Diagnostic, Span};

use crate::driver::{self, Source};
use crate::failure::Failure;
use crate::options::Compiling;
use crate::session::Session;
use crate::{course, output};

/// Print a program of the course's Asm languages with its locals, undead sets and conflicts filled in
#[derive(Args)]
#[command(after_help = "Example:\n  framewright annotate examples/swap.sexp --assign")]
pub(super) struct Annotate {
    /// The program, or - for standard input
    file: PathBuf,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Also give each variable a home and each return point a frame
    #[arg(long)]
    assign: bool,
    #[command(flatten)]
    options: Compiling,
}

impl Annotate {
    pub fn execute(self, session: &mut Session) -> Result<(), Failure> {
        let (input, settings) = driver::start(session, &self.file, &self.options)?;
        if let Source::Course(Program::Assembly(assembly)) = &input.program {
            let palette = course::palette(session, assembly.run_time(), &settings)?;
            let colour: Colour = &|candidates| palette.colour(candidates);
            let annotated =
                session.time("annotate", |_| assembly.annotate(self.assign.then_some(colour)));
            if let Some(text) = annotated {
                return output::text(self.output.as_deref(), &text?, &session.sources);
            }
        }
        let title = input.language.title();
        let message = format!("`annotate` takes Asm-lang and Asm-pred-lang, and this is {title}");
        let error = Diagnostic::error(Span::new(input.file, 0, 0), message);
        Err(error.with_note("`relations` gives other languages' analyses").into())
    }
}
