//! What the procedures of a program share while they are written.

use std::collections::VecDeque;

use framewright_ir::{ExternalId, Host, IdVec, Procedure, ProcedureId, Program, Sources, Symbol};
use framewright_runtime::layout::entry;
use rustc_hash::FxHashMap;

use super::jobs::{Helper, Job, Relay, RelayId};
use super::statics::Statics;
use crate::closures::Closures;
use crate::tree::{Form, NodeId, Routine, Tree};

pub struct Unit<'a> {
    pub tree: &'a Tree,
    pub closures: &'a Closures,
    pub sources: &'a Sources,
    pub as_written: bool,
    /// The expression for each procedure of the library that generated code calls.
    pub exports: FxHashMap<Routine, NodeId>,
    pub statics: Statics<'a>,
    pub relays: IdVec<RelayId, Relay>,
    externals: IdVec<ExternalId, String>,
    requested: FxHashMap<Job, ProcedureId>,
    /// In the order of their ids.
    waiting: VecDeque<Job>,
}

impl<'a> Unit<'a> {
    pub fn new(
        tree: &'a Tree,
        closures: &'a Closures,
        sources: &'a Sources,
        as_written: bool,
    ) -> Self {
        let export = |node: NodeId| match tree[node].form {
            Form::Export(routine) => Some((routine, tree[node].parts[0])),
            _ => None,
        };
        Self {
            tree,
            closures,
            sources,
            as_written,
            exports: tree.descendants(tree.root).filter_map(export).collect(),
            statics: Statics::new(tree),
            relays: IdVec::default(),
            externals: IdVec::default(),
            requested: FxHashMap::default(),
            waiting: VecDeque::new(),
        }
    }

    /// The symbol of a job's procedure, which will be written if it has not been.
    pub fn request(&mut self, job: Job) -> Symbol {
        if let Some(&id) = self.requested.get(&job) {
            return Symbol::Procedure(id);
        }
        let id = ProcedureId(self.requested.len() as u32);
        self.requested.insert(job, id);
        self.waiting.push_back(job);
        Symbol::Procedure(id)
    }

    pub fn helper(&mut self, helper: Helper) -> Symbol {
        self.request(Job::Helper(helper))
    }

    /// The runtime's routine or variable with this name.
    pub fn external(&mut self, name: &str) -> ExternalId {
        if let Some((id, _)) = self.externals.entries().find(|(_, known)| *known == name) {
            return id;
        }
        self.externals.push(name.into())
    }

    pub fn next_job(&mut self) -> Option<Job> {
        self.waiting.pop_front()
    }

    /// The program, given a procedure for each job in turn.
    pub fn finish(mut self, procedures: IdVec<ProcedureId, Procedure>) -> Program {
        let collector = self.external(entry::COLLECT);
        let heap_limit = self.external(entry::HEAP_LIMIT);
        let (data, host_data) = self.statics.finish();
        Program {
            procedures,
            entry: ProcedureId(0),
            data,
            externals: self.externals,
            host: Some(Host { collector, heap_limit, data: host_data }),
            notation: None,
        }
    }
}
