//! What the back end makes of a program, short of bytes.

use std::time::Duration;

use framewright_ir::{IdVec, ProcedureId};

use crate::arrange::Arrangement;
use crate::callgraph::OwnEffects;
use crate::code::{Action, Final};
use crate::count::Counters;
use crate::findings::Findings;
use crate::x64::{Register, RegisterSet, Signature};
use crate::{Convention, Options};

/// A program in final code.
#[derive(Debug)]
pub struct Compiled {
    pub convention: Convention,
    /// The registers that every call keeps.
    pub callee_save: Vec<Register>,
    /// None for a procedure that nothing reaches.
    pub procedures: IdVec<ProcedureId, Option<CompiledProcedure>>,
    /// A distinct name for each procedure.
    pub names: IdVec<ProcedureId, String>,
    /// What people read in place of the name, which differs if the source gives it none.
    pub titles: IdVec<ProcedureId, String>,
    /// How many counters the code counts in.
    pub counters: u32,
    /// The time that each stage took, added up over all threads.
    pub timings: Vec<(&'static str, Duration)>,
}

/// A procedure in final code.
#[derive(Debug)]
pub struct CompiledProcedure {
    pub signature: Signature,
    pub code: Final,
    pub arrangement: Arrangement,
    /// The size of its frame in words.
    pub frame_words: u32,
    /// The most words of its frame that are ever live at once.
    pub least_frame_words: u32,
    /// How many places in its code open a frame.
    pub save_sites: usize,
    /// The registers that a call of it may change.
    pub clobbers: RegisterSet,
    pub(crate) effects: OwnEffects,
    /// Whether a profile was given that does not describe this procedure.
    pub stale_profile: bool,
    /// Present if the code counts.
    pub counters: Option<Counters>,
    /// Present if the options asked for them.
    pub findings: Option<Box<Findings>>,
}

impl CompiledProcedure {
    /// Its clobbers are not known yet.
    pub(crate) fn new(
        code: Final,
        arrangement: Arrangement,
        effects: OwnEffects,
        counters: Option<Counters>,
        findings: Findings,
        options: &Options,
    ) -> Self {
        let Findings { allocated, frame, laid_out, .. } = &findings;
        let steps = laid_out.blocks().flat_map(|block| &block.instructions);
        // A procedure of one block needs no counts, so a profile that lacks it is not stale.
        let wants_counts = options.profile.is_some() && allocated.selected.code.count() > 1;
        CompiledProcedure {
            signature: allocated.signature.clone(),
            code,
            arrangement,
            frame_words: frame.layout.words,
            least_frame_words: frame.usage.lower_bound,
            save_sites: steps.filter(|step| step.action == Action::Open).count(),
            clobbers: RegisterSet::ALL,
            effects,
            stale_profile: wants_counts && allocated.selected.counts.is_none(),
            counters,
            findings: (options.keep_findings || options.verify).then(|| Box::new(findings)),
        }
    }
}
