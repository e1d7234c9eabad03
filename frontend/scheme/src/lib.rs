//! From core Scheme to the graph.
//!
//! The passes share one tree. The first few reshape it, the next two decide where variables live
//! and what they hold, and the last writes the graph of each procedure that the program can reach.

mod ancestry;
mod arguments;
mod census;
mod closures;
mod crowding;
mod entries;
mod fills;
mod globals;
mod invariants;
mod loops;
mod lower;
mod notation;
mod offsets;
mod outline;
mod relations;
mod simplify;
mod speculate;
mod translate;
mod tree;
mod type_set;
mod types;

use framewright_analyses::policy::PolicyError;
use framewright_analyses::scheme::{LiftingPolicy, Table};
use framewright_expander::ast;
use framewright_ir::{Program, Sources};

use entries::Extent;
pub use notation::SchemeNotation;
use simplify::Round;

/// How a program is compiled. None of it changes what the program means.
#[derive(Clone, Debug)]
pub struct Options {
    /// Keeps each procedure and each call.
    pub as_written: bool,
    pub lifting: LiftingPolicy,
    pub parallel_assignment: bool,
    pub register_targeting: bool,
    pub inline_primitives: bool,
    /// Calls top-level procedures directly, and not through their variables.
    pub benchmark_mode: bool,
    pub keep_relations: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            as_written: false,
            lifting: LiftingPolicy::default(),
            parallel_assignment: true,
            register_targeting: true,
            inline_primitives: true,
            benchmark_mode: true,
            keep_relations: false,
        }
    }
}

/// The program's graph, and what the rules derived on the way if the options keep that. It fails
/// if a user's lifting policy does, or if far too many variables are live together.
pub fn compile(
    program: ast::Program,
    sources: &Sources,
    options: &Options,
) -> Result<(Program, Vec<Table>), PolicyError> {
    let mut relations = Vec::new();
    let tree = &mut translate::translate(program, sources, options);
    crowding::refuse_crowding(tree)?;
    ancestry::mark_tail_calls(tree);
    if !options.as_written {
        entries::split_entries(tree, sources, Extent::Variadic);
        outline::outline_services(tree);
        invariants::hoist_invariant_procedures(tree);
        simplify::simplify(tree, sources, Round::First);
        simplify::simplify(tree, sources, Round::Last);
    }
    entries::split_entries(tree, sources, Extent::All);
    if !options.as_written {
        loops::find_loops(tree, sources);
        fills::drop_dead_fills(tree);
    }
    globals::allocate_globals(tree);
    let closures = closures::convert_closures(tree, options, &mut relations)?;
    if options.parallel_assignment {
        arguments::order_arguments(tree, &closures);
    }
    let mut typing = types::infer_types(tree);
    if !options.as_written {
        let has_summed = offsets::sum_offsets(tree);
        if has_summed {
            typing = types::infer_types(tree);
        }
        let guesses = typing.guess_flonums(tree);
        let has_speculated = speculate::speculate_on_flonums(tree, &guesses);
        if has_speculated {
            typing = types::infer_types(tree);
        }
    }
    if options.keep_relations {
        relations.extend(typing.tables(tree, sources));
    }
    let graph = lower::lower(tree, &closures, sources, options);
    Ok((graph, relations))
}
