//! What the back end makes of a program, short of bytes.

use std::time::Duration;

use framewright_analyses::frames::{FrameFacts, Placement};
use framewright_analyses::liveness::{Flow, Liveness};
use framewright_ir::{IdVec, ProcedureId};
use framewright_rules::Table;

use crate::allocate::Allocation;
use crate::counters::Counters;
use crate::machine::{Action, Arrangement, Graph, RegisterSet, Signature};
use crate::{Convention, Layout, Placed, Selected, Usage};

/// A program in final code.
#[derive(Debug)]
pub struct Compiled {
    pub convention: Convention,
    /// None for a procedure that nothing reaches.
    pub procedures: IdVec<ProcedureId, Option<CompiledProcedure>>,
    /// A distinct name for each procedure.
    pub names: IdVec<ProcedureId, String>,
    /// How many counters the code counts in.
    pub counters: u32,
    /// The time that each stage took, added up over all threads.
    pub timings: Vec<(&'static str, Duration)>,
}

/// A procedure in final code.
#[derive(Debug)]
pub struct CompiledProcedure {
    pub signature: Signature,
    pub code: Graph,
    pub arrangement: Arrangement,
    /// The size of its frame in words.
    pub frame_words: u32,
    /// The most words of its frame that are ever live at once.
    pub least_frame_words: u32,
    /// The registers that a call of it may change.
    pub clobbers: RegisterSet,
    /// Whether a profile was given that does not describe this procedure.
    pub stale_profile: bool,
    /// Present if the code counts.
    pub counters: Option<Counters>,
    /// Present if the options asked for them.
    pub findings: Option<Box<Findings>>,
}

impl CompiledProcedure {
    /// How many places in its code open a frame.
    pub fn save_sites(&self) -> usize {
        let instructions = self.code.blocks().flat_map(|block| &block.instructions);
        instructions.filter(|each| each.action == Action::Open).count()
    }
}

/// What each stage found out about a procedure, for those who ask why.
#[derive(Debug)]
pub struct Findings {
    pub selected: Selected,
    pub flow: Flow,
    pub liveness: Liveness,
    pub allocation: Allocation,
    pub facts: FrameFacts,
    pub placement: Placement,
    /// The relations of `rules/saves.dl`, over the blocks of `placed` and the allocation's groups.
    pub saves: Vec<Table>,
    pub placed: Placed,
    pub usage: Usage,
    pub layout: Layout,
}
