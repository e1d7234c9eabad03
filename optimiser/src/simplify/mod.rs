//! The clean-up that runs after every change of shape: it folds, numbers values, threads jumps,
//! drops dead code and merges blocks. It takes and leaves the normal form.

mod algebra;
mod bounds;
mod dead_code;
mod facts;
mod fold;
mod history;
mod jumps;
mod memory;
mod numbering;
mod replacements;
mod strides;
mod threading;

use framewright_ir::Procedure;

use crate::ProgramContext;

pub use algebra::Rules;
pub use history::History;
pub use jumps::{merge_blocks, straighten};
pub use memory::Changes;

/// Each round can expose work for the next, but few do after the second.
const ROUNDS: usize = 2;
const ROUNDS_IF_SMALL: usize = 4;
/// The most blocks in a small procedure.
const SMALL: usize = 300;

pub fn simplify(procedure: &mut Procedure, context: &ProgramContext) {
    strides::cut_chains(procedure);
    let rounds = if procedure.graph.count() <= SMALL { ROUNDS_IF_SMALL } else { ROUNDS };
    let may_thread = context.options.local_optimizations;
    for _ in 0..rounds {
        let findings = numbering::number_values(procedure, context);
        let mut has_new_paths = findings.folded_branch;
        if may_thread {
            has_new_paths |= threading::thread_jumps(procedure, &findings.threads);
        }
        dead_code::remove_dead_code(procedure, context);
        merge_blocks(procedure);
        if may_thread {
            has_new_paths |= jumps::forward_jumps(procedure);
        }
        if !has_new_paths {
            break;
        }
    }
}
