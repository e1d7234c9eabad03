//! What every stage may know of the whole program.

use framewright_ir::{IdVec, ProcedureId, Program, Sources};

use crate::callgraph::Callees;
use crate::timings::Timings;
use crate::x64::Target;
use crate::{Error, Options};

/// A program, the choices for it, and the interfaces of its procedures so far.
pub(crate) struct Context<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    /// A distinct name for each procedure.
    pub names: &'a IdVec<ProcedureId, String>,
    /// What messages call each.
    pub titles: &'a IdVec<ProcedureId, String>,
    pub options: &'a Options,
    pub target: &'a Target,
    pub callees: Callees<'a>,
    pub timings: Timings,
}

impl Context<'_> {
    /// The error for a procedure in which too much is live.
    pub fn too_large(&self, id: ProcedureId) -> Error {
        let cause = framewright_analyses::liveness::TooLarge;
        let span = self.program.procedures[id].span;
        Error::TooLarge { procedure: self.titles[id].clone(), span, cause }
    }
}
