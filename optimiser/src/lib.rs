//! Graph-to-graph optimisations, for every source language.
//!
//! A program comes and goes in static single assignment form. It prints the same and fails in the
//! same way afterwards, and recursion that would overflow the stack still does.
//!
//! ```
//! use framewright_ir::{Binary, Builder, Kind, Linkage, Operand, Operation, Program, Sources, Span};
//! use framewright_optimiser::{Options, optimise};
//!
//! let mut builder = Builder::new("main", Span::NONE, Linkage::Fixed, vec![Kind::Word]);
//! let product = builder.binary(Kind::Word, Binary::Multiply, Operand::Integer(6), Operand::Integer(7));
//! builder.push(Operation::Return { values: vec![product] });
//! let mut procedures = framewright_ir::IdVec::default();
//! let entry = procedures.push(builder.finish());
//! let (data, externals) = Default::default();
//! let mut program = Program { procedures, entry, data, externals, host: None, notation: None };
//!
//! optimise(&mut program, &Sources::default(), &Options::default());
//! let first = program.procedures[entry].instructions().next().unwrap();
//! assert_eq!(first.operation, Operation::Return { values: vec![Operand::Integer(42)] });
//! ```

mod allocations;
mod calls;
mod cold;
mod conditional;
mod graph;
mod loops;
mod simplify;
mod sink;
mod switches;
mod tail_arms;

use std::sync::Arc;

use framewright_analyses::calls::{Effect, effects, invoked};
use framewright_ir::{
    Data, DataId, Id, IdVec, Linkage, Operation, Procedure, ProcedureId, Program, Sources,
};
use framewright_rewrites::RuleSet;
use rayon::prelude::*;

pub use simplify::History;

/// What the optimiser may do.
#[derive(Clone, Debug)]
pub struct Options<'a> {
    /// Keeps each procedure, call and variable as the source has it. Only branches on constants go.
    pub as_written: bool,
    /// Whether jumps are threaded.
    pub local_optimizations: bool,
    /// Whether a branch may become a `Select`.
    pub conditional_moves: bool,
    /// The rewrite rules. The optimiser uses those of the stage `simplify`.
    pub rewrites: Arc<RuleSet>,
    /// Where the rewrites that are used are noted, if anywhere.
    pub history: Option<&'a History>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            as_written: false,
            local_optimizations: true,
            conditional_moves: true,
            rewrites: RuleSet::built_in(),
            history: None,
        }
    }
}

/// What a pass over one procedure may know of the whole program.
struct ProgramContext<'a> {
    options: &'a Options<'a>,
    sources: &'a Sources,
    rules: simplify::Rules<'a>,
    data: IdVec<DataId, Data>,
    effects: IdVec<ProcedureId, Effect>,
    /// How many arguments each procedure takes, or `None` if a call may pass any number.
    arities: IdVec<ProcedureId, Option<usize>>,
}

impl<'a> ProgramContext<'a> {
    fn new(program: &Program, sources: &'a Sources, options: &'a Options) -> Self {
        let arity = |procedure: &Procedure| match procedure.linkage {
            Linkage::Fixed => None,
            _ => Some(procedure.parameters().len()),
        };
        Self {
            options,
            sources,
            rules: simplify::Rules::new(&options.rewrites),
            data: program.data.clone(),
            effects: effects(program),
            arities: program.procedures.iter().map(arity).collect(),
        }
    }

    /// The effect of calling a procedure. Nothing is known of those that the passes have added.
    fn effect_of(&self, id: ProcedureId) -> Effect {
        self.effects.get(id.index()).copied().unwrap_or(Effect::Anything)
    }

    /// The effect of a call or a tail call.
    fn effect(&self, call: &Operation) -> Effect {
        invoked(call).map_or(Effect::Anything, |callee| self.effect_of(callee))
    }
}

/// Improves every procedure that a program reaches.
pub fn optimise(program: &mut Program, sources: &Sources, options: &Options) {
    if options.as_written {
        each_procedure(program, |_, procedure| simplify::straighten(procedure));
        return;
    }
    let context = &ProgramContext::new(program, sources, options);

    each_procedure(program, |id, procedure| {
        graph::normalise_edges(procedure);
        calls::loop_self_tail_calls(procedure, id);
        simplify::simplify(procedure, context);
        cold::mark_cold_blocks(procedure);
    });
    calls::loop_mutual_tail_calls(program, context);
    calls::inline_calls(program, context);
    calls::unroll_recursion(program, context);
    each_procedure(program, |_, procedure| loops::improve_loops(procedure, context));
    calls::peel_base_cases(program, context);
    each_procedure(program, |_, procedure| {
        cold::mark_cold_blocks(procedure);
        conditional::convert_branches(procedure, context);
        switches::make_binary_searches(procedure);
        sink::sink(procedure);
        allocations::merge_allocations(procedure);
        tail_arms::mark_tail_arms(procedure);
        graph::renumber_variables(procedure);
    });
    debug_assert_eq!(framewright_ir::validate(program), Ok(()));
}

/// Runs a pass on every reachable procedure, in parallel.
fn each_procedure(program: &mut Program, pass: impl Fn(ProcedureId, &mut Procedure) + Sync) {
    let reachable = program.reachable();
    program.procedures.par_iter_mut().enumerate().for_each(|(index, procedure)| {
        let id = ProcedureId::new(index);
        if reachable[id] {
            pass(id, procedure);
        }
    });
}

/// Replaces those of `ids` for which `pass` gives a new version. It sees only the old versions.
fn replace_procedures(
    program: &mut Program,
    ids: &[ProcedureId],
    pass: impl Fn(ProcedureId, &Program) -> Option<Procedure> + Sync,
) {
    let versions: Vec<_> = ids.par_iter().map(|&id| pass(id, program)).collect();
    for (&id, version) in ids.iter().zip(versions) {
        if let Some(version) = version {
            program.procedures[id] = version;
        }
    }
}
