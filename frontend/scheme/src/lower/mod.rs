//! Writes the graph.
//!
//! The tree's closures are converted and its types are known. A procedure is written when other
//! code first mentions it, and an arm when a test first leads to it, so dead code costs nothing.
//! What is sure to be a flonum stays unboxed until something needs the object.

mod arithmetic;
mod bits;
mod blocks;
mod calls;
mod checks;
mod control;
mod counts;
mod flonum_vectors;
mod numeric_vectors;
mod objects;
mod predicates;
mod procedures;
mod records;
mod relays;
mod results;
mod routines;
mod statics;
mod variables;

use std::collections::VecDeque;

use framewright_ir::{
    BlockId, Builder, Chain, ExternalId, Host, IdVec, Kind, Linkage, Operand, Procedure,
    ProcedureId, Program, Sources, Span, Symbol,
};
use framewright_runtime::layout::entry;
use rustc_hash::FxHashMap;

use super::Options;
use super::closures::Closures;
use super::tree::{ConstantId, Form, NodeId, Routine, Tree, VariableId};
use super::types::Types;
use blocks::{Join, JoinId};
use relays::{Relay, RelayId};
use results::Shape;
use routines::Helper;
use statics::Statics;
use variables::Home;

pub(super) fn lower(
    tree: &Tree,
    closures: &Closures,
    sources: &Sources,
    options: &Options,
) -> Program {
    let export = |node: NodeId| match tree[node].form {
        Form::Export(routine) => Some((routine, tree[node].parts[0])),
        _ => None,
    };
    let mut lowering = Lowering {
        tree,
        closures,
        sources,
        as_written: options.as_written,
        exports: tree.descendants(tree.root).filter_map(export).collect(),
        statics: Statics::new(tree),
        externals: IdVec::default(),
        requested: FxHashMap::default(),
        waiting: VecDeque::new(),
        relays: IdVec::default(),
        builder: Builder::new("", Span::NONE, Linkage::Fixed, Vec::new()),
        shape: Shape::Object,
        stand_in: Chain::EMPTY,
        homes: IdVec::filled(None, tree.variables.len()),
        joins: IdVec::default(),
        labels: FxHashMap::default(),
    };
    let mut procedures: IdVec<ProcedureId, Procedure> = IdVec::default();
    lowering.request(Job::TopLevel);
    while let Some(job) = lowering.waiting.pop_front() {
        procedures.push(lowering.write(job));
    }
    let collector = lowering.external(entry::COLLECT);
    let heap_limit = lowering.external(entry::HEAP_LIMIT);
    let (data, host_data) = lowering.statics.finish();
    let host = Some(Host { collector, heap_limit, data: host_data });
    Program {
        procedures,
        entry: ProcedureId(0),
        data,
        externals: lowering.externals,
        host,
        notation: None,
    }
}

/// Something that becomes a procedure of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Job {
    TopLevel,
    Procedure(VariableId),
    /// The slow path that calls a known procedure that never returns.
    Raise(VariableId),
    Helper(Helper),
    Relay(RelayId),
}

/// How a value is held.
#[derive(Clone, Copy, Debug)]
enum Value {
    Object(Operand),
    Float(Operand),
    /// It takes no room in static data unless it is used as an object.
    Constant(ConstantId),
}

/// A value and what it may be.
#[derive(Clone, Copy, Debug)]
struct Typed {
    value: Value,
    types: Types,
}

/// Where the value of an expression goes.
#[derive(Clone, Copy, Debug)]
enum Destination {
    Return,
    Join(JoinId),
    /// To the first if it is true, and else to the second.
    Branch([JoinId; 2]),
}

/// What writing an expression gives, or `None` if control never gets past it.
type Reached<T = ()> = Option<T>;

struct Lowering<'a> {
    tree: &'a Tree,
    closures: &'a Closures,
    sources: &'a Sources,
    as_written: bool,
    exports: FxHashMap<Routine, NodeId>,
    statics: Statics<'a>,
    externals: IdVec<ExternalId, String>,
    requested: FxHashMap<Job, ProcedureId>,
    /// In the order of their ids.
    waiting: VecDeque<Job>,
    relays: IdVec<RelayId, Relay>,

    // The rest concerns the procedure being written.
    builder: Builder,
    shape: Shape,
    /// For a procedure of the library, the chain that keeps it out of backtraces. A copy that was
    /// made for one of the user's calls bears the line of that call.
    stand_in: Chain,
    homes: IdVec<VariableId, Option<Home>>,
    joins: IdVec<JoinId, Join>,
    /// The block of each label that some jump has reached.
    labels: FxHashMap<VariableId, BlockId>,
}

impl Lowering<'_> {
    fn request(&mut self, job: Job) -> Symbol {
        let next = ProcedureId(self.requested.len() as u32);
        Symbol::Procedure(*self.requested.entry(job).or_insert_with(|| {
            self.waiting.push_back(job);
            next
        }))
    }

    fn helper(&mut self, helper: Helper) -> Symbol {
        self.request(Job::Helper(helper))
    }

    fn external(&mut self, name: &str) -> ExternalId {
        let known = self.externals.entries().find(|(_, external)| *external == name).map(|it| it.0);
        known.unwrap_or_else(|| self.externals.push(name.into()))
    }

    fn write(&mut self, job: Job) -> Procedure {
        if let Job::Procedure(variable) = job
            && self.tree[variable].is_from_library
        {
            let name = format!("{} (library)", self.tree.procedure_name(variable));
            self.stand_in = self.sources.chains.stand_in(&name);
        }
        match job {
            Job::TopLevel => self.top_level(),
            Job::Procedure(variable) if self.tree.is_known(variable) => {
                self.known_procedure(variable)
            }
            Job::Procedure(variable) => self.open_procedure(variable),
            Job::Raise(variable) => self.raising_path(variable),
            Job::Helper(helper) => self.write_helper(helper),
            Job::Relay(relay) => self.write_relay(relay),
        }
        let idle = Builder::new("", Span::NONE, Linkage::Fixed, Vec::new());
        let mut procedure = std::mem::replace(&mut self.builder, idle).finish();
        let stand_in = std::mem::replace(&mut self.stand_in, Chain::EMPTY);
        if stand_in != Chain::EMPTY {
            let instructions = procedure.graph.blocks_mut().flat_map(|it| &mut it.instructions);
            for instruction in instructions.filter(|it| self.sources.is_users(it.span)) {
                instruction.span = self.sources.chains.nest(instruction.span, stand_in);
            }
        }
        procedure
    }

    fn start(&mut self, name: impl Into<String>, span: Span, linkage: Linkage, shape: Shape) {
        self.builder = Builder::new(name, span, linkage, shape.kinds());
        self.shape = shape;
        self.joins = IdVec::default();
    }

    /// Gives the procedure one more parameter, without a name.
    fn parameter(&mut self, kind: Kind) -> Operand {
        self.builder.parameter(self.builder.entry(), None, kind).into()
    }
}
