//! What is kept of each stage's work on a procedure.

use framewright_ir::BlockId;

use crate::allocate::Allocated;
use crate::code::{LaidOut, Placed};
use crate::peephole::Rewritten;
use crate::place::{Decisions, Visit};
use crate::select::Solved;
use crate::slots::Frame;

/// What each stage made of a procedure, for the verifier and for those who ask why.
#[derive(Debug)]
pub struct Findings {
    pub allocated: Allocated,
    pub decisions: Decisions,
    pub placed: Placed,
    pub frame: Frame,
    pub laid_out: LaidOut,
    /// Empty unless the options keep findings.
    pub rewrites: Rewrites,
}

impl Findings {
    /// The point of the doubled code that a step of a placed block carries out, or else precedes.
    pub(crate) fn visit_at(&self, block: BlockId, step: u32) -> Visit {
        let earlier = &self.placed.code[block].instructions[..step as usize];
        let done = earlier.iter().filter(|step| step.point.is_some()).count();
        let visits = &self.decisions.doubled[block].instructions;
        visits[done.min(visits.len() - 1)]
    }
}

/// What selection and the peepholes asked of the rules, and what they were told.
#[derive(Clone, Debug, Default)]
pub struct Rewrites {
    pub trees: Vec<Solved>,
    /// Only those that changed.
    pub windows: Vec<Rewritten>,
}
