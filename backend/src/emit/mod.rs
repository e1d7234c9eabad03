//! From final code to an executable, or to assembly text.
//!
//! Before: arranged final code. After: the bytes of an ELF file that needs no linker. Native code
//! becomes routines here, one instruction at a time. Code for the course arrives as routines.
//!
//! ```text
//! procedure → routine → encode → link (startup, image, sites) → elf, dwarf
//!                     ↘ text
//! ```

mod align;
mod dwarf;
mod elf;
mod encode;
#[cfg(test)]
mod execute;
mod image;
mod instruction;
mod link;
mod linked;
#[cfg(test)]
mod meanings;
mod opcodes;
mod procedure;
mod routine;
mod shift;
mod sites;
mod startup;
mod text;
mod value;

use std::fmt;
use std::path::Path;

use framewright_ir::course::RunTime;
use framewright_ir::{
    Data, DataId, ExternalId, Host, IdVec, Procedure, ProcedureId, Program, Sources,
};
use rayon::prelude::*;

use crate::{Compiled, CompiledProcedure, Convention};

pub(crate) use routine::Routine;
pub(crate) use text::ProcedureText;
pub(crate) use value::{LinkTarget, Location, Value};

const PAGE: u64 = 4096;

/// A program as machine instructions without addresses.
#[derive(Debug)]
pub struct Assembly {
    convention: Convention,
    routines: IdVec<ProcedureId, Option<Routine>>,
    entry: ProcedureId,
    data: IdVec<DataId, Data>,
    externals: IdVec<ExternalId, String>,
    host: Option<Host>,
    /// What a program without a host needs of the start-up code.
    run_time: RunTime,
    largest_frame_bytes: u64,
    counters: u32,
}

/// What goes into an executable besides the program.
#[derive(Clone, Copy, Debug)]
pub struct Link<'a> {
    pub sources: &'a Sources,
    /// The runtime's executable, for a program with a host.
    pub image: Option<&'a [u8]>,
    /// Where an instrumented program counts: a file with eight bytes for each counter, which must
    /// exist when it runs.
    pub counter_file: Option<&'a Path>,
}

/// How much of a program is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// Its procedures.
    Asm,
    /// All that nasm and ld need to make an executable of a program without a host.
    Nasm,
}

/// Why there is no executable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LinkError {
    /// The program does not fit in the addresses that its instructions can name.
    TooLarge,
    /// The host has no symbol of this name.
    Missing(String),
    /// The host's image is unusable, for this reason.
    Image(String),
}

impl fmt::Display for LinkError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            LinkError::TooLarge => write!(formatter, "the program's code and data exceed 2 GiB"),
            LinkError::Missing(name) => write!(formatter, "the runtime has no symbol `{name}`"),
            LinkError::Image(reason) => write!(formatter, "the runtime is unusable: {reason}"),
        }
    }
}

impl std::error::Error for LinkError {}

impl Assembly {
    /// The machine code of a program compiled under the native convention.
    pub fn native(compiled: &Compiled, program: &Program) -> Self {
        let write = |(source, procedure): (&Procedure, &Option<CompiledProcedure>)| {
            let Some(procedure) = procedure else { return (None, 0) };
            let mut routine = Routine::new(&source.name, source.span);
            routine.stack_parameters = procedure.signature.stack_parameters();
            let (routine, words) = procedure::write(routine, procedure);
            (Some(routine), words)
        };
        let (routines, frame_words): (Vec<_>, Vec<_>) =
            program.procedures.par_iter().zip(&*compiled.procedures).map(write).unzip();
        Self {
            convention: Convention::Native,
            routines: routines.into(),
            entry: program.entry,
            data: program.data.clone(),
            externals: program.externals.clone(),
            host: program.host.clone(),
            run_time: RunTime::default(),
            largest_frame_bytes: 8 * u64::from(frame_words.into_iter().max().unwrap_or(0)),
            counters: compiled.counters,
        }
    }

    /// Whether the program refers to this symbol of its host.
    pub fn needs(&self, symbol: &str) -> bool {
        self.externals.iter().any(|external| external == symbol)
    }

    /// A program under the course's convention. `entry` starts with rbp at the old end of the
    /// stack and with [`LinkTarget::Done`] in r15.
    pub(crate) fn course(
        routines: IdVec<ProcedureId, Option<Routine>>,
        entry: ProcedureId,
        largest_frame_bytes: u64,
        counters: u32,
    ) -> Self {
        Self {
            convention: Convention::Course,
            routines,
            entry,
            data: IdVec::default(),
            externals: IdVec::default(),
            host: None,
            run_time: RunTime::default(),
            largest_frame_bytes,
            counters,
        }
    }

    /// The same program under one of the course's run-time systems.
    #[must_use]
    pub fn with_run_time(self, run_time: RunTime) -> Self {
        Self { run_time, ..self }
    }

    /// The bytes of an ELF executable.
    pub fn executable(&self, link: &Link) -> Result<Vec<u8>, LinkError> {
        link::link(self, link)
    }

    /// The program as text.
    pub fn text(&self, syntax: Syntax) -> String {
        match syntax {
            Syntax::Asm => text::procedures(self, self.routines.ids()),
            Syntax::Nasm => text::program(self),
        }
    }

    /// One procedure as text; empty if nothing reaches it.
    pub(crate) fn procedure_text(&self, id: ProcedureId) -> ProcedureText {
        text::procedure(self, id)
    }

    /// The size of a procedure's machine code, its slow paths included.
    pub fn code_bytes(&self, id: ProcedureId) -> usize {
        self.routines[id].as_ref().map_or(0, |routine| encode::encode(routine).bytes.len())
    }

    /// The size of the pages that hold the counters.
    fn counter_bytes(&self) -> u64 {
        (8 * u64::from(self.counters)).next_multiple_of(PAGE)
    }
}
